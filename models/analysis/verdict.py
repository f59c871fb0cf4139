"""What does a run come to, in one sentence, and how do we know?"""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.aperiodic import aperiodic
from models.analysis.behaviour import Behaviour, Verdict
from models.analysis.dynamics import Dynamics
from models.analysis.equilibria import KINK, STEPWISE, judge
from models.analysis.failure import failure, noisy, rounded_onto
from models.analysis.growth import Linear, linear_growth, unbounded
from models.analysis.loss import fading_in, lost_in, names_of, species_lost, still_rare
from models.analysis.periodic import Cycle, settled_cycle
from models.analysis.totals import written
from models.analysis.trajectory import recording, remembered, trajectory
from models.core.map import Map, check_map
from models.core.results import Bools, Floats
from models.core.words import figure, listed
from models.core.work import Work, long_call, part, steps

#: Run lengths, tried in turn until the orbit settles on a cycle.
STAGES = (2000, 16_000, 120_000)


@long_call
def verdict(model: Map, start: ArrayLike | None = None) -> Work[Verdict]:
    """Name the long-run behaviour from `start`, with the evidence for it.

    A cycle is confirmed by Newton's method and its multipliers, and chaos by its Lyapunov exponent.
    What 120,000 generations do not show is left undecided.

    A flow's cycles are confirmed by shooting, and may be a "neutral cycle". Its `.period` is a
    time, and its verdict also has `.time`, `.multiplier`, `.troughs` and `.peaks`.

    Parameters
    ----------
    start : one density for each variable. Where attractors coexist, another may end elsewhere.

    Examples
    --------
    >>> verdict(Logistic(r=3.83)).headline
    'Stable 3-cycle'
    """
    check_map(model)
    state = model.state(start)
    dynamics = Dynamics.of(model, None, state)
    linear = yield from part(linear_growth(model, state), 0, 0)
    if linear and (found := _geometric(model, dynamics, linear)):
        return replace(found, model=model)
    found = replace((yield from _followed(model, dynamics, state)), model=model)
    if linear and not found.collapsed:
        found = replace(found, growth_factor=linear.factor, distribution=linear.distribution)
    names = [variable.name for variable in model.variables]
    if not (totals := tuple(written(weights, names) for weights in dynamics.totals)):
        return found
    levels = (
        f"{total} = {figure(x, 4)}"
        for total, x in zip(totals, dynamics.totals @ state, strict=True)
    )
    note = f" {listed(levels)} {'is' if len(totals) == 1 else 'are'} conserved"
    note += "." if found.exponent is None else ", and only pushes that keep it so are counted."
    return replace(found, evidence=found.evidence + note * (not found.collapsed), conserved=totals)


def _followed(model: Map, dynamics: Dynamics, state: Floats) -> Work[Verdict]:
    # One run of a moderately slow map is still quick, so only the slowest get less.
    stages = STAGES if model.slowness < 10 else tuple(length // 10 for length in STAGES)
    for k, length in enumerate(stages):
        done = (k + 1) / 4
        run = yield from part(steps(trajectory, model, state, length), k / 4, done)
        if run.failed:
            return failure(model, run)
        orbit = remembered(model, run)
        absent = ~np.asfortranarray(orbit).any(axis=0) & ~dynamics.signed & ~np.signbit(orbit[-1])
        if (yield from part(_keeps_growing(dynamics, orbit[-1], stages[-1]), done, done)):
            return replace(_growing(model, orbit, run.message), collapsed=tuple(run.collapsed))
        lost = (yield from part(lost_in(dynamics, orbit), done, done)) & ~absent
        if lost.any():
            rest = species_lost(model, dynamics, run, lost, absent, model.shortened(STAGES[1]))
            if found := (yield from part(rest, done, done)):
                return found
        cycle = settled_cycle(dynamics, orbit, None if absent.all() else absent)
        if (cycle or length == stages[-1]) and (noise := noisy(model, dynamics, orbit)):
            return noise
        if cycle:
            break
    if not cycle and (rare := lost | fading_in(dynamics, orbit)).any():
        return still_rare(model, orbit, rare)
    last = _periodic(model, dynamics, orbit, cycle) if cycle else aperiodic(dynamics, orbit, absent)
    return _without(model, dynamics, absent, (yield from part(last, done, 1)))


def _keeps_growing(dynamics: Dynamics, state: Floats, length: int) -> Work[bool]:
    """Whether nothing would stop a run at larger sizes, and nothing does in `length` more steps."""
    program, p, scale = dynamics.program, dynamics.p, dynamics.scale
    if not unbounded(program, state[:, None], p, scale, 128)[0]:
        return False
    later, valid = yield from recording(program, state.copy(), p, length, dynamics.cost)
    if valid <= length:
        return True
    middle, late = (np.abs(third).max(axis=0) for third in np.array_split(later, 3)[1:])
    return bool(np.any((late > middle * (1 + 1e-9)) & (late > scale)))


def _without(model: Map, dynamics: Dynamics, absent: Bools, found: Verdict) -> Verdict:
    if not absent.any() or absent.all():
        return found
    evidence = found.evidence
    if (
        found.period
        and found.exponent is not None
        and judge(dynamics, found.points).stable is False
    ):
        evidence += " It is not stable against the absent: a few would invade."
    headline = f"{found.headline}, with no {names_of(model, absent)} at the start"
    return replace(found, headline=headline, evidence=evidence)


def _geometric(model: Map, dynamics: Dynamics, linear: Linear) -> Verdict | None:
    """The verdict on a linear model that grows, or that dwindles, and cannot collapse first."""
    factor, period, shares = linear.factor, linear.period, linear.distribution
    if abs(factor - 1) < 1e-9 or not linear.safe or (factor < 1 and dynamics.signed.any()):
        return None
    digits = max(7, 2 - int(np.log10(abs(factor - 1))))
    evidence = f"a linear model with a growth factor of {figure(factor, digits)} a generation"
    if period > 1:
        evidence += f", or {figure(factor**period, digits)} every {period} generations"
    evidence += "."
    if shares is not None and np.count_nonzero(shares) > 1 and not dynamics.signed.any():
        parts = (
            f"{v.name} {figure(100 * x)}%" for v, x in zip(model.variables, shares, strict=True)
        )
        evidence += f" Its stable age distribution is {', '.join(parts)}"
        evidence += "." if period == 1 else ", but any other start goes round it and never settles."
    nobody, rate = np.zeros((1, len(model.variables))), float(np.log(factor)) if factor else -np.inf
    found = Verdict(Behaviour.SPECIES_LOST, "Geometric decline", evidence, nobody, 1, rate)
    if factor > 1:
        found = Verdict(Behaviour.BLOW_UP, "Geometric growth", evidence, nobody[:0])
    return replace(found, growth_factor=factor, distribution=shares)


def _growing(model: Map, orbit: Floats, note: str) -> Verdict:
    early, middle, late = (np.abs(part).max(axis=0) for part in np.array_split(orbit, 4)[1:])
    with np.errstate(all="ignore"):
        ratios = np.nan_to_num([middle / early, late / middle])
    v = int(ratios[1].argmax())
    evidence = (
        f"{model.variables[v].noun} reached {figure(late[v])} by generation {len(orbit) - 1:,}"
    )
    if abs(np.log(ratios[0, v]) / np.log(ratios[1, v]) - 1) < 0.02:
        factor = ratios[1, v] ** (4 / len(orbit))
        digits = max(3, 2 - int(np.log10(factor - 1)))
        evidence += f", rising by a factor of {figure(factor, digits)} a generation"
    evidence += f", and would go on rising at any size. {note}"
    return Verdict(Behaviour.BLOW_UP, "Growth without bound", evidence.strip(), orbit[:0].copy())


def _periodic(model: Map, dynamics: Dynamics, orbit: Floats, cycle: Cycle) -> Work[Verdict]:
    points, period, stability = cycle.points, len(cycle.points), cycle.stability
    what = "equilibrium" if period == 1 else f"{period}-cycle"
    kind = Behaviour.EQUILIBRIUM if period == 1 else Behaviour.CYCLE
    size = float(np.abs(stability.multipliers).max(initial=0))
    phases = (np.arange(len(orbit)) - (len(orbit) - 1)) % period
    empty = np.where(points.all(axis=0), 0, 0.01 * points.max(axis=0))  # for an empty age class
    due = points.T.take(phases, axis=1).T  # by columns, which is many times as fast
    arrived = dynamics.near(np.asfortranarray(orbit), due, 0.01, empty * (due == 0))
    transient = int(np.flatnonzero(~arrived).max(initial=-1)) + 1
    place = ", ".join(
        f"{v.name} = {figure(x, 4)}" for v, x in zip(model.variables, points[0], strict=True)
    )
    where = f"at {place}" if period == 1 else f"it repeats every {period} generations"
    if stability.doubt == STEPWISE or (stability.doubt == KINK and transient):
        whole = " of whole numbers" if period > 1 and np.all(points == points.round()) else ""
        evidence = f"{where}, from generation {transient:,}. "
        evidence += f"Its stability is not judged: {stability.doubt}."
        return Verdict(kind, what.capitalize() + whole, evidence, points, period, None, transient)
    if not stability.stable:
        if stability.stable is False and (
            rounded := (yield from rounded_onto(dynamics, orbit[:transient], what))
        ):
            return rounded
        why = (
            stability.doubt or f"any push would grow, by a factor of {figure(size)} each time round"
        )
        stays = f"it stays at {place}" if period == 1 else f"the run sits exactly on a {what}"
        headline = "Undecided" if stability.doubt else f"Unstable {what}"
        return Verdict(Behaviour.UNDECIDED, headline, f"{stays}, but {why}.", points, period)
    with np.errstate(divide="ignore"):
        exponent = float(np.log(size)) / period
    evidence = (
        f"{where}. A push shrinks by a factor of {_below_one(size)} a "
        f"{'generation' if period == 1 else 'cycle'}; within 1 % from generation {transient:,}."
    )
    return Verdict(kind, f"Stable {what}", evidence, points, period, exponent, transient)


def _below_one(size: float) -> str:
    """With enough digits that a stable multiplier never reads as 1."""
    return "0" if size < 1e-9 else f"{size:.{max(3, 2 - int(np.log10(1 - size)))}g}"
