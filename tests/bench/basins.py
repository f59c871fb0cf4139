"""Basins of HollingIII(7, 21.6, 2.5), 400 x 400"""

import math

import numba
import numpy as np

from models import HollingIII, basins
from tests.bench.timing import race, report


@numba.njit
def plain(cells, generations):
    ends = np.empty((cells * cells, 2))
    for k in range(cells * cells):
        n, p = (k % cells + 0.5) / cells, (k // cells + 0.5) / cells
        for _ in range(generations):
            attacks = 21.6 * n * p / (1 + 2.5 * n * n)
            n, p = 7 * n / (1 + 6 * n) * math.exp(-attacks), -n * math.expm1(-attacks)
        ends[k] = n, p
    return ends


def main():
    plain(1, 1)
    basins(HollingIII(7, 21.6), cells=40)
    results, times = race(
        1,
        warm=False,
        ours=lambda: basins(HollingIII(7, 21.6), cells=400),
        plain=lambda: plain(400, 4000),
    )
    for attractor in results["ours"].attractors:
        on_it = np.any(
            [np.abs(results["plain"] - point).sum(axis=1) < 1e-6 for point in attractor.points],
            axis=0,
        )
        assert abs(on_it.mean() - attractor.fraction) < 0.02
    report("ours", times["ours"], "s")
    report(
        "faster than plain numba for 4000 generations", times["plain"] / times["ours"], at_least=10
    )
