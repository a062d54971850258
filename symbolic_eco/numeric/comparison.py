"""Where two models differ in the kind and in the number of their stable states."""

from __future__ import annotations

import math
from collections import Counter
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from symbolic_eco.language.steps import Part, Result, Table, listing, say
from symbolic_eco.model import Model
from symbolic_eco.model.named import Named, json_numbers
from symbolic_eco.numeric.attractors import percent
from symbolic_eco.numeric.sweep import Outcome, outcomes_at

_PLURALS = {"equilibrium": "equilibria", "cycle": "cycles"}
_NOUNS = {"irregular": "irregular attractor", "heteroclinic": "heteroclinic cycle"}


@dataclass(frozen=True)
class Share:
    """A part of the range, with the standard error that independent samples would have.

    Ours are one to a cell of a grid, which errs less.
    """

    share: float
    error: float

    @staticmethod
    def of(hits: int, count: int) -> Share:
        # Half a hit, so that a difference that was never seen is not claimed to be exactly absent.
        smoothed = (hits + 0.5) / (count + 1)
        return Share(hits / max(count, 1), math.sqrt(smoothed * (1 - smoothed) / max(count, 1)))


def stable_states(types: tuple[str, ...]) -> str:
    words = []
    for name, count in sorted(Counter(types).items(), key=lambda item: item[0] != "equilibrium"):
        noun = _NOUNS.get(name, name)
        words.append(f"{count} {_PLURALS.get(noun, noun + 's') if count > 1 else noun}")
    return ", ".join(words) or "none"


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """`samples` has the two models' outcomes at one random point in each cell of a grid."""

    stem: ClassVar[str] = "comparison"
    models: tuple[Model, Model]
    ranges: Named[tuple[float, float]]
    shape: tuple[int, ...]
    samples: tuple[tuple[Outcome | None, Outcome | None], ...]

    @property
    def pairs(self) -> list[tuple[tuple[str, ...], tuple[str, ...]] | None]:
        """The types of the attractors of both models, at each sample where both are known."""
        return [
            (a.types, b.types) if a and b and a.settled and b.settled else None
            for a, b in self.samples
        ]

    @property
    def differences(self) -> list[tuple[bool, bool] | None]:
        """At each sample, whether the kinds differ and whether the numbers do."""
        return [p and (set(p[0]) != set(p[1]), len(p[0]) != len(p[1])) for p in self.pairs]

    def _share(self, *which: int) -> Share:
        known = [d for d in self.differences if d]
        return Share.of(sum(any(d[k] for k in which) for d in known), len(known))

    @property
    def kind(self) -> Share:
        """Where one model has a type of attractor that the other lacks."""
        return self._share(0)

    @property
    def number(self) -> Share:
        return self._share(1)

    @property
    def either(self) -> Share:
        return self._share(0, 1)

    @property
    def unfinished(self) -> tuple[str, ...]:
        count = sum(not (a.settled and b.settled) for a, b in self.samples if a and b)
        return (f"{count} of {len(self.samples)} samples are undecided",) * (count > 0)

    @property
    def complete(self) -> bool:
        return not self.unfinished

    @property
    def names(self) -> tuple[str, str]:
        first, second = (model.name for model in self.models)
        return (first, second) if first and second and first != second else ("first", "second")

    @property
    def title(self) -> str:
        return "Comparison of two models"

    def document(self) -> list[Part]:
        known = [pair for pair in self.pairs if pair]
        ranges = [say("{} from {} to {}", name, *ends) for name, ends in self.ranges.items()]
        measures = {"kind": self.kind, "number": self.number, "kind or number": self.either}
        parts: list[Part] = [say("We compare at {} samples with {}.", len(known), listing(ranges))]
        if known:
            parts += [
                Table(
                    ("the stable states differ in", "share of the range", "standard error"),
                    tuple((k, percent(m.share), percent(m.error)) for k, m in measures.items()),
                ),
                Table(
                    (*self.names, "share"),
                    tuple(
                        (stable_states(a), stable_states(b), percent(count / len(known)))
                        for (a, b), count in Counter(known).most_common()
                    ),
                ),
            ]
        parts.append(
            say("This is numerical: an attractor with a small basin may have been missed.")
        )
        return parts + [say("Left out: {}.", reason) for reason in self.unfinished]

    def to_json(self) -> dict[str, Any]:
        return {
            "complete": self.complete,
            "unfinished": list(self.unfinished),
            "method": "numerical",
            "models": list(self.names),
            "ranges": {name.name: list(ends) for name, ends in self.ranges.items()},
            "kind": vars(self.kind),
            "number": vars(self.number),
            "either": vars(self.either),
            "samples": [
                {"values": json_numbers(first.values), "first": [*pair[0]], "second": [*pair[1]]}
                for (first, _), pair in zip(self.samples, self.pairs, strict=True)
                if first and pair
            ],
        }


def run_comparison(
    models: tuple[Model, Model],
    ranges: Named[tuple[float, float]],
    samples: int,
    starts: int,
    seed: int,
    executor: Executor | None,
) -> Comparison:
    shape = (max(round(samples ** (1 / len(ranges))), 1),) * len(ranges)
    cells = np.indices(shape).reshape(len(ranges), -1)
    ends = np.array([*ranges.values()])
    shares = (cells + np.random.default_rng(seed).random(cells.shape)) / shape[0]
    p = ends[:, :1] + np.diff(ends) * shares
    first, second = outcomes_at(models, [*ranges], p, starts, seed, executor)
    return Comparison(models, ranges, shape, tuple(zip(first, second, strict=True)))
