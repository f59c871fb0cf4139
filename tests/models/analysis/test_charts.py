import numpy as np
import pytest
from pytest import approx
from scipy.spatial import KDTree

from models import (
    Beddington,
    HollingIII,
    HostParasitoid,
    InputError,
    Outbreak,
    Regime,
    attractor_diagram,
    equilibria,
    regime_chart,
    stability_chart,
    typed_map,
    verdict,
)  # fmt: skip

y = np.linspace(1e-3, 5, 1_000_000)
E = np.exp(y)
#: Marcinko's boundaries as (b, growth).
PUBLISHED = {
    (3, "neimark-sacker"): (
        (y**2 * E**2 - y * E + y) / ((E - 1) * (y * E - E + 1)),
        y * E**2 / (E - 1),
    ),
    (4, "fold"): (y**2 * E / (E - 1) ** 2, y**2 * E / (1 + y * E - E)),
    (4, "flip"): (
        (2 * y * (E - 1) + y**2 * E * (2 + y)) / ((2 + y) * E**2 - 4 * E - y + 2),
        (E * (y**2 + 2 * y + 2) - 2) / (E * (y + 1) - 1),
    ),
    (4, "neimark-sacker"): (
        (E * (y**3 + y**2 - y) + y) / ((E - 1) * (y * E - E + 1)),
        (E * (y**2 + y - 1) + 1) / (y * E),
    ),
}


@pytest.mark.parametrize(
    ("number", "kind", "b", "growth"),
    [
        (3, "neimark-sacker", (0, 8), ("R0", (1, 10))),
        (4, "neimark-sacker", (0, 8), ("r", (0, 4))),
        (4, "flip", (0, 3), ("r", (0, 4))),
        (4, "fold", (0.95, 1.05), ("r", (1.9, 2.6))),
    ],
)
def test_numerical_curves_lie_on_the_published_ones(number, kind, b, growth):
    chart = stability_chart(
        HostParasitoid("ricker" if number == 4 else "beverton-holt"), ("b", b), growth
    )
    points = chart.curves[kind].points
    published = KDTree(np.column_stack(PUBLISHED[number, kind]), balanced_tree=False)
    assert len(points) > 20 and published.query(points)[0].max() < 5e-5
    assert (
        chart.curves["transcritical"].points[:, 0] == approx(1, abs=1e-6)
        and "undecided" not in chart.curves
    )


def test_model_2_flips_on_its_published_curve_and_model_1_never():
    chart = stability_chart(
        HostParasitoid("ricker", "negative-binomial"), ("b", (0, 3)), ("r", (0, 4))
    )
    b, r = chart.curves["flip"].points.T
    assert len(b) > 50 and 3 - 2 * r / b + np.exp(r / b - r) == approx(0, abs=1e-6)
    chart = stability_chart(
        HostParasitoid(escape="negative-binomial"), ("b", (0, 8)), ("R0", (1, 10))
    )
    assert (chart.stable == (chart.x > 1)).all()


def test_the_period_along_the_boundary():
    curve = stability_chart(Beddington(), ("epsilon", (0, 0.2)), ("r", (1.9, 2.1)), 41).curves[
        "neimark-sacker"
    ]
    at = np.abs(curve.pieces[:, :, 1] - 2) < 1e-9
    assert curve.pieces[at][0, 0] == approx(0.1145088342, abs=1e-6) and curve.periods[at][
        0
    ] == approx(4.7575, abs=1e-4)


def test_tied_and_derived_axes_agree_with_single_points():
    model = Beddington().tied(alpha=("r", 1.5))
    chart = stability_chart(model, ("rare_growth", (0.5, 3.5)), ("r", (0.5, 3)), 9)
    alone = [[equilibria(Beddington(r, 1.5 * r, g - r))[-1] for g in chart.x] for r in chart.y]
    assert chart.stable.tolist() == [
        [bool(e.stable and e.state.all()) for e in row] for row in alone
    ]
    assert 0 < chart.stable.mean() < 1


def test_a_boundary_at_a_kink_is_left_undecided():
    assert set(stability_chart(Outbreak(), ("gamma", (0, 10)), ("lam", (1, 6))).curves) == {
        "transcritical",
        "undecided",
    }


def test_regimes_agree_with_verdicts():
    chart = regime_chart(Beddington(), ("r", (0.3, 3.5)), ("alpha", (0.3, 6.5)), 14)
    codes = {
        "chaos": Regime.CHAOS,
        "quasi-periodic": Regime.QUASI_PERIODIC,
        "species lost": Regime.SPECIES_LOST,
    }
    found = [verdict(Beddington(r, alpha)) for alpha in chart.y for r in chart.x]
    expected = np.array([codes.get(v.behaviour, v.period or Regime.UNDECIDED) for v in found])
    decided = chart.regimes.ravel() != Regime.UNDECIDED
    assert (
        decided.mean() > 0.9 and np.mean(chart.regimes.ravel()[decided] == expected[decided]) > 0.97
    )
    cycles = (expected > 0) & (chart.regimes.ravel() == expected)
    assert chart.exponents.ravel()[cycles] == approx(
        [v.exponent for v in np.array(found)[cycles]], abs=1e-4
    )


def test_many_starts_tell_coexisting_attractors_apart():
    diagram = attractor_diagram(HollingIII(), "alpha", [10, 15.7, 21.5], starts=100, seed=1)
    kinds = [set(row) - {Regime.UNDECIDED} for row in diagram.regimes.tolist()]
    assert kinds == [{1}, {5, Regime.QUASI_PERIODIC}, {5, 12, Regime.CHAOS}]


def test_a_bad_plane_is_refused():
    with pytest.raises(InputError, match="Both axes are r"):
        stability_chart(Beddington(), ("r", (0, 1)), ("r", (0, 1)))
    with pytest.raises(InputError, match="cells = 5000"):
        regime_chart(Beddington(), ("r", (0, 1)), ("alpha", (0, 1)), 5000)


def test_a_stable_sliver_thinner_than_a_cell_is_followed_and_shaded():
    # The equilibrium 1 - 1/R is there from R = 1, and flips at R = 3.
    model = typed_map("x' = (1 + 100 (v - u)) x (1 - x); u = 0.5; v = 0.51")
    chart = stability_chart(model, ("u", (0.1, 1.1)), ("v", (0.037, 1.037)), 10)
    assert not chart.stable.any() and set(chart.curves) == {"transcritical", "flip"}
    for kind, gap in (("transcritical", 0), ("flip", 0.02)):
        pieces = chart.curves[kind].pieces
        assert pieces[..., 1] - pieces[..., 0] == approx(gap, abs=1e-6)
        assert np.abs(np.diff(pieces[..., 0])).sum() == approx(0.929 - gap, abs=1e-4)  # unbroken
    assert chart.shading.mean() == approx(0.02 * 0.927, rel=0.15)
