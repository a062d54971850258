"""How wide TeX will set a formula, and where to break it. Widths are in ems and err upwards."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator

from symbolic_eco.report.letters import BREAKS, FACTOR

_TOKEN = re.compile(r"\\[A-Za-z]+|\\.|.", re.DOTALL)
_MATRIX = re.compile(r"\\begin\{pmatrix\}(.*?)\\end\{pmatrix\}", re.DOTALL)
_SCRIPT = 0.8
_SILENT = r"\mathrm \mathit \mathtt \mathsf \mathcal \mathbf \displaystyle \ensuremath"
_WIDTHS = {
    **dict.fromkeys("abcdefghijklmnopqrstuvwxyz", 0.58),
    **dict.fromkeys("abceorsz0123456789", 0.53),
    **dict.fromkeys("ijlt", 0.42),
    **dict.fromkeys("()[]|.'", 0.4),
    **dict.fromkeys("ABCDEFGHIJKLOPQRSTUVYZ", 0.84),
    **dict.fromkeys(["+", "-", r"\pm", r"\times", r"\cdot"], 1.23),
    **dict.fromkeys(["=", "<", ">", r"\le", r"\ge", r"\ne", r"\approx", r"\in", r"\to"], 1.56),
    **dict.fromkeys([*_SILENT.split(), " ", *BREAKS], 0.0),
    **dict.fromkeys([r"\left", r"\right", r"\biggl", r"\biggr"], 0.55),
    **dict.fromkeys([r"\bigl", r"\bigr", r"\;", r"\,", r"\operatorname"], 0.17),
    **dict.fromkeys([r"\exp", r"\log", r"\sin", r"\cos", r"\tan", r"\det", r"\ln"], 1.8),
    **dict.fromkeys([r"\tanh", r"\sinh", r"\cosh"], 2.3),
    "m": 0.88, "w": 0.75, "M": 1.08, "W": 1.09, "N": 0.92, "X": 0.91, "H": 0.92, "K": 0.93,
    ",": 0.45, "/": 0.5, r"\quad": 1.0, r"\qquad": 2.0, r"\sqrt": 1.05, r"\arctan": 3.1,
}  # fmt: skip
_OTHER_COMMAND, _OTHER_CHARACTER = 0.85, 1.0
MATRIX_GAP, MATRIX_BRACKETS = 1.0, 2.2


def _next(tokens: Iterator[str], token: str) -> float:
    """The width of what starts with `token`, whose arguments are taken from `tokens`."""
    if token == "{":
        return _group(tokens)
    if token in ("^", "_"):
        return _SCRIPT * _next(tokens, next(tokens, " ")) + 0.06
    if token in (r"\frac", r"\dfrac", r"\tfrac"):
        return max(_next(tokens, next(tokens, " ")), _next(tokens, next(tokens, " "))) + 0.25
    if token == r"\text":
        return 1.1 * _next(tokens, next(tokens, " ")) + 0.7
    if token == r"\mathtt":
        return 1.25 * _next(tokens, next(tokens, " "))
    return _WIDTHS.get(token, _OTHER_COMMAND if token[1:] else _OTHER_CHARACTER)


def _group(tokens: Iterator[str]) -> float:
    total = 0.0
    while (token := next(tokens, "}")) != "}":
        total += _next(tokens, token)
    return total


@functools.lru_cache(maxsize=4096)
def width(tex: str) -> float:
    total = _group(iter(_TOKEN.findall(_MATRIX.sub("", tex))))
    for body in _MATRIX.findall(tex):
        rows = [row.split("&") for row in re.split(r"\\\\(?:\[\w+\])?", body)]
        columns = [max(map(width, column)) + MATRIX_GAP for column in zip(*rows, strict=False)]
        total += sum(columns) - MATRIX_GAP + MATRIX_BRACKETS
    return total


def text_width(text: str) -> float:
    """Of plain words. A letter beyond the Latin and Greek ones is set as its number."""
    return sum(
        5.2 if c > "\u03ff" and c.isalpha() else 0.34 if c in " ,:;-" else 0.93 * width(c)
        for c in text.replace("{", "x").replace("}", "x").replace("_", "x").replace("^", "x")
    )


def sealed(tex: str) -> str:
    """`tex` without its places to break."""
    return re.sub(f"[{BREAKS}]", "", tex)


def fragments(tex: str, room: float, level: int = 0) -> list[str]:
    """`tex` cut, at the best places that will do, into parts no wider than `room`."""
    if level == len(BREAKS) or width(tex) <= room:
        return [tex]
    cuts = re.split(f"(?={BREAKS[level]})", tex)
    return [part for cut in cuts if cut for part in fragments(cut, room, level + 1)]


def broken(tex: str, room: float) -> list[str]:
    """The lines of `tex`. Those after the first leave space to be indented."""
    if width(tex) <= room:
        return [sealed(tex)]
    lines, used = [""], 0.0
    for part in fragments(tex, room - width(r"\quad\times")):
        if used and used + width(part) > room:
            cut_product = part.startswith(FACTOR)
            lines.append(r"\quad{}" + (r"\times " if cut_product else ""))
            used = width(lines[-1])
            part = sealed(part).removeprefix(r"\cdot").removeprefix(r"\quad")
        lines[-1] += sealed(part)
        used += width(part)
    return lines
