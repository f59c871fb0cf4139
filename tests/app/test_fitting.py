"""Chance and fitting, as a visitor meets them."""

import holoviews as hv
import numpy as np
import pytest

from app import plot
from app.features import fitting
from app.features.fitting import estimates_in
from models import fit
from models.core.work import long_call, steps
from tests.app.driving import Driven
from tests.app.exports import exported

SERIES = "tab=counts&table=simulated-series-a.csv"


@pytest.mark.parametrize("lab", ["maps", "flows"])
def test_the_fan_follows_the_sliders(lab):
    visit = Driven(f"lab={lab}&tab=chance")
    wide = visit.drawn("fan", "95 0")
    assert (wide["y2"] > wide["y1"])[1:].all() and "run 2 0" in visit.view("fan").chart.layers
    still = visit.set(chance_sigma=0, chance_individuals=0).drawn("fan", "95 0")
    assert np.array_equal(still["y1"], still["y2"])
    assert visit.set(chance_threshold=1e9).view("risk").headline.startswith("100 %")
    assert len(exported(visit, "risk")) == len(still["x"])


def test_failed_runs_and_long_waits_are_told():
    visit = Driven("tab=chance&model=Logistic&r=3.9&chance_sigma=0.3")
    assert "not thereby" in visit.view("risk").note
    assert "too long" in visit.set(chance_runs=100_000, steps=20_000).cards.all["fan"].problem


def test_last_years_count_takes_no_further_luck():
    visit = Driven("tab=chance&model=typed").set(equations="N' = N exp(r (1 - M)); M' = N; r = 0.5")
    runs = visit.result("fan").states
    assert np.array_equal(runs[:, 1:, 1], runs[:, :-1, 0])


def test_fit_moves_the_sliders_and_lives_in_the_link():
    visit = Driven(f"model=Ricker&{SERIES}").press("fit_counts")
    found = visit.result("estimates")
    low, high = found.intervals["r"]
    assert low < 1.8 < high and visit.lab.state["r"] == pytest.approx(found.values["r"], 1e-5)
    assert visit.lab.state["col_scale_x"] == pytest.approx(1 / 400, rel=0.05)
    assert "1.8" not in visit.view("estimates").note
    assert "r = 1.8" in visit.set(fit_reveal=1).view("estimates").note
    for key in ("estimates", "fit", "residuals", "forecast", "ranking"):
        assert len(exported(visit, key)) and hv.render(plot(visit.result(key)), "bokeh")
    again = Driven(visit.set(r=2.5).lab.link())
    assert again.result("estimates").values == found.values and again.lab.state["r"] == 2.5
    band = Driven(visit.set(tab="overview").lab.link()).drawn("orbits", "fit interval")
    assert (band["x0"][0], band["x1"][0]) == pytest.approx((low, high), rel=1e-5)
    assert not estimates_in(visit.set(model="Logistic").lab.state)


def test_models_are_compared_and_other_counts_start_afresh():
    visit = Driven(f"model=BevertonHolt&{SERIES}").press("fit_counts")
    visit.set(model="Ricker").press("fit_counts").press("fit_counts")
    assert [row[0][:5] for row in visit.view("ranking").rows[1:]] == ["2. Ri", "1. Be"]
    visit.press("Series C")
    assert not visit.lab.state["fits"] and not estimates_in(visit.lab.state)
    visit.set(fit_error="observation").press("fit_counts")
    assert "chaotic" in visit.view("estimates").note


def test_the_example_is_fitted_and_marked_on_the_stability_chart():
    visit = Driven("tab=counts").press("fit_counts")
    assert visit.lab.state["r"] == pytest.approx(2, rel=0.1)
    assert visit.lab.state["alpha"] == pytest.approx(4, rel=0.1)
    visit.cards.choose = lambda views: [view for view in views if view.key == "stability"]
    assert visit.set(tab="charts").drawn("stability", "fit")["x"] == pytest.approx(
        visit.lab.state["r"], rel=1e-5
    )


def test_a_flow_is_fitted():
    visit = Driven("lab=flows&model=LogisticGrowth&tab=counts").press("Series B")
    found = (
        visit.set(col_scale_N=1, fit_error="observation").press("fit_counts").result("estimates")
    )
    assert found.values == pytest.approx({"r": 0.4, "K": 900}, rel=0.1)
    assert visit.lab.system.start == pytest.approx(found.start, 1e-5)


def test_a_refused_fit_is_explained_and_a_scenario_keeps_the_next():
    table = b"year,voles\n" + b"".join(
        b"%d,%d\n" % row for row in enumerate([4, 9, 14, 11, 13, 6, 2, 0])
    )
    visit = Driven("model=Ricker").upload("voles.csv", table).press("fit_counts")
    assert "Poisson" in visit.cards.all["estimates"].problem
    found = visit.set(fit_noise="poisson").press("fit_counts").result("estimates")
    assert len(visit.result("ranking").ranks) == 1
    assert "Choose the file" in Driven(visit.lab.link()).cards.all["estimates"].problem
    visit.files.save_scenario()
    again = Driven().open_scenario(visit.settle().sent[-1]["data"])
    assert again.result("estimates").values == found.values


def test_a_spoilt_link_gets_words():
    visit = Driven(f"model=Ricker&{SERIES}&fits=model%3DNone&fitted=r%3D1,x")
    assert "cannot be read" in visit.cards.all["estimates"].problem and not estimates_in(
        visit.lab.state
    )
    assert visit.press("fit_counts").result("estimates").n == 39


def test_a_student_can_fit_within_the_lesson():
    visit = Driven("lesson=which-model")
    visit.guide.act("set", "1")
    visit.settle().press("fit_counts")
    assert "AICc 424" in visit.view("estimates").headline and visit.result("residuals").n == 39


@pytest.mark.parametrize(("name", "side"), [("r", "x"), ("alpha", "y")])
def test_one_estimate_on_a_plane_is_marked_by_lines(name, side):
    query = f"tab=charts&sweep=r&up=alpha&fitted={name}%3D2,1.5,2.75"
    visit = Driven(query, only=["stability"])
    assert visit.drawn("stability", "fit interval")[side].tolist() == [1.5, 2.75]


def test_a_link_runs_its_fit_once_and_within_the_pages_time(monkeypatch):
    link = Driven(f"model=Ricker&{SERIES}").press("fit_counts").lab.link()
    calls = []

    def counting():
        def counted(model, counts, times, free, error, noise, scale):
            calls.append(1)
            return (yield from steps(fit, model, counts, times, free=free, scale=scale))

        return long_call(counted)

    monkeypatch.setattr(fitting, "fit", counting())
    assert Driven(link).result("estimates").values and len(calls) == 1
    monkeypatch.setattr(fitting, "fit", counting())
    monkeypatch.setattr(fitting, "TIME_LIMIT", fitting.TIME_LIMIT._replace(seconds=-1))
    assert "stopped after" in Driven(link).cards.all["estimates"].problem
