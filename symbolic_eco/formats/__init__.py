"""Files to models, and models to files."""

from __future__ import annotations

from pathlib import Path

from symbolic_eco.errors import InputError, located
from symbolic_eco.formats.study import read_study
from symbolic_eco.model import Model


def read_file(path: Path) -> Model:
    with located(str(path)):
        try:
            return read_study(path.read_text(encoding="utf-8-sig"))
        except (OSError, UnicodeError) as error:
            raise InputError(f"cannot be read: {error}") from None
