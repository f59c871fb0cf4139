"""Hands a study's tasks to an executor, a few at a time."""

import itertools
from collections.abc import Generator, MutableMapping
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait

from models.core.errors import InputError, shown
from models.core.results import Floats
from models.studies.study import Study
from models.studies.summary import Summary

Store = MutableMapping[int, Floats]


def completing(
    study: Study, store: Store, executor: Executor | None, window: int
) -> Generator[int, None, None]:
    """Run the tasks that `store` lacks, and yield each one's number once it is stored.

    Only `window` are handed out at a time, so memory does not grow with the study.
    """
    waiting = (number for number in range(study.tasks) if number not in store)
    if executor is None:
        for number in waiting:
            store[number] = study.task(number)
            yield number
        return
    running: dict[Future[Floats], int] = {}
    try:
        while True:
            for number in itertools.islice(waiting, window - len(running)):
                running[executor.submit(study.task, number)] = number
            if not running:
                return
            done = wait(running, return_when=FIRST_COMPLETED).done
            # Failures come last, so that what finished beside them is kept.
            for future in sorted(done, key=lambda future: future.exception() is not None):
                store[running[future]] = future.result()
                yield running.pop(future)
    finally:
        for future in running:
            future.cancel()


def run_study(
    study: Study, executor: Executor | None = None, store: Store | None = None, window: int = 256
) -> Summary:
    """Run `study` here, or on `executor`. The result is the same for any number of workers.

    Tasks already in `store` are not run again. Raise `window` for more than 128 workers.
    """
    if not isinstance(study, Study):
        raise InputError(f"study = {shown(study)} is not a study. Give one such as CycleStudy().")
    store = {} if store is None else store
    for _ in completing(study, store, executor, window):
        pass
    return study.summary(store)
