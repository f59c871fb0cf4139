"""What happens from one start, generation by generation?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.invasion import underflowed
from models.core.compiling import kernel
from models.core.errors import InputError, check_count
from models.core.map import Map, check_map
from models.core.results import Floats, Outcome, Result
from models.core.stepping import advance, scratch_for

MAX_STEPS = 10_000_000


@dataclass(frozen=True, eq=False)
class Trajectory(Result):
    """A run from one start."""

    #: (steps + 1, variables). NaN from the generation of an escape onward.
    states: Floats
    outcome: Outcome
    #: How many states come before an escape or an underflow. Later ones are not the model's.
    valid: int
    #: What went wrong, in words. Empty if nothing did.
    message: str = ""


def trajectory(
    model: Map,
    start: ArrayLike | None = None,
    steps: int = 100,
    forcing: Mapping[str, ArrayLike] | None = None,
) -> Trajectory:
    """Iterate `model` from `start`.

    `forcing` maps parameter names to series. Value t drives the step from state t to t + 1.
    """
    check_map(model)
    steps = check_count("steps", steps, 0, MAX_STEPS)
    p = model.lanes(forcing)
    if forcing and p.shape[1] < steps:
        raise InputError(
            f"The forcing of {', '.join(forcing)} has {p.shape[1]} values, too few for "
            f"{steps} steps. Give one value for each step."
        )
    program = model.program()
    states, valid = record(program, model.state(start), p, steps)
    if (lost := _underflow(program, states[:valid], p)) is not None:
        when, which = lost
        message = (
            f"{model.variables[which].label} reached exactly 0 at generation {when}, although any "
            "remnant would recover. A computer rounds densities below 1e-308 to 0, so later "
            "generations would be an artefact."
        )
        return Trajectory(states, Outcome.UNDERFLOWED, when, message)
    if valid > steps:
        return Trajectory(states, Outcome.COMPLETED, valid)
    which = int(np.argmin((states[valid] >= 0) & (states[valid] < math.inf)))
    bad = states[valid, which]
    how = "turned negative" if bad < 0 else "grew past 1e308" if bad > 0 else "became undefined"
    states[valid] = math.nan
    message = f"{model.variables[which].label} {how} at generation {valid}, so the run ends there."
    return Trajectory(states, Outcome.ESCAPED, valid, message)


def _underflow(program: Floats, states: Floats, p: Floats) -> tuple[int, int] | None:
    """The first generation, and the variable, at which a density wrongly hit 0 for good."""
    losses = sorted(
        (int(alive[-1]) + 1, int(v))
        for v in np.flatnonzero(states[-1] == 0)
        if len(alive := np.flatnonzero(states[:, v]))
    )
    for when, which in losses:
        # Under forcing, a species is also wrongly gone if it would be back by the end.
        for t in {when, len(states) - 1} if p.shape[1] > 1 else {when}:
            column = p[:, [min(t, p.shape[1]) - 1]]
            if underflowed(program, states[when - 1, :, None], states[when, :, None], column)[0]:
                return when, which
    return None


@kernel
def record(program: Floats, start: Floats, p: Floats, steps: int) -> tuple[Floats, int]:
    """The orbit of one start, and how many of its states come before an escape."""
    n = len(start)
    states = np.empty((steps + 1, n))
    x, now, scratch = np.empty((n, 1)), np.empty((len(p), 1)), scratch_for(program, 1)
    for v in range(n):
        x[v, 0] = states[0, v] = start[v]
    for t in range(steps):
        if t < p.shape[1]:
            for k in range(len(p)):
                now[k, 0] = p[k, t]
        advance(program, x, now, scratch)
        sound = True
        for v in range(n):
            states[t + 1, v] = x[v, 0] + 0.0  # the sum turns -0 into 0
            sound &= 0 <= x[v, 0] < math.inf
        if not sound:
            states[t + 2 :] = math.nan
            return states, t + 1
    return states, steps + 1
