"""Models built from a prey's immunity."""

from symbolic_eco.library.builders import defended_prey, food_chain

__all__ = ["defended_prey", "food_chain"]
