"""Finds a map's attractors, and tells which of them each of many starts ends on.

An orbit's recurrences only suggest an attractor. Each is confirmed before use: a cycle by Newton
and its multipliers, anything else by its exponent and by nearby orbits staying on it. It then gets
a trap, a neighbourhood in relative terms, and an orbit that enters a trap need go no further.
Traps do not depend on a window or a grid, so attractors may share cells or lie outside the picture.
"""

import copy
from dataclasses import dataclass
from typing import Any, Self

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
from models.core.results import Bools, Floats, Ints
from models.core.threads import free_threads, together
from models.core.work import Progress, Work, part, steps

#: Labels of starts that reach no attractor.
UNDECIDED, ESCAPED, UNDERFLOWED = -1, -2, -3
#: Generations after which a start is left undecided.
LIMIT = 30_720
MAX_ATTRACTORS = 24
_SEARCH_AT = (1920, 7680, LIMIT)
#: The end of the last stride before the first search.
_EARLY = 1680
_CLOUD, _LANES = 40_000, 16_384


@dataclass
class _Runs:
    """The starts that are not yet caught. The last dimension of each array runs over them."""

    lanes: Ints
    x: Floats
    #: The latest label, and how often in a row it has come.
    last: Ints
    streak: Ints
    #: Whether a density of 0 has been looked into.
    checked: Bools

    @classmethod
    def of(cls, starts: Floats, first: int, most: int) -> Self:
        count = (x := starts[:, first : first + most].copy()).shape[1]
        blank = np.full(count, UNDECIDED), np.zeros(count, int), np.zeros(count, bool)
        return cls(first + np.arange(count), x, *blank)

    @classmethod
    def pooled(cls, parts: list[Self]) -> list[Self]:
        """The same runs in full batches."""
        arrays = zip(*(vars(each).values() for each in parts), strict=True)
        whole = [np.concatenate(each, axis=-1) for each in arrays]
        firsts = range(0, len(whole[0]), _LANES)
        return [cls(*(each[..., k : k + _LANES] for each in whole)) for k in firsts]

    def after(self, now: Ints, needed: Ints, labels: Ints) -> Self:
        """Those that go on. A run ends once its label `now` has come as often as is `needed`."""
        streak = np.where(now == self.last, self.streak + 1, 1)
        going = np.flatnonzero(streak < needed[now])
        labels[self.lanes] = now
        labels[self.lanes[going]] = UNDECIDED
        arrays: list[Any] = [self.lanes, self.x, now, streak, self.checked]
        return type(self)(*(each.take(going, axis=-1) for each in arrays))


class Finder:
    """Remembers the attractors that it has met, so that later starts are quick."""

    def __init__(self, model: Map) -> None:
        self.model, self.traps = model, list[Trap]()
        self.dynamics = Dynamics.of(model)
        self._program, self._p = self.dynamics.program, self.dynamics.p

    def fates(self, starts: Floats) -> Work[Ints]:
        """For each of `starts` (variables, lanes), its index in `traps` or a negative label."""
        labels = np.full(count := starts.shape[1], UNDECIDED)
        if not count:
            return labels
        # Long batches spend less of their time in Python, where threads must take turns.
        most = int(np.clip(-(-count // (2 * free_threads())), _LANES, 4 * _LANES))

        def begin(first: int) -> Work[_Runs]:
            return self._follow(starts, _Runs.of(starts, first, most), labels, 0, _EARLY)

        def attempt(runs: _Runs) -> Work[list[Trap]]:
            twin = copy.copy(self)
            twin.traps = self.traps.copy()
            yield from twin._follow(starts, copy.deepcopy(runs), labels, _EARLY, LIMIT + 1921)
            return twin.traps

        # Most starts soon end in a known trap. The rest are pooled, which spares many searches.
        waiting = _Runs.pooled((yield from part(together(begin, range(0, count, most)), 0, 0.7)))
        pools = len(waiting)
        while waiting:
            # Batches run side by side on the guess that none finds a new attractor. Those after
            # one that does are run again, so that each knows what it would on one thread.
            ahead = waiting[: 1 if free_threads() == 1 else 8 * free_threads()]
            done, share = 1 - 0.3 * len(waiting) / pools, 0.3 * len(ahead) / pools
            for traps in (yield from part(together(attempt, ahead), done, done + share)):
                del waiting[0]
                if len(traps) > len(self.traps):
                    self.traps = traps
                    break
        return labels

    def _follow(
        self, starts: Floats, runs: _Runs, labels: Ints, time: int, end: int
    ) -> Work[_Runs]:
        """Take `runs` from generation `time` to `end`. Fill in `labels`, and give the uncaught."""
        while len(runs.lanes) and time < end:
            x, lanes = runs.x, runs.lanes
            stride = 120 if time < 480 else 240 if time < 1920 else 960
            p = yield from part(self._run(x, stride), 0, 0)
            time += stride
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
            runs = runs.after(now, np.array([*hits, 1, 1, LIMIT]), labels)
        return runs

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
