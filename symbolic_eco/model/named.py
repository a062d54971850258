"""Results are keyed by the caller's own symbols, and answer to their names too."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, TypeVar

import sympy as sp

from symbolic_eco.language.text import to_text

T = TypeVar("T")


class Named(dict[sp.Symbol, T]):
    def __missing__(self, key: Any) -> T:
        for symbol, value in self.items():
            if symbol.name == getattr(key, "name", key):
                return value
        raise KeyError(key)


def json_numbers(values: Mapping[sp.Symbol, Any]) -> dict[str, float]:
    return {
        symbol.name: int(value) if isinstance(value, sp.Integer) else float(value)
        for symbol, value in values.items()
    }


def json_formulas(values: Mapping[sp.Symbol, sp.Expr]) -> dict[str, str]:
    return {symbol.name: to_text(value) for symbol, value in values.items()}
