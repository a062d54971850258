"""Rebuild `derivations/`: all of it, or the papers that are named as arguments."""

from __future__ import annotations

import importlib
import sys
from pathlib import Path

from symbolic_eco.language.steps import Report
from symbolic_eco.report.bundle import with_drawings
from symbolic_eco.report.files import write_files
from symbolic_eco.report.latex import latex

FOLDER = Path(__file__).resolve().parents[1] / "derivations"
# Each module under `papers/`, and the folder of the document that its `exact_parts` belong to.
PAPERS = {
    "gonzalez_olivares": "gonzalez-olivares-2017",
    "defences": "six-defences",
    "aldebert": "aldebert-2016",
    "ikegawa": "ikegawa-2015",
    "falconi": "falconi-2015",
}


def rebuild(paper: str) -> None:
    for folder, result in importlib.import_module(f"papers.{paper}").documents().items():
        stem = "derivation" if isinstance(result, Report) else result.stem
        parts, figures = with_drawings(result.document(), ["pdf"], reserved=stem)
        source = {f"{stem}.tex": latex(result.title, parts).encode()}
        for path in write_files(FOLDER / folder, source | figures):
            print(path.relative_to(FOLDER.parent))


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(PAPERS):
        sys.exit(f"no paper is called {min(unknown)}; the choices are {', '.join(PAPERS)}")
    for name in sys.argv[1:] or PAPERS:
        rebuild(name)
