"""Keeps the open tab's views in step with the lab: runs their jobs and draws the results."""

import logging
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any

from app.live.crowd import crowding
from app.live.jobs import Job
from app.live.runner import FAILED, Latest, Loop, Report
from app.plots.chart import Chart
from app.shell.controls import describe
from app.shell.lab import Lab
from app.shell.view import View
from models import InputError

_log = logging.getLogger(__name__)
#: Seconds that a picture may lag before it is dimmed. Less would flicker during a drag.
PATIENCE = 0.35


@dataclass
class Card:
    """A view, with what it shows and what it is waiting for."""

    view: View[Any]
    #: The job that the state calls for, and the one whose result is drawn.
    wanted: Job | None = None
    drawn: Report | None = None
    look: Hashable = None
    axes: Hashable = None
    #: When the picture last caught up or moved on, and when the wanted job was asked for.
    fresh_at: float = 0.0
    asked_at: float = 0.0
    progress: float | None = None
    problem: str = ""
    stopped: bool = False

    @property
    def behind(self) -> bool:
        return self.wanted is None or self.drawn is None or self.drawn.job.key != self.wanted.key

    @property
    def working(self) -> bool:
        return self.progress is not None

    def status(self) -> dict[str, Any]:
        now = time.monotonic()
        stale = self.behind and (self.stopped or not self.drawn or now - self.fresh_at > PATIENCE)
        slow = self.working and (stale or now - self.asked_at > 2 * PATIENCE)
        return {
            "stale": stale and not self.problem,
            "working": self.working,
            "progress": round(self.progress or 0, 2) if slow else None,
            "stopped": self.stopped,
            "problem": self.problem,
        }


class Cards:
    """Views that call the same function share one runner, and are drawn in one message."""

    def __init__(self, lab: Lab, loop: Loop, publish: Callable[[], None]) -> None:
        self._lab, self._loop, self._publish = lab, loop, publish
        self.all: dict[str, Card] = {}
        self.shown: list[Card] = []
        self._runners: dict[Hashable, Latest] = {}
        self._watching = False
        self._magnified = 1.0
        #: The parameters of the pinned curves.
        self.pinned = ""

    @property
    def working(self) -> bool:
        return any(card.working for card in self.shown)

    def pin(self) -> None:
        """Pin the open tab's curves, or let go of all that are pinned."""
        self.pinned = "" if self.pinned else self._lab.label()
        for card in self.all.values():
            for picture in card.view.pictures:
                picture.pin(bool(self.pinned) and card in self.shown and not card.behind)
            card.look = None  # so that it is drawn again
        self.refresh()

    def magnify(self, factor: float) -> None:
        self._magnified = factor
        for picture in (picture for card in self.all.values() for picture in card.view.pictures):
            picture.magnify(factor)

    def refresh(self) -> None:
        """Bring the views up to date with the lab's state."""
        self.shown = [self._card(kind) for kind in self._lab.visible()]
        for card in self.all.values():
            if card not in self.shown:
                card.wanted = card.progress = None
        for card in self.shown:
            self._update(card)
        needed = {
            card.wanted.function: card.wanted for card in self.shown if card.working and card.wanted
        }
        for function, runner in self._runners.items():
            if function not in needed:
                runner.cancel()
        for function, job in needed.items():
            self._runners.setdefault(function, Latest(self._loop, self._landed)).submit(job)
        self._watch()

    def stop(self, card: Card) -> None:
        """Cancel a card's job, at the user's wish."""
        for other in self._sharing(card.wanted):
            other.progress, other.stopped = None, True
        self.refresh()
        card.view.cancelled()

    def resume(self, card: Card) -> None:
        for other in self._sharing(card.wanted):
            other.wanted = None
        self.refresh()

    def close(self) -> None:
        for runner in self._runners.values():
            runner.cancel()
        self.shown = []

    def describe(self) -> list[dict[str, Any]]:
        """The open tab's cards, for the browser."""
        return [self._describe(card) for card in self.shown]

    def _sharing(self, job: Job | None) -> list[Card]:
        return [c for c in self.shown if job and c.wanted and c.wanted.function == job.function]

    def _card(self, kind: type[View[Any]]) -> Card:
        if kind.key not in self.all:
            view = kind(self._lab)
            for picture in view.pictures:
                picture.on_click(partial(self._later, view.click))
                picture.on_zoom(partial(self._later, view.zoomed, picture))
                picture.magnify(self._magnified)
                if view.paintable:
                    picture.on_stroke(partial(self._later, view.stroke))
            self.all[kind.key] = Card(view)
        return self.all[kind.key]

    def _later(self, callback: Callable[..., None], *args: Any) -> None:
        self._loop.soon(partial(callback, *args))

    def _update(self, card: Card) -> None:
        now, was_behind = time.monotonic(), card.behind
        try:
            job = card.view.job()
        except InputError as error:
            card.wanted = None
            self._fail(card, str(error))
            return
        if job is None or card.wanted is None or job.key != card.wanted.key:
            card.wanted, card.asked_at, card.stopped = job, now, False
            finished = not card.behind and card.drawn is not None and card.drawn.done is None
            card.progress = None if finished else 0.0
            card.fresh_at = card.fresh_at if was_behind and card.drawn else now
        if card.drawn and not card.behind and card.look != self._look(card):
            self._draw(card, card.drawn)

    def _look(self, card: Card) -> Hashable:
        return card.view.look(), self._lab.state[f"zoom_{card.view.key}"]

    def _landed(self, report: Report) -> None:
        for card in self._sharing(report.job):
            current = card.wanted is not None and card.wanted.key == report.job.key
            if report.problem and current:
                self._fail(card, report.problem)
            elif current:
                card.progress = report.done
            # A late result is no use if the axes have since changed their meaning.
            if report.result is not None and (current or card.axes == self._axes(card)):
                self._draw(card, report)
        if report.result is not None or report.done is None:  # bare progress waits for `_look_in`
            self._publish()

    def _axes(self, card: Card) -> Hashable:
        return self._lab.state.meaning(card.view.axes)

    def _draw(self, card: Card, report: Report) -> None:
        view, axes = card.view, self._axes(card)
        for picture in view.pictures:
            if axes != card.axes:
                picture.refit()
        for picture in view.pictures[:1]:
            picture.zoom = self._lab.state[f"zoom_{view.key}"]
        card.drawn, card.look, card.axes = report, self._look(card), axes
        card.fresh_at, card.problem = time.monotonic(), ""
        try:
            view.draw(report.result, *report.job.args)
        except Exception:
            _log.exception("Could not draw %s for %s", view.key, self._lab.link())
            self._fail(card, FAILED)

    def _fail(self, card: Card, problem: str) -> None:
        """An old picture under a new message would be a wrong picture, so it goes."""
        card.problem, card.progress, card.drawn = problem, None, None
        card.view.headline, card.view.note, card.view.rows = "", "", ()
        for picture in card.view.pictures:
            picture.clear()

    def _watch(self) -> None:
        """While work goes on, look in now and then to dim what has fallen behind."""
        if not self._watching and self.working:
            self._watching = True
            self._loop.soon(self._look_in, PATIENCE / 2 + crowding())

    def _look_in(self) -> None:
        self._watching = False
        self._publish()
        self._watch()

    def _describe(self, card: Card) -> dict[str, Any]:
        view, lab = card.view, self._lab
        legend = {entry["label"]: entry for picture in view.pictures for entry in picture.legend}
        return card.status() | {
            "key": view.key,
            "title": view.title,
            "hint": view.hint,
            "size": view.size,
            "pinnable": any(isinstance(picture, Chart) for picture in view.pictures),
            "exports": view.exports,
            "files": list(view.files.items()),
            "abreast": view.abreast,
            "controls": describe(view.controls, lab.state, lab.problems),
            "pictures": [[p.figure.id, p.weight, p.square] for p in view.pictures],
            "legend": list(legend.values()),
            "headline": view.headline,
            "note": view.note,
            "rows": view.rows,
            "zoomable": any(picture.zoomable for picture in view.pictures[:1]),
            "zoomed": lab.state[f"zoom_{view.key}"] is not None,
        }
