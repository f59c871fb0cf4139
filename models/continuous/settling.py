"""What does each of many runs of a flow come to?

Runs go on in stages that are counted in steps, so no unit of time is special. A run is only done
when Newton's method has confirmed a stable equilibrium or cycle right beside it, so that a slow
passage is not taken for an arrival.
"""

import math
from dataclasses import dataclass, fields

import numpy as np

from models.analysis.classifying import Regime
from models.analysis.dynamics import Dynamics
from models.analysis.equilibria import MARGIN
from models.analysis.newton import linearise_cycle, multipliers_of, newton
from models.analysis.pacing import batches
from models.continuous import driver, shooting
from models.continuous.field import VectorField
from models.continuous.runs import EXACT, SWEEP, Runs
from models.continuous.shooting import MAX_LAG, TURNS
from models.core.flow import Flow
from models.core.limits import collapsed
from models.core.results import Bools, Floats, Ints
from models.core.threads import together
from models.core.work import Progress, Work, part

_FIRST = 125
#: A falling density below this share of its scale may be on its way out.
_FADING = 1e-5


@dataclass
class Endings:
    """What became of each lane. Lanes are the first dimension of every array."""

    #: A `Regime`, or for a cycle the maxima in a repeat. With `lost`, it is that of the rest.
    kind: Ints
    #: The equilibrium, a point of the cycle, or where the run had got to, and the time there.
    state: Floats
    time: Floats
    status: Ints
    period: Floats
    exponent: Floats
    #: The size of a cycle's largest multiplier, leaving out the 1 along it.
    multiplier: Floats
    #: An equilibrium with an eigenvalue of 0.
    marginal: Bools
    #: Undecided, because it sits on an equilibrium that does not attract.
    perched: Bools
    #: (lanes, variables): the densities that died out, and when each reached 0 if it did.
    lost: Bools
    zeroed: Floats
    #: (lanes, keep, variables): the last maxima and minima, or samples once in a forcing's period.
    extremes: Floats

    @property
    def regimes(self) -> Ints:
        failed = np.isin(self.kind, (Regime.ESCAPED, Regime.UNDERFLOWED))
        return np.where(self.lost.any(axis=1) & ~failed, Regime.SPECIES_LOST, self.kind)


def settle(
    flow: Flow, x: Floats, p: Floats, steps: int, measured: int, keep: int = 2, alone: bool = False
) -> Work[Endings]:
    """Follow each lane for about `steps`, and measure the exponent of the rest over `measured`."""
    field, count = VectorField.of(flow, p), x.shape[1]
    periods = flow.forcing_periods(p) if field.forced else np.full(count, math.nan)

    def ends(batch: slice) -> Work[Endings]:
        some = _Settling(flow, field, x[:, batch], p[:, batch], periods[batch], keep, alone)
        return some.finish(steps, measured)

    cost = 1500 * len(x) ** 2 + 20 * keep * len(x) ** 2
    parts = yield from together(ends, [*batches(count, cost, 512)])
    return Endings(*(np.concatenate([vars(e)[f.name] for e in parts]) for f in fields(Endings)))


def _leading(dynamics: Dynamics, x: Floats, p: Floats, absent: Bools) -> Floats:
    """The largest real part of an eigenvalue, per tick, apart from absent species and totals."""
    jacobian = linearise_cycle(dynamics.program, x, p, 1)[1]
    multipliers = multipliers_of(np.where(absent[:, None] | absent[None], 0, jacobian))
    spurious = absent.sum(axis=0) + len(dynamics.totals)
    order = np.argsort(np.argsort(np.abs(multipliers), axis=1), axis=1)
    return np.asarray(
        np.where(order < spurious[:, None], -np.inf, multipliers.real - 1).max(axis=1)
    )


class _Settling:
    def __init__(
        self, flow: Flow, field: VectorField, x: Floats, p: Floats, periods: Floats, keep: int,
        alone: bool,
    ) -> None:  # fmt: skip
        (n, count), self.field, self.starts, self.periods = x.shape, field, x, periods
        self.dynamics = None if field.forced else Dynamics.of(flow, p, x)
        cap, tolerance = np.where(periods > 0, periods / 32, math.inf), EXACT if alone else SWEEP
        self.runs = Runs(field, x, p, tolerance=tolerance, cap=cap, alone=alone)
        self.lanes, self.keep = np.arange(count), keep
        nothing = np.full(count, math.nan)
        self.found = Endings(
            np.full(count, int(Regime.UNDECIDED)), x.T.copy(), np.zeros(count),
            np.zeros(count, int), nothing, nothing.copy(), nothing.copy(), np.zeros(count, bool),
            np.zeros(count, bool), np.zeros((count, n), bool), np.full((count, n), math.nan),
            np.repeat(x.T[:, None], keep, axis=1),
        )  # fmt: skip
        if field.forced:
            self._drop(~(periods > 0))

    def finish(self, steps: int, measured: int) -> Work[Endings]:
        runs, found, stage, length, horizon = self.runs, self.found, 0, _FIRST, 100.0
        peaks = np.zeros(self.found.state.shape)
        while len(self.lanes) and length <= steps:
            before, last = runs.x.copy(), 2 * length > steps
            horizon *= 8 if steps > 10_000 else 30
            returns = yield from self._stage(runs, self.lanes, length, horizon / self.field.rate)
            self._note(runs, self.lanes)
            found.time[self.lanes], found.status[self.lanes] = runs.time, runs.status
            found.state[self.lanes], found.zeroed[self.lanes] = runs.x.T, runs.zeroed
            found.lost[self.lanes] = collapsed(runs.x).T
            high, earlier = np.abs(runs.reach).max(axis=1), peaks[self.lanes]
            growing = ((high > 1e4 * self.field.scale) & (high > 1.9 * earlier)).any(axis=1)
            escaped = (runs.status >= driver.OVERFLOWED) | (growing & last & (stage > 0))
            found.kind[self.lanes[escaped]], peaks[self.lanes] = Regime.ESCAPED, high
            self._rest(before, last)
            yield Progress(length / steps / 2)
            yield from self._cycles(returns, before, length, last)
            stuck = found.perched[self.lanes] & (last or (stage > 1 and not runs.alone))
            self._drop((found.kind[self.lanes] != Regime.UNDECIDED) | stuck)
            stage, length = stage + 1, 2 * length
        found.kind[self.lanes[runs.stiff]] = Regime.STIFF
        self._drop(runs.stiff | (len(runs.x) + self.field.forced < 3))
        if len(self.lanes) and measured:
            yield from self._measure(measured)
        return found

    def _drop(self, done: Bools) -> None:
        self.runs.keep(~done)
        self.lanes = self.lanes[~done]

    def _stage(self, runs: Runs, lanes: Ints, steps: int, time: Floats | float) -> Work[Floats]:
        """Run on, and give the returns: at each variable's maxima, or once in a period."""
        if not self.field.forced:
            ring = max(TURNS, min(self.keep, 400))
            yield from part(runs.run(runs.time + time, steps, turns=ring), 0, 0)
            return shooting.maxima_of(runs.last_turns(TURNS))
        period, laps = self.periods[lanes], max(MAX_LAG + 1, steps // 16)
        count, end = (
            min(laps, max(MAX_LAG + 1, self.keep)),
            np.ceil(runs.time / period - 1e-9) + laps,
        )
        first = (end - count + 1) * period
        work = runs.run(end * period, 400 * laps, samples=count, first=first, turns=1)
        yield from part(work, 0, 0)
        times = np.outer(period, -np.arange(MAX_LAG + 1))[..., None]
        return np.concatenate([times, runs.samples[:, ::-1][:, : MAX_LAG + 1]], axis=2)[:, None]

    def _note(self, runs: Runs, lanes: Ints) -> None:
        if self.field.forced:
            back = np.arange(self.keep) % runs.samples.shape[1]
            self.found.extremes[lanes] = runs.samples[:, -1 - back]
        else:
            self.found.extremes[lanes] = runs.extremes(self.keep)

    def _absent(self, x: Floats, lanes: Ints) -> Bools:
        """The densities that never were there, or have collapsed. Neither can come back."""
        return ((x == 0) & (self.starts[:, lanes] == 0) & ~self.field.signed[:, None]) | collapsed(
            x
        )

    def _rest(self, before: Floats, last: bool) -> None:
        """Confirm equilibria: with the fading densities at 0, and failing that with all."""
        if self.dynamics is None:
            return
        runs, found, scale, dynamics = (
            self.runs,
            self.found,
            self.field.scale[:, None],
            self.dynamics,
        )
        density = ~self.field.signed[:, None]
        rates = self.field.linearised(runs.x, runs.p[:-1])[0]
        fading = density & (runs.x < _FADING * scale) & (rates < 0) & (runs.x > 0)
        for faded in (True, False):
            open_ = found.kind[self.lanes] == Regime.UNDECIDED
            some = np.flatnonzero(open_ & (faded | fading.any(axis=0)))
            if not len(some):
                return
            lanes, x = self.lanes[some], runs.x[:, some]
            root = np.where(fading[:, some] & faded, 0.0, x).copy()
            p, absent = dynamics.p[:, lanes].copy(), self._absent(x, lanes)
            reached = newton(dynamics.program, root, p, 1, 12) & dynamics.are_roots(root, p)
            largest = _leading(dynamics, root, p, absent)
            if (faint := reached & (np.abs(largest) < 1e-5)).any():
                # Newton's method stops a hair to one side of a double root.
                below, above = (
                    _leading(dynamics, root * k, p, absent) for k in (1 - 1e-6, 1 + 1e-6)
                )
                largest[faint & (below * above < 0)] = 0.0
            sizes = self.field.sizes(root)
            with np.errstate(all="ignore"):
                now, then, first = (
                    (np.abs(state - root) / sizes).max(axis=0)
                    for state in (x, before[:, some], self.starts[:, lanes])
                )
                # A weakly damped spiral is still some way out when a sweep's steps are spent.
                swing = (np.abs(runs.reach[some] - root.T[:, None]) / sizes.T[:, None]).max((1, 2))
                late = np.abs(found.extremes[lanes, :2] - root.T[:, None]) / sizes.T[:, None]
                shrinking = last & (swing < 0.2) & (late.max(axis=(1, 2)) < 0.7 * swing)
            stable = (largest < -MARGIN) & ((now < 1e-4) | (shrinking & (not runs.alone)))
            marginal = (
                (np.abs(largest) <= MARGIN) & (now < 1e-6) & (now <= then) & (10 * now < first)
            )
            rounded = ((x == 0) & density & ~absent).any(axis=0) & (largest > MARGIN) & (now < 1e-6)
            found.kind[lanes[reached & rounded]] = Regime.UNDERFLOWED
            done = reached & (stable | marginal)
            found.perched[lanes] = reached & ~done & (np.maximum(now, then) < 1e4 * runs.tolerance)
            lanes, root = lanes[done], root[:, done]
            found.kind[lanes], found.state[lanes] = Regime.EQUILIBRIUM, root.T
            found.marginal[lanes], found.extremes[lanes] = marginal[done], root.T[:, None]
            found.exponent[lanes] = np.where(marginal, 0, largest / dynamics.tick)[done]
            found.lost[lanes] |= ((root == 0) & density & ~absent[:, done]).T

    def _cycles(self, returns: Floats, before: Floats, steps: int, last: bool) -> Work[None]:
        """Shoot from the shortest rough repeat, and if that is unstable from the best one."""
        runs, found, field = self.runs, self.found, self.field
        if not (found.kind[self.lanes] == Regime.UNDECIDED).any():
            return
        density = ~field.signed[:, None]
        fading = density & (runs.reach[:, 1] < _FADING * field.scale).T & (runs.x <= before)
        swing = np.where(fading.T, 0, shooting.swings_of(runs)).max(axis=1)
        swing = np.ones(len(swing)) if field.forced else np.minimum(swing, 1)
        gaps = shooting.mismatches(runs, returns, fading) / (swing[:, None, None] + 1e-300)
        best, tried = gaps.min(axis=(1, 2), keepdims=True), np.zeros(len(swing))
        for limit in (np.full(best.shape, 0.01), np.minimum(0.01, 3 * best + 1e3 * runs.tolerance)):
            point, period, lag = shooting.shortest_repeat(returns, gaps < limit)
            wanted = (found.kind[self.lanes] == Regime.UNDECIDED) & (lag > 0) & (swing > 1e-5)
            some, tried = np.flatnonzero(wanted & (period > 1.2 * tried)), np.nan_to_num(period)
            if not len(some):
                continue
            x = np.where(fading[:, some], 0 * runs.x[:, some], point[some, 1:].T)
            absent = self._absent(runs.x[:, some], self.lanes[some])
            totals = self.dynamics.totals if self.dynamics else np.empty((0, len(x)))
            leeway = swing[some] * (0.3 if last and not runs.alone else 0.03)
            shot = yield from shooting.shoot(
                runs, some, x, period[some], leeway, absent, totals, 4 * steps + 20_000
            )
            size, margin = np.abs(shot.multipliers[:, 0]), 3e4 * runs.tolerance
            rounded = ((runs.x[:, some] == 0) & density & ~absent).any(axis=0) & (size > 1 + margin)
            found.kind[self.lanes[some[shot.closed & rounded]]] = Regime.UNDERFLOWED
            # The multipliers of a stiff lap are good only to some hundredths.
            if (good := shot.closed & (size < np.where(runs.stiff[some], 0.9, 1 + margin))).any():
                some, lanes = some[good], self.lanes[some[good]]
                found.lost[lanes] |= (fading[:, some] & ~absent[:, good]).T
                yield from self._lap(some, shot.x[:, good], shot.period[good], size[good], margin)

    def _lap(
        self, some: Ints, x: Floats, period: Floats, size: Floats, margin: float
    ) -> Work[None]:
        """Go round the cycles for their extremes, and in case shooting went round several times."""
        found, lanes, forced = self.found, self.lanes[some], self.field.forced
        lap = shooting.restarted(self.runs, some, x, 0 * period)
        returns = yield from self._stage(lap, lanes, 0 if forced else 10**6, 2.02 * period)
        swing = shooting.swings_of(lap).max(axis=1)
        unit = 1 if forced else np.minimum(swing, 1)[:, None, None]
        gaps = shooting.mismatches(lap, returns, (x == 0) & ~self.field.signed[:, None])
        close = 1e-3 * unit if lap.stiff.any() else (1e-5 + 3e4 * lap.tolerance) * unit
        _, shortest, lag = shooting.shortest_repeat(returns, gaps < close)
        times = np.where(lag > 0, np.maximum(1, np.round(period / (shortest + 1e-300))), 1)
        self._note(lap, lanes)
        kind = np.where(size > 1 - margin, Regime.NEUTRAL_CYCLE, np.maximum(lag, 1))
        found.kind[lanes] = np.where(swing < 1e-9, Regime.EQUILIBRIUM, kind)
        found.state[lanes], found.period[lanes] = x.T, period / times
        found.multiplier[lanes] = np.where(lap.stiff, math.nan, size ** (1 / times))
        with np.errstate(divide="ignore"):
            found.exponent[lanes] = np.log(size) / period if forced else 0.0

    def _measure(self, steps: int) -> Work[None]:
        """Chaos is a push that keeps growing. It is relative, so that troughs do not count."""
        field, lanes, x, pieces = self.field, self.lanes, self.runs.x, max(4, steps // 1000)
        shares = np.sqrt(np.arange(2, len(x) + 2))[:, None] * ~self._absent(x, lanes)
        runs = shooting.restarted(
            self.runs, np.arange(len(lanes)), x, self.runs.time, (shares * field.sizes(x))[None]
        )
        runs.tolerance, runs.alone, runs.floors[len(x) :] = SWEEP, False, math.inf
        growth, times = np.empty((pieces + 1, len(lanes))), []
        for k in range(pieces + 1):
            yield from part(runs.run(runs.time + 1e9 / field.rate, steps // pieces), 0.5, 0.5)
            with np.errstate(all="ignore"):
                size = np.linalg.norm(runs.pushes[0] / field.sizes(runs.x), axis=0)
                growth[k], runs.rows[len(x) :] = np.log(size), runs.pushes[0] / size
            times.append(runs.time.copy())
        with np.errstate(all="ignore"):
            self.found.exponent[lanes] = growth[1:].sum(axis=0) / (times[-1] - times[0])
        early, late = (half.sum(axis=0) for half in np.array_split(growth[1:], 2))
        chaos = (early + late > 8) & (np.minimum(early, late) > 2 + 0.1 * np.maximum(early, late))
        self.found.kind[lanes[chaos & (runs.status == driver.SPENT)]] = Regime.CHAOS
        gone = (runs.x == 0) & ~field.signed[:, None] & ~self._absent(runs.x, lanes)
        self.found.lost[lanes[chaos]] |= gone.T[chaos]
