"""The threads that all visitors share, and each visitor's budget of their time."""

import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from app.live.load import EVENT_LOOP, crowding
from models.core.cores import usable_cores
from models.core.threads import on_one_thread

#: Seconds over which past work is forgotten by half.
HALF_LIFE = 5.0
#: Seconds of recent work, past which a visitor gets one thread at a time.
ALLOWANCE = 1.5
#: The most seconds that a piece of rationed work waits for its turn.
_GIVING_WAY = 0.25
_RATION = threading.Lock()
_CORES = usable_cores()
#: No work starts before this is set. Only a server that has just started clears it.
OPEN = threading.Event()
OPEN.set()


class Budget:
    """How much work one visitor has had lately."""

    def __init__(self) -> None:
        self._spent, self._at = 0.0, time.monotonic()

    def spent(self) -> float:
        return float(self._spent * 0.5 ** ((time.monotonic() - self._at) / HALF_LIFE))

    def charge(self, seconds: float) -> None:
        self._spent, self._at = self.spent() + seconds, time.monotonic()


class _Task(NamedTuple):
    budget: Budget
    work: Callable[[], None]
    place: tuple[float, ...]


class Workers:
    """Runs the work of whoever has had the least, so that only a heavy user waits.

    Workers that are `behind` others are rationed in a crowd, because their Python holds up
    everyone's. They then work one at a time, when those others and the event loop are idle.
    """

    def __init__(self, threads: int, name: str, behind: Sequence["Workers"] = ()) -> None:
        self._threads, self._name, self._behind = threads, name, behind
        self._waiting: list[_Task] = []
        self._busy: list[Budget] = []
        self._changed = threading.Condition()
        self._started = 0
        self.idle = threading.Event()
        self.idle.set()

    def submit(
        self, budget: Budget, work: Callable[[], None], place: tuple[float, ...] = ()
    ) -> None:
        """A lower `place` goes first, whatever its visitor has had."""
        with self._changed:
            self._waiting.append(_Task(budget, work, place))
            self.idle.clear()
            # Threads start late, because a server with several processes forks after imports.
            if self._started < self._threads:
                self._started += 1
                threading.Thread(target=self._serve, name=self._name, daemon=True).start()
            self._changed.notify()

    def _next(self) -> _Task | None:
        allowed = (
            task
            for task in self._waiting
            if self._busy.count(task.budget) < (2 if task.budget.spent() < ALLOWANCE else 1)
        )
        return min(
            allowed, key=lambda task: (task.place, round(task.budget.spent(), 1)), default=None
        )

    @contextmanager
    def _turn(self) -> Iterator[None]:
        if not self._behind or not crowding():
            yield
            return
        deadline = time.monotonic() + _GIVING_WAY
        for others in self._behind:
            others.idle.wait(deadline - time.monotonic())
        # Whoever has the turn may be compiling, which cannot pause.
        taken = _RATION.acquire(timeout=_GIVING_WAY)
        try:
            EVENT_LOOP.await_lull(max(deadline - time.monotonic(), _GIVING_WAY / 4))
            yield
        finally:
            if taken:
                _RATION.release()

    def _serve(self) -> None:
        OPEN.wait()
        while True:
            self._run_one()

    def _run_one(self) -> None:
        with self._changed:
            while (task := self._next()) is None:
                self._changed.wait()
            self._waiting.remove(task)
            self._busy.append(task.budget)
        start = time.thread_time()
        try:
            with self._turn():
                on_one_thread(task.work)
        finally:
            with self._changed:
                task.budget.charge(time.thread_time() - start)
                self._busy.remove(task.budget)
                if not self._busy and not self._waiting:
                    self.idle.set()
                self._changed.notify()


#: The first pictures of the main views, so that a slider never queues behind a long job.
QUICK = Workers(_CORES + 1, "boombust-quick")
#: Frames for drags. One thread is enough to fill the GIL.
AHEAD = Workers(1, "boombust-ahead", [QUICK])
#: The first pictures of the other views.
LESSER = Workers(_CORES, "boombust-lesser", [AHEAD, QUICK])
#: Sharper pictures, and long jobs.
SLOW = Workers(max(1, _CORES - 1), "boombust-slow", [AHEAD, LESSER, QUICK])
