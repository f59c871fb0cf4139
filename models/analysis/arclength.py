"""Pseudo-arclength steps along one branch of cycles.

A place on the branch is z = (weighted logs of the densities that are present, parameter), with the
parameter scaled to run from 0 to 1. In logs a branch cannot slip onto an axis, so separate
branches are never joined.
"""

from dataclasses import dataclass

import numpy as np

from models.analysis.newton import linearise_cycle
from models.analysis.trajectory import record
from models.core.results import Bools, Floats

#: The length that a factor of e in a density counts for, beside the parameter's whole range.
WEIGHT = 0.2


@dataclass(frozen=True)
class Place:
    """A point of a branch."""

    z: Floats
    tangent: Floats
    #: (period, variables).
    points: Floats
    #: The Jacobian of the whole cycle.
    jacobian: Floats


@dataclass(frozen=True)
class Track:
    """The equations of the `period`-cycles in which exactly the `present` species live."""

    program: Floats
    #: The parameter column at the low end of the range, and its change to the high end.
    low: Floats
    change: Floats
    period: int
    present: Bools

    def column(self, at: float) -> Floats:
        return np.asarray(self.low + at * self.change)

    def coordinates(self, state: Floats, at: float) -> Floats:
        return np.append(WEIGHT * np.log(state[self.present]), at)

    def correct(self, guess: Floats, normal: Floats) -> Place | None:
        """Where the branch cuts the plane through `guess` across `normal`, if Newton finds it."""
        z, present, count = guess.copy(), self.present, len(guess) - 1
        system, x = np.empty((count + 1, count + 1)), np.zeros((len(present), 3))
        system[-1], last = normal, np.eye(count + 1)[-1]
        with np.errstate(all="ignore"):
            for _ in range(8):
                x[present] = here = np.exp(z[:-1, None] / WEIGHT)
                p = self.low + self.change * (z[-1] + np.array([0, 1e-6, -1e-6]))
                image, jacobians = linearise_cycle(self.program, x, p, self.period)
                logs, jacobian = np.log(image[present] / here), jacobians[:, :, 0]
                inner = jacobian[present][:, present] * here[:, 0] / image[present, :1]
                system[:-1, :-1] = inner - np.eye(count)
                system[:-1, -1] = WEIGHT * (logs[:, 1] - logs[:, 2]) / 2e-6
                miss = np.append(WEIGHT * logs[:, 0], normal @ (z - guess))
                if image[~present, 0].any() or not np.isfinite(system.sum() + miss.sum()):
                    return None
                try:
                    move, tangent = np.linalg.solve(system, np.column_stack([miss, last])).T
                except np.linalg.LinAlgError:
                    return None
                if np.abs(move).max() < 1e-11 or np.abs(miss).max() < 2e-15:
                    orbit = record(
                        self.program, x[:, 0].copy(), self.column(z[-1]), self.period - 1
                    )
                    return Place(z, tangent / np.linalg.norm(tangent), orbit[0], jacobian)
                z = z - move
        return None

    def at_parameter(self, guess: Floats) -> Place | None:
        """The branch at the parameter value of `guess`."""
        return self.correct(guess, np.eye(len(guess))[-1])

    def gap(self, place: Place) -> float:
        """How far a cycle is from being one of half its period."""
        if self.period == 1:
            return np.inf
        first, opposite = place.points[[0, self.period // 2]][:, self.present]
        return float(WEIGHT * np.linalg.norm(np.log(first / opposite)))
