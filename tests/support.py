"""Shared by the tests. They use sympy's own parser, so as not to lean on ours."""

import re

import sympy as sp


def sym(text):
    names = {name: sp.Symbol(name) for name in re.findall(r"[A-Za-z_]\w*(?![\w(])", text)}
    return sp.sympify(text.replace("^", "**"), locals=names, rational=True)


def same(left, right):
    left, right = (sym(side) if isinstance(side, str) else side for side in (left, right))
    return sp.cancel(sp.together(left - right)) == 0


def proportional(left, right):
    left, right = (sym(side) if isinstance(side, str) else side for side in (left, right))
    ratio = sp.cancel(left / right)
    return ratio.is_number and ratio != 0
