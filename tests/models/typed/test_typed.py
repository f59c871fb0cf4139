import ast
import math
import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

import models
from app.shell.typeset import typeset
from models import (
    Beddington,
    EquationError,
    HostParasitoid,
    InputError,
    Landscape,
    TwoPatch,
    basins,
    continuation,
    equilibria,
    lyapunov,
    trajectory,
    typed_map,
)
from models.maps import CATALOGUE
from models.typed.expressions import UNARY
from models.typed.typed_map import as_text
from tests.browser.harness import ROOT
from tests.models.core.test_contract import states_of, variants

EXAMPLE = "N' = N exp(r (1 - N/K) - a P)\nP' = c N (1 - exp(-a P))\nr = 2 in [0, 4]"


@pytest.mark.parametrize(
    "model", [m for kind in CATALOGUE.values() for m in variants(kind)], ids=repr
)
def test_a_typed_built_in_map_takes_the_same_steps(model):
    states = states_of(model, 300)
    states[::3, -1] *= 1e-30  # where 1 - exp(-x) would be exactly 0
    np.testing.assert_allclose(
        typed_map(as_text(model)).step(states), model.step(states), rtol=1e-12
    )


@pytest.mark.parametrize(
    ("model", "name", "span"),
    [
        (Beddington(), "epsilon", (-1, 1)),
        (HostParasitoid("ricker"), "b", (0.8, 2)),
        (models.Logistic(), "r", (0.5, 3.56)),
    ],
)
def test_and_has_the_same_bifurcations(model, name, span):
    ours, theirs = (continuation(m, name, span).points for m in (typed_map(as_text(model)), model))
    assert theirs and [p.kind for p in ours] == [p.kind for p in theirs]
    assert [p.value for p in ours] == approx([p.value for p in theirs], abs=1e-7)


def test_it_is_a_full_map():
    model, same = typed_map(EXAMPLE, a=3), Beddington()
    assert (model.r, model.K, model.a) == (2, 1, 3) and model.axes()["r"].slider == (0, 4)
    assert equilibria(model)[-1].state == approx(equilibria(same)[-1].state)
    for build in (
        lambda m: trajectory(m, (1, 1), 20, {"r": np.linspace(1, 2, 20)}).states,
        lambda m: trajectory(TwoPatch(m, 0.1).replace(r=1.5), (1, 1, 0.5, 0.2), 20).states,
        lambda m: Landscape(m, 8).run(5, 5).hosts,
    ):
        np.testing.assert_allclose(build(model), build(same), rtol=1e-9)
    tied = model.tied(a=("r", 2))
    for twin in (pickle.loads(pickle.dumps(tied)), eval(repr(tied), vars(models))):
        assert twin.identity == tied.identity
    with pytest.raises(InputError, match="from 0 to 4"):
        model.r = 5


def test_four_variables_have_exponents_and_basins_on_any_pair():
    model = typed_map("w' = w/2 + 1; x' = 4 x (1 - x); y' = y/4 + 1; z' = 2.5 z^2 / (1 + z^2)")
    assert lyapunov(model, (1, 0.3, 1, 2)).exponents == approx(
        np.log([2, 0.5, 0.4, 0.25]), abs=0.01
    )
    calm = typed_map("w' = w/2 + 1; y' = y/4 + 1; z' = 2.5 z^2 / (1 + z^2)")
    found = basins(calm, ((0, 2), (0, 1)), 20, pair=("z", "w"))
    assert sorted(a.fraction for a in found.attractors) == [0.25, 0.75]


@pytest.mark.parametrize(
    "text",
    [
        "N' = r N exp(-a N^2)",
        "N[t+1] = r*N[t]*exp(-a*N[t]**2)  # a comment",
        "N(t+1) = r N(t) e^(−a N(t)²)",
        "\ufeffN_{t+1} = r·N_t·e^{-a N_t^2}\r\n",
        "x(n + 1) = α x(n) / exp(β x x)",
        "N′ = r N f\nf = exp(g)\ng = -a pow(N, 2)\nN(0) = 0.1\nr ∈ [0, 2]; a = 4/2^2",
        "N' <- max(0, min(r N, 1e3, 9)) exp(-N^2)",
    ],
)
def test_the_ways_that_people_write(text):
    assert typed_map(text).step([0.7]) == approx([0.7 * math.exp(-0.49)], rel=1e-14)


@pytest.mark.parametrize("name", UNARY)
def test_each_function(name):
    expected = {"abs": abs}.get(name) or getattr(math, name)
    assert typed_map(f"x' = {name}(x)").step([[0.3], [2.5]])[:, 0] == approx(
        [expected(0.3), expected(2.5)], rel=1e-14
    )


@pytest.mark.parametrize(
    "right", ["1 - exp(-x)", "-(e^(-x) - 1)", "-exp(-x) + 1", "1 - (1 + x/3)^-3", "ln(1 + x)"]
)
def test_small_differences_from_one_keep_their_digits(right):
    assert typed_map(f"x' = {right}").step([1e-40])[0] / 1e-40 == approx(1, rel=1e-14)


@pytest.mark.parametrize(
    ("text", "line", "column", "says"),
    [
        ("N' = N exp(-aP)\nP' = N", 1, 13, "Did you mean a P?"),
        ("N' = rN", 1, 6, "Did you mean r N?"),
        ("N' = N epx(N)", 1, 8, "Did you mean exp?"),
        ("N' = N\nP' = (1 - P", 2, 6, "never closed"),
        ("N' = lambda N", 1, 6, "Try lam"),
        ("N' = step N", 1, 6, "Try step_1"),
        ("N' = 0,5 N", 1, 7, "with a point"),
        ("N' = N/2K", 1, 9, "above or below"),
        ("N' = N e^-a N", 1, 13, "part of the exponent"),
        ("N' = e N e^(-N)", 1, 6, "2.718"),
        ("N' = N[t-1]", 1, 6, "For a delay"),
        ("N' = N\nP' = N'", 2, 6, "helper"),
        ("N' = f(N)\nf = 2 N", 1, 6, "a product?"),
        ("N' = N/k\nK = 2", 1, 8, "Did you mean K?"),
        ("N' = f\nf = g\ng = f", 2, 5, "through itself"),
        ("N' = r N\nr = 5 in [0, 4]", 2, 7, "outside"),
        ("N' = N\nN = 3", 2, 1, "N(0)"),
        ("dN/dt = r N", 1, 1, "not differential"),
        ("N' = N sin(t)", 1, 12, "time"),
        ("N' = __import__('os')", 1, 6, "Start a name with a letter"),
        ("N' = <b>N</b>", 1, 6, "no meaning"),
        ("", 1, 1, "No line"),
        ("x' = " + "x+" * 1000 + "x", 1, 1, "2000 is the most"),
        ("x' = " + "(" * 30 + "x" + ")" * 30, 1, 26, "20 deep"),
        ("a'=a;b'=b;c'=c;d'=d;f'=f", 1, 21, "4 variables"),
        ("x' = " + "+".join(f"k{n}" for n in range(10, 31)), 1, 86, "20 parameters"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_a_mistake_is_pointed_at(text, line, column, says):
    with pytest.raises(EquationError, match=re.escape(says)) as caught:
        typed_map(text)
    assert (caught.value.line, caught.value.column) == (line, column)


def test_a_name_that_only_looks_like_two_is_kept():
    text = "N' = a N alpha rate Nmax aN R0 r_max\naN = 2"
    assert set(typed_map(text).fields()) == {"a", "alpha", "rate", "Nmax", "aN", "R0", "r_max"}


TREES = st.recursive(
    st.sampled_from([("x", 0.7), ("k", 1.0), ("1", 1.0), ("2", 2.0), ("0.25", 0.25)]),
    lambda inner: st.builds(
        lambda a, b, k: [
            (f"({a[0]} + {b[0]})", a[1] + b[1]),
            (f"({a[0]} - {b[0]})", a[1] - b[1]),
            (f"({a[0]} ({b[0]}))", a[1] * b[1]),
            (f"({a[0]} / (1 + {b[0]}^2))", a[1] / (1 + b[1] ** 2)),
            (f"(-{a[0]}^2)", -(a[1] ** 2)),
            (f"((1 + {a[0]})^3)", (1 + a[1]) ** 3),
            (f"exp(-abs({a[0]}))", math.exp(-abs(a[1]))),
            (f"min({a[0]}, {b[0]})", min(a[1], b[1])),
        ][k],
        inner, inner, st.integers(0, 7),
    ),
    max_leaves=10,
)  # fmt: skip


@given(TREES)
def test_any_expression_has_its_arithmetic_value_and_typesets(tree):
    model = typed_map(f"x' = {tree[0]}")
    assert model.step([0.7])[0] == approx(tree[1], rel=1e-11, abs=1e-12)
    assert typeset(model.equations[0]).startswith("<svg")


PIECES = [
    *"xyaef01.'=()[]{}+-*/^,;#_ \n²α\\$<",
    "exp",
    "min",
    " in ",
    "t+1",
    "1e9",
    "x' = ",
    "(0)",
    "[0, 1]",
]


@given(st.lists(st.sampled_from(PIECES) | st.characters(), max_size=14), st.booleans())
def test_any_text_gives_a_map_or_an_equation_error(pieces, headed):
    try:
        model = typed_map("x' = " * headed + "".join(pieces))
    except EquationError as error:
        assert error.line >= 1 and error.column >= 1 and error.problem
    else:
        assert model.step(model.start).shape == model.start.shape


def test_the_product_never_executes_text():
    for path in [*(ROOT / "models").rglob("*.py"), *(ROOT / "app").rglob("*.py")]:
        names = {
            n.id for n in ast.walk(ast.parse(path.read_text("utf-8"))) if isinstance(n, ast.Name)
        }
        assert not names & {"eval", "exec", "compile", "sympify"}, path
