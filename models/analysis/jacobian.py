"""Derivatives of a step, exact to rounding, and the places where it has none."""

import functools
import math
import sys

import numpy as np

from models.core.compiling import kernel
from models.core.limits import has_collapsed
from models.core.map import step_lanes
from models.core.results import Bools, Floats
from models.core.stepping import BATCH, advance_tangent, scratch_for, signed_in, unchecked

#: A density that stands for "as good as none".
REMNANT = 1e-100
_LARGEST = sys.float_info.max


@kernel
def _columns(program: Floats, x: Floats, p: Floats, image: Floats, jacobian: Floats) -> None:
    n, lanes = x.shape
    scratch, push = scratch_for(program, lanes), np.empty((n, lanes))
    for j in range(n):
        for v in range(n):
            for i in range(lanes):
                image[v, i], push[v, i] = x[v, i], 1.0 if v == j else 0.0
        advance_tangent(program, image, push, p, scratch)
        for v in range(n):
            for i in range(lanes):
                jacobian[v, j, i] = push[v, i]


@kernel
def linearise(program: Floats, x: Floats, p: Floats) -> tuple[Floats, Floats]:
    """The next states (variables, lanes) and the Jacobians (variables, variables, lanes)."""
    n, lanes = x.shape
    image, jacobian = np.empty((n, lanes)), np.empty((n, n, lanes))
    _columns(program, x, p, image, jacobian)
    undefined = False
    for j in range(n):
        for v in range(n):
            for i in range(lanes):
                undefined |= (x[j, i] == 0) & math.isnan(jacobian[v, j, i])
    if undefined:  # as for x sqrt(x) at 0, where the chain rule meets 0 times infinity
        beside, limit = x.copy(), np.empty((n, n, lanes))
        for v in range(n):
            for i in range(lanes):
                if x[v, i] == 0 and not has_collapsed(x[v, i]):
                    beside[v, i] = REMNANT
        _columns(program, beside, p, np.empty((n, lanes)), limit)
        for j in range(n):
            for v in range(n):
                for i in range(lanes):
                    if math.isnan(jacobian[v, j, i]):
                        jacobian[v, j, i] = limit[v, j, i]
    return image, jacobian


def jacobians(program: Floats, states: Floats, p: Floats) -> Floats:
    """The Jacobian at each of `states`, as (states, variables, variables), for one column `p`."""
    width = 4 * BATCH
    blocks = []
    for first in range(0, len(states), width):
        x = states[first : first + width].T.copy()
        blocks.append(linearise(program, x, np.repeat(p, x.shape[1], axis=1))[1].transpose(2, 0, 1))
    return np.ascontiguousarray(np.concatenate(blocks))


def images(program: Floats, states: Floats, p: Floats) -> Floats:
    """The next generation of each of `states` (states, variables), for one column `p`."""
    x = states.T.copy()
    step_lanes(program, x, np.repeat(p, len(states), axis=1))
    return x.T


def on_a_kink(program: Floats, states: Floats, p: Floats, scale: Floats, within: float) -> bool:
    """Whether the value or the slope jumps `within` this share of any of `states`."""
    sizes = np.abs(states) + np.where(signed_in(program, states.shape[1]), scale, 0)
    states, sizes, p = (np.array(each, dtype=float, order="C") for each in (states, sizes, p))
    return bool(_on_a_kink(unchecked(program), states, sizes, p, float(within)))


@kernel
def _on_a_kink(program: Floats, states: Floats, sizes: Floats, p: Floats, within: float) -> bool:
    """Lanes 2j and 2j + 1 hold a state with its variable j nudged up and down."""
    count, n = states.shape
    x, lanes = np.empty((n, 2 * n)), np.empty((len(p), 2 * n))
    for k in range(len(p)):
        for i in range(2 * n):
            lanes[k, i] = p[k, 0]
    for s in range(count):
        here, there = sizes[s], sizes[(s + 1) % count]
        for v in range(n):
            for i in range(2 * n):
                x[v, i] = states[s, v]
            x[v, 2 * v] += within * here[v]
            x[v, 2 * v + 1] -= within * here[v]
        image, slopes = linearise(program, x, lanes)
        for j in range(n):
            for v in range(n):
                above, below, steepest = slopes[v, :, 2 * j], slopes[v, :, 2 * j + 1], 1.0
                for k in range(n):
                    share = here[k] / there[v] if there[v] > 0 else 0.0
                    steepness = 1 + abs(above[k]) * share
                    if abs(above[k] - below[k]) * share > max(1e-3, 500 * within) * steepness:
                        return True
                    if steepness > steepest or math.isnan(steepness):
                        steepest = steepness
                both = above[j] + below[j]
                both = 0.0 if math.isnan(both) else min(max(both, -_LARGEST), _LARGEST)
                rise = image[v, 2 * j] - image[v, 2 * j + 1]
                if abs(rise - both * (within * here[j])) > 10 * within * there[v] * steepest:
                    return True
    return False


def depends_on_direction(program: Floats, states: Floats, p: Floats, scale: Floats) -> bool:
    """Whether the slope at a state depends on the mix of its absent species, as N P / (N + P)."""
    for state in states[(states == 0).sum(axis=1) > 1]:
        mixes = 1 + 6 * np.eye(len(state))[state == 0]
        beside = np.where(state == 0, REMNANT * scale * mixes, state)
        with np.errstate(all="ignore"):
            slopes = jacobians(unchecked(program), beside, p) * scale / scale[:, None]
            size = np.abs(slopes).max(axis=0)
            if np.any((np.ptp(slopes, axis=0) > 1e-6 * (1 + size)) & (size < 1e6)):
                return True
    return False


def infinite_slopes(program: Floats, state: Floats, p: Floats) -> Bools:
    """The entries of the Jacobian that grow without bound as the absent species get rarer."""
    beside = np.where(state == 0, [[REMNANT], [REMNANT**2]], state)
    near, nearer = np.abs(jacobians(unchecked(program), beside, p))
    return np.asarray((nearer / 1.5 > near) & (near > 10))


@functools.lru_cache(maxsize=64)
def uniform_probes(low: float, rows: int, columns: int) -> Floats:
    """Numbers from `low` to 1, the same at every call. Seeding a generator is slow."""
    probes = np.random.default_rng(0).uniform(low, 1, (rows, columns))
    probes.flags.writeable = False
    return probes


def is_stepwise(program: Floats, p: Floats, scale: Floats) -> bool:
    """Whether some variable moves only in steps, as when it is rounded to whole individuals."""
    probes = uniform_probes(0.01, 24, len(scale)) * scale
    probes *= np.repeat([1, 1, 10], 8)[:, None]
    bare = unchecked(program)
    flat = ~jacobians(bare, probes, p).any(axis=(0, 2))
    return bool(flat.any()) and any(len(set(row)) > 2 for row in images(bare, probes, p).T[flat])
