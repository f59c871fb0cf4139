"""The moving habitat against closed forms, SciPy and Marcinko's settings."""

from math import cosh, exp, inf

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx
from scipy.integrate import quad
from scipy.optimize import brentq

from models import InputError, MovingHabitat, critical_speed, reduced_run
from models.habitat.dispersal import disperse, operator
from models.habitat.kernels import SHAPES, Kernel
from models.habitat.survival import survival
from tests.reference import habitat_by_fft


@pytest.mark.parametrize("shape", SHAPES)
def test_kernels_have_unit_mass_the_same_mean_distance_and_exact_shares(shape):
    k = Kernel(shape, 0.3)
    assert 2 * quad(k.density, 0, inf)[0] == approx(1)
    assert 2 * quad(lambda z: z * k.density(z), 0, inf)[0] == approx(0.3)
    for offset in (0, 0.03, -0.4):
        hat = quad(
            lambda z, at=offset: (1 - abs(z) / 0.1) * k.density(z + at),
            -0.1,
            0.1,
            points=[0, -0.03],
        )
        assert k.transfer(offset, 0.1) == approx(hat[0], rel=1e-7)
        assert k.between(offset - 0.1, offset + 0.2) == approx(
            quad(k.density, offset - 0.1, offset + 0.2)[0]
        )


@given(st.floats(-3, 3), st.floats(0.01, 1), st.sampled_from(list(SHAPES)))
def test_dispersal_equals_the_plain_matrix_at_any_speed(c, delta, shape):
    k, x, out = Kernel(shape, delta), np.arange(20) * 0.05, np.empty(20)
    source = np.random.default_rng(0).uniform(size=20)
    disperse(operator(k, c, 0.05, 20), source, out)
    np.testing.assert_allclose(
        out, k.transfer(x[:, None] - x + c, 0.05) @ source, rtol=1e-9, atol=1e-95
    )


@pytest.mark.parametrize(
    ("values", "exact", "geometric"),
    [
        ({}, 0.12111, 0.0928792),
        ({"delta_n": 0.4}, 0.06688, 0.0393885),
        ({"L_n": 2}, 0.14618, 0.1115951),
        ({"L_n": 2, "delta_n": 1 / 40}, 0.04703, None),
        ({"L_n": inf}, 0.15621, None),
    ],
)
def test_critical_speeds(values, exact, geometric):
    assert critical_speed(MovingHabitat(**values)) == approx(exact, abs=5e-5)
    assert not geometric or critical_speed(MovingHabitat(**values), "geometric") == approx(
        geometric, abs=1e-7
    )


@pytest.mark.parametrize(
    ("method", "m", "expected", "within"),
    [
        ("simulation", None, 0.1213, 1e-4),
        ("dispersal-success", None, 0.3019684, 1e-7),
        ("modified-success", None, 0.2340526, 1e-7),
        ("iterated-geometric", None, 0.104, 5e-4),
        ("iterated-geometric", 2, 0.109, 5e-4),
        ("row-sum-min", None, 0.068, 5e-4),
        ("row-sum-max", None, 0.293, 5e-4),
        ("row-sum-min", 0, None, 0),
        ("row-sum-max", 0, 0.937, 5e-4),
    ],
)
def test_every_method_at_the_defaults(method, m, expected, within):
    assert critical_speed(MovingHabitat(), method, m) == approx(expected, abs=within)


def test_the_host_alone_and_the_published_slow_host():
    assert critical_speed(MovingHabitat(), species="host") == approx(0.25438, abs=5e-5)
    peaks = [
        MovingHabitat(L_n=2, delta_n=1 / 40, c=c).run(1200).peaks[-1, 1] for c in (0.045, 0.05)
    ]
    assert peaks[0] > 1e-3 > peaks[1]


@pytest.mark.parametrize("kernel", SHAPES)
@pytest.mark.parametrize("L_n", [1, 1.37, inf])
def test_exact_and_simulated_speeds_agree(kernel, L_n):
    habitat = MovingHabitat(kernel=kernel, L_n=L_n, delta_p=0.12)
    assert critical_speed(habitat, "simulation") == approx(critical_speed(habitat), abs=2e-3)


@pytest.mark.parametrize(
    ("c", "d", "L"), [(0, 0.2, 1), (0.3, 1 / 15, 1), (0.5, 0.01, 2), (1.4, 0.4, 1)]
)
def test_survival_has_the_laplace_closed_forms(c, d, L):
    if c < L:
        success = 1 - c / L - d / L * (exp(-c / d) - exp(-L / d) * cosh(c / d))
        geometric = exp(-c / d) / L * (-(c**2) / (2 * d) + (L / d - 1) * c + L - d) + d / L * exp(
            -L / d
        )
    else:
        success, geometric = d / L * exp(-c / d) * (cosh(L / d) - 1), L / (2 * d) * exp(-c / d)
    found = [survival(Kernel("laplace", d), L, c, m) for m in ("dispersal-success", "geometric")]
    np.testing.assert_allclose(found, [success, geometric], rtol=1e-8)


@pytest.mark.parametrize(
    ("c", "expected"), [(0, (0.2711, 0.2601, 0.386)), (0.1, (0.3997, 0.1361, 0.457))]
)
def test_steady_states(c, expected):
    run = MovingHabitat(c=c).run(1000, cells=800)
    assert run.means[-1] == approx(expected[:2], abs=6e-5)
    assert run.peaks[-1, 1] == approx(expected[2], abs=6e-4)


def test_a_run_equals_one_by_fft():
    habitat = MovingHabitat(c=0.0731)
    run, theirs = habitat.run(50, cells=1000), habitat_by_fft(habitat, 50, 2**-11)
    for ours, profile in zip((run.hosts[-1], run.parasitoids[-1]), theirs, strict=True):
        assert ours == approx(np.interp(run.x, np.linspace(-0.5, 0.5, 2049), profile), abs=2e-4)


@pytest.mark.parametrize("kernel", SHAPES)
@pytest.mark.parametrize("L_n", [1, 2, inf])
def test_the_error_falls_at_second_order(kernel, L_n):
    habitat = MovingHabitat(c=0.0731, kernel=kernel, L_n=L_n)
    a, b, c = (habitat.run(30, cells=cells).means[-1, 1] for cells in (400, 800, 1600))
    assert np.log2((a - b) / (b - c)) == approx(2, abs=0.15)


@pytest.mark.parametrize("kernel", SHAPES)
def test_rounding_seeds_nothing(kernel):
    run = MovingHabitat(c=0.6, kernel=kernel, L_n=1.5).run(300, (1, 0))
    assert not run.parasitoids.any() and run.hosts.min() >= 0 and run.peaks[-1, 0] < 1e-20


def test_the_reduced_map_settles_where_its_algebra_says():
    habitat = MovingHabitat(c=0.05)
    host, parasitoid = (survival(k, 1, 0.05, "geometric") for k in habitat.kernels)
    assert reduced_run(habitat, 3000)[-1, 0] == approx(host / (3 * parasitoid))
    refuge = reduced_run(MovingHabitat(L_n=2, delta_n=0.01), 1, method="dispersal-success")
    assert refuge[1, 0] == approx(0.995 - 0.5 + 0.5 / 2)


def test_the_host_at_rest_has_the_laplace_critical_length():
    """The closed form: tan(L sqrt(R0 - 1) / (2 delta)) = 1 / sqrt(R0 - 1)."""
    R0 = brentq(lambda R: np.tan(np.sqrt(R - 1) / 0.4) - 1 / np.sqrt(R - 1), 1.01, 1.39)
    assert critical_speed(MovingHabitat(R0 * 0.999), species="host") is None
    assert 0 < critical_speed(MovingHabitat(R0 * 1.001), species="host") < 0.02


def test_what_cannot_be_is_said():
    assert {
        critical_speed(MovingHabitat(b=1), m) for m in ("exact", "simulation", "geometric")
    } == {None}
    with pytest.raises(InputError, match="L_p = 2 is above L_n = 1"):
        MovingHabitat(L_p=2)
    with pytest.raises(InputError, match=r"delta_p = 0.0001 .* too narrow"):
        MovingHabitat(delta_p=1e-4).run()
    with pytest.raises(InputError, match="Did you mean geometric"):
        critical_speed(MovingHabitat(), "geometrik")
