"""The lesson beside a lab."""

from collections.abc import Callable
from functools import partial
from html import escape

import panel as pn

from app.lessons.guide import Guide
from app.lessons.lesson import MAX_OPTIONS, html, plain
from app.lessons.progress import MAX_TEXT
from app.lessons.sheet import sheet, tally
from app.lessons.writing import CARRIED
from app.page.markup import glossed, tag
from app.page.styled import box, button, put, say, styled, text

_LABELS = {
    "set": "Set the controls",
    "check": "Check",
    "reveal": "Show me",
    "reset": "Reset this step",
    "print": "Print my sheet",
    "save": "Save my sheet",
    "restart": "Start again",
    "back": "Back",
    "next": "Next step",
}


class LessonPanel:
    def __init__(self, guide: Guide, close: Callable[[], None], send: Callable[..., None]) -> None:
        self.owner, self._send = guide, send
        self._place: object = None
        self._told: object = None
        self._title, self._words, self._after, self._home = (text("prose") for _ in range(4))
        self._entry = styled(pn.widgets.TextInput, "answer", max_length=MAX_TEXT)
        self._entry.param.watch(lambda event: self._submit(self._typed), "enter_pressed")
        self._options = [
            button("", partial(self._submit, str(k)), "wide option") for k in range(MAX_OPTIONS)
        ]
        self._buttons = b = {key: button(v, partial(self._act, key)) for key, v in _LABELS.items()}
        self.parts = [
            box("heading", self._title, button("×", close, "quiet")),
            self._words, *self._options,
            box("buttons", self._entry, b["set"], b["check"], b["print"], b["save"]),
            self._after,
            box("buttons", b["back"], b["next"], b["reveal"], b["reset"], b["restart"], self._home),
        ]  # fmt: skip

    @property
    def _typed(self) -> str:
        return str(self._entry.value_input or self._entry.value or "")

    def _submit(self, words: str) -> None:
        if not self.owner.finished:
            self.owner.act("check" if self.owner.predicted else "set", words)
            self._send("attend")

    def _act(self, action: str) -> None:
        guide = self.owner
        if action in ("print", "save"):
            page = sheet(guide.lesson, guide.records, self._typed).encode(errors="replace")
            name = f"boombust-{guide.lesson.key.strip(CARRIED) or 'lesson'}-sheet.html"
            self._send("print" if action == "print" else "file", name=name, data=page)
        else:
            guide.act("set" if action == "reset" else action, self._typed)
            self._send("attend")

    def show(self, home: str) -> None:
        guide, steps = self.owner, len(self.owner.records)
        if self._place != (place := (guide.step, guide.predicted)):
            self._place = place
            put(self._entry, value="", value_input="")
        count = "Summary" if guide.finished else f"Step {guide.step + 1} of {steps}"
        count += tag("span.origin", " · a lesson from a link" * (guide.lesson.key == CARRIED))
        say(self._title, tag("h2", escape(guide.lesson.title)) + tag("p.count", count))
        say(self._home, tag("a", "All lessons", href=home) * guide.finished)
        entry, offered, primary = self._summary() if guide.finished else self._step()
        put(self._entry, label=entry, placeholder=entry, visible=bool(entry))
        put(self._entry, css_classes=["answer", "TextInput", *["long"] * (entry != "Your answer")])
        for key, made in self._buttons.items():
            look = ["primary"] * (key == primary) + ["quiet"] * (key in ("reset", "restart"))
            put(
                made, visible=key in offered or (key == "back" and guide.step > 0), css_classes=look
            )

    def _list(self, labels: list[str]) -> None:
        for k, made in enumerate(self._options):
            put(made, visible=k < len(labels), label=labels[k] if k < len(labels) else "")

    def _summary(self) -> tuple[str, set[str], str]:
        guide = self.owner
        left = [str(k) for k, record in enumerate(guide.records, 1) if not record.outcome]
        waiting = f"The summary waits for these steps: {', '.join(left)}."
        closing = tag("p", waiting) if left else glossed(html(guide.lesson.closing))
        say(self._words, tag("div.explain", closing) + tag("p.right", tally(guide.records)))
        say(self._after, tag("p.aside", "Your answers are kept in this browser only."))
        self._list([])
        return "Your name, for the sheet", {"print", "save", "restart"}, "print"

    def _step(self) -> tuple[str, set[str], str]:
        """Show it. Returns the box's label, the buttons on offer, and the foremost of them."""
        guide, stage, step = self.owner, self.owner.stage, self.owner.describe()
        solved, old = step["solved"], guide.lesson.version == 1

        def prose(name: str) -> str:
            return tag(f"div.{name}", glossed(step[name]))

        own = escape(step["prediction"] and f"You predicted: {step['prediction']}")
        own = tag("p.aside" if solved else "p.aside untested", own)
        asked = prose("predict") * (old or not guide.predicted) + own + prose("look")
        say(self._words, tag("h3", escape(stage.title)) + asked + prose("question"))
        feedback = escape(f"{step['feedback']} {step['outcome']}".strip())
        verdict = tag("p.right" if solved else "p.problem", feedback, role="status")
        say(self._after, verdict + prose("explain"))
        if self._told != (told := (guide.step, feedback)):
            self._told = told
            if feedback:
                self._send("attend", end=True)
        options = () if solved else stage.options if guide.predicted else stage.predictions
        self._list([plain(option.words) for option in options])
        last = guide.step == len(guide.records) - 1
        onward = "Next step" if solved or old else "Skip step"
        put(self._buttons["next"], label="Finish" if last and (solved or old) else onward)
        put(self._buttons["set"], label=_LABELS["set"] if old else "Commit and look")
        put(self._buttons["check"], label="Check my settings" if stage.goal else "Check")
        if not guide.predicted:
            return ("", {"next"}, "") if options else ("Your prediction", {"set", "next"}, "set")
        if solved:
            return "", {"next", "reset"}, "next"
        offered = {"next", "reset", *["reveal"] * step["stuck"], *["check"] * (not options)}
        return "" if options or stage.goal else "Your answer", offered, "check"
