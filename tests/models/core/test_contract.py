"""What every map must do. A map added to the catalogue is tested here without more ado."""

import itertools

import numpy as np
import pytest

import models
from models import InputError, Outcome, TwoPatch, equilibria, orbit_diagram, trajectory, verdict
from models.analysis.jacobian import jacobians
from models.core.parameters import Choice
from models.maps import CATALOGUE


def variants(kind):
    choices = {k: f.options for k, f in kind.fields().items() if isinstance(f, Choice)}
    return [
        kind(**dict(zip(choices, c, strict=True))) for c in itertools.product(*choices.values())
    ]


MAPS = [model for kind in CATALOGUE.values() for model in variants(kind)]
MAPS += [models.Seasonal(), models.Revilla()]
MAPS += [TwoPatch(), TwoPatch(models.Beddington().tied(alpha=("r", 1.5)), 0.1)]
pytestmark = pytest.mark.parametrize("model", MAPS, ids=repr)


def states_of(model, count=37):
    scale = [variable.scale for variable in model.variables]
    return np.random.default_rng(0).uniform(0.01, 1, (count, len(scale))) * scale


def test_it_describes_itself(model):
    assert model.title and model.story and model.citation and model.equations
    for axis in model.axes().values():
        assert axis.label and axis.symbol
        assert axis.bounds[0] <= axis.slider[0] < axis.slider[1] <= axis.bounds[1]
    assert not model.focus or model.focus in model.axes()


def test_its_repr_rebuilds_it(model):
    assert eval(repr(model), vars(models)).identity == model.identity


def test_a_state_gives_the_same_bits_in_any_lane(model):
    states = states_of(model)
    np.testing.assert_array_equal(model.step(states), [model.step(state) for state in states])


def test_an_escaped_lane_changes_no_bit_of_the_others(model):
    """It takes them all from the quick loops to the guarded one."""
    states = states_of(model) * 10.0 ** -np.arange(0, 222, 6)[:, None]
    beside = model.step([*states, np.nan * states[0]])
    np.testing.assert_array_equal(model.step(states), beside[:-1])
    assert np.isnan(beside[-1]).all()


def test_nothing_comes_from_nothing(model):
    assert not model.step(np.zeros(len(model.variables))).any()


def test_its_jacobian_predicts_a_small_push(model):
    states = states_of(model)
    push = 1e-7 * states[::-1]
    predicted = np.einsum("sij,sj->si", jacobians(model.program(), states, model.lanes()), push)
    found = (model.step(states + push) - model.step(states - push)) / 2
    np.testing.assert_allclose(predicted, found, rtol=1e-5, atol=1e-14)


def test_a_sweep_equals_separate_runs(model):
    for name, axis in model.axes().items():
        values = np.linspace(*axis.slider, 11)[3:8:2]
        swept = orbit_diagram(model, name, values, transient=2, keep=3).states
        for value, states in zip(values, swept, strict=True):
            alone = trajectory(model.replace(**{name: value}), None, 5).states[3:]
            if not np.isnan(states).any():
                np.testing.assert_array_equal(states, alone)


def test_its_equilibria_stand_still(model):
    found = equilibria(model)
    assert len(found) > 1
    for point in found:
        np.testing.assert_allclose(model.step(point.state), point.state, rtol=1e-11)


def test_each_slider_end_gives_a_named_result(model):
    for name, axis in model.axes().items():
        for end in axis.slider:
            moved = model.replace(**{name: end})
            run = trajectory(moved, None, 300)
            assert np.all(run.states[: run.valid] >= 0)
            assert (run.outcome == Outcome.COMPLETED) == (run.message == "")
            assert verdict(moved).evidence


def test_a_bad_value_is_refused_by_name(model):
    for name, axis in model.axes().items():
        for bad in (np.nan, np.inf, axis.bounds[0] - 1, "1"):
            if name not in model.derived:
                with pytest.raises(InputError, match=f"{name} = .* from .* to "):
                    model.replace(**{name: bad})
