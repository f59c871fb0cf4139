"""Frames sent ahead of a drag: the quick views at many stops of one slider.

The browser paints the nearest frame that it holds, so the pictures follow the finger with no round
trip. Frames come in batches that halve the gaps between them. A batch is a job like any other, so
visitors on the same settings share it, whatever value their slider has. The main plot is kept
ahead of the other views, which are often costlier.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from app.live import load
from app.live.jobs import Job, timed
from app.live.runner import Latest, Loop, Report
from app.live.workers import AHEAD
from app.page import markup
from app.page.bound import Stop
from app.plots.backends.wire import Parcel
from app.plots.chart import MARKERS
from app.session.session import Session
from app.shell.cards import Card
from app.shell.lab import Lab
from app.shell.view import View
from models import InputError
from models.core.work import Progress, Work, long_call, part

#: The halvings take every 8th stop, and then those left of every 4th, every 2nd and all.
STRIDES = (8, 4, 2, 1)
#: The batches in their order: a halving, for the main plot or else for the other views.
BATCHES = (
    *((0, True), (1, True), (0, False), (2, True)),
    *((1, False), (3, True), (2, False), (3, False)),
)
#: Seconds and bytes past which a slider gets no further batch.
MOST_SECONDS, MOST_BYTES = 1.5, 700_000
#: Seconds for one view's frame. A view that overruns them twice keeps to round trips.
LONGEST = 0.15


class _Marked(NamedTuple):
    """A view whose result the slider leaves alone, so that only its markers and words move."""

    kind: type[View[Any]]
    job: Job
    result: Any
    finished: bool


@dataclass(frozen=True)
class Plan:
    """What to draw along a slider. Plans with equal identities give equal frames."""

    lab: Lab
    key: str
    stops: Sequence[Stop]
    quick: Sequence[type[View[Any]]]
    #: The keys of the main plot and of the quick views that share its job.
    main: frozenset[str]
    marked: Sequence[_Marked]
    #: The views that the slider does not change at all.
    still: Sequence[str]
    hushed: tuple[str, ...]
    identity: Hashable

    def views(self, main: bool) -> tuple[Sequence[type[View[Any]]], Sequence[_Marked]]:
        """Those of the main batches or of the others. Markers cost little, and go with the main."""
        quick = [kind for kind in self.quick if (kind.key in self.main) == main]
        return quick, self.marked if main else ()


class Batch(NamedTuple):
    parcel: bytes
    seconds: float
    #: The views that have proved too slow.
    dropped: frozenset[str]


def _signature(view: View[Any]) -> tuple[Hashable, Hashable]:
    """Equal for two views that draw the same picture."""
    try:
        job = view.job()
    except InputError as error:
        return str(error), None
    return job and job.key, view.look()


def _supposing(lab: Lab, key: str, stop: Stop) -> Lab | None:
    try:
        return lab.supposing({key: stop.value})
    except InputError:  # as when a season would end before it starts
        return None


def plan_for(
    lab: Lab, cards: Sequence[Card], key: str, stops: Sequence[Stop], hushed: tuple[str, ...] = ()
) -> Plan | None:
    """Sorts the cards by what the slider does to them, which its two ends show."""
    ends = []
    for some in (stops, stops[::-1]):
        twins = (_supposing(lab, key, stop) for stop in some[:: STRIDES[0]])
        if (end := next(filter(None, twins), None)) is None:
            return None
        ends.append(end)
    quick, marked, still, identities = [], [], [], list[Any]()
    jobs = {}
    for card in cards:
        kind, drawn = type(card.view), card.drawn
        if not all(map(kind.applies, ends)):
            continue
        first, last = (_signature(kind(end)) for end in ends)
        same_job = bool(card.wanted and first[0] == last[0] == card.wanted.key)
        if same_job and first[1] == last[1] == card.view.look():
            still.append(kind.key)
        elif kind.quick:
            quick.append(kind)
            jobs[kind.key] = first[0]
            identities.append((kind, first))
        elif same_job and drawn and not card.behind:
            marked.append(_Marked(kind, drawn.job, drawn.result, drawn.done is None))
            identities.append((kind, first, drawn.done is None))
    if not identities:
        return None
    # A link holds no table, but the jobs' keys and the views' looks do.
    others = tuple((k, value) for k, value in lab.state.items() if k != key)
    identity = others, key, tuple(stops), tuple(identities), hushed
    plotted = [card.view.key for card in cards if card.view.key in jobs and card.view.charts]
    main = frozenset(view for view in jobs if plotted and jobs[view] == jobs[plotted[0]])
    return Plan(lab.supposing({}), key, stops, quick, main, marked, still, hushed, identity)


def stops_of(halving: int, count: int) -> list[int]:
    """The places, among `count` stops, that a halving adds."""

    def every(stride: int) -> set[int]:
        return {*range(0, count, stride), count - 1}

    before = every(STRIDES[halving - 1]) if halving else set()
    return sorted(every(STRIDES[halving]) - before)


class _Drawing:
    """One batch in the making."""

    def __init__(self, plan: Plan, main: bool, dropped: frozenset[str]) -> None:
        self.quick, self.marked = plan.views(main)
        self.plan, self.parcel, self.dropped = plan, Parcel(rounding=True), set(dropped)
        self._overran: set[str] = set()
        self._results: dict[Hashable, Any] = {}

    def frame(self, lab: Lab) -> Work[dict[str, Any]]:
        cards, before, self._results = {}, self._results, {}
        for kind in self.quick:
            if kind.key not in self.dropped and kind.applies(lab):
                if card := (yield from self._whole(kind(lab), before)):
                    cards[kind.key] = card
                yield Progress(0)
        for marked in self.marked:
            view = marked.kind(lab)
            if _signature(view)[0] == marked.job.key:
                view.draw(marked.result)
                charts = [self.parcel.chart(chart, only=MARKERS) for chart in view.charts]
                said = self._words(view)["words"]
                cards[view.key] = {"markers": charts} | ({"words": said} if marked.finished else {})
                yield Progress(0)
        return cards

    def _whole(self, view: View[Any], before: dict[Hashable, Any]) -> Work[dict[str, Any] | None]:
        problem = ""
        try:
            if (job := view.job()) is None:
                return None
            result = self._results.get(job.key, before.get(job.key))
            if result is None:
                result, _ = yield from timed(part(job.work(keep=False), 0, 0), LONGEST)
            if result is None:
                (self.dropped if view.key in self._overran else self._overran).add(view.key)
                return None
            self._results[job.key] = result
            for chart in view.charts[:1]:
                chart.zoom = view.lab.state[f"zoom_{view.key}"]
            view.draw(result)
        except InputError as error:
            problem = str(error)
        charts = [self.parcel.chart(chart) for chart in view.charts]
        return self._words(view, problem) | {"charts": charts}

    def _words(self, view: View[Any], problem: str = "") -> dict[str, Any]:
        return markup.card(view, problem, view.key in self.plan.hushed)


@long_call
def draw_batch(plan: Plan, halving: int, main: bool, dropped: frozenset[str]) -> Work[Batch]:
    """The frames that one batch adds, each with its slider's position."""
    drawing, frames, seconds = _Drawing(plan, main, dropped), [], 0.0
    for stop in (plan.stops[k] for k in stops_of(halving, len(plan.stops))):
        if lab := _supposing(plan.lab, plan.key, stop):
            cards, spent = yield from timed(drawing.frame(lab), float("inf"))
            frames.append([stop.position, cards])
            seconds += spent
    content = {"frames": frames, "dropped": sorted(drawing.dropped)}
    return Batch(drawing.parcel.packed(content), seconds, frozenset(drawing.dropped))


class Ahead:
    """One visitor's frames, for the slider that was last pointed at."""

    def __init__(self, session: Session, loop: Loop, send: Callable[..., None]) -> None:
        self._session, self._send = session, send
        self._runner = Latest(loop, self._landed, AHEAD)
        self._plan: Plan | None = None
        self._slider: Hashable = None
        self._basis: object = None
        self._sent: list[Batch] = []
        self._grabbed, self._plans = False, 0
        #: Whether the slider that was last asked about gets no frames.
        self.frameless = False

    @property
    def number(self) -> int:
        """Names the frames that hold at present. 0 if there are none."""
        return self._plans if self._plan else 0

    @property
    def complete(self) -> bool:
        """Whether every card that the slider changes has frames, and so needs no round trip."""
        plan = self._plan
        if plan is None or any(batch.dropped for batch in self._sent):
            return False
        return len(plan.quick) + len(plan.marked) + len(plan.still) == len(
            self._session.cards.shown
        )

    @property
    def busy(self) -> bool:
        return not self._runner.idle

    def ask(self, slider: Hashable, key: str, stops: Sequence[Stop], grabbed: bool) -> None:
        """The pointer is over a slider, or has `grabbed` it."""
        session = self._session
        self.check()
        if self._plan is None or (self._slider, self._plan.stops) != (slider, stops):
            self.close()
            if session.guide and session.guide.withholding:
                self.frameless = True
                return
            self._plan = plan_for(session.lab, session.cards.shown, key, stops, session.hushed)
            self.frameless = self._plan is None
            self._slider, self._basis = slider, self._present(key)
            self._sent, self._grabbed, self._plans = [], False, self._plans + 1
        self._grabbed |= grabbed
        self._proceed()

    def check(self) -> None:
        """Let go of the frames once anything but their slider has changed."""
        if self._plan and self._basis != self._present(self._plan.key):
            self.close()

    def close(self) -> None:
        self._plan = None
        self._runner.cancel()

    def _present(self, key: str) -> object:
        session, lab = self._session, self._session.lab
        withheld = bool(session.guide and session.guide.withholding)
        others = {k: value for k, value in lab.state.items() if k != key}
        return others, lab.unlinked(), list(session.cards.shown), session.hushed, withheld

    def _proceed(self) -> None:
        plan, sent = self._plan, self._sent
        if plan is None:
            return
        batches = [batch for batch in BATCHES if any(plan.views(batch[1]))]
        # In a crowd, a pointer that only passes over a slider gets the first batch alone.
        if len(sent) >= (len(batches) if self._grabbed or not load.crowding() else 1):
            return
        if sum(batch.seconds for batch in sent) > MOST_SECONDS:
            return
        if sum(len(batch.parcel) for batch in sent) > MOST_BYTES:
            return
        dropped = sent[-1].dropped if sent else frozenset()
        batch = batches[len(sent)]
        self._runner.submit(Job(draw_batch, plan, *batch, dropped, rank=BATCHES.index(batch)))

    def _landed(self, report: Report) -> None:
        if self._plan is None or report.result is None:
            return
        self._sent.append(report.result)
        kinds = self._plan.quick
        self.frameless = bool(kinds) and all(kind.key in report.result.dropped for kind in kinds)
        about = {"number": self.number, "slider": self._slider, "still": list(self._plan.still)}
        self._send("frames", parcel=report.result.parcel, **about)
        self._proceed()
