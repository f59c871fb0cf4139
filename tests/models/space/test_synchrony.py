import numpy as np
import pytest
from pytest import approx

from models import HostParasitoid, Outbreak, OutbreakAutomaton, TwoPatch, cycle_estimates, synchrony

LOCAL = Outbreak(3.375, 4.875)


@pytest.mark.parametrize(
    ("migration", "negative", "length", "estimates"),
    [
        (0.001, 1, 10.3, (10.81, 11.79)),
        (0.004, 1, 8.8, (8.60, 9.53)),
        (0.008, 0.95, 8.0, (7.56, 8.42)),
    ],
)
def test_weak_migration_puts_patches_out_of_phase(migration, negative, length, estimates):
    found = synchrony(TwoPatch(LOCAL, migration))
    assert np.mean(found.correlation < 0) >= negative
    assert found.phases.count("out of phase") >= 0.95 * 200
    assert np.median(found.cycle_length) == approx(length, abs=0.3)
    assert cycle_estimates(LOCAL, migration)[:, 0] == approx(estimates, abs=0.005)


def test_strong_migration_makes_one_patch_of_two():
    assert {"in phase", "out of phase"} <= set(synchrony(TwoPatch(LOCAL, 0.02)).phases)
    found = synchrony(TwoPatch(LOCAL, 0.05))
    assert found.correlation.min() > 0.9 and np.median(found.cycle_length) == approx(13.4, abs=0.3)
    assert np.median(synchrony(TwoPatch(LOCAL, 1e-6)).cycle_length) == approx(13.4, abs=0.3)


@pytest.mark.parametrize(
    "local",
    [
        HostParasitoid("ricker", "negative-binomial", r=1, kappa=10, b=8),
        HostParasitoid("smith", "poisson", R0=3, theta=1.5, b=6),
    ],
)
def test_the_switch_holds_for_other_rules(local):
    weak, strong = (np.median(synchrony(TwoPatch(local, m)).correlation) for m in (0.001, 0.1))
    assert weak < -0.5 and strong == approx(1, abs=0.005)


def test_the_automaton():
    counters = OutbreakAutomaton(migration=0.2).run((1, 12), 6).counters
    assert counters.tolist() == [[1, 12], [4, 13], [6, 14], [8, 15], [10, 16], [12, 17], [13, 18]]
    for migration, median in ((0.1, -0.82), (0.7, 0.81)):
        runs = [
            OutbreakAutomaton(migration=migration).run((1, k), 2000, 1000) for k in range(2, 23)
        ]
        assert np.median([run.correlation for run in runs]) == approx(median, abs=0.01)
