import json
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect

from app.lessons import library, progress
from tests.browser.harness import PHONE


def test_a_lesson_from_the_overview_to_its_sheet(visit):
    user = visit("lab=overview")
    user.page.get_by_role("link", name="The road to chaos").click()
    lesson = user.page.locator(".lesson")
    user.settle().press("Skip step").press("Skip step")
    expect(user.page.locator(".card")).to_have_count(0)
    user.press("Evenly")
    expect(user.card("branches")).not_to_contain_text("3.449")
    for answer, says in (("3", "one branch becomes two"), ("3.45", "Right.")):
        lesson.get_by_label("Your answer").fill(answer)
        user.press("Check")
        expect(lesson).to_contain_text(says)
    expect(user.card("branches")).to_contain_text("3.449")
    assert user.link()["step"] == "3"
    user.page.reload()
    expect(lesson).to_contain_text("You predicted: Evenly")
    user.settle().press("Next step").press("For a few generations")
    lesson.get_by_label("Your answer").fill("16")
    user.press("Check")
    (term := lesson.locator(".term", has_text="Lyapunov").first).click()
    assert "exponent:" in term.evaluate("(term) => getComputedStyle(term, '::after').content")
    user.press("Finish")
    expect(user.page.locator("aside")).to_be_focused()
    lesson.get_by_label("Your name").fill("Ann")
    with user.page.expect_download() as download:
        user.press("Save my sheet")
    assert all(s in Path(download.value.path()).read_text("utf-8") for s in ("Ann", "3 → 3.45"))
    user.press("Print my sheet")
    expect(user.page.frame_locator("#sheet").locator("body")).to_contain_text("Name: Ann")


@pytest.mark.parametrize(("more", "screen"), [("&projector=1", {}), ("", PHONE)])
def test_a_steps_plot_and_slider_are_in_view(visit, more, screen):
    user = visit(f"lesson=road-to-chaos&step=2{more}", **screen)
    user.press("High and low years alternate")
    for part in (user.card("series").locator(".bk-Plot"), user.control("r", ".noUi-handle")):
        expect(part).to_be_in_viewport(ratio=0.99)
    expect(
        user.type("r", "3.2").press("Check my settings").page.locator(".lesson")
    ).to_contain_text("Right.")


@pytest.mark.parametrize("step", ["what-a-quota-buys&step=3", "paradox-of-enrichment&step=1"])
def test_a_wordy_steps_answer_box_shows_beneath_two_views_on_a_phone(visit, step):
    user = visit(f"lesson={step}", **PHONE)
    user.page.locator(".lesson .option button").first.click()
    expect(user.settle().page.get_by_label("Your answer")).to_be_in_viewport(ratio=0.6)


def test_a_lecturer_writes_a_lesson_and_a_student_opens_its_link(visit):
    user = visit("model=Ricker&r=2.2").share("Write a lesson…").settle()
    area = user.page.get_by_label("Lesson text")
    area.fill(area.input_value().replace("My lesson", "<b>Fish</b>"))
    user.type("r", "3").press("Add this view as a step").press("Get the link")
    student = visit(user.page.locator("#dialog-text").inner_text().partition("?")[2]).settle()
    student.press("Skip step").press("What many expect")
    assert student.link()["r"] == "3"
    student.page.reload()
    expect(student.page.locator(".lesson")).to_contain_text("You predicted: What many expect")
    expect(student.page.locator(".lesson h2")).to_have_text("<b>Fish</b>")


def test_back_and_forward_undo_a_drag_and_a_tab(visit):
    user = visit()
    links = [user.link(), user.drag("alpha", 0.7).link(), user.press("Equilibria").link()]
    for move, link in (("back", links[1]), ("back", links[0]), ("forward", links[1])):
        user.page.evaluate(f"history.{move}()")
        user.page.wait_for_timeout(200)
        assert user.settle().link() == link and user.value("alpha") == link["alpha"]
    expect(user.card("series")).to_be_visible()
    with user.page.expect_download() as download:
        user.menu("series", "Save for a paper…").press("Save")
    assert Path(download.value.path()).read_bytes().startswith(b"%PDF")


def test_a_finger_draws_with_a_brush_and_otherwise_scrolls(visit):
    user = visit("lab=landscape&generation=50&playing=0&tool=destroy", **PHONE)
    screen = user.context.new_cdp_session(user.page)

    def swipe():
        (x, low), (_, high) = user.pixel("lattice", 90, 30), user.pixel("lattice", 90, 90)
        for k in range(9):
            point = {"x": x, "y": low + (high - low) * k / 8}
            kind = "touchMove" if k else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [point]})
            user.page.wait_for_timeout(30)
        screen.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
        return user.settle().link()

    strokes = [[int(n) for n in edit.split(":")[3:]] for edit in swipe()["edits"].split(",")]
    assert all(abs(column - 90) < 3 for stroke in strokes for column in stroke[1::2])
    assert strokes[0][0] < 45 and strokes[-1][2] > 80
    user.choose("tool", "watch")
    assert (swipe()["row"], user.link()["column"]) == ("64", "64")


def test_a_second_tab_erases_nothing_and_a_double_click_counts_once(visit):
    user = visit("lesson=road-to-chaos&step=2")
    earlier = user.context.new_page()
    earlier.goto(f"{user.address}/app?lesson=road-to-chaos")
    earlier.wait_for_function("window.boombust")
    earlier.evaluate("boombust.settled()")
    user.page.bring_to_front()
    user.press("High and low years alternate").type("r", "3.2").press("Check my settings")
    earlier.get_by_role("button", name="It dies out").click()
    expect(earlier.locator(".lesson")).to_contain_text("You predicted")
    user.page.reload()
    expect(user.page.locator(".lesson")).to_contain_text("Right.")
    user.open("lesson=nicholson-bailey&step=2")
    user.page.locator(".lesson .option button").first.dblclick(delay=120)
    assert not user.settle().page.locator(".lesson").get_by_role("status").count()
    user.page.get_by_role("button", name="Skip step").dblclick(delay=120)
    assert user.settle().link()["step"] == "3"


def test_progress_kept_by_the_last_release_is_taken_up(visit):
    kept = json.loads((Path(__file__).parents[1] / "data" / "progress-2.json").read_text())
    for key, path in library.files().items():
        if name := next((name for name in kept if name.startswith(key)), None):
            assert name in progress.names_of(library.lesson_at(path))
    user = visit("lab=overview")
    for name, records in kept.items():
        item = [f"boombust-lesson-{name}", json.dumps(records)]
        user.page.evaluate("(item) => localStorage.setItem(...item)", item)
    expect(user.open("lesson=what-a-quota-buys").page.locator(".lesson")).to_contain_text("A guess")


def test_a_phone_points_to_choices_that_are_out_of_sight(visit):
    user = visit("lesson=nicholson-bailey", **PHONE)
    last = user.page.locator(".lesson").get_by_role("button", name="Skip step")
    expect(last).not_to_be_in_viewport()
    expect(user.page.locator("#below span")).to_be_in_viewport()
    user.page.evaluate("document.querySelector('aside').scrollTop = 9999")
    expect(user.page.locator("#below span")).to_be_hidden()


def test_a_stroke_paints_after_the_pointer_has_rested(visit):
    user = visit("lab=landscape&generation=50&playing=0&tool=destroy")
    user.page.mouse.move(*user.pixel("lattice", 30, 30))
    user.page.mouse.down()
    user.page.wait_for_timeout(600)
    user.page.mouse.move(*user.pixel("lattice", 90, 30), steps=12)
    user.page.mouse.up()
    (edit,) = user.settle().link()["edits"].split(",")
    assert [int(n) for n in edit.split(":")[3:]] == pytest.approx([30, 30, 30, 90], abs=1)


def test_a_copied_link_says_what_it_leaves_out_and_greek_keys_come_back(visit, tmp_path):
    user = visit("model=typed").write("N' = lambda N").type("p_λ", "1.3")
    again = visit(urlencode(user.link()))
    assert again.value("p_λ") == "1.3" and not again.page.locator(".notice li").count()
    (table := tmp_path / "moths.csv").write_text("year,moths\n1,4\n2,6\n3,5\n")
    user.press("Your counts").upload("table", table).share("Copy link")
    expect(user.page.locator("#dialog")).to_contain_text("save a scenario")


def test_on_a_phone_the_summary_has_its_heading_above_it(visit):
    user = visit("lesson=four-outcomes&step=4", **PHONE)
    user.page.locator(".lesson .option button").first.click()
    lesson = user.settle().press("Skip step").page.locator(".lesson")
    heading, words = (lesson.locator(part).bounding_box() for part in (".count", ".explain"))
    assert heading["y"] + heading["height"] <= words["y"]
