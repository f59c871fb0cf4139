"""Beddington orbit diagram, 1024 values x 2000 generations"""

import numba
import numpy as np

from models import Beddington, orbit_diagram
from models.core.vector import exp, expm1
from tests.bench import peers
from tests.bench.timing import race, report
from tests.reference import beddington_orbits

VALUES, TRANSIENT, KEEP = np.linspace(-1, 1, 1024), 1800, 200


@numba.njit(error_model="numpy")
def bare_exponentials(x, out, repeats):
    for _ in range(repeats):
        for i in range(len(x)):
            out[i] = exp(x[i])
        for i in range(len(x)):
            out[i] = expm1(x[i])


def main():
    rivals = {
        "ours": lambda: orbit_diagram(
            Beddington(), "epsilon", VALUES, (1, 1), TRANSIENT, KEEP
        ).states[:, :, 0],
        "NumPy": lambda: beddington_orbits(2, 3, VALUES, TRANSIENT, KEEP)[:, :, 0],
        "bare": lambda: bare_exponentials(VALUES, np.empty(1024), TRANSIENT + KEEP),
    }
    if peer := peers.beddington():
        rivals["pynamicalsys"] = lambda: peer.bifurcation_diagram(
            np.ones(2), 2, VALUES, TRANSIENT + KEEP, np.array([2.0, 3.0]), TRANSIENT
        )[1]
    results, times = race(15, **rivals)
    calm = orbit_diagram(Beddington(), "epsilon", VALUES, exponents=True).exponents < -0.001
    report("ours, per state per generation", times["ours"] / 1024 / 2000 * 1e9, "ns")
    for name, target in (("NumPy", 5), ("pynamicalsys", 30)):
        if name in results:
            # Chaos magnifies rounding, so there only the averages can agree.
            apart = np.abs(results[name] - results["ours"]).max(axis=1)
            assert (
                np.mean(apart[calm] < 1e-8) > 0.98
                and abs(results[name].mean() - results["ours"].mean()) < 0.002
            )
            report(f"faster than {name}", times[name] / times["ours"], at_least=target)
    report("time over that of its two bare exponentials", times["ours"] / times["bare"])
