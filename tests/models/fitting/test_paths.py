"""A fitted flow between its counts, against the logistic curve."""

import numpy as np
import pytest
from pytest import approx

from models import fit, typed_flow


@pytest.mark.parametrize("error", ["process", "observation"])
def test_the_path_is_the_flows_own_and_passes_through_the_predictions(error):
    times, counts = 1990 + np.array([0, 1, 3, 4, 6.5, 8, 9]), [11, 19, 48, 70, 88, 104, 97]
    model = typed_flow("dN/dt = r N (1 - N/50); r = 1")
    found = fit(model, counts, times, error=error, scale=2, intervals=False)
    (t, path), r = found.path, found.values["r"]
    arcs = np.split(np.column_stack([t, path]), np.flatnonzero(np.isnan(t)) + 1)
    arcs = [arc[~np.isnan(arc[:, 0])] for arc in arcs if len(arc)]
    assert len(arcs) == (6 if error == "process" else 1)
    for arc in arcs:
        (t0, n0), (later, n) = arc[0], arc.T
        assert n == approx(100 / (1 + (100 / n0 - 1) * np.exp(-r * (later - t0))), rel=1e-7)
        assert np.diff(later).max() < 0.02
        assert np.interp(later[-1], times[1:], found.residuals.predicted[1:, 0]) == approx(n[-1])
