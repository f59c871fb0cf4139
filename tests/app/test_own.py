"""Typed equations, users' tables and scenarios, in the labs."""

import json
from urllib.parse import urlencode

import pytest
from pytest import approx

from app.labs import address, open_lab
from models import InputError
from tests.app.driving import Driven
from tests.reference import DATA

COUNTS, WEB = ((DATA / name).read_bytes() for name in ("counts.csv", "web.csv"))
WARMING = b"Jahr;Anomalie\n2003;0,4\n2002;0,1\n2001;-0,2\n2000;0\n"
THREE = "x' = v x (1 - x); y' = model y + x; z' = z/2 + y\nv = 3.2 in [0, 4]; model = 0.3"


def typed(text, **more):
    return Driven(urlencode({"model": "typed", "equations": text, **more}))


def scenario(visit):
    visit.files.save_scenario()
    return visit.sent[-1]["data"]


@pytest.mark.parametrize("tab", open_lab({}).tabs)
@pytest.mark.parametrize("text", [THREE, "x' = 3.7 x (1 - x)"], ids=["three", "no parameter"])
def test_every_tab_takes_typed_equations(text, tab):
    visit = typed(text, tab=tab)
    for card in visit.cards.shown:
        assert card.drawn or "parameter" in card.problem
    assert Driven(visit.lab.link()).lab.state == visit.lab.state


@pytest.mark.parametrize("lab", ["climate", "patches", "landscape"])
def test_typed_equations_go_along_to_the_other_labs(lab):
    edited = Driven("alpha=4").press("edit")
    visit = Driven(address(lab, edited.lab.carried()))
    assert visit.lab.choice.chosen.alpha == 4 and all(card.drawn for card in visit.cards.shown)
    exec(visit.export("python", visit.cards.shown[0].view.key), {})


def test_a_mistake_stays_beside_the_text_and_the_last_model_stays_too():
    visit = Driven("model=typed").set(p_r=2.5, equations="N' = N exp(-aP)\nP' = N").set(p_a=4)
    assert "Line 1, column 13" in visit.lab.problems["equations"]
    assert (visit.lab.system.model.r, visit.lab.system.model.a) == (2.5, 4)
    visit.set(equations="N' = N exp(r - a N)\nr = 2 in [0, 4]\na = 5")
    assert (visit.lab.system.model.r, visit.lab.system.model.a) == (
        2.5,
        5,
    ) and not visit.lab.problems
    assert visit.set(model="Ricker").set(model="typed").lab.system.model.a == 5


def test_a_link_waits_for_its_table_and_keeps_the_choices():
    first = Driven("tab=counts").upload("pelts.csv", COUNTS).set(col_of_H="none", col_scale_P=0.5)
    again = Driven(first.lab.link())
    assert "pelts.csv" in again.view("preview").headline and not again.lab.notices
    assert again.upload("pelts.csv", COUNTS).lab.state == first.lab.state


def test_an_ambiguous_number_is_asked_about():
    visit = Driven("tab=counts").upload("n.csv", b"t;n\n1;1.200\n2;950\n")
    assert "decimal mark" in visit.view("preview").note and visit.lab.system.counts is None
    assert visit.set(table_decimal="comma", col_scale_H=1).lab.system.counts.heights[0, 0] == 1200


def test_our_own_series_reads_back():
    visit = Driven("tab=counts")
    visit.upload("own.csv", visit.export("csv", "series").encode())
    assert (visit.lab.system.counts.heights == visit.result("series").states).all()


@pytest.mark.parametrize(
    ("query", "data", "changes"),
    [
        ("model=typed&tab=counts", COUNTS, {"p_r": 2.7, "col_of_N": "3"}),
        ("lab=climate", WARMING, {"size": 0.5}),
        ("lab=fishery", WEB, {"fish": "0,2", "esc_target": 0.6}),
        (
            "lab=landscape&size=8&generation=300&history="
            + ",".join(f"{k}:0.{k % 4}" for k in range(1, 299)),
            None,
            {},
        ),
    ],
    ids=["maps", "climate", "fishery", "landscape"],
)
def test_a_scenario_holds_the_whole_state(query, data, changes):
    visit = Driven(query)
    (visit.upload("mine.csv", data) if data else visit).set(**changes)
    opened = Driven(f"lab={visit.lab.key}").open_scenario(scenario(visit))
    assert opened.lab.state == visit.lab.state and not opened.lab.notices
    assert scenario(opened) == scenario(visit)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_version_1_scenario_opens_whole(encoding):
    text = (DATA / "scenario-v1.json").read_text("utf-8")
    lab = Driven().open_scenario(text.encode(encoding)).lab
    assert not lab.notices and lab.system.counts.heights[3, 1] == approx(0.704)
    settings = json.loads(text)["settings"]
    assert all(lab.state.texts()[key] == settings[key] for key in settings.keys() - {"v", "lab"})


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (COUNTS, "not a Boombust scenario"),
        (b"[" * 100_000, "not a Boombust scenario"),
        (b'{"format": "boombust-scenario", "version": 2}', "Update Boombust"),
        (b'{"format": "boombust-scenario", "version": 1, "settings": {"r": 1}}', "damaged"),
    ],
    ids=range(4),
)
def test_a_bad_scenario_changes_nothing(data, says):
    visit = Driven("r=1.5")
    with pytest.raises(InputError, match=says):
        visit.open_scenario(data)
    assert visit.lab.system.model.r == 1.5
