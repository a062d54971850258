"""The Poincaré-Bendixson theorem, with each of its hypotheses checked.

The limit set of a bounded positive solution is a cycle, an equilibrium, or equilibria joined by
orbits. Call an equilibrium *repelled* if some state x is zero there and x' = h + x g, where h is
x' at x = 0 and is never negative, and g > 0 at the point. An orbit with x > 0 keeps x > 0, and does
not end there. If all equilibria in a limit set are repelled, the orbits that join them lie on the
axes. The axes form a line without loops, on which the flow runs one way between isolated
equilibria, so they carry no closed chain. Hence such a limit set holds no equilibrium.
"""

from __future__ import annotations

from collections.abc import Sequence

import sympy as sp

from symbolic_eco.algebra.formula import (
    FALSE,
    TRUE,
    Formula,
    all_of,
    any_of,
    compare,
    negate,
    substitute,
)
from symbolic_eco.algebra.matrices import characteristic
from symbolic_eco.algebra.polynomials import Fraction, coefficients
from symbolic_eco.analysis.proofs import Certificate, Prover
from symbolic_eco.language.steps import Step, say


def _growth(prover: Prover, i: int) -> Fraction | None:
    """The g of state `i` where that state is zero, if its h is never negative."""
    field, model = prover.field, prover.model
    if (growth := field.per_capita(i)) is not None:
        return growth
    axis = all_of([*map(model.default_sign, model.states), compare(model.states[i], "==")])
    supplied = prover.always(all_of([field.smooth, field.compare(field.rates[i], ">=")]), axis)
    return field.jacobian[i][i] if supplied else None


def _repelled(prover: Prover) -> Formula:
    field, cases = prover.field, []
    for i, x in enumerate(prover.model.states):
        if x not in prover.model.real and (growth := _growth(prover, i)) is not None:
            cases.append(all_of([compare(x, "=="), field.compare(growth, ">")]))
    # A line of equilibria would let a solution drift along an axis.
    regular = field.compare(characteristic(field.jacobian)[-1], "!=")
    isolated = any_of([regular, *(_axis_moves(prover, i) for i in range(field.size))])
    return all_of([any_of(cases), isolated])


def _axis_moves(prover: Prover, i: int) -> Formula:
    """The point is on axis `i` alone, and the flow along that axis is not identically zero."""
    field = prover.field
    if field.kernels_in(field.rates) or field.size == 1:
        return FALSE
    on_axis = field.rates[i].top.subs({1 - i: 0})
    moves = any_of(field.compare(Fraction.of(c), "!=") for c in coefficients(on_axis, i))
    return all_of([compare(prover.model.states[i], "!="), moves])


def repellers(prover: Prover) -> Formula:
    """The states are a positive point of the plane with both eigenvalues unstable."""
    field = prover.field
    _, minus_trace, determinant = characteristic(field.jacobian)
    return all_of([prover.inside, field.compare(minus_trace, "<"), field.compare(determinant, ">")])


def _only(prover: Prover, allowed: Formula) -> bool:
    """Whether the field is smooth, and each equilibrium is `allowed` or repelled."""
    field = prover.field
    return (
        field.size <= 2
        and prover.always(field.smooth, prover.closed)
        and prover.never(prover.closed, field.at_rest, negate(allowed), negate(_repelled(prover)))
    )


def is_sole_candidate(prover: Prover, point: Sequence[sp.Expr]) -> bool:
    at = dict(zip(prover.model.states, point, strict=True))
    there = all_of(compare(x, "==", value) for x, value in at.items())
    return prover.always(substitute(prover.closed, at)) and _only(prover, there)


def has_only_repellers(prover: Prover) -> bool:
    nonempty = prover.model.domain == TRUE
    return prover.field.size == 2 and nonempty and _only(prover, repellers(prover))


_BOUNDARY = say(
    "At every other equilibrium an absent species has a positive growth "
    "rate, so no positive solution ends there, and no cycle of saddles can form."
)


def attraction(prover: Prover, bounded: Sequence[Step], acyclic: Sequence[Step]) -> Certificate:
    """For a locally stable point that `is_sole_candidate`."""
    steps: list[Step] = [
        *bounded,
        *acyclic,
        say("The equilibrium is locally stable, and no other equilibrium is positive."),
        _BOUNDARY,
        say("By the Poincaré-Bendixson theorem every positive solution tends to the equilibrium."),
    ]
    return prover.certificate("poincare-bendixson", None, steps)


def cycle(prover: Prover, bounded: Sequence[Step]) -> Certificate:
    """For a field that `has_only_repellers`."""
    steps: list[Step] = [
        *bounded,
        say("Every positive equilibrium repels in both directions."),
        _BOUNDARY,
        say("By the Poincaré-Bendixson theorem there is a cycle."),
    ]
    return prover.certificate("cycle", None, steps)
