"""`boombust lessons`: runs every step of some lessons, and checks each number that they state."""

import sys
from pathlib import Path

from app.labs import open_lab
from app.lessons import library
from app.lessons.answers import answer
from app.lessons.lesson import STATED, Lesson, Query, Stage, changed, query_of
from app.lessons.marking import FREE, reached, value_of
from app.lessons.reading import read_lesson
from models import InputError
from models.core.work import Progress, Work, long_call, part, steps


def _misplaced(stage: Stage, key: str) -> list[str]:
    """What a step names that its lab does not have at its settings."""
    lab = open_lab({**dict(stage.settings), "lab": key})
    views = [view.key for view in lab.tabs[lab.state["tab"]].views]
    found = [
        *lab.notices,
        *(
            f"{v} is not on its tab, which has {', '.join(views)}."
            for v in stage.show
            if v not in views
        ),
        *(
            f"{name} is not a setting to move."
            for name in stage.move
            if name not in lab.state.fields
        ),
    ]
    if stage.before:
        found += open_lab({**dict(stage.before), "lab": key}).notices
    if stage.goal:
        found += open_lab({**dict(stage.settings + stage.goal.solution), "lab": key}).notices
        fixed = [name for name, _ in stage.goal.solution if name not in stage.move + FREE]
        found += [f"its Solution changes {name}, which Move does not list." for name in fixed]
    return found


def _stated(words: str, lab: str, settings: Query) -> Work[list[str]]:
    found = []
    for stated, name, others in STATED.findall(words):
        value = yield from steps(answer, name, lab, changed(settings, query_of(others)))
        digits = len(stated.partition(".")[2])
        if abs(float(stated.replace("−", "-")) - value) > 0.51 * 10**-digits:
            found.append(f"it says {stated}, but {name} is {value:.6g}.")
    return found


def _wrong(stage: Stage, lab: str) -> Work[list[str]]:
    found = []
    if stage.goal:
        if (yield from reached(stage, lab, stage.settings))[0]:
            found.append("its Goal is met before anything is moved.")
        met, value = yield from reached(stage, lab, changed(stage.settings, stage.goal.solution))
        if not met:
            found.append(f"its Solution misses the Goal: {stage.answer} is {value:.6g}.")
    elif stage.answer:
        right = yield from value_of(stage.answer, lab, stage.settings)
        for name, _ in stage.mistakes:
            if abs((yield from value_of(name, lab, stage.settings)) - right) <= stage.within:
                found.append(f"the hint for {name} is for a right answer.")
    return found + (yield from _stated(stage.words, lab, stage.settings))


@long_call
def faults(lesson: Lesson) -> Work[list[str]]:
    """All that is wrong with a lesson, found by running each step."""
    found, count = open_lab({**dict(lesson.start), "lab": lesson.lab}).notices, len(lesson.stages)
    for k, stage in enumerate(lesson.stages):
        yield Progress(k / count)
        here = _misplaced(stage, lesson.lab)
        try:
            here += yield from part(_wrong(stage, lesson.lab), k / count, (k + 1) / count)
        except ValueError as error:
            here.append(str(error))
        found += [f"In the step {stage.title}: {fault}" for fault in here]
    try:
        closing = yield from part(_stated(lesson.closing, lesson.lab, ()), 1, 1)
    except ValueError as error:
        closing = [str(error)]
    return found + [f"In the summary: {fault}" for fault in closing]


def check(folder: str | None) -> None:
    paths = library.files_in(Path(folder)) if folder else list(library.files().values())
    sound = bool(paths)
    for path in paths:
        try:
            found = [f"{path.name}: {fault}" for fault in faults(read_lesson(path))]
        except InputError as error:
            found = [str(error)]
        print("\n".join(found) or f"{path.name}: sound")
        sound &= not found
    sys.exit(int(not sound) if paths else f"{folder} holds no .md files. Give a folder of lessons.")
