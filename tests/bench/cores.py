"""Calls from Python on two cores, over the same on one"""

import functools
import time
from concurrent.futures import ThreadPoolExecutor

import numba
import numpy as np

import models
from models import Beddington, Forcing, HollingIII, Landscape, Ricker, RosenzweigMacArthur
from models.core.cores import usable_cores
from models.core.vector import exp
from tests.bench.timing import report, rounds
from tests.bits import bits_of

CHAOTIC, EPSILON = Beddington(2.7, 5), np.linspace(0, 0.1, 4096)
PLANE = ("r", (0, 4)), ("alpha", (0, 8))


@numba.njit(nogil=True, error_model="numpy")
def _arithmetic(x):
    for _ in range(10_000):
        for i in range(len(x)):
            x[i] = exp(-x[i])


def sharing_nothing(threads):
    """The most that the machine gives: its two cores may be halves of one, or busy elsewhere."""
    with ThreadPoolExecutor(threads) as pool:
        list(pool.map(_arithmetic, [np.ones(1024), np.ones(1024)]))


def calls():
    counts = models.ensemble(Beddington(1.8, 4), (0.5, 0.3), 999, 1, 0.05).states[0]
    orbits = functools.partial(models.orbit_diagram, CHAOTIC, "epsilon", EPSILON, None, 1800, 200)
    ramps = np.linspace(0, 1, 2001)
    calls = {
        "orbit diagram, 4096 values x 2000 generations": (orbits,),
        "the same with exponents": (orbits, True),
        "end-of-run diagram, 2001 ramps of 4000": (
            models.end_of_run, Beddington(), "epsilon", Forcing(length=4000), ramps,
        ),
        "regime chart, 300 x 300": (models.regime_chart, Beddington(), *PLANE, 300),
        "stability chart, 300 x 300": (models.stability_chart, Beddington(), *PLANE, 300),
        "basins, 1000 x 1000": (models.basins, HollingIII(7, 21.6), None, 1000),
        "basins, 400 x 400": (models.basins, HollingIII(7, 21.6), None, 400),
        "a flow's orbit diagram, 2048 values": (
            models.orbit_diagram, RosenzweigMacArthur(), "K", np.linspace(0.5, 8, 2048),
        ),
        "ensemble, 50,000 runs of 200 steps": (models.ensemble, Ricker(1.5), 0.5, 200, 50_000, 0.3),
        "fit of three parameters to 2000 counts": (models.fit, Beddington(), counts),
        "landscape, 512 x 512 x 200 generations": (Landscape(size=512, eta=0.1).run, 100, 100),
    }  # fmt: skip
    return {what: functools.partial(*call) for what, call in calls.items()}


def timed(call, threads):
    began = time.perf_counter()
    call(threads=threads)
    return time.perf_counter() - began


def main():
    if usable_cores() < 2:
        print("  there is only one core")
        return
    sharing_nothing(1)
    for what, call in calls().items():
        assert bits_of(call(threads=1)) == bits_of(call(threads=2)), what
        # The machine's limit moves from second to second, so it takes turns with each call.
        turns = [(each, threads) for each in (call, sharing_nothing) for threads in (1, 2)]
        times = [[timed(*turn) for turn in turns] for _ in range(rounds(15))]
        one, two, bare_one, bare_two = np.median(times, axis=0)
        gain, most = one / two, min(bare_one / bare_two, 2)
        report(f"{what}, {1000 * one:.0f} ms", gain)
        report(f"  over the {most:.2f} of two bare loops", gain / most, at_least=0.6, floor=True)
