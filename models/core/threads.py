"""Shares the independent parts of a call among threads. No result depends on how many there are.

A call from Python has a number of threads to lend. Work that is stepped through from outside, as
the page does, has none. numba's own threads are not used: they abort when two callers meet.
"""

import contextvars
import functools
import inspect
import os
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import closing, contextmanager
from typing import Any, TypeVar, overload

from models.core.blas import serial_blas
from models.core.cores import usable_cores
from models.core.errors import check_count
from models.core.progress import Progress, Work, part

S = TypeVar("S")
T = TypeVar("T")
MAX_THREADS = 1024


class _Allowance:
    """The threads that a call may still start."""

    def __init__(self, threads: int) -> None:
        self.spare, self.lock = threads - 1, threading.Lock()


_allowance = contextvars.ContextVar[_Allowance | None]("allowance", default=None)


@functools.cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One for each process, since threads do not survive a fork. They start only when needed."""
    return ThreadPoolExecutor(MAX_THREADS, "boombust-lanes")


@contextmanager
def limited(threads: int | None) -> Iterator[None]:
    """Work within may use so many threads. None is those of an enclosing call, or else all."""
    if threads is None:
        allowance = _allowance.get() or _Allowance(usable_cores())
    else:
        allowance = _Allowance(check_count("threads", threads, 1, MAX_THREADS))
    token = _allowance.set(allowance)
    try:
        with serial_blas():
            yield
    finally:
        _allowance.reset(token)


def on_one_thread(function: Callable[..., T], *args: Any) -> T:
    """Make a call for a worker that has its share of the cores already."""
    with limited(1):
        return function(*args)


def free_threads() -> int:
    """How many could work on something now, this one included."""
    return 1 + (allowance.spare if (allowance := _allowance.get()) else 0)


@overload
def together(task: Callable[[S], Work[T]], items: Sequence[S]) -> Work[list[T]]: ...
@overload
def together(task: Callable[[S], Work[None] | None], items: Sequence[S]) -> Work[list[Any]]: ...
def together(task: Callable[[S], Any], items: Sequence[S]) -> Work[list[Any]]:
    """`task` of each item, in order, on the free threads. A long task is written as `Work`."""
    allowance = _allowance.get()
    if allowance is None or len(items) < 2:
        return (yield from in_turn(task, items))
    return (yield from _Team(task, items, allowance).lead())


def in_turn(task: Callable[[S], Any], items: Sequence[S]) -> Work[list[Any]]:
    """As `together`, for tasks that depend on those before them."""
    results, count = [], len(items)
    for k, item in enumerate(items):
        results.append((yield from part(_working(task, item), k / count, (k + 1) / count)))
    return results


def _working(task: Callable[[S], Any], item: S) -> Work[Any]:
    result = task(item)
    return (yield from result) if inspect.isgenerator(result) else result


class _Team:
    def __init__(
        self, task: Callable[[Any], Any], items: Sequence[Any], allowance: _Allowance
    ) -> None:
        self._task, self._items, self._allowance = task, items, allowance
        self._results: list[Any] = [None] * len(items)
        self._errors: dict[int, BaseException] = {}
        self._helpers: list[Future[None]] = []
        #: Items are taken in order, and those from `_end` on are dropped.
        self._taken, self._end, self._members, self._done = 0, len(items), 1, 0.0

    def lead(self) -> Work[list[Any]]:
        try:
            with closing(self._share()) as share:
                for _ in share:
                    yield Progress(min(1.0, self._done / len(self._items)))
            while self._members and wait(self._helpers, 0.05).not_done:
                yield Progress(min(1.0, self._done / len(self._items)))
        finally:
            self._end = 0
            while self._members:
                wait(self._helpers)
        if self._errors:
            raise self._errors[min(self._errors)]  # the one that a single thread would meet
        return self._results

    def _take(self) -> int | None:
        """The next item. Any thread that has come free is called in for those after it."""
        with self._allowance.lock:
            if self._taken >= self._end:
                return None
            self._taken += 1
            if self._allowance.spare and self._taken < self._end:
                run = contextvars.copy_context().run
                self._helpers.append(_pool(os.getpid()).submit(run, self._help))
                self._allowance.spare, self._members = self._allowance.spare - 1, self._members + 1
            return self._taken - 1

    def _help(self) -> None:
        for _ in self._share():
            pass

    def _share(self) -> Work[None]:
        try:
            while (k := self._take()) is not None:
                try:
                    yield from self._do(k)
                except Exception as error:
                    with self._allowance.lock:
                        self._errors[k], self._end = error, min(self._end, k)
        finally:
            with self._allowance.lock:
                self._members -= 1
                self._allowance.spare += self._members > 0  # the last one's goes to the leader

    def _do(self, k: int) -> Work[None]:
        before = 0.0
        with closing(_working(self._task, self._items[k])) as work:
            while k < self._end:
                try:
                    at = next(work)
                except StopIteration as stop:
                    self._results[k], self._done = stop.value, self._done + 1 - before
                    yield Progress(1.0)
                    return
                self._done, before = self._done + max(0, at.done - before), max(before, at.done)
                yield at
