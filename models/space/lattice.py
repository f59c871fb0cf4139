"""The running state of a landscape."""

import copy
import functools
import itertools
import math
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.invasion import underflowed
from models.core.errors import InputError, check_choice, check_count, check_number, shown
from models.core.limits import escaped
from models.core.map import Map, program_of, scales_of, signed_of, step_lanes
from models.core.memory import aligned
from models.core.results import Bools, Floats, Outcome
from models.core.stepping import scratch_for
from models.core.threads import free_threads, together
from models.core.work import Progress, Work, finished, long_call
from models.space.sweep import run_band

TOOLS = ("release", "destroy", "restore")
Point = tuple[int, int]
#: The most generations in one pass over a band of rows.
_DEEPEST = 16
#: The estimated seconds of a pass that are worth a thread.
_WORTHWHILE = 2e-3
_NOBODY = np.empty((0, 2), dtype=np.int64)


def seconds_of(local: Map, size: int) -> float:
    """About how long a generation takes. A step's cost goes with the square of its slowness."""
    return 7e-9 * (size * (size + 32) * local.slowness**2 + 128)


def batch_of(local: Map, size: int) -> int:
    """How many generations to run between two pauses."""
    return max(1, int(0.012 / seconds_of(local, size)))


class Lattice:
    """Densities on a lattice. Unlike a result it changes: `advance` moves it on in place.

    `hosts`, `parasitoids` and `habitable` are indexed [row, column].

    Examples
    --------
    >>> lattice = Landscape(size=8).lattice()
    >>> lattice.paint("destroy", (0, 0), (0, 7))
    >>> means, _ = lattice.advance(10, migration=0.3)
    >>> lattice.generation, int(lattice.habitable.sum()), means.shape
    (10, 56, (10, 2))
    """

    def __init__(self, local: Map, habitable: Bools, boundary: str) -> None:
        self.local, self.boundary, self.generation = local, boundary, 0
        self.size, self._collapsed, self._totals = len(habitable), np.zeros(2, bool), np.zeros(2)
        # A row holds both species, so it is one batch of lanes. Its width fills whole vectors.
        self._state = aligned(self.size, 2, -(-self.size // 8) * 8)
        self.set_habitat(habitable)

    @property
    def hosts(self) -> Floats:
        return self._state[:, 0, : self.size]

    @property
    def parasitoids(self) -> Floats:
        return self._state[:, 1, : self.size]

    def set_habitat(self, habitable: Bools) -> None:
        """Change which patches are habitable. Those that are not lose their inhabitants."""
        if (habitable := np.asarray(habitable, dtype=bool)).shape != (self.size, self.size):
            raise InputError(
                f"habitable has shape {habitable.shape}. Give {self.size} x {self.size} flags."
            )
        self.habitable = habitable
        np.copyto(self._state[:, :, : self.size], 0.0, where=~habitable[:, None])
        self._staying = math.nan, np.empty(0)

    def _stays(self, migration: float) -> Floats:
        """The share of each patch that does not leave it, or 0 where none can live."""
        if self._staying[0] != migration:
            exits = np.full(self.habitable.shape, 4, np.int8)
            if self.boundary == "reflecting":
                around = np.pad(self.habitable, 1).view(np.int8)
                exits = around[:-2, 1:-1] + around[2:, 1:-1] + around[1:-1, :-2] + around[1:-1, 2:]
            shares = np.append(0.0, 1 - migration / 4 * np.arange(5))
            kinds, stays = (exits + 1) * self.habitable, aligned(self.size, self.size)
            self._staying = migration, shares.take(kinds, out=stays, mode="clip")
        return self._staying[1]

    def copy(self) -> Self:
        """A lattice that runs on by itself."""
        twin = copy.copy(self)
        twin._state = aligned(*self._state.shape)
        twin._state[:] = self._state
        return twin

    def paint(self, tool: str, start: Point, end: Point, radius: float = 0.0) -> None:
        """Release parasitoids, or destroy or restore habitat, within `radius` of a line.

        Points are (row, column). A release adds 0.1 in the rule's unit. Restored habitat is empty.
        """
        rows, columns = np.ogrid[-start[0] : self.size - start[0], -start[1] : self.size - start[1]]
        down, across = end[0] - start[0], end[1] - start[1]
        along = np.clip((rows * down + columns * across) / (down**2 + across**2 or 1), 0, 1)
        under = np.hypot(rows - along * down, columns - along * across) <= radius + 0.5
        if check_choice("tool", tool, TOOLS) == "release":
            self.parasitoids[under & self.habitable] += 0.1 * self.local.variables[1].unit
        else:
            self.set_habitat(np.where(under, tool == "restore", self.habitable))

    @long_call
    def advance(
        self, generations: int, migration: float, watch: ArrayLike = _NOBODY
    ) -> Work[tuple[Floats, Floats]]:
        """Run on. Gives the mean densities (generations, 2), and those of the `watch` patches.

        `watch` has a (row, column) for each patch, and their series are (generations, patches, 2).
        """
        generations = check_count("generations", generations, 0, 1_000_000)
        migration = check_number("migration", migration, 0, 0.5)
        places = np.asarray(watch) if np.size(watch) else _NOBODY
        if places.shape[1:] != (2,) or places.dtype.kind not in "iu":
            raise InputError(f"watch = {shown(watch)} does not fit. Give (row, column) pairs.")
        if places.size and not 0 <= places.min() <= places.max() < self.size:
            raise IndexError(f"A watched patch lies outside the lattice of size {self.size}.")
        order = np.argsort(places[:, 0], kind="stable")
        firsts = np.searchsorted(places[order, 0], np.arange(self.size + 1))
        where = firsts, np.column_stack([order, places[order, 1]]).astype(np.int64)
        totals, watched = np.empty((generations, 2)), np.empty((generations, len(places), 2))
        program, wraps = program_of(self.local), self.boundary == "periodic"
        p = aligned(len(self.local.quantities()), self._state.shape[2])
        p[:] = self.local.lanes()
        step_lanes(program, empty := np.zeros((2, p.shape[1])), p)
        stays = self._stays(migration)
        rule = program, self._state, p, stays, wraps, bool(empty.any()), migration / 4
        bands, depth, length = self._bands(generations)
        rooms = [self._room(program, depth) for _ in bands]
        batch = length * max(1, batch_of(self.local, self.size) // length)

        def sweep(rows: Floats, seen: Floats, k: int) -> None:
            run_band(*rule, *bands[k], rows, *where, seen, *rooms[k])

        for first in range(0, generations, batch):
            sums = totals[first : first + batch]
            rows = np.empty((len(sums), 2, self.size))
            for t in range(0, len(sums), length):
                for (begin, end), (halo, _, _) in zip(bands, rooms, strict=True):
                    beside = [*range(begin - depth, begin), *range(end, end + depth)]
                    self._state.take(beside, 0, halo, "wrap")
                task = functools.partial(sweep, rows[t : t + length], watched[first + t :])
                finished(together(task, range(len(bands))))  # no pause while bands differ in age
            with np.errstate(all="ignore"):  # `outcome` tells of an overflow
                sums[:] = rows.sum(axis=2)
            self.generation += len(sums)
            self._note_losses(sums)
            yield Progress((first + len(sums)) / generations)
        return totals / max(1, int(self.habitable.sum())), watched

    def _bands(self, generations: int) -> tuple[list[Point], int, int]:
        """Each thread's rows, the generations in a pass, and those before the threads meet."""
        most, each = batch_of(self.local, self.size), seconds_of(self.local, self.size)
        worthwhile = int(each * min(generations, _DEEPEST) / _WORTHWHILE)
        count = max(1, min(free_threads(), self.size // 8, worthwhile))
        edges = [self.size * k // count for k in range(count + 1)]
        # The rows beside a band are worked out twice, so a thin band takes shallow passes.
        depth = max(1, min(_DEEPEST if count > 1 else 8, edges[1] // 16, most * count, generations))
        return [*itertools.pairwise(edges)], depth, depth if count > 1 else most

    def _room(self, program: Floats, depth: int) -> tuple[Floats, Floats, Floats]:
        width = self._state.shape[2]
        ring = aligned(3 * depth + 1, 3, width)
        return aligned(2 * depth, 2, width), ring, aligned(*scratch_for(program, width).shape)

    def _note_losses(self, totals: Floats) -> None:
        """A species that its rule can drive below zero, and that vanishes at once, collapsed."""
        before, self._totals = self._totals, totals[-1]
        if self._totals.all():
            self._collapsed = np.zeros(2, bool)
            return
        sudden = np.any((totals == 0) & (np.vstack([before, totals[:-1]]) > 1e-100), axis=0)
        if sudden.any():
            sizes = np.stack(np.meshgrid(*[np.logspace(-6, 6, 25)] * 2), -1) * scales_of(self.local)
            sudden &= np.any(self.local.step(sizes) < 0, axis=(0, 1)) & ~signed_of(self.local)
        self._collapsed = (self._collapsed | sudden) & (self._totals == 0)

    def outcome(self) -> Outcome:
        """Whether the densities are still the model's own."""
        peaks = np.array([[np.abs(self.hosts).max()], [np.abs(self.parasitoids).max()]])
        if escaped(peaks)[0]:
            return Outcome.ESCAPED
        if self._collapsed.any():
            return Outcome.COLLAPSED
        # Where edges swallow migrants, a species can be truly lost although its local rule grows.
        closed = self.boundary == "reflecting"
        if (
            closed
            and underflowed(program_of(self.local), np.ones((2, 1)), peaks, self.local.lanes())[0]
        ):
            return Outcome.UNDERFLOWED
        return Outcome.COMPLETED
