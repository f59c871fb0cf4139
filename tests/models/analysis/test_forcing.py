import csv
import decimal

import numpy as np
import pytest
from pytest import approx

from models import (
    Beddington,
    Forcing,
    HostParasitoid,
    InputError,
    Logistic,
    cycle_period,
    end_of_run,
    onset,
    threshold,
    trajectory,
)  # fmt: skip
from tests.reference import DATA


def run(forcing):
    values = forcing.series(Beddington(), "epsilon")
    return trajectory(Beddington(), (1, 1), forcing.length - 1, {"epsilon": values}).states


def test_the_published_table_of_periods():
    """Petersen (2023), tables S1 and S2. Rounding decides a few cells near the ends of windows."""
    matched = {"constant": 0, "ramp": 0}
    for row in csv.DictReader((DATA / "cycle_periods.csv").read_text().splitlines()):
        size = float(row["epsilon_max"])
        found = [cycle_period(s) for s in run(Forcing(row["environment"], size, int(row["T"]))).T]
        same = found == [int(row[k]) if row[k] else None for k in ("host", "parasitoid")]
        matched[row["environment"]] += same
        assert same or row["environment"] == "ramp" or size > 0.84 or size == 0.16, row
    assert min(matched.values()) >= 285


@pytest.mark.parametrize(
    ("noise", "length", "expected"),
    [
        (0, 4000, 0.385),
        (0, 16000, 0.248),
        (1e-6, 4000, 0.258),
        (1e-6, 16000, 0.183),
        (1e-3, 4000, 0.181),
        (1e-3, 16000, 0.142),
    ],
)
def test_the_smallest_disturbance_sets_the_delay(noise, length, expected):
    ramps = [Forcing("ramp", 0.6, length, noise, seed=seed) for seed in range(9)]
    assert np.median([ramp.trend()[onset(run(ramp)[:, 0])] for ramp in ramps]) == approx(
        expected, abs=0.02
    )


@pytest.mark.parametrize(
    ("digits", "length", "expected"),
    [(40, 4000, 0.575), (40, 16_000, 0.343), (120, 4000, None), (120, 16_000, 0.516)],
)
def test_with_more_digits_the_delay_is_longer(digits, length, expected):
    """The page's claim about rounding, with the map and the ramp in long arithmetic."""
    with decimal.localcontext(prec=digits):
        H = P = decimal.Decimal(1)
        hosts = [1.0]
        for t in range(length - 1):
            epsilon = decimal.Decimal("1.2") * t / (length - 1) - decimal.Decimal("0.6")
            H, P = H * (2 * (1 - H) - 3 * P + epsilon).exp(), H * (1 - (-3 * P).exp())
            hosts.append(float(H))
    seen = onset(hosts)
    assert (seen and Forcing("ramp", 0.6, length).trend()[seen]) == approx(expected, abs=0.02)


def test_the_threshold_is_where_a_stable_equilibrium_gives_way():
    assert threshold(Beddington(), "epsilon", (-1, 1)).value == approx(0.1145088342, abs=1e-6)
    assert threshold(Beddington(), "epsilon", (-1, 1), rising=False) is None
    assert threshold(Logistic(), "r", (0, 4)).value == approx(3, abs=1e-6)
    assert threshold(HostParasitoid("ricker"), "b", (0.8, 2), rising=False).value == approx(
        0.960976, abs=1e-6
    )


@pytest.mark.parametrize(
    ("shape", "expected"),
    [
        ("ramp", [0, 1, 2, 3, 4]),
        ("constant", [4] * 5),
        ("step", [2, 2, 4, 4, 4]),
        ("sine", [2, 4, 2, 0, 2]),
        ("noise", [2] * 5),
    ],
)
def test_shapes_move_about_the_parameters_own_value(shape, expected):
    assert Forcing(shape, 2, 5, period=4).series(Logistic(2), "r") == approx(expected)


def test_noise_has_its_size_its_memory_and_its_seed():
    noise = Forcing("noise", length=200_000, noise=0.2, memory=0.7, seed=3)
    series = noise.jitter()
    assert (series.std(), np.corrcoef(series[1:], series[:-1])[0, 1]) == approx(
        (0.2, 0.7), rel=0.02
    )
    assert (series == noise.jitter()).all() and (series != noise.replace(seed=4).jitter()).all()


@pytest.mark.parametrize("shape", ["ramp", "step", "sine"])
def test_the_end_of_run_diagram_equals_separate_runs(shape):
    model, forcing = Beddington(1.2).tied(alpha=("r", 2)), Forcing(shape, 0, 300, 0.01, 0.5)
    sizes = np.linspace(0, 0.3, 5)
    series = (forcing.replace(size=size).series(model, "r") for size in sizes)
    apart = [trajectory(model, None, 299, {"r": values}).states[-200:] for values in series]
    np.testing.assert_allclose(end_of_run(model, "r", forcing, sizes).states, apart, rtol=1e-9)


def test_a_forcing_that_leaves_the_valid_range_says_so():
    with pytest.raises(InputError, match="takes r from -1 to 5, but r = -1 is out of range"):
        Forcing(size=3).series(Beddington(), "r")
    with pytest.raises(InputError, match="The forcing takes r"):
        end_of_run(Beddington(), "r", Forcing(), [0, 3])
    with pytest.raises(InputError, match="201 finite values"):
        cycle_period([1, 2, 3])
