"""Files to models, and models to files."""

from __future__ import annotations

from pathlib import Path

from symbolic_eco.errors import located
from symbolic_eco.formats.decoding import read_text
from symbolic_eco.formats.study import read_study
from symbolic_eco.language.limits import shared_limit
from symbolic_eco.model import Model


def read_file(path: Path) -> Model:
    with located(str(path)), shared_limit():
        return read_study(read_text(path))
