"""Unspecified functions, such as a functional response `G(x)`, and what is stated about them.

A derivative is a function in its own right: `G'` and `G''`, or with several arguments `f_1`
and `f_12`, so that it can be evaluated anywhere and treated as one more variable.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import sympy as sp
from sympy.core.function import AppliedUndef

from symbolic_eco.algebra.formula import TRUE, Formula, negate
from symbolic_eco.errors import InputError
from symbolic_eco.language.reader import Definition, Scope, read_expression, read_statement
from symbolic_eco.language.statements import truth

_HIGHEST_NAMED_DERIVATIVE = 3
_BOUNDED = re.compile(r"\s*bounded\s*(?:\((.*)\))?\s*")


def _derived_name(name: str, arity: int, slot: int) -> str:
    if arity == 1:
        return name + "'"
    stem, _, slots = name.rpartition("_")
    if not (stem and slots.isdigit()):
        stem, slots = name, ""
    return f"{stem}_{''.join(sorted(slots + str(slot + 1)))}"


def differentiate(expr: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The derivative, with the chain rule carried through unspecified functions."""
    calls = [call for call in expr.atoms(AppliedUndef) if call.has(variable)]
    if not calls:
        return expr.diff(variable)
    hidden = {call: sp.Dummy() for call in calls}
    plain = expr.xreplace(hidden)
    total = plain.diff(variable)
    for call, stand_in in hidden.items():
        for slot, argument in enumerate(call.args):
            slope = sp.Function(_derived_name(call.name, len(call.args), slot))(*call.args)
            total += plain.diff(stand_in) * slope * differentiate(argument, variable)
    return total.xreplace({stand_in: call for call, stand_in in hidden.items()})


@dataclass(frozen=True)
class Unspecified:
    """A smooth function of which only `texts` are known.

    Each is a statement that holds for all non-negative arguments at which it is defined, or
    `bounded`, or `bounded(expression)`.
    """

    heading: str
    texts: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return Definition.of(self.heading, "").name

    @property
    def arguments(self) -> tuple[sp.Symbol, ...]:
        # Dummies, since a parameter may have the same name; with one index, so that they last.
        names = Definition.of(self.heading, "").arguments
        return tuple(sp.Dummy(name, dummy_index=0) for name in names)

    def derivatives(self) -> dict[str, tuple[int, ...]]:
        """The name of the function and of each derivative, with the slots differentiated."""
        found, arity = {}, len(self.arguments)
        for order in range(_HIGHEST_NAMED_DERIVATIVE + 1):
            for slots in combinations_with_replacement(range(arity), order):
                name = self.name
                for slot in slots:
                    name = _derived_name(name, arity, slot)
                found[name] = slots
        return found

    def properties(self, scope: Scope) -> tuple[list[Formula], list[sp.Expr]]:
        """The statements about the function, and the expressions that are bounded."""
        local = replace(scope, names={**scope.names, **{a.name: a for a in self.arguments}})
        statements, bounded = [], []
        for text in self.texts:
            if match := _BOUNDED.fullmatch(text):
                bounded.append(read_expression(match[1] or self.heading, local))
            else:
                statements.append(negate(truth(read_statement(text, local), False)))
        return statements, bounded


def declared_functions(
    stated: Mapping[str, Iterable[str]], rates: Iterable[object]
) -> dict[str, Unspecified]:
    """The functions with stated properties, and any others that sympy rates use."""
    found = {}
    for heading, texts in stated.items():
        heading = str(heading)
        function = Unspecified(heading, (texts,) if isinstance(texts, str) else tuple(texts))
        if not function.arguments:
            raise InputError(f"functions: write '{heading}(x)', with its arguments")
        found[function.name] = function
    for rate in rates:
        for call in rate.atoms(AppliedUndef) if isinstance(rate, sp.Expr) else ():
            arguments = ", ".join(f"x{k + 1}" for k in range(len(call.args)))
            function = found.setdefault(call.name, Unspecified(f"{call.name}({arguments})"))
            if len(function.arguments) != len(call.args):
                raise InputError(f"{call} does not have the arguments of {function.heading}")
    return found


def callables(
    functions: Mapping[str, Unspecified],
) -> dict[str, Callable[..., tuple[sp.Expr, Formula]]]:
    """The functions and their derivatives, as a `Scope` takes them."""

    def caller(name: str, arity: int) -> Callable[..., tuple[sp.Expr, Formula]]:
        def call(*args: object) -> tuple[sp.Expr, Formula]:
            if len(args) != arity or not all(isinstance(arg, sp.Expr) for arg in args):
                raise InputError(f"it takes {arity} expression(s)")
            return sp.Function(name)(*args), TRUE

        return call

    return {
        name: caller(name, len(function.arguments))
        for function in functions.values()
        for name in function.derivatives()
    }
