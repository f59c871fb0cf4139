"""The continuous-time lab, and flows in the other labs and in notebooks."""

from urllib.parse import parse_qsl, urlencode

import holoviews as hv
import numpy as np
import pytest
from pytest import approx

import models
from app import explore, plot
from app.labs import address
from models.typed.examples import FLOW_EXAMPLES
from tests.app.driving import Driven

FOUNDER = "lab=flows&model=Competition&a12=2&a21=1.2"


def test_the_phase_plane_has_arrows_nullclines_equilibria_and_a_separatrix():
    visit = Driven(FOUNDER)
    line, saddle = visit.drawn("phase", "nullcline 0"), visit.drawn("phase", "Unstable")
    assert (line["x"] + 2 * line["y"])[:-1] == approx(100)
    assert (saddle["x"][-1], saddle["y"][-1]) == approx((300 / 7, 200 / 7))
    edge = visit.drawn("phase", "separatrices")
    assert edge["y"][np.nanargmin(np.abs(edge["x"] - 100))] == approx(46.39, abs=0.3)
    arrows = visit.view("phase").chart.stroked()["arrows"].data
    strokes = np.column_stack([arrows["x"], arrows["y"]]).reshape(-1, 7, 2)
    way, rates = (
        strokes[:, 1] - strokes[:, 0],
        visit.lab.system.model.rates(strokes[:, :2].mean(axis=1)),
    )
    assert np.arctan2(*way.T) == approx(np.arctan2(*rates.T))


def test_a_click_adds_a_run_which_links_keep():
    visit = Driven(FOUNDER)
    visit.view("phase").click(10, 60)
    assert visit.settle().view("verdict").headline == "Species lost: first species"
    again = Driven(visit.lab.link())
    assert (
        again.drawn("phase", "path")["y"][0] == 60 and again.drawn("phase", "others")["y"][0] == 10
    )
    assert not len(again.press("clear_runs").drawn("phase", "others")["x"])
    assert "others" in Driven(f"{FOUNDER}&others=1,x").lab.notices[0]


def test_one_variable_gets_a_phase_line_and_three_a_projection():
    visit = Driven("lab=flows&model=LogisticGrowth&H=16")
    assert visit.drawn("growth", "Stable")["x"] == approx([80])
    assert visit.drawn("growth", "growth")["y"].max() == approx(9, abs=0.01)
    chain = Driven("lab=flows&model=FoodChain&turn=0&tilt=0")
    states = chain.result("projection").run.states
    assert np.corrcoef(chain.drawn("projection", "path")["x"], states[:, 0])[0, 1] == approx(1)
    turned = chain.set(turn="-90").drawn("projection", "path")["x"]
    assert np.corrcoef(turned, states[:, 1])[0, 1] == approx(1)


def test_the_deeper_tabs_say_what_they_found():
    assert "Hopf at 2.333333" in Driven("lab=flows&tab=bifurcations&r=1.5").view("branches").note
    rows = Driven("lab=flows&tab=equilibria").view("equilibria").rows
    assert rows[-1] == ["0.66667; 1.2963", "0.04444 ± 0.3023i", "spiral", "unstable"]
    assert len(Driven("lab=flows&tab=basins").drawn("basins", "separatrices")["x"]) > 100


@pytest.mark.parametrize("tab", ["overview", "equilibria", "bifurcations", "charts", "basins"])
@pytest.mark.parametrize(
    "model",
    ["Levins", "FoodChain", "PredatorPrey", *(f"typed&example={key}" for key in FLOW_EXAMPLES)],
)
def test_each_tab_gives_a_picture_or_a_reason(model, tab, monkeypatch):
    monkeypatch.setattr("app.labs.maps.charts.CELLS", (24,))
    monkeypatch.setattr("app.labs.maps.basins.CELLS", 8)
    monkeypatch.setattr("models.continuous.sweeps.PASSES", ((8, 100, 4), (8, 100, 4)))
    monkeypatch.setattr("models.continuous.sweeps.EFFORT", 0.25)
    for card in Driven(f"lab=flows&model={model}&tab={tab}").cards.shown:
        assert card.drawn or "two free parameters" in card.problem or "the time t" in card.problem


def test_differential_equations_typed_as_a_map_are_offered_this_lab():
    visit = Driven("model=typed").set(equations="dN/dt = r N (1 - N)")
    there = Driven(urlencode(visit.lab.about().offer[1]))
    assert there.lab.key == "flows" and there.result("verdict").points[0] == approx([1])
    assert visit.set(equations="N' = r N (").lab.about().offer is None


def test_a_typed_flow_stays_a_flow_on_its_way_to_other_labs():
    carried = Driven("lab=flows&model=typed").set(equations="N' = N (r - N)").lab.carried()
    assert dict(parse_qsl(address("maps", carried))) == {"lab": "maps"}
    for lab in ("climate", "flows"):
        model = Driven(address(lab, carried)).lab.system.model
        assert model.continuous and model.rates([0.5]) == approx([0.25])


def test_the_climate_lab_drives_a_quota_over_its_fold():
    visit = Driven("lab=climate&model=LogisticGrowth&start_N=100")
    found = visit.result("tipping")
    assert visit.view("tipping").headline == "The run collapsed"
    assert found.delay.threshold.value == approx(25)
    assert found.delay.crossed < found.changing.collapsed["N"] < 1200


def test_counts_keep_their_own_times():
    table = b"time,N\n10,5\n10.5,8\n13,50\n17.25,97\n"
    visit = Driven("lab=flows&model=LogisticGrowth&tab=counts").upload("mine.csv", table)
    drawn = visit.drawn("series", "counts 0")
    assert drawn["x"].tolist() == [0, 0.5, 3, 7.25] and drawn["y"].tolist() == [5, 8, 50, 97]


def test_a_density_driven_through_zero_can_be_made_signed():
    visit = Driven("lab=flows&model=typed").set(
        equations="dx/dt = y; dy/dt = -x; x(0) = 1; y(0) = 1"
    )
    assert visit.press("allow_negative").result("verdict").period == approx(2 * np.pi)


def test_the_notebook_face():
    flow = models.RosenzweigMacArthur()
    explorer = explore(flow)
    explorer.widgets["K"].value = 2
    assert explorer.words.object.startswith("<b>Stable equilibrium")
    curve = plot(models.trajectory(flow)).Curve.Prey_N
    assert [axis.label for axis in curve.dimensions()] == ["Time", "Density"]
    for result in (
        models.verdict(flow),
        models.lyapunov(flow),
        models.separatrices(models.Competition(a12=2, a21=1.2)),
        models.attractor_diagram(flow, "K", [2, 3], 2),
        models.phase_portrait(models.FoodChain()),
    ):
        assert len(result.to_frame()) and hv.render(plot(result), "bokeh") is not None
