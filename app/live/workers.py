"""The threads that all visitors share, and each visitor's budget of their time."""

import threading
import time
from collections.abc import Callable

from models.core.cores import usable_cores
from models.core.threads import on_one_thread

#: Seconds over which past work is forgotten by half.
HALF_LIFE = 5.0
#: Seconds of recent work, past which a visitor gets one thread at a time.
ALLOWANCE = 1.5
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


class Workers:
    """Runs the work of whoever has had the least, so that only a heavy user waits."""

    def __init__(self, threads: int, name: str) -> None:
        self._threads, self._name = threads, name
        self._waiting: list[tuple[Budget, Callable[[], None]]] = []
        self._busy: list[Budget] = []
        self._changed = threading.Condition()
        self._started = 0

    def submit(self, budget: Budget, work: Callable[[], None]) -> None:
        with self._changed:
            self._waiting.append((budget, work))
            # Threads start late, because a server with several processes forks after imports.
            if self._started < self._threads:
                self._started += 1
                threading.Thread(target=self._serve, name=self._name, daemon=True).start()
            self._changed.notify()

    def _next(self) -> tuple[Budget, Callable[[], None]] | None:
        allowed = (
            entry
            for entry in self._waiting
            if self._busy.count(entry[0]) < (2 if entry[0].spent() < ALLOWANCE else 1)
        )
        return min(allowed, key=lambda entry: round(entry[0].spent(), 1), default=None)

    def _serve(self) -> None:
        OPEN.wait()
        while True:
            self._run_one()

    def _run_one(self) -> None:
        with self._changed:
            while (entry := self._next()) is None:
                self._changed.wait()
            self._waiting.remove(entry)
            self._busy.append(entry[0])
        start = time.thread_time()
        try:
            on_one_thread(entry[1])
        finally:
            with self._changed:
                entry[0].charge(time.thread_time() - start)
                self._busy.remove(entry[0])
                self._changed.notify()


# First steps have their own threads, so that a slider never queues behind a long job.
QUICK = Workers(_CORES + 1, "boombust-quick")
SLOW = Workers(max(1, _CORES - 1), "boombust-slow")
