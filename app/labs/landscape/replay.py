"""A visitor's running lattice. It carries on where it is if it can, and else starts again."""

from collections.abc import Hashable
from dataclasses import dataclass

import numpy as np

from app.labs.landscape.history import Change
from app.live.jobs import Step, Steps
from models import Landscape, Outcome
from models.core.results import Bools, Floats, Result

#: Generations in the running trace.
TRACE = 300
_CELLS_A_STEP = 20_000_000

Schedule = tuple[Change, ...]


@dataclass(frozen=True, eq=False)
class Frame(Result):
    """One generation of a lattice."""

    generation: int
    #: (2, size, size).
    densities: Floats
    habitable: Bools
    #: The mean densities of the latest generations, this one last.
    means: Floats
    outcome: Outcome


def schedule(history: Schedule, migration: float, generation: int) -> Schedule:
    """The spells of constant migration that lead to `generation`, each with its end."""
    spells: list[Change] = []
    for end, value in (*history, Change(generation, migration)):
        if (until := min(end, generation)) > (spells[-1].generation if spells else 0):
            if spells and spells[-1].migration == value:
                spells.pop()
            spells.append(Change(until, value))
    return tuple(spells)


class Replay:
    """Only one job runs on it at a time, because its views share one runner."""

    def __init__(self) -> None:
        self._of: Hashable = None
        self._done: Schedule = ()

    def run_to(self, landscape: Landscape, spells: Schedule) -> Steps[Frame]:
        goal = spells[-1].generation if spells else 0
        now = self._done[-1].generation if self._done else 0
        if self._of != landscape.identity or now > goal or schedule(spells, 0, now) != self._done:
            self._of, self._done, now = landscape.identity, (), 0
            self._lattice = landscape.lattice()
            self._means = self._densities()[:, self._lattice.habitable].mean(axis=1)[None]
        lattice, stride = self._lattice, max(1, _CELLS_A_STEP // landscape.size**2)
        paused_at = now
        for end, migration in spells:
            while lattice.generation < end:
                if lattice.generation - paused_at >= stride:
                    paused_at = lattice.generation
                    yield Step((paused_at - now) / (goal - now), self._frame())
                means, _ = lattice.advance(min(stride, end - lattice.generation), migration)
                self._means = np.concatenate([self._means, means])[-TRACE - 1 :]
                self._done = schedule(spells, 0, lattice.generation)
        return self._frame()

    def _densities(self) -> Floats:
        return np.stack([self._lattice.hosts, self._lattice.parasitoids])

    def _frame(self) -> Frame:
        lattice = self._lattice
        return Frame(
            lattice.generation,
            self._densities(),
            lattice.habitable.copy(),
            self._means,
            lattice.outcome(),
        )
