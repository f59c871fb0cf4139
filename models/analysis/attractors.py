"""Finds a map's attractors, and tells which of them each of many starts ends on.

An orbit's recurrences only suggest an attractor. Each is confirmed before use: a cycle by Newton
and its multipliers, anything else by its exponent and by nearby orbits staying on it. It then gets
a trap, a neighbourhood in relative terms, and an orbit that enters a trap need go no further.
Traps do not depend on a window or a grid, so attractors may share cells or lie outside the picture.
"""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from models.analysis.invasion import underflowed
from models.analysis.sweeping import skip_ahead
from models.analysis.trajectory import record
from models.analysis.verdict import Behaviour, Verdict, verdict
from models.core.map import Map
from models.core.results import Bools, Floats, Ints

#: Labels of starts that reach no attractor.
UNDECIDED, ESCAPED, UNDERFLOWED = -1, -2, -3
#: Generations after which a start is left undecided.
LIMIT = 30_720
MAX_ATTRACTORS = 24
_SEARCH_AT = (1920, 7680, LIMIT)
_CLOUD = 40_000


@dataclass
class Trap:
    """An attractor, and how near to its points an orbit must come to be caught."""

    found: Verdict
    points: Floats
    #: Added before taking logs, so that a species absent from the attractor is measured plainly.
    floor: Floats
    radius: float = 0.0

    def __post_init__(self) -> None:
        self._tree = KDTree(
            np.log(self.points + self.floor), balanced_tree=False, compact_nodes=False
        )

    def distances(self, x: Floats, within: float) -> Floats:
        return np.asarray(
            self._tree.query(np.log(x.T + self.floor), distance_upper_bound=within)[0]
        )

    def holds(self, x: Floats) -> Bools:
        """Which lanes are in the trap."""
        if self.found.period is None:
            return self.distances(x, self.radius) < np.inf
        # A cycle has few points, so one sorted coordinate rules out nearly every lane.
        firsts = np.sort(self.points[:, 0] + self.floor[0])
        edges = firsts * np.exp(-self.radius), firsts * np.exp(self.radius)
        maybe = np.searchsorted(edges[0], x[0] + self.floor[0]) > np.searchsorted(
            edges[1], x[0] + self.floor[0]
        )
        maybe[maybe] = self.distances(x[:, maybe], self.radius) < np.inf
        return maybe


class Finder:
    """Remembers the attractors that it has met, so that later starts are quick."""

    def __init__(self, model: Map) -> None:
        self.model, self.traps = model, list[Trap]()
        self._program, self._p = model.program(), model.lanes()
        self._scale = np.array([variable.scale for variable in model.variables])

    def fates(self, starts: Floats) -> Generator[None, None, Ints]:
        """For each of `starts` (variables, lanes), its index in `traps` or a negative label.

        It yields now and then, so that a caller can pause or give up.
        """
        labels = np.full(starts.shape[1], UNDECIDED, dtype=np.int64)
        lanes, x, time, work = np.arange(len(labels)), starts.copy(), 0, 0
        last, streak, checked = (
            np.full(len(lanes), UNDECIDED),
            np.zeros(len(lanes), int),
            np.zeros(len(lanes), bool),
        )
        while len(lanes) and time <= LIMIT + 1920:
            stride = 120 if time < 480 else 240 if time < 1920 else 960
            p = self._run(x, stride)
            time, work = time + stride, work + stride * len(lanes)
            now = np.where(np.all((x >= 0) & (x < np.inf), axis=0), UNDECIDED, ESCAPED)
            if len(zero := np.flatnonzero((x == 0).any(axis=0) & ~checked & (now == UNDECIDED))):
                now[
                    zero[underflowed(self._program, starts[:, lanes[zero]], x[:, zero], p[:, zero])]
                ] = UNDERFLOWED
                checked[zero] = True
            self._catch(x, now)
            if time in _SEARCH_AT:
                yield from self._search(starts[:, lanes], x, now)
            # A passing orbit can brush an aperiodic attractor, so three hits in a row are needed.
            streak = np.where(now == last, streak + 1, 1)
            needed = np.array(
                [1 if trap.found.period else 3 for trap in self.traps] + [1, 1, LIMIT]
            )
            done = streak >= needed[now]
            labels[lanes[done]] = now[done]
            lanes, last, streak, checked = (a[~done] for a in (lanes, now, streak, checked))
            x = x.compress(~done, axis=1)
            if work > 5_000_000:
                work = 0
                yield
        return labels

    def _run(self, x: Floats, steps: int) -> Floats:
        p = np.repeat(self._p, x.shape[1], axis=1)
        skip_ahead(self._program, x, p, steps)
        return p

    def _catch(self, x: Floats, labels: Ints) -> None:
        """Label the undecided lanes that are in a trap. Cycles go first: theirs are the surest."""
        for k in sorted(range(len(self.traps)), key=lambda k: self.traps[k].found.period is None):
            free = np.flatnonzero(labels == UNDECIDED)
            labels[free[self.traps[k].holds(x[:, free])]] = k

    def _search(self, starts: Floats, x: Floats, labels: Ints) -> Generator[None, None, None]:
        """Follow a few uncaught starts to their end, for as long as that finds new attractors."""
        misses, random = 0, np.random.default_rng(0)
        while misses < 3 and len(self.traps) < MAX_ATTRACTORS and (labels == UNDECIDED).any():
            free = starts[:, labels == UNDECIDED]
            # Chosen by place, so that the order of the starts plays no part.
            trap = self._trap(
                verdict(self.model, free[:, np.lexsort(free)[random.integers(free.shape[1])]])
            )
            misses += trap is None
            if trap is not None:
                self.traps.append(trap)
                self._catch(x, labels)
            yield

    def _trap(self, found: Verdict) -> Trap | None:
        """A trap round the attractor of a verdict, if it is new and holds on to its neighbours."""
        if found.behaviour in (Behaviour.UNDECIDED, Behaviour.BLOW_UP, Behaviour.UNDERFLOWED):
            return None
        alike = [trap for trap in self.traps if trap.found.period == found.period]
        if any(
            np.mean(
                trap.distances(found.points.T, trap.radius if trap.found.period is None else 1e-6)
                < np.inf
            )
            > 0.5
            for trap in alike
        ):
            return None
        points = found.points
        if found.period is None:
            points, valid = record(self._program, points[-1].copy(), self._p, _CLOUD)
            if valid <= _CLOUD:
                return None
        trap = Trap(found, points, np.where(points.any(axis=0), 1e-300, 1e-3 * self._scale))
        if found.period is None:
            later = self._around(trap, 1e-7, 256)
            self._run(later, 7680)
            apart = trap.distances(np.clip(np.nan_to_num(later), 0, 1e300), np.inf)
            # Orbits that have left, as after a chaotic transient, are far out or in another trap.
            elsewhere = np.full(len(apart), UNDECIDED)
            self._catch(np.clip(np.nan_to_num(later), 0, 1e300), elsewhere)
            trap.radius = max(1e-4, 1.5 * float(np.quantile(apart, 0.9)))
            stays = (elsewhere == UNDECIDED) & (apart < 1)
            return trap if stays.mean() > 0.97 else None
        steps = int(np.clip(6 / max(1e-9, -(found.exponent or -0.002)), 480, LIMIT))
        for radius in (0.1, 0.03, 0.01, 3e-3, 1e-3, 3e-4, 1e-4, 1e-5, 1e-6):
            later = self._around(trap, 1.5 * radius, 256)
            self._run(later, steps)
            if (
                np.all((later >= 0) & (later < np.inf))
                and trap.distances(later, 1.5 * radius).max() < np.inf
            ):
                trap.radius = radius
                return trap
        return None

    def _around(self, trap: Trap, radius: float, count: int) -> Floats:
        """Seeded states at `radius` from the attractor's points."""
        random = np.random.default_rng(0)
        push = random.normal(size=(count, len(trap.floor)))
        push *= radius / np.linalg.norm(push, axis=1, keepdims=True)
        points = trap.points[np.linspace(0, len(trap.points) - 1, count).round().astype(int)]
        return np.abs((points + trap.floor) * np.exp(push) - trap.floor).T.copy()
