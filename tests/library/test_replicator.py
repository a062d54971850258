import numpy as np
import pytest
import sympy as sp
from support import same

import symbolic_eco as eco

PREY = eco.Model(
    {"x": "x*(r*(1 - c*e) - x - (1 - e)*y)", "y": "y*((1 - e)*x - m)"},
    assume=["e < 9/10", "c < 1"],
    values={"r": 1, "c": 0.3, "m": 0.2, "e": 0.4},
    initial={"x": 1, "y": 1},
    claims=[eco.Claim("saddle(0, 0)")],
)


def test_one_trait_climbs_the_first_states_growth_rate():
    model = eco.with_replicator(PREY, "e", speed="V", values={"V": 2})
    assert [x.name for x in model.states] == ["x", "y", "e"]
    assert model.rates[:2] == PREY.rates and same(model.rates[2], "V*e*(1 - e)*(y - c*r)")
    assert {p.name for p in model.values} == {"r", "c", "m", "V"} and not model.claims
    assert model.initial[model.symbol("e")] == sp.Rational(2, 5)
    assert model.assume == model.condition("c < 1")
    assert model.domain == model.condition("e < 9/10 and e <= 1")


@pytest.mark.parametrize(
    ("fitness", "slope"), [("y", "-x"), ("b*e - e^2", "b - 2*e"), (sp.Symbol("x"), "y - c*r")]
)
def test_another_fitness(fitness, slope):
    assert same(eco.with_replicator(PREY, ["e"], fitness).rates[2], f"e*(1 - e)*({slope})")


def test_constant_payoffs_give_the_known_solution():
    """Shares grow as exp(payoff * t), normalised; the unused share has the payoff zero."""
    model = eco.with_replicator(
        eco.Model({"x": "-x"}, initial={"x": 1}),
        ["a", "b", "c"],
        "a + 2*b - c",
        0.5,
        values={"a": 0.3, "b": 0.1, "c": 0.4},
    )
    run = eco.simulate(model, until=3)
    weights = np.array([0.3, 0.1, 0.4, 0.2]) * np.exp(1.5 * np.array([1, 2, -1, 0]))
    assert [run.states[e][-1] for e in "abc"] == pytest.approx(weights[:3] / weights.sum())
    assert eco.verify(model, "invariant(a >= 0 and b >= 0 and c >= 0 and a + b + c <= 1)")


def test_the_callers_symbols_are_kept():
    x, e = sp.symbols("x e", positive=True)
    model = eco.with_replicator(eco.Model({x: x * (e - x)}), "e", sp.Symbol("e") ** 2)
    assert model.states == (x, e) and not model.parameters


def test_an_unspecified_cost_is_differentiated():
    model = eco.Model({"x": "x*(e - C(e) - x)"}, functions={"C(u)": ["C'(u) > 0"]})
    assert eco.verify(eco.with_replicator(model, "e"), "rate(e) == e*(1 - e)*(1 - C'(e))")


@pytest.mark.parametrize(
    ("arguments", "place"),
    [
        (([],), "traits"),
        ((["e", "e"],), "traits"),
        (("x",), "traits"),
        (("ee",), "traits"),
        ((3,), "traits"),
        (("m",), "fitness"),
        (("e", "epx(e)"), "fitness"),
        (("e", None, 0), "speed"),
        (("e", None, -1), "speed"),
    ],
)
def test_bad_input(arguments, place):
    with pytest.raises(eco.InputError, match=place):
        eco.with_replicator(PREY, *arguments)
