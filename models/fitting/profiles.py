"""How sure is an estimate? Flat directions, and intervals by profile likelihood."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.core.results import Bools, Floats
from models.core.work import Work, part
from models.fitting.damping import reach_of
from models.fitting.ensemble import Z95
from models.fitting.likelihood import Likelihood
from models.fitting.search import climb

#: The fall in ln L at the ends of a 95 % interval.
FALL = Z95**2 / 2
_ROUNDS = 80


class Shape(NamedTuple):
    """The likelihood around its peak."""

    flat: int
    unidentifiable: Bools
    #: Standard errors from the curvature, which only size the first step of a profile.
    errors: Floats


def shape_at(problem: Likelihood, theta: Floats) -> Work[Shape]:
    """`theta` is one column. Differences are central, or at a bound one-sided of second order."""
    unknowns, k = problem.unknowns, len(theta)
    if not k:
        return Shape(0, np.zeros(0, bool), np.zeros(0))
    reach = np.where(theta == 0, 1e-3 * unknowns.width, 0)
    for _ in range(3):  # each pass sizes the steps of the next
        h = np.minimum(1e-5 * np.maximum(np.abs(theta), reach), (unknowns.high - unknowns.low) / 4)
        h = np.where(theta + h > unknowns.high, -h, h) + 1e-300
        central = (theta - h >= unknowns.low) & (theta - h <= unknowns.high)
        steps = np.diag(h[:, 0]), np.diag(np.where(central, -h, 2 * h)[:, 0])
        r = yield from problem.residuals(np.hstack([theta, theta + steps[0], theta + steps[1]]))
        here, one, two = r[:, :1], r[:, 1 : k + 1], r[:, k + 1 :]
        with np.errstate(all="ignore"):
            change = np.where(central.T, one - two, 4 * one - two - 3 * here) / 2
            change = np.where(np.isfinite(change), change, one - here)
            change = np.where(np.isfinite(change), change, np.where(central.T, here - two, 0))
        change = np.nan_to_num(change, nan=0, posinf=0, neginf=0)
        change[:, np.abs(change).max(axis=0) < 1e-13] = 0  # rounding alone
        with np.errstate(all="ignore"):
            steepest = np.abs(change / h.T).max(axis=0)
            reach = np.array([*map(reach_of, steepest, unknowns.width[:, 0])])[:, None]
    change /= problem.deviations(here)
    lengths = np.linalg.norm(change, axis=0)
    lengths[lengths == 0] = 1
    _, values, directions = np.linalg.svd(change / lengths, full_matrices=False)
    flat = values <= 1e-6 * values[0]
    errors = np.linalg.norm(directions[~flat] / values[~flat, None], axis=0) / lengths
    loose = np.linalg.norm(directions[flat], axis=0) > 0.01
    return Shape(int(flat.sum()), loose, errors * np.abs(h[:, 0]))


@dataclass
class _Walk:
    """One unknown's way outward from the peak. A `depth` is the root of twice the fall in ln L."""

    j: int
    bound: float
    peak: float
    stride: float
    inside: Floats
    #: The point before `inside`, and once one is known, the nearest that lies outside.
    behind: Floats
    outside: Floats | None = None
    depth: float = 0.0
    outer_depth: float = math.inf
    end: float | None = None

    def target(self) -> float:
        here = float(self.inside[self.j])
        if self.outside is not None:
            if self._cornered():
                return float(self.outside[self.j])  # in case only a poor start made it look bad
            share = (Z95 - self.depth) / (self.outer_depth - self.depth)
            share = min(max(share, 0.02), 0.98) if self.outer_depth < 2 * Z95 else 0.4
            return here + share * (float(self.outside[self.j]) - here)
        growth = min(1.02 * Z95 / max(self.depth, 1e-9), 2 if self.depth > 0.5 else 5)
        step = max(abs(here - self.peak) * (growth - 1), self.stride)
        self.stride = abs(here - self.peak) / 4 if self.depth < 0.97 * Z95 else 0
        there = min(here + step, self.bound) if self.bound > here else max(here - step, self.bound)
        return 0.0 if here * there < 0 else there  # a model may be singular at 0

    def _cornered(self) -> bool:
        assert self.outside is not None
        here, there = self.inside[self.j], self.outside[self.j]
        return bool(
            abs(there - here)
            <= 2e-4 * min(abs(here - self.peak), abs(here) + 1e-9 * abs(self.peak))
        )

    def guesses(self) -> Floats:
        """Starts at the target: the others as they are, and carried on along a line or a power."""
        other, j = self.behind if self.outside is None else self.outside, self.j
        here, target = self.inside, self.target()
        with np.errstate(all="ignore"):
            line = here + (other - here) * (target - here[j]) / (other[j] - here[j])
            power = here * (other / here) ** (np.log(target / here[j]) / np.log(other[j] / here[j]))
        guesses = np.column_stack([here, line, power])
        guesses = np.where(np.isfinite(guesses), guesses, here[:, None])
        guesses[j] = target
        return guesses

    def take(self, theta: Floats, depth: float) -> None:
        value, cornered = float(theta[self.j]), self.outside is not None and self._cornered()
        if abs(depth - Z95) < 2e-4 or (depth < Z95 and value == self.bound):
            self.end = value
        elif depth < Z95:
            if self.outside is None and depth > self.depth:
                self.stride = 0.0  # the fall so far now says how far to go
            self.behind, self.inside, self.depth = self.inside, theta, depth
            self.outside = None if cornered else self.outside
        elif cornered:
            self.end = value
        else:
            self.outside, self.outer_depth = theta, depth


def profiles(
    problem: Likelihood, theta: Floats, cost: float, shape: Shape
) -> Work[tuple[Floats, Floats | None]]:
    """The intervals (unknowns, 2), NaN where unknown, and a higher point if one was met."""
    unknowns, peak = problem.unknowns, theta[:, 0]
    walks = {}
    for j in np.flatnonzero(~shape.unidentifiable):
        stride = min(shape.errors[j], max(abs(peak[j]), unknowns.width[j, 0]))
        for side, bound in enumerate((unknowns.low[j, 0], unknowns.high[j, 0])):
            end = bound if bound == peak[j] else None
            walks[j, side] = _Walk(int(j), bound, peak[j], stride, peak, peak, end=end)
    for _ in range(_ROUNDS):
        if not (going := [walk for walk in walks.values() if walk.end is None]):
            break
        done, lanes = 1 - len(going) / len(walks), np.arange(len(going))
        guesses = np.clip(np.hstack([w.guesses() for w in going]), unknowns.low, unknowns.high)
        costs = yield from part(problem.cost(guesses), done, done)
        starts = guesses[:, 3 * lanes + costs.reshape(-1, 3).argmin(axis=1)]
        held = np.arange(len(peak))[:, None] == [walk.j for walk in going]
        found = yield from part(climb(problem, starts, 60, 1e-6, held), done, done)
        if found.cost.min() < cost - 1e-3:
            return np.full((len(peak), 2), math.nan), found.best(1)
        for walk, point, height in zip(going, found.theta.T, found.cost, strict=True):
            walk.take(point, math.sqrt(2 * max(0, height - cost)))
    ends = np.full((len(peak), 2), math.nan)
    for place, walk in walks.items():
        ends[place] = math.nan if walk.end is None else walk.end
    return ends, None
