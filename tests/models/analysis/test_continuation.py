from math import sqrt

import numpy as np
import pytest
from pytest import approx

from models import (
    Beddington,
    HollingIII,
    HostParasitoid,
    InputError,
    Logistic,
    Map,
    Outbreak,
    Ricker,
    continuation,
    nullclines,
)
from models.core.map import Variable
from models.core.parameters import Quantity

MODEL_2 = HostParasitoid("ricker", "negative-binomial")


class Allee(Map):
    r = Quantity(2.5, (0, 10), "Growth")
    variables = (Variable("N", "Population", 1),)

    @staticmethod
    def rule(N, r):
        return (r * N * N / (1 + N * N),)


def events(found):
    return [(point.kind, point.period, approx(point.value, abs=1e-6)) for point in found.points]


@pytest.mark.parametrize(
    ("model", "name", "span", "expected"),
    [
        (
            Logistic(),
            "r",
            (0, 4),
            [("transcritical", 1, 1), ("flip", 1, 3), ("flip", 2, 1 + sqrt(6))],
        ),
        (Ricker(), "r", (0, 4), [("flip", 1, 2)]),
        (Beddington(), "epsilon", (-1, 1), [("neimark-sacker", 1, 0.1145088342)]),
        (
            HollingIII(),
            "alpha",
            (0, 30),
            [("transcritical", 1, 3.5), ("neimark-sacker", 1, 14.7236383)],
        ),
        (HostParasitoid(escape="negative-binomial"), "b", (0, 8), [("transcritical", 1, 1)]),
        (MODEL_2.replace(b=1.1), "r", (0, 4), [("flip", 1, 2.1042391)]),
        (MODEL_2.replace(b=1.3), "r", (0, 4), [("flip", 1, 2.3296888)]),
        (MODEL_2.replace(b=1.5), "r", (0, 4), [("flip", 1, 2.5685818)]),
        (
            HostParasitoid(),
            "b",
            (0, 8),
            [("transcritical", 1, 1), ("neimark-sacker", 1, 3.1080125)],
        ),
        (Beddington(), "rare_growth", (1, 3), [("neimark-sacker", 1, 2.1145088342)]),
        (Beddington().tied(alpha=("r", 2)), "r", (0.1, 1), [("transcritical", 1, 0.5)]),
    ],
    ids=repr,
)
def test_published_bifurcations_are_found_from_the_range_alone(model, name, span, expected):
    found = continuation(model, name, span)
    assert all(event in events(found) for event in expected) and not found.doubts


@pytest.mark.parametrize("span", [(0.8, 2), (0, 8), (0.95, 1.5)])
def test_model_4_has_a_fold_and_a_flip_a_hair_apart(span):
    found = continuation(HostParasitoid("ricker", r=2.5), "b", span)
    assert [e for e in events(found) if e[1] == 1] == [
        ("fold", 1, 0.9590218),
        ("flip", 1, 0.9609760),
        ("transcritical", 1, 1),
        ("neimark-sacker", 1, 1.4554340),
    ]
    (both,) = [b for b in found.branches if b.period == 1 and b.states.all()]
    assert both.values[both.stable].min() > 0.960976 and both.values[both.stable].max() < 1.455434


@pytest.mark.parametrize(("b", "folds"), [(1.1, False), (1.3, True), (1.5, True)])
def test_subcritical_flips_come_after_a_fold_of_2_cycles(b, folds):
    found = continuation(MODEL_2.replace(b=b), "r", (1.5, 3))
    (flip,) = [p for p in found.points if (p.kind, p.period) == ("flip", 1) and p.states.all()]
    assert (
        any((p.kind, p.period) == ("fold", 2) and p.value < flip.value for p in found.points)
        == folds
    )


def test_a_fold_is_followed_round_and_never_joined_to_zero():
    found = continuation(Allee(), "r", (1.5, 3))
    zero, curve = found.branches
    assert events(found) == [("fold", 1, 2)] and found.points[0].states == approx(1, abs=1e-6)
    N = curve.states.ravel()
    assert not zero.states.any() and curve.values == approx((1 + N * N) / N, abs=1e-9)
    assert (N.min(), N.max()) == approx(((3 - sqrt(5)) / 2, (3 + sqrt(5)) / 2))
    assert curve.radius == approx(2 / (1 + N * N), abs=1e-8)
    ends = continuation(Allee(), "r", (1.5, 2.5)).branches[1]
    assert sorted(ends.radius[[0, -1]]) == approx([0.4, 1.6])


def test_the_logistic_2_cycle_has_its_closed_form():
    (cycle,) = [b for b in continuation(Logistic(), "r", (2.5, 3.4)).branches if b.period == 2]
    r = cycle.values[1:]
    assert cycle.states[1:].max(axis=(1, 2)) == approx(
        (r + 1 + np.sqrt((r - 3) * (r + 1))) / (2 * r), abs=1e-7
    )


def test_a_determinant_of_one_with_real_multipliers_is_no_bifurcation():
    # The host-only state has multipliers 0.5 and alpha, so its determinant is 1 at alpha = 2.
    assert events(continuation(Beddington(r=0.5), "alpha", (1.5, 2.5))) == []


def test_what_cannot_be_decided_is_said():
    kinked = continuation(Outbreak(), "gamma", (0, 10))
    assert events(kinked) == [("transcritical", 1, 1)]
    ((value, why),) = kinked.doubts
    assert value == approx(1.5 * np.log(3), abs=1e-4) and "kink" in why
    assert "line of equilibria" in continuation(Beddington(r=0), "alpha", (0, 8)).doubts[0][1]


@pytest.mark.parametrize(
    ("span", "message"),
    [((2, 1), "rising pair"), ((0, 99), "r = 99 is out of range"), (3, "rising pair")],
)
def test_a_bad_range_is_refused(span, message):
    with pytest.raises(InputError, match=message):
        continuation(Logistic(), "r", span)


def test_nullclines_have_their_closed_forms():
    hosts, parasitoids = nullclines(Beddington(), *[np.linspace(0.001, 1.5, 300)] * 2)
    (H, P), (h, p) = hosts[:-1].T, parasitoids[:-1].T
    assert approx(2 * (1 - H) / 3, abs=1e-9) == P and h == approx(p / -np.expm1(-3 * p), abs=1e-4)
