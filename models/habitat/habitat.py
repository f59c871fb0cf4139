"""The integrodifference model of two species whose habitats move."""

import contextlib
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.core.compiling import inline, kernel
from models.core.errors import InputError, check_count, shown
from models.core.model import Model, Preset
from models.core.parameters import Choice, Quantity
from models.core.results import Floats, Ints, Result
from models.habitat.dispersal import disperse, operator
from models.habitat.kernels import SHAPES, Kernel

MAX_CELLS, MAX_GENERATIONS, FRAMES = 4096, 100_000, 200
#: Cells in the narrower kernel's mean distance: the usual number, and the fewest allowed.
FINE, COARSEST = 16, 4


@dataclass(frozen=True, eq=False)
class Grid(Result):
    """Equal cells. The parasitoid's patch is the slice `inner`, and ends on cell edges."""

    x: Floats
    width: float
    inner: slice
    #: The share of each cell that lies in the host's patch.
    cover: Floats


@dataclass(frozen=True, eq=False)
class HabitatRun(Result):
    """Profiles in the moving frame. On the ground, generation t lies at x + c t."""

    x: Floats
    #: The generations whose profiles are kept, at most 201 and always the first and the last.
    times: Ints
    #: (times, x). Parasitoids are 0 outside their patch.
    hosts: Floats
    parasitoids: Floats
    #: (generations + 1, 2), each species over its own patch.
    totals: Floats
    means: Floats
    peaks: Floats


@inline
def recruits(n: float, R0: float) -> float:
    return R0 * n / (1 + (R0 - 1) * n)


class MovingHabitat(Model):
    """Marcinko's model. With an infinite `L_n` the host is held at 1."""

    title = "Moving habitat"
    story = (
        "Warming moves both habitats along a line. Whoever lands outside their own has no young."
    )
    citation = "Marcinko (2020), PhD dissertation, University of Washington"
    R0 = Quantity(2, (1, 100), "Host growth factor", "R₀", slider=(1, 6))
    b = Quantity(3, (0, 100), "Parasitoids per host", "b", slider=(1, 8))
    delta_n = Quantity(1 / 5, (1e-4, 10), "Host dispersal", "δₙ", slider=(0.02, 0.6))
    delta_p = Quantity(1 / 15, (1e-4, 10), "Parasitoid dispersal", "δₚ", slider=(0.02, 0.6))
    L_n = Quantity(1, (0.01, math.inf), "Host habitat", "Lₙ", slider=(0.2, 3))
    L_p = Quantity(1, (0.01, 100), "Parasitoid habitat", "Lₚ", slider=(0.2, 3))
    c = Quantity(0, (-10, 10), "Speed", "c", slider=(0, 0.3), doc="Distance moved a generation")
    kernel = Choice({key: shape.title for key, shape in SHAPES.items()}, "Kernel")
    equations = (
        r"n'(x) = \int k_n(x + c - y)\,\frac{G(n)}{1 + p}\,dy",
        r"p'(x) = \int k_p(x + c - y)\,\frac{b\,G(n)\,p}{1 + p}\,dy",
    )
    presets = (
        Preset("One habitat", {"c": 0.08}),
        Preset("Too fast", {"c": 0.15}),
        Preset("Hosts everywhere", {"c": 0.08, "L_n": math.inf}),
        Preset("Host refuge", {"c": 0.08, "L_n": 2}),
        Preset("Slow hosts", {"c": 0.045, "L_n": 2, "delta_n": 1 / 40}),
    )

    def validate(self) -> None:
        if self.L_p > self.L_n:
            raise InputError(
                f"L_p = {shown(self.L_p)} is above L_n = {shown(self.L_n)}, but parasitoids can "
                "live only where hosts do. Lengthen the host's habitat first."
            )

    @property
    def held(self) -> bool:
        """Whether the host is everywhere, and held at 1."""
        return bool(self.L_n == math.inf)

    @property
    def kernels(self) -> tuple[Kernel, Kernel]:
        return Kernel(self.kernel, self.delta_n), Kernel(self.kernel, self.delta_p)

    def cells(self, fineness: float = FINE) -> int:
        """How many cells across the parasitoid's patch resolve both kernels."""
        name = "delta_p" if self.held or self.delta_p < self.delta_n else "delta_n"
        delta, length = getattr(self, name), self.L_p if self.held else self.L_n
        finest = length / (MAX_CELLS - 2)
        if min(delta, self.L_p) < COARSEST * finest:
            raise InputError(
                f"{name} = {shown(delta)} or L_p = {shown(self.L_p)} is too narrow for a grid of "
                f"{MAX_CELLS} cells over a habitat of {shown(length)}. Make both at least "
                f"{COARSEST * finest * 1.01:.3g}, or shorten the habitat."
            )
        most = int(self.L_p / finest * min(1, fineness / FINE))
        least = min(most, math.ceil(fineness * max(self.L_p / delta, 6) - 1e-9))
        # Among a few counts, take the one whose cells end closest to the host's patch too.
        counts = np.arange(least, min(most, least + least // 4) + 1)
        margins = counts * (length / self.L_p - 1) / 2
        return int(counts[np.argmin(np.abs(margins - np.round(margins)).round(6))])

    def grid(self, cells: int | None = None) -> Grid:
        """With `cells` across the parasitoid's patch, or else as many as the kernels need."""
        self.validate()
        length = self.L_p if self.held else self.L_n
        most = int(MAX_CELLS * self.L_p / length)
        cells = self.cells() if cells is None else check_count("cells", cells, 2, most)
        width = self.L_p / cells
        margin = math.ceil((length - self.L_p) / 2 / width - 1e-9)
        x = (np.arange(-margin, cells + margin) + 0.5) * width - self.L_p / 2
        cover = np.clip((length / 2 - np.abs(x)) / width + 0.5, 0, 1)
        return Grid(x, width, slice(margin, margin + cells), cover)

    def run(
        self,
        generations: int = 1000,
        start: tuple[ArrayLike, ArrayLike] = (1.0, 1.0),
        cells: int | None = None,
    ) -> HabitatRun:
        """Run from `start`: two densities, or two profiles on the same grid."""
        generations = check_count("generations", generations, 0, MAX_GENERATIONS)
        grid = self.grid(cells)
        state = _profiles(start, len(grid.x))
        state[1, : grid.inner.start] = state[1, grid.inner.stop :] = 0.0
        state[0] = 1.0 if self.held else state[0]
        times = np.unique(np.linspace(0, generations, FRAMES + 1).round().astype(int))
        sizes = len(grid.x), len(grid.x[grid.inner])
        moves = [
            operator(k, self.c, grid.width, n) for k, n in zip(self.kernels, sizes, strict=True)
        ]
        frames, sums, peaks = _run(
            state, grid.cover, grid.inner.start, *moves, self.R0, self.b, self.held, times
        )
        means = sums / (grid.cover.sum(), sizes[1])
        return HabitatRun(grid.x, times, frames[0], frames[1], sums * grid.width, means, peaks)


def _profiles(start: tuple[ArrayLike, ArrayLike], cells: int) -> Floats:
    state = np.full((2, cells), math.nan)
    with contextlib.suppress(TypeError, ValueError):
        state[0], state[1] = start
    if not np.all((state >= 0) & (state <= 1e12)):
        raise InputError(
            f"start = {shown(start)} does not fit. Give hosts and parasitoids, each as a density "
            f"from 0 to 1e12 or as a profile of {cells} of them."
        )
    return state


@kernel
def _run(
    state: Floats, cover: Floats, margin: int, host_moves: Floats, parasitoid_moves: Floats,
    R0: float, b: float, held: bool, times: Ints,
) -> tuple[Floats, Floats, Floats]:  # fmt: skip
    n, kept = len(cover), 0
    frames, young = np.empty((2, len(times), n)), np.empty((2, n))
    sums, peaks = np.empty((times[-1] + 1, 2)), np.empty((times[-1] + 1, 2))
    for t in range(times[-1] + 1):
        if t == times[kept]:
            frames[:, kept] = state
            kept += 1
        for v in range(2):
            total = peak = 0.0
            for i in range(n):
                total, peak = total + cover[i] * state[v, i], max(peak, state[v, i])
            sums[t, v], peaks[t, v] = total, peak
        for i in range(n):
            young[0, i] = cover[i] * recruits(state[0, i], R0) / (1 + state[1, i])
            young[1, i] = b * young[0, i] * state[1, i]
        if not held:
            disperse(host_moves, young[0], state[0])
        disperse(parasitoid_moves, young[1, margin : n - margin], state[1, margin : n - margin])
    return frames, sums, peaks
