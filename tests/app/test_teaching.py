"""Kept progress, the sheet, lessons in links, and what else a class does with the page."""

import base64
import io
import json
import re
import zlib
from urllib.parse import parse_qsl

import pytest
from PIL import Image

from app.lessons import progress
from app.lessons.sheet import sheet
from app.lessons.writing import carried, link_to
from app.session.teaching import Teaching
from models import InputError
from tests.app.driving import Driven
from tests.app.test_lessons import OWN, act


def tell(visit, kind, **message):
    Teaching(visit, visit, lambda: None, visit._send).receive(kind, message)
    return visit.settle()


def test_progress_comes_back_from_the_browser():
    first = Driven("lesson=road-to-chaos")
    act(first, "set", "2"), act(first, "check", "0.9"), act(first, "check", "0.64")
    kept = progress.written(first.guide.records)
    again = tell(Driven(first.set(r="2").link()), "progress", text=kept)
    assert again.guide.describe() == first.guide.describe() and again.lab.system.model.r == 2
    assert "What happened: It settles" in again.guide.describe()["outcome"] and again.cards.shown
    assert act(again, "restart")["prediction"] == ""


@pytest.mark.parametrize("text", ["", "null", "[1]", "[{}]", json.dumps([{"answers": 3}] * 4)])
def test_spoilt_progress_is_ignored(text):
    assert not tell(Driven("lesson=road-to-chaos"), "progress", text=text).guide.predicted


def test_the_sheet_has_every_try_as_text_and_gives_no_open_step_away():
    visit = Driven("lesson=road-to-chaos")
    act(visit, "set", "2"), act(visit, "check", "0.9"), act(visit, "check", "0.64")
    page = sheet(visit.guide.lesson, visit.guide.records, "<b>Ann</b>")
    for words in ("It dies out", "0.9 → 0.64", "1 of 4 questions, 0 at", "&lt;b&gt;Ann", "0.643"):
        assert words in page
    assert "3.449" not in page and "Summary" not in page


@pytest.mark.parametrize(
    "query", ["model=Ricker&r=2.2&tab=delay", "lab=seasons&alpha=9", "lab=patches", "lab=habitat"]
)
def test_a_lesson_written_from_a_view_opens_on_that_view_from_its_link(query):
    teacher = tell(Driven(query), "write")
    search, _, fragment = teacher.draft.link().partition("#")
    assert teacher.settle().draft.status == "Every step runs."
    student = tell(Driven(search[1:]), "hello", fragment=fragment)
    assert not student.cards.shown
    act(student, "set", "0")
    assert student.lab.link() == teacher.lab.link() and student.cards.shown
    assert "A hint for those" in act(student, "check", "1")["feedback"]


def test_a_lesson_file_becomes_its_link_and_a_spoilt_link_is_refused():
    data = base64.b64encode(OWN.encode("utf-16")).decode()
    link = tell(Driven("lab=overview"), "lesson", size=9, base64=data).sent[-1]["text"]
    assert link == link_to(OWN) and carried(link.partition("#")[2]).lab == "maps"
    for fragment in ("", "é", link.partition("#")[2][:-9]):
        with pytest.raises(InputError, match="cut short"):
            carried(fragment)
    with pytest.raises(InputError, match="larger than 100 kB"):
        carried(base64.urlsafe_b64encode(zlib.compress(b" " * 10**6)).decode())


def test_going_back_restores_the_lab_and_the_step():
    visit = Driven("lesson=road-to-chaos")
    before = visit.link()
    act(visit, "next")
    visit.set(r="3", tab="delay").revisit(dict(parse_qsl(before)))
    assert visit.settle().link() == before


def test_a_figure_has_the_size_asked_for_and_a_caption_in_symbols():
    visit = Driven("lab=seasons&alpha=7")

    def saved(**form):
        visit.files.export_for_paper(
            visit.cards.all["series"], {"width": "127", "height": "76.2"} | form
        )
        return visit.settle().sent[-1]["data"]

    assert Image.open(io.BytesIO(saved(ending="png"))).size == (3000, 1800)
    assert re.search(rb"/MediaBox \[ 0 0 360 216 \]", saved(ending="pdf"))
    drawn = " ".join(
        re.findall("<text.*?>(.*?)</text>", saved(ending="svg", captioned="on").decode())
    )
    assert "α = 7" in drawn and "= 5/12" in drawn and "tau_" not in drawn and "0.41666" not in drawn
    with pytest.raises(InputError, match="width"):
        saved(ending="png", width="5000")


def test_bare_links_open_on_something_to_see():
    assert Driven("v=1&lab=landscape").result("lattice").generation == 2000
    assert len(Driven("tab=basins").result("basins").attractors) == 4
    visit = Driven("model=Ricker&r=1&tab=basins")
    assert "same fate" in visit.view("basins").note
    assert len(visit.press("show_several_fates").result("basins").attractors) == 4


def test_no_other_tab_and_no_skipping_shows_a_veiled_answer():
    visit = Driven("lesson=small-populations")
    visit.guide.act("set", "0")
    assert "risk" in visit.hushed and "fan" not in visit.hushed
    assert "verdict" in visit.set(tab="overview").hushed
    visit.guide.act("next")
    visit.guide.act("set", "0")
    assert "risk" in visit.settle().hushed  # the next step has the same settings
    assert not visit.set(chance_individuals=40).hushed
    visit = Driven("lesson=paradox-of-enrichment&step=3")
    visit.guide.act("set", "0")
    visit.guide.go(4)
    assert "branches" in visit.settle().hushed
    visit = Driven("lesson=four-outcomes&step=4")
    visit.guide.act("next")
    assert visit.guide.finished and not visit.settle().cards.shown
