"""Getting hold of a model."""

from __future__ import annotations

import os
from pathlib import Path

from symbolic_eco.errors import InputError, OverBudget, suggestion
from symbolic_eco.formats import read_file
from symbolic_eco.library import studies
from symbolic_eco.model import Claim, Model

__all__ = ["Claim", "InputError", "Model", "OverBudget", "load", "models"]

Source = Model | str | os.PathLike[str]


def load(source: Source) -> Model:
    """The model in a file, or the built-in study of that name."""
    if isinstance(source, Model):
        return source
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"a Model, a path or a built-in name is needed, not {source!r}")
    name, built_in = os.fspath(source), studies()
    if os.path.isfile(name):
        return read_file(Path(name))
    if name in built_in:
        return read_file(built_in[name])
    hint = suggestion(name, built_in) or " 'symbolic-eco models' lists the studies."
    raise InputError(f"'{name}' is neither a file nor a built-in study.{hint}")


def models() -> dict[str, str]:
    """The name and title of each built-in study."""
    return {name: read_file(path).name for name, path in studies().items()}
