"""An open cylindrical decomposition: one rational point in each cell of full dimension.

Projection takes leading coefficients, discriminants and resultants, which is enough for open
cells (Strzeboński 2000). A variable that is positive adds its trailing coefficients, and factors
whose coefficients show them to have one sign are dropped.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from symbolic_eco.algebra.formula import SIGNS
from symbolic_eco.algebra.intervals import Integral, ordered_roots, points_between
from symbolic_eco.algebra.numbers import univariate
from symbolic_eco.algebra.polynomials import (
    Poly,
    Rational,
    coefficients,
    degree,
    factors,
    possible_signs,
)

Signs = Mapping[int, frozenset[int]]
Point = dict[int, Rational]

_MOST_DERIVED_TERMS = 150


@dataclass(frozen=True, slots=True)
class Cell:
    """Bit `i` of `signs` is set if polynomial `i` is positive. `path` numbers the intervals."""

    point: Point
    path: tuple[int, ...]
    signs: int


def changing_factors(poly: Poly, signs: Signs) -> list[Poly]:
    """The irreducible factors that are not evidently of one strict sign."""
    return [factor for factor in factors(poly) if 0 in possible_signs(factor, signs)]


def _shadows(poly: Poly, variable: int, signs: Signs) -> list[Poly]:
    """Off their zeros, the real roots of an irreducible `poly` move without meeting or leaving."""
    parts = coefficients(poly, variable)
    found = [parts[-1], parts[0]] if signs.get(variable) == SIGNS[">"] else [parts[-1]]
    return [*found, poly.discriminant(variable)] if len(parts) > 2 else found


class Decomposition:
    """The cells in which irreducible `polys` keep their signs. They are `self.polys[:len(polys)]`.

    `levels[k]` numbers the polynomials whose last variable is `order[k]`. The variable of least
    degree is projected first. A decomposition that refines an `earlier` one keeps its order, and
    reuses its projections.
    """

    def __init__(
        self,
        polys: Iterable[Poly],
        variables: Sequence[int],
        signs: Signs,
        earlier: Decomposition | None = None,
    ) -> None:
        self.polys, self.signs = list(polys), signs
        self.order: list[int] = []
        self.levels: list[list[int]] = []
        self._known: dict[tuple[str, ...], list[Poly]] = earlier._known if earlier else {}
        waiting, left = list(range(len(self.polys))), list(earlier.order if earlier else variables)
        seen = {str(poly) for poly in self.polys}
        while left:
            v = left[-1] if earlier else min(left, key=lambda v: self._cost(waiting, v))
            left.remove(v)
            level = [i for i in waiting if degree(self.polys[i], v) > 0]
            waiting = [i for i in waiting if degree(self.polys[i], v) <= 0]
            self.order.insert(0, v)
            self.levels.insert(0, level)
            for factor in self._projected([self.polys[i] for i in level], v) if left else ():
                if (key := str(factor)) not in seen:
                    seen.add(key)
                    waiting.append(len(self.polys))
                    self.polys.append(factor)

    def _cost(self, waiting: Sequence[int], variable: int) -> tuple[int, int]:
        degrees = [max(degree(self.polys[i], variable), 0) for i in waiting]
        weights = (k * len(self.polys[i]) for k, i in zip(degrees, waiting, strict=True))
        return sum(weights), sum(degrees)

    def _projected(self, level: Sequence[Poly], variable: int) -> Iterator[Poly]:
        named = {str(poly): poly for poly in level}
        for key in (*combinations(named, 1), *combinations(named, 2)):
            if key not in self._known:
                first, *second = (named[name] for name in key)
                polys = (
                    [first.resultant(*second, variable)]
                    if second
                    else _shadows(first, variable, self.signs)
                )
                self._known[key] = [f for poly in polys for f in changing_factors(poly, self.signs)]
            yield from self._known[key]

    def cells(self, wanted: Callable[[Point], bool] = lambda point: True) -> Iterator[Cell]:
        """The cells in order. `wanted` may turn down a point before all its values are chosen."""
        return self._lift(Cell({}, (), 0), dict(enumerate(self.polys)), wanted)

    def _lift(
        self, base: Cell, polys: Mapping[int, Poly], wanted: Callable[[Point], bool]
    ) -> Iterator[Cell]:
        k = len(base.path)
        if not wanted(base.point):
            return
        if k == len(self.order):
            yield base
            return
        v, level = self.order[k], self.levels[k]
        positive = self.signs.get(v) == SIGNS[">"]
        fibres: list[Integral] = [univariate(polys[i], v).numer() for i in level]
        roots = ordered_roots(fibres, positive=positive)
        values = points_between(roots, positive=positive)
        signs = base.signs | sum(
            1 << i for i, fibre in zip(level, fibres, strict=True) if fibre(values[0]) > 0
        )
        above = [i for later in self.levels[k + 1 :] for i in later]
        for position, value in enumerate(values):
            if position:
                signs ^= 1 << level[roots[position - 1].owner]
            cell = Cell({**base.point, v: value}, (*base.path, position), signs)
            yield from self._lift(cell, {i: polys[i].subs({v: value}) for i in above}, wanted)

    def splitters(self, cells: Sequence[Cell], left: Cell, right: Cell) -> list[Poly]:
        """Polynomials that help to tell apart two cells of equal signs.

        Some polynomial has two roots between the cells, so a derivative of it has one (Thom's
        lemma). That of a large one would cost too much, and make no readable condition.
        """
        k = next(k for k, (a, b) in enumerate(zip(left.path, right.path, strict=True)) if a != b)
        low, high = sorted((left.path[k], right.path[k]))
        v, changed = self.order[k], 0
        between = [c for c in cells if c.path[:k] == left.path[:k] and low < c.path[k] < high]
        for cell in between:
            changed |= cell.signs ^ left.signs
        # Cells that were turned down may hide the changes; then every polynomial is a suspect.
        twice = [i for i in self.levels[k] if changed >> i & 1] or self.levels[k]
        for poly in sorted((self.polys[i] for i in twice), key=len):
            while degree(poly, v) > 1 and len(poly) <= _MOST_DERIVED_TERMS:
                poly = poly.derivative(v)
                if new := [f for f in changing_factors(poly, self.signs) if f not in self.polys]:
                    return new
        return []
