import pytest
import sympy as sp

import symbolic_eco as eco

DEFENCES = {
    "constitutive": ("delta", "(1 - N)*u - C"),
    "induced": ("delta*y", "N*u^3 - N*u^2 + C*u - C^2"),
    "group": ("delta*x", "N*u^2 - u + C"),
    "encounter": ("delta*x*y", "N*u^4 - N*u^3 + C*u - C^2"),
    "refuge": ("delta/x", "u - C - N"),
    "risk": ("delta*y/x", "N*u^2 + (C - N)*u - C^2"),
}
CLASSICS = ("competition", "rosenzweig-macarthur", "bazykin", "budworm", "hastings-powell", "seirs")


@pytest.mark.parametrize("key", DEFENCES)
def test_each_defence_is_system_two_and_has_its_polynomial(key):
    immunity, polynomial = DEFENCES[key]
    study, built = eco.load(f"defence-{key}"), eco.defended_prey(immunity)
    u, v, B, C, N = map(study.symbol, "uvBCN")
    scaled = {"x": u, "y": v, "r": 1, "K": 1, "q": 1, "p": B, "c": B * C, "delta": N}
    for own, rate in zip(study.rates, built.rates, strict=True):
        assert sp.cancel(own - rate.subs({built.symbol(k): e for k, e in scaled.items()})) == 0
    expected = eco.Model({"u": polynomial}).rates[0]
    assert sp.cancel(study.rates[1].subs(v, u * (1 - u) / C) / expected).as_numer_denom()[
        1
    ].free_symbols <= {C}


@pytest.mark.parametrize("name", [*(f"defence-{key}" for key in DEFENCES), *CLASSICS])
def test_every_claim_of_a_study_is_proved(name):
    found = eco.verify(name, budget=300).to_json()["claims"]
    assert {claim["name"] for claim in found if claim["verdict"] != "proved"} == set()
    model = eco.load(name)
    assert set(model.values) == set(model.parameters) and set(model.initial) == set(model.states)


def test_a_built_model_says_where_the_immunity_leaves_its_range():
    def verdicts(immunity):
        return [c["verdict"] for c in eco.verify(eco.defended_prey(immunity)).to_json()["claims"]]

    assert verdicts("delta*y/(1 + delta*y)") == ["proved", "proved"]
    assert verdicts("delta*x") == ["proved", "refuted"]


def test_the_callers_symbols_are_kept():
    x, delta = sp.symbols("x delta", positive=True)
    model = eco.defended_prey(delta * x)
    assert model.states[0] == x and delta in model.parameters


def test_food_chain():
    chain = eco.food_chain(3, ["delta*y", "s*x"], mortality=True)
    expected = eco.Model(
        {
            "n1": "(r - b1*n1)*n1 - a2*n1*(1 - delta*n2)*n2",
            "n2": "(e2*a2*n1*(1 - delta*n2) - c2 - b2*n2)*n2 - a3*n2*(1 - s*n2)*n3",
            "n3": "(e3*a3*n2*(1 - s*n2) - c3 - b3*n3)*n3",
        }
    )
    assert [sp.expand(a - b) for a, b in zip(chain.rates, expected.rates, strict=True)] == [0] * 3
    assert len(eco.food_chain(8).states) == 8


@pytest.mark.parametrize("arguments", [(1,), (2.5,), (3, ["x"]), (3, "epx(x)")])
def test_bad_chains(arguments):
    with pytest.raises(eco.InputError):
        eco.food_chain(*arguments)
