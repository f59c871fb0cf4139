"""Jobs: what a view wants computed.

A job is a function of frozen arguments. A quick one returns its result. A slow one is a
generator that yields a `Step` every few hundredths of a second and returns its result; between
steps it can be dropped for a newer job, and other visitors' work gets a turn.
"""

from collections.abc import Callable, Generator, Hashable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from app.live.cache import SHARED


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


def finished(result: Any) -> Any:
    """A job's result, running a slow one to its end on this thread."""
    try:
        while isinstance(result, Generator):
            next(result)
    except StopIteration as stop:
        return stop.value
    return result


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
