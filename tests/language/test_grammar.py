import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import symbolic_eco as eco
from symbolic_eco.algebra.formula import FALSE, TRUE, defined
from symbolic_eco.formats import read_source
from symbolic_eco.language.reader import Definition, Scope, read_expression
from symbolic_eco.language.text import to_text

x, y, a = sp.symbols("x y a")
SEEDED = settings(max_examples=120, derandomize=True, deadline=None, database=None)


def expressions(names):
    numbers = st.fractions(-9, 9, max_denominator=7).map(sp.Rational)
    symbols = st.sampled_from(sp.symbols(names))
    exponents = st.sampled_from([-2, -1, 2, 3, sp.S.Half, sp.Rational(-2, 3), a, -a, a + 1])

    def grown(parts):
        return st.one_of(
            st.builds(sp.Add, parts, parts),
            st.builds(sp.Mul, parts, parts),
            st.builds(sp.Pow, parts, exponents),
            st.builds(lambda f, u: f(u), st.sampled_from([sp.exp, sp.log, sp.tanh]), parts),
        )

    return st.recursive(symbols | symbols | numbers, grown, max_leaves=8)


def read(text, **definitions):
    known = {h.partition("(")[0]: Definition.of(h, body) for h, body in definitions.items()}
    return read_expression(text, Scope(definitions=known, open=True))


def usable(expr):
    return isinstance(expr, sp.Expr) and defined(expr) != FALSE and not expr.has(sp.Abs, sp.re)


def assert_same(ours, theirs):
    """sympy multiplies a number into a sum in some orders and not in others."""
    point = {s: sp.Rational(3 + i, 7) for i, s in enumerate(sorted(theirs.free_symbols, key=str))}
    assert ours == theirs or complex(ours.subs(point)) == pytest.approx(complex(theirs.subs(point)))


@SEEDED
@given(expressions("x E I lambda β_1"))
def test_what_is_printed_reads_back(expr):
    assume(usable(expr))
    assert_same(read(to_text(expr)), expr)


@SEEDED
@given(expressions("x y"), st.sampled_from(["study", "ode", "sbml", "latex"]))
def test_each_format_gives_back_the_rate(expr, to):
    assume(usable(expr))
    model = eco.Model({x: expr, y: a}, values={a: 1})
    if to == "latex":  # sympy's printer is an independent writer
        text = f"% symbols: a, x, y\n\\dot x = {sp.latex(expr)} \\\\ \\dot y = a"
    else:
        text = eco.convert(model, to=to).text
    again = read_source(text, {"ode": "xppaut"}.get(to, to)).model
    assert_same(again.rates[0], expr)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("−x² · y⁻¹ ÷ 2", -(x**2) / (2 * y)),
        ("1.5·10⁻³ x", 3 * x / 2000),
        ("2√(x)", 2 * sp.sqrt(x)),
        ("x₁ − x", sp.Symbol("x₁") - x),
        ("2^3^2 - -x^2", 512 + x**2),
        ("1e1000/1e999 + 2^1000/2^999", 12),
    ],
)
def test_spellings(text, expected):
    assert read(text) == expected


@pytest.mark.parametrize("typed", ["G''(x)", "G″(x)", "G’’(x)", "G′′ (x)"])
def test_a_name_may_end_in_primes(typed):
    scope = Scope({"x": x}, functions={"G''": lambda u: (u**2, TRUE)})
    assert read_expression(typed, scope) == x**2


@pytest.mark.parametrize("text", ["G'(x)", "a' + x", "1½", "0·5"])
def test_what_an_open_scope_does_not_take_for_a_name(text):
    with pytest.raises(eco.InputError, match=r"not known|no meaning"):
        read(text)


@pytest.mark.parametrize(
    ("text", "definitions", "limit"),
    [
        ("9^9^9^9", {}, "power is too large"),
        ("exp(9^9*log(9))", {}, "power is too large"),
        ("2^(9^9*sqrt(2))", {}, "power is too large"),
        ("exp(exp(exp(9)))", {}, "1000 digits"),
        ("((x + 1)^100)^100", {}, "degree 200"),
        ("1e999*" * 500 + "1", {}, "1000 digits"),
        ("+".join(f"1/(1e999 + {k})" for k in range(50)), {}, "1000 digits"),
        ("tanh(" * 40 + "x" + ")" * 40, {}, "functions may be nested"),
        ("(" * 50_000 + "x", {}, "nested 50"),
        ("-" * 5000 + "x", {}, "nested 120"),
        ("x+" * 60_000, {}, "100,000 characters"),
        ("d0", {"d0": "d1", "d1": "d0"}, "circular"),
        ("d40", {f"d{k + 1}": f"d{k}^d{k}" for k in range(40)}, "nested 5"),
        ("d40", {f"d{k + 1}": f"d{k} + x/d{k}" for k in range(40)}, "degree|parts"),
        ("d99", {f"d{k + 1}": f"d{k} + 1" for k in range(99)}, "nested"),
        (
            "f30(x)",
            {"f0(u)": "u+1"} | {f"f{k + 1}(u)": f"f{k}(f{k}(u))" for k in range(30)},
            "nested",
        ),
    ],
    ids=lambda value: value[:16] if isinstance(value, str) else "",
)
def test_limits(text, definitions, limit):
    with pytest.raises(eco.InputError, match=limit):
        read(text, **definitions)


@pytest.mark.parametrize("text", ["1/(1/0)", "atan(1/0)", "2^(0/0)", "0*log(0)"])
def test_an_undefined_part_makes_the_rate_undefined(text):
    with pytest.raises(eco.InputError, match="not a finite real number"):
        eco.Model({"x": text})


def test_the_rates_of_a_file_share_the_limit_on_parts():
    doubling = "\n".join(f"d{k + 1}=d{k}+d{k}" for k in range(14))
    with pytest.raises(eco.InputError, match="the model has more than 100,000 parts"):
        read_source(f"x[1..9]'=d14\nd0=x1\n{doubling}", "xppaut")
