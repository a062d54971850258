"""Formulas with roots and transcendental terms, as polynomial formulas in more variables.

A rational power is described exactly. Of `exp`, `log`, `tanh` and real powers only some true
facts are kept, so the new formula has every solution of the old one, and perhaps more.
"""

from __future__ import annotations

from itertools import combinations

import sympy as sp

from symbolic_eco.algebra.constants import enclose
from symbolic_eco.algebra.formula import (
    TRUE,
    And,
    Atom,
    Exists,
    ForAll,
    Formula,
    Or,
    all_of,
    any_of,
    atoms,
    compare,
    defined,
    exists,
    map_atoms,
    negate,
)
from symbolic_eco.algebra.numbers import midpoint
from symbolic_eco.algebra.polynomials import from_rational
from symbolic_eco.algebra.ring import Ring, generators_of

_MAX_ROOT_ORDER = 12


def kernels_of(formula: Formula) -> list[sp.Expr]:
    sides = (side for atom in atoms(formula) for side in (atom.left, atom.right))
    return [g for g in generators_of(sides) if not g.is_Symbol]


def is_exact(kernel: sp.Expr) -> bool:
    """Whether the facts about `kernel` determine it."""
    if kernel.is_Pow and kernel.exp.is_Rational and kernel.exp.q <= _MAX_ROOT_ORDER:
        return all(g.is_Symbol or is_exact(g) for g in generators_of([kernel.base]))
    return isinstance(kernel, sp.CRootOf)


def polynomial_form(formula: Formula) -> Formula:
    """A formula without kernels that is true wherever `formula` is; its new variables are free."""
    formula = _inside_quantifiers(formula)
    return _replace_kernels(formula, None)[0]


def _inside_quantifiers(formula: Formula) -> Formula:
    """Kernels of bound variables become bound variables themselves."""
    if isinstance(formula, Atom):
        return formula
    if isinstance(formula, And | Or):
        join = all_of if isinstance(formula, And) else any_of
        return join(map(_inside_quantifiers, formula.parts))
    if isinstance(formula, ForAll) and all(map(is_exact, kernels_of(formula))):
        return negate(_inside_quantifiers(negate(formula)))
    # Under "for all" too, a relaxed kernel is chosen freely: that only adds solutions.
    body, names = _replace_kernels(_inside_quantifiers(formula.body), set(formula.names))
    kind = Exists if isinstance(formula, Exists) else ForAll
    return kind(formula.names, exists(names, body))


def _replace_kernels(formula: Formula, of: set[sp.Symbol] | None) -> tuple[Formula, list[sp.Dummy]]:
    stand_ins: dict[sp.Expr, sp.Dummy] = {}
    while kernels := [k for k in kernels_of(formula) if of is None or k.free_symbols & of]:
        new = [kernel for kernel in kernels if kernel not in stand_ins]
        stand_ins.update({kernel: sp.Dummy("w") for kernel in new})
        old = Ring.of(side for atom in atoms(formula) for side in (atom.left, atom.right))
        renamed = Ring([stand_ins.get(g, g) for g in old.generators])

        def rewrite(atom: Atom, old: Ring = old, renamed: Ring = renamed) -> Formula:
            if all(g.is_Symbol for g in generators_of([atom.left, atom.right])):
                return atom
            value = old.fraction(atom.difference)
            return compare(renamed.expanded(value.top) / renamed.expanded(value.bottom), atom.op)

        facts = [_facts(kernel, stand_ins[kernel]) for kernel in new]
        facts += [_order(a, b, stand_ins) for a, b in combinations(new, 2)]
        formula = all_of([map_atoms(formula, rewrite), *facts])
    return formula, list(stand_ins.values())


def _same_sign(left: sp.Expr, right: sp.Expr) -> Formula:
    return any_of(all_of([compare(left, op), compare(right, op)]) for op in ("<", "==", ">"))


def _facts(kernel: sp.Expr, w: sp.Symbol) -> Formula:
    """What is true of `w = kernel`, wherever the kernel is defined."""
    if isinstance(kernel, sp.CRootOf):
        equation = compare(kernel.poly.as_expr().xreplace({kernel.poly.gen: w}), "==")
        return all_of([equation, _enclosure(kernel, w)])
    if kernel.is_Pow and kernel.exp.is_Rational and kernel.exp.q <= _MAX_ROOT_ORDER:
        power = compare(w**kernel.exp.q, "==", kernel.base**kernel.exp.p)
        facts = all_of([compare(w, ">="), power])
    elif kernel.is_number:
        return _enclosure(kernel, w)
    else:
        facts = _bounds(kernel, w)
    return any_of([negate(defined(kernel)), facts])


def _enclosure(constant: sp.Expr, w: sp.Symbol) -> Formula:
    ball = enclose(constant, {}, 64)
    if not ball.is_finite():
        return TRUE
    middle, radius = (from_rational(midpoint(part)) for part in (ball, ball.rad()))
    return all_of([compare(w, ">=", middle - radius), compare(w, "<=", middle + radius)])


def _bounds(kernel: sp.Expr, w: sp.Symbol) -> Formula:
    t = kernel.args[0]

    def off(point: int, value: int, *facts: Formula) -> Formula:
        at_point = all_of([compare(t, "==", point), compare(w, "==", value)])
        return any_of([at_point, all_of([compare(t, "!=", point), *facts])])

    if isinstance(kernel, sp.exp):
        # The tangent at 0 lies below exp(t), and below exp(-t).
        tangents = compare(w, ">", 1 + t), compare(w * (1 - t), "<", 1)
        return all_of([compare(w, ">"), off(0, 1, *tangents)])
    if isinstance(kernel, sp.log):
        return off(1, 0, compare(w, "<", t - 1), compare(w * t, ">", t - 1))
    if isinstance(kernel, sp.tanh):
        # Concave for t > 0: the chord from 0 is below the first slope and above the last.
        chord = compare(t * w, "<", t * t), compare(t * w, ">", t * t * (1 - w * w))
        return all_of([compare(w, "<", 1), compare(w, ">", -1), off(0, 0, *chord)])
    if isinstance(kernel, sp.sin | sp.cos):
        return all_of([compare(w, "<=", 1), compare(w, ">=", -1)])
    if isinstance(kernel, sp.cosh):
        return off(0, 1, compare(w, ">", 1))
    if isinstance(kernel, sp.sinh | sp.atan):
        return _same_sign(w, t)
    if kernel.is_Pow:
        return all_of([_same_sign(w, t), _same_sign(w - 1, (t - 1) * kernel.exp)])
    return TRUE


def _order(left: sp.Expr, right: sp.Expr, stand_ins: dict[sp.Expr, sp.Dummy]) -> Formula:
    """Two values of one function: equal arguments give equal values, and some rise."""
    if left.func != right.func or not left.is_Function:
        return TRUE
    gap = stand_ins[left] - stand_ins[right]
    if isinstance(left, sp.exp | sp.log | sp.tanh | sp.sinh | sp.atan):
        fact = _same_sign(gap, left.args[0] - right.args[0])
    else:
        apart = (compare(a, "!=", b) for a, b in zip(left.args, right.args, strict=True))
        fact = any_of([*apart, compare(gap, "==")])
    return any_of([negate(all_of([defined(left), defined(right)])), fact])
