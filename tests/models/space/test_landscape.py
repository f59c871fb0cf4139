from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from models import Beddington, InputError, Landscape, Logistic, NicholsonBailey, Outbreak, Outcome
from tests.reference import landscape_step


@pytest.mark.parametrize(
    ("boundary", "sums"),
    [
        ("reflecting", (19.2798322654, 29.3927013697)),
        ("absorbing", (17.9527746539, 26.6451404562)),
        ("periodic", (1.5348701180, 38.0594906784)),
    ],
)
def test_exact_check(boundary, sums):
    habitable = np.ones((4, 4), dtype=bool)
    habitable[1, 2] = False
    run = Landscape(size=4, migration=0.3, boundary=boundary).run(0, 6, habitable, (0, 0))
    assert (run.hosts.sum(), run.parasitoids.sum()) == approx(sums, abs=1e-9)


@given(
    st.integers(2, 19),
    st.floats(0, 0.5),
    st.floats(0, 0.6),
    st.sampled_from(["reflecting", "absorbing", "periodic"]),
)
def test_it_agrees_with_numpy(size, migration, eta, boundary):
    lattice = Landscape(size=size, eta=eta, boundary=boundary, seed=size).lattice()
    step = landscape_step(lattice.habitable, migration, boundary)
    h, p = lattice.hosts.copy(), lattice.parasitoids.copy()
    for _ in range(8):
        h, p = step(h, p)
    means, _ = lattice.advance(8, migration)
    np.testing.assert_allclose(
        [lattice.hosts, lattice.parasitoids], [h, p], rtol=1e-11, atol=1e-300
    )
    assert means[-1, 0] == approx(h[lattice.habitable].mean())


@given(st.integers(2, 24), st.floats(0, 0.5), st.floats(0, 0.95), st.integers(0, 999))
def test_reflecting_migration_conserves_numbers_on_any_map(size, migration, lost, seed):
    random = np.random.default_rng(seed)
    habitable = random.random((size, size)) >= lost
    habitable[0, 0] = True
    lattice = Landscape(Beddington(), size).lattice(habitable, (0, 0))
    lattice.hosts[habitable], lattice.parasitoids[habitable] = random.random((2, habitable.sum()))
    bred = (
        Beddington().step(np.stack([lattice.hosts, lattice.parasitoids], axis=-1)).sum(axis=(0, 1))
    )
    lattice.advance(1, migration)
    assert (lattice.hosts.sum(), lattice.parasitoids.sum()) == approx(bred, rel=1e-12)
    assert not lattice.hosts[~habitable].any()


def test_losses_are_nested_and_the_release_stays():
    layouts = [Landscape(size=30, eta=eta, seed=3).layout() for eta in (0, 0.01, 0.1, 0.9)]
    assert [(~habitable).sum() for habitable, _ in layouts] == [0, 9, 90, 810]
    assert all(np.all(a >= b) for (a, _), (b, _) in pairwise(layouts))
    assert len({release for _, release in layouts}) == 1 and layouts[-1][0][layouts[-1][1]]


MIGRATIONS = (0.05, 0.15, 0.30, 0.45, 0.50)
#: Mean host density and its s.d. between seeds.
TABLE = {
    ("reflecting", 0): [(0.582, 0.01), (0.627, 0.01), (1.234, 0.01), (1.284, 0.01), (1.293, 0.01)],
    ("reflecting", 0.01): [
        (0.583, 0.01),
        (0.627, 0.01),
        (1.230, 0.01),
        (1.280, 0.01),
        (0.620, 0.01),
    ],
    ("reflecting", 0.1): [(0.590, 0.01), (0.627, 0.01), (1.232, 0.01), (0.77, 0.21), (0.63, 0.04)],
    ("absorbing", 0.1): [(0.588, 0.01), (0.614, 0.01), (1.194, 0.01), (0.66, 0.05), (0.59, 0.05)],
}


@pytest.mark.parametrize(("boundary", "eta"), TABLE)
def test_the_three_regimes(boundary, eta):
    for migration, (mean, spread) in zip(MIGRATIONS, TABLE[boundary, eta], strict=True):
        runs = [
            Landscape(migration=migration, eta=eta, boundary=boundary, seed=s).run()
            for s in range(3)
        ]
        assert np.mean([run.mean_host for run in runs]) == approx(mean, abs=2 * spread)


def test_correlation_is_pearsons_over_neighbouring_pairs():
    landscape = Landscape(size=24, migration=0.05, eta=0.1)
    lattice = landscape.lattice()
    pairs = landscape.neighbours(lattice.habitable).reshape(100, 2, 2)
    assert (
        np.all(np.abs(pairs[:, 0] - pairs[:, 1]).sum(axis=1) == 1)
        and lattice.habitable[tuple(pairs.T)].all()
    )
    lattice.advance(100, 0.05)
    history = np.array([(lattice.advance(1, 0.05), lattice.hosts.copy())[1] for _ in range(200)])
    each = [np.corrcoef(history[:, *a], history[:, *b])[0, 1] for a, b in pairs]
    assert landscape.run(100, 200).correlation == approx(np.mean(each))


def test_a_blow_up_is_named():
    assert Landscape(NicholsonBailey(a=0), size=8).run(2000, 1).outcome == Outcome.ESCAPED


@pytest.mark.parametrize(
    ("values", "message"),
    [
        ({"size": 513}, "size = 513 .* 2 to 512"),
        ({"eta": 1}, "leaves no habitat"),
        ({"local": Logistic()}, "two species"),
        ({"migration": 0.6}, "0 to 0.5"),
    ],
)
def test_refusals(values, message):
    with pytest.raises(InputError, match=message):
        Landscape(**values)


def test_the_default_local_rule_is_not_shared():
    Landscape().local.lam = 5
    assert Landscape().local.identity == Outbreak().identity
