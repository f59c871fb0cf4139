"""Kernels that run many lanes at once, for the diagrams and charts."""

import numpy as np

from models.analysis.invasion import underflowed
from models.core.compiling import kernel
from models.core.results import Floats, Ints, Outcome
from models.core.stepping import BATCH, advance, scratch_for
from models.core.vector import log

#: The outcomes that `outcomes_of` gives by index.
OUTCOMES = (Outcome.COMPLETED, Outcome.ESCAPED, Outcome.UNDERFLOWED)
#: Generations for a disturbance to turn into the direction that grows fastest.
ALIGN = 64
_STRIDE = 120  # a multiple of many periods


@kernel
def skip_ahead(program: Floats, x: Floats, p: Floats, steps: int) -> None:
    """Advance any number of lanes by `steps`, in place.

    A lane that is bit for bit where it was a stride ago will be so after every later stride. It
    is left out from then on, which changes no result.
    """
    n, moving, count = len(x), np.arange(x.shape[1]), x.shape[1]
    while steps > 0 and count > 0:
        stride, still = steps % _STRIDE or _STRIDE, 0
        for first in range(0, count, BATCH):
            used = min(BATCH, count - first)
            lanes = (used + 7) // 8 * 8  # whole vectors; the spare lanes repeat the last
            state, here = np.empty((n, lanes)), np.empty((len(p), lanes))
            for i in range(lanes):
                lane = moving[first + min(i, used - 1)]
                for v in range(n):
                    state[v, i] = x[v, lane]
                for k in range(len(p)):
                    here[k, i] = p[k, lane]
            scratch = scratch_for(program, lanes)
            for _ in range(stride):
                advance(program, state, here, scratch)
            for i in range(used):
                lane, same = moving[first + i], stride == _STRIDE
                for v in range(n):
                    same &= state[v, i] == x[v, lane]
                    x[v, lane] = state[v, i]
                moving[still] = lane
                still += not same
        steps, count = steps - stride, still


@kernel
def run_lanes(program: Floats, x: Floats, p: Floats, kept: Floats, first: int) -> None:
    """Advance `x`, and record each generation in `kept[:, :, first:]`."""
    n, lanes = x.shape
    scratch = scratch_for(program, lanes)
    for t in range(len(kept)):
        advance(program, x, p, scratch)
        for v in range(n):
            row = kept[t, v, first:]
            for i in range(lanes):
                row[i] = x[v, i]


@kernel
def run_with_exponent(
    program: Floats, x: Floats, p: Floats, align: int, steps: int, kept: Floats, first: int
) -> Floats:
    """Like `run_lanes`, and gives each lane's largest Lyapunov exponent over `steps` generations.

    A shadow orbit is kept a hundred-millionth of the state away. That takes two steps a
    generation for any number of variables. `align` generations come first, and `kept` gets
    the last ones.
    """
    n, lanes = x.shape
    scratch = scratch_for(program, lanes)
    shadow, size, scale = x.copy(), np.empty(lanes), np.empty(lanes)
    apart, product, total = np.zeros(lanes), np.ones(lanes), np.zeros(lanes)
    fresh = True
    for t in range(-align, steps):
        for v in range(n):
            for i in range(lanes):
                size[i] = (size[i] if v else 1e-100) + 1e-8 * abs(x[v, i])
        for i in range(lanes):
            scale[i] = size[i] / apart[i]
        for v in range(n):
            for i in range(lanes):
                shadow[v, i] = x[v, i] + (shadow[v, i] - x[v, i]) * scale[i]
        if fresh:  # at the first step, and after a gap of exactly 0
            for i in range(lanes):
                for v in range(n if apart[i] == 0 else 0):
                    shadow[v, i] = x[v, i] + size[i] * 2 * (v + 1) / (n * (n + 1))
        advance(program, x, p, scratch)
        advance(program, shadow, p, scratch)
        for v in range(n):
            for i in range(lanes):
                apart[i] = (apart[i] if v else 0.0) + abs(shadow[v, i] - x[v, i])
        fresh = False
        for i in range(lanes):
            fresh |= apart[i] == 0
        for i in range(lanes if t >= 0 else 0):
            product[i] *= apart[i] / size[i]
        if t % 8 == 7 or t == steps - 1:  # a logarithm costs as much as a step
            for i in range(lanes):
                total[i] += log(product[i])
                product[i] = 1.0
        if t >= steps - len(kept):
            for v in range(n):
                row = kept[t - steps + len(kept), v, first:]
                for i in range(lanes):
                    row[i] = x[v, i]
    return total / steps


def outcomes_of(program: Floats, start: Floats, kept: Floats, p: Floats) -> Ints:
    """For each lane of `kept` (generations, variables, lanes), its index in `OUTCOMES`."""
    # An orbit that overflowed or turned negative stays so, which makes its last state enough.
    last = kept[-1]
    sound = np.all((last >= 0) & (last < np.inf), axis=0)
    return np.where(sound, 2 * underflowed(program, start, np.where(sound, last, 1.0), p), 1)
