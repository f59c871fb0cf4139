"""One generation of a running landscape, with its recent past."""

from dataclasses import dataclass

import numpy as np

from models.core.results import Bools, DataFrame, Floats, Outcome, Result, frame
from models.space.lattice import Lattice, Point

#: Generations in a trace.
TRACE = 300
#: Generations in its long mean, which evens out the outbreaks.
LONG = 1000
_SPECIES = ("hosts", "parasitoids")


@dataclass(frozen=True, eq=False)
class LandscapeTrace(Result):
    """The latest 300 generations of a landscape, which end at `generation`."""

    generation: int
    #: (generations, 2): the mean densities over the habitat, and those in the patch `watch`.
    means: Floats
    patch: Floats
    watch: Point
    #: Of neighbours' hosts over that time. NaN if none of them varies.
    correlation: float
    intact: "LandscapeTrace | None" = None
    #: The mean densities over the last 1000 generations, once there are so many.
    long_means: Floats | None = None

    def to_frame(self) -> DataFrame:
        """A row for each generation."""
        columns: dict[str, object] = {
            "generation": np.arange(1 - len(self.means), 1) + self.generation
        }
        for run, ending in zip(filter(None, (self, self.intact)), ("", "_intact"), strict=False):
            for k, name in enumerate(_SPECIES):
                columns[f"mean_{name}{ending}"] = run.means[:, k]
                columns[f"patch_{name}{ending}"] = run.patch[:, k]
        return frame(columns)


@dataclass(frozen=True, eq=False)
class LandscapeFrame(Result):
    """One generation of a landscape. `intact`, if asked for, is the same with no habitat lost."""

    generation: int
    #: (2, size, size): hosts and parasitoids.
    densities: Floats
    habitable: Bools
    trace: LandscapeTrace
    outcome: Outcome
    intact: "LandscapeFrame | None" = None

    def lattice(self) -> Lattice:
        """A running lattice that goes on from here."""
        lattice = Lattice(self.model.local, self.habitable.copy(), self.model.boundary)
        lattice.hosts[:], lattice.parasitoids[:] = self.densities
        lattice.generation = self.generation
        return lattice

    def to_frame(self) -> DataFrame:
        """A row for each patch."""
        row, column = np.indices(self.habitable.shape).reshape(2, -1)
        columns = {"row": row, "column": column, "habitable": self.habitable.ravel().astype(int)}
        for run, ending in ((self, ""), (self.intact, "_intact")):
            for name, density in zip(_SPECIES, run.densities if run else (), strict=False):
                columns[name + ending] = density.ravel()
        return frame(columns)
