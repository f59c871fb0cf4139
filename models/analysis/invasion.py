"""Would a species that is gone come back? This tells extinction from underflow."""

import math

import numpy as np

from models.core.compiling import kernel
from models.core.results import Bools, Floats
from models.core.stepping import advance, scratch_for
from models.core.vector import log

_REMNANT = 1e-100


@kernel
def invasion_rates(program: Floats, states: Floats, p: Floats, gone: Bools, steps: int) -> Floats:
    """For each lane, the growth rate over `steps` of a remnant of the species marked `gone`."""
    n, lanes = states.shape
    x, scratch = states.copy(), scratch_for(program, lanes)
    rates, counts, size = np.zeros(lanes), np.zeros(lanes), np.empty(lanes)
    for v in range(n):
        for i in range(lanes):
            x[v, i] = _REMNANT if gone[v, i] else x[v, i]
    for t in range(-(steps // 2), steps):
        advance(program, x, p, scratch)
        for v in range(n):
            for i in range(lanes):
                size[i] = (size[i] if v else 0.0) + (
                    x[v, i] * (1 / _REMNANT) if gone[v, i] else 0.0
                )
        for i in range(lanes):
            # If the others escape or the remnant dies at once, what was seen so far stands.
            counted = (size[i] < math.inf) & ((size[i] > 0) | (counts[i] == 0))
            growth, rate, count = log(size[i]), rates[i] if t else 0.0, counts[i] if t else 0.0
            rates[i] = rate + growth if counted else rates[i]
            counts[i] = count + 1 if counted else counts[i]
        for v in range(n):
            for i in range(lanes):
                x[v, i] = x[v, i] / size[i] if gone[v, i] else x[v, i]
    return rates / counts


def underflowed(program: Floats, first: Floats, last: Floats, p: Floats) -> Bools:
    """The lanes in which a density that was positive in `first` is wrongly 0 in `last`."""
    gone = (last == 0) & (first > 0)
    lanes = gone.any(axis=0)
    if lanes.any():
        chosen = (np.ascontiguousarray(array[:, lanes]) for array in (last, p, gone))
        lanes[lanes] = invasion_rates(program, *chosen, 2000) > 0
    return np.asarray(lanes)
