"""Every step of every lesson, done by its own words with real drags and clicks.

No action here comes from a step's `Solution`, and each number is typed as it would be read off.
"""

import math

import pytest
from playwright.sync_api import expect

from app.lessons import library
from app.lessons.lesson import plain


def drag(key, value):
    def act(user):
        slider = user.control(key, ".FloatSlider").evaluate(
            "(el) => (({start, end, tags}) => [start, end, tags])"
            "(Bokeh.index.query_one((view) => view.el === el).model)"
        )
        start, end, (_, scale, *log) = slider
        place = log[2] * math.log(value / log[0], log[1] / log[0]) if scale == "log" else value
        user.drag(key, (place - start) / (end - start), steps=3)

    return act


def date(share):
    """Drag the date on which the consumer emerges."""

    def act(user):
        handle, track = (
            user.control("tau_c", part).bounding_box() for part in (".noUi-handle", ".noUi-base")
        )
        y = handle["y"] + handle["height"] / 2
        user.stroke(
            (handle["x"] + handle["width"] / 2, y), (track["x"] + share * track["width"], y)
        )

    return act


def press(name):
    return lambda user: user.press(name)


def enter(key, text):
    return lambda user: user.type(key, text)


def click(view, x, y):
    return lambda user: user.click(view, x, y)


def zoom(view, *window):
    return lambda user: user.zoom(view, *window)


def cuts(user):
    for start, end in (((30, 30), (60, 34)), ((80, 40), (84, 70)), ((40, 90), (70, 100))):
        user.stroke(user.pixel("lattice", *start), user.pixel("lattice", *end))


def play(user):
    user.page.get_by_role("button", name="Play", exact=True).click()
    user.press("Pause")


FIT, SKIP = press("Fit"), press("Skip 1000")
#: For each step, what its words ask to have done, and last the number read off, if it wants one.
STEPS = {
    "nicholson-bailey": [["1.4"], [], [drag("R0", 1.5), drag("a", 2)], [drag("alpha", 3.15)]],
    "road-to-chaos": [
        [drag("start_x", 0.5), "0.65"],
        [drag("r", 3.3)],
        [drag("r", 3.44), "3.44"],
        [press("Pin curves"), enter("start_x", "0.2001"), "15"],
    ],
    "four-fates": [
        ["5"],
        [click("phase", 0.3, 0.15)],
        [zoom("basins", 0.1, 0.3, 0.1, 0.3)],
        [click("basins", 0.5, 0.3)],
    ],
    "delayed-tipping": [
        ["0.11"],
        [drag("size", 0.7)],
        [drag("length", 8000), enter("length", "16000"), "0.25"],
        [drag("noise", 0.002)],
    ],
    "is-synchrony-best": [["1"], [date(0.56)], [drag("alpha", 10.5)], [date(0.01)]],
    "two-patches": [["13"], ["9"], [drag("migration", 0.08)], [drag("migration", 0.011)]],
    "spirals": [[play], [play], [play, "0.6"], [cuts, SKIP, SKIP], [cuts, SKIP, SKIP]],
    "outrunning-the-climate": [
        [drag("c", 0.13), "0.12"],
        [drag("c", 0.26), "0.25"],
        [drag("delta_p", 0.22)],
        ["0.3"],
    ],
    "what-a-quota-buys": [[], [drag("esc_target", 0.6)], ["1.5"], [drag("esc_bycatch", 0.7)]],
    "sustainable-yield": [["25"], ["80"], [drag("H", 25.6)], [drag("E", 0.47)]],
    "four-outcomes": [
        [click("phase", 20, 60), "77"],
        [drag("a21", 1.4)],
        [drag("a12", 1.8)],
        [click("phase", 15, 60), click("phase", 70, 10)],
    ],
    "paradox-of-enrichment": [
        [drag("K", 1.2), enter("K", "2"), "0.67"],
        [drag("K", 3.5)],
        ["2.3"],
        [drag("K", 7.8)],
    ],
    "which-model": [[FIT, "424"], [FIT, "1.8"], [FIT, "1.92"], [FIT, "2.9"]],
    "small-populations": [
        ["33"],
        [drag("chance_individuals", 34)],
        ["21"],
        [drag("chance_memory", 0.8)],
    ],
}


def test_no_lesson_or_step_is_left_out():
    lessons = {key: library.lesson_at(path) for key, path in library.files().items()}
    assert {key: len(each.stages) for key, each in lessons.items()} == {
        key: len(steps) for key, steps in STEPS.items()
    }


@pytest.mark.parametrize("key", STEPS)
def test_each_step_can_be_done_as_it_says(visit, key):
    user, stages = visit(f"lesson={key}"), library.lesson_at(library.files()[key]).stages
    lesson = user.page.locator(".lesson")
    for stage, actions in zip(stages, STEPS[key], strict=True):
        user.press(plain(stage.predictions[0].words))
        for act in filter(callable, actions):
            act(user)
        if stage.options:
            user.press(next(plain(option.words) for option in stage.options if option.right))
        elif stage.goal:
            user.press("Check my settings")
        else:
            lesson.get_by_label("Your answer").fill(actions[-1])
            user.press("Check")
        assert lesson.get_by_role("status").inner_text().startswith("Right"), stage.title
        user.press("Finish" if stage is stages[-1] else "Next step")
    expect(lesson).not_to_contain_text("The summary waits")
