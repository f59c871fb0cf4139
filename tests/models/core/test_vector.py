import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models.core import vector

ULP = 2.0**-52
SPECIAL = np.array(
    [0, -0.0, 1, -1, 2, -2, 0.5, -0.5, 3, -3, np.inf, -np.inf, np.nan, 709.7, 709.79, 1e300, -1e300,
     -708.5, -745.1, -745.2, -800, 1e-300, 5e-324, 1e-310, 1.7e308]
)  # fmt: skip


def compiled(function):
    return numba.njit(error_model="numpy")(lambda values: np.array([function(v) for v in values]))


KERNELS = {name: compiled(getattr(vector, name)) for name in ("exp", "expm1", "log", "log1p")}


@numba.njit(error_model="numpy")
def power(x, y):
    return vector.power(x, y)


@pytest.mark.parametrize("name", KERNELS)
def test_within_two_units_in_the_last_place(name):
    random = np.random.default_rng(1)
    if name.startswith("exp"):
        small = random.choice([-1, 1], 50_000) * 10 ** random.uniform(-300, 0.5, 50_000)
        x = np.concatenate(
            [random.uniform(-700, 709, 50_000), random.uniform(-2, 2, 50_000), small]
        )
    else:
        x = np.concatenate([10 ** random.uniform(-320, 308, 50_000), random.uniform(0, 2, 50_000)])
        x = np.concatenate([x, -random.random(50_000)]) if name == "log1p" else x
    truth = getattr(np, name)(x.astype(np.longdouble))
    assert np.max(np.abs(KERNELS[name](x) / truth - 1)) < 2 * ULP


@pytest.mark.parametrize("name", KERNELS)
def test_overflow_underflow_and_nan_are_as_in_libm(name):
    with np.errstate(all="ignore"):
        expected = getattr(np, name)(SPECIAL)
    found = KERNELS[name](SPECIAL)
    np.testing.assert_allclose(found, expected, rtol=2 * ULP, atol=5e-324)
    if name == "exp":
        np.testing.assert_array_equal(found == 0, expected == 0)


def test_special_powers_are_as_in_libm():
    x, y = (
        grid.ravel()
        for grid in np.meshgrid(*[[0, 1, -1, 2, -2, 0.5, -0.5, 3, -3, np.inf, -np.inf, np.nan]] * 2)
    )
    with np.errstate(all="ignore"):
        np.testing.assert_allclose(list(map(power, x, y)), np.power(x, y), rtol=4 * ULP)


@given(st.floats(1e-30, 1e30), st.floats(-8, 8))
def test_power_keeps_its_stated_error(x, y):
    assert power(x, y) == pytest.approx(x**y, rel=2 * ULP * (1 + abs(y * np.log(x))), abs=0)


@pytest.mark.parametrize("name", ["exp", "expm1"])
def test_the_unguarded_exponentials_give_the_same_bits(name):
    random = np.random.default_rng(2)
    sizes = np.concatenate([10 ** random.uniform(-324, 2.7, 99_000), np.arange(0, 512, 0.01)])
    x = np.concatenate([sizes, -sizes])
    quick = compiled(getattr(vector, f"moderate_{name}"))(x)
    np.testing.assert_array_equal(quick.view(np.int64), KERNELS[name](x).view(np.int64))


def test_what_the_unguarded_exponentials_cannot_take_is_marked():
    x = np.concatenate([SPECIAL, [512, -512, np.nextafter(512, 0), -np.nan]])
    np.testing.assert_array_equal(compiled(vector.extreme)(x) < 0, ~(np.abs(x) < 512))
