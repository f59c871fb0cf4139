"""Two patches as clocks that pull each other forward."""

import math
from dataclasses import dataclass

import numpy as np

from models.core.errors import InputError, check_count, shown
from models.core.model import Model
from models.core.parameters import Count, Quantity
from models.core.results import Ints, Result
from models.maps.outbreak import Outbreak
from models.space.correlation import correlations


@dataclass(frozen=True, eq=False)
class AutomatonRun(Result):
    #: (steps + 1, 2), each from 1 to the cycle's length.
    counters: Ints
    #: -1 in buildup, 1 in outbreak and 0 in crash.
    levels: Ints
    #: Of the two patches being in outbreak. NaN if either always or never is.
    correlation: float


class OutbreakAutomaton(Model):
    """A patch counts through its stages, and jumps ahead beside one that is a stage further on."""

    title = "Outbreak automaton"
    citation = Outbreak.citation
    buildup = Count(10, (1, 100), "Buildup steps", slider=(1, 20))
    outbreak = Count(9, (1, 100), "Outbreak steps", slider=(1, 20))
    crash = Count(3, (1, 100), "Crash steps", slider=(1, 20))
    migration = Quantity(0.1, (0, 1), "Pull")

    @property
    def length(self) -> int:
        return int(self.buildup + self.outbreak + self.crash)

    def run(
        self, start: tuple[int, int] = (1, 12), steps: int = 2000, transient: int = 0
    ) -> AutomatonRun:
        """Drop `transient` steps from `start`, then keep that state and the next `steps`."""
        steps, transient = (
            check_count("steps", steps, 1, 1e6),
            check_count("transient", transient, 0, 1e6),
        )
        if np.shape(start) != (2,):
            raise InputError(f"start = {shown(start)} does not fit. Give a counter for each patch.")
        length, pull = self.length, self.migration
        stage = [-1] + [0] * self.buildup + [1] * self.outbreak + [2] * self.crash

        def after(k: int, other: int) -> int:
            if stage[other] != stage[k] + 1:
                return k % length + 1
            return max(k + 1, math.ceil(k + pull * (other - k) - 1e-9))

        a, b = (check_count("A start", k, 1, length) for k in start)
        states = [(a, b)]
        for _ in range(transient + steps):
            a, b = after(a, b), after(b, a)
            states.append((a, b))
        counters = np.array(states[transient:])
        levels = np.array([-1, 1, 0])[np.array(stage)[counters]]
        outbreaks = (levels == 1).astype(float)
        return AutomatonRun(
            counters, levels, float(correlations(outbreaks[:, :1], outbreaks[:, 1:])[0])
        )
