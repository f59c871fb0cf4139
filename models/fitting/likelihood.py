"""The likelihood of counts, for many values of the unknowns at once.

Every noise gives residuals whose squares decide the likelihood, so one search serves them all.
Each sigma has a closed form, and is never searched for.
"""

import math
from collections.abc import Iterator

import numpy as np
import scipy

from models.analysis.pacing import PIECE
from models.core.results import Floats
from models.core.work import Progress, Work
from models.fitting.marching import Marcher
from models.fitting.scoring import residuals_of, scores_of
from models.fitting.terms import NOISES
from models.fitting.unknowns import Unknowns


class Likelihood:
    """With `rows`, only so many of the first rows count. Terms are ordered by variable."""

    def __init__(self, unknowns: Unknowns, marcher: Marcher, rows: int | None = None) -> None:
        self.unknowns, self.marcher, self.terms = unknowns, marcher, (terms := unknowns.terms)
        self.process, self.noise = terms.error == "process", terms.noise
        self.variable, self.row = map(np.ascontiguousarray, np.nonzero(terms.used[:rows].T))
        self.y, self._noise = terms.counts[self.row, self.variable], NOISES.index(terms.noise)
        self.times = terms.times[:rows] - terms.times[0]
        self.gaps = np.diff(self.times) if marcher.field else np.diff(self.times).round()
        d = self.gaps[self.row - 1] if self.process else np.ones(len(self.row))
        #: The variables that have terms, each one's first term, and how many it has.
        self.seen, self.firsts, self.sizes = np.unique(
            self.variable, return_index=True, return_counts=True
        )
        #: What each variable's residuals are measured in.
        self.unit = np.ones(len(self.seen))
        if self.noise == "normal" and len(self.y):
            self.unit = np.add.reduceat(np.abs(self.y), self.firsts) / self.sizes
            self.unit[self.unit == 0] = 1
        self._weight = 1 / (np.sqrt(d) * self.unit.repeat(self.sizes))
        self._place = self.row
        if self.process:
            origins, self._place = np.unique(self.row - 1, return_inverse=True)
            self._counts = np.ascontiguousarray(terms.counts[origins])
            self._hops = self.gaps[origins], self.times[origins]
        if self.noise == "poisson":
            self.constant = float(
                (
                    self.y + scipy.special.gammaln(self.y + 1) - scipy.special.xlogy(self.y, self.y)
                ).sum()
            )
        else:
            self.constant = float((math.log(2 * math.pi) / 2 - np.log(self._weight)).sum())
            self.constant += float(np.log(self.y).sum()) if self.noise == "lognormal" else 0
        steps = 30 * len(self.times) if marcher.field else self.times[-1]
        #: The cost of one lane. See `pacing`.
        self.effort, self._spent = steps * marcher.cost + 4 * terms.counts[:rows].size, 0.0

    def pieces(self, lanes: int, each: int) -> Iterator[slice]:
        """`lanes` that take `each` runs, a piece of work at a time."""
        size = max(1, int(PIECE / self.effort / each))
        return (slice(first, first + size) for first in range(0, lanes, size))

    def _states(self, theta: Floats) -> Work[tuple[Floats, Floats]]:
        """The states (rows, variables, lanes) that are predicted, and the scales."""
        p, x, scale = self.unknowns.unpacked(theta)
        if self.process:
            states = yield from self.marcher.hop(self._counts, scale, p, *self._hops)
        else:
            states = yield from self.marcher.march(x, p, self.gaps)
        if (refused := self.unknowns.refused(p)) is not None:
            states[:, :, refused] = math.nan
        self._spent += self.effort * theta.shape[1] + PIECE / 100
        if self._spent > PIECE / 2:
            self._spent = 0.0
            yield Progress(0.0)
        return states, scale

    def predicted(self, theta: Floats) -> Work[Floats]:
        """(terms, lanes), in counts."""
        states, scale = yield from self._states(theta)
        with np.errstate(all="ignore"):
            return np.asarray(states[self._place, self.variable] * scale[self.variable])

    def residuals(self, theta: Floats) -> Work[Floats]:
        """(terms, lanes). Under Poisson noise they are the signed roots of the deviance."""
        states, scale = yield from self._states(theta)
        terms = self._place, self.variable, scale, self.y, self._weight
        return np.asarray(residuals_of(states, *terms, self._noise))

    def scored(self, residuals: Floats) -> tuple[Floats, Floats]:
        """Minus ln L for each lane, and the variances (variables with terms, lanes)."""
        cost, variance = scores_of(residuals, self.sizes, self._noise, self.constant)
        return cost, variance

    def cost(self, theta: Floats) -> Work[Floats]:
        """Minus ln L for each lane. It is infinite where the run fails."""
        cost = np.empty(theta.shape[1])
        for some in self.pieces(len(cost), 1):
            cost[some] = self.scored((yield from self.residuals(theta[:, some])))[0]
        return cost

    def deviations(self, residuals: Floats) -> Floats:
        """The sigma of each term, which standardises its residual."""
        return np.sqrt(self.scored(residuals)[1]).repeat(self.sizes, axis=0)
