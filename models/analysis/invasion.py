"""Would a species that is gone come back? This tells extinction from underflow."""

import math

import numpy as np

from models.core.compiling import kernel
from models.core.results import Bools, Floats
from models.core.stepping import advance, scratch_for

_REMNANT = 1e-100


@kernel
def invasion_rates(program: Floats, states: Floats, p: Floats, gone: Bools, steps: int) -> Floats:
    """For each lane, the growth rate over `steps` of a remnant of the species marked `gone`."""
    n, lanes = states.shape
    x, scratch = states.copy(), scratch_for(program, lanes)
    rates, counts = np.zeros(lanes), np.zeros(lanes)
    for v in range(n):
        for i in range(lanes):
            x[v, i] = _REMNANT if gone[v, i] else x[v, i]
    for t in range(-(steps // 2), steps):
        advance(program, x, p, scratch)
        for i in range(lanes):
            size = 0.0
            for v in range(n):
                size += x[v, i] / _REMNANT if gone[v, i] else 0.0
            # If the others escape or the remnant dies at once, what was seen so far stands.
            if size < math.inf and (size > 0 or counts[i] == 0):
                if t == 0:
                    rates[i] = counts[i] = 0.0
                rates[i] += math.log(size)
                counts[i] += 1
            for v in range(n):
                if gone[v, i]:
                    x[v, i] /= size
    return rates / counts


def underflowed(program: Floats, first: Floats, last: Floats, p: Floats) -> Bools:
    """The lanes in which a density that was positive in `first` is wrongly 0 in `last`."""
    gone = (last == 0) & (first > 0)
    lanes = gone.any(axis=0)
    if lanes.any():
        chosen = (np.ascontiguousarray(array[:, lanes]) for array in (last, p, gone))
        lanes[lanes] = invasion_rates(program, *chosen, 2000) > 0
    return np.asarray(lanes)
