"""The page's widgets, moved from Python as a browser would move them."""

import panel as pn
import pytest
from pytest import approx

from app.page import markup
from app.page.controls import Controls
from app.page.grid import Grid
from tests.app.driving import Driven


def widgets(visit, control):
    """A control's widgets, and a function that lets them follow the lab."""
    group = Controls(visit.lab, visit)
    group.show([control])
    return list(group.layout[0]), lambda: group.show([control])


def test_a_slider_and_its_box_set_the_state_and_follow_it():
    visit = Driven()
    (box, slider), follow = widgets(visit, "r")
    assert isinstance(slider, pn.widgets.FloatSlider) and slider.value == 2
    slider.value = 2.3000000000000003
    follow()
    assert visit.lab.choice.r == 2.3 and box.value == "2.3"
    box.value = "7.25"  # past the slider's end, which then stretches
    follow()
    assert visit.lab.system.model.r == slider.value == slider.end == 7.25
    box.value = "-1"
    follow()
    assert visit.lab.system.model.r == 7.25 and box.value == "-1" and "r" in visit.lab.problems


def test_a_logarithmic_slider_is_at_the_geometric_mean_half_way():
    visit = Driven("lab=climate")
    (_, slider), _ = widgets(visit, "noise")
    low, high = visit.lab.state.fields["noise"].slider
    for stop, value in ((slider.end, high), (slider.end / 2, (low * high) ** 0.5), (-1, 0)):
        slider.value = stop
        assert visit.lab.environment.noise == approx(value, rel=0.05)


def test_the_calendar_names_its_dates():
    visit = Driven("lab=seasons")
    (dates, bar), follow = widgets(visit, visit.lab.controls()[0])
    bar.value = (45, 330)
    follow()
    assert visit.lab.choice.tau_f == 0.125 and "15 Feb to 1 Dec" in dates.object


def test_the_menu_zooms_by_halves_about_the_middle():
    visit = Driven("zoom_phase=0,4,0,8")
    grid = Grid(visit, visit)
    grid.receive({"view": "phase", "action": "closer"})
    assert visit.settle().lab.state["zoom_phase"] == (1, 3, 2, 6)
    grid.receive({"view": "phase", "action": "wider"})
    assert visit.lab.state["zoom_phase"] == (0, 4, 0, 8)


@pytest.mark.parametrize(
    "written",
    [
        markup.words,
        markup.problem,
        lambda text: markup.table([[text]], text),
        lambda text: markup.legend([{"label": text, "mark": "line", "colour": "red"}]),
    ],
)
def test_text_stays_text(written):
    assert "<img" not in (html := written('"><img src=x> chaos')) and "&lt;img" in html


def test_a_zoom_ends_when_its_axes_mean_something_else():
    visit = Driven("zoom_orbits=0,1,0,1&zoom_phase=0,1,0,1").set(sweep="r")
    assert not visit.lab.state["zoom_orbits"] and visit.lab.state["zoom_phase"]


def test_a_view_that_fails_keeps_no_picture():
    visit = Driven("model=typed").set(equations="x' = 0.5 x")
    card = visit.cards.all["orbits"]
    assert card.problem and not any(chart.layers for chart in card.view.charts)
