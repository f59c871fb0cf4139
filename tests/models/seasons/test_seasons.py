"""The seasonal models against SciPy and the published values."""

import numpy as np
import pytest
from pytest import approx

from models import (
    InputError,
    LotkaVolterra,
    Revilla,
    Seasonal,
    continuation,
    equilibria,
    long_run,
    stability_chart,
    trajectory,
    verdict,
)
from tests.reference import revilla_year, seasonal_year

TIMES = ("tau_f", "tau_c", "tau_f_end", "tau_c_end")
HALVES = {"gamma_f": ("mu", 0.5), "gamma_c": ("mu", 0.5)}


def seasonal(months, **rates):
    return Seasonal(**{k: m / 12 for k, m in zip(TIMES, months, strict=True)}, **rates).tied(
        **HALVES
    )


@pytest.mark.parametrize(
    ("months", "mu", "start", "expected"),
    [
        ((2, 4, 8, 10), 1.5, (0.5, 0.3), (0.9493763469, 0.7528585711)),
        ((2, 4, 10, 8), 1.5, (0.5, 0.3), (0.9888262156, 0.8531005253)),
        ((4, 2, 10, 8), 1.5, (0.5, 0.3), (0.7657834390, 0.8350168059)),
        ((4, 2, 8, 10), 1.5, (0.5, 0.3), (0.4654848411, 0.7368997448)),
        ((0, 0, 12, 12), 0.1, (0.5, 6), (1.50294456e-91, 5.911918259)),
    ],
)
def test_one_year(months, mu, start, expected):
    np.testing.assert_allclose(seasonal(months, alpha=40, mu=mu).step(start), expected, rtol=4e-9)


@pytest.mark.parametrize(
    "order", [(0, 1, 2, 3), (0, 1, 3, 2), (1, 0, 3, 2), (1, 0, 2, 3), (0, 2, 1, 3), (2, 0, 3, 1)]
)
def test_a_year_equals_direct_integration_in_every_order_of_the_seasons(order):
    random = np.random.default_rng(order)
    for trial in range(25):
        times = np.sort(random.uniform(size=4))
        times[[0, 3]] = times[[0, 3]] if trial % 3 else (0, 1)
        rates = random.uniform((1, 0, 0, 0, 0), (40, 80, 3, 3, 3)) * [1, 1, trial % 5 > 0, 1, 1]
        model = Seasonal(*rates, *times[list(order)])
        start = 10 ** random.uniform((-6, -3), (0.2, 0.8))
        np.testing.assert_allclose(model.step(start), seasonal_year(model, start), rtol=1e-8)


def test_with_no_growth_and_no_deaths_a_year_has_a_closed_form():
    f, c = Seasonal(0, 2, 0, 0, 0, 0, 0, 1, 1).step((0.5, 0.3))
    assert (f, c) == approx((0.5 * np.exp(-0.6), 0.3 + 0.5 * (1 - np.exp(-0.6))), rel=1e-13)


def test_pachepsky():
    def model(mu, alpha):
        return seasonal((0, 0, 12, 12), mu=mu, alpha=alpha)

    point = equilibria(model(1.5, 10))[-1]
    assert point.stable and point.state == approx((0.67905416, 2.51714403), abs=1e-8)
    assert verdict(model(0.1, 2.88)).behaviour == "quasi-periodic"
    assert sorted(verdict(model(0.81, 11)).points[:, 1]) == approx([2.12360, 2.56116], abs=1e-5)


@pytest.mark.parametrize(
    ("months", "mu", "persists", "lost", "period"),
    [
        ((0, 0, 12, 12), 0.1, np.expm1(0.1), 2.7134812, 5.24139),
        ((0, 0, 12, 12), 0.81, np.expm1(0.81), 9.0043903, 2),
        ((3, 0, 10, 10), 0.5, 1.0057272, 8.8004896, 3.88933),
        ((3, 0, 10, 10), 1, 2.6198226, 18.042257, 3.11453),
        ((3, 0, 10, 10), 2.2, 11.622137, 66.817049, 2),
        ((1, 3, 10, 10), 1, 2.0701068, 19.058434, 3.32694),
        ((5, 5, 10, 10), 1.55, 5.0700431, 30.917040, None),
    ],
)
def test_boundaries(months, mu, persists, lost, period):
    model = seasonal(months, mu=mu)
    first, second, *_ = continuation(model, "alpha", (0.01, 1.05 * lost)).points
    assert (first.kind, second.kind) == (
        "transcritical",
        "flip" if period == 2 else "neimark-sacker",
    )
    assert (first.value, second.value) == approx((persists, lost), rel=2e-7)
    angle = np.angle(equilibria(model.replace(alpha=second.value))[-1].multipliers[0])
    assert period is None or 2 * np.pi / abs(angle) == approx(period, abs=1e-5)


def test_ties_hold_in_a_chart_which_has_all_three_boundaries():
    chart = stability_chart(seasonal((3, 0, 10, 10)), ("mu", (0, 3)), ("alpha", (0, 80)), 60)
    assert set(chart.curves) == {"transcritical", "flip", "neimark-sacker"}
    for kind, mu, alpha in (("neimark-sacker", 1, 18.042257), ("flip", 2.2, 66.817049)):
        assert np.interp(mu, *chart.curves[kind].points.T) == approx(alpha, rel=2e-3)


@pytest.mark.parametrize(
    ("gamma_c", "alpha", "peaks"),
    [
        (0.775, 7, [(0, 1.011)]),
        (0.775, 10, [(-0.12, 1.295), (0.05, 1.295)]),
        (0.775, 20, [(-0.417, 1.473), (0.18, 1.135)]),
        (0.19375, 9, [(-0.10, 1.973), (0.32, 3.227)]),
    ],
)
def test_peaks_against_mismatch(gamma_c, alpha, peaks):
    mismatches = np.linspace(0, 9 / 12, 181) - 5 / 12
    found = long_run(Seasonal(alpha=alpha, gamma_c=gamma_c), "mismatch", mismatches)
    at, (where, height) = found.peaks(1), np.transpose(peaks)
    assert found.values[at] == approx(where, abs=0.02)
    assert found.equilibrium[at, 1] == approx(height, abs=0.005)


def test_with_no_overlap_the_consumer_only_declines():
    model = seasonal((1, 6, 5, 9), mu=1)
    assert model.overlap == 0 and model.step((1, 1))[1] == approx(np.exp(-0.25 - 0.375))


def test_a_season_that_ends_before_it_starts_is_refused():
    with pytest.raises(InputError, match=r"consumer's season would end .* before it starts"):
        Seasonal(tau_c=0.9)
    with pytest.raises(InputError, match="resource's season"):
        long_run(Seasonal(), "tau_f_end", [0.9, 0.2])


def test_tied_season_ends_run_only_as_far_as_both_seasons_allow():
    model = Seasonal(tau_f=0.2, tau_c=0.4).tied(tau_c_end=("tau_f_end", 1))
    assert model.axes()["tau_f_end"].bounds == approx((0.4, 1))


@pytest.mark.parametrize(("model", "columns"), [(Seasonal(tau_c=0.2), [0, 1]), (Revilla(), [2, 3])])
def test_the_years_in_continuous_time_join_the_censuses(model, columns):
    course = model.course(None, years=3, skip=2)
    assert course.states[-1, columns] == approx(trajectory(model, None, 5).states[-1], rel=1e-12)
    assert course.time[-1] - course.time[0] == approx(3) and np.all(np.diff(course.time) > -1e-12)


def test_revilla():
    assert Revilla(Tc=160).step((1, 1)) == approx((1.6427448, 0.2689556), abs=1e-7)
    found = long_run(Revilla(), "mismatch", [-90, -60, -10, 30, 90], transient=400, keep=120)
    assert found.means[:, 1] == approx([0, 2.91, 1.32, 1.74, 0], abs=0.005)
    assert (
        len(long_run(Revilla(), "mismatch", np.linspace(-100, 100, 48), None, 100, 40).peaks(1))
        == 2
    )


def test_revilla_equals_direct_integration_over_its_sliders():
    random = np.random.default_rng(1)
    for _ in range(12):
        model = Revilla(**{k: random.uniform(*q.slider) for k, q in Revilla.fields().items()})
        start = random.uniform(0.1, (15, 5))
        np.testing.assert_allclose(
            model.step(start), revilla_year(model, start), rtol=1e-4, atol=1e-9
        )


def test_lotka_volterra_conserves_its_invariant_or_settles():
    r, a, q, m = 1.3, 0.7, 0.4, 0.9
    F, C = LotkaVolterra(r, a, q, m).course((1, 0.3), 100).states.T
    assert np.ptp(F) > 5 and np.ptp(q * a * F - m * np.log(F) + a * C - r * np.log(C)) < 1e-6
    limited = LotkaVolterra(r, a, q, m, K=6)
    expected = m / (q * a), r / a * (1 - m / (q * a * 6))
    assert limited.course((1, 0.3), 200).states[-1] == approx(expected) == limited.coexistence
    assert limited.replace(K=3).coexistence is None
