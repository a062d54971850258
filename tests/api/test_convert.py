import json

import pytest
import sympy as sp

import symbolic_eco as eco
from symbolic_eco.cli import main
from symbolic_eco.cli.options import assignments

SIRS = "S'=w*R-b*S*I\nI'=b*S*I-g*I\nR'=g*I-w*R\npar b=2,g=1,w=.5\ninit S=.9,I=.1\n"


@pytest.fixture
def sirs(tmp_path):
    (tmp_path / "sirs.ode").write_text(SIRS)
    return tmp_path / "sirs.ode"


def test_standard_output_is_the_file_and_the_laws_go_beside_it(sirs, tmp_path, capsys):
    assert main(["convert", str(sirs), "--set", "b=−3"]) == 0
    out, err = capsys.readouterr()
    (tmp_path / "copy.toml").write_text(out)
    copy = eco.load(tmp_path / "copy.toml")
    assert copy.equations == eco.load(sirs).equations
    assert copy.values[sp.Symbol("b")] == -3
    assert "--reduce" in err


def test_json_reports_the_laws(sirs, capsys):
    assert main(["convert", str(sirs), "--json"]) == 0
    (law,) = json.loads(capsys.readouterr().out)["conservation_laws"]
    assert set(law.split(" + ")) == {"S", "I", "R"}


def test_the_reduced_study_has_the_textbook_equilibria(sirs, tmp_path):
    path = eco.convert(sirs, reduce=True, out=tmp_path / "new").path
    assert path == tmp_path / "new" / "sirs.toml"
    found = eco.equilibria(path).to_json()["equilibria"]
    points = sorted((e["point"]["S"], e["point"]["I"]) for e in found)
    assert points == [pytest.approx((1 / 2, 1 / 6)), (1, 0)]


def test_a_value_can_bring_a_law_about(tmp_path):
    model = eco.Model({"x": "p + y - x", "y": "x - y"})
    assert eco.convert(model).laws == ()
    smaller = eco.load(eco.convert(model, {"p": 0}, reduce=True, out=tmp_path).path)
    assert smaller.equations == eco.Model({"x": "total - 2*x"}).equations


def test_a_file_with_other_content_is_replaced_only_on_request(sirs, tmp_path):
    with pytest.raises(eco.InputError, match="there already"):
        eco.convert(sirs, to="ode", out=tmp_path)
    assert sirs.read_text() == SIRS
    for _ in range(2):
        eco.convert(sirs, out=tmp_path)
    eco.convert(sirs, {"b": 5}, out=tmp_path / "sirs.toml", overwrite=True)
    assert eco.load(tmp_path / "sirs.toml").values[sp.Symbol("b")] == 5
    assert sorted(path.name for path in tmp_path.iterdir()) == ["sirs.ode", "sirs.toml"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"to": "smbl"}, "Did you mean 'sbml'"),
        ({"to": "ode", "out": "a.xml"}, "should end in .ode"),
        ({"out": "a.tex"}, "should end in"),
        ({"to": "ode"}, "needs a value for r"),
        ({"values": {"q": 1}}, "'q' does not fit"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(eco.InputError, match=message):
        eco.convert(eco.Model({"x": "r*x"}), **options)


def test_what_another_format_cannot_hold_is_said_or_refused():
    assert "the claims" in eco.convert("induced-defence-scaled", to="ode").notes[0]
    with pytest.raises(eco.InputError, match="unspecified"):
        eco.convert(eco.Model({"x": "G(x)"}, functions={"G(x)": []}), to="ode")


def test_set_values_as_people_type_them():
    typed = ["a\u00a0=\u00a0−1", "“b=2×10⁻³”", "'c=1/2'"]
    assert assignments(typed) == {"a": "-1", "b": "2*10^(-3)", "c": "1/2"}
    with pytest.raises(eco.InputError, match="of its own"):
        assignments(["a=1,b=2"])
