"""Six end-of-run diagrams of 501 ramps each"""

import numpy as np

from models import Beddington, Forcing, end_of_run
from tests.bench.timing import race, report

LENGTHS, SIZES = (500, 1000, 2000, 4000, 8000, 16_000), np.linspace(0, 1, 501)


def with_numpy(length):
    H, P = np.ones((2, len(SIZES)))
    kept = []
    for t, share in enumerate(np.linspace(-1, 1, length)[:-1]):
        attack = -3 * P
        H, P = H * np.exp(2 * (1 - H) + attack + share * SIZES), -H * np.expm1(attack)
        if t >= length - 201:
            kept.append(H)
    return np.array(kept).T


def main():
    results, times = race(
        5,
        ours=lambda: [
            end_of_run(Beddington(), "epsilon", Forcing(length=T), SIZES).states[:, :, 0]
            for T in LENGTHS
        ],
        numpy=lambda: [with_numpy(T) for T in LENGTHS],
    )
    for ours, theirs in zip(results["ours"], results["numpy"], strict=True):
        # Past the threshold rounding sets the phase, so there only the averages can agree.
        np.testing.assert_allclose(ours[:55], theirs[:55], rtol=1e-9)
        assert abs(ours.mean() - theirs.mean()) < 0.002
    report("ours", times["ours"], "s")
    report("faster than NumPy", times["numpy"] / times["ours"], at_least=4)
