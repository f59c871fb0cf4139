"""Beddington regime chart, 300 x 300, and Lyapunov curve, 1024 values x 2000 generations"""

import numpy as np

from models import Beddington, orbit_diagram, regime_chart
from tests.bench import peers
from tests.bench.timing import race, report

X, Y = ("r", (0, 4)), ("alpha", (0, 8))


def numpy_rows(r, alpha):
    """1000 generations dropped, 1000 with a tangent vector, and the period among the last 65."""
    H, P, u, v = np.ones((4, len(r)))
    total, tail = np.zeros(len(r)), []
    for t in range(2000):
        attack = -alpha * P
        growth, taken = np.exp(r * (1 - H) + attack), -np.expm1(attack)
        if t >= 1000:
            u, v = (
                growth * ((1 - r * H) * u - alpha * H * v),
                taken * u + alpha * H * (1 - taken) * v,
            )
            size = np.abs(u) + np.abs(v)
            u, v, total = u / size, v / size, total + np.log(size)
        H, P = H * growth, H * taken
        if t >= 1935:
            tail.append(H)
    # A slow spiral can repeat closely at some lag before it does at 1, so the least lag is looser.
    apart = np.abs(np.array(tail[-2::-1]) - H) / H
    return np.where((apart < 1e-9).any(axis=0), (apart < 1e-6).argmax(axis=0) + 1, 0), total / 1000


def numpy_chart():
    r, alpha = (
        a.ravel() for a in np.meshgrid(*((np.arange(300) + 0.5) * top / 300 for top in (4, 8)))
    )
    with np.errstate(all="ignore"):
        # In blocks that fit the cache, which is NumPy's best case.
        parts = [numpy_rows(r[k : k + 4500], alpha[k : k + 4500]) for k in range(0, 90_000, 4500)]
    return [np.concatenate(part).reshape(300, 300) for part in zip(*parts, strict=True)]


def main():
    regime_chart(Beddington(), X, Y, 30)
    results, times = race(
        3, warm=False, ours=lambda: regime_chart(Beddington(), X, Y, 300), numpy=numpy_chart
    )
    ours, (periods, exponents) = results["ours"], results["numpy"]
    both = (ours.regimes > 0) & (periods > 0)
    assert np.mean(ours.regimes[both] == periods[both]) > 0.99
    assert np.nanmedian(np.abs(ours.exponents - exponents)) < 0.005
    report("regime chart, ours", times["ours"], "s")
    report(
        "regime chart, faster than NumPy", times["numpy"] / times["ours"], at_least=2.3, floor=True
    )
    if peer := peers.beddington():
        values = np.linspace(-1, 1, 1024)
        results, times = race(
            5,
            ours=lambda: (
                orbit_diagram(Beddington(), "epsilon", values, None, 1000, 1000, True).exponents
            ),
            peer=lambda: [
                np.ravel(
                    peer.lyapunov(
                        np.ones(2), 2000, [2.0, 3.0, e], transient_time=1000, num_exponents=1
                    )
                )[0]
                for e in values
            ],
        )
        assert np.median(np.abs(results["ours"] - results["peer"])) < 0.003
        report(
            "Lyapunov curve, faster than pynamicalsys", times["peer"] / times["ours"], at_least=30
        )
