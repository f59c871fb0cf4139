import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from models import Beddington, HollingIII, TwoPatch, equilibria, lyapunov, orbit_diagram, trajectory


@given(st.lists(st.floats(0, 2), min_size=4, max_size=4), st.floats(0, 0.5))
def test_the_local_rule_then_migration(state, migration):
    first, second = HollingIII().step(np.reshape(state, (2, 2)))
    expected = [
        *((1 - migration) * first + migration * second),
        *((1 - migration) * second + migration * first),
    ]
    assert TwoPatch(HollingIII(), migration).step(state) == approx(expected, rel=1e-14, abs=1e-300)


def test_equal_patches_have_the_local_multipliers_and_their_damped_copies():
    local = equilibria(Beddington())[-1]
    (both,) = [e for e in equilibria(TwoPatch(Beddington(), 0.1)) if e.state.all()]
    assert both.multipliers == approx([*local.multipliers, *0.8 * local.multipliers], abs=1e-8)
    rate = np.log(abs(local.multipliers[0]))
    assert lyapunov(TwoPatch(Beddington(), 0.1)).exponents == approx(
        [rate] * 2 + [rate + np.log(0.8)] * 2, abs=1e-3
    )


def test_a_tie_in_the_local_rule_holds_in_a_sweep():
    model = TwoPatch(Beddington().tied(alpha=("r", 2)), 0.05)
    swept = orbit_diagram(model, "r", [1.5], transient=9, keep=1).states[0, 0]
    np.testing.assert_array_equal(
        swept, trajectory(TwoPatch(Beddington(1.5, 3), 0.05), None, 10).states[-1]
    )
