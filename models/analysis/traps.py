"""An attractor's trap: a neighbourhood in relative terms, which no orbit leaves again."""

from dataclasses import dataclass

import numpy as np
import scipy

from models.analysis.behaviour import Verdict
from models.analysis.dynamics import Dynamics
from models.core.compiling import kernel
from models.core.limits import collapsed
from models.core.results import Bools, Floats


@dataclass
class Trap:
    """An attractor, and how near to its points an orbit must come to be caught."""

    found: Verdict
    #: With any collapse still marked.
    points: Floats
    dynamics: Dynamics
    #: The densities that must be exactly 0, because a remnant would not stay away.
    empty: Bools
    radius: float = 0.0

    def __post_init__(self) -> None:
        #: Added before taking logs, so that a density that touches 0 is measured plainly.
        self.floor = np.where(self.points.all(axis=0), 1e-300, 1e-3 * self.dynamics.scale)
        places = self.dynamics.coordinates(self.points, self.floor)
        self._tree = scipy.spatial.KDTree(places, balanced_tree=False, compact_nodes=False)
        self._sorted = places[np.argsort(places[:, 0])] if self.found.period else places[:0]
        self._boxes: tuple[float, list[Floats]] = -1.0, []

    def distances(self, x: Floats, within: float) -> Floats:
        places = np.clip(
            np.nan_to_num(self.dynamics.coordinates(x.T, self.floor), nan=1e3), -1e3, 1e3
        )
        return np.asarray(self._tree.query(places, distance_upper_bound=within)[0])

    def holds(self, x: Floats) -> Bools:
        """Which lanes are in the trap."""
        maybe = np.ones(x.shape[1], dtype=bool)
        if self.found.period is not None:
            # A cycle has few points, so boxes round them rule out nearly every lane.
            if self._boxes[0] != self.radius:
                shift = np.where(self.dynamics.signed, 0, self.floor)
                ends = (self.dynamics.states(self._sorted + s * self.radius) for s in (-1, 1))
                self._boxes = self.radius, [end - shift for end in ends]
            maybe = _in_boxes(np.ascontiguousarray(x), *self._boxes[1])
        if self.empty.any():
            maybe &= ~x[self.empty].any(axis=0) & collapsed(x[collapsed(self.points[0])]).all(
                axis=0
            )
        if len(near := np.flatnonzero(maybe)):
            maybe[near] = self.distances(x.take(near, axis=1), self.radius) < np.inf
        return maybe

    def around(self, radius: float, count: int) -> Floats:
        """Seeded states at `radius` from the attractor's points."""
        push = np.random.default_rng(0).normal(size=(count, len(self.floor)))
        push *= radius / np.linalg.norm(push, axis=1, keepdims=True)
        points = self.points[np.linspace(0, len(self.points) - 1, count).round().astype(int)]
        pushed = self.dynamics.states(
            self.dynamics.coordinates(points, self.floor) + push, self.floor
        )
        return np.where(self.empty, points, pushed).T.copy()


@kernel
def _in_boxes(x: Floats, low: Floats, high: Floats) -> Bools:
    """The lanes of `x` that lie in any box. Boxes are rows, in the order of their first edge."""
    inside = np.zeros(x.shape[1], np.bool_)
    for i in range(x.shape[1]):
        first = 0
        for k in range(len(high)):  # counting has no branch to guess wrong, as bisection has
            first += high[k, 0] < x[0, i]
        for k in range(first, len(low)):
            if not low[k, 0] <= x[0, i]:
                break
            within = True
            for v in range(1, len(x)):
                within &= low[k, v] <= x[v, i] <= high[k, v]
            inside[i] |= within
    return inside
