from symbolic_eco.cli import main

raise SystemExit(main())
