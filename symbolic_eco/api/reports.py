"""Any result as a document."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path

from symbolic_eco.errors import InputError
from symbolic_eco.language.steps import Part, Result

__all__ = ["html", "latex", "write"]


def _checked(result: Result) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"the result of a command is needed, not {type(result).__name__}")
    return result


def latex(result: Result, *, fragment: bool = False) -> str:
    """A whole LaTeX document, or with `fragment` its body, to `\\input` in another."""
    from symbolic_eco.report import bundle
    from symbolic_eco.report.latex import latex as source

    parts, _ = bundle.with_drawings(_checked(result).document(), (), reserved=result.stem)
    return source(result.title, parts, fragment)


def html(result: Result) -> str:
    """One page that works offline."""
    from symbolic_eco.report import bundle

    parts, figures = bundle.with_drawings(_checked(result).document(), ["svg"])
    return bundle.page(result.title, parts, figures)


def write(result: Result, directory: str | os.PathLike[str]) -> list[Path]:
    """Write the LaTeX, the HTML, the figures and, where TeX is installed, the PDF.

    Either all the files are written or none is. Returns their paths.
    """
    return write_document(_checked(result), directory)


def write_document(
    result: Result, directory: str | os.PathLike[str], appended: Sequence[Part] = ()
) -> list[Path]:
    """`write`, with further parts at the end of the document."""
    from symbolic_eco.report.bundle import bundle
    from symbolic_eco.report.files import check_folder, write_files

    check_folder(directory)
    parts = [*result.document(), *appended]
    return write_files(directory, bundle(result.stem, result.title, parts))
