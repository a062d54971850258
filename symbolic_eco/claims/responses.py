"""Concrete formulas for an unspecified function: limits, membership, and examples of a class."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_eco.algebra.decision import implies
from symbolic_eco.algebra.formula import (
    FALSE,
    Atom,
    Formula,
    all_of,
    any_of,
    compare,
    defined,
    for_all,
    map_atoms,
    negate,
)
from symbolic_eco.algebra.polynomials import Fraction, coefficients, degree
from symbolic_eco.algebra.ring import Ring
from symbolic_eco.errors import InputError
from symbolic_eco.model import Model
from symbolic_eco.model.functions import Unspecified

_CONSTANT_BOUNDS = (1, 1000)
_SECONDS = 1.0


def _at_infinity(expr: sp.Expr, x: sp.Symbol) -> tuple[Ring, Fraction, Formula] | None:
    """A rational function that differs from `expr` by a term that dies out, and the condition."""
    ring = Ring.of([expr], (x,))
    value, needs = ring.fraction(expr), []
    for k, kernel in enumerate(ring.generators):
        if k and kernel.has(x):
            speed = sp.factor(kernel.args[0].diff(x))
            if not isinstance(kernel, sp.exp | sp.tanh) or speed.has(x):
                return None
            decays = isinstance(kernel, sp.exp)
            needs.append(compare(speed, "<" if decays else ">"))
            if value.bottom.subs({k: int(not decays)}).is_zero():
                return None
            value = Fraction(*(p.subs({k: int(not decays)}) for p in (value.top, value.bottom)))
    lead = compare(ring.expanded(coefficients(value.bottom, 0)[-1]), "!=")
    return ring, value, all_of([*needs, lead])


def limit_at_infinity(model: Model, expr: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, Formula]:
    """The limit, and where it is finite."""
    found = _at_infinity(expr, x)
    if found is None or not implies(model.assumptions, found[2], _SECONDS):
        raise InputError(
            "limits are taken of rational functions of fixed degree, with exp(-c*x) and tanh(c*x)"
        )
    return _limit(*found)


def _limit(ring: Ring, value: Fraction, needs: Formula) -> tuple[sp.Expr, Formula]:
    order, top = degree(value.bottom, 0), coefficients(value.top, 0)
    finite = (compare(ring.expanded(c), "==") for c in top[order + 1 :])
    lead = (
        Fraction.of(top[order], coefficients(value.bottom, 0)[-1])
        if order < len(top)
        else ring.constant(0)
    )
    return ring.factored(lead), all_of([needs, *finite])


def with_formulas(expr: sp.Expr, model: Model, formulas: Mapping[str, sp.Lambda]) -> sp.Expr:
    """`expr` with formulas in place of unspecified functions and their derivatives."""
    for name, formula in formulas.items():
        slots = model.functions[name].derivatives()

        def concrete(
            call: sp.Expr,
            formula: sp.Lambda = formula,
            slots: Mapping[str, tuple[int, ...]] = slots,
        ) -> sp.Expr:
            value = formula.expr
            for slot in slots[call.name]:
                value = value.diff(formula.variables[slot])
            return value.xreplace(dict(zip(formula.variables, call.args, strict=True)))

        expr = expr.replace(
            lambda e, slots=slots: isinstance(e, AppliedUndef) and e.name in slots, concrete
        )
    return expr


def belongs(model: Model, function: Unspecified, formula: sp.Lambda, value: bool) -> Formula:
    """Where `formula` surely has the stated properties of `function`, or surely lacks them."""
    statements, limited = function.properties(model.scope)
    hidden = {name: sp.Dummy(name.name) for name in function.arguments}
    names = tuple(hidden.values())

    def concrete(expr: sp.Expr) -> sp.Expr:
        return with_formulas(expr.xreplace(hidden), model, {function.name: formula})

    def everywhere(statement: Formula) -> Formula:
        return for_all(names, any_of([*(compare(name, "<") for name in names), statement]))

    def restated(atom: Atom) -> Formula:
        difference = concrete(atom.difference)
        return (
            FALSE
            if defined(difference) == FALSE
            else all_of([defined(difference), compare(difference, atom.op)])
        )

    body = formula(*names)
    smooth = all_of(map(defined, [body, *(body.diff(name) for name in names)]))
    stated = everywhere(all_of([smooth, map_atoms(all_of(statements), restated)]))
    bounds = []
    for expr in map(concrete, limited):
        if len(names) == 1 and (far := _at_infinity(expr, names[0])):
            finite = _limit(*far)[1]
            bounds.append(
                all_of([finite, everywhere(defined(expr))])
                if value
                else all_of([far[2], negate(finite)])
            )
        elif value:
            within = (
                all_of([defined(expr), compare(expr**2, "<=", m * m)]) for m in _CONSTANT_BOUNDS
            )
            bounds.append(any_of(map(everywhere, within)))
    return all_of([stated, *bounds]) if value else any_of([negate(stated), *bounds])


def examples(arguments: Sequence[sp.Symbol]) -> Iterator[sp.Lambda]:
    """Simple shapes without poles, among which a class of responses often has a member."""
    x, squares = arguments[0], sp.Add(*(a**2 for a in arguments))
    for shape in (
        1 - sp.exp(-x),
        x,
        1 / (1 + squares),
        x**2 / (1 + squares),
        sp.S.One,
        1 - x,
        x**2,
    ):
        yield sp.Lambda(tuple(arguments), shape)
