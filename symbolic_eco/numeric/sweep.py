"""The attractors at each of many parameter sets. All of it is numerical."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import sympy as sp

from symbolic_eco.algebra.budget import cores
from symbolic_eco.language.steps import Part, Result, Step, Table, listing, say
from symbolic_eco.model import Model
from symbolic_eco.model.named import Named, json_numbers
from symbolic_eco.numeric import roots
from symbolic_eco.numeric.attractor import Attractor, other_shares, probes, sort_fates
from symbolic_eco.numeric.attractors import percent, values_of
from symbolic_eco.numeric.chart import Chart
from symbolic_eco.numeric.compiled import Array, holds
from symbolic_eco.numeric.fates import Fate, fates
from symbolic_eco.numeric.parallel import run_all
from symbolic_eco.numeric.setting import box_around, starts_in
from symbolic_eco.numeric.simulation import csv_text

MOST_SETS = 10**6
# A batch lasts as long as its slowest member, so large ones are cheapest.
_LARGEST_BATCH, _SMALLEST_BATCH, _FOREIGN_WORKERS = 600, 32, 8
_TRIES_PER_STATE = 24


@dataclass(frozen=True)
class Outcome:
    """What happens at one parameter set. `settled` is false if a start was left undecided."""

    values: Named[float]
    attractors: tuple[Attractor, ...]
    others: dict[str, float]
    settled: bool

    @property
    def types(self) -> tuple[str, ...]:
        return tuple(sorted(attractor.type for attractor in self.attractors))

    def to_json(self) -> dict[str, Any]:
        return {
            "values": json_numbers(self.values),
            "settled": self.settled,
            "attractors": [attractor.to_json() for attractor in self.attractors],
            **self.others,
        }


def _batch(chart: Chart, p: Array, count: int, seed: int) -> list[Outcome]:
    starts, scales, columns = [], [], list(p.T[:, :, None])
    equilibria = roots.search(chart.model, p, _TRIES_PER_STATE * chart.size, seed)
    for column, points in zip(columns, equilibria, strict=True):
        box = box_around(chart, points)
        scales.append(np.abs(box).max(axis=1, keepdims=True))
        spread = starts_in(chart, box, column, count, seed)
        starts.append(np.hstack([spread, probes(chart, points, column, scales[-1])]))
    sizes = [block.shape[1] for block in starts]
    found = fates(
        chart, np.hstack(starts), np.repeat(p, sizes, 1), np.repeat(np.hstack(scales), sizes, 1)
    )
    outcomes = []
    for column, scale, size, end in zip(columns, scales, sizes, np.cumsum(sizes), strict=True):
        members, weights = np.arange(end - size, end), (np.arange(size) < count) / count
        groups = sort_fates(chart, found, members, weights, column, scale)
        outcomes.append(
            Outcome(
                Named(zip(chart.model.parameters, column[:, 0].tolist(), strict=True)),
                tuple(attractor for attractor, _ in groups),
                other_shares(found, members, weights),
                bool(np.all(found.fate[members] != Fate.UNDECIDED)),
            )
        )
    return outcomes


def outcomes_at(
    models: Sequence[Model],
    names: Sequence[sp.Symbol],
    p: Array,
    starts: int,
    seed: int,
    executor: Executor | None,
) -> list[list[Outcome | None]]:
    """For each model and each column of `p`; None where the model's assumptions are broken."""
    owns = [[model.symbol(name) for name in names] for model in models]
    charts = [Chart(model, own) for model, own in zip(models, owns, strict=True)]
    results: list[list[Outcome | None]] = [[None] * p.shape[1] for _ in models]
    batches = []
    for k, (model, own) in enumerate(zip(models, owns, strict=True)):
        allowed = np.flatnonzero(holds(model.assume, own, *p))
        workers = cores() if executor is None else _FOREIGN_WORKERS
        count = min(-(-workers // len(models)), -(-len(allowed) // _SMALLEST_BATCH))
        count = max(count, -(-len(allowed) // _LARGEST_BATCH))
        # Each batch spans the whole range, so that all take about as long.
        batches += [(i, k, allowed[i::count]) for i in range(count)]
    batches.sort(key=lambda batch: batch[:2])
    tasks = [(charts[k], p[:, chosen], starts, seed) for _, k, chosen in batches]
    done = run_all("sweep", _batch, tasks, executor)
    for (_, k, chosen), outcomes in zip(batches, done, strict=True):
        for j, i in enumerate(chosen):
            values = Named(zip(owns[k], p[:, i].tolist(), strict=True))
            missed = Outcome(values, (), {"unbounded": 0.0, "leaves": 0.0, "undecided": 1.0}, False)
            results[k][i] = outcomes[j] if outcomes else missed
    return results


def regime(outcome: Outcome | None) -> tuple[Any, ...]:
    """What is the same all over one patch of a map."""
    if outcome is None or not outcome.settled:
        return ("outside the assumptions" if outcome is None else "undecided",)
    kinds = [(a.type, a.persists, a.oscillates) for a in outcome.attractors]
    return tuple(sorted(kinds, key=lambda kind: (-len(kind[1]), str(kind)))) or ("no attractor",)


def regime_words(key: tuple[Any, ...]) -> Step | str:
    def words(kind: str, persists: tuple[sp.Symbol, ...], moving: tuple[sp.Symbol, ...]) -> Step:
        if not persists:
            return say("extinction")
        if len(persists) == 1:
            return say("{} {}", *persists, kind)
        if moving and moving != persists:
            return say("{} {} in {}", persists, kind, listing(moving))
        return say("{} {}", persists, kind)

    if isinstance(key[0], str):
        return key[0]
    counted = Counter(key).items()
    return listing([say("{}{}", words(*k), f" ({n})" * (n > 1)) for k, n in counted], "or")


@dataclass(frozen=True, eq=False)
class Sweep(Result):
    """`outcomes` runs through the grid of `axes`, the last axis fastest.

    The arrays have the shape of the grid. Where there are several attractors, they are weighted by
    their shares of the starts; where none was reached, the entry is `nan`.
    """

    stem: ClassVar[str] = "sweep"
    model: Model
    axes: Named[Array]
    outcomes: tuple[Outcome | None, ...]

    def grid(self, measure: Callable[[Attractor], float]) -> Array:
        """Any `measure` of an attractor, averaged over the starts."""

        def average(outcome: Outcome | None) -> float:
            found = outcome.attractors if outcome else ()
            total = sum(a.share for a in found)
            return sum(a.share * measure(a) for a in found) / total if total else np.nan

        return np.reshape([*map(average, self.outcomes)], [*map(len, self.axes.values())])

    def mean(self, state: Any) -> Array:
        x = self.model.symbol(state, self.model.states)
        return self.grid(lambda attractor: attractor.mean[x])

    def persists(self, state: Any) -> Array:
        x = self.model.symbol(state, self.model.states)
        return self.grid(lambda attractor: x in attractor.persists)

    def oscillates(self, state: Any) -> Array:
        x = self.model.symbol(state, self.model.states)
        return self.grid(lambda attractor: x in attractor.oscillates)

    @property
    def unfinished(self) -> tuple[str, ...]:
        count = sum(not outcome.settled for outcome in self.outcomes if outcome)
        return (f"{count} of {len(self.outcomes)} parameter sets are undecided",) * (count > 0)

    @property
    def complete(self) -> bool:
        return not self.unfinished

    @property
    def title(self) -> str:
        return f"Sweep: {self.model.title}"

    def document(self) -> list[Part]:
        ranges = [
            say("{} values of {} from {} to {}", len(v), name, float(v.min()), float(v.max()))
            for name, v in self.axes.items()
        ]
        counts = Counter(map(regime, self.outcomes)).most_common()
        rows = tuple((regime_words(key), percent(n / len(self.outcomes))) for key, n in counts)
        return [
            *values_of(self.model),
            say("The grid has {}.", listing(ranges)),
            Table(("attractors, with the states that persist", "share of the grid"), rows),
            say("This is numerical: an attractor with a small basin may have been missed."),
        ]

    def to_csv(self) -> str:
        """One row for each attractor at each parameter set."""
        states = self.model.states
        rows = [
            [*o.values.values(), a.type, a.share, a.period or ""]
            + [values[x] for values in (a.mean, a.low, a.high) for x in states]
            for o in filter(None, self.outcomes)
            for a in o.attractors
        ]
        header = [
            *(name.name for name in self.axes),
            "attractor type",
            "basin share",
            "cycle period",
        ]
        header += [f"{word} {x.name}" for word in ("mean", "low", "high") for x in states]
        return csv_text(header, list(np.array(rows, dtype=object).T))

    def to_json(self) -> dict[str, Any]:
        return {
            "complete": self.complete,
            "unfinished": list(self.unfinished),
            "method": "numerical",
            "axes": {name.name: values.tolist() for name, values in self.axes.items()},
            "outcomes": [outcome and outcome.to_json() for outcome in self.outcomes],
        }
