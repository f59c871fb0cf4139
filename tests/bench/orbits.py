"""Beddington orbit diagram, 1024 chaotic orbits x 2000 generations, so that none is cut short"""

import numba
import numpy as np

from models import Beddington, orbit_diagram
from models.core.lanewise import at, lanewise
from models.core.map import program_of
from models.core.stepping import BATCH, advance, scratch_for
from models.core.vector import exp, expm1, moderate_exp, moderate_expm1
from tests.bench import peers
from tests.bench.timing import race, report
from tests.reference import beddington_orbits

MODEL, TRANSIENT, KEEP = Beddington(2.7, 5), 1800, 200
STATES = 1024 * (TRANSIENT + KEEP)


def chaotic_values():
    tried = np.linspace(0, 0.1, 1400)
    values = tried[orbit_diagram(MODEL, "epsilon", tried, None, 1000, 2000, True).exponents > 0.02]
    assert len(values) >= 1024
    return values[:1024]


@numba.njit(error_model="numpy")
def bare_exponentials(x, out, repeats):
    for _ in range(repeats):
        for i in range(len(x)):
            out[i] = exp(x[i])
        for i in range(len(x)):
            out[i] = expm1(x[i])


@numba.njit(error_model="numpy")
def unguarded_exponentials(x, repeats):
    x, out = x.copy(), np.empty_like(x)
    for _ in range(repeats):
        lanewise(moderate_exp, len(x), at(out, 0), (at(x, 0),))
        lanewise(moderate_expm1, len(x), at(x, 0), (at(x, 0),))
    return out


@numba.njit
def bare_steps(program, p, repeats):
    x, p, scratch = np.ones((2, BATCH)), p.copy(), scratch_for(program, BATCH)
    for _ in range(repeats):
        advance(program, x, p, scratch)


def main():
    values, program = chaotic_values(), program_of(MODEL)
    rivals = {
        "ours": lambda transient=TRANSIENT, keep=KEEP: orbit_diagram(
            MODEL, "epsilon", values, (1, 1), transient, keep
        ).states[:, :, 0],
        "NumPy": lambda transient=TRANSIENT, keep=KEEP: beddington_orbits(
            2.7, 5, values, transient, keep
        )[:, :, 0],
    }
    if peer := peers.beddington():
        rivals["pynamicalsys"] = lambda transient=TRANSIENT, keep=KEEP: peer.bifurcation_diagram(
            np.ones(2), 2, values, transient + keep, np.array([2.7, 5.0]), transient
        )[1]
    p = MODEL.lanes({"epsilon": values[:BATCH]})
    results, times = race(
        15,
        **rivals,
        bare=lambda: bare_exponentials(values, np.empty(1024), TRANSIENT + KEEP),
        unguarded=lambda: unguarded_exponentials(-values[:BATCH], STATES // BATCH),
        steps=lambda: bare_steps(program, p, STATES // BATCH),
    )
    report("ours, per state per generation", times["ours"] / STATES * 1e9, "ns")
    report("  of which the step", times["steps"] / STATES * 1e9, "ns")
    report("  of which its two exponentials, unguarded", times["unguarded"] / STATES * 1e9, "ns")
    for name, target in (("NumPy", 3.5), ("pynamicalsys", 30)):
        if name in results:
            # Chaos magnifies rounding, so only the first states and the averages can agree.
            np.testing.assert_allclose(rivals[name](10, 10), rivals["ours"](10, 10), 1e-8)
            assert abs(results[name].mean() - results["ours"].mean()) < 0.002
            report(
                f"faster than {name}",
                times[name] / times["ours"],
                at_least=target,
                floor=name == "NumPy",
            )
    report(
        "time over that of bare exp and expm1",
        times["ours"] / times["bare"],
        at_most=2.1,
        floor=True,
    )
