"""A model in another format, and the account of how it was read."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import sympy as sp

from symbolic_eco.language.steps import Equation, Part, Result, say
from symbolic_eco.language.text import to_text
from symbolic_eco.model import Model


@dataclass(frozen=True)
class Conversion(Result):
    """`text` is the file. `laws` are those of the model as read, and `totals` name them if
    `model` is reduced by them.
    """

    model: Model
    format: str
    text: str
    laws: tuple[sp.Expr, ...]
    totals: tuple[sp.Symbol, ...]
    notes: tuple[str, ...]
    path: Path | None = None
    unfinished: tuple[str, ...] = ()

    stem: ClassVar[str] = "conversion"

    @property
    def complete(self) -> bool:
        return not self.unfinished

    @property
    def title(self) -> str:
        return self.model.title

    def remarks(self) -> list[Part]:
        parts: list[Part] = [say("{}", note) for note in (*self.notes, *self.unfinished)]
        if self.totals:
            shown = [
                Equation(law, total) for law, total in zip(self.laws, self.totals, strict=True)
            ]
            parts.append(say("The model is reduced by its conservation laws,", show=shown))
        elif self.laws:
            parts.append(say("Along every solution these are constant:", show=self.laws))
            parts.append(say("The option {} removes one state for each.", "--reduce"))
        return parts

    def document(self) -> list[Part]:
        written = [say("Written to {}.", str(self.path))] if self.path else []
        return [*self.model.document(), *self.remarks(), *written]

    def to_json(self) -> dict[str, Any]:
        return {
            **self.model.to_json(),
            "format": self.format,
            "text": self.text,
            "path": str(self.path) if self.path else None,
            "conservation_laws": [to_text(law) for law in self.laws],
            "totals": [total.name for total in self.totals],
            "notes": list(self.notes),
            "complete": self.complete,
            "unfinished": list(self.unfinished),
        }
