"""Long work: one protocol for progress, partial results and a place to stop.

A long call is written as a generator that yields a `Progress` at least every 50 ms of work and
returns its result. `long_call` makes an ordinary function of it, which Ctrl-C can stop between two
yields. The page, and any long call that builds on it, gets the generator from `steps`.
"""

import functools
import inspect
from collections.abc import Callable
from typing import Any, TypeVar

from models.core.progress import Progress as Progress
from models.core.progress import Work as Work
from models.core.progress import finished as finished
from models.core.progress import part as part
from models.core.threads import limited

T = TypeVar("T")
_KEYWORDS = [
    inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default)
    for name, default in (("progress", False), ("threads", None))
]


def long_call(work: Callable[..., Work[T]]) -> Callable[..., T]:
    """Turn a generator of `Progress` into a function or method that runs it to its end.

    It gains two keywords. With `progress`, True shows a bar and a function gets each `Progress`.
    `threads` is the most that it may use, by default one for each core.
    """

    variants: dict[type, Callable[..., Work[T]]] = {}

    @functools.wraps(work)
    def chosen(*args: Any, **kw: Any) -> Work[T]:
        model = args[0] if args else kw.get("model")
        own = next((each for kind, each in variants.items() if isinstance(model, kind)), work)
        return own(*args, **kw)

    @functools.wraps(work)
    def call(
        *args: Any, progress: bool | Callable[[Progress], object] = False,
        threads: int | None = None, **kw: Any,
    ) -> T:  # fmt: skip
        with limited(threads):
            if progress is True:
                return _with_bar(chosen(*args, **kw), work.__name__)
            return finished(chosen(*args, **kw), progress or None)

    signature = inspect.signature(work)
    returns = getattr(signature.return_annotation, "__args__", (Any,))[-1]
    shown = signature.replace(
        parameters=[*signature.parameters.values(), *_KEYWORDS], return_annotation=returns
    )
    vars(call).update(__signature__=shown, work=chosen, variants=variants)
    return call


def _with_bar(work: Work[T], name: str) -> T:
    from tqdm import tqdm  # its notebook bar would need ipywidgets

    layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, desc=name, bar_format=layout) as bar:
        result = finished(work, lambda at: bar.update(max(0, at.done - bar.n)))
        bar.update(1 - bar.n)
    return result


def variant(call: Callable[..., Any], kind: type) -> Callable[[T], T]:
    """Mark the work that a long call does in place of its own when its model is of this `kind`."""

    def register(work: T) -> T:
        vars(call)["variants"][kind] = work
        return work

    return register


def steps(function: Callable[..., T], *args: Any, **keywords: Any) -> Work[T]:
    """A call as work to be stepped through. One that is not a long call is a single step."""
    if (work := getattr(function, "work", None)) is None:
        return function(*args, **keywords)
    owner = (function.__self__,) if inspect.ismethod(function) else ()
    result: T = yield from work(*owner, *args, **keywords)
    return result
