"""Fits against SciPy, and ensembles against NumPy"""

import math
import tracemalloc

import numpy as np
from scipy.optimize import least_squares

from models import NicholsonBailey, Ricker, ensemble, fit, trajectory
from models.fitting.ensemble import FAN
from models.fitting.terms import terms_of
from models.fitting.unknowns import Unknowns
from tests.bench.timing import race, report


def _fits(what, model, counts, residuals, **keywords):
    """`residuals` are those of the one counted variable, so least squares is the likelihood."""
    terms = terms_of(model, counts, None, keywords["error"], "lognormal")
    unknowns = Unknowns(model, terms, keywords["free"], None, keywords.get("scale", 1))
    bounds = (
        np.maximum(unknowns.low[:, 0], 0),
        np.where(unknowns.high < 1e12, unknowns.high, np.inf)[:, 0],
    )

    def by_scipy():
        with np.errstate(all="ignore"):
            starts = [x for x in unknowns.spread().T if np.isfinite(residuals(x)).all()]
            ends = [least_squares(residuals, x, bounds=bounds, x_scale="jac") for x in starts]
        return min(ends, key=lambda end: end.cost).x

    fit(model, counts, **keywords)
    results, times = race(
        3,
        warm=False,
        ours=lambda: fit(model, counts, intervals=False, **keywords),
        whole=lambda: fit(model, counts, **keywords),
        scipy=by_scipy,
    )
    ours = [estimate.value for estimate in results["ours"].estimates.values()]
    assert np.allclose(ours, results["scipy"], rtol=1e-4), (ours, results["scipy"])
    report(f"{what}: 256 starts", 1000 * times["ours"], "ms")
    report(
        "  faster than least_squares from the same starts",
        times["scipy"] / times["ours"],
        at_least=50,
    )
    report("  the same, with our profile intervals too", times["scipy"] / times["whole"])


def fits():
    y = 500 * ensemble(Ricker(0.8), 0.04, 24, 1, 0.1).states[0, :, 0]
    growth = np.diff(np.log(y))
    _fits(
        "Ricker, process error", Ricker(), y, lambda x: growth - x[0] * (1 - y[:-1] / x[1]),
        free=("r",), error="process", scale="fit",
    )  # fmt: skip
    model = NicholsonBailey(R0=2, a=0.06, c=1)
    hosts = trajectory(model, [22, 11], 21).states[:, 0] * np.random.default_rng(0).lognormal(
        0, 0.1, 22
    )

    def residuals(x):
        (growth, a, host, wasp), run = x.tolist(), []
        for _ in hosts:
            run.append(host)
            host, wasp = growth * host * math.exp(-a * wasp), -host * math.expm1(-a * wasp)
        return np.log(hosts / run)

    _fits(
        "Nicholson-Bailey, observation error", NicholsonBailey(c=1), {"H": hosts}, residuals,
        free=("R0", "a"), error="observation",
    )  # fmt: skip


def by_numpy(runs=10_000, steps=200):
    random, states = np.random.default_rng(0), np.empty((steps + 1, runs))
    states[0], dead, extinct = 0.5, np.zeros(runs, bool), np.zeros(steps + 1)
    for t in range(steps):
        x = states[t]
        states[t + 1] = x * np.exp(1.5 * (1 - x) + 0.3 * random.standard_normal(runs))
        dead |= states[t + 1] <= 0.2
        extinct[t + 1] = np.count_nonzero(dead) / runs
    return states, extinct


def main():
    def ours():
        return ensemble(Ricker(1.5), 0.5, 200, 10_000, 0.3, threshold=0.2)

    results, times = race(
        ours=ours,
        numpy=by_numpy,
        our_fan=lambda: ours().fan,
        their_fan=lambda: np.quantile(by_numpy()[0], FAN, axis=1),
    )
    assert np.abs(results["ours"].extinct - results["numpy"][1]).max() < 0.03
    report("10,000 noisy Ricker runs of 200 steps, with their risk", 1000 * times["ours"], "ms")
    report(
        "  faster than vectorised NumPy", times["numpy"] / times["ours"], at_least=2.3, floor=True
    )
    report("  the same, with the fan of both", times["their_fan"] / times["our_fan"])
    tracemalloc.start()
    ensemble(Ricker(1.5), 0.5, 1000, 100_000, 0.3)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    report(
        "memory for 100,000 runs of 1000 steps, which hold 800 MB", peak / 1e6, "MB", at_most=220
    )
    fits()
