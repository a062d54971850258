"""Figures as files: the same bytes on every run, and no display or pyplot state needed."""

from __future__ import annotations

import io
import logging
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import matplotlib
from matplotlib.figure import Figure

_SIZE, _DOTS_PER_INCH = (6.0, 4.3), 200
_SETTINGS: Any = {
    "font.family": "serif",
    "font.serif": ["STIXGeneral", "DejaVu Serif"],
    "font.size": 11,
    "mathtext.fontset": "cm",
    "legend.fontsize": 9,
    "axes.formatter.use_mathtext": True,
    "text.usetex": False,
    "pdf.fonttype": 42,
    "svg.hashsalt": "symbolic-eco",
}
_UNDATED: dict[str, dict[str, Any]] = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}


def rendered(draw: Callable[[Any], object], formats: Sequence[str]) -> dict[str, bytes]:
    """What `draw(ax)` draws, in each of `formats`."""
    files = {}
    # It would remark on the dates in matplotlib's own fonts.
    logging.getLogger("fontTools.ttLib.tables._h_e_a_d").setLevel(logging.ERROR)
    with matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        figure = Figure(figsize=_SIZE, layout="constrained")
        draw(figure.add_subplot())
        for kind in formats:
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, dpi=_DOTS_PER_INCH, metadata=_UNDATED.get(kind))
            files[kind] = buffer.getvalue()
            # Laid out once, all formats agree and the later ones are quicker.
            figure.set_layout_engine("none")
    return files
