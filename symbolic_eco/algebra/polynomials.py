"""Multivariate polynomials and rational functions on FLINT, and their way to and from sympy."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import flint
import sympy as sp

from symbolic_eco.errors import InputError

# Rational coefficients throughout: fmpz_mpoly.factor() overflows on large ones.
Poly = flint.fmpq_mpoly
Rational = flint.fmpq


def context(size: int) -> Any:
    return flint.fmpq_mpoly_ctx.get(("x", max(size, 1)), "lex")


def to_rational(number: sp.Rational) -> Rational:
    return Rational(number.p, number.q)


def from_rational(number: Rational) -> sp.Rational:
    return sp.Rational(int(number.p), int(number.q))


def degree(poly: Poly, variable: int) -> int:
    return int(poly.degrees()[variable])


def variables(poly: Poly) -> list[int]:
    return [i for i, power in enumerate(poly.degrees()) if power > 0]


def coefficients(poly: Poly, variable: int) -> list[Poly]:
    """The coefficients of `poly` in one variable, constant term first."""
    generator = poly.context().gen(variable)
    found = []
    while not poly.is_zero():
        poly, constant = divmod(poly, generator)
        found.append(constant)
    return found


def primitive(poly: Poly) -> Poly:
    """The multiple with coprime integer coefficients and a positive leading one."""
    monic = poly / poly.leading_coefficient()
    scale = flint.fmpz(1)
    for coefficient in monic.coeffs():
        scale = scale.lcm(coefficient.q)
    return monic * scale


def factors(poly: Poly) -> list[Poly]:
    """The distinct irreducible factors, each primitive, shortest first."""
    if poly.is_constant():
        return []
    if poly.total_degree() == 1:
        return [primitive(poly)]
    return sorted((factor for factor, _ in poly.factor()[1]), key=lambda f: (len(f), str(f)))


def distinct_factors(polys: Iterable[Poly]) -> list[Poly]:
    found: list[Poly] = []
    for poly in polys:
        found += [factor for factor in factors(poly) if factor not in found]
    return found


def pseudo_remainder(poly: Poly, divisor: Poly, variable: int) -> tuple[Poly, int]:
    """`(r, k)` with `lead**k * poly = r` modulo `divisor`, whose leading coefficient is `lead`."""
    order, lead = degree(divisor, variable), coefficients(divisor, variable)[-1]
    generator, steps = poly.context().gen(variable), 0
    while (top := degree(poly, variable)) >= order:
        head = poly // generator**top
        poly = poly * lead - head * generator ** (top - order) * divisor
        steps += 1
    return poly, steps


def _homogeneous(poly: Poly, variable: int, value: Fraction) -> Poly:
    """`poly` at `value`, times the denominator of `value` to the degree of `poly`."""
    total, scale = poly * 0, poly * 0 + 1
    for coefficient in reversed(coefficients(poly, variable)):
        total = total * value.top + coefficient * scale
        scale = scale * value.bottom
    return total


@dataclass(frozen=True)
class Fraction:
    """A rational function in lowest terms, with a monic denominator. Build it with `of`."""

    top: Poly
    bottom: Poly

    @staticmethod
    def of(top: Poly, bottom: Poly | None = None) -> Fraction:
        if bottom is None:
            return Fraction(top, top.context().constant(1))
        if bottom.is_zero():
            raise ZeroDivisionError("a denominator vanishes identically")
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = top / common, bottom / common
        lead = bottom.leading_coefficient()
        return Fraction(top / lead, bottom / lead)

    def _like(self, other: Fraction | int) -> Fraction:
        return other if isinstance(other, Fraction) else Fraction.of(self.top * 0 + other)

    def __add__(self, other: Fraction | int) -> Fraction:
        other = self._like(other)
        if self.bottom == other.bottom:
            return Fraction.of(self.top + other.top, self.bottom)
        common = self.bottom.gcd(other.bottom)
        left, right = other.bottom / common, self.bottom / common
        return Fraction.of(self.top * left + other.top * right, self.bottom * left)

    __radd__ = __add__

    def __neg__(self) -> Fraction:
        return Fraction(-self.top, self.bottom)

    def __sub__(self, other: Fraction | int) -> Fraction:
        return self + -other

    def __mul__(self, other: Fraction | int) -> Fraction:
        other = self._like(other)
        return Fraction.of(self.top * other.top, self.bottom * other.bottom)

    def __truediv__(self, other: Fraction | int) -> Fraction:
        other = self._like(other)
        return Fraction.of(self.top * other.bottom, self.bottom * other.top)

    def __pow__(self, power: int) -> Fraction:
        if power < 0:
            return Fraction.of(self.bottom**-power, self.top**-power)
        return Fraction(self.top**power, self.bottom**power)

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    @property
    def terms(self) -> int:
        return len(self.top) + len(self.bottom)

    def depends_on(self, variable: int) -> bool:
        return degree(self.top, variable) > 0 or degree(self.bottom, variable) > 0

    def derivative(self, variable: int) -> Fraction:
        top, bottom = self.top, self.bottom
        slope = top.derivative(variable) * bottom - top * bottom.derivative(variable)
        return Fraction.of(slope, bottom * bottom)

    def substitute(self, variable: int, value: Fraction) -> Fraction:
        if not self.depends_on(variable):
            return self
        excess = max(degree(self.top, variable), 0) - degree(self.bottom, variable)
        top = _homogeneous(self.top, variable, value) * value.bottom ** max(-excess, 0)
        bottom = _homogeneous(self.bottom, variable, value) * value.bottom ** max(excess, 0)
        return Fraction.of(top, bottom)

    def substitute_all(self, values: Iterable[tuple[int, Fraction]]) -> Fraction:
        """Substitute one after the other, so a value may use the variables that follow it."""
        result = self
        for variable, value in values:
            result = result.substitute(variable, value)
        return result

    def reduce(self, modulus: Poly, variable: int) -> Fraction:
        """The same function on the roots of `modulus`, with both degrees below its own."""
        lead = Fraction.of(coefficients(modulus, variable)[-1])
        top, top_steps = pseudo_remainder(self.top, modulus, variable)
        bottom, bottom_steps = pseudo_remainder(self.bottom, modulus, variable)
        return Fraction.of(top, bottom) * lead ** (bottom_steps - top_steps)


def solve_linear(poly: Poly, variable: int) -> Fraction:
    constant, slope = coefficients(poly, variable)
    return Fraction.of(-constant, slope)


def generators_of(exprs: Iterable[sp.Expr]) -> list[sp.Expr]:
    """The symbols, and the largest non-rational subexpressions, that `exprs` are built from."""
    found: set[sp.Expr] = set()
    seen: set[sp.Expr] = set()
    stack = list(exprs)
    while stack:
        expr = stack.pop()
        if expr in seen or expr.is_Rational:
            continue
        seen.add(expr)
        if expr.is_Add or expr.is_Mul:
            stack += expr.args
        elif expr.is_Pow and expr.exp.is_Integer:
            stack.append(expr.base)
        else:
            found.add(expr)
    return sorted(found, key=lambda g: (not g.is_Symbol, str(g), getattr(g, "dummy_index", 0)))


class Ring:
    """Numbers the generators, so that a `Poly` can stand for a sympy expression.

    A generator that is no symbol, such as `exp(x)` or `sqrt(2)`, is treated as independent of
    the rest: identities found here hold, but "not zero" and "irreducible" may not.
    """

    def __init__(self, generators: Sequence[sp.Expr]) -> None:
        self.generators = tuple(generators)
        self.index = {generator: i for i, generator in enumerate(self.generators)}
        self.context = context(len(self.generators))

    @staticmethod
    def of(exprs: Iterable[sp.Expr], first: Sequence[sp.Expr] = ()) -> Ring:
        return Ring([*first, *(g for g in generators_of(exprs) if g not in first)])

    def __reduce__(self) -> tuple[type[Ring], tuple[tuple[sp.Expr, ...]]]:
        return Ring, (self.generators,)

    def constant(self, number: Rational | int) -> Fraction:
        return Fraction.of(self.context.constant(number))

    def variable(self, index: int) -> Fraction:
        return Fraction.of(self.context.gen(index))

    def fraction(self, expr: sp.Expr) -> Fraction:
        try:
            return self._convert(expr, {})
        except ZeroDivisionError:
            raise InputError(f"{expr} divides by zero") from None

    def _convert(self, expr: sp.Expr, memo: dict[sp.Expr, Fraction]) -> Fraction:
        if expr in self.index:
            return self.variable(self.index[expr])
        if expr.is_Rational:
            return self.constant(to_rational(expr))
        if expr not in memo:
            if expr.is_Pow and expr.exp.is_Integer:
                memo[expr] = self._convert(expr.base, memo) ** int(expr.exp)
            elif expr.is_Add or expr.is_Mul:
                total, *rest = (self._convert(arg, memo) for arg in expr.args)
                for part in rest:
                    total = total + part if expr.is_Add else total * part
                memo[expr] = total
            else:
                raise KeyError(f"{expr} is no generator of this ring")
        return memo[expr]

    def poly(self, expr: sp.Expr) -> Poly:
        """The numerator of `expr`."""
        return self.fraction(expr).top

    def expanded(self, poly: Poly) -> sp.Expr:
        return sp.Add(*(self._term(powers, coefficient) for powers, coefficient in poly.terms()))

    def _term(self, powers: Sequence[int], coefficient: Rational) -> sp.Expr:
        monomial = (g ** int(k) for g, k in zip(self.generators, powers, strict=False) if k)
        return sp.Mul(from_rational(coefficient), *monomial)

    def factored(self, value: Fraction | Poly) -> sp.Expr:
        """A product of irreducible factors, signed as people write them: `u*(1 - u)`."""
        fraction = value if isinstance(value, Fraction) else Fraction.of(value)
        if not fraction:
            return sp.S.Zero
        (top, above), (bottom, below) = fraction.top.factor(), fraction.bottom.factor()
        constant = top / bottom
        powers = [(f, int(k)) for f, k in above] + [(f, -int(k)) for f, k in below]
        for i, (factor, power) in enumerate(powers):
            if _reads_better_negated(factor):
                powers[i], constant = (-factor, power), constant * (-1) ** abs(power)
        mixed = [i for i, (f, k) in enumerate(powers) if k % 2 and _negative_terms(f)]
        if constant < 0 and mixed:
            i = max(mixed, key=lambda i: (powers[i][1] > 0, len(powers[i][0])))
            powers[i], constant = (-powers[i][0], powers[i][1]), -constant
        product = sp.Mul(*(self.expanded(factor) ** power for factor, power in powers))
        if product.is_Add and constant != 1:
            return sp.Mul(from_rational(constant), product, evaluate=False)
        return from_rational(constant) * product

    def values(self, point: Mapping[sp.Expr, sp.Expr]) -> dict[int, Rational]:
        """A rational point as `Poly.subs` takes it."""
        return {self.index[g]: to_rational(v) for g, v in point.items() if g in self.index}


def _negative_terms(poly: Poly) -> int:
    return sum(coefficient < 0 for coefficient in poly.coeffs())


def _reads_better_negated(poly: Poly) -> bool:
    """`1 - u` rather than `u - 1`, and otherwise the sign with fewer minuses."""
    if len(poly) == 2 and not any(poly.monomial(1)):
        return bool(poly.coefficient(1) < 0)
    return 2 * _negative_terms(poly) > len(poly)


def printed_length(value: Fraction) -> int:
    """Roughly how many symbols and operators the factored form takes."""
    length = 0
    for poly in (value.top, value.bottom):
        parts = poly.factor()[1] if 1 < len(poly) < 400 else [(poly, 1)]
        for factor, _ in parts:
            length += len(factor) - 1 + sum(k > 0 for powers in factor.monoms() for k in powers)
    return length
