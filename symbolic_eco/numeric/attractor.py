"""One attractor, and how the fates of many starts are sorted into attractors."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import sympy as sp

from symbolic_eco.model.named import Named, json_numbers
from symbolic_eco.numeric import roots
from symbolic_eco.numeric.chart import Chart
from symbolic_eco.numeric.compiled import Array
from symbolic_eco.numeric.fates import EXTINCT, Fate, Fates

ATTRACTING = (Fate.EQUILIBRIUM, Fate.CYCLE, Fate.IRREGULAR, Fate.HETEROCLINIC)
# A state oscillates if it swings by more than this part of its largest value.
_SWING = 1e-4
_FAMILY_SIZE = 3


@dataclass(frozen=True)
class Attractor:
    """`type` is `equilibrium`, `cycle`, `irregular` or `heteroclinic`, and `point` lies on it.

    `share` is its part of the starts. `mean`, `low` and `high` are taken over time. `multipliers`
    are a cycle's Floquet multipliers but for the trivial one. Small disturbances fade at the
    `return_rate`. `family` marks a continuum of equilibria or closed orbits, of which this is one.
    """

    type: str
    share: float
    point: Named[float]
    mean: Named[float]
    low: Named[float]
    high: Named[float]
    persists: tuple[sp.Symbol, ...]
    oscillates: tuple[sp.Symbol, ...]
    return_rate: float | None = None
    period: float | None = None
    multipliers: tuple[complex, ...] = ()
    family: bool = False
    kind: str | None = None
    lyapunov: float | None = None
    lyapunov_error: float | None = None
    distance: float | None = None
    orbit: Array | None = field(default=None, repr=False, compare=False)

    def to_json(self) -> dict[str, Any]:
        numbers = ("point",) if self.type == "equilibrium" else ("point", "mean", "low", "high")
        optional = ("kind", "period", "return_rate", "lyapunov", "lyapunov_error", "distance")
        return {
            "type": self.type,
            "share": self.share,
            **{name: json_numbers(getattr(self, name)) for name in numbers},
            **{name: getattr(self, name) for name in optional if getattr(self, name) is not None},
            **(
                {"multipliers": [[z.real, z.imag] for z in self.multipliers]} if self.period else {}
            ),
            "persists": [x.name for x in self.persists],
            "oscillates": [x.name for x in self.oscillates],
            "family": self.family,
        }


def alike(found: Fates, member: int, others: Array, scale: Array) -> Array:
    """Which of `others` have the same fate as `member`."""
    fate = found.fate[member]
    low, high = found.low[:, [member]], found.high[:, [member]]
    if fate == Fate.EQUILIBRIUM:
        allowed = 1e-4 * np.abs(high) + 1e-6 * scale
    elif fate == Fate.CYCLE:
        allowed = 0.05 * (high - low) + 1e-6 * scale
    else:
        allowed = (1.0 if fate == Fate.HETEROCLINIC else 0.3) * (high - low) + 1e-3 * scale
    near = np.all(np.abs(found.mean[:, others] - found.mean[:, [member]]) <= allowed, axis=0)
    if fate == Fate.CYCLE:
        near &= np.abs(found.period[others] / found.period[member] - 1) < 1e-4
    return np.asarray((found.fate[others] == fate) & (near | (fate not in ATTRACTING)))


def sort_fates(
    chart: Chart, found: Fates, members: Array, weights: Array, p: Array, scale: Array
) -> list[tuple[Attractor, Array]]:
    """The attractors of `members`, which share the column `p`, each with its members."""
    share = dict(zip(members, weights, strict=True))
    left = members[np.isin(found.fate[members], ATTRACTING)]
    groups = []
    while len(left):
        same = alike(found, left[0], left, scale)
        same[0] = True
        groups.append((_described(chart, found, left[0], p, scale), left[same]))
        left = left[~same]
    for kind in ("equilibrium", "cycle"):
        neutral = [a.type == kind and a.return_rate == 0 for a, _ in groups]
        if sum(neutral) >= _FAMILY_SIZE:
            joined = [group for group, is_in in zip(groups, neutral, strict=True) if is_in]
            groups = [group for group, is_in in zip(groups, neutral, strict=True) if not is_in]
            groups.append((replace(joined[0][0], family=True), np.hstack([g for _, g in joined])))
    shared = [
        (replace(a, share=round(float(sum(map(share.__getitem__, g))), 12)), g) for a, g in groups
    ]
    return sorted(shared, key=lambda pair: -pair[0].share)


def _described(chart: Chart, found: Fates, member: int, p: Array, scale: Array) -> Attractor:
    states, fate = chart.model.states, Fate(found.fate[member])
    point = chart.states(found.w[:, [member]])
    mean, low, high = found.mean[:, member], found.low[:, member], found.high[:, member]
    present = np.maximum(np.abs(low), np.abs(high)) > EXTINCT * scale[:, 0]
    swings = present & (high - low > _SWING * np.abs(high))
    present |= ~chart.model.nonnegative

    def named(values: Array) -> Named[float]:
        return Named(zip(states, (values * present).tolist(), strict=True))

    rate, period = None, None
    multipliers: tuple[complex, ...] = ()
    if fate == Fate.EQUILIBRIUM:
        point, values = mean[:, None], roots.eigenvalues(chart.model, mean[:, None], p)[:, 0]
        rate = -float(values[0].real) if -values[0].real > 1e-7 * np.abs(values).max() else 0.0
    elif fate == Fate.CYCLE:
        period, multipliers = (
            float(found.period[member]),
            tuple(found.multipliers[:, member].tolist()),
        )
        largest = max(abs(multipliers[0]), 1e-300)
        rate = -float(np.log(largest)) / period if largest < 1 - 1e-6 else 0.0
    return Attractor(
        fate.name.lower(),
        0.0,
        named(point[:, 0]),
        named(mean),
        named(low),
        named(high),
        tuple(x for x, is_there in zip(states, present, strict=True) if is_there),
        tuple(x for x, moves in zip(states, swings, strict=True) if moves),
        rate,
        period,
        multipliers,
    )


def other_shares(found: Fates, members: Array, weights: Array) -> dict[str, float]:
    """The shares of the starts that reach no attractor, by what became of them."""
    names = {Fate.UNBOUNDED: "unbounded", Fate.LEAVES: "leaves", Fate.UNDECIDED: "undecided"}
    return {
        name: round(float(weights[found.fate[members] == f].sum()), 12) for f, name in names.items()
    }


def probes(chart: Chart, points: Array, p: Array, scale: Array) -> Array:
    """Starts beside the equilibria `points`, which find attractors whose basins are small."""
    n, count = points.shape
    offset = 1e-4 * (np.abs(points) + 1e-3 * scale) * np.cos(np.arange(1.0, n + 1))[:, None]
    stable = roots.eigenvalues(chart.model, points, p)[0].real < 0 if count else np.zeros(0, bool)
    beside = np.hstack([points + offset, (points - 300 * offset)[:, ~stable]])
    beside[:, :count][:, ~stable] += 299 * offset[:, ~stable]
    beside[chart.model.nonnegative] = np.abs(beside[chart.model.nonnegative])
    for rows, weights in chart.simplices:
        beside[rows] /= np.maximum(weights @ beside[rows] * (1 + 1e-6), 1.0)
    return np.asarray(beside[:, chart.model.contains(beside, p)])
