"""Runs a landscape to any generation of its history, from the nearest point already reached."""

import bisect
import threading
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from models.core.errors import InputError, check_count, shown
from models.core.results import Floats, Ints
from models.core.work import Progress, Work, long_call, part
from models.space.correlation import neighbour_correlation
from models.space.frames import LONG, TRACE, LandscapeFrame, LandscapeTrace
from models.space.history import Edit, Schedule, check_edits, check_history, schedule
from models.space.landscape import MAX_GENERATIONS, Landscape
from models.space.lattice import Lattice, Point, batch_of, seconds_of

#: Estimated seconds of work between two partial results.
_PACE = 0.1


class _Plan(NamedTuple):
    """Everything that decides a frame. Migration is in `spells`, and left out of `ground`."""

    landscape: Landscape
    ground: Hashable
    generation: int
    spells: Schedule
    edits: tuple[Edit, ...]
    watch: Point

    def until(self, generation: int) -> Schedule:
        if not generation:
            return ()
        k = bisect.bisect_left(self.spells, generation, key=lambda spell: spell.generation)
        return (*self.spells[:k], self.spells[k]._replace(generation=generation))


@dataclass(frozen=True)
class _Checkpoint:
    """A lattice that no longer changes, with how it got there and its latest generations."""

    lattice: Lattice
    plan: _Plan
    #: The watched patch, then pairs of neighbours.
    followed: Ints
    #: (generations, 1 + patches, 2): the mean, then the patches followed.
    recent: Floats
    #: (generations, 2): the mean, further back.
    means: Floats
    #: The first generation at which this patch was the watched one.
    since: int = 0

    def leads_to(self, plan: _Plan) -> bool:
        past, count = self.plan, len(self.plan.edits)
        known = self.since if past.watch == plan.watch else past.generation + 1
        return (
            past.ground == plan.ground
            and past.generation <= plan.generation
            and known <= max(0, plan.generation + 1 - TRACE)
            and plan.until(past.generation) == past.spells
            and plan.edits[:count] == past.edits
            and all(edit.generation >= past.generation for edit in plan.edits[count : count + 1])
        )

    def after(self, plan: _Plan) -> "_Checkpoint":
        """One edit or one batch of generations further."""
        lattice, now, count = self.lattice.copy(), self.plan.generation, len(self.plan.edits)
        lattice.local = plan.landscape.local
        followed, recent, since, longer = self.followed, self.recent, self.since, self.means
        if plan.watch != self.plan.watch:
            followed, recent, since = np.vstack([plan.watch, followed[1:]]), recent.copy(), now + 1
            recent[:, 1] = np.nan
        edit = plan.edits[count] if count < len(plan.edits) else None
        if edit and edit.generation == now:
            lattice.paint(edit.tool, edit[3:5], edit[5:], edit.radius)
            recent, count = np.concatenate([recent[:-1], _present(lattice, followed)]), count + 1
            longer = np.concatenate([longer[:-1], recent[-1:, 0]])
        else:
            end, migration = plan.spells[len(plan.until(now + 1)) - 1]
            end = min(end, edit.generation if edit else end)
            length = min(end - now, batch_of(lattice.local, lattice.size), TRACE - now % TRACE)
            means, patches = lattice.advance(length, migration, followed)
            latest = np.concatenate([means[:, None], patches], axis=1)
            recent, now = np.concatenate([recent, latest])[-TRACE:], now + length
            longer = np.concatenate([longer, means])[-LONG:]
        past = plan._replace(generation=now, spells=plan.until(now), edits=plan.edits[:count])
        return _Checkpoint(lattice, past, followed, recent, longer, since)

    @cached_property
    def frame(self) -> LandscapeFrame:
        lattice, recent, model = self.lattice, self.recent, self.plan.landscape
        standing = lattice.habitable[tuple(self.followed[1:].T)].reshape(-1, 2).all(axis=1)
        together = neighbour_correlation(recent[:, 2:, 0][:, np.repeat(standing, 2)])
        now, series = lattice.generation, (recent[:, 0].copy(), recent[:, 1].copy())
        long = self.means.mean(axis=0) if len(self.means) == LONG else None
        trace = LandscapeTrace(now, *series, self.plan.watch, together, None, long, model=model)
        densities = np.stack([lattice.hosts, lattice.parasitoids])
        return LandscapeFrame(
            now, densities, lattice.habitable, trace, lattice.outcome(), model=model
        )


def _present(lattice: Lattice, followed: Ints) -> Floats:
    both, (rows, columns) = np.stack([lattice.hosts, lattice.parasitoids]), followed.T
    mean = both.sum(axis=(1, 2)) / max(1, int(lattice.habitable.sum()))
    return np.vstack([mean, both[:, rows, columns].T])[None]


def _start(plan: _Plan) -> _Checkpoint:
    lattice = plan.landscape.lattice()
    followed = np.vstack([plan.watch, plan.landscape.neighbours(lattice.habitable)])
    past = plan._replace(generation=0, spells=(), edits=())
    first = _present(lattice, followed)
    return _Checkpoint(lattice, past, followed, first, first[:, 0])


def _seconds(plan: _Plan, at: _Checkpoint | None) -> float:
    """The estimated work from `at` to the plan's end. Each stop costs a copy, and an edit more."""
    past = at.plan if at else plan._replace(generation=0, spells=(), edits=())
    land, edits = plan.landscape, len(plan.edits) - len(past.edits)
    stops = len(plan.spells) - len(past.spells) + 4 * edits
    each = seconds_of(land.local, land.size)
    return (plan.generation - past.generation) * each + stops * (3e-4 + 6e-9 * land.size**2)


class _Checkpoints:
    """The two latest, and two at round generations, from which another patch's trace is run."""

    def __init__(self) -> None:
        self._kept: list[_Checkpoint | None] = [None] * 4
        self._lock = threading.Lock()

    def nearest(self, plan: _Plan, own: _Checkpoint | None = None) -> _Checkpoint | None:
        usable = [at for at in (own, *self._kept) if at and (at is own or at.leads_to(plan))]
        return max(usable, key=lambda at: (at.plan.generation, len(at.plan.edits)), default=None)

    def run(self, plan: _Plan) -> Work[LandscapeFrame]:
        at, whole = None, _seconds(plan, self.nearest(plan))
        due, end = whole - _PACE, (plan.generation, len(plan.edits))
        while True:
            # Calls that head the same way take turns, and each goes on from the other's last step.
            with self._lock:
                at = self.nearest(plan, at)
                if at and (at.plan.generation, len(at.plan.edits)) == end:
                    return at.frame
                at = at.after(plan) if at else _start(plan)
                self._kept[:2] = self._kept[1], at
                if at.plan.generation % TRACE == 0:
                    self._kept[2 + at.plan.generation // TRACE % 2] = at
            left, rough = _seconds(plan, at), None
            if left < due:
                due, rough = left - _PACE, at.frame
            yield Progress(max(0, 1 - left / whole) if whole else 0, rough)


class Replay:
    """Plays landscapes whose migration and habitat are changed as they run.

    It remembers a few generations that it has reached, so asking for the next one costs one
    generation. A result never depends on what was asked before. Threads may share one.

    Examples
    --------
    >>> replay, land = Replay(), Landscape(size=16, migration=0.4)
    >>> cut = (20, "destroy", 0, 8, 0, 8, 15)  # row 8, at generation 20
    >>> now = replay.run(land, 50, history=[(30, 0.1)], edits=[cut])
    >>> now.generation, int((~now.habitable).sum())
    (50, 16)
    """

    def __init__(self) -> None:
        self._runs = _Checkpoints(), _Checkpoints()

    def __repr__(self) -> str:
        return "Replay()"

    @long_call
    def run(
        self, landscape: Landscape, generation: int, history: Iterable[Any] = (),
        edits: Iterable[Any] = (), watch: Point | None = None, intact: bool = False,
    ) -> Work[LandscapeFrame]:  # fmt: skip
        """The landscape at `generation`: `.densities`, `.habitable`, `.outcome` and `.trace`.

        Parameters
        ----------
        history : pairs (until, migration) in order. After them it is the landscape's migration.
        edits : strokes (generation, tool, radius, row, column, to_row, to_column) in order.
            The tools are "release", "destroy" and "restore".
        watch : the (row, column) whose series is `.trace.patch`. By default the middle.
        intact : also run the same seed and releases with all of the habitat, as `.intact`.

        Examples
        --------
        >>> now = Replay().run(Landscape(size=10, eta=0.2), 5, intact=True)
        >>> int(now.habitable.sum()), int(now.intact.habitable.sum()), now.trace.means.shape
        (80, 100, (6, 2))
        """
        plan, *twin = _plans(landscape, generation, history, edits, watch, intact)
        model = plan.landscape
        if not twin:
            found = yield from self._runs[0].run(plan)
            return replace(found, model=model)
        # Frames of different generations are never shown together, so there is no partial result.
        found = yield from part(self._runs[0].run(plan), 0, 0.5)
        whole = yield from part(self._runs[1].run(twin[0]), 0.5, 1)
        trace = replace(found.trace, intact=whole.trace)
        return replace(found, trace=trace, intact=whole, model=model)

    def seconds(self, landscape: Landscape, generation: int, **keywords: Any) -> float:
        """A rough estimate, from the work to be done, of how long `run` would take now.

        Examples
        --------
        >>> Replay().seconds(Landscape(size=512), 100_000) > 60
        True
        """
        plans = zip(_plans(landscape, generation, **keywords), self._runs, strict=False)
        return sum(_seconds(plan, kept.nearest(plan)) for plan, kept in plans)


def _plans(
    landscape: Landscape, generation: int, history: Iterable[Any] = (),
    edits: Iterable[Any] = (), watch: Point | None = None, intact: bool = False,
) -> list[_Plan]:  # fmt: skip
    if not isinstance(landscape, Landscape):
        raise InputError(f"landscape = {shown(landscape)} is of the wrong kind. Give a Landscape.")
    generation = check_count("generation", generation, 0, MAX_GENERATIONS)
    watch = landscape.check_patch("watch", (landscape.size // 2,) * 2 if watch is None else watch)
    spells = schedule(check_history(history), landscape.migration, generation)
    strokes = tuple(edit for edit in check_edits(edits) if edit.generation <= generation)
    runs = [(landscape.replace(), strokes)]
    if intact:
        runs.append((landscape.replace(eta=0), tuple(e for e in strokes if e.tool == "release")))
    return [
        _Plan(
            m, (m.local.identity, m.size, m.eta, m.boundary, m.seed), generation, spells, e, watch
        )
        for m, e in runs
    ]
