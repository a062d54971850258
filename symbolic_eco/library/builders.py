"""The two families of models in González-Olivares et al. 2017, for any prey immunity."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp

from symbolic_eco.errors import InputError, located
from symbolic_eco.language.reader import Scope
from symbolic_eco.language.text import to_text
from symbolic_eco.model import Claim, Model
from symbolic_eco.model.inputs import exact
from symbolic_eco.model.model import MAX_STATES, Values


def _immunity(value: Any) -> tuple[sp.Expr, dict[str, sp.Symbol]]:
    with located("immunity"):
        share = exact(value, Scope(open=True))
    return share, {symbol.name: symbol for symbol in share.free_symbols}


def _range_claims(shares: Sequence[sp.Expr], states: Sequence[sp.Symbol]) -> list[Claim]:
    """An immunity is a share of the prey. `verify` then says whether it stays one."""
    bounds = " and ".join(f"0 <= {to_text(share)} < 1" for share in dict.fromkeys(shares))
    positive = " and ".join(f"{x} > 0" for x in states)
    at_rest = f"{positive} and equilibrium({', '.join(map(str, states))})"
    return [
        Claim(bounds, at_rest, "0 <= R < 1 at every positive equilibrium"),
        Claim(f"invariant({positive} and {bounds})", name="solutions keep 0 <= R < 1"),
    ]


def defended_prey(
    immunity: Any, *, values: Values | None = None, initial: Values | None = None
) -> Model:
    """System (2) of the paper: prey x and predator y, where a share R(x, y) of the prey is immune.

        x' = r (1 - x/K) x - q x (1 - R) y,    y' = (p x (1 - R) - c) y

    `immunity` is R, as text or in sympy. The equations do not hold R to 0 <= R < 1, so the model
    comes with two claims, by which `verify` proves that or shows where it fails.
    """
    share, own = _immunity(immunity)
    x, y, r, K, q, p, c = (own.get(name, sp.Symbol(name)) for name in "xyrKqpc")
    exposed = x * (1 - share)
    return Model(
        {x: r * (1 - x / K) * x - q * exposed * y, y: (p * exposed - c) * y},
        name=f"Prey with immunity R = {to_text(share)}",
        values=values,
        initial=initial,
        claims=_range_claims([share], [x, y]),
    )


def food_chain(
    levels: int,
    immunity: Any = 0,
    *,
    mortality: bool = False,
    values: Values | None = None,
    initial: Values | None = None,
) -> Model:
    """System (1) of the paper: a chain n1, n2, ... with linear responses to the exposed prey.

        n_i' = (e_i F_i - b_i n_i) n_i - F_(i+1) n_(i+1),    F_i = a_i n_(i-1) (1 - R_(i-1))

    The lowest level lives on a fixed resource, so e_1 F_1 is a constant r. `immunity` is R(x, y),
    with x a level and y its predator, or a list with one for each level but the top. The paper's
    chain has no constant death rate; `mortality` gives each consumer one, c_i.
    """
    if not isinstance(levels, int) or not 2 <= levels <= MAX_STATES:
        raise InputError(f"levels must be a whole number from 2 to {MAX_STATES}, not {levels!r}")
    given = immunity if isinstance(immunity, list | tuple) else [immunity] * (levels - 1)
    if len(given) != levels - 1:
        raise InputError(f"immunity: {levels} levels need {levels - 1} formulas, not {len(given)}")
    parsed = [_immunity(value) for value in given]
    own: Mapping[str, sp.Symbol] = {name: s for _, used in parsed for name, s in used.items()}

    def symbol(name: str) -> sp.Symbol:
        return own.get(name, sp.Symbol(name))

    n = [symbol(f"n{i + 1}") for i in range(levels)]
    shares = [
        share.xreplace({used[name]: n[i + k] for k, name in enumerate("xy") if name in used})
        for i, (share, used) in enumerate(parsed)
    ]
    intake = [symbol(f"a{i + 2}") * n[i] * (1 - share) for i, share in enumerate(shares)]
    rates = {}
    for i, x in enumerate(n):
        gain = (
            symbol(f"e{i + 1}") * intake[i - 1] - int(mortality) * symbol(f"c{i + 1}")
            if i
            else symbol("r")
        )
        loss = intake[i] * n[i + 1] if i + 1 < levels else 0
        rates[x] = (gain - symbol(f"b{i + 1}") * x) * x - loss
    return Model(
        rates,
        name=f"Food chain of {levels} levels",
        values=values,
        initial=initial,
        claims=_range_claims(shares, n) if any(share != 0 for share in shares) else (),
    )
