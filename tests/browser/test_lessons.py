from pathlib import Path

import pytest
from playwright.sync_api import expect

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
