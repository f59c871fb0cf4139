"""What happens from one start, generation by generation?"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.invasion import gone_for_good, loses_digits, rounded_away, would_recover
from models.analysis.jacobian import jacobians
from models.analysis.pacing import ALONE, PIECE, cost_of
from models.core.compiling import kernel
from models.core.errors import InputError, check_count
from models.core.limits import COLLAPSED, collapsed
from models.core.map import Map, check_map, program_of
from models.core.results import DataFrame, Floats, Outcome, Result, frame
from models.core.stepping import advance, scratch_for
from models.core.work import Progress, Work, long_call, part

MAX_STEPS = 10_000_000


@dataclass(frozen=True, eq=False)
class Trajectory(Result):
    """A run from one start: its `states`, and its `outcome` with a `message` if it went wrong.

    Examples
    --------
    >>> trajectory(Logistic(2), 0.25, 1).to_frame().to_dict("list")
    {'generation': [0, 1], 'x': [0.25, 0.375]}
    """

    #: (steps + 1, variables). NaN from the generation of an escape onward.
    states: Floats
    outcome: Outcome
    #: How many states come before an escape or an underflow. Later ones are not the model's.
    valid: int
    #: What went wrong, in words. Empty if nothing did.
    message: str = ""
    #: For each density that was driven below zero, by name, from when it is 0.
    collapsed: Mapping[str, Any] = field(default_factory=dict)
    #: The generation of the first state.
    first: int = 0

    @property
    def failed(self) -> bool:
        """Whether the run escaped or underflowed. After a collapse it goes on, and is sound."""
        return self.outcome in (Outcome.ESCAPED, Outcome.UNDERFLOWED)

    def to_frame(self) -> DataFrame:
        """A row for each valid generation, and a column for each variable."""
        generations = self.first + np.arange(self.valid)
        return frame({"generation": generations} | by_name(self.model, self.states[: self.valid]))


def by_name(model: Map, states: Floats, prefix: str = "") -> dict[str, Floats]:
    """A table's column for each variable. Variables are the last dimension of `states`."""
    return {prefix + v.name: states[..., k].ravel() for k, v in enumerate(model.variables)}


@long_call
def trajectory(
    model: Map,
    start: ArrayLike | None = None,
    steps: int = 100,
    forcing: Mapping[str, ArrayLike] | None = None,
) -> Work[Trajectory]:
    """Iterate `model` from `start`.

    A density driven below zero collapses to 0 and the run goes on. An overflow ends it, and a
    density that only rounding took to 0 is reported as an underflow.

    For a flow the call is `trajectory(flow, start, duration, forcing, samples=1001)`, and the
    result has evenly spaced `.times`. Steps adapt to a relative error of 1e-11, whatever `samples`
    is, and a stiff run goes to LSODA. Each value of a forcing holds from one sample to the next.

    Parameters
    ----------
    start : one density for each variable, by default the model's own.
    steps : generations to run, up to 10,000,000.
    forcing : series by parameter name. Value t drives the step from state t to t + 1.

    Examples
    --------
    >>> trajectory(Logistic(r=2), 0.25, 2).states[:, 0].tolist()
    [0.25, 0.375, 0.46875]
    """
    check_map(model)
    steps = check_count("steps", steps, 0, MAX_STEPS)
    p = model.lanes(forcing)
    if forcing and p.shape[1] < steps:
        raise InputError(
            f"The forcing of {', '.join(forcing)} has {p.shape[1]} values, too few for "
            f"{steps} steps. Give one value for each step."
        )
    program = program_of(model)
    states, valid = yield from recording(program, model.state(start), p, steps, cost_of(model))
    fallen = np.flatnonzero(collapsed(states[valid - 1]))
    times = sorted((int(collapsed(states[:, v]).argmax()), int(v)) for v in fallen)
    falls = {model.variables[v].name: when for when, v in times}
    notes = [
        f"{model.variables[v].label} went below zero at generation {when:,}, which is a collapse: "
        "0 from then on."
        for when, v in times
    ]
    outcome = Outcome.COLLAPSED if falls else Outcome.COMPLETED
    if valid <= steps:
        which = int(np.isfinite(states[valid]).argmin())
        how = "became undefined" if np.isnan(states[valid, which]) else "grew past 1e308"
        label, outcome = model.variables[which].label, Outcome.ESCAPED
        ending = f"{label} {how} at generation {valid:,}, so the run ends there."
        states[valid] = math.nan
    if lost := (yield from part(_underflow(program, states[:valid], p, cost_of(model)), 1, 1)):
        (valid, which), outcome = lost, Outcome.UNDERFLOWED
        column = p[:, [min(valid, p.shape[1]) - 1]]
        ending = (
            f"{model.variables[which].label} reached exactly 0 at generation {valid:,}, although "
            f"any remnant would recover. {_blame(program, states[valid - 1], column, which)}, so "
            "rounding decides the later generations."
        )
    notes += [ending] if outcome in (Outcome.ESCAPED, Outcome.UNDERFLOWED) else []
    return Trajectory(
        states + 0.0 if falls else states, outcome, valid, " ".join(notes), falls, model=model
    )


def remembered(model: Map, run: Trajectory) -> Floats:
    """The states of a run as kernels take them, with each collapse still marked."""
    states = run.states.copy() if run.collapsed else run.states
    for v, variable in enumerate(model.variables):
        if variable.name in run.collapsed:
            states[run.collapsed[variable.name] :, v] = COLLAPSED
    return states


def _blame(program: Floats, before: Floats, p: Floats, variable: int) -> str:
    if before[variable] > 1e-290 and loses_digits(program, before, p, variable):
        return "Its formula subtracts nearly equal numbers, as in 1 - exp(-x) for -expm1(-x)"
    if np.abs(jacobians(program, before[None], p)[0, variable] * before).sum() > 1e-250:
        return "A computer keeps only 16 digits"
    return "A computer rounds densities below 1e-308 to 0"


def _underflow(
    program: Floats, states: Floats, p: Floats, cost: float
) -> Work[tuple[int, int] | None]:
    """The first generation, and the variable, at which a density wrongly hit 0 for good."""
    if states[-1].all():
        return None
    end, forced = len(states) - 1, p.shape[1] > 1

    def column(generation: int) -> Floats:
        return p[:, [max(1, min(generation, p.shape[1])) - 1]]

    gone = gone_for_good(program, states[-1:].T, column(end))[:, 0] & ~collapsed(states[-1])
    losses = sorted(
        (int(alive[-1]) + 1, int(v))
        for v in np.flatnonzero(gone)
        if len(alive := np.flatnonzero(states[:, v]))
    )
    for when, v in losses:
        after = states[min(when + len(gone), end), :, None]  # the other age classes empty too
        # Under forcing, a species is also wrongly gone if it would be back by the end.
        recovers, empty = False, gone[:, None] & (after == 0)
        for t in {when, end} if forced else {when}:
            recovers |= (yield from would_recover(program, after, column(t), empty, v, cost))[0]
        if not (recovers or forced) and gone.sum() < len(gone) > 2:  # the others may have changed
            last = states[-1:].T, column(end), gone[:, None]
            recovers = (yield from would_recover(program, *last, v, cost))[0]
        since = when - 1 if forced else max(0, when - 2000)
        if (
            recovers
            and rounded_away(program, states[since, :, None], column(when), v, when - since)[0]
        ):
            return when, v
    return None


def recording(
    program: Floats, start: Floats, p: Floats, steps: int, cost: float
) -> Work[tuple[Floats, int]]:
    """`record`, in pieces."""
    if steps <= (stretch := max(1, int(PIECE / ALONE / cost))):
        return record(program, start, p, steps)
    states = np.empty((steps + 1, len(start)))
    for t in range(0, steps, stretch):
        count = min(stretch, steps - t)
        here = p if p.shape[1] == 1 else p[:, t : t + count].copy()
        states[t : t + count + 1], valid = record(program, start, here, count)
        if valid <= count:
            states[t + count + 1 :] = math.nan
            return states, t + valid
        start = states[t + count].copy()
        yield Progress((t + count) / steps)
    return states, steps + 1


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
            states[t + 1, v] = x[v, 0]
            sound &= abs(x[v, 0]) < math.inf
        if not sound:
            states[t + 2 :] = math.nan
            return states, t + 1
    return states, steps + 1


def parting_time(one: Trajectory, other: Trajectory) -> int | None:
    """The first generation at which two runs' first variables differ by a tenth of their range."""
    first, second = one.states[:, 0], other.states[:, 0]
    apart = np.flatnonzero(abs(first - second) > np.ptp(first) / 10)
    return int(apart[0]) if len(apart) else None
