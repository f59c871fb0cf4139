"""Derivatives of a step, from differences taken across lanes."""

import numpy as np

from models.core.compiling import kernel
from models.core.results import Floats
from models.core.stepping import BATCH, advance, scratch_for

# Densities span a hundred orders of magnitude, so the nudge is a share of each.
_NUDGE = 6e-6


@kernel
def linearise(program: Floats, x: Floats, p: Floats) -> tuple[Floats, Floats]:
    """The next states (variables, lanes) and the Jacobians (variables, variables, lanes)."""
    n, lanes = x.shape
    scratch = scratch_for(program, lanes)
    image, up, down = x.copy(), x.copy(), x.copy()
    advance(program, image, p, scratch)
    jacobian = np.empty((n, n, lanes))
    for j in range(n):
        for v in range(n):
            for i in range(lanes):
                up[v, i] = down[v, i] = x[v, i]
        for i in range(lanes):
            absent = x[j, i] < 1e-290
            up[j, i] = 1e-8 if absent else x[j, i] * (1 + _NUDGE)
            down[j, i] = 1e-100 if absent else x[j, i] * (1 - _NUDGE)
        advance(program, up, p, scratch)
        advance(program, down, p, scratch)
        for v in range(n):
            for i in range(lanes):
                if not x[j, i] < 1e-290:
                    slope = (up[v, i] - down[v, i]) / (2 * _NUDGE * x[j, i])
                elif image[v, i] < 1e-200:
                    slope = down[v, i] * 1e100  # an invader's growth, free of cancellation
                else:
                    slope = (up[v, i] - down[v, i]) * 1e8
                jacobian[v, j, i] = slope
    return image, jacobian


def jacobians(program: Floats, states: Floats, p: Floats) -> Floats:
    """The Jacobian at each of `states`, as (states, variables, variables), for one column `p`."""
    width = 8 * BATCH
    blocks = []
    for first in range(0, len(states), width):
        x = states[first : first + width].T.copy()
        blocks.append(linearise(program, x, np.repeat(p, x.shape[1], axis=1))[1].transpose(2, 0, 1))
    return np.ascontiguousarray(np.concatenate(blocks))


def on_a_kink(program: Floats, states: Floats, p: Floats) -> bool:
    """Whether the slope jumps beside any of `states`, where multipliers would mean nothing."""
    n = states.shape[1]
    nudges = 4 * _NUDGE * np.eye(n)
    above, below = (
        jacobians(program, (states[:, None] * (1 + sign * nudges)).reshape(-1, n), p)
        for sign in (1, -1)
    )
    here = np.repeat(states, n, axis=0)
    there = np.repeat(np.roll(states, -1, axis=0), n, axis=0)
    with np.errstate(all="ignore"):
        scale = np.where(there[:, :, None] > 0, here[:, None, :] / there[:, :, None], 0)
        return bool(np.any(np.abs(above - below) * scale > 0.01 * (1 + np.abs(above) * scale)))
