"""A job: one public call of `models`. It is run, keys the cache, and prints itself as Python."""

import inspect
import re
import threading
import time
import weakref
from collections.abc import Callable, Hashable, Mapping, Sequence
from concurrent.futures import Future
from dataclasses import replace
from typing import Any, NamedTuple, TypeVar

import numpy as np

import models
from app.live.cache import SHARED
from models import InputError
from models.core.model import as_python
from models.core.work import Progress, Work, finished, part, steps

T = TypeVar("T")
#: Seconds. A longer step was spent compiling, which is not held against the work.
_LONGEST_STEP = 0.1


class Linspace(NamedTuple):
    """`np.linspace` as a job's argument, which is short to print and to compare."""

    low: float
    high: float
    size: int


class TimeLimit(NamedTuple):
    """Processor time past which a job is given up, and what the visitor is then told."""

    seconds: float
    refusal: str


class _Computation:
    """One call under way. All who need it take turns to step it, on whatever thread they have."""

    def __init__(self, work: Work[Any]) -> None:
        self._work, self._lock = work, threading.Lock()
        self._latest, self._ending = Progress(0.0), Future[Any]()

    def follow(self) -> Work[Any]:
        seen = None
        while True:
            with self._lock:
                if not self._ending.done():
                    self._step()
                at, ended = self._latest, self._ending.done()
            if ended:
                return self._ending.result()
            yield Progress(at.done, None if at.partial is seen else at.partial)
            seen = at.partial

    def _step(self) -> None:
        try:
            at = next(self._work)
        except StopIteration as stop:
            self._ending.set_result(stop.value)
        except Exception as error:
            self._ending.set_exception(error)
        else:
            self._latest = at if at.partial is not None else replace(self._latest, done=at.done)

    @property
    def ended(self) -> bool:
        return self._ending.done()


_COMPUTING: weakref.WeakValueDictionary[Hashable, _Computation] = weakref.WeakValueDictionary()
_joining = threading.Lock()


class Job:
    """A call to make on a worker thread. Equal jobs have equal keys.

    An argument may itself be a job. Each of `drafts` is keywords for a quicker, rougher call whose
    result is shown meanwhile. A job that is not `shared` is never cached. One that is less urgent
    than its neighbours can start `after` some seconds, so that they reach the screen first. One
    that `polls` only waits for another process, and is looked in on now and then. Those with a
    `rank` are done one after another, the lowest first, where others would take turns.
    """

    def __init__(
        self,
        function: Callable[..., Any],
        *args: Any,
        drafts: Sequence[Mapping[str, Any]] = (),
        shared: bool = True,
        after: float = 0.0,
        polls: bool = False,
        rank: int | None = None,
        time_limit: TimeLimit | None = None,
        **keywords: Any,
    ) -> None:
        self.function, self.args, self.keywords = function, args, keywords
        self.drafts, self.shared, self.after = drafts, shared, after
        self.polls, self.rank, self.time_limit = polls, rank, time_limit
        self.key = self.identity = function, _identity(args), _identity(tuple(keywords.items()))

    def work(self, keep: bool = True) -> Work[Any]:
        """The call, step by step. Unless `keep` is false, others share it and its result."""
        if self.shared and (known := SHARED.get(self.key)) is not None:
            return known
        if not (self.shared and keep):
            return (yield from self._limited(self._call()))
        with _joining:
            computation = _COMPUTING.get(self.key)
            if computation is None or computation.ended:
                computation = _COMPUTING[self.key] = _Computation(self._kept())
        return (yield from computation.follow())

    def _kept(self) -> Work[Any]:
        SHARED.put(self.key, result := (yield from self._limited(self._call())))
        return result

    def _limited(self, work: Work[Any]) -> Work[Any]:
        if self.time_limit is None:
            return (yield from work)
        result, _ = yield from timed(work, self.time_limit.seconds)
        if result is None:
            raise InputError(self.time_limit.refusal)
        return result

    def _call(self) -> Work[Any]:
        given: dict[Any, Any] = dict(enumerate(self.args)) | self.keywords
        for name, value in given.items():
            given[name] = (
                (yield from part(value.work(), 0, 0.04)) if isinstance(value, Job) else value
            )
        args, done = [_made(given.pop(k)) for k in range(len(self.args))], 0.04
        for changes in (*self.drafts, {}):
            keywords = {name: _made(value) for name, value in (given | dict(changes)).items()}
            work = steps(self.function, *args, **keywords)
            if changes:
                rough = yield from part(work, done, done := done + 0.04)
                yield Progress(done, rough)
            else:
                result = yield from part(work, done, 1, None if self.drafts else lambda it: it)
        return result

    def now(self) -> Any:
        """The result, computed on this thread."""
        return finished(self.work())

    def __repr__(self) -> str:
        """The call as Python."""
        name, args = self.function.__qualname__, list(map(_source, self.args))
        if "." in name and not inspect.ismethod(self.function):
            name = f"{args.pop(0)}.{self.function.__name__}"
        args += [f"{key}={_source(value)}" for key, value in self.keywords.items()]
        return f"{name}({', '.join(args)})"

    def script(self, shown: str = "") -> str:
        """A program that makes the call, and then the table of the result's part `shown`."""
        call = repr(self)
        used = set(re.findall(r"(?<![\w.])(\w+)[(.]", call))
        names = ", ".join(sorted(used.intersection(models.__all__)))
        table = ".".join(filter(None, ["result", shown, "to_frame()"]))
        imports = ["import numpy as np"] * ("np" in used) + [f"from models import {names}"]
        return "\n".join([*imports, "", f"result = {call}", f"table = {table}", "print(table)\n"])


def timed(work: Work[T], most: float) -> Work[tuple[T | None, float]]:
    """The result of `work`, or None once it has had `most` seconds, and the seconds that it had."""
    spent = 0.0
    while spent <= most:
        start = time.thread_time()
        try:
            at = next(work)
        except StopIteration as stop:
            return stop.value, spent + min(time.thread_time() - start, _LONGEST_STEP)
        spent += min(time.thread_time() - start, _LONGEST_STEP)
        yield at
    return None, spent


def _made(value: Any) -> Any:
    return np.linspace(*value) if isinstance(value, Linspace) else value


def _identity(value: Any) -> Hashable:
    if isinstance(value, tuple):
        return type(value), *map(_identity, value)
    return getattr(value, "identity", value)


def _source(value: Any) -> str:
    if isinstance(value, Linspace):
        return f"np.linspace({', '.join(map(_source, value))})"
    if isinstance(value, tuple):
        return f"({', '.join(map(_source, value))}{',' * (len(value) == 1)})"
    return as_python(value.item() if isinstance(value, np.generic) else value)
