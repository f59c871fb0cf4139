"""Finds a map's attractors, and tells which of them each of many starts ends on.

An orbit's recurrences only suggest an attractor. Each is confirmed before use: a cycle by Newton
and its multipliers, anything else by its exponent and by nearby orbits staying on it. It then gets
a trap, a neighbourhood in relative terms, and an orbit that enters a trap need go no further.
Traps do not depend on a window or a grid, so attractors may share cells or lie outside the picture.
"""

import copy

import numpy as np

from models.analysis.behaviour import Behaviour, Verdict
from models.analysis.dynamics import Dynamics
from models.analysis.growth import unbounded
from models.analysis.invasion import finding_underflows
from models.analysis.pacing import TANGENT, batches, shared_out, skipping
from models.analysis.trajectory import recording
from models.analysis.traps import Trap
from models.analysis.verdict import verdict
from models.core.limits import COLLAPSED, escaped
from models.core.map import Map
from models.core.results import Floats, Ints
from models.core.threads import free_threads, together
from models.core.work import Progress, Work, part, steps

#: Labels of starts that reach no attractor.
UNDECIDED, ESCAPED, UNDERFLOWED = -1, -2, -3
#: Generations after which a start is left undecided.
LIMIT = 30_720
MAX_ATTRACTORS = 24
_SEARCH_AT = (1920, 7680, LIMIT)
_CLOUD, _LANES = 40_000, 16_384


class _Runs:
    """Starts (variables, lanes) on their way. `labels` has them all, and the rest the uncaught."""

    def __init__(self, starts: Floats) -> None:
        count = starts.shape[1]
        self.starts, self.labels, self.time = starts, np.full(count, UNDECIDED), 0
        self.lanes, self.x, self.last = np.arange(count), starts.copy(), self.labels.copy()
        self.streak, self.checked = np.zeros(count, int), np.zeros(count, bool)

    def note(self, now: Ints, needed: Ints) -> None:
        """End the runs whose label `now` has come as often in a row as it is `needed`."""
        streak = np.where(now == self.last, self.streak + 1, 1)
        done = streak >= needed[now]
        self.labels[self.lanes[done]] = now[done]
        self.lanes, self.last, self.streak, self.checked = (
            a[~done] for a in (self.lanes, now, streak, self.checked)
        )
        self.x = self.x.compress(~done, axis=1)


class Finder:
    """Remembers the attractors that it has met, so that later starts are quick."""

    def __init__(self, model: Map) -> None:
        self.model, self.traps = model, list[Trap]()
        self.dynamics = Dynamics.of(model)
        self._program, self._p = self.dynamics.program, self.dynamics.p

    def fates(self, starts: Floats) -> Work[Ints]:
        """For each of `starts` (variables, lanes), its index in `traps` or a negative label."""
        waiting = [starts[:, k : k + _LANES] for k in range(0, starts.shape[1], _LANES)]
        found: list[Ints] = []

        def attempt(batch: Floats) -> Work[tuple[Ints, list[Trap]]]:
            twin = copy.copy(self)
            twin.traps = self.traps.copy()
            return (yield from twin._follow(_Runs(batch))), twin.traps

        while (first := len(found)) < len(waiting):
            # Batches run side by side on the guess that none finds a new attractor. Those after
            # one that does are run again, so that each knows what it would on one thread.
            ahead = waiting[first : first + (1 if free_threads() == 1 else 8 * free_threads())]
            shares = first / len(waiting), (first + len(ahead)) / len(waiting)
            for labels, traps in (yield from part(together(attempt, ahead), *shares)):
                found.append(labels)
                if len(traps) > len(self.traps):
                    self.traps = traps
                    break
        return np.concatenate(found)

    def _follow(self, runs: _Runs) -> Work[Ints]:
        while len(runs.lanes) and runs.time <= LIMIT + 1920:
            x, lanes, starts = runs.x, runs.lanes, runs.starts
            stride = 120 if runs.time < 480 else 240 if runs.time < 1920 else 960
            p = yield from part(self._run(x, stride), 0, 0)
            time = runs.time = runs.time + stride
            now = np.where(escaped(x), ESCAPED, UNDECIDED)
            zeros = np.flatnonzero((x == 0).any(axis=0) & ~runs.checked & (now == UNDECIDED))
            for batch in batches(len(zeros), TANGENT * self.dynamics.cost * (200 + time)):
                zero = zeros[batch]
                ends = starts[:, lanes[zero]], x[:, zero]
                work = finding_underflows(
                    self._program, *ends, p[:, zero], time, self.dynamics.cost
                )
                now[zero[(yield from part(work, 0, 0))]] = UNDERFLOWED
                runs.checked[zero] = True
            yield from part(self._catch(x, now), 0, 0)
            if time in _SEARCH_AT:
                for batch in batches(len(lanes), 1000 * self.dynamics.cost):
                    gone = unbounded(self._program, x[:, batch], p[:, batch], self.dynamics.scale)
                    now[batch][gone & (now[batch] == UNDECIDED)] = ESCAPED
                    yield Progress(0)
                yield from self._search(starts[:, lanes], x, now)
            # A passing orbit can brush an aperiodic attractor, so three hits in a row are needed.
            hits = [1 if trap.found.period else 3 for trap in self.traps]
            runs.note(now, np.array([*hits, 1, 1, LIMIT]))
        return runs.labels

    def _run(self, x: Floats, length: int) -> Work[Floats]:
        p = np.repeat(self._p, x.shape[1], axis=1)
        yield from skipping(self._program, x, p, length, self.dynamics.cost)
        return p

    def _catch(self, x: Floats, labels: Ints) -> Work[None]:
        """Label the undecided lanes that are in a trap. Cycles go first: theirs are the surest."""
        order = sorted(range(len(self.traps)), key=lambda k: self.traps[k].found.period is None)

        def catch(lanes: slice) -> Work[None]:
            for k in order:
                free = lanes.start + np.flatnonzero(labels[lanes] == UNDECIDED)
                for batch in batches(len(free), 30 if self.traps[k].found.period else 250 * len(x)):
                    labels[free[batch][self.traps[k].holds(x.take(free[batch], axis=1))]] = k
                    yield Progress(0)

        yield from shared_out(catch, len(labels), 30)

    def _search(self, starts: Floats, x: Floats, labels: Ints) -> Work[None]:
        """Follow a few uncaught starts to their end, for as long as that finds new attractors."""
        misses, random = 0, np.random.default_rng(0)
        while misses < 3 and len(self.traps) < MAX_ATTRACTORS and (labels == UNDECIDED).any():
            free = starts[:, labels == UNDECIDED]
            # Chosen by place, so that the order of the starts plays no part.
            start = free[:, np.lexsort(free)[random.integers(free.shape[1])]]
            trap = yield from self._trap((yield from steps(verdict, self.model, start)))
            misses += trap is None
            if trap is not None:
                self.traps.append(trap)
                yield from self._catch(x, labels)

    def _trap(self, found: Verdict) -> Work[Trap | None]:
        """A trap round the attractor of a verdict, if it is new and holds on to its neighbours."""
        if found.behaviour in (Behaviour.UNDECIDED, Behaviour.BLOW_UP, Behaviour.UNDERFLOWED):
            return None
        fallen = np.array([v.name in found.collapsed for v in self.model.variables])
        points = np.where(fallen, COLLAPSED, found.points)
        for trap in self.traps:
            same = trap.holds(points.T) & (trap.found.period == found.period)
            if found.period is not None:
                same &= trap.distances(points.T, 1e-6) < np.inf
            if same.mean() > 0.5:
                return None
        if found.period is None:
            last, cost = points[-1].copy(), self.dynamics.cost
            points, valid = yield from recording(self._program, last, self._p, _CLOUD, cost)
            if valid <= _CLOUD:
                return None
        yield Progress(0)
        trap = Trap(found, points, self.dynamics, fallen)
        if (yield from self._sized(trap)):
            return trap
        # The equations can give an exact 0 that would not attract, as max(0, ...) does.
        trap = Trap(found, points, self.dynamics, ~points.any(axis=0) & ~self.dynamics.signed)
        return (
            trap
            if found.behaviour == Behaviour.SPECIES_LOST and (yield from self._sized(trap))
            else None
        )

    def _sized(self, trap: Trap) -> Work[bool]:
        """Give `trap` its radius, if there is one from which nearby orbits stay with it."""
        found = trap.found
        if found.period is None:
            later = trap.around(1e-7, 256)
            yield from self._run(later, 7680)
            apart = trap.distances(later, np.inf)
            # Orbits that have left, as after a chaotic transient, are far out or in another trap.
            elsewhere = np.full(len(apart), UNDECIDED)
            yield from self._catch(later, elsewhere)
            # Close to a resonance one orbit leaves gaps in its curve, which larger pushes find.
            yield from self._run(wider := trap.around(3e-3, 256), 1920)
            gaps = min(0.01, float(np.quantile(trap.distances(wider, np.inf), 0.9)))
            trap.radius = max(1e-4, 1.5 * float(np.quantile(apart, 0.9)), 1.5 * gaps)
            return bool(np.mean((elsewhere == UNDECIDED) & (apart < 1)) > 0.97)
        length = int(np.clip(6 / max(1e-9, -(found.exponent or -0.002)), 480, LIMIT))
        for radius in (0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6):
            trap.radius = radius
            later = trap.around(1.5 * trap.radius, 256)
            yield from self._run(later, length)
            if trap.distances(later, 1.5 * trap.radius).max() < np.inf:
                return True
        # On a jump there is no such radius, and only the orbits that land on the cycle are caught.
        trap.radius = 1e-12
        return found.exponent is None and found.behaviour != Behaviour.SPECIES_LOST
