"""Landscape, 128 x 128 with a tenth of the habitat lost"""

import tracemalloc

import numpy as np

from models import Landscape
from tests.bench.timing import race, report
from tests.reference import landscape_step

LARGE = 405  # ten times the cells


def ours(size, generations):
    lattice = Landscape(size=size, eta=0.1).lattice()
    return lattice.advance(generations, 0.3)[0][:, 0]


def with_numpy(size, generations):
    lattice = Landscape(size=size, eta=0.1).lattice()
    step, means = landscape_step(lattice.habitable, 0.3, "reflecting"), []
    h, p = lattice.hosts.copy(), lattice.parasitoids.copy()
    for _ in range(generations):
        h, p = step(h, p)
        means.append(h.sum())
    return np.array(means) / lattice.habitable.sum()


def peak_memory(size):
    tracemalloc.start()
    ours(size, 10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    results, times = race(
        ours=lambda: ours(128, 1000),
        numpy=lambda: with_numpy(128, 1000),
        large=lambda: ours(LARGE, 1000),
        repeats=5,
    )
    np.testing.assert_allclose(results["ours"][:60], results["numpy"][:60], rtol=1e-9)
    assert abs(results["ours"].mean() - results["numpy"].mean()) < 0.02
    cells = (LARGE / 128) ** 2
    report("ours, per cell per generation", times["ours"] / 128**2 / 1000 * 1e9, "ns")
    report("faster than NumPy", times["numpy"] / times["ours"], at_least=4.2, floor=True)
    report(
        "time per cell at ten times the cells", times["large"] / times["ours"] / cells, at_most=2
    )
    report(
        "memory per cell at ten times the cells",
        peak_memory(LARGE) / peak_memory(128) / cells,
        at_most=1.1,
    )
