"""Hands a study's tasks to an executor, a few at a time."""

import itertools
import math
from collections.abc import Iterator, MutableMapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

from models.core.errors import InputError, check_count, shown
from models.core.results import Floats
from models.core.threads import on_one_thread
from models.core.work import Progress, Work, long_call, part, steps
from models.studies.study import Study
from models.studies.summary import Summary

Store = MutableMapping[int, Floats]


@long_call
def run_study(
    study: Study, executor: Executor | None = None, store: Store | None = None, window: int = 256,
    *, previews: int = 0,
) -> Work[Summary]:  # fmt: skip
    """Run `study` here, or on `executor`. The result is the same for any number of workers.

    Parameters
    ----------
    executor : any of `concurrent.futures`, or a Dask client's.
    store : where finished tasks go, such as a `StudyFolder`. Those in it are not run again.
    window : tasks handed out at a time, which bounds memory. Raise it for more than 128 workers.
    previews : about how many summaries of the tasks so far `progress` gets as partial results.

    Examples
    --------
    >>> run_study(CycleStudy(starts=4, migration=(0.01, 0.05)))
    Summary(study='cycles', rows=<6>)
    """
    if not isinstance(study, Study):
        raise InputError(f"study = {shown(study)} is not a study. Give one such as CycleStudy().")
    window = check_count("window", window, 1, 10**9)
    previews = check_count("previews", previews, 0, 1000)
    store, tasks, due = {} if store is None else store, study.tasks, 1 if previews else math.inf
    done, waiting = len(store), (number for number in range(tasks) if number not in store)
    running: dict[Future[Floats], int] = {}
    try:
        while True:
            if executor:
                for number in itertools.islice(waiting, window - len(running)):
                    running[executor.submit(on_one_thread, study.task, number)] = number
                if not running:
                    break
                for number, record in _finished(running):
                    store[number], done = record, done + 1
            elif (number := next(waiting, -1)) >= 0:
                work = part(steps(study.task, number), done / tasks, (done + 1) / tasks)
                store[number], done = (yield from work), done + 1
            else:
                break
            share, preview = done / tasks, None
            if due <= done < tasks:
                preview = yield from part(steps(study.summary, store), share, share)
                due = done + tasks / previews
            yield Progress(share, preview)
    finally:
        for future in running:
            future.cancel()
    return (yield from part(steps(study.summary, store), 1, 1))


def _finished(running: dict[Future[Floats], int]) -> Iterator[tuple[int, Floats]]:
    """Take out the tasks that end within a moment. Failures come last, so the rest are kept."""
    done = wait(running, 0.05, FIRST_COMPLETED).done
    for future in sorted(done, key=lambda future: future.exception() is not None):
        yield running.pop(future), future.result()
