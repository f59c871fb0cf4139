"""Many noisy runs, a block of steps at a time, with when each died out or failed."""

import functools
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.analysis.jacobian import images
from models.analysis.pacing import PIECE
from models.core.compiling import bare_kernel, inline, kernel
from models.core.lanewise import at, lanewise
from models.core.limits import has_collapsed, unusual
from models.core.map import Map, scales_of, signed_of
from models.core.results import Bools, Floats, Ints
from models.core.stepping import advance, scratch_for
from models.core.threads import free_threads, together
from models.core.vector import TINY, bits_of
from models.core.work import Progress, Work, part
from models.fitting.draws import keys_of, shake
from models.fitting.marching import Marcher

#: A run's record: the steps at which it first reached a threshold, failed, and had a density
#: taken to exactly 0 by the model, with which one that was.
HIT, LOST, ZEROED, WHICH = range(4)
NEVER = 2**62


@dataclass(frozen=True, eq=False)
class Recipe:
    """All that decides an ensemble. Arrays have an entry for each variable."""

    model: Map
    start: Floats
    steps: int
    runs: int
    sigma: Floats
    #: Individuals per unit of density, or 0 for no demographic noise.
    units: Floats
    threshold: Floats
    seed: int
    memory: float = 0.0
    correlation: float = 0.0
    #: The rest serve forecasts. Noise is added, and not multiplied.
    additive: bool = False
    #: Noise is laid on what is seen, and does not feed back.
    observed: bool = False
    #: The model's own time at the start.
    clock: float = 0.0
    #: What is seen per unit of density.
    scale: Floats | float = 1.0


@inline
def _first_hit(hit: int, value: float, floor: float, sooner: int) -> tuple[int, int]:
    """With a negative number unless the value is positive and finite, and not subnormal."""
    odd = unusual(value) | (bits_of(value) - bits_of(TINY))
    # A sum, since a choice between the two would become a masked store, which is slow.
    return hit + (sooner if (value <= floor) & (hit == NEVER) else 0), odd


@bare_kernel
def _watch(
    x: Floats, before: Floats, step: int, floors: Floats, signed: Bools, units: Floats,
    additive: bool, record: Ints, zeroed: Floats, out: Floats, first: int,
) -> None:  # fmt: skip
    n, lanes = x.shape
    for v in range(n):
        state, floor, hit = x[v], floors[v], at(record, HIT * lanes)
        odd = lanewise(_first_hit, lanes, hit, (hit, at(state, 0), floor, step - NEVER)) < 0
        for i in range(lanes if odd else 0):
            value = state[i]
            if not abs(value) < math.inf or (has_collapsed(value) and not signed[v]):
                record[LOST, i] = min(record[LOST, i], step)
            elif not signed[v]:
                if value < TINY:
                    state[i] = value = 0.0
                    drawn = additive or units[v] > 0
                    if before[v, i] > 0 and not drawn and record[ZEROED, i] == NEVER:
                        record[ZEROED, i], record[WHICH, i] = step, v
                        for u in range(n):
                            zeroed[u, i] = before[u, i]
                if value <= floor:
                    record[HIT, i] = min(record[HIT, i], step)
    for v in range(n):
        state, old, kept = x[v], before[v], out[v, first : first + lanes]
        for i in range(lanes):
            old[i] = state[i]
        for i in range(lanes):
            kept[i] = state[i]


@kernel
def _run(
    program: Floats, stepping: bool, p: Floats, x: Floats, before: Floats, e: Floats, keys: Any,
    record: Ints, zeroed: Floats, step: int, sigma: Floats, units: Floats, memory: float,
    correlation: float, additive: bool, floors: Floats, signed: Bools, out: Floats, first: int,
) -> bool:  # fmt: skip
    """Fill `out` from `step` on, and tell whether any run has failed or may have.

    A flow has been advanced already, and is not `stepping`.
    """
    scratch, z = scratch_for(program, x.shape[1]), np.empty((len(x) + 1, x.shape[1]))
    hashes = np.empty(len(keys), np.uint64)
    for k in range(len(out)):
        if stepping:
            advance(program, x, p, scratch)
        shake(x, e, z, hashes, keys, step + k, sigma, units, memory, correlation, additive)
        _watch(x, before, step + k, floors, signed, units, additive, record, zeroed, out[k], first)
    least = NEVER
    for i in range(len(keys)):
        least = min(least, record[LOST, i], record[ZEROED, i])
    return least < NEVER


class _Batch:
    def __init__(self, start: Floats, keys: Any, first: int, record: Ints) -> None:
        self.keys, self.first = keys, first
        self.x = np.repeat(start[:, None], len(keys), axis=1)
        self.before, self.e, self.zeroed = self.x.copy(), np.zeros_like(self.x), self.x.copy()
        self.record = np.repeat(record[:, None], len(keys), axis=1)


def _underflowed(recipe: Recipe, marcher: Marcher, states: Floats, which: Ints) -> Bools:
    """Whether the 0 that followed each of `states` was rounding, and not the model's own.

    It was if a density was minute already, or if the result fades through the smallest numbers on
    the way there from an ordinary state. That of `max(0, N - H)` ends abruptly.
    """
    if marcher.field:
        return np.ones(len(states), bool)
    p, runs, scale = recipe.model.lanes(), np.arange(len(states)), scales_of(recipe.model)
    minute = ((states > 0) & (states < 1e-14 * scale)).any(axis=1)
    tried = np.vstack([recipe.start, np.outer(10.0 ** np.arange(0, -7, -1), scale)])
    near, far = tried[(images(marcher.program, tried, p) > 0).argmax(axis=0)[which]], states
    for _ in range(0 if minute.all() else 40):
        middle = (near + far) / 2
        alive = (images(marcher.program, middle, p)[runs, which] > 0)[:, None]
        near, far = np.where(alive, middle, near), np.where(alive, far, middle)
    least = images(marcher.program, near, p)[runs, which]
    return np.asarray(minute | ((least > 0) & (least < 1e-200)))


def noisy_runs(
    recipe: Recipe, take: Callable[[int, Floats], None], room: Floats | None = None
) -> Work[tuple[Ints, Ints]]:
    """The step at which each run died out, and at which it failed, or `NEVER`.

    `take` gets each block (steps, variables, runs) with its first step. A failed run is NaN.
    Several threads may call it at once. If there is `room` for all the steps, they are made there.
    """
    r, n, marcher = recipe, len(recipe.start), Marcher(recipe.model, recipe.steps)
    signed, keys, quiet = signed_of(r.model), keys_of(r.seed, r.runs), np.zeros(n)
    floors = np.where(signed | (r.start == 0), -math.inf, r.threshold)
    record = np.array([0 if (r.start <= floors).any() else NEVER, NEVER, NEVER, 0])
    width = 2048 if marcher.field else 1024
    batches = [_Batch(r.start, keys[k : k + width], k, record) for k in range(0, r.runs, width)]
    p = {len(b.keys): np.repeat(r.model.lanes(), len(b.keys), axis=1) for b in batches[-2:]}
    sigma, units = (quiet, quiet) if r.observed else (r.sigma.copy(), r.units.copy())
    marcher.tolerance, scaled = 1e-9, bool(np.any(r.scale != 1.0))
    cost = marcher.cost + n * (25 if r.units.any() else 3)
    size = PIECE / (cost + 7 * n * (room is None))  # a block that is not kept gets sorted
    # Threads meet after each block, so it is long unless all runs must then be worked on at once.
    whole = r.runs / 2 * (room is None or r.observed or scaled)
    length = max(1, int(size / (100 if marcher.field else 1) / max(whole, min(r.runs, width), 16)))

    def hand_over(step: int, block: Floats) -> Work[None]:
        for k, x in enumerate(block if r.observed else ()):
            spare = np.zeros((n, r.runs)), np.empty((n + 1, r.runs)), keys.copy()
            shake(x, *spare, keys, step + k, r.sigma.copy(), r.units.copy(), 0.0, 0.0, r.additive)
        block = block * np.reshape(r.scale, (-1, 1)) if scaled else block
        if room is None or scaled:
            rows = -(-len(block) // max(2, free_threads()))
            firsts = range(0, len(block), rows)
            yield from together(lambda k: take(step + k, block[k : k + rows]), firsts)

    def run(step: int, block: Floats, b: _Batch) -> Work[None]:
        lanes, lost = len(b.keys), b.record[LOST]
        if marcher.field and (going := lost == NEVER).any():
            here, time = p[lanes][:, going], r.clock + step - 1
            b.x[:, going] = (yield from marcher.march(b.x[:, going], here, np.ones(1), time))[1]
        if not _run(
            marcher.program, not marcher.field, p[lanes], b.x, b.before, b.e, b.keys, b.record,
            b.zeroed, step, sigma, units, r.memory, r.correlation, r.additive, floors, signed,
            block, b.first,
        ):  # fmt: skip
            return
        if len(new := np.flatnonzero(b.record[ZEROED] < NEVER)):
            false = new[_underflowed(r, marcher, b.zeroed.T[new], b.record[WHICH, new])]
            lost[false] = np.minimum(lost[false], b.record[ZEROED, false])
            b.record[ZEROED] = NEVER
            yield Progress(0)
        gone = (step + np.arange(len(block)))[:, None, None] >= lost
        np.copyto(block[:, :, b.first : b.first + lanes], math.nan, where=gone)

    def fill(step: int, block: Floats, group: list[_Batch]) -> Work[None]:
        stretch = 1 if marcher.field else len(block)
        for b in group:
            for k in range(0, len(block), stretch):
                yield from run(step + k, block[k : k + stretch], b)

    # A group is a tenth of a piece of work, so that threads share them evenly.
    each = 1 if marcher.field else max(1, int(PIECE / 10 / (cost * width * length)))
    groups = [batches[k : k + each] for k in range(0, len(batches), each)]
    first = np.empty((1, n, r.runs)) if room is None else room[:1]
    first[:] = r.start[:, None]
    yield from part(hand_over(0, first), 0, 0)
    for step in range(1, r.steps + 1, length):
        shape = min(length, r.steps + 1 - step), n, r.runs
        block = np.empty(shape) if room is None else room[step : step + length]
        filling = together(functools.partial(fill, step, block), groups)
        yield from part(filling, (step - 1) / r.steps, (step - 1 + len(block)) / r.steps)
        yield from part(hand_over(step, block), done := (step - 1 + len(block)) / r.steps, done)
    hit, lost = np.hstack([b.record[:2] for b in batches])
    return np.where(hit < lost, hit, NEVER), lost
