"""One visitor's way through a lesson: predict, look, answer, and at the end a summary."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from app.lessons import library, progress
from app.lessons.lesson import Lesson, Stage, changed, html, plain
from app.lessons.marking import differences, mark, number_in
from app.lessons.progress import MAX_TEXT, MAX_TRIES, Record
from app.live.jobs import Job
from app.live.runner import Latest, Loop, Report
from app.shell.cards import Views
from app.shell.lab import Lab
from models.core.errors import check_choice, shown
from models.core.parameters import Count


def step_of(query: Mapping[str, str], lesson: Lesson) -> int:
    """The index of the step that a link names. The summary follows the last."""
    return int(Count(1, (1, len(lesson.stages) + 1), "").parse(query.get("step", "1"), "step")) - 1


def lesson_of(query: Mapping[str, str]) -> tuple[Lesson, int]:
    """The lesson that a link names, and the index of its step."""
    files = library.files()
    lesson = library.lesson_at(files[check_choice("lesson", query["lesson"], files)])
    return lesson, step_of(query, lesson)


class Guide:
    """`arrange` sets the lab for the step. Otherwise it stays as a link has set it."""

    def __init__(
        self, lesson: Lesson, step: int, lab: Lab, loop: Loop, publish: Callable[[], None],
        arrange: bool = False,
    ) -> None:  # fmt: skip
        self.lesson, self._lab, self._publish = lesson, lab, publish
        self.records = [Record() for _ in lesson.stages]
        self._checking, self._arranged = Latest(loop, self._checked), arrange
        #: What `hushed` last was, after the state and the progress that it was for.
        self._hushed: tuple[object, object, tuple[str, ...]] = None, None, ()
        self.go(step, arrange)

    def go(self, step: int, arrange: bool = True) -> None:
        self.step = min(max(step, 0), len(self.lesson.stages))
        self._caution, self._revealing = "", False
        self._checking.cancel()
        if arrange and not self.finished and (self.predicted or self.lesson.version > 1):
            stage = self.stage
            self._lab.restore(
                dict(stage.settings if self.predicted else stage.before or stage.settings)
            )
        else:
            self._lab.on_change()

    def resume(self, text: str) -> None:
        """Take up the progress that the browser has kept."""
        if records := progress.read(text, len(self.records)):
            self.records = records
            self.go(self.step, self._arranged)

    def close(self) -> None:
        self._checking.cancel()

    @property
    def finished(self) -> bool:
        return self.step == len(self.records)

    @property
    def stage(self) -> Stage:
        return self.lesson.stages[self.step - self.finished]

    @property
    def record(self) -> Record:
        return self.records[self.step - self.finished]

    @property
    def predicted(self) -> bool:
        return self.record.prediction is not None

    @property
    def busy(self) -> bool:
        return not self._checking.idle

    @property
    def keys(self) -> dict[str, str]:
        return {"lesson": self.lesson.key, "step": str(self.step + 1)}

    # What the lab shows

    @property
    def withholding(self) -> bool:
        """Until the prediction is made, only the step's own `Before` picture may be seen."""
        return self.lesson.version > 1 and not self.predicted

    @property
    def veiled(self) -> bool:
        before, lab = dict(self.stage.before), self._lab
        return self.withholding and not (before and lab.state.texts() == lab.texts_at(before))

    @property
    def hushed(self) -> tuple[str, ...]:
        """The views whose printed words would give away an answer that is still open."""
        lab, open_steps = self._lab, [k for k, r in enumerate(self.records) if not r.outcome]
        if self._hushed[0] is not lab.state or self._hushed[1] != (self.step, open_steps):
            hushed: set[str] = set()
            for k in (k for k in open_steps if k <= self.step and self.lesson.stages[k].veil):
                stage = self.lesson.stages[k]
                # A step that was skipped keeps its secret while the lab is at its settings.
                if k == self.step or all(name in stage.move for name, _ in differences(stage, lab)):
                    shown_here = {*stage.show, *self.stage.show} - {*stage.veil}
                    hushed |= {view.key for view in lab.views()} - shown_here
            self._hushed = lab.state, (self.step, open_steps), tuple(sorted(hushed))
        return self._hushed[2]

    def choose(self, views: Views) -> Views:
        """Those of the open tab's views that the step shows, in its order."""
        if preparing := [view for view in views if view.prepares]:
            return preparing
        if self.veiled:
            return []
        named = [view for key in self.stage.show for view in views if view.key == key]
        on_tab = {view.key for view in self._lab.tabs[self._lab.state["tab"]].views}
        if named and on_tab.issuperset(self.stage.show):
            # Some views wait for the student, as those of a fit do. A plot stands in for them.
            waiting = len(named) < len(self.stage.show) and not any(v.size[1] for v in named)
            return named + [view for view in views if view.size[1]][:waiting]
        # A `Before` on another tab shows its first plot, and none of that tab's verdicts.
        given = self.stage.before and not (self.predicted or self.finished)
        return [view for view in views if view.size[1]][:1] if given else views

    # What the student does

    def act(self, action: str, text: str = "") -> None:
        """`text` is what was typed, or the index of a choice."""
        text, self._caution = text.strip()[:MAX_TEXT], ""
        if action in ("back", "next"):
            self.go(self.step + (1 if action == "next" else -1))
        elif action == "restart":
            self.records = [Record() for _ in self.records]
            self.go(0)
        elif action == "set" and not self.finished:
            self._commit(text)
        elif action in ("check", "reveal") and self.predicted and not self.record.outcome:
            self._check(None if action == "reveal" else text)

    def _commit(self, text: str) -> None:
        stage = self.stage
        if not self.predicted:
            if stage.predictions:
                listed = {str(k): plain(o.words) for k, o in enumerate(stage.predictions)}
                text = listed.get(text, "")
            if not text and self.lesson.version > 1:
                self._caution = "Make your prediction first. A guess is fine."
                return
            self.record.prediction = text
        self._lab.restore(dict(stage.settings))

    def _check(self, text: str | None) -> None:
        stage, self._revealing = self.stage, text is None
        if text is not None and stage.options and text not in map(str, range(len(stage.options))):
            return
        if text is not None and not (stage.goal or stage.options) and math.isnan(number_in(text)):
            self._caution = f"{shown(text)} is not a number. Type one such as 0.25."
            return
        if text is None and stage.goal:
            self._lab.restore(dict(changed(stage.settings, stage.goal.solution)))
        now = tuple((key, words) for key, words in self._lab.state.texts().items() if words)
        moved = differences(stage, self._lab)
        self._checking.submit(Job(mark, stage, self.lesson.lab, text, now, moved, shared=False))

    def _checked(self, report: Report) -> None:
        if report.done is not None:
            return
        record = self.record
        if report.problem:
            self._caution = report.problem
        elif not record.outcome:
            right, record.feedback, given = report.result
            if given:
                record.answers = [*record.answers[: MAX_TRIES - 1], given[:MAX_TEXT]]
            if right:
                record.outcome = "shown" if self._revealing else "right"
        self._publish()

    def describe(self) -> dict[str, Any]:
        """The step in words. The lesson's own are HTML, and the others plain text."""
        stage, record, solved = self.stage, self.record, bool(self.record.outcome)
        return {
            "predict": html(stage.predict),
            "prediction": record.prediction or "",
            "outcome": outcome_of(stage, record) if solved else "",
            "look": html(stage.look) if self.predicted else "",
            "question": html(stage.question) if self.predicted else "",
            "explain": html(stage.explain) if solved else "",
            "feedback": self._caution or record.feedback,
            "solved": solved,
            "stuck": bool(record.answers) and not solved,
        }


def outcome_of(stage: Stage, record: Record) -> str:
    """How the prediction fared, if the lesson says what happens."""
    right = [plain(option.words) for option in stage.predictions if option.right]
    if not right:
        return ""
    return "Your prediction held." if record.prediction in right else f"What happened: {right[0]}"
