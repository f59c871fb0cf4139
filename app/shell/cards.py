"""Keeps the open tab's views in step with the lab: runs their jobs and draws the results."""

import logging
import time
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from itertools import zip_longest
from typing import Any

from app.live.jobs import Job
from app.live.load import crowding
from app.live.runner import FAILED, Latest, Loop, Report
from app.plots.axes import Window
from app.plots.chart import Chart
from app.shell.lab import Lab
from app.shell.state import meaning
from app.shell.view import View
from models import InputError

_log = logging.getLogger(__name__)
#: Seconds that a picture may lag before it is dimmed. Less would flicker during a drag.
PATIENCE = 0.35
Views = Sequence[type[View[Any]]]


class Card:
    """A view, with what it shows and what it is waiting for."""

    def __init__(self, view: View[Any], loop: Loop, changed: Callable[[], None]) -> None:
        self.view, self._changed, self._runner = view, changed, Latest(loop, self._landed)
        #: The job that the state calls for, and the one whose result is drawn.
        self.wanted: Job | None = None
        self.drawn: Report | None = None
        self.progress: float | None = None
        self.problem, self.stopped = "", False
        #: Counts the drawings, so that whatever shows the card can tell a new one.
        self.drawings = 0
        self._look: Hashable = None
        #: The view as it is at the pinned settings, its job, and its charts once they are drawn.
        self._pinned: View[Any] | None = None
        self.pinned: Report | None = None
        self._pin_job, self._pins = list[Hashable](), list[Chart]()
        self._pinning = Latest(loop, self._pin_landed)
        #: What the axes mean in the wanted job, and in the picture.
        self._meaning: Hashable = None
        self._meant: Hashable = None
        #: When the picture last caught up or moved on, and when the wanted job was asked for.
        self._fresh_at = self._asked_at = 0.0

    @property
    def behind(self) -> bool:
        return self.wanted is None or self.drawn is None or self.drawn.job.key != self.wanted.key

    @property
    def working(self) -> bool:
        return self.progress is not None

    @property
    def busy(self) -> bool:
        return self.working or not self._pinning.idle

    @property
    def stale(self) -> bool:
        """Whether the picture should look out of date."""
        late = self._meant != self._meaning or time.monotonic() - self._fresh_at > PATIENCE
        return self.behind and not self.problem and (late or self.stopped or not self.drawn)

    @property
    def slow(self) -> bool:
        """Whether its progress should be shown. In a crowd all wait, and bars would add to that."""
        allowed = PATIENCE * (2 - self.stale) + 2 * crowding()
        return self.working and time.monotonic() - self._asked_at > allowed

    def _meaning_in(self, lab: Any) -> Hashable:
        return meaning(lab.state, ("model", *self.view.axes))

    def update(self, pinned: Lab | None = None) -> None:
        """Catch up with the lab's state. `pinned` is the lab as it was when curves were pinned."""
        now, was_behind = time.monotonic(), self.behind
        if (means := self._meaning_in(self.view.lab)) != self._meaning:
            self._meaning = means
            self.hide()  # a late result for another model or other axes must never be drawn
        self._pin(pinned)
        try:
            job = self.view.job()
        except InputError as error:
            self.hide()
            self._fail(str(error))
            return
        if job is None or self.wanted is None or job.key != self.wanted.key:
            self.wanted, self._asked_at, self.stopped = job, now, False
            self._fresh_at = self._fresh_at if was_behind and self.drawn else now
            finished = not self.behind and self.drawn is not None and self.drawn.done is None
            self.progress = None if finished else 0.0
            if job is None or finished:
                self._runner.cancel()
            else:
                self._runner.submit(job)
        if self.drawn and not self.behind and self._look != self._present_look():
            self._draw(self.drawn)

    def hide(self) -> None:
        self.wanted = self.progress = None
        self._runner.cancel()
        if not self._pinning.idle:
            self._pin(None)

    def stop(self) -> None:
        self.progress, self.stopped = None, True
        self._runner.cancel()

    def _pin(self, lab: Lab | None) -> None:
        kind, view, job = type(self.view), None, None
        if lab and self.view.charts and self._meaning_in(lab) == self._meaning:
            with suppress(InputError):
                job = (view := kind(lab)).job() if kind in lab.visible() else None
        if (asked := [job.key, view.look()] if job and view else []) != self._pin_job:
            self._pinned, self._pin_job, self._pins, self._look = view, asked, [], None
            self._pinning.cancel()
            if job:
                self._pinning.submit(job)

    def _pin_landed(self, report: Report) -> None:
        if report.done is None and report.result is not None and self._pinned:
            self._pinned.draw(report.result)
            self.pinned, self._pins, self._look = report, list(self._pinned.charts), None
            if self.drawn and not self.behind:
                self._draw(self.drawn)
        self._changed()

    def hold(self, windows: Sequence[Window]) -> None:
        """Take over the axes that the browser came to in a drag, so that they do not jump."""
        for chart, window in zip(self.view.charts, windows, strict=False):
            if chart.hold(window):
                self._look = None

    def _present_look(self) -> Hashable:
        return self.view.look(), self.view.lab.state[f"zoom_{self.view.key}"], self._meaning

    def _landed(self, report: Report) -> None:
        if self.wanted is not None and self.wanted.key == report.job.key:
            self.progress = report.done
            if report.problem:
                self._fail(report.problem)
        if report.result is not None:
            self._draw(report)
        if report.result is not None or report.done is None:  # bare progress can wait
            self._changed()

    def _draw(self, report: Report) -> None:
        if self._meant != self._meaning:  # a view remembers nothing of another model
            self.view = type(self.view)(self.view.lab)
        view = self.view
        for chart, pinned in zip_longest(view.charts, self._pins[: len(view.charts)]):
            chart.pin(pinned)
        for chart in view.charts[:1]:
            chart.zoom = view.lab.state[f"zoom_{view.key}"]
        self.drawn, self._look, self._meant = report, self._present_look(), self._meaning
        self._fresh_at, self.problem, self.drawings = time.monotonic(), "", self.drawings + 1
        try:
            view.draw(report.result)
        except Exception:
            _log.exception("Could not draw %s for %.2000r", view.key, report.job)
            self._fail(FAILED)
        if not self.behind and report.done is None:
            view.arrived(report.result)

    def _fail(self, problem: str) -> None:
        """An old picture under a new message would be a wrong picture, so it goes."""
        self.problem, self.progress, self.drawn = problem, None, None
        self.view.headline, self.view.note, self.view.rows = "", "", ()
        self.drawings += 1
        for chart in self.view.charts:
            chart.clear()


class Cards:
    """The cards of a lab. Only those on the open tab compute anything."""

    def __init__(self, lab: Lab, loop: Loop, changed: Callable[[], None]) -> None:
        self._lab, self._loop, self._changed = lab, loop, changed
        self.all: dict[str, Card] = {}
        self.shown: list[Card] = []
        self._watching = False
        #: The lab as it was when curves were pinned, and what that was made from.
        self.pinned: Lab | None = None
        self._pinned_from: Hashable = None
        #: Picks which of the open tab's views are shown. A lesson leaves some out.
        self.choose: Callable[[Views], Views] = lambda views: views

    @property
    def working(self) -> bool:
        return any(card.busy for card in self.shown)

    def refresh(self) -> None:
        """Bring the views up to date with the lab's state."""
        lab = self._lab
        if (basis := (lab.state["pinned"], lab.unlinked())) != self._pinned_from:
            self.pinned, self._pinned_from = lab.as_pinned(), basis
        for kind in (visible := self.choose(lab.visible())):
            if kind.key not in self.all:
                self.all[kind.key] = Card(kind(self._lab), self._loop, self._changed)
        self.shown = [self.all[kind.key] for kind in visible]
        for card in list(self.all.values()):  # a result that arrives at once may add cards
            if card in self.shown:
                card.update(self.pinned)
            else:
                card.hide()
        self._watch()
        self._changed()

    def stop(self, card: Card) -> None:
        """Cancel a card's job, at the user's wish."""
        for other in self._sharing(card):
            other.stop()
        card.view.cancelled()
        self._changed()

    def resume(self, card: Card) -> None:
        for other in self._sharing(card):
            other.hide()
        self.refresh()

    def close(self) -> None:
        for card in self.shown:
            card.hide()
        self.shown = []

    def _sharing(self, card: Card) -> list[Card]:
        key = card.wanted and card.wanted.key
        return [other for other in self.shown if other.wanted and other.wanted.key == key]

    def _watch(self) -> None:
        """While work goes on, look in now and then to dim what has fallen behind."""
        if not self._watching and self.working:
            self._watching = True
            self._loop.soon(self._look_in, PATIENCE / 2 + crowding())

    def _look_in(self) -> None:
        self._watching = False
        self._changed()
        self._watch()
