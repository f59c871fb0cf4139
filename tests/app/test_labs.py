"""Every lab, tab, preset and control, driven to its ends."""

from xml.etree import ElementTree

import holoviews as hv
import pytest

from app import plot
from app.labs import TITLES, open_lab
from app.shell.export import as_csv
from models.core.parameters import Flag
from models.core.work import finished
from models.maps import CATALOGUE
from tests.app.driving import Driven

PAGES = [f"lab={lab}&tab={tab}" for lab in TITLES for tab in open_lab({"lab": lab}).tabs]
PAGES += ["lab=seasons&model=Revilla"]
DEEP = list(open_lab({}).tabs)[2:]
MAPS = [f"model={name}" for name in CATALOGUE if name != "Beddington"]


pytestmark = pytest.mark.usefixtures("coarse")


@pytest.mark.parametrize("tab", DEEP)
@pytest.mark.parametrize("model", MAPS)
def test_each_deep_tab_works_for_each_map(model, tab):
    visit = Driven(f"{model}&tab={tab}")
    for card in visit.cards.shown:
        assert card.drawn or "two free parameters" in card.problem


@pytest.mark.parametrize("query", PAGES + MAPS)
def test_each_control_at_its_ends_gives_a_picture_or_a_message(query):
    visit = Driven(query)
    home = visit.lab.state.texts()
    for key, field in visit.controls().items():
        ends = list(getattr(field, "options", ()))[-3:] or getattr(field, "slider", ())
        for end in ["0", "1"] if isinstance(field, Flag) else ends:
            for card in visit.set(**{key: end}).cards.shown:
                drawn = any(chart.layers for chart in card.view.charts)
                assert drawn or card.view.note or card.view.rows or card.problem, (key, end)
        visit.lab.restore({key: text for key, text in home.items() if text})
        visit.settle()


@pytest.mark.parametrize("query", [f"lab={lab}" for lab in TITLES] + MAPS)
def test_each_preset_applies_and_its_link_restores_it(query):
    visit = Driven(query)
    for name, values in visit.lab.presets().items():
        visit.preset(name)
        assert visit.lab.is_at(values) and not any(card.problem for card in visit.cards.shown)
        again = Driven(visit.lab.link())
        assert again.lab.state == visit.lab.state and not again.lab.notices


@pytest.mark.parametrize("query", [*PAGES, "model=Logistic", "model=HostParasitoid"])
def test_each_views_python_gives_its_csv_and_a_figure(query):
    visit = Driven(query + "&ensemble=quick" * ("ensemble" in query or "policies" in query))
    for card in (card for card in visit.cards.shown if card.view.exports):
        key, scope = card.view.key, {}
        lines = visit.export("csv", key).splitlines()
        assert lines[2].endswith(visit.lab.link().replace(",", "%2C"))
        exec(visit.export("python", key), scope)
        assert (
            len(scope["table"]) and lines[3:] == finished(as_csv(scope["table"], ())).splitlines()
        )
        assert len(repr(scope["result"])) < 400, key
        assert hv.render(plot(scope["result"]), "bokeh") is not None


@pytest.mark.parametrize("lab", TITLES)
def test_a_saved_figure_has_its_title_axes_legend_and_call(lab):
    visit = Driven(f"lab={lab}")
    for card in (card for card in visit.cards.shown if card.view.charts and card.view.exports):
        words = " ".join(ElementTree.fromstring(visit.export("svg", card.view.key)).itertext())
        for chart in card.view.charts:
            assert all(name in words for name in (card.view.title, chart.x.name, chart.y.name))
            assert all(entry["label"] in words for entry in chart.legend)
        assert repr(card.drawn.job)[:12] in words


def test_only_the_open_tab_computes():
    assert set(Driven("tab=delay").cards.all) == {"verdict", "delay", "series", "phase"}
    assert set(Driven("lab=landscape").cards.all) == {"lattice", "trace"}


def test_a_refused_value_changes_nothing_and_is_explained():
    visit = Driven("r=1.5").set(r="99")
    assert visit.lab.system.model.r == 1.5 and "from 0 to 10" in visit.lab.problems["r"]
