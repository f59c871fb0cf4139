import re
from pathlib import Path

import pytest

from app.cli import main
from app.labs import TITLES
from app.lessons import library
from app.lessons.answers import answer
from app.lessons.checking import faults
from app.lessons.lesson import changed, query_of
from app.lessons.reading import parse_lesson, read_lesson
from models import InputError, Landscape
from tests.app.driving import Driven

LESSONS, PROBLEMS = library.catalogue()
OLD = Path(__file__).parents[1] / "data" / "lessons-v1"
OWN = """# Mine <script>alert(1)</script>

**Lab:** Maps

## One

Predict: <img src=x onerror=alert(1)> ![x](https://example.org/x.png) [go](javascript:alert(1))

Set: https://example.org/app?v=1&lab=maps&model=Logistic&r=2

Look: Here.

Question: Where?

Answer: equilibrium within 0.01

Explain: At [0.50](#equilibrium).
"""


def act(visit, action, text=""):
    visit.guide.act(action, text)
    return visit.settle().guide.describe()


def test_every_lab_has_a_lesson():
    assert not PROBLEMS and {lesson.lab for lesson in LESSONS} == set(TITLES)


def solve(visit):
    """Answer the open step as a student who knows would, after one wrong try."""
    stage, lab = visit.guide.stage, visit.guide.lesson.lab
    if stage.options:
        marks = [option.right for option in stage.options]
        wrong, right = str(marks.index(False)), str(marks.index(True))
    elif stage.goal:
        wrong = right = ""
    else:
        value = answer(stage.answer, lab, stage.settings)
        wrong, right = str(value + stage.within + 0.001), f"{value:.6f}".replace(".", ",")
    tried = act(visit, "check", wrong)
    assert tried["stuck"] and not tried["explain"]
    if stage.goal:
        visit.set(**dict(stage.goal.solution))
    assert act(visit, "check", right)["solved"], visit.guide.record
    return tried["feedback"]


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda lesson: lesson.key)
def test_every_step_can_be_done_and_every_number_stated_is_the_models(lesson):
    assert lesson.version == 2 and lesson.closing and not faults(lesson)
    visit = Driven(f"lesson={lesson.key}")
    for stage in lesson.stages:
        assert [bool(c.view.charts) for c in visit.cards.shown][:1] == [True] * bool(stage.before)
        assert not act(visit, "reveal")["solved"] and not visit.guide.describe()["look"]
        act(visit, "set", "0" if stage.predictions else "I expect little")
        if "fitting" in stage.show:
            assert [card.view.key for card in visit.cards.shown] == ["fitting", "read"]
            visit.press("fit_counts")
        wanted = stage.show or [view.key for view in visit.lab.visible()]
        assert [card.view.key for card in visit.cards.shown] == list(wanted)
        assert not visit.lab.notices and all(card.drawn for card in visit.cards.shown)
        hint = solve(visit)
        assert len(hint.split()) > 7 and "have moved" not in hint  # more than "too high"
        act(visit, "next")
    assert visit.guide.finished and {r.outcome for r in visit.guide.records} == {"right"}


@pytest.mark.parametrize("path", sorted(OLD.glob("*.md")), ids=lambda path: path.stem)
def test_lessons_in_format_1_open_whole_and_are_checked_as_before(path, monkeypatch):
    monkeypatch.setenv("BOOMBUST_LESSONS", str(OLD))
    lesson, text = read_lesson(path), path.read_text("utf-8")
    assert lesson.version == 1 and len(lesson.stages) == 4 and not faults(lesson)
    visit = Driven(f"lesson={lesson.key}")
    for stage in lesson.stages:
        for name in ("predict", "look", "question", "explain"):
            assert f"\n{name.capitalize()}: {getattr(stage, name)}\n" in text
        assert len(visit.cards.shown) == len(visit.lab.visible())
        act(visit, "set")
        assert "too high" in solve(visit)
        act(visit, "next")


def test_the_new_labels_are_only_words_in_format_1():
    lesson = parse_lesson(OWN.replace("Here.", "Here.\nHint: up\nShow: all\n- [x] done"), "own")
    assert lesson.stages[0].look == "Here.\nHint: up\nShow: all\n- [x] done"
    with pytest.raises(InputError, match="Format: 3 is not known"):
        parse_lesson(OWN.replace("**Lab", "Format: 3\n**Lab"), "own")


def test_moving_a_slider_before_predicting_shows_nothing():
    visit = Driven("lesson=road-to-chaos&step=2")
    assert visit.cards.shown[0].drawn and visit.lab.system.model.r == 2.8
    assert not visit.set(r="3.2").cards.shown and not visit.set(tab="bifurcations").cards.shown
    assert "prediction first" in act(visit, "set")["feedback"] and not visit.cards.shown
    assert act(visit, "set", "1")["prediction"] == "High and low years alternate"
    assert visit.lab.system.model.r == 2.8 and visit.cards.shown


@pytest.mark.parametrize(
    ("query", "moved", "given", "says"),
    [
        ("nicholson-bailey", {}, "0.7", "That is the parasitoids' density"),
        ("four-fates", {"start_n": "0.2"}, "43", "The start of n is 0.2"),
        ("road-to-chaos", {}, "64", "as a share"),
        ("road-to-chaos", {}, "-0.64", "the sign"),
        ("road-to-chaos", {"start_x": "0.5"}, "0.2", "right-hand end"),
        ("road-to-chaos&step=2", {"model": "Ricker", "r": "2.2"}, "", "Model is Ricker"),
        ("road-to-chaos&step=2", {"r": "3.5"}, "", "Your settings give 4."),
        ("what-a-quota-buys&step=3", {}, "4.6", "the last year alone"),
    ],
)
def test_a_wrong_answer_is_told_its_likely_cause(query, moved, given, says):
    visit = Driven(f"lesson={query}")
    act(visit, "set", "0")
    told = act(visit.set(**moved), "check", given)
    assert says in told["feedback"] and not told["solved"]


@pytest.mark.parametrize(
    "cuts", ["60:63:70:81 27:35:40:53 43:48:58:45", "92:40:92:30 26:81:8:72 62:61:46:81"]
)
def test_other_cuts_do_what_the_spirals_lesson_says(cuts):
    early, late = next(each for each in LESSONS if each.key == "spirals").stages[3:]
    for stage, low, high in ((early, early.goal.low, early.goal.high), (late, 1.2, 1.4)):
        now = int(dict(stage.settings)["generation"])
        edits = ",".join(f"{now}:destroy:1:{cut}" for cut in cuts.split())
        done = query_of(f"edits={edits}&generation={now + 2000}")
        assert low < answer("mean_host", "landscape", changed(stage.settings, done)) < high


def test_an_answer_is_worked_out_in_steps():
    pauses = []
    value = answer("mean_host", "landscape", (("generation", "900"),), progress=pauses.append)
    assert len(pauses) > 5 and value == Landscape().run(600, 300).mean_host


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_teachers_own_lesson_is_served_as_text(tmp_path, monkeypatch, encoding):
    monkeypatch.setenv("BOOMBUST_LESSONS", str(tmp_path))
    (tmp_path / "mine.md").write_text(OWN, encoding, newline="\r\n")
    visit = Driven("lesson=mine")
    shown = act(visit, "set")
    assert visit.lab.system.model.r == 2 and "lesson=mine&step=1" in visit.link()
    assert not re.search('<img|<script|href="javascript', shown["predict"])
    assert "is not a number" in act(visit, "check", "half")["feedback"]
    assert act(visit, "reveal")["feedback"] == "The model gives 0.5."


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("0.50", "0.60", "it says 0.60, but equilibrium is 0.5"),
        ("r=2", "r=99", "r = 99 is out of range"),
        ("Maps", "Mpas", "Did you mean maps?"),
        ("Look:", "See:", "line 5 has no Look"),
        ("equilibrium within", "equilibrum within", "Did you mean equilibrium?"),
        ("equilibrium within", "fold within", "The model has no 'fold'"),
    ],
)
def test_the_command_names_what_is_wrong_with_a_lesson(tmp_path, capsys, old, new, says):
    (tmp_path / "mine.md").write_text(OWN.replace(old, new))
    with pytest.raises(SystemExit, match="1"):
        main(["lessons", str(tmp_path)])
    assert says in capsys.readouterr().out


def test_a_broken_lesson_spoils_no_other(tmp_path, monkeypatch):
    monkeypatch.setenv("BOOMBUST_LESSONS", str(tmp_path))
    (tmp_path / "broken.md").write_text("hello")
    gallery = Driven("lab=overview").lab.gallery
    assert "broken.md: Line 1" in gallery["problems"][0] and len(
        next(iter(gallery.values()))
    ) == len(LESSONS)
    assert "lesson = '../README'" in Driven("lesson=../README").lab.notices[0]


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("Solution: r=3.2", "Solution: r=3.5", "Solution misses the Goal: period is 4"),
        ("period is 2", "period is 1", "Goal is met before"),
        ("period is 2", "period of 2", "Write it as: period is 3"),
        ("Solution: r=3.2", "", "needs a line with Solution"),
        ("Move: r\n", "Move: q\n", "q is not a setting"),
        ("Show: branches", "Show: branchs", "Did you mean branches?"),
        ("Show: branches", "Show: series", "series is not on its tab"),
        ("If flip:1", "If flip:2", "is for a right answer"),
        ("[3.00](#flip:1)", "[0.6](#equilibrium?r=2)", "it says 0.6, but equilibrium is 0.5"),
        ("- [ ] Evenly", "- [ ] Ever further apart", "all different"),
        ("Answer: flip:2 within 0.02", "", "needs just one of"),
    ],
)
def test_what_is_wrong_with_a_lesson_in_format_2_is_named(old, new, says):
    text = library.files()["road-to-chaos"].read_text("utf-8").replace(old, new)
    try:
        found = " ".join(faults(parse_lesson(text, "own")))
    except InputError as error:
        found = str(error)
    assert says in found
