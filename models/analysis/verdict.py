"""What does a run come to, in one sentence, and how do we know?"""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.invasion import invasion_rates
from models.analysis.jacobian import jacobians
from models.analysis.lyapunov import stretching
from models.analysis.periodic import MAX_PERIOD, Cycle, near, settled_cycle
from models.analysis.trajectory import Trajectory, record, trajectory
from models.core.map import Map
from models.core.results import Bools, Floats, Ints, Outcome, Result

#: Run lengths, tried in turn until the orbit settles on a cycle.
STAGES = (2000, 16_000, 120_000)
#: The generations at the end of a run over which exponents are measured.
WINDOW = 24_000
#: An exponent above the first is chaos. One within the second of 0 is taken for 0.
CHAOTIC, NEUTRAL = 1.5e-3, 4e-4


class Behaviour(StrEnum):
    """What a run comes to."""

    EQUILIBRIUM = "equilibrium"
    CYCLE = "cycle"
    QUASI_PERIODIC = "quasi-periodic"
    CHAOS = "chaos"
    SPECIES_LOST = "species lost"
    BLOW_UP = "blow-up"
    UNDERFLOWED = "underflowed"
    UNDECIDED = "undecided"


@dataclass(frozen=True, eq=False)
class Verdict(Result):
    """The long-run behaviour from one start."""

    behaviour: Behaviour
    headline: str
    evidence: str
    #: The cycle's points, or the end of an orbit that does not repeat.
    points: Floats
    period: int | None = None
    #: The largest Lyapunov exponent.
    exponent: float | None = None
    #: Generations before the run looked like its end.
    transient: int | None = None

    def __str__(self) -> str:
        return f"{self.headline}: {self.evidence}"


def verdict(model: Map, start: ArrayLike | None = None) -> Verdict:
    """Name the long-run behaviour. What 120,000 generations do not show is left undecided."""
    # One run of a moderately slow map is still quick, so only the slowest get less.
    for steps in STAGES if model.thrift < 10 else (steps // 10 for steps in STAGES):
        run = trajectory(model, start, steps)
        if run.outcome != Outcome.COMPLETED:
            return _failure(run)
        program, p, orbit = model.program(), model.lanes(), run.states
        absent = np.all(orbit[:8] == 0, axis=0) & (orbit[-1] == 0)
        if (lost := _lost(program, orbit, p) & ~absent).any():
            return _species_lost(model, orbit, lost, absent)
        if cycle := settled_cycle(program, orbit, p, absent):
            return _without(model, absent, _periodic(model, orbit, cycle))
    return _without(model, absent, _aperiodic(program, orbit, p, absent))


def _names(model: Map, chosen: Bools) -> str:
    return " and ".join(
        v.label if v.title == v.label else v.label.lower()
        for v, yes in zip(model.variables, chosen, strict=True)
        if yes
    )


def _without(model: Map, absent: Bools, found: Verdict) -> Verdict:
    if not absent.any():
        return found
    return replace(
        found, headline=f"{found.headline}, with no {_names(model, absent)} at the start"
    )


def _failure(run: Trajectory) -> Verdict:
    first = run.states[: run.valid, 0]
    peaks = first[1:-1][(first[1:-1] > first[:-2]) & (first[1:-1] >= first[2:])]
    growing = len(peaks) > 1 and np.all(np.diff(peaks[-4:]) > 0)
    # Swings without bound reach a trough that underflows long before a peak that overflows.
    unbounded = np.isnan(run.states[-1]).any() or (growing and peaks[-1] > 100 * peaks[0])
    evidence, nothing = run.message[0].lower() + run.message[1:], run.states[:0].copy()
    if unbounded:
        if growing:
            evidence = f"each swing overshoots the last. {run.message}"
        return Verdict(Behaviour.BLOW_UP, "Blow-up", evidence, nothing)
    return Verdict(Behaviour.UNDERFLOWED, "Too rare to compute", evidence, nothing)


def _lost(program: Floats, orbit: Floats, p: Floats) -> Bools:
    """The species that are gone, or nearly gone and unable to come back."""
    fading = orbit[-len(orbit) // 8 :].max(axis=0) <= 1e-12 * orbit.max(axis=0)
    gone = orbit[-1] == 0
    if not (fading := fading & ~gone).any():
        return np.asarray(gone)
    rate = invasion_rates(program, orbit[-1, :, None].copy(), p, fading[:, None].copy(), 2000)[0]
    return np.asarray(gone | fading if rate < 0 else gone)


def _species_lost(model: Map, orbit: Floats, lost: Bools, absent: Bools) -> Verdict:
    visible = np.any(orbit[:, lost] > 1e-6 * orbit[:, lost].max(axis=0), axis=1)
    when = int(np.flatnonzero(visible)[-1]) + 1
    evidence = f"below a millionth of the peak from generation {when}, and unable to recover."
    rest = np.where(lost, 0.0, orbit[-1])
    points = rest[None]
    period: int | None = 1
    if rest.any():
        program, p = model.program(), model.lanes()
        alone, valid = record(program, rest, p, model.afford(STAGES[1]))
        cycle = settled_cycle(program, alone[:valid], p, lost | absent)
        points, period = (
            (cycle.points, len(cycle.points)) if cycle else (alone[:valid][-2000:], None)
        )
        fate = {None: "keep changing", 1: "hold steady"}.get(period, f"follow a {period}-cycle")
        evidence += f" The {_names(model, rest > 0)} {fate}."
    headline = f"{_names(model, lost)} lost"
    if model.variables[0].title != model.variables[0].label:
        headline = headline.capitalize()
    return Verdict(Behaviour.SPECIES_LOST, headline, evidence, points, period, transient=when)


def _periodic(model: Map, orbit: Floats, cycle: Cycle) -> Verdict:
    period, stability = len(cycle.points), cycle.stability
    what = "equilibrium" if period == 1 else f"{period}-cycle"
    size = float(np.abs(stability.multipliers).max(initial=0))
    if not stability.stable:
        why = stability.doubt or f"any push would grow, by a factor of {size:.3g} each time round"
        evidence = f"the run sits exactly on {'an' if period == 1 else 'a'} {what}, but {why}."
        return Verdict(Behaviour.UNDECIDED, "Undecided", evidence, cycle.points, period)
    phases = (np.arange(len(orbit)) - (len(orbit) - 1)) % period
    away = np.flatnonzero(~near(orbit, cycle.points[phases], 0.01))
    transient = int(away[-1]) + 1 if len(away) else 0
    with np.errstate(divide="ignore"):
        exponent = float(np.log(size)) / period
    shrink = _below_one(size)
    if period == 1:
        place = ", ".join(
            f"{v.name} = {x:.4g}" for v, x in zip(model.variables, cycle.points[0], strict=True)
        )
        evidence = f"at {place}. A push shrinks by a factor of {shrink} a generation"
    else:
        evidence = (
            f"it repeats every {period} generations. A push shrinks by a factor of {shrink} a cycle"
        )
    evidence += f"; within 1 % from generation {transient:,}."
    kind = Behaviour.EQUILIBRIUM if period == 1 else Behaviour.CYCLE
    return Verdict(kind, f"Stable {what}", evidence, cycle.points, period, exponent, transient)


def _below_one(size: float) -> str:
    """With enough digits that a stable multiplier never reads as 1."""
    return "0" if size < 1e-9 else f"{size:.{max(3, 2 - int(np.log10(1 - size)))}g}"


def _aperiodic(program: Floats, orbit: Floats, p: Floats, absent: Bools) -> Verdict:
    window = min(WINDOW, len(orbit) // 3)
    tail, before = orbit[-window:, ~absent], orbit[-2 * window : -window, ~absent]
    along = jacobians(program, orbit[-window:], p)[:, ~absent][:, :, ~absent]
    growth = stretching(np.ascontiguousarray(along))[100:, 0]
    exponent, halves = float(growth.mean()), [half.mean() for half in np.array_split(growth, 2)]
    spread, earlier = np.ptp(tail.T, axis=1), np.ptp(before.T, axis=1)
    steady = np.all(np.abs(spread - earlier) < 1e-3 * spread)
    swinging = np.any(np.diff(tail[-2000:], axis=0) > 0) and np.any(
        np.diff(tail[-2000:], axis=0) < 0
    )
    points, length = orbit[-2000:].copy(), f"{len(orbit) - 1:,} generations"
    if min(halves) > CHAOTIC:
        kind, headline = Behaviour.CHAOS, "Chaos"
        evidence = (
            f"no repeat in {length}, and the Lyapunov exponent is {exponent:.2g}, so a small "
            f"error doubles every {np.log(2) / exponent:.2g} generations"
        )
    elif abs(exponent) < NEUTRAL and steady and swinging and tail.shape[1] > 1:
        kind, headline = Behaviour.QUASI_PERIODIC, "Quasi-periodic"
        evidence = "steady swings that never quite repeat, and the Lyapunov exponent is 0"
    else:
        evidence = (
            f"after {length} there is no cycle of up to {MAX_PERIOD} generations, and the "
            f"exponent of {exponent:.1g} settles nothing. This happens close to a bifurcation."
        )
        return Verdict(Behaviour.UNDECIDED, "Undecided", evidence, points, exponent=exponent)
    transient = _arrival(orbit[:, ~absent])
    evidence += f"; on the attractor from about generation {transient:,}."
    return Verdict(kind, headline, evidence, points, None, exponent, transient)


def _arrival(orbit: Floats) -> int:
    """The first of 50 generations in a row in places that the orbit still visits late on."""
    late = np.ascontiguousarray(orbit[-min(WINDOW, len(orbit) // 3) :].T)
    low, width = late.min(axis=1), np.ptp(late, axis=1) + 1e-300
    side = 64 if orbit.shape[1] <= 2 else 16

    def cells(states: Floats) -> Ints:
        index = np.clip(np.floor((states - low) / width * (side - 3) + 1.5), 0, side - 1)
        return (index @ side ** np.arange(orbit.shape[1], dtype=float)).astype(int)

    visited = np.zeros(side ** orbit.shape[1], dtype=bool)
    visited[cells(late.T)] = True
    for length in (2000, len(orbit)):
        misses = np.concatenate([[0], np.cumsum(~visited[cells(orbit[:length])])])
        if len(clean := np.flatnonzero(misses[50:] == misses[:-50])):
            break
    return int(clean[0])
