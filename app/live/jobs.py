"""Jobs, and the runner that keeps a view on the newest one.

A job is a function of frozen arguments. A quick one returns its result. A slow one is a
generator that yields a `Step` every few hundredths of a second and returns its result; between
steps it can be dropped for a newer job, and other visitors' work gets a turn.
"""

import logging
import os
from collections.abc import Callable, Generator, Hashable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any, Protocol, TypeVar

from app.live.cache import SHARED
from models import InputError

_log = logging.getLogger(__name__)
_CORES = os.cpu_count() or 1
# First steps have their own threads, so that a slider never queues behind a long job.
_QUICK = ThreadPoolExecutor(max(2, _CORES), "boombust-quick")
_SLOW = ThreadPoolExecutor(max(1, _CORES - 1), "boombust-slow")

FAILED = "This could not be computed. Try other values; the server's log has the cause."


@dataclass(frozen=True)
class Step:
    """A pause in a slow job."""

    #: The share of the work that is done.
    done: float
    #: Something worth drawing meanwhile.
    partial: Any = None
    #: Seconds to wait, so that a drag does not start costly work that it will drop.
    rest: float = 0.0


T = TypeVar("T")
Steps = Generator[Step, None, T]


def mapped(steps: Steps[Any], change: Callable[[Any], T]) -> Steps[T]:
    """A slow job with `change` applied to its partial results and its last."""
    while True:
        try:
            step = next(steps)
        except StopIteration as stop:
            return change(stop.value)
        yield step if step.partial is None else replace(step, partial=change(step.partial))


def _identity(value: Any) -> Hashable:
    if isinstance(value, tuple):
        return tuple(map(_identity, value))
    return getattr(value, "identity", value)


class Job:
    """A call to make on a worker thread. Equal jobs have equal keys.

    A job that is not `shared` is never cached. One that is less urgent than its neighbours can
    start `after` some seconds, so that they reach the screen first.
    """

    def __init__(
        self, function: Callable[..., Any], *args: Any, shared: bool = True, after: float = 0.0
    ) -> None:
        self.function, self.args, self.shared, self.after = function, args, shared, after
        self.key = function, _identity(args)

    def now(self) -> Any:
        """A quick job's result, through the cache, for use inside another job."""
        if (result := SHARED.get(self.key)) is None:
            SHARED.put(self.key, result := self.function(*self.args))
        return result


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

    def soon(self, callback: Callable[[], None], delay: float = 0.0) -> None: ...


@dataclass
class _Running:
    job: Job
    steps: Steps[Any] | None = field(default=None)

    def advance(self) -> tuple[Report, float]:
        try:
            if self.steps is None:
                result = self.job.function(*self.job.args)
                if not isinstance(result, Generator):
                    return self._finished(result)
                self.steps = result
            step = next(self.steps)
            return Report(self.job, step.partial, step.done), step.rest
        except StopIteration as stop:
            return self._finished(stop.value)
        except InputError as error:
            return Report(self.job, problem=str(error)), 0.0
        except Exception:
            _log.exception("%s failed for %r", self.job.function, self.job.args)
            return Report(self.job, problem=FAILED), 0.0

    def _finished(self, result: Any) -> tuple[Report, float]:
        if self.job.shared:
            SHARED.put(self.job.key, result)
        return Report(self.job, result), 0.0


class Latest:
    """Runs one job at a time and always takes the newest next, so a drag builds no backlog."""

    def __init__(self, loop: Loop, report: Callable[[Report], None]) -> None:
        self._loop, self._report = loop, report
        self._wanted: Job | None = None
        self._running: _Running | None = None
        self._in_flight = False

    @property
    def idle(self) -> bool:
        return self._wanted is None

    def submit(self, job: Job) -> None:
        if self._wanted is None or self._wanted.key != job.key:
            self._wanted = job
            if job.after and not self._in_flight:
                self._in_flight = True
                self._loop.soon(self._waited, job.after)
            self._proceed()

    def _waited(self) -> None:
        self._in_flight = False
        self._proceed()

    def cancel(self) -> None:
        self._wanted = self._running = None

    def _proceed(self) -> None:
        job = self._wanted
        if self._in_flight or job is None:
            return
        pool = _SLOW
        if self._running is None or self._running.job.key != job.key:
            if job.shared and (result := SHARED.get(job.key)) is not None:
                self.cancel()
                self._report(Report(job, result))
                return
            self._running, pool = _Running(job), _QUICK
        running, self._in_flight = self._running, True
        pool.submit(running.advance).add_done_callback(
            lambda future: self._loop.soon(lambda: self._landed(running, future))
        )

    def _landed(self, running: _Running, future: Future[tuple[Report, float]]) -> None:
        report, rest = future.result()
        self._in_flight = False
        if running is self._running:
            current = self._wanted is not None and self._wanted.key == running.job.key
            if report.done is None:
                self._running = None
                self._wanted = None if current else self._wanted
            # An outdated result is still newer than the picture, and keeps a drag moving.
            self._report(report)
            if current and rest:
                self._loop.soon(lambda: self._proceed() if running is self._running else None, rest)
                return
        self._proceed()
