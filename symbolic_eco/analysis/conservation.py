"""Linear conservation laws: combinations of the states that no solution changes."""

from __future__ import annotations

import random
from collections.abc import Sequence

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from symbolic_eco.algebra.formula import all_of, compare, substitute
from symbolic_eco.algebra.polynomials import Fraction, Poly
from symbolic_eco.algebra.ring import Ring, generators_of
from symbolic_eco.errors import InputError
from symbolic_eco.language.reader import Definition
from symbolic_eco.language.text import to_text
from symbolic_eco.model import DeriveOptions, Model

_Weights = list[sp.Expr]


def conservation_laws(model: Model) -> tuple[sp.Expr, ...]:
    """Independent linear forms `c . x` with `c . f(x) = 0` for all states and parameters.

    The weights `c` are polynomials in the parameters, and non-negative where a simple change of
    basis achieves that. Rates at random points suggest the laws, and each is then confirmed as
    an identity. A law that rests on a relation between functions, such as sin^2 + cos^2 = 1,
    is not found. A large model can take long, so run this under a budget.
    """
    generators = generators_of(model.rates)
    varying = [g for g in generators if g.has(*model.states)]
    draw = random.Random(0)
    sampled, again = (_sampled_laws(model, generators, varying, draw) for _ in range(2))
    laws = []
    for guess in sampled:
        # Weights that a second choice of parameters leaves alone are numbers.
        weights = guess if guess in again else _symbolic_weights(model.rates, guess, varying)
        total = _dot(weights, model.rates)
        if any(weights) and not Ring.of([total], model.states).fraction(total):
            laws.append(_tidy(weights))
    return tuple(_dot(weights, model.states) for weights in _positive_basis(laws))


def _dot(weights: Sequence[sp.Expr], items: Sequence[sp.Expr]) -> sp.Expr:
    return sp.Add(*(weight * item for weight, item in zip(weights, items, strict=True)))


def _sampled_laws(
    model: Model, generators: list[sp.Expr], varying: list[sp.Expr], draw: random.Random
) -> list[_Weights]:
    """The laws at one choice of parameters, each on as few states as it can be."""
    point = {g: sp.Integer(draw.randrange(2**20, 2**24)) for g in generators}
    rows = []
    for _ in range(len(model.states) + 1):
        point.update({g: sp.Integer(draw.randrange(2**20, 2**24)) for g in varying})
        rows.append([rate.xreplace(point) for rate in model.rates])
    if not all(entry.is_Rational for row in rows for entry in row):
        raise InputError("a rate divides by zero")
    matrix = DomainMatrix.from_Matrix(sp.Matrix(rows)).convert_to(sp.QQ)
    return list(matrix.nullspace().rref()[0].to_Matrix().tolist())


def _symbolic_weights(
    rates: Sequence[sp.Expr], guess: _Weights, varying: list[sp.Expr]
) -> _Weights:
    """The law on the same states as `guess`: every monomial of the numerator has to cancel."""
    support = [i for i, weight in enumerate(guess) if weight]
    ring = Ring.of([rates[i] for i in support], varying)
    fractions = [ring.fraction(rates[i]) for i in support]
    common = ring.constant(1)
    for fraction in fractions:
        common *= Fraction.of((fraction * common).bottom)
    rows: dict[tuple[int, ...], list[Poly]] = {}
    for column, fraction in enumerate(fractions):
        for powers, number in (fraction * common).top.terms():
            row = rows.setdefault(powers[: len(varying)], [ring.constant(0).top] * len(support))
            rest = (0,) * len(varying) + powers[len(varying) :]
            row[column] = row[column] + ring.context.from_dict({rest: number})
    kernel = dict(zip(support, _kernel(list(rows.values()), len(support), ring), strict=True))
    return [ring.factored(kernel[i]) if i in kernel else sp.S.Zero for i in range(len(rates))]


def _kernel(rows: list[list[Poly]], size: int, ring: Ring) -> list[Fraction]:
    """The vector that `size - 1` independent ones of `rows` annihilate, short rows first."""
    basis = [[ring.constant(int(i == j)) for j in range(size)] for i in range(size)]
    for row in sorted(rows, key=lambda row: sum(map(len, row))):
        if len(basis) == 1:
            break
        images = [
            sum((a * Fraction.of(b) for a, b in zip(vector, row, strict=True)), ring.constant(0))
            for vector in basis
        ]
        if (k := next((i for i, image in enumerate(images) if image), None)) is not None:
            pivot, scale = basis.pop(k), images.pop(k)
            basis = [
                [a - b * image / scale for a, b in zip(vector, pivot, strict=True)]
                for vector, image in zip(basis, images, strict=True)
            ]
    return basis[0]


def _tidy(weights: _Weights) -> _Weights:
    """Without denominators or a common factor, and with no more minus signs than plus signs."""
    ring = Ring.of([*weights, sp.Dummy()])
    fractions = [ring.fraction(weight) for weight in weights]
    scale = ring.constant(1) / next(filter(None, fractions))
    for fraction in fractions:
        scale *= Fraction.of((fraction * scale).bottom)
    weights = [ring.factored(fraction * scale) for fraction in fractions]
    content = sp.gcd_list([weight.as_coeff_Mul()[0] for weight in weights if weight])
    flip = 2 * len(_negative(weights)) > sum(map(bool, weights))
    return [weight / (-content if flip else content) for weight in weights]


def _negative(weights: _Weights) -> list[int]:
    return [i for i, weight in enumerate(weights) if weight.as_coeff_Mul()[0] < 0]


def _positive_basis(laws: list[_Weights]) -> list[_Weights]:
    """Trade `S + P - E` and `E + C` for `S + P + C` and `E + C`, which are amounts."""
    laws, improved = list(laws), True
    while improved:
        improved = False
        for k, law in enumerate(laws):
            trades = (
                _tidy([a * other[i] - b * law[i] for a, b in zip(law, other, strict=True)])
                for i in _negative(law)
                for other in laws
                if other is not law and other[i]
            )
            best = min(trades, key=lambda trade: len(_negative(trade)), default=law)
            if len(_negative(best)) < len(_negative(law)):
                laws[k], improved = best, True
    return laws


def reduced(model: Model, laws: Sequence[sp.Expr]) -> tuple[Model, dict[sp.Symbol, sp.Expr]]:
    """The model with one state fewer a law, and the law that each new constant stands for.

    A state that goes becomes a definition, and its range a condition on the others. Claims,
    scaling and options speak of the old states, so they stay behind.
    """
    if len(laws) >= len(model.states):
        raise InputError("every state is constant, so nothing is left after the reduction")
    totals = dict(zip(_new_names(model, len(laws)), laws, strict=True))
    solved: dict[sp.Symbol, sp.Expr] = {}
    assumed = [model.assume]
    for total, law in totals.items():
        equation = law.xreplace(solved) - total
        slopes = {x: sp.factor(equation.diff(x)) for x in reversed(model.states)}
        state = min((x for x in slopes if slopes[x]), key=lambda x: sp.count_ops(slopes[x] ** 2))
        if not _is_positive(model, slopes[state]) and not _is_positive(model, -slopes[state]):
            assumed.append(compare(slopes[state], "!="))
        value = -equation.xreplace({state: 0}) / slopes[state]
        solved = {**{x: old.xreplace({state: value}) for x, old in solved.items()}, state: value}
    kept = tuple(x for x in model.states if x not in solved)
    signed = {total for total, law in totals.items() if not _is_positive(model, law)}
    starts = {t: law.xreplace({**model.values, **model.initial}) for t, law in totals.items()}
    definitions = {x.name: Definition(x.name, (), to_text(value)) for x, value in solved.items()}
    smaller = model.changed(
        states=kept,
        rates=tuple(model.equations[x].xreplace(solved) for x in kept),
        symbols=(*model.constants, *totals),
        real=model.real.difference(solved) | frozenset(signed),
        assume=all_of(assumed),
        domain=substitute(all_of([model.domain, *map(model.default_sign, solved)]), solved),
        values={**model.values, **{t: start for t, start in starts.items() if start.is_number}},
        initial={x: start for x, start in model.initial.items() if x in kept},
        definitions={**model.definitions, **definitions},
        claims=(),
        scaling=None,
        options=DeriveOptions(),
    )
    return smaller, totals


def _is_positive(model: Model, expr: sp.Expr) -> bool:
    positive = {p: sp.Dummy(positive=True) for p in expr.free_symbols - model.real}
    return bool(expr.xreplace(positive).is_positive)


def _new_names(model: Model, count: int) -> list[sp.Symbol]:
    taken = {*model.scope.names, *model.definitions}
    names = ["total"] * (count == 1) + [f"total_{i + 1}" for i in range(count + len(taken))]
    return [sp.Symbol(name) for name in names if name not in taken][:count]
