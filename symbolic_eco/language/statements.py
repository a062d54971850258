"""Statements as the user wrote them, and the formulas that say when they are true or false.

A comparison or predicate with an undefined expression is neither true nor false, and the
connectives follow Kleene's logic: `x != 0 implies 1/x^2 > 0` is true at zero.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import sympy as sp

from symbolic_eco.algebra.formula import (
    Formula,
    all_of,
    any_of,
    compare,
    exists,
    for_all,
    negate,
)
from symbolic_eco.errors import InputError


@dataclass(frozen=True)
class Comparison:
    left: sp.Expr
    op: str
    right: sp.Expr
    defined: Formula


@dataclass(frozen=True)
class Predicate:
    """Each argument is an expression, a tuple of them, or a statement."""

    name: str
    args: tuple[Any, ...]
    defined: Formula


@dataclass(frozen=True)
class Connective:
    op: str  # and, or, not, implies, iff
    parts: tuple[Statement, ...]


@dataclass(frozen=True)
class Existential:
    names: tuple[sp.Symbol, ...]
    ranges: Formula
    body: Statement


Statement = Comparison | Predicate | Connective | Existential
Leaf = Comparison | Predicate
Meaning = Callable[[Leaf, bool], Formula]


def leaves(statement: Statement) -> Iterator[Leaf]:
    if isinstance(statement, Connective):
        for part in statement.parts:
            yield from leaves(part)
    elif isinstance(statement, Existential):
        yield from leaves(statement.body)
    else:
        yield statement


def conjoined(statement: Statement) -> Iterator[Statement]:
    """The parts that `and` joins."""
    if isinstance(statement, Connective) and statement.op == "and":
        for part in statement.parts:
            yield from conjoined(part)
    else:
        yield statement


def arithmetic_meaning(leaf: Leaf, value: bool) -> Formula:
    if isinstance(leaf, Predicate):
        raise InputError(f"'{leaf.name}' cannot be used here: only comparisons can")
    atom = compare(leaf.left, leaf.op, leaf.right)
    return all_of([leaf.defined, atom if value else negate(atom)])


def truth(
    statement: Statement, value: bool = True, meaning: Meaning = arithmetic_meaning
) -> Formula:
    """Where `statement` has the truth value `value`, given the same for its leaves."""
    if isinstance(statement, Comparison | Predicate):
        return meaning(statement, value)
    if isinstance(statement, Existential):
        body = truth(statement.body, value, meaning)
        if value:
            return exists(statement.names, all_of([statement.ranges, body]))
        return for_all(statement.names, any_of([negate(statement.ranges), body]))

    def part(i: int, wanted: bool) -> Formula:
        return truth(statement.parts[i], wanted, meaning)

    if statement.op == "not":
        return part(0, not value)
    if statement.op == "implies":
        return (any_of if value else all_of)([part(0, not value), part(1, value)])
    if statement.op == "iff":
        return any_of(all_of([part(0, first), part(1, first == value)]) for first in (True, False))
    join = all_of if (statement.op == "and") == value else any_of
    return join(part(i, value) for i in range(len(statement.parts)))
