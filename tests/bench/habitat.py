"""The critical speed of a moving habitat"""

import numpy as np

from models import MovingHabitat, critical_speed
from tests.bench.timing import race, report
from tests.reference import habitat_by_fft


def by_bisection():
    low, high = 0.0, 0.25
    while high - low > 1e-4:
        c = (low + high) / 2
        persists = habitat_by_fft(MovingHabitat(c=c), 1000, 2**-11)[1].max() >= 1e-3
        low, high = (c, high) if persists else (low, c)
    return (low + high) / 2


def main():
    results, times = race(
        3,
        ours=lambda: critical_speed(MovingHabitat()),
        fft=by_bisection,
        curve=lambda: [
            critical_speed(MovingHabitat(delta_p=d)) for d in np.linspace(0.02, 0.6, 50)
        ],
    )
    assert abs(results["ours"] - 0.12111) < 5e-5 and abs(results["fft"] - 0.1213) < 2e-4
    report("ours", times["ours"] * 1000, "ms")
    report("faster than bisecting FFT simulations", times["fft"] / times["ours"], at_least=50)
    report("a curve of 50 points", times["curve"], "s")
