"""Timing side by side. Rivals take turns, so that a noisy machine slows them alike."""

import os
import sys
import time
from contextlib import contextmanager

import numpy as np

#: What has missed its target so far.
MISSED = []
#: Less is repeated, and `__main__` says what.
QUICK = "--quick" in sys.argv
#: Seconds after which a quick race starts no further round.
ENOUGH = 1.5


def rounds(usual):
    return min(usual, 3) if QUICK else usual


@contextmanager
def one_core():
    allowed = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    if allowed:
        os.sched_setaffinity(0, {min(allowed)})
    try:
        yield
    finally:
        if allowed:
            os.sched_setaffinity(0, allowed)


def race(repeats=7, warm=True, **rivals):
    """Each rival's result and its median time in seconds, by default after a run to warm up."""
    with one_core():
        results = {name: run() for name, run in rivals.items() if warm}
        times = {name: [] for name in rivals}
        for _ in range(rounds(repeats)):
            for name, run in rivals.items():
                start = time.perf_counter()
                results[name] = run()
                times[name].append(time.perf_counter() - start)
            if QUICK and sum(map(sum, times.values())) > ENOUGH:
                break
    return results, {name: float(np.median(seen)) for name, seen in times.items()}


def report(what, value, unit="x", at_least=None, at_most=None, floor=False):
    """A `floor` is no goal. It lies a little short of what is measured, to catch a slowing."""
    target = ""
    if at_least is not None:
        target = f"at least {at_least}: {'met' if value >= at_least else 'MISSED'}"
    if at_most is not None:
        target = f"at most {at_most}: {'met' if value <= at_most else 'MISSED'}"
    MISSED.extend([what] * target.endswith("MISSED"))
    print(f"  {what:<62}{value:>9.3g} {unit:<6} {'floor, ' * floor}{target}", flush=True)
