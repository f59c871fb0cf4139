"""Finds the peak of a likelihood: Levenberg and Marquardt's method, from many starts at once."""

from typing import NamedTuple

import numpy as np

from models.core.results import Bools, Floats
from models.core.threads import free_threads, together
from models.core.work import Work, part
from models.fitting.damping import accept, probes, proposals
from models.fitting.likelihood import Likelihood
from models.fitting.scoring import linearise

#: The cost of a round that is worth a thread of its own. See `pacing`.
_WORTHWHILE = 50_000


class Peaks(NamedTuple):
    """Where each lane ended (unknowns, lanes), minus ln L there, and whether it came to rest."""

    theta: Floats
    cost: Floats
    rested: Bools

    def best(self, count: int) -> Floats:
        """The best lanes. Of those that are as good as each other, the earliest come first."""
        behind = np.round(self.cost - self.cost.min(initial=1e300), 4)
        return self.theta[:, np.argsort(behind, kind="stable")[:count]]


def climb(
    problem: Likelihood, theta: Floats, rounds: int, enough: float, held: Bools | None = None
) -> Work[Peaks]:
    """Improve every lane until it gains less than `enough`. Entries that are `held` stay."""
    (k, lanes), fixed = theta.shape, np.zeros(theta.shape, bool) if held is None else held
    count = max(1, min(free_threads(), lanes, int(lanes * (k + 3) * problem.effort / _WORTHWHILE)))

    def some(first: int) -> Work[Peaks]:
        these = theta[:, first::count].copy(), fixed[:, first::count].copy()
        return _climb(problem, *these, rounds, enough)

    peaks = Peaks(np.empty(theta.shape), np.empty(lanes), np.empty(lanes, bool))
    for first, found in enumerate((yield from together(some, range(count)))):
        these = slice(first, None, count)
        peaks.theta[:, these], peaks.cost[these], peaks.rested[these] = found
    return peaks


def _climb(
    problem: Likelihood, theta: Floats, held: Bools, rounds: int, enough: float
) -> Work[Peaks]:
    (k, lanes), unknowns = theta.shape, problem.unknowns
    low, high, width = (a[:, 0].copy() for a in (unknowns.low, unknowns.high, unknowns.width))
    cost = yield from problem.cost(theta)
    slope, curvature = np.empty((lanes, k)), np.empty((lanes, k, k))
    steepest, damping = np.full(theta.shape, -1.0), np.full(lanes, 1e-3)
    going = moved = np.flatnonzero(np.isfinite(cost) & ~held.all(axis=0))
    for turn in range(rounds):
        if not len(going):
            break
        for piece in problem.pieces(len(moved), k + 1):
            near, h = probes(theta, steepest, width, high, some := moved[piece])
            r = yield from problem.residuals(near)
            variance = problem.scored(r)[1]
            linearise(r, h, problem.sizes, variance, some, slope, curvature, steepest)
        trials, gains = proposals(theta, slope, curvature, damping, low, high, held, going)
        costs = yield from part(problem.cost(trials.reshape(k, -1)), turn / rounds, turn / rounds)
        going, moved = accept(theta, cost, damping, going, trials, costs, gains, enough)
    rested = np.ones(lanes, bool)
    rested[going] = False
    return Peaks(theta, cost, rested)


def search(problem: Likelihood, hints: Floats | None = None) -> Work[Peaks]:
    """The best few peaks, the highest first. `hints` take the place of the last starts."""
    theta, marcher, rows = problem.unknowns.spread(), problem.marcher, len(problem.times)
    marcher.tolerance, marcher.patience = 1e-7, max(60, 2000 // rows)
    if not problem.process and (few := max(rows // 3, len(theta) + 2)) < rows:
        # A short run has fewer false peaks than the whole, and so leads half the starts in.
        early = Likelihood(problem.unknowns, marcher, few)
        theta[:, 1::2] = (yield from part(climb(early, theta[:, 1::2], 15, 1e-2), 0, 0.2)).theta
    if hints is not None:
        theta[:, -hints.shape[1] :] = hints
    rough = yield from part(climb(problem, theta, 8 if problem.process else 20, 1e-2), 0.2, 0.7)
    marcher.patience *= 30
    closer = yield from part(climb(problem, rough.best(32), 40, 1e-5), 0.7, 0.9)
    marcher.tolerance, marcher.patience = 1e-11, 10 * marcher.patience
    # The best lanes often share one peak, so the best of each other height goes along.
    order = np.argsort(closer.cost, kind="stable")
    others = order[np.unique(closer.cost[order].round(2), return_index=True)[1][1:4]]
    last = np.hstack([closer.best(3), closer.theta[:, others]])
    peaks = yield from part(climb(problem, last, 300, 1e-10), 0.9, 1)
    order = np.argsort(np.round(peaks.cost - peaks.cost.min(initial=1e300), 6), kind="stable")
    return Peaks(peaks.theta[:, order], peaks.cost[order], peaks.rested[order])
