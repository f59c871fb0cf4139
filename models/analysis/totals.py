"""Conserved totals, such as S + I in an epidemic, and a step that holds them fixed.

Along a total every equilibrium has a neighbour, and a multiplier of 1 that says nothing about
stability. The held step puts each generation back on the run's own level, which isolates the
equilibria there and turns that multiplier into 0. All others stay as they were.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy
from numba import carray

from models.analysis.jacobian import uniform_probes
from models.analysis.newton import newton, solve
from models.core.compiling import inline
from models.core.limits import floor_of, has_collapsed, settled
from models.core.map import step_lanes
from models.core.results import Bools, Floats
from models.core.stepping import (
    HEADER,
    advance,
    advance_tangent,
    compile_step,
    program,
    signed_in,
    signs_before,
    unchecked,
    with_signs,
)

_PROBES = 40
_SIZES = 10.0 ** np.resize([0, 0, -1, 1, -3, 3, -8, 8], _PROBES)


def conserved(step: Floats, p: Floats, scale: Floats) -> Floats:
    """The weights (totals, variables) of each sum that no step changes, in any lane of `p`."""
    n = len(scale)
    none = np.empty((0, n))
    if n == 1:
        return none
    x = scale[:, None] * uniform_probes(0.05, n, _PROBES)
    x *= _SIZES
    image = x.copy()
    lanes = np.linspace(0, p.shape[1] - 1, _PROBES).round().astype(int)
    step_lanes(unchecked(step), image, np.ascontiguousarray(p[:, lanes]))
    sound = np.all(np.abs(image) < 1e100, axis=0)
    if sound.sum() < n + 4:
        return none
    change, size = (image - x).T[sound], (np.abs(image) + x).T[sound]
    unit = np.median(size, axis=0)
    changes = change / unit / (size / unit).max(axis=1, keepdims=True)
    _, spread, directions = np.linalg.svd(changes, full_matrices=False)
    weights = directions[spread < 1e-12]
    if len(weights) in (0, n):  # where nothing moves at all, no total is worth naming
        return none
    leading = np.sort(scipy.linalg.qr(weights, mode="r", pivoting=True)[1][: len(weights)])
    weights = np.linalg.solve(weights[:, leading], weights)
    weights = np.where(np.abs(weights) < 1e-10, 0, weights) / unit
    weights /= weights[np.arange(len(weights)), (weights != 0).argmax(axis=1)][:, None]
    kept = np.all(np.abs(change @ weights.T) <= 1e-11 * size @ np.abs(weights.T), axis=0)
    tidy = np.array([float(f"{w:.9g}") for w in weights[kept].ravel()]).reshape(-1, n)
    return np.where(np.abs(tidy - weights[kept]) < 1e-12 * np.abs(tidy), tidy, weights[kept])


def written(weights: Floats, names: Sequence[str]) -> str:
    """One total in words, such as "S + I"."""
    terms = (
        f"{'-' if w < 0 else '+'} {'' if abs(w) == 1 else f'{abs(w):.4g} '}{name}"
        for w, name in zip(weights, names, strict=True)
        if w
    )
    return " ".join(terms).removeprefix("+ ")


def held(step: Floats, weights: Floats, parameters: int) -> Floats:
    """The held step. It takes the totals as further parameters."""
    count, n = weights.shape
    constants = np.concatenate([[n, parameters, count], weights.ravel(), unchecked(step)])
    rows = int(step[1]) + n
    made = program(compile_step(_step), rows, constants, compile_step(_tangent))
    return with_signs(made, signed_in(step, n))


def newton_on_level(step: Floats, x: Floats, p: Floats) -> Bools:
    """`newton` for the equilibria of a held `step`, with a return to the level after each round.

    A round in logarithms leaves the level, by enough to mislead the next where a species is rare.
    """
    for _ in range(12):
        step_lanes(unchecked(step), x, p)
        np.copyto(x, np.abs(x), where=~signed_in(step, len(x))[:, None])
        newton(step, x, p, 1, 1)
    return newton(step, x, p, 1, 12)


@inline
def _parts(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> tuple[Floats, ...]:
    """The bare program, a copy of the state for it to step, the parameters and its scratch."""
    n, count = int(constants[0]), int(constants[2])
    bare = carray(constants, 3 + count * n + HEADER)[3 + count * n :]
    state, room = carray(x, (n, lanes)), carray(scratch, (int(bare[1]) + n, lanes))
    for v in range(n):
        for i in range(lanes):
            room[v, i] = state[v, i] + 0.0
    return bare, room[:n], carray(p, (int(constants[1]) + count, lanes)), room[n:]


@inline
def _level(constants: Any, image: Floats, moved: Floats, values: Floats, aim: float) -> None:
    """Shift `moved` until its totals are `aim` times the lane's. Each variable gives way in
    proportion to its size in `image`, so that an absent species stays absent."""
    (n, lanes), first, count = image.shape, int(constants[1]), int(constants[2])
    system, give = np.empty((count, count + 1)), np.empty(n)
    for i in range(lanes):
        for v in range(n):
            weight = 1e-300
            for a in range(count):
                weight += abs(constants[3 + a * n + v])
            give[v] = abs(image[v, i]) / weight if weight > 1e-300 else 0.0
        for a in range(count):
            system[a, count] = aim * values[first + a, i]
            for b in range(count):
                system[a, b] = 0.0
            for v in range(n):
                system[a, count] -= constants[3 + a * n + v] * moved[v, i]
                for b in range(count):
                    system[a, b] += constants[3 + a * n + v] * give[v] * constants[3 + b * n + v]
            size = system[a, a] if system[a, a] > 0 else 1.0
            for b in range(count + 1):
                system[a, b] /= size
        solve(system)
        for v in range(n):
            for a in range(count):
                moved[v, i] += give[v] * constants[3 + a * n + v] * system[a, count]


@inline
def _finish(x: Any, constants: Any, image: Floats, values: Floats) -> None:
    _level(constants, image, image, values, 1.0)
    state = carray(x, image.shape)
    for v in range(len(image)):
        for i in range(image.shape[1]):
            state[v, i] = settled(state[v, i], image[v, i], floor_of(signs_before(constants), v))


def _step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
    bare, image, values, room = _parts(x, p, constants, scratch, lanes)
    advance(bare, image, values, room)
    _finish(x, constants, image, values)


def _tangent(x: Any, dx: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
    bare, image, values, room = _parts(x, p, constants, scratch, lanes)
    state, push = carray(x, image.shape), carray(dx, image.shape)
    advance_tangent(bare, image, push, values, room)
    _level(constants, image, push, values, 0.0)
    _finish(x, constants, image, values)
    for v in range(len(image)):
        for i in range(lanes):
            push[v, i] = 0.0 if has_collapsed(state[v, i]) else push[v, i]
