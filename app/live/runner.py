"""Keeps a view on its newest job. Visitors who want the same job share one run of it."""

import logging
import threading
import time
import weakref
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial
from typing import Any, Protocol

from app.live.cache import SHARED
from app.live.jobs import Job
from app.live.load import crowding, patience
from app.live.workers import LESSER, QUICK, SLOW, Budget, Workers
from models import InputError

_log = logging.getLogger(__name__)
FAILED = "This could not be computed. Try other values; the server's log has the cause."
#: Seconds of work between two looks at whether a job is still wanted.
SLICE = 0.02
#: Seconds of work for which a job with no picture yet is urgent, and outlives a newer one.
URGENT = 0.2
#: Seconds between a job's first picture and its sharper ones, which a drag would only drop.
REST = 0.2
#: Seconds between two looks at a job that polls.
POLL = 0.05


@dataclass(frozen=True)
class Report:
    """What a runner has to say about a job."""

    job: Job
    result: Any = None
    #: None once the job has ended, for better or worse.
    done: float | None = None
    problem: str = ""


class Loop(Protocol):
    """The visitor's event loop. `soon` may be called from any thread."""

    budget: Budget

    def soon(self, callback: Callable[[], None], delay: float = 0.0) -> None: ...


class _Run:
    """A job under way. It lives only as long as some runner holds on to it."""

    def __init__(self, job: Job) -> None:
        self.job = job
        #: The latest news, with the latest partial result, and how long to rest after it.
        self.report, self.rest = Report(job, done=0.0), 0.0
        self._work, self._spent = job.work(), 0.0
        self._waiting: list[Callable[[], None]] = []
        self._lock = threading.Lock()
        self._place = () if job.rank is None else (job.rank, time.monotonic())

    @property
    def urgent(self) -> bool:
        return self.report.result is None and self.report.done is not None and self._spent < URGENT

    def step(self, budget: Budget, workers: Workers | None, then: Callable[[], None]) -> None:
        """Call `then`, on any thread, once the next slice is done."""
        with self._lock:
            if self.report.done is None:
                then()
                return
            self._waiting.append(then)
            if len(self._waiting) == 1:
                (workers or self._workers()).submit(budget, self._slice, self._place)

    def _workers(self) -> Workers:
        if not self.urgent:
            return SLOW
        return LESSER if self.job.after else QUICK

    def _slice(self) -> None:
        start, blank = time.thread_time(), self.report.result is None
        report = self._advance(start + SLICE * (not self.job.polls))
        self._spent += time.thread_time() - start
        rest = patience(REST) if blank and report.result is not None else POLL * self.job.polls
        with self._lock:
            self.report, self.rest, waiting, self._waiting = report, rest, self._waiting, []
        for then in waiting:
            then()

    def _advance(self, until: float) -> Report:
        job = self.job
        try:
            while (at := next(self._work)).partial is None and time.thread_time() < until:
                pass
            return Report(job, self.report.result if at.partial is None else at.partial, at.done)
        except StopIteration as stop:
            return Report(job, stop.value)
        except InputError as error:
            return Report(job, problem=str(error))
        except Exception:
            _log.exception("%.2000r failed", job)
            return Report(job, problem=FAILED)


_UNDER_WAY: weakref.WeakValueDictionary[Hashable, _Run] = weakref.WeakValueDictionary()


class Latest:
    """Runs one job at a time and always takes the newest next, so a drag builds no backlog.

    Unless `workers` are given, a job begins on the quick ones and goes on to the slow ones.
    """

    def __init__(
        self, loop: Loop, report: Callable[[Report], None], workers: Workers | None = None
    ) -> None:
        self._loop, self._report, self._workers = loop, report, workers
        self._wanted: Job | None = None
        self._run: _Run | None = None
        self._seen: object = None
        self._asked_at = 0.0
        self._in_flight = False

    @property
    def idle(self) -> bool:
        return self._wanted is None

    def submit(self, job: Job) -> None:
        if self._wanted is None or self._wanted.key != job.key:
            self._wanted = job
            self._asked_at = time.monotonic()
            if job.after and not self._in_flight and SHARED.get(job.key) is None:
                self._in_flight = True
                self._loop.soon(self._waited, patience(job.after))
            self._proceed()

    def _waited(self) -> None:
        if (longer := self._asked_at + patience(0) - time.monotonic()) > 0:
            self._loop.soon(self._waited, longer)
        else:
            self._in_flight = False
            self._proceed()

    def cancel(self) -> None:
        self._wanted = self._run = self._seen = None

    def _nearly_there(self) -> bool:
        """Whether an outdated job should still give its first picture, to keep a drag moving."""
        run = self._run
        if run is None or run.job.polls or self._workers or (run.job.after and crowding()):
            return False
        return run.urgent

    def _proceed(self) -> None:
        job = self._wanted
        if self._in_flight or job is None:
            return
        if self._run is None or (self._run.job.key != job.key and not self._nearly_there()):
            if job.shared and (result := SHARED.get(job.key)) is not None:
                self.cancel()
                self._report(Report(job, result))
                return
            self._run = _UNDER_WAY.setdefault(job.key, _Run(job)) if job.shared else _Run(job)
        self._in_flight = True
        landed = partial(self._loop.soon, partial(self._landed, self._run))
        self._run.step(self._loop.budget, self._workers, landed)

    def _landed(self, run: _Run) -> None:
        report, rest, self._in_flight = run.report, run.rest, False
        if run is self._run:
            current = self._wanted is not None and self._wanted.key == run.job.key
            if report.done is None:
                self._run = self._seen = None
                self._wanted = None if current else self._wanted
            elif report.result is self._seen:
                report = Report(run.job, None, report.done)
            else:
                self._seen = report.result
            # An outdated result is still newer than the picture, and keeps a drag moving.
            self._report(report)
            if current and rest and report.done is not None:
                self._loop.soon(lambda: self._proceed() if run is self._run else None, rest)
                return
        self._proceed()
