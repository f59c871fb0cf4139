"""Work that pauses: a generator that yields its `Progress` and returns its result."""

from collections.abc import Callable, Generator
from dataclasses import dataclass
from typing import Any, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Progress:
    """A pause in long work."""

    #: The share that is done, from 0 to 1.
    done: float
    #: A rough or incomplete result of the same kind as the last, if there is a new one.
    partial: Any = None


Work = Generator[Progress, None, T]


def part(
    work: Work[T], begin: float, end: float, partial: Callable[[Any], Any] | None = None
) -> Work[T]:
    """`work` as the stretch from `begin` to `end` of something longer.

    Its partial results are dropped, unless `partial` turns them into those of the whole.
    """
    while True:
        try:
            at = next(work)
        except StopIteration as stop:
            result: T = stop.value
            yield Progress(end)
            return result
        rough = partial(at.partial) if partial and at.partial is not None else None
        yield Progress(begin + at.done * (end - begin), rough)


def finished(work: Work[T], watch: Callable[[Progress], object] | None = None) -> T:
    """Run `work` to its end on this thread."""
    try:
        while True:
            at = next(work)
            if watch:
                watch(at)
    except StopIteration as stop:
        result: T = stop.value
        return result
    finally:
        work.close()
