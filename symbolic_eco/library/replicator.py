"""Replicator dynamics for traits on a simplex, added to any model."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import sympy as sp

from symbolic_eco.algebra.formula import all_of, compare, conjuncts, free_symbols
from symbolic_eco.errors import InputError, located
from symbolic_eco.model import Model
from symbolic_eco.model.functions import differentiate
from symbolic_eco.model.inputs import exact
from symbolic_eco.model.model import MAX_STATES, Values
from symbolic_eco.model.study import DeriveOptions


def add_replicator(
    model: Model, traits: Any, fitness: Any, speed: Any, values: Values | None
) -> Model:
    """`model` with each of `traits` as a state, whose rate is

        e_j' = V e_j (dW/de_j - sum_i e_i dW/de_i).

    The sum s of the traits then has s' = V (1 - s) sum_i e_i dW/de_i, so s <= 1 is invariant.
    That needs one speed V for all of them.
    """
    with located("fitness"):
        payoff = _read(model, model.states[0] if fitness is None else fitness)
    if payoff in model.states:
        terms = sp.Add.make_args(model.equations[payoff])
        payoff = sp.Add(*(term / payoff for term in terms))
    model = _knowing(model, payoff)
    with located("speed"):
        pace = _read(model, speed)
        if pace.is_number and not pace.is_positive:
            raise InputError(f"it must be positive, not {speed!r}")
    with located("traits"):
        shares = _traits(model, traits)
    gradient = [differentiate(payoff, e) for e in shares]
    if all(slope == 0 for slope in gradient):
        raise InputError("fitness: it depends on none of the traits, so they would never change")
    mean = sp.Add(*(e * slope for e, slope in zip(shares, gradient, strict=True)))
    rates = [
        sp.Mul(pace, e, slope - mean) if len(shares) > 1 else sp.Mul(pace, e, 1 - e, slope)
        for e, slope in zip(shares, gradient, strict=True)
    ]
    moved = [part for part in conjuncts(model.assume) if free_symbols(part) & set(shares)]
    built = model.changed(
        states=(*model.states, *shares),
        rates=(*model.rates, *rates),
        symbols=model.constants,
        real=model.real - set(shares),
        assume=all_of(part for part in conjuncts(model.assume) if part not in moved),
        domain=all_of([model.domain, *moved, compare(sp.Add(*shares), "<=", sp.S.One)]),
        # These speak of the model with fixed traits.
        note="",
        claims=(),
        scaling=None,
        options=DeriveOptions(),
    )
    numbers = {**model.values, **built.numbers(values or {}, (*built.constants, *shares), "values")}
    return built.changed(
        values={p: value for p, value in numbers.items() if p not in shares},
        initial={**model.initial, **{e: numbers[e] for e in shares if e in numbers}},
    )


def _read(model: Model, value: Any) -> sp.Expr:
    """In the model's own symbols; any other name is a new parameter."""
    scope = replace(model.scope, open=True)
    expr = exact(value, scope)
    return expr.xreplace({s: scope.names.get(s.name, s) for s in expr.free_symbols})


def _knowing(model: Model, expr: sp.Expr) -> Model:
    return model.changed(symbols=(*model.symbols, *expr.free_symbols))


def _traits(model: Model, traits: Any) -> list[sp.Symbol]:
    keys = traits if isinstance(traits, Iterable) and not isinstance(traits, str) else [traits]
    shares = [model.symbol(key, model.constants) for key in keys]
    if not shares or len(set(shares)) < len(shares):
        raise InputError("name one or more parameters, each once")
    if len(model.states) + len(shares) > MAX_STATES:
        raise InputError(f"a model may have {MAX_STATES} states")
    return shares
