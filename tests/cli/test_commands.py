import json
import subprocess
import sys

import pytest

from symbolic_eco.cli import main

SCALED = "induced-defence-scaled"


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["verify", SCALED], 0),
        (["verify", SCALED, "--set", "C=2"], 1),
        (["verify", SCALED, "--claim", "saddle(1, 0)"], 1),
        (["equilibria", SCALED, "--set", "Z=1"], 2),
        (["equilibria", SCALED, "--set", "C"], 2),
        (["equilibria", SCALED, "--budget", "-1"], 2),
        (["derive", "no-such-study"], 2),
        (["derive", SCALED, "--budget", "0.001"], 3),
        (["check", SCALED, "--draws", "3"], 0),
    ],
)
def test_exit_status(arguments, status, capsys):
    assert main([*arguments, "--json"]) == status
    output = capsys.readouterr()
    if status == 2:
        assert (output.out, output.err[:6]) == ("", "error:")
    else:
        assert isinstance(json.loads(output.out), dict)


def test_the_json_of_equilibria(capsys):
    main(["equilibria", SCALED, "--json"])
    saddle = json.loads(capsys.readouterr().out)["equilibria"][3]
    assert (saddle["point"], saddle["exact"]) == ({"u": 0.2, "v": 3.2}, {"u": "1/5", "v": "16/5"})
    assert (saddle["kind"], saddle["stable"]) == ("saddle", False)


def test_a_printed_study_loads(tmp_path, capsys):
    main(["models", SCALED])
    (tmp_path / "mine.toml").write_text(capsys.readouterr().out, encoding="utf-8")
    assert main(["verify", str(tmp_path / "mine.toml"), "--smt", str(tmp_path / "smt")]) == 0


def test_help_does_not_import_sympy():
    code = (
        "import sys, symbolic_eco.cli as c; c._parser().format_help(); print('sympy' in "
        "sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "False\n"
