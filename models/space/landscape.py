"""A square lattice of patches, some of them uninhabitable, linked by migration."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.core.errors import InputError, check_count, shown
from models.core.model import Model
from models.core.parameters import Choice, Count, Quantity
from models.core.results import Bools, DataFrame, Floats, Ints, Outcome, Result, frame
from models.core.work import Work, long_call, part, steps
from models.maps.outbreak import Outbreak
from models.space.correlation import neighbour_correlation
from models.space.lattice import Lattice, Point
from models.space.two_patch import LocalRule

MAX_SIZE = 512
MAX_GENERATIONS = 100_000
PAIRS = 100


@dataclass(frozen=True, eq=False)
class LandscapeRun(Result):
    """A landscape's long-run averages and its last generation."""

    #: Over the habitable patches and the measured generations.
    mean_host: float
    #: Of host series in neighbouring patches, averaged over pairs. NaN if none of them varies.
    correlation: float
    #: (generations, 2): the mean density of each species.
    means: Floats
    hosts: Floats
    parasitoids: Floats
    outcome: Outcome
    habitable: Bools
    #: The last generation measured.
    generation: int

    def to_frame(self) -> DataFrame:
        """The mean densities, with a row for each generation measured."""
        time, (hosts, parasitoids) = np.arange(1 - len(self.means), 1), self.means.T
        return frame(
            {
                "generation": time + self.generation,
                "mean_hosts": hosts,
                "mean_parasitoids": parasitoids,
            }
        )


class Landscape(Model):
    """Each generation runs the local rule in every habitable patch, then migration.

    Hosts start everywhere and parasitoids in one patch. `run` gives long-run averages, `lattice`
    a state to advance by hand, and `Replay` any generation of a run that was changed on its way.

    Parameters
    ----------
    local : the map of two species in each patch.
    size : patches a side. Time grows with its square, and spirals need about 100.
    migration : the share that leaves a patch in each generation.
    eta : the share of patches that are uninhabitable.
    boundary : "reflecting", "absorbing" or "periodic", at the edges. Lost patches turn movers back
        if it is reflecting, and else swallow them.
    seed : chooses the lost patches, the release patch and the neighbours compared.

    Examples
    --------
    >>> round(Landscape(size=32, migration=0.05).run(500, 200).mean_host, 1)
    0.6
    """

    title = "Landscape"
    story = "Every patch runs the same local rule, then sends migrants to its four neighbours."
    citation = Outbreak.citation
    local = LocalRule()
    size = Count(128, (2, MAX_SIZE), "Patches a side", slider=(16, MAX_SIZE))
    migration = Quantity(0.3, (0, 0.5), "Migration", "m", doc="The share that leaves each patch")
    eta = Quantity(0, (0, 1), "Habitat lost", "η", slider=(0, 0.5))
    boundary = Choice(
        {
            "reflecting": "Reflecting",
            "absorbing": "Absorbing",
            "periodic": "Periodic",
        },
        "Boundary",
        doc="Movers toward an edge stay at home, are lost, or wrap round",
    )
    seed = Count(0, (0, 2**32 - 1), "Seed", slider=(0, 100))

    def validate(self) -> None:
        if round(self.eta * self.size**2) >= self.size**2:
            raise InputError(
                f"eta = {shown(self.eta)} leaves no habitat on {self.size} x {self.size} patches. "
                "Use a smaller eta."
            )

    def check_patch(self, name: str, patch: Point) -> Point:
        """Return `patch` if it is a (row, column) on the lattice, or refuse it by name."""
        if not hasattr(patch, "__len__") or len(patch) != 2:
            raise InputError(f"{name} = {shown(patch)} is not a patch. Give (row, column).")
        row, column = (check_count(name, k, 0, self.size - 1) for k in patch)
        return row, column

    def layout(self) -> tuple[Bools, tuple[int, int]]:
        """Which patches are habitable, and where the parasitoids are released.

        Patches are lost in one seeded order, so losses are nested as eta grows, and the release
        patch is the one that would go last.
        """
        order = np.random.default_rng([self.seed, 0]).permutation(self.size**2)
        habitable = np.ones(self.size**2, dtype=bool)
        habitable[order[: round(self.eta * self.size**2)]] = False
        return habitable.reshape(self.size, self.size), divmod(int(order[-1]), self.size)

    def lattice(
        self, habitable: ArrayLike | None = None, release: tuple[int, int] | None = None
    ) -> Lattice:
        """Generation 0, to be advanced by hand. A habitat map or a release patch may be given."""
        self.validate()
        ground, place = self.layout()
        if habitable is not None:
            ground = np.array(habitable, dtype=bool)
            if ground.shape != (self.size, self.size) or not ground.any():
                raise InputError(
                    f"habitable has shape {ground.shape} and {ground.sum()} habitable patches. "
                    f"Give {self.size} x {self.size} flags, at least one of them true."
                )
        if release is not None:
            place = self.check_patch("release", release)
        if not ground[place]:
            raise InputError(
                f"The release patch {place} is uninhabitable. Give another as release."
            )
        lattice = Lattice(self.local, ground, self.boundary)
        np.multiply(ground, self.local.variables[0].unit, out=lattice.hosts)
        lattice.parasitoids[place] = 0.1 * self.local.variables[1].unit
        return lattice

    def neighbours(self, habitable: Bools) -> Ints:
        """Up to 100 seeded pairs of adjacent habitable patches, as (patches, 2), pair by pair."""
        down = np.flatnonzero(habitable[:-1] & habitable[1:])
        across = np.flatnonzero(habitable[:, :-1] & habitable[:, 1:])
        firsts, random = np.concatenate([down, across]), np.random.default_rng([self.seed, 1])
        chosen = random.choice(len(firsts), min(PAIRS, len(firsts)), replace=False)
        sideways = chosen >= len(down)
        row, column = np.divmod(firsts[chosen], len(habitable) - sideways)
        return np.column_stack([row, column, row + ~sideways, column + sideways]).reshape(-1, 2)

    @long_call
    def run(
        self,
        transient: int = 4000,
        generations: int = 1000,
        habitable: ArrayLike | None = None,
        release: tuple[int, int] | None = None,
    ) -> Work[LandscapeRun]:
        """Discard `transient` generations, then measure every one of the next `generations`.

        Parameters
        ----------
        transient : raise it if `.means` still drifts. A spiral can take a thousand to form.
        generations : more give steadier values of `.mean_host` and `.correlation`.
        habitable, release : a map of flags and a (row, column), in place of the seeded ones.

        Examples
        --------
        >>> Landscape(size=16).run(transient=100, generations=50).means.shape
        (50, 2)
        """
        transient = check_count("transient", transient, 0, MAX_GENERATIONS)
        generations = check_count("generations", generations, 1, MAX_GENERATIONS)
        lattice = self.lattice(habitable, release)
        pairs, share = self.neighbours(lattice.habitable), transient / (transient + generations)
        yield from part(steps(lattice.advance, transient, self.migration), 0, share)
        measuring = steps(lattice.advance, generations, self.migration, pairs)
        means, watched = yield from part(measuring, share, 1)
        return LandscapeRun(
            float(means[:, 0].mean()),
            neighbour_correlation(watched[:, :, 0]),
            means,
            lattice.hosts.copy(),
            lattice.parasitoids.copy(),
            lattice.outcome(),
            lattice.habitable,
            lattice.generation,
            model=self.replace(),
        )
