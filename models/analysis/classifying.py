"""A quick verdict on each of many runs at once."""

import functools
import math
from enum import IntEnum

import numpy as np

from models.analysis.aperiodic import fills_a_curve
from models.analysis.dynamics import Dynamics
from models.analysis.growth import unbounded
from models.analysis.invasion import gone_for_good, invasion_rates, rounded_away
from models.analysis.jacobian import REMNANT
from models.analysis.newton import linearise_cycle, multipliers_of, newton
from models.analysis.pacing import TANGENT, batches, cost_of, shared_out, skipping
from models.analysis.sweeping import ALIGN, run_lanes, run_with_exponent
from models.core.compiling import kernel
from models.core.limits import collapsed, escaped
from models.core.map import Map, program_of
from models.core.results import Bools, Floats, Ints
from models.core.stepping import BATCH
from models.core.threads import together
from models.core.work import Progress, Work, part

MAX_PERIOD = 64
#: Generations over which the exponent of an orbit that does not repeat is measured.
MEASURED = 1000
_WATCHED = 2 * MAX_PERIOD


class Regime(IntEnum):
    """What a run that is not a cycle comes to. A cycle is coded by its period.

    Examples
    --------
    >>> Regime(attractor_diagram(Logistic(), "r", [3.9], starts=1).regimes[0, 0]).name
    'CHAOS'
    """

    QUASI_PERIODIC = 0
    CHAOS = -1
    SPECIES_LOST = -2
    ESCAPED = -3
    UNDERFLOWED = -4
    #: Still settling, or a cycle longer than `MAX_PERIOD`.
    UNDECIDED = -5
    #: Only for flows, whose cycles are coded by the maxima in a repeat.
    EQUILIBRIUM = -6
    NEUTRAL_CYCLE = -7
    #: Undecided, because stiffness spent the run's steps.
    STIFF = -8


@functools.singledispatch
def classify(model: Map, x: Floats, p: Floats, transient: int) -> Work[tuple[Ints, Floats]]:
    """Run the lanes `x` on in place, and give each one's regime and largest exponent."""
    count = x.shape[1]
    regimes, exponents = np.empty(count, dtype=np.int64), np.empty(count)

    def judge(batch: slice) -> Work[None]:
        some = x[:, batch].copy()
        work = _classify(model, some, p[:, batch].copy(), transient)
        regimes[batch], exponents[batch] = yield from work
        x[:, batch] = some

    # A batch shares its conserved totals, so the cuts must not follow the number of threads.
    yield from together(judge, [*batches(count, 60 * (cost_of(model) + len(x) ** 2))])
    return regimes, exponents


def _classify(model: Map, x: Floats, p: Floats, transient: int) -> Work[tuple[Ints, Floats]]:
    program, (n, lanes), first = program_of(model), x.shape, x.copy()
    dynamics, steps = Dynamics.of(model, p, first), max(transient, _WATCHED)
    cost = dynamics.cost
    yield from part(skipping(program, x, p, steps - _WATCHED, cost), 0, 0.4)
    repeats, swings = np.empty(lanes, dtype=np.int64), np.empty((3, n, lanes))

    def watch(batch: slice) -> None:
        state = x[:, batch].copy()
        kept = np.empty((_WATCHED, *state.shape))
        run_lanes(program, state, p[:, batch].copy(), kept, 0)
        x[:, batch], repeats[batch] = state, _repeats(kept, dynamics.slack)
        swings[:, :, batch] = _swings(kept)

    yield from part(shared_out(watch, lanes, cost * _WATCHED, BATCH), 0.4, 0.4)
    regimes, exponents = np.full(lanes, Regime.UNDECIDED, dtype=np.int64), np.full(lanes, math.nan)
    yield from _losses(dynamics, first, x, swings, steps, regimes)
    for batch in batches(lanes, 500 * cost):
        ends = x[:, batch]
        gone = escaped(ends) | unbounded(program, ends, p[:, batch], dynamics.scale)
        regimes[batch][gone] = Regime.ESCAPED
        yield Progress(0.5)

    # Where one cohort ousts the others, their age classes only tend to 0.
    faint = (x > 0) & (x < 1e-7 * swings[1]) & ~dynamics.signed[:, None]
    repeats = np.where(regimes == Regime.UNDECIDED, repeats, 0)
    for period in np.unique(repeats[repeats > 0]):
        yield from _confirm(
            dynamics, x, int(period), np.flatnonzero(repeats == period), regimes, exponents
        )
    if len(some := np.flatnonzero(faint.any(axis=0) & (regimes == Regime.UNDECIDED))):
        emptied = np.where(faint, 0.0, x)
        kept = np.empty((2 * n + 1, n, len(some)))
        run_lanes(program, emptied.take(some, axis=1), p.take(some, axis=1), kept, 0)
        repeats = _repeats(kept, dynamics.slack) * (kept.any(axis=0) | ~faint[:, some]).all(axis=0)
        for period in np.unique(repeats[repeats > 0]):
            yield from _confirm(
                dynamics, emptied, int(period), some[repeats == period], regimes, exponents
            )

    rest = np.flatnonzero(regimes == Regime.UNDECIDED)

    def measure(batch: slice) -> None:
        some = rest[batch]
        regimes[some], exponents[some] = _measure(dynamics, x, some, swings[:, :, some])

    yield from part(shared_out(measure, len(rest), TANGENT * cost * MEASURED, BATCH), 0.5, 1)
    if -math.inf in exponents and dynamics.stepwise:
        exponents[:] = math.nan
    return regimes, exponents


def _losses(
    dynamics: Dynamics, first: Floats, x: Floats, swings: Floats, steps: int, regimes: Ints
) -> Work[None]:
    """Mark the lanes that have lost a species, or that rounding has robbed of one."""
    program, p, (early, late, _) = dynamics.program, dynamics.p, swings
    usual = np.maximum(dynamics.scale[:, None], first)
    rare = (late <= early) & (late < 1e-4 * usual) & ~dynamics.signed[:, None]
    # A rare species that is on its way back may let the others in again.
    returning = ((late > 1.5 * early) & (late < 1e-4 * usual) & ~dynamics.signed[:, None]).any(0)
    rare &= ~(returning & (len(x) > 2))
    fallen = collapsed(x)
    regimes[fallen.any(axis=0)] = Regime.SPECIES_LOST
    for v in range(len(x)):
        lanes = np.flatnonzero(rare[v] & (first[v] > 0) & (regimes == Regime.UNDECIDED))
        for batch in batches(len(lanes), TANGENT * (dynamics.cost + len(x)) * (300 + steps / 2)):
            yield Progress(0.4)
            some = lanes[batch]
            seeds = np.zeros((len(x), len(some)), dtype=bool)
            seeds[v] = True
            ends, here, gone = x.take(some, axis=1), p.take(some, axis=1), rare.take(some, axis=1)
            work = invasion_rates(program, ends, here, gone, seeds, 200, REMNANT, dynamics.cost)
            rates = yield from part(work, 0.4, 0.4)
            with np.errstate(all="ignore"):
                # A small but steady density is not lost, even if a still smaller one would be.
                falling = ~(np.log(late[v, some] / early[v, some]) > MAX_PERIOD * rates / 4)
            regimes[some[(rates < 0) & (falling | (late[v, some] < 1e-20 * usual[v, some]))]] = (
                Regime.SPECIES_LOST
            )
            if len(some := some[~(rates < 0) & (late[v, some] == 0)]):
                rounded = rounded_away(program, first[:, some], p[:, some], v, steps)
                regimes[some] = np.where(rounded, Regime.UNDERFLOWED, Regime.SPECIES_LOST)


def _confirm(
    dynamics: Dynamics, states: Floats, period: int, close: Ints, regimes: Ints, exponents: Floats
) -> Work[None]:
    """Record the lanes, of those `close` to repeating, that lead Newton to a stable cycle."""

    def confirm(batch: slice) -> None:
        lanes = close[batch]
        program, x, p = dynamics.program, states.take(lanes, axis=1), dynamics.p.take(lanes, axis=1)
        good = newton(program, x, p, period, 6) & dynamics.near(states.T[lanes], x.T, 0.02)
        orbit = np.empty((period, *x.shape))
        run_lanes(program, x.copy(), p, orbit, 0)
        with np.errstate(all="ignore"):
            least = dynamics.near(orbit.transpose(0, 2, 1), x.T, 1e-7).argmax(axis=0) + 1
            radius = np.abs(multipliers_of(linearise_cycle(program, x, p, period)[1])).max(axis=1)
            good &= radius < 1 - 1e-7
            regimes[lanes[good]], exponents[lanes[good]] = (
                least[good],
                np.log(radius[good]) / period,
            )

    each = 7 * dynamics.newton_cost(period) + 100 * len(states) ** 2
    yield from part(together(confirm, [*batches(len(close), each)]), 0.5, 0.5)


def _measure(dynamics: Dynamics, x: Floats, lanes: Ints, swings: Floats) -> tuple[Ints, Floats]:
    """Run `lanes` of `x` on, and tell by the exponent what those that do not repeat are doing."""
    program, state, p = dynamics.program, x.take(lanes, axis=1), dynamics.p.take(lanes, axis=1)
    tail = np.empty((_WATCHED, *state.shape))
    found = run_with_exponent(program, state, p, dynamics.scale, ALIGN, MEASURED, tail, 0)
    spread, moving = _swings(tail)[2], swings[2] > 1e-12 * (np.abs(state) + dynamics.slack[:, None])
    steady = np.all((spread > 0.8 * swings[2]) | ~moving, axis=0) & moving.any(axis=0)
    # Swings too slow to be seen whole may be dying down, whatever the exponent of so few says.
    swinging = np.any((_turns(tail) > 2) & moving, axis=0)
    neutral: Bools = steady & swinging & (np.abs(found) < 0.004)
    for i in np.flatnonzero(neutral & (moving.sum(axis=0) == 1)):
        neutral[i] = fills_a_curve(tail[:, moving[:, i], i], MAX_PERIOD)
    cases = {
        Regime.ESCAPED: escaped(state),
        Regime.SPECIES_LOST: collapsed(state).any(axis=0),
        Regime.UNDECIDED: (gone_for_good(program, state, p) & (swings[1] > 0)).any(axis=0),
        Regime.CHAOS: (found > 0.008) & swinging,
        Regime.QUASI_PERIODIC: neutral,
    }
    x[:, lanes], ended = state, np.any(list(cases.values())[:3], axis=0)
    return np.select(list(cases.values()), list(cases), Regime.UNDECIDED), np.where(
        ended, math.nan, found
    )


@kernel
def _swings(kept: Floats) -> Floats:
    """For each variable and lane: its peak in the first half, in the second, and its range."""
    length, n, lanes = kept.shape
    found, least = np.full((3, n, lanes), -np.inf), np.full((n, lanes), np.inf)
    for t in range(length):
        for v in range(n):
            now, peak, low = kept[t, v], found[2 * t // length, v], least[v]
            for i in range(lanes):
                peak[i] = now[i] if now[i] > peak[i] else peak[i]
                low[i] = now[i] if now[i] < low[i] else low[i]
    for v in range(n):
        for i in range(lanes):
            found[2, v, i] = max(found[0, v, i], found[1, v, i]) - least[v, i]
    return found


@kernel
def _turns(kept: Floats) -> Ints:
    """For each variable and lane, its count of peaks and troughs."""
    length, n, lanes = kept.shape
    found = np.zeros((n, lanes), np.int64)
    for t in range(2, length):
        for v in range(n):
            a, b, c, count = kept[t - 2, v], kept[t - 1, v], kept[t, v], found[v]
            for i in range(lanes):
                count[i] += (b[i] > a[i]) != (c[i] > b[i])
    return found


@kernel
def _repeats(kept: Floats, slack: Floats) -> Ints:
    """For each lane, the first lag at which its last state all but repeats, or 0."""
    length, n, lanes = kept.shape
    lags = np.zeros(lanes, np.int64)
    for i in range(lanes):
        for lag in range(1, min(MAX_PERIOD + 1, length)):
            near = True
            for v in range(n):
                now = kept[length - 1, v, i]
                near &= abs(kept[length - 1 - lag, v, i] - now) <= 1e-3 * (abs(now) + slack[v])
            if near:
                lags[i] = lag
                break
    return lags
