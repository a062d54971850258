"""The kind and the stability of one equilibrium, from its eigenvalues and beyond them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import mpmath
import sympy as sp

from symbolic_eco.algebra.budget import attempt, remaining
from symbolic_eco.algebra.decision import holds
from symbolic_eco.algebra.numbers import Number, bits_for, evaluate, to_mpf
from symbolic_eco.algebra.spectrum import eigenvalues
from symbolic_eco.analysis.centre import CentreManifold
from symbolic_eco.analysis.field import Field
from symbolic_eco.analysis.points import FLOAT_DIGITS, Equilibrium
from symbolic_eco.errors import OverBudget
from symbolic_eco.model import Model
from symbolic_eco.model.named import Named

_CENTRE_ORDERS = (2, 3, 5)
_CENTRE_SECONDS = 5.0


def linear_kind(spectrum: Sequence[mpmath.mpc]) -> tuple[str, bool | None]:
    """The kind, and the stability if the eigenvalues settle it. Their zeros are exact."""
    growing = sum(z.real > 0 for z in spectrum)
    if any(z.real == 0 for z in spectrum):
        return "non-hyperbolic", False if growing else None
    if 0 < growing < len(spectrum):
        return "saddle", False
    shape = "focus" if any(z.imag for z in spectrum) else "node"
    return f"{'unstable' if growing else 'stable'} {shape}", not growing


def exact_equilibrium(field: Field, point: Mapping[int, Number], digits: int | None) -> Equilibrium:
    wanted, states = digits or FLOAT_DIGITS, field.model.states
    exact = Named({x: point[i].as_sympy() for i, x in enumerate(states)})
    values = {x: to_mpf(point[i].ball(bits_for(wanted)), wanted) for i, x in enumerate(states)}
    try:
        jacobian = [[evaluate(entry, point) for entry in row] for row in field.jacobian]
    except ZeroDivisionError:
        return Equilibrium.of(values, exact, (), "not differentiable", None, digits)
    spectrum = eigenvalues(jacobian, wanted)
    kind, stable = linear_kind(spectrum)
    if [z for z in spectrum if z.real == 0] == [0]:
        seconds = min(_CENTRE_SECONDS, remaining() / 4)
        try:
            kind, stable = attempt(
                "centre manifold", _reduce, field.model, exact, stable, seconds=seconds
            )
        except OverBudget:
            kind = "non-hyperbolic"
    return Equilibrium.of(values, exact, spectrum, kind, stable, digits)


def _reduce(
    model: Model, point: Mapping[sp.Symbol, sp.Expr], stable: bool | None
) -> tuple[str, bool | None]:
    """The kind and stability of an equilibrium with one zero eigenvalue."""
    kind = "non-hyperbolic"
    for order in _CENTRE_ORDERS:
        centre = CentreManifold(Field(model, depth=order), order)
        if holds(centre.quadratic(True), point):
            kind = "saddle-node"
        if stable is None and holds(centre.attracts, point):
            stable = True
        if stable is None and holds(centre.repels, point):
            stable = False
        if stable is not None:
            break
    return kind, stable
