"""What a run of a flow comes to, in one sentence."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.behaviour import Behaviour, Verdict
from models.analysis.classifying import Regime
from models.analysis.dynamics import Dynamics
from models.analysis.totals import written
from models.analysis.verdict import verdict
from models.continuous.driver import BLOWN_UP, OVERFLOWED, UNDEFINED
from models.continuous.field import VectorField
from models.continuous.runs import Runs
from models.continuous.settling import Endings, settle
from models.continuous.spectrum import averaged
from models.continuous.trajectory import collapse_note, failure_note, step_cap, underflow_note
from models.core.flow import Flow
from models.core.limits import collapsed
from models.core.results import Bools, Floats
from models.core.words import figure, listed
from models.core.work import Work, part, variant

#: The steps of the last stage, and those over which an exponent is measured, tried in turn.
EFFORTS = ((16_000, 80_000), (128_000, 0))
#: A trough this far below the peak is less than one individual of any real population.
_ATTO = 1e-12
_POINTS = 600


@dataclass(frozen=True, eq=False, kw_only=True)
class FlowVerdict(Verdict):
    """The long run of a flow. `period` is a time, and `exponent` is per unit of time.

    `points` are the equilibrium, or states along the attractor. Those of a forced cycle are one
    for each period of the forcing.

    Examples
    --------
    >>> round(verdict(LogisticGrowth(H=30), 100).time, 4)
    10.2883
    """

    #: When a density was driven to 0, or a variable became infinite.
    time: float | None = None
    #: The size of a cycle's largest Floquet multiplier, leaving out the 1 along it.
    multiplier: float | None = None
    #: Each variable's least and greatest value on a cycle.
    troughs: Floats | None = None
    peaks: Floats | None = None


@variant(verdict, Flow)
def flow_verdict(model: Flow, start: ArrayLike | None = None) -> Work[Verdict]:
    state, field = model.state(start), VectorField.of(model)
    if model.forced and not model.forcing_period() > 0:
        why = "the rates change with time and never repeat, so there is no long run to name."
        return FlowVerdict(Behaviour.UNDECIDED, "Undecided", why, state[None][:0], model=model)
    for k, effort in enumerate(EFFORTS):
        steps, measured = (
            max(2000, int(count / field.cost**0.5)) * bool(count) for count in effort
        )
        work = settle(model, state[:, None], model.lanes(), steps, measured, 128, alone=True)
        end = yield from part(work, 0.4 * k, 0.4 * k + 0.4)
        if end.kind[0] not in (Regime.UNDECIDED, Regime.STIFF) or end.perched[0]:
            break
    found = yield from part(_described(model, field, end), 0.8, 1)
    found = _with_losses(model, field, state, end, found)
    names = [v.name for v in model.variables]
    weights = np.empty((0, 0)) if model.forced else Dynamics.of(model, None, state).totals
    if totals := tuple(written(each, names) for each in weights):
        levels = (
            f"{total} = {figure(w @ state, 4)}" for total, w in zip(totals, weights, strict=True)
        )
        note = f" {listed(levels)} {'is' if len(totals) == 1 else 'are'} conserved."
        found = replace(found, evidence=found.evidence + note * (not found.collapsed))
    return replace(found, conserved=totals, model=model)


def _place(flow: Flow, state: Floats) -> str:
    pairs = zip(flow.variables, state, strict=True)
    return ", ".join(f"{v.name} = {figure(x, 4)}" for v, x in pairs)


def path_from(flow: Flow, field: VectorField, state: Floats, duration: float) -> Work[Runs]:
    runs = Runs(field, state[:, None], flow.lanes(), cap=step_cap(flow, duration), alone=True)
    yield from runs.run(duration, 1e6, samples=_POINTS, turns=128)
    return runs


def _described(flow: Flow, field: VectorField, end: Endings) -> Work[FlowVerdict]:
    kind, state, time, status = end.kind[0], end.state[0], float(end.time[0]), int(end.status[0])
    exponent, none = float(end.exponent[0]), state[None][:0]
    if kind == Regime.ESCAPED:
        if status == UNDEFINED:
            why = failure_note(flow, status, state, time)
            return FlowVerdict(Behaviour.UNDECIDED, "Undefined", why, none, time=time)
        if status == BLOWN_UP:
            why = failure_note(flow, status, state, time)
            return FlowVerdict(Behaviour.BLOW_UP, "Blow-up in finite time", why, none, time=time)
        why = f"it had reached {_place(flow, state)} by t = {figure(time)}, and was still growing."
        why = failure_note(flow, status, state, time) if status == OVERFLOWED else why
        return FlowVerdict(Behaviour.BLOW_UP, "Growth without bound", why, none)
    if kind == Regime.UNDERFLOWED:
        v = int(np.nan_to_num(end.zeroed[0], nan=math.inf).argmin())
        why = underflow_note(flow, v, end.zeroed[0, v])
        return FlowVerdict(Behaviour.UNDERFLOWED, "Too rare to compute", why, none)
    if kind == Regime.EQUILIBRIUM:
        headline, why = "Stable equilibrium", f"at {_place(flow, state)}."
        if end.marginal[0]:
            headline = "Equilibrium"
            why += " An eigenvalue is 0 there, so a push need not die away."
        elif exponent > -1e50 * field.rate:
            why += f" A push halves in a time of {figure(math.log(2) / -exponent)}."
        return FlowVerdict(Behaviour.EQUILIBRIUM, headline, why, state[None] + 0.0, None, exponent)
    if end.period[0] > 0:
        return (yield from _cycle(flow, field, end))
    if end.perched[0]:
        why = f"it stays at {_place(flow, state)}, but a push would not die away."
        return FlowVerdict(
            Behaviour.UNDECIDED, "On an equilibrium that does not attract", why, none
        )
    if kind == Regime.STIFF:
        why = f"the equations are stiff, and the run had not settled by t = {figure(time)}."
        return FlowVerdict(Behaviour.UNDECIDED, "Undecided", why, none)
    points = (yield from path_from(flow, field, state, time / 20)).samples[0]
    if kind == Regime.CHAOS:
        why = f"nearby runs part, by a factor of 2 in a time of {figure(math.log(2) / exponent)}. "
        why += f"The largest Lyapunov exponent is {figure(exponent, 2)}."
        return FlowVerdict(Behaviour.CHAOS, "Chaos", why, points, None, exponent)
    if len(state) + field.forced > 2 and (yield from _on_a_torus(flow, field, end)):
        why = "it never repeats, yet nearby runs neither part nor meet."
        return FlowVerdict(Behaviour.QUASI_PERIODIC, "Quasi-periodic", why, points, None, 0.0)
    why = f"by t = {figure(time)} it had come to no equilibrium or cycle that could be confirmed."
    return FlowVerdict(Behaviour.UNDECIDED, "Undecided", why, points)


def _on_a_torus(flow: Flow, field: VectorField, end: Endings) -> Work[bool]:
    """Two exponents are 0, counting a forcing's phase, and the maxima vary without drifting."""
    duration, values = float(end.time[0]) / 4, end.extremes[0, :: 2 - field.forced]
    late, early = (np.ptp(half, axis=0) for half in np.array_split(values, 2))
    v = int((late / field.scale).argmax())
    steps = np.diff(values[:, v])
    if late[v] < 1e-3 * field.scale[v] or abs(early[v] / late[v] - 1) > 0.1 or min(
        (steps > 0).sum(), (steps < 0).sum()
    ) < 3:  # fmt: skip
        return False
    exponents = yield from averaged(flow, field, end.state[0], 0.0, duration)
    return bool(np.all(np.abs(exponents[: 2 - field.forced]) * duration < 4))


def _cycle(flow: Flow, field: VectorField, end: Endings) -> Work[FlowVerdict]:
    period, size, state = float(end.period[0]), float(end.multiplier[0]), end.state[0]
    lap = yield from path_from(flow, field, state, period)
    turns = np.diagonal(lap.last_turns(lap.turns.shape[2])[0, :, :, 2:], axis1=0, axis2=2)
    values, points = np.vstack([turns, lap.reach[0]]), lap.samples[0]
    troughs, peaks = np.nanmin(values, axis=0) + 0.0, np.nanmax(values, axis=0) + 0.0
    why = f"it repeats after a time of {figure(period, 5)}"
    if field.forced:
        laps = round(period / flow.forcing_period())
        points = end.extremes[0, :laps][::-1].copy()
        why += f", which is {laps} period{'s' * (laps > 1)} of the forcing"
    elif end.kind[0] > 1:
        why += f", with {end.kind[0]} peaks"
    if end.kind[0] == Regime.NEUTRAL_CYCLE:
        behaviour, headline = Behaviour.NEUTRAL_CYCLE, "Neutral cycle"
        why += ". A push neither grows nor dies away, so each start has a cycle of its own."
    elif math.isnan(size):
        behaviour, headline = Behaviour.CYCLE, "Stable cycle"
        why += ". A push shrinks each time round, but the equations are too stiff to say how much."
    else:
        behaviour, headline = Behaviour.CYCLE, "Stable cycle"
        digits = max(3, 2 - int(math.log10(1 - size)))
        factor = f"a factor of {size:.{digits}g}" if size > 1e-5 else "a factor below 1e-5"
        why += f". A push shrinks by {factor} each time round."
    for v in np.flatnonzero(~field.signed & (troughs > 0) & (troughs < _ATTO * peaks))[:1]:
        why += (
            f" At the trough, {flow.variables[v].name} is {figure(troughs[v], 5)}: no real "
            "population would survive that."
        )
    return FlowVerdict(
        behaviour, headline, why, points, period, float(end.exponent[0]),  # type: ignore[arg-type]
        multiplier=None if math.isnan(size) else size, troughs=troughs, peaks=peaks,
    )  # fmt: skip


def _invasion(flow: Flow, field: VectorField, found: FlowVerdict, absent: Bools) -> str:
    if field.forced or not len(found.points):
        return ""
    slopes = field.linearised(found.points.T, flow.lanes())[1].mean(axis=0)[absent][:, absent]
    invades = np.linalg.eigvals(np.nan_to_num(slopes)).real.max() > 1e-7 * field.rate
    return " It is not stable against the absent: a few would invade." * bool(invades)


def _with_losses(
    flow: Flow, field: VectorField, start: Floats, end: Endings, found: FlowVerdict
) -> FlowVerdict:
    state, lost, zeroed = end.state[0], end.lost[0], end.zeroed[0]
    fallen = sorted(np.flatnonzero(collapsed(state)).tolist(), key=lambda v: zeroed[v])
    found = replace(found, collapsed=tuple(flow.variables[v].name for v in fallen))
    absent = (start == 0) & (state == 0) & ~field.signed & ~lost
    if end.regimes[0] != Regime.SPECIES_LOST:
        if absent.any() and not absent.all() and found.behaviour != Behaviour.UNDECIDED:
            names = listed(flow.variables[v].noun for v in np.flatnonzero(absent))
            headline = f"{found.headline}, with no {names} at the start"
            return replace(
                found,
                headline=headline,
                evidence=found.evidence + _invasion(flow, field, found, absent),
            )
        return found
    names = listed(flow.variables[v].noun for v in np.flatnonzero(lost))
    notes = [collapse_note(flow, v, zeroed[v]) for v in fallen]
    if fading := [flow.variables[v].name for v in np.flatnonzero(lost) if v not in fallen]:
        notes.append(f"{listed(fading)} dwindle{'s' * (len(fading) == 1)} toward 0 for good.")
    if not (lost | absent).all():
        joint = " " if found.evidence.startswith("at ") else ": "
        notes.append(f"What is left: {found.headline.lower()}{joint}{found.evidence}")
    return replace(
        found, behaviour=Behaviour.SPECIES_LOST, headline=f"Species lost: {names}",
        evidence=" ".join(notes), time=float(zeroed[fallen[0]]) if fallen else None,
    )  # fmt: skip
