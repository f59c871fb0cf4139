"""A visitor's running lattice. It carries on where it is if it can, and else starts again."""

from collections.abc import Generator, Hashable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from app.labs.landscape.history import Change, Edit
from app.live.jobs import Step, Steps
from models import Landscape, Outcome
from models.core.results import Bools, Floats, Result
from models.space.correlation import neighbour_correlation
from models.space.lattice import Lattice, Point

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
    #: The same for the chosen patch, and the correlation of neighbours' hosts over that time.
    patch: Floats
    correlation: float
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


class Plan(NamedTuple):
    """Everything that decides a frame. Migration is in `spells`, not in the landscape."""

    landscape: Landscape
    spells: Schedule
    edits: tuple[Edit, ...]
    watched: Point

    @property
    def generation(self) -> int:
        return self.spells[-1].generation if self.spells else 0

    def intact(self) -> "Plan":
        """The same run with all of its habitat."""
        releases = tuple(edit for edit in self.edits if edit.tool == "release")
        return self._replace(landscape=self.landscape.replace(eta=0), edits=releases)


@dataclass
class _Track:
    """A lattice with how it got there, and its latest generations."""

    lattice: Lattice
    spells: Schedule
    edits: tuple[Edit, ...]
    #: (generations, 1 + patches, 2): the mean, then the patches followed.
    recent: Floats

    def leads_to(self, plan: Plan) -> bool:
        now, count = self.lattice.generation, len(self.edits)
        return (
            now <= plan.generation
            and schedule(plan.spells, 0, now) == self.spells
            and plan.edits[:count] == self.edits
            and all(edit.generation >= now for edit in plan.edits[count:])
        )

    def copy(self) -> "_Track":
        return replace(self, lattice=self.lattice.copy())


class Replay:
    """Only one job runs on it at a time, because the lab's views share one runner."""

    def __init__(self) -> None:
        self._of: Hashable = None
        self._followed = np.zeros((1, 2), dtype=np.int64)
        self._copies: list[_Track] = []
        self._track: _Track

    def _resume(self, plan: Plan) -> _Track:
        identity = plan.landscape.identity
        if self._of == identity and self._followed[0].tolist() == list(plan.watched):
            if self._track.leads_to(plan):
                return self._track
        elif self._of == identity:
            # Another patch's past was not kept, so run the trace again from a copy before it.
            self._followed[0] = plan.watched
            self._copies = [
                c for c in self._copies if c.lattice.generation <= plan.generation - TRACE
            ]
            if self._copies and self._copies[-1].leads_to(plan):
                return self._copies[-1].copy()
        lattice = plan.landscape.lattice()
        self._of, self._copies = identity, []
        self._followed = np.vstack([plan.watched, plan.landscape.neighbours(lattice.habitable)])
        return _Track(lattice, (), (), self._now(lattice))

    def _now(self, lattice: Lattice) -> Floats:
        both, (rows, columns) = np.stack([lattice.hosts, lattice.parasitoids]), self._followed.T
        mean = both.sum(axis=(1, 2)) / max(1, lattice.habitable.sum())
        return np.vstack([mean, both[:, rows, columns].T])[None]

    def run_to(self, plan: Plan) -> Generator[tuple[float, Frame], None, Frame]:
        """Yields the share done and the frame reached, every few hundredths of a second."""
        track = self._track = self._resume(plan)
        lattice, stride = track.lattice, max(1, _CELLS_A_STEP // plan.landscape.size**2)
        began, work = lattice.generation, 0
        while True:
            now, waiting = lattice.generation, plan.edits[len(track.edits) :]
            if work >= stride:
                work = 0
                yield (now - began) / (plan.generation - began + 1), self._frame()
            if waiting and waiting[0].generation == now:
                _, tool, radius, row, column, to_row, to_column = waiting[0]
                lattice.paint(tool, (row, column), (to_row, to_column), radius)
                track.edits, work = (*track.edits, waiting[0]), work + 10
                track.recent = np.concatenate([track.recent[:-1], self._now(lattice)])
                continue
            if now == plan.generation:
                return self._frame()
            if now % TRACE == 0:
                self._copies = [c for c in self._copies[-2:] if c.lattice.generation < now]
                self._copies = [*self._copies[-1:], track.copy()]
            end, migration = next(spell for spell in plan.spells if spell.generation > now)
            stops = (
                end,
                now + stride,
                now + TRACE - now % TRACE,
                *(e.generation for e in waiting[:1]),
            )
            means, followed = lattice.advance(min(stops) - now, migration, self._followed)
            latest = np.concatenate([means[:, None], followed], axis=1)
            track.recent = np.concatenate([track.recent, latest])[-TRACE - 1 :]
            track.spells, work = schedule(plan.spells, 0, lattice.generation), work + len(means)

    def _frame(self) -> Frame:
        lattice, recent = self._track.lattice, self._track.recent
        standing = lattice.habitable[tuple(self._followed[1:].T)].reshape(-1, 2).all(axis=1)
        return Frame(
            lattice.generation,
            np.stack([lattice.hosts, lattice.parasitoids]),
            lattice.habitable.copy(),
            recent[-TRACE:, 0].copy(),
            recent[-TRACE:, 1].copy(),
            neighbour_correlation(recent[-TRACE:, 2:, 0][:, np.repeat(standing, 2)]),
            lattice.outcome(),
        )


def run_all(replays: tuple[Replay, ...], *plans: Plan) -> Steps[tuple[Frame, ...]]:
    """Bring each replay to its plan. Frames of different generations are never shown together."""
    frames = []
    for k, plan in enumerate(plans):
        steps = replays[k].run_to(plan)
        try:
            while True:
                done, frame = next(steps)
                yield Step((k + done) / len(plans), (frame,) if len(plans) == 1 else None)
        except StopIteration as stop:
            frames.append(stop.value)
    return tuple(frames)
