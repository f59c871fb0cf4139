"""A seasonal orbit diagram, 64 values x 100 years"""

import numpy as np

from models import Seasonal, orbit_diagram
from tests.bench.timing import race, report
from tests.reference import seasonal_year

MODEL, VALUES, YEARS = Seasonal(tau_f=0.25, tau_c=0), np.linspace(1, 12, 64), 100


def with_scipy():
    ends = []
    for alpha in VALUES:
        model, state = MODEL.replace(alpha=alpha), MODEL.start
        for _ in range(YEARS):
            state = seasonal_year(model, state, 1e-9)
        ends.append(state)
    return np.array(ends)


def main():
    def ours():
        return orbit_diagram(MODEL, "alpha", VALUES, transient=0, keep=YEARS).states[:, -1]

    ours()
    results, times = race(1, warm=False, ours=ours, scipy=with_scipy)
    np.testing.assert_allclose(results["ours"], results["scipy"], rtol=1e-6)
    report("ours, per year", times["ours"] / len(VALUES) / YEARS * 1e9, "ns")
    report(
        "faster than solve_ivp at a tolerance of 1e-9", times["scipy"] / times["ours"], at_least=100
    )
