"""Users' equations on the page: every view draws them, and follows the sliders."""

from urllib.parse import parse_qsl, urlencode

import pytest
from pytest import approx

from app.labs.maps.lab import MapsLab
from models.typed.examples import EXAMPLES
from tests.app.driving import Driven
from tests.models.typed import test_cases as cases


def typed(text, **keys):
    return Driven(urlencode({"model": "typed", "equations": text, **keys}))


def said(visit):
    view = visit.view("verdict")
    return f"{view.headline}: {view.note}"


@pytest.mark.parametrize(
    ("text", "keys", "words"),
    [
        (cases.CLUMPED, {}, "H = 0.8229, P = 0.3229"),
        (cases.REFUGE, {"start_H": 1, "start_P": 1e-20}, "H = 0.5536, P = 0.1993"),
        (cases.TENT, {}, "exponent is 0.41"),
        (cases.WHOLE, {}, "cycle of whole numbers"),
        (cases.QUOTA, {"start_N": 0.1}, "N lost: N went below zero"),
        (cases.SIGNED, {"start_x": -0.3}, "exponent is 0.42"),
        (cases.COHORTS, {"start_J": 1, "start_A": 0}, "Stable 2-cycle"),
        ("A' = 8 C; B' = 0.5 A; C' = 0.3 B", {"start_B": 0}, "1.2 every 3 generations"),
        ("N' = 1.002 N", {}, "growth factor of 1.002"),
        ("N' = N + 1", {}, "Growth without bound: N reached"),
        (cases.FISHERY, {}, "N = 78,868"),
        ("N' = N exp(r (1-N/K)); r=1.5; K=700000", {}, "N = 700,000"),
        (cases.EPIDEMIC, {"start_S": 0.99, "start_I": 0.01}, "S + I = 1 is conserved"),
        ("N_{t+1} = rN_t(1-N_t); r = 2", {}, "N = 0.5"),
        ("x_{n+1} = r x_n (1-x_n); r = 3.2; x_0 = 0.2", {}, "Stable 2-cycle"),
        ("N[t+1] = r N[t] (1 - N[t-1]); r = 2.1", {}, "Quasi-periodic"),
        ("N' = lambda N/(1+N); lambda=3", {}, "N = 2."),
        ("x' = mod(x + w, 1); w = 0.70710678", {}, "Quasi-periodic"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_the_verdict_on_the_page(text, keys, words):
    visit = typed(text, **keys)
    assert not visit.lab.notices and words in said(visit)
    assert not [
        card.problem
        for card in visit.cards.shown
        if "parameter" not in card.problem and card.problem
    ]


@pytest.mark.parametrize("key", ["leslie", "quota", "epidemic", "henon", "threshold", "whole"])
def test_every_view_draws_an_example_and_follows_a_slider(key, monkeypatch):
    monkeypatch.setattr("app.labs.maps.charts.CELLS", (12, 20))
    monkeypatch.setattr("app.labs.maps.basins.CELLS", 12)
    monkeypatch.setattr("app.labs.maps.orbits.COLUMNS", 16)
    monkeypatch.setattr("models.analysis.orbit_density.SHARP", (128, 600, 200))
    visit = Driven("model=typed").set(example=key)
    assert visit.lab.state["equations"] == EXAMPLES[key].text
    before, slider = said(visit), visit.lab.choice.sliders()[0]
    assert said(visit.set(**{slider: 0.9 * visit.lab.state[slider]})) != before
    for tab in MapsLab.tabs.keys() - {"counts"}:
        for card in visit.set(tab=tab).cards.shown:
            assert not card.problem and visit.export("csv", card.view.key).count("\n") > 3


def test_one_click_allows_negative_values():
    visit = typed(cases.HENON, p_a=1.38)
    assert said(visit).startswith("x and y lost: x went below zero")
    visit.press("allow_negative")
    assert said(visit).startswith("Chaos") and visit.lab.state["p_a"] == 1.38
    assert visit.controls()["start_x"].slider[0] < -1 and "allow_negative" not in visit.controls()


def test_starts_sliders_and_axes_follow_a_thousandfold_change():
    visit = typed("N' = N exp(r (1 - N/K)); r = 1.5; K = 100", sweep="r")
    start, heights = visit.lab.system.start[0], visit.result("orbits").heights
    for factor in (1e3, 1e-6, 1):
        visit.set(p_K=100 * factor)
        assert visit.lab.system.start[0] == approx(start * factor)
        assert visit.result("orbits").heights == approx([h * factor for h in heights])
        assert visit.view("cobweb").chart.window[1] == approx(200 * factor, rel=0.6)
        assert visit.controls()["start_N"].slider[1] == approx(200 * factor, rel=0.5)
        assert 100 * factor < visit.controls()["p_K"].slider[1] <= 400 * factor
    # A drag moves neither the slider's own range nor the start.
    assert (
        visit.set(p_K=60).controls()["p_K"].slider[1] == 200 and visit.lab.system.start[0] == start
    )


def test_a_start_chosen_on_purpose_is_left_alone():
    visit = typed(cases.REFUGE, start_P=1e-20).set(p_a=3000)
    assert visit.lab.state["start_P"] == 1e-20


def test_an_unused_name_gets_a_notice():
    (caution,) = typed("N' = 2 N / (1 + N); q = 3").lab.about().notices
    assert "No equation uses q." in caution


def test_eight_variables_fit_a_link_and_any_two_are_shown():
    ages = "; ".join(f"n{k + 1}' = s{k} n{k}; s{k} = 0.8" for k in range(1, 8))
    visit = typed(f"n1' = 4 n8 / (1 + n8) + n7; {ages}").set(across="n3", upward="n8")
    assert visit.lab.system.plane == [2, 7] and len(visit.view("series").chart.legend) == 8
    assert Driven(visit.lab.link()).lab.state == visit.lab.state


@pytest.mark.parametrize("lab", ["climate", "patches", "landscape"])
def test_the_other_labs_give_the_same_in_millions(lab):
    text = "N' = N exp(r (1 - N/K) - a P/K); P' = N (1 - exp(-a P/K)); r = 2; a = 3; K = "
    small, large = (typed(text + K, lab=lab) for K in ("1", "1e6"))
    key = small.cards.shown[0].view.key
    assert small.view(key).headline == large.view(key).headline
    assert not any(card.problem for card in large.cards.shown)
    assert dict(parse_qsl(large.lab.link()))["p_K"] == "1000000"
