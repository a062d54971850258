"""Closed-form analysis of ecological models: derived, typeset, cross-checked and proved."""

from __future__ import annotations

import importlib
from typing import TYPE_CHECKING, Any

# Each public name and its module under `api`. Imported on first use, so that `--help` is quick.
_HOME = {
    "derive": "derive",
    "convert": "convert",
    "equilibria": "equilibria",
    "Claim": "models",
    "InputError": "models",
    "Model": "models",
    "OverBudget": "models",
    "html": "reports",
    "latex": "reports",
    "load": "models",
    "write": "reports",
    "models": "models",
}
__all__ = sorted(_HOME)

if TYPE_CHECKING:
    from symbolic_eco.api.convert import convert as convert
    from symbolic_eco.api.derive import derive as derive
    from symbolic_eco.api.equilibria import equilibria as equilibria
    from symbolic_eco.api.models import *  # noqa: F403
    from symbolic_eco.api.reports import *  # noqa: F403


def __getattr__(name: str) -> Any:
    if name not in _HOME:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f"{__name__}.api.{_HOME[name]}"), name)


def __dir__() -> list[str]:
    return __all__
