"""Parameter values drawn by hypothesis, some close to given curves, and shrunk on failure."""

from __future__ import annotations

import math
import random
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import sympy as sp

from symbolic_eco.algebra.budget import remaining
from symbolic_eco.numeric.compiled import Array, lambdify

Draw = dict[sp.Symbol, float]

_STEPS_A_DECADE, _DECADES = 8, 2
_GRID = np.geomspace(1e-7, 1e7, 1401)
_OFFSETS = (1e-2, -1e-2, 1e-3, -1e-3)
_MOST_ROOTS, _MOST_SHRINKS = 8, 30
_RESERVE_SECONDS = 0.3


@dataclass(frozen=True)
class Outcome:
    """How many draws were tested, and the simplest that failed, with its complaint."""

    tested: int
    failure: tuple[Draw, str] | None
    finished: bool


class Skip(Exception):
    """Raised by a test that has nothing to say about a draw."""


def scan_roots(function: Callable[[Array], Array], shape: tuple[int, ...], signed: bool) -> Array:
    """`(roots, *shape)`: the sign changes over fourteen decades, padded with `nan`."""
    line = np.concatenate([-_GRID[::-1], _GRID]) if signed else _GRID
    grid = line.reshape((-1,) + (1,) * len(shape)) + np.zeros(shape)
    values = function(grid)
    changes = values[:-1] * values[1:] < 0
    order = np.argsort(~changes, axis=0, kind="stable")[:_MOST_ROOTS]
    low, high, found = (np.take_along_axis(a, order, 0) for a in (grid[:-1], grid[1:], changes))
    start = function(low)
    for _ in range(55):
        middle = (low + high) / 2
        same = function(middle) * start > 0
        low, high = np.where(same, middle, low), np.where(same, high, middle)
    # A sign change at a pole is no root.
    return np.where(found & (np.abs(function(low)) <= np.abs(start)), low, np.nan)


def explore(
    names: Sequence[sp.Symbol],
    real: frozenset[sp.Symbol],
    curves: Sequence[sp.Expr],
    test: Callable[[Draw], str | None],
    examples: int,
    seed: int,
) -> Outcome:
    """Run `test`, which returns a complaint or None, until `examples` draws were not skipped."""
    import hypothesis
    from hypothesis import configuration
    from hypothesis import strategies as st

    # Each name has a base of its own, so that the simplest draw is still generic.
    bases = [math.sqrt(sp.prime(k + 1)) % 1 + 0.5 for k in range(len(names))]
    compiled = [
        (lambdify(names, c), sorted(names.index(s) for s in c.free_symbols)) for c in curves
    ]
    tested: set[tuple[float, ...]] = set()
    complaints: dict[tuple[float, ...], str] = {}
    worst: tuple[float, ...] | None
    finished = True

    shrinking = 0

    @st.composite
    def draws(draw: Callable[..., int]) -> tuple[float, ...]:
        reach = _STEPS_A_DECADE * _DECADES
        values = []
        for name, base in zip(names, bases, strict=True):
            size = base * 10 ** (draw(st.integers(-reach, reach)) / _STEPS_A_DECADE)
            values.append(
                float(f"{size:.4g}") * (-1 if name in real and draw(st.booleans()) else 1)
            )
        if compiled and draw(st.booleans()):
            function, used = compiled[draw(st.integers(0, len(compiled) - 1))]
            k = used[draw(st.integers(0, len(used) - 1))]
            roots = scan_roots(
                lambda t: function(*values[:k], t, *values[k + 1 :]), (), names[k] in real
            )
            if len(roots := roots[np.isfinite(roots)]):
                root = roots[draw(st.integers(0, _MOST_ROOTS)) % len(roots)]
                values[k] = float(f"{root * (1 + draw(st.sampled_from(_OFFSETS))):.7g}")
        return tuple(values)

    def fails(values: tuple[float, ...]) -> bool:
        nonlocal finished, shrinking
        if values not in tested:
            shrinking += bool(complaints)
            if shrinking > _MOST_SHRINKS or (len(tested) >= examples and not complaints):
                raise _Enough
            if remaining() < _RESERVE_SECONDS:
                finished = False
                raise _Enough
            try:
                complaint = test(dict(zip(names, values, strict=True)))
            except Skip:
                return False
            tested.add(values)
            if complaint:
                complaints[values] = complaint
        return values in complaints

    settings = hypothesis.settings(
        max_examples=20 * examples,
        database=None,
        deadline=None,
        suppress_health_check=list(hypothesis.HealthCheck),
    )
    with tempfile.TemporaryDirectory() as folder, np.errstate(all="ignore"):
        configuration.set_hypothesis_home_dir(folder)  # It would write into the user's folder.
        try:
            worst = hypothesis.find(draws(), fails, settings=settings, random=random.Random(seed))
        except (hypothesis.errors.NoSuchExample, _Enough):
            worst = next(reversed(complaints), None)
    failure = None if worst is None else (dict(zip(names, worst, strict=True)), complaints[worst])
    return Outcome(len(tested), failure, finished)


class _Enough(BaseException):
    """Ends the search. Hypothesis would take an ordinary exception for a failure."""
