"""The reader alone: trees are evaluated here, and compared with plain Python."""

import math
import operator
import re
import time
from math import exp

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from app.shell.typeset import typeset
from models import trajectory, typed_map
from models.core.errors import InputError
from models.typed.editing import with_ranges
from models.typed.latex import equations_of
from models.typed.system import parse
from models.typed.tokens import EquationError

KINDS = {
    **{"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    **{"==": operator.eq, "!=": operator.ne, "not": operator.not_, "mod": operator.mod},
    **{"and": lambda *a: all(a), "or": lambda *a: any(a), "if": lambda c, a, b: a if c else b},
    **{"negative": operator.neg, "abs": abs, "min": min, "max": max, "round": round},
    "sign": lambda x: (x > 0) - (x < 0),
}
STEPS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
r, a, c, K = 2.3, 0.6, 1.7, 3.1
VALUES = {"r": r, "a": a, "c": c, "K": K}
N, P = STATE = 0.7, 0.4


def value(node, known):
    if node.kind in ("number", "name"):
        return known[node.token.text] if node.kind == "name" else float(node.token.text)
    first, *rest = parts = [value(part, known) for part in node.parts]
    if not node.signs:
        return float((KINDS.get(node.kind) or getattr(math, node.kind))(*parts))
    for sign, part in zip(node.signs[1:], rest, strict=True):
        first = STEPS[sign](first, part)
    return first


def step(text, state=STATE):
    """A parameter that has no value and is none of r, a, c and K is a KeyError."""
    system = parse(text)
    known = system.constants | dict(zip(system.rules, state, strict=False))
    for name, each in system.parameters.items():
        known[name] = VALUES[name] if each.value is None else each.value
    for name, node in system.helpers.items():
        known[name] = value(node, known)
    assert all(typeset(line).startswith("<svg") for line in equations_of(system))
    return [value(node, known) for node in system.rules.values()]


def cases(*rows):
    """Each row is a right answer, and then the texts that should give it."""
    pairs = [(text, row[0]) for row in rows for text in row[1:]]
    return pytest.mark.parametrize(
        ("text", "right"),
        pairs,
        ids=lambda each: ascii(sorted(each) if isinstance(each, set) else each)[:50],
    )


@cases(
    (
        [r * N * (1 - N)],
        "N_{t+1} = rN_t(1-N_t)",
        "N_{t+1} = rN_{t}(1-N_{t}).",
        "x_{n+1} = rx_n - rx^2_n",
        "x_{n+1} = qEx_n - rx^{2}_{n}; q = 2.3, E = 1",
        r"\left\{\begin{aligned} N' &= r N (1 - N) \end{aligned}\right.",
        "N_{t+1} = 0 - rN_t(N_{t}-1)",
        "N_t+1 = rN_t(1-N_t)",
        "N_(t+1) = r N_(t) (1 - N_(t))",
        "x_{n+1} = rx_n(1-x_n),",
        "xₙ₊₁ = rxₙ(1 − xₙ)",
        "Nt+1 = rNt(1 − Nt) (2.1)",
        "𝑁𝑡+1 = 𝑟𝑁𝑡(1\u2009‐\u00a0𝑁𝑡)",
        "N_{1,t+1} = rN_{1,t}(1-N_{1t})",
        "N1[t+1] = r N1[t] (1 - N_{1,t})",
        "N_t = r N_{t-1} (1 - N_{t-1})",
        "N[t] <- r*N[t-1]*(1-N[t-1])",
        "N(i) = r.*N(i-1).*(1-N(i-1)); % logistic growth",
        "x(n+2) = r x(n+1) (1 - x(n+1))",
        "N(t+1) = rN(t)(1-N(t))",
        "n[t + 1] == r n[t] (1 - n[t])",
        "n[t_] := r n[t - 1] (1 - n[t - 1])",
        "N_next = r * N * (1 - N)",
        "N' = r N -\n  r N²",
        "N' = r N\n  - r N^2",
        "N' = (r N\n (1 - N)\n)",
        "N' = r*N ...\n *(1 - N)",
        "N' = r N (1 - N)    (3)",
        "N' = r N (1 - N) // logistic",
        r"$$N_{t+1} = r \cdot N_t \times \left( 1 - N_t \right) \tag{1}$$",
        r"\[ N^{\prime} = r\,N\,\bigl(1 - N\bigr), \qquad r = 2.3. \]",
        r"N_{t+1} = \alpha N_t(1-N_t), \quad \text{where } α = 2.3",
        r"N_{t+1} = \lambda N_t(1-N_t); lambda = 2.3",
        r"N_{t+1} = R_{0}N_t(s_\mathrm{J}-\alpha_{12}N_t); R0 = 2.3, s_J = 1, alpha_12 = 1",
        r"N_{t+1} = r_{\max}N_t(1-N_t) where r_{max} = 2.3",
    ),
    (
        [r * N * exp(-a * N**2)],
        "N' = r N exp(-a N^2)",
        "N[t+1] = r*N[t]*np.exp(-a*N[t]**2)  # a comment",
        "N(t+1) = r N(t) e^(−a N(t)²)",
        "\ufeffN_{t+1} = r·N_t·e^{-a N_t^2}\r\n",
        "x(n + 1) = r x(n) / math.exp(a x x)",
        "N′ = r N f\nf = exp(g)\ng = -a pow(N, 2)\nN(0) = 0.1\nr ∈ [0, 3]; a = 2.4/2^2",
        "N' <- max(0, min(r N, 1e3, 9)) exp(-a N^2)",
        "n[t + 1] == r n[t] Exp[-a n[t]^2]",
        "n[t + 1] == r n[t] E^(-a n[t]^2)",
        r"N_{t+1} = rN_t\mathrm{e}^{-aN_t^2}",
        r"N_{t+1} = rN_te^{-aN_t^2}",
        r"N_{t+1} = rN_texp(-aN_t^2)",
        r"N_{t+1} = \dfrac{rN_t}{\exp\left\{aN_t^{2}\right\}}",
        "N' = r.*N./numpy.e.^(a.*np.power(N, 2))",
        "N' = r N (e⁻ᵃ)^(N²)",
    ),
    (
        [r * N * exp(-a * P), c * N * (1 - exp(-a * P))],
        "\\begin{align}\nN_{t+1} &= rN_te^{-aP_t}, \\label{eq:n} \\\\\n"
        "P_{t+1} &= cN_t \\nonumber \\\\ & \\times (1 - e^{-aP_t}).\n\\end{align}",
        r"\begin{cases} N' = r N e^{-a P} \\ P' = c N (1 - e^{-a P}) \end{cases}",
        "f_t = exp(-a P_t)\nN_{t+1} = rN_t f_t\nP_{t+1} = cN_t(1 - f_t)",
        "f[t] <- exp(-a*P[t])\nN[t+1] <- r*N[t]*f[t]\nP[t+1] <- c*N[t]*(1 - f[t])",
        "f[t] <- exp(-a*P[t-1])\nN[t] <- r*N[t-1]*f[t]\nP[t] <- c*N[t-1]*(1 - f[t])",
        "f_t = exp(-aP_t); N_t = rN_{t-1}f_{t-1}; P_t = cN_{t-1}(1 - f_{t-1})",
        "f <- exp(-a*P[t-1]); N[t] <- r*N[t-1]*f; P[t] <- c*N[t-1]*(1 - f)",
        "N' = r N exp(-a P), P' = c (N - N'/r)",
        "N[t] = r N[t-1] exp(-a P[t-1]); P[t] = c (N[t-1] - N[t]/r)",
        "N_new = r N exp(-a P); P_new = c (N - N_new/r)",
    ),
    ([r * P, c * N * P], "N_{t+1} = rP_t; P_{t+1} = cN_tP_t", "Nt+1 = rPt\nPt+1 = cNtPt"),
    ([N / 2], r"N' = \frac12 N", r"N' = \frac N 2", r"N' = \tfrac{N}2"),
    ([N**0.5], "N' = √N", r"N' = \sqrt{N}", r"N' = \sqrt[2]{N}", "N' = Sqrt[N]"),
    ([r * math.log(N)], r"N_{t+1} = r \ln N_t", "N' = r Log[N]", r"N' = r \log_{e}(N)"),
    ([r * abs(N - 1)], "N' = r|N - 1|", r"N' = r\left|1 - |N|\right|", "N' = r (N-1) sign(N-1)"),
    ([1.0], "N' = ⌊r N⌋", r"N' = \lceil N \rceil", "N' = round(N)", "N' = pmin(1, pmax(N, 2))"),
    ([math.pi / 2], "N' = asin(N) + acos(N)", "N' = np.pi/2", "N' = np.clip(N, pi/2, 9)"),
    (
        [(N + a) % 1],
        "x' = mod(x + a, 1)",
        "x' = Mod[x + a, 1]",
        "x' = x + a mod 1",
        "x' = x + a (mod 1)",
        "x' = (x + a) mod m; m = 1",
        r"x' = x + a \pmod{1}",
        r"x' = x + a \quad (\text{mod } 1)",
        "x' <- (x + a) %% 1",
        "x' = (x + a) % 1  # wraps",
        "x' = (x + a - 3) % 1",
    ),
    ([2 * N % 1], "x' = 2*x % 1"),
    ([2 * (N % 1)], "x' <- 2*x %% 1"),
)
def test_the_ways_that_people_write(text, right):
    assert step(text) == approx(right, rel=1e-13)


@pytest.mark.parametrize(
    "right",
    [
        "if(N > 2, 2, r N)",
        "ifelse(N <= 2, r*N, 2)",
        "If[N ≥ 2, 2, r N]",
        "np.where((N > 2) & (N != 9), 2, r*N)",
        "2 if N > 2 else r*N",
        "r*N if not N > 2 else 2",
        "if (N > 2) 2 else r*N",
        "if (N > 2 || N < -9) {\n 2\n} else {\n r*N\n}",
        "if N > 2 then 2 else r N",
        "N > 2 && N < 9 ? 2 : r N",
        "2 (N > 2) + (N <= 2) * r N",
        "if(2 < N < 9, 2, r N)",
        "ifelse(-N<-2, 2, r*N)",
        "ifelse(N > 9 | N > 2, 2, r*N)",
        "if(N = 3 or N == 9, 2, r N)",
        "2 big + r N (1 - big); big = N > 2",
        r"\begin{cases} 2 & \text{if } N > 2, \\ r N & \text{otherwise.} \end{cases}",
        "\\begin{cases}\n r N, & N \\le 2 \\\\\n 2, & N > 2 \\\\\n\\end{cases}",
        r"\left\{\begin{array}{ll} 0 & N < 0 \\ r N & 0 \leq N < 2 \\ 2 & N \geq 2"
        r"\end{array}\right.",
    ],
)
def test_conditions(right):
    assert [step(f"N' = {right}", [n])[0] for n in (N, 3)] == approx([r * N, 2])


@cases(
    (
        [r * N * (1 - P), N],
        "N[t+1] = r N[t] (1 - N[t-1])",
        "N_t = rN_{t-1}(1 - N_{t-2})",
        "Nₜ₊₁ = rNₜ(1 − Nₜ₋₁)",
        "N' = r N (1 - N(t-1))",
        "N(n+2) = r N(n+1) (1 - N(n))",
        "N[t+1] = r N[t] f[t-1]; f[t] = 1 - N[t]",
    )
)
def test_a_delay_adds_a_variable(text, right):
    assert step(text) == approx(right) and parse(text).delays == {"N_lag1": ("N", 1)}


def test_delays_follow_the_variables_and_are_shown_as_written():
    system = parse("N[t+1] = N[t-2] N_lag1; P[t+1] = P[t-1]; N_lag1 = 2")
    assert list(system.rules) == ["N", "P", "N_lag1b", "N_lag2", "P_lag1"]
    assert system.rules["N_lag2"].token.text == "N_lag1b"
    assert equations_of(system)[1] == "P_{t+1} = P_{t-1}"


@cases(
    (
        {"N": (0.2, None)},
        *(f"{left} = 0.2" for left in ("N_0", "N0", "N_{0}", "N₀", "N[0]", "N(0)", "N(1)")),
        "N[1] <- 0.2",
        "N0 = 0.2; N[1] <- N0",
        "N0 = r/10, r = 2",
    ),
    ({"N": (-0.1, (-2, 2))}, "N(0) = -0.1 in [-2, 2]", "N in [-2, 2]; N_0 = -0.1"),
    (
        {"N": (0.2, None), "N_lag1": (0.1, None)},
        "N(-1) = 0.1; N(0) = 0.2",
        "N_{-1} = 0.1, N_0 = 0.2",
        "N[1] <- 0.1; N[2] <- 0.2",
        "N_0 = 0.1; N_1 = 0.2",
    ),
)
def test_starts(text, right):
    system = parse(f"N[t+1] = r N[t] (1 - N[t-1])\n{text}")
    assert {name: each[1:] for name, each in system.starts.items()} == right
    assert list(system.parameters) == ["r"]


@cases(
    ({"a", "alpha", "rate", "Nmax", "aN", "R0"}, "N' = a N alpha rate Nmax aN R0\naN = 2"),
    ({"N0", "R0"}, "N' = R0 N/N0; R' = R; R0 = 2; N0 = 3"),
    ({"mod", "sign", "round", "where"}, "N' = mod N + sign (1 - N) + round where"),
    ({"sign"}, "N' = sign(1 - N); sign = -1"),
    ({"E", "Pi", "Exp"}, "N' = N E^2 + Pi + Exp"),
    ({"N_total", "N_th", "delta_t", "r_t"}, "N_{t+1} = N_t N_total N_th delta_t r_t; r_t = 2"),
    ({"r"}, "N' = r_t N; r_t = r (1 - N)", "N' = N + N_new; N_new = r N"),
    ({"λ", "alpha", "a_12", "r_max"}, r"N' = lambda \lambda \alpha a_{12} r_{max} N"),
)
def test_what_only_looks_like_something_else_is_a_parameter(text, right):
    assert set(parse(text).parameters) == right


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("N' = r N\nK = 3", "Line 2, column 1: No equation uses K."),
        ("N' = r N\nf = 2 b N", "No equation uses b."),
        ("N' = r N\nf = 2 b N", "No equation uses f."),
        ("N' = r N (1 - n)", "It is not N."),
        ("N' = a N/bc", "write b c."),
        ("N' = N // size", "read as a comment"),
        ("N' = N % m", "read as a remainder"),
        ("N_{t+1} = N_t - H_t", "does not change with time"),
        ("N_{t+1} = r(N_t-1)", "not read as part of the subscript"),
        ("N' = a/b N", "above the line"),
        ("x' = x^2y", "exponent ends"),
        ("x' = 1 - a x2", "write x^2"),
        ("N' = N e-a", "For 2.718"),
        ("N' = N E^(-N)", "E is read as 2.718"),
        ("N' = N/K; K = 100 fish", "a unit"),
        ("N' = round (r N)", "leave out the space"),
        ("N' = N/N0; N0 = 2", "not the start"),
        ("N' = r N, (2)", "equation's number"),
        ("N_next = r N", "read as N'"),
        ("x' = x + a mod 1", "all that is before it"),
        (r"x' = \begin{cases} 1 & x < 1 \\ 2 & x > 3 \end{cases}", "last case"),
    ],
)
def test_a_guess_or_an_idle_name_gets_a_notice(text, says):
    assert any(says in notice for notice in parse(text).notices)


def test_plain_text_gets_no_notice():
    text = "N_{t+1} = N_t e^{r(1 - N_t/K) - aP_t}; P_{t+1} = cN_t(1 - e^{-aP_t}); N_0 = 1; r = 2"
    assert parse(text).notices == []


@pytest.mark.parametrize(
    ("text", "line", "column", "says"),
    [
        ("N' = N exp(-aP)\nP' = N", 1, 13, "Did you mean a P?"),
        ("N' = rN", 1, 6, "Did you mean r N?"),
        ("N' = N epx(N)", 1, 8, "Did you mean exp?"),
        ("N' = N\nP' = (1 - P\nr = 2", 2, 6, "never closed"),
        ("N' = 0,5 N", 1, 7, "with a point"),
        ("N' = min(N, 1,000)", 1, 14, "thousands"),
        ("N' = min(N, 0,5)", 1, 15, "one number"),
        ("N' = N/2K", 1, 9, "above or below"),
        ("N_{t+1} = a/bN_t", 1, 14, "above or below"),
        ("N' = N e^-a N", 1, 13, "part of the exponent"),
        ("N' = N e^r(1 - N)", 1, 11, "part of the exponent"),
        ("N_{t+1} = e^-aN_t", 1, 15, "part of the exponent"),
        ("N' = N^1/2", 1, 9, "part of the exponent"),
        ("N' = 2e-N", 1, 7, "power of ten"),
        ("N' = 1e^-3 N", 1, 7, "power of ten"),
        ("N' = N/K; K = 2x10^5", 1, 16, "times sign"),
        ("N' = e N e^(-N)", 1, 6, "2.718"),
        ("Nt+1 = Nte−aNt", 1, 10, "lost its exponent"),
        ("Nt+1 = rNt(1 − Nt−1)", 1, 16, "part of the subscript"),
        ("N_{t+1} = N_t exp(-aP_t)", 1, 20, "no line gives its next generation"),
        ("N_{t+1} = r N_t (1 - N_t-1)", 1, 22, "part of the subscript"),
        ("Nt+1 = rNt(1 + aNt)−b", 1, 20, "an exponent?"),
        ("xn+1 = 1 − ax2n", 1, 12, "lost a power"),
        ("N(t+1) = f(N(t))", 1, 10, "a product?"),
        ("N_{t+1} = abN_t", 1, 11, "a product?"),
        ("x' = r x_n", 1, 8, "the variable x?"),
        ("x' = x(n-1)", 1, 6, "another generation?"),
        ("N[t+1] = N[t-tau]", 1, 10, "whole number"),
        ("N[t+1] = N[t+2]", 1, 10, "later than"),
        ("N[t] = N[t-1] + N", 1, 17, "Which generation"),
        ("N' = N[t-8]", 1, 6, "8 variables"),
        ("N' = P'\nP' = N'", 1, 6, "depends on itself"),
        ("N' = f(N)\nf = 2 N", 1, 6, "a product?"),
        ("N' = N/k\nK = 2", 1, 8, "Did you mean K?"),
        ("N' = r n (1 - n)", 1, 8, "Did you mean N?"),
        ("N' = f\nf = g\ng = f", 2, 5, "through itself"),
        ("N' = r N\nr = 5 in [0, 4]", 2, 7, "outside"),
        ("N' = N\nN = 3", 2, 1, "N(0)"),
        ("N_{t+1} = N_t\nN_t = 3", 2, 1, "N(0)"),
        ("N' = N\nN(-1) = 3", 2, 1, "no use for N(-1)"),
        ("N' = N // 2", 1, 8, "floor(a / b)"),
        ("N' = N - 10% N", 1, 12, "per cent"),
        ("N' = r N % period", 1, 10, "remainder or a comment"),
        ("x' = x mod 1 + a", 1, 8, "divisor end"),
        ("N' = r N (1 - N) (2.1)", 1, 18, "equation's number?"),
        ("N' = r N > 0", 1, 10, "a remark?"),
        ("N' = 2 if N > 2", 1, 8, "no else"),
        ("N' = |N - 2|N| - 1|", 1, 14, "bars"),
        (r"N' = r N \quad \text{prey}", 1, 22, "part of the equation?"),
        ("N' = \\frac{𝑁}{1 +\n  \\foo}", 2, 3, "not understood"),
        ("dN/dt = r N", 1, 1, "not differential"),
        (r"\frac{dN}{dt} = r N", 1, 1, "not differential"),
        ("for t in range(9):", 1, 1, "Leave out the loops"),
        ("N' = N sin(t)", 1, 12, "time"),
        ("N' = __import__('os')", 1, 6, "Start a name with a letter"),
        ("N' = <b>N</b>", 1, 6, "< stands where"),
        ("", 1, 1, "No line"),
        ("x' = " + "x+" * 2000 + "x", 1, 1, "4000 is the most"),
        ("x' = " + "(" * 30 + "x" + ")" * 30, 1, 26, "20 deep"),
        (";".join(f"{v}'={v}" for v in "abcdfghij"), 1, 41, "8 variables"),
        ("x' = " + "+".join(f"k{n}" for n in range(10, 43)), 1, 134, "32 parameters"),
    ],
    ids=lambda each: ascii(each)[:24],
)
def test_a_mistake_is_pointed_at(text, line, column, says):
    with pytest.raises(EquationError, match=re.escape(says)) as caught:
        parse(text)
    assert (caught.value.line, caught.value.column) == (line, column)


@pytest.mark.parametrize(
    "text",
    [
        "x' = 1 - x[t-1] # remark",
        "x' = 1 - x[t-1]\r\nx(0) = 0.1 in [0, 1] # remark\r\n",
        "x[t] <- 1 - x[t-2]; x[1] <- 0.3; x[2] <- 0.1 # remark",
        "x_{n+1} = 1 - x_{n-1}, x_0 = 0.1, x \\in \\left[0, 1\\right] # remark",
        "\\begin{align} 𝑥_{t+1} &= 1 - x_{t-1} \\\\ x_0 &= 0.1 \\end{align} # remark",
    ],
)
def test_ranges_are_set_and_all_else_is_kept(text):
    ranges = {"x": (-2, 2.5), "x_lag1": (-1e-7, 3)}
    edited = with_ranges(with_ranges(text, {"x": (-9, 9)}), ranges)
    before, after = parse(text), parse(edited)
    assert {name: each.span for name, each in after.starts.items()} == ranges
    assert all(after.starts[name].value == each.value for name, each in before.starts.items())
    assert equations_of(after) == equations_of(before) and "# remark" in edited


@pytest.mark.parametrize(
    "rule", ["N' = N_[t] + N_[t-1]", "N' = N_(t) + N_(t-1)", "N[t+1] = N_(t) + N_(t-1)"]
)
def test_a_name_that_ends_in_an_underscore_is_not_taken_for_the_one_without(rule):
    text = f"{rule}\nN_' = 2 N\nN_(0) = 0.25\nN(0) = 3"
    system = parse(with_ranges(text, {"N": (0, 5), "N_": (0, 7)}))
    assert [system.starts[name][1:3] for name in ("N", "N_")] == [(3, (0, 5)), (0.25, (0, 7))]
    assert trajectory(typed_map(text), steps=1).states[1].tolist() == [0.5, 6, 0.25]


def test_a_range_holds_its_start_and_belongs_to_a_variable():
    assert with_ranges("x' = x; x0 = 3 in [0, 4]", {"x": (-1, 1)}) == "x' = x; x0 = 3 in [-1, 3]"
    with pytest.raises(InputError, match="not a variable"):
        with_ranges("x' = r x", {"r": (-1, 1)})


PIECES = [
    *"xyaefEt01.'=()[]{}+-*/^,;#_ \n²α\\$<>|&%?:!~√⌊⌋ₜ₋₁",
    *("exp", "min", "mod", "np.where", "t+1", "1e9", "(0)"),
    *("[t-1]", "[t]", "_t", "_{t-1}", "_{", "<-", "==", "//", "x0", "x_next", "xt+1"),
    *(r"\frac", r"\sqrt", r"\left", r"\right", r"\text{", r"\mathrm", r"\\"),
    *(r"\begin{cases}", r"\end{cases}", r"\pmod", r"\quad"),
    *(" in ", " if ", " else ", " and ", " not ", " mod ", "x' = ", "[0, 1]", "\ny[t] = "),
]


@settings(max_examples=600)
@given(
    st.sampled_from(["", "x' = ", "x_{t+1} = x_t", "x[t] = x[t-1]", "xt+1 = "]),
    st.lists(st.sampled_from(PIECES) | st.characters(), max_size=12),
)
def test_any_text_gives_a_system_or_an_equation_error(head, pieces):
    text = head + "".join(pieces)
    try:
        system = parse(text)
    except EquationError as error:
        assert 1 <= error.line <= len(re.split(r"\r\n?|\n", text)) and error.column >= 1
    else:
        assert all(typeset(line).startswith("<svg") for line in equations_of(system))


@pytest.mark.parametrize(
    "piece",
    [
        "(",
        "-",
        "not ",
        "√",
        "x if x else ",
        "x ? ",
        "x % ",
        "x<(x<",
        r"\frac",
        "|x",
        "mod(",
        "\n+x",
    ],
)
def test_a_long_repetition_is_refused_quickly(piece):
    began = time.process_time()
    with pytest.raises(EquationError):
        parse("x' = " + piece * (3990 // len(piece)) + ")")
    assert time.process_time() - began < 2


@pytest.mark.parametrize("shell", ["1/(1 + _)", "(1 + _)^2", "sqrt(1 + _)", "if(x < 1, _, x > 2)"])
def test_deep_nesting_is_typeset_quickly(shell):
    text = "x' = _"
    for _ in range(10):
        text = text.replace("_", shell)
    (line,) = equations_of(parse(text.replace("_", "x")))
    assert sum(map(line.count, (r"\frac", r"\sqrt", r"\begin", "^"))) <= 6
    assert typeset(line).startswith("<svg")
