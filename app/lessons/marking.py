"""Marks a student's answer, and looks for the likely cause of a wrong one."""

import math
import re
from typing import NamedTuple

from app.features.fitting import Fitting, estimates_in
from app.lessons.answers import NUMBER, Absent, answer
from app.lessons.lesson import Query, Stage, plain
from app.shell.lab import Lab
from models.core.work import Work, long_call, steps

#: Settings that only choose what is looked at, so that a student may always change them.
FREE = (
    "tab",
    "first",
    "pinned",
    "others",
    "log",
    "steps",
    "show",
    "playing",
    "speed",
    "generation",
    "tool",
    "brush",
    "row",
    "column",
)
_RESET = 'Press "Reset this step" and look again.'


class Mark(NamedTuple):
    right: bool
    feedback: str
    #: What the student gave, for the sheet.
    given: str


def number_in(text: str) -> float:
    """The number that a student typed, or NaN."""
    try:
        value = float(text.replace(",", ".").replace("−", "-").rstrip("% "))
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def value_of(name: str, lab: str, settings: Query) -> Work[float]:
    if re.fullmatch(NUMBER, name):
        return number_in(name)
    return float((yield from steps(answer, name, lab, settings)))


def reached(stage: Stage, lab: str, settings: Query) -> Work[tuple[bool, float]]:
    """Whether these settings meet the step's goal, and the value there, or NaN if it has none."""
    assert stage.goal
    try:
        value = yield from value_of(stage.answer, lab, settings)
    except Absent:
        return False, math.nan
    return stage.goal.low <= value <= stage.goal.high, value


def _fitted(stage: Stage, lab: Lab) -> tuple[str, ...]:
    """The settings that pressing Fit has moved, in a step that asks for a fit."""
    asked = stage.answer.startswith(("aicc", "fitted"))
    if not (asked and (fitting := lab.find(Fitting)) and lab.state["fits"]):
        return ()
    system, estimated = fitting.system, estimates_in(lab.state)
    each = (kind + v.name for v in system.model.variables for kind in ("start_", "col_scale_"))
    own = "fits", "fitted", "fit_reveal", "fit_ahead", "sweep", "up"
    return *own, *each, *map(system.choice.key_of, estimated)


def differences(stage: Stage, lab: Lab) -> Query:
    """Each setting of the lab that is not the step's, with that in words."""
    wanted, found = lab.texts_at(dict(stage.settings)), {}
    free = FREE + _fitted(stage, lab)
    for name, text in lab.state.texts().items():
        if (
            wanted.get(name, text) != text
            and name not in free
            and not name.startswith(("zoom_", "range_"))
        ):
            label = lab.state.fields[name].label or name
            label = f"The start of {name[6:]}" if name.startswith("start_") else label
            found[name] = f"{label} is {text}" if 0 < len(text) < 24 else f"{label} has changed"
    return (("model", found["model"]),) if "model" in found else tuple(found.items())


def _strayed(stage: Stage, moved: Query) -> str:
    strays = [words for name, words in moved if name not in stage.move]
    listed = "; ".join(strays[:3])
    return listed and f"The controls have moved from this step's settings. {listed}. {_RESET}"


def _slip(stage: Stage, lab: str, given: float, value: float) -> Work[str]:
    """The hint for a number that is the answer to some other question."""
    for name, hint in stage.mistakes:
        if abs(given - (yield from value_of(name, lab, stage.settings))) <= stage.within + 1e-12:
            return plain(hint)
    slips = {
        "Look at the sign.": -given,
        "Give it in per cent.": 100 * given,
        "Give it as a share, not in per cent.": given / 100,
    }
    close = min(stage.within, abs(value) / 10)
    return next((hint for hint, meant in slips.items() if abs(meant - value) <= close), "")


def _rounded(value: float, within: float) -> str:
    digits = max(0, 1 - math.floor(math.log10(within))) if within else 4
    return f"{round(value, digits) + 0:g}"


@long_call
def mark(stage: Stage, lab: str, text: str | None, now: Query, moved: Query) -> Work[Mark]:
    """Mark `text`, or for a goal the settings `now`. With no text, give the answer away."""
    strayed, hint = _strayed(stage, moved), plain(stage.hint)
    if stage.options:
        if text is None:
            best = next(option for option in stage.options if option.right)
            return Mark(True, f"The answer is: {plain(best.words)}", "")
        words, right, own = stage.options[int(text)]
        wrong = f"Not that one. {strayed or plain(own) or hint}"
        return Mark(right, "Right." if right else wrong.strip(), plain(words))
    if stage.goal:
        if text is None:
            return Mark(True, "The controls now show one way to do it.", "")
        given = "; ".join(words for _, words in moved) or "Nothing moved"
        if strayed:
            return Mark(False, f"Not yet. {strayed}", given)
        met, value = yield from reached(stage, lab, now)
        here = "" if math.isnan(value) else f" Your settings give {value:.3g}."
        return Mark(met, f"Right.{here}" if met else f"Not yet.{here} {hint}".strip(), given)
    value = yield from value_of(stage.answer, lab, stage.settings)
    source = "The answer is" if re.fullmatch(NUMBER, stage.answer) else "The model gives"
    told = f"{source} {_rounded(value, stage.within)}."
    if text is None:
        return Mark(True, told, "")
    if abs((number := number_in(text)) - value) <= stage.within + 1e-12:
        return Mark(True, f"Right. {told}", text)
    cause = (yield from _slip(stage, lab, number, value)) or strayed or hint
    side = "high" if number > value else "low"
    return Mark(False, f"Not yet: {number:g} is too {side}. {cause}".strip(), text)
