"""Every special point in a range: exactly where the budget allows, and otherwise along curves."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby

import numpy as np
import sympy as sp

from symbolic_eco.algebra.budget import attempt_each, remaining, stream
from symbolic_eco.algebra.numbers import precision
from symbolic_eco.algebra.reals import BITS
from symbolic_eco.analysis.bifurcation_points import Site, sites, special_point, special_points
from symbolic_eco.analysis.bifurcation_systems import (
    Extended,
    Ranges,
    System,
    codimension,
    each_system,
    place,
)
from symbolic_eco.analysis.bifurcations import Bifurcations, Curve, DegenerateSet, SpecialPoint
from symbolic_eco.analysis.normal_forms import Germ
from symbolic_eco.analysis.points import Gap
from symbolic_eco.errors import OverBudget
from symbolic_eco.model import Model
from symbolic_eco.model.named import Named
from symbolic_eco.numeric.bifurcation_curves import Tracer, base_of, crossings, stable_along

Seed = tuple[str, tuple[float, ...]]

# Curves are looked for where they cross these shares of each range, and at the special points.
_SHARES = (sp.Rational(1, 997), sp.Rational(996, 997), sp.Rational(53, 101), sp.Rational(7, 41))
_SEED_SECONDS = 10.0


def find_bifurcations(model: Model, ranges: Ranges) -> Bifurcations:
    """`model` has no parameters but the one or two in `ranges`."""
    space, systems, gaps = Extended.of(model, ranges), [], []
    try:
        for system in stream("the faces", each_system, space, seconds=remaining() / 4):
            systems.append(system)
    except OverBudget as error:
        gaps.append(f"{error}, so some faces are missing")
    wanted = [system for system in systems if codimension(system) == len(ranges)]
    explicit = [system for system in wanted if system.explicit]
    tasks = [(_label(space, system), (space, system)) for system in explicit]
    found: list[SpecialPoint | DegenerateSet | Gap] = []
    unsolved = [system for system in wanted if not system.explicit]
    for system, result in zip(explicit, attempt_each(special_points, tasks, 0.5), strict=True):
        if isinstance(result, OverBudget):
            unsolved.append(system)
            continue
        found += result
        if any(isinstance(item, Gap) for item in result):
            unsolved.append(system)
    bases = [system for system in systems if codimension(system) == len(ranges) - 1]
    seeds, traced = _all_seeds(space, ranges, bases)
    known = [
        (*p.point.values(), *p.parameters.values()) for p in found if isinstance(p, SpecialPoint)
    ]
    curves = []
    try:
        for item in stream("curves", _traced, space, ranges, bases, seeds, known, unsolved):
            if isinstance(item, Curve):
                curves.append(item)
            else:
                found.append(item)
    except OverBudget:
        traced = False
    gaps += [item.reason for item in found if isinstance(item, Gap)]
    if unsolved:
        how = "looked for numerically along the curves" if traced else "not all looked for"
        labels = dict.fromkeys(_label(space, system) for system in unsolved)
        gaps.append(f"{', '.join(labels)} were {how}")
    return Bifurcations(
        model,
        Named(ranges),
        "certified" if space.field.kernels else "exact",
        _distinct([item for item in found if isinstance(item, SpecialPoint)]),
        tuple(dict.fromkeys(item for item in found if isinstance(item, DegenerateSet))),
        tuple(curves),
        traced,
        tuple(dict.fromkeys(gaps)),
    )


def _label(space: Extended, system: System) -> str:
    return f"{system.name} points {place(space, system.face)}"


def _distinct(points: Sequence[SpecialPoint]) -> tuple[SpecialPoint, ...]:
    """One point can solve several systems. The first to come is the best known."""

    def where(point: SpecialPoint) -> tuple[float, ...]:
        return (*point.parameters.values(), *point.point.values())

    kept: list[SpecialPoint] = []
    for point in points:
        if not any(np.allclose(where(point), where(p), rtol=1e-15, atol=0) for p in kept):
            kept.append(point)
    return tuple(sorted(kept, key=where))


def _all_seeds(
    space: Extended, ranges: Ranges, bases: Sequence[System]
) -> tuple[list[list[Seed]], bool]:
    """For each system, points on its curves; and whether all the cuts were made in time."""
    seeds: list[list[Seed]] = [[] for _ in bases]
    cuts = [
        (
            p,
            sp.Rational(str(float(low + (high - low) * share)))
            if not (low + high).is_Rational
            else low + (high - low) * share,
        )
        for share in _SHARES
        for p, (low, high) in ranges.items()
    ]
    try:
        seconds = min(remaining() / 2, max(_SEED_SECONDS, remaining() / 6))
        for k, seed in stream("curves", _seeds, space, bases, cuts, seconds=seconds):
            seeds[k].append(seed)
    except OverBudget:
        return seeds, False
    return seeds, True


def _seeds(
    space: Extended, bases: Sequence[System], cuts: Sequence[tuple[sp.Symbol, sp.Expr]]
) -> Iterator[tuple[int, Seed]]:
    with precision(BITS):
        for p, value in cuts:
            for k, base in enumerate(bases):
                cut = replace(base, rest=(space.field.ring.poly(p - value), *base.rest))
                for site in sites(space, cut):
                    if isinstance(site, Site) and (name := _curve_type(space, base, site)):
                        yield (
                            k,
                            (name, tuple(float(site.point[i]) for i in range(space.field.size))),
                        )


def _curve_type(space: Extended, base: System, site: Site) -> str | None:
    if base.name != "fold":
        return base.name
    try:
        kind = Germ(space.field, space.size, site.point).kind()
    except ZeroDivisionError:
        return None
    return kind.type if kind and kind.type in ("transcritical", "pitchfork") else "fold"


def _traced(
    space: Extended,
    ranges: Ranges,
    bases: Sequence[System],
    seeds: Sequence[Sequence[Seed]],
    known: Sequence[tuple[float, ...]],
    unsolved: Sequence[System],
) -> Iterator[Curve | SpecialPoint]:
    widths = [float(high - low) for low, high in ranges.values()]
    searches = []
    for base, own in zip(bases, seeds, strict=True):
        starts = [*own, *((base.name, point) for point in known)]
        if not starts:
            continue
        typical = np.median(np.abs([point[: space.size] for _, point in own or starts]), axis=0)
        tracer = Tracer(space, base, widths, typical)
        for name, start in starts:
            if (points := tracer.through(start)) is not None:
                yield from _stretches(space, name, points)
                searches += [(system, points) for system in unsolved if base_of(system) == base]
    with precision(BITS):
        for system, points in searches:
            for site in crossings(space, system, points):
                if isinstance(point := special_point(space, site), SpecialPoint):
                    yield point


def _stretches(space: Extended, name: str, points: np.ndarray) -> Iterator[Curve]:
    """A branch of equilibria is cut where its stability changes; the stretches share their ends."""
    rows = [tuple(row) for row in points.tolist() if all(map(math.isfinite, row))]
    if name != "equilibria":
        yield Curve(name, tuple(rows))
        return
    flags = stable_along(space, np.array(rows))
    # An end can be a special point itself, where rounding decides.
    flags[0], flags[-1] = flags[1], flags[-2]
    for stable, run in groupby(range(len(rows)), lambda i: flags[i]):
        indices = list(run)
        if len(stretch := rows[indices[0] : indices[-1] + 2]) > 1:
            yield Curve("stable" if stable else "unstable", tuple(stretch))
