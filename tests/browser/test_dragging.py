"""Real drags. With the line to the server held, only frames sent ahead can move a picture."""

from contextlib import contextmanager

import numpy as np
import pytest
from playwright.sync_api import expect

from app.page.browser import Browser
from app.plots.axes import log_ticks, steady
from models import Logistic, trajectory
from tests.browser.harness import PHONE
from tests.browser.relay import line_to

LOGISTIC = "model=Logistic&r=2&start_x=0.2&steps=10"
#: Waits for the browser to paint what it has, which may take each plot a turn.
PAINTED = "async () => { for (let k = 0; k < 8; k++) await new Promise(requestAnimationFrame) }"


@pytest.fixture
def line(address):
    with line_to(address) as line:
        yield line


@contextmanager
def held(line):
    line.flowing.clear()
    try:
        yield
    finally:
        line.flowing.set()


def place(user, key, share):
    track = user.control(key, ".noUi-base").bounding_box()
    return track["x"] + share * track["width"], track["y"] + track["height"] / 2


def grab(user, key, handle=0):
    """Take hold of a slider, and wait for all its frames."""
    user.control(key, ".noUi-base").locator(".noUi-handle").nth(handle).hover()
    user.page.mouse.down()
    return user.settle()


def move(user, key, share):
    user.page.mouse.move(*place(user, key, share), steps=3)
    user.page.evaluate(PAINTED)


def growth(user, layer=0):
    """The growth factor of the logistic run that is drawn."""
    first, second = user.drawn("series", "y", layer)[:2]
    return second / (first * (1 - first))


def test_pictures_follow_the_pointer_with_no_round_trip_and_end_exact(visit, line):
    user = grab(visit(LOGISTIC + "&sweep=r", at=line.address), "r")
    with held(line):
        for share in (0.9, 0.3, 0.77):
            move(user, "r", share)
            r = float(user.value("r"))
            assert r == pytest.approx(4 * share, abs=0.05)
            assert growth(user) == pytest.approx(r, abs=0.26)  # of at least every eighth stop
            assert user.plot("orbits", "plot.model.center.at(-1).location") == pytest.approx(
                growth(user)
            )
        expect(user.card("verdict")).to_contain_class("stale")
        expect(user.card("series")).not_to_contain_class("stale")
        before = user.window("series")
        user.page.mouse.up()
    exact = trajectory(Logistic(r=r), 0.2, 10).states[:, 0].tolist()
    assert user.settle().drawn("series", "y") == exact and float(user.link()["r"]) == r
    assert user.window("series") == before
    expect(user.page.locator(".card.stale")).to_have_count(0)


def test_a_rest_gives_the_exact_picture_without_letting_go(visit):
    user = grab(visit(LOGISTIC), "r")
    move(user, "r", 0.803)
    expect(user.card("verdict")).to_contain_text("cycle")
    assert growth(user.settle()) == pytest.approx(float(user.value("r")), abs=1e-12)


def test_a_held_key_is_a_drag(visit, line):
    user = visit(LOGISTIC, at=line.address)
    user.control("r", ".noUi-handle").focus()
    for _ in range(2):
        user.page.keyboard.down("PageUp")
    user.settle()
    with held(line):
        for _ in range(20):
            user.page.keyboard.down("PageUp")
        user.page.evaluate(PAINTED)
        r = float(user.value("r"))
        assert r > 2.8 and growth(user) == pytest.approx(r, abs=0.26)
        user.page.keyboard.up("PageUp")
    assert growth(user.settle()) == pytest.approx(r) and float(user.link()["r"]) == r


def test_a_finger_is_a_drag(visit, line):
    user = visit(LOGISTIC, at=line.address, **PHONE)
    screen = user.context.new_cdp_session(user.page)

    def touch(kind, *shares):
        points = [dict(zip("xy", place(user, "r", share), strict=True)) for share in shares]
        screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
        user.page.evaluate(PAINTED)

    touch("touchStart", 0.5)
    user.settle()
    with held(line):
        for share in (0.6, 0.75, 0.9):
            touch("touchMove", share)
        r = float(user.value("r"))
        assert r > 3.4 and growth(user) == pytest.approx(r, abs=0.26)
        touch("touchEnd")
    assert growth(user.settle()) == pytest.approx(r) and float(user.link()["r"]) == r


def test_pinned_curves_stay_beneath_the_frames(visit, line):
    user = grab(visit(LOGISTIC, at=line.address).press("Pin curves"), "r")
    with held(line):
        move(user, "r", 0.9)
        assert growth(user) == pytest.approx(2) and growth(user, -1) > 3.3
        expect(user.card("series")).to_contain_text("Pinned")


def test_a_zoom_holds_through_a_drag(visit, line):
    user = grab(visit("zoom_phase=0.2,0.8,0.1,0.5", at=line.address), "alpha")
    before = user.drawn("phase", "y")
    with held(line):
        move(user, "alpha", 0.6)
        assert user.drawn("phase", "y") != before and user.window("phase") == [0.2, 0.8, 0.1, 0.5]


def test_a_season_follows_either_end_of_its_bar(visit, line):
    user = visit("lab=seasons", at=line.address)
    for handle, share, key in ((0, 0.2, "tau_f"), (1, 0.8, "tau_f_end")):
        grab(user, "tau_f", handle)
        before = user.drawn("series", "y")
        with held(line):
            move(user, "tau_f", share)
            assert user.drawn("series", "y") != before
            user.page.mouse.up()
        assert float(user.settle().link()[key]) == pytest.approx(share, abs=0.02)


def test_a_lessons_first_picture_does_not_follow_the_slider(visit, line):
    user = grab(visit("lesson=road-to-chaos&step=2", at=line.address), "r")
    before = user.drawn("series", "y")
    with held(line):
        move(user, "r", 0.85)
        assert user.drawn("series", "y") == before
        user.page.mouse.up()
    expect(user.page.locator(".veil")).to_be_visible()


def test_the_browser_chooses_ranges_and_ticks_as_the_server_does(browser):
    page, random = browser.new_page(), np.random.default_rng(0)
    script = Browser._esm.replace("export function render", "function render")
    lows, widths = random.normal(0, 3, 200), 10 ** random.uniform(-3, 2, 200)
    spans = [[low, low + width] for low, width in zip(lows, widths, strict=True)]
    shown = [
        [low - 0.4 * (high - low), high + random.uniform(-0.2, 2) * (high - low)]
        for low, high in spans
    ]
    page.add_script_tag(content=script + "\nwindow.ours = {steady, logTicks}")
    theirs = page.evaluate(
        "([spans, shown]) => spans.map((s, k) => [ours.steady(shown[k], s), ours.logTicks(s, 6)])",
        [spans, shown],
    )
    page.close()
    for span, before, (range_, ticks) in zip(spans, shown, theirs, strict=True):
        assert range_ == pytest.approx(steady(tuple(before), tuple(span)))
        assert ticks == pytest.approx(log_ticks(span, 6))


def test_a_verdict_is_dimmed_as_soon_as_the_slider_has_left_it(visit, line):
    user = grab(visit(LOGISTIC, at=line.address), "r")
    with held(line):
        move(user, "r", 0.53)
        assert "stale" in user.card("verdict").get_attribute("class")
    expect(user.card("verdict")).not_to_contain_class("stale")


def test_back_straight_after_a_drag_undoes_that_drag_alone(visit):
    user = visit()
    first = user.drag("alpha", 0.7).link()
    user.drag("r", 0.7, steps=2).page.evaluate("history.back()")
    user.page.wait_for_timeout(200)
    assert user.settle().link() == first
