"""Host density and neighbour correlation against migration, habitat loss and boundary."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from models.core.parameters import Count
from models.core.results import Floats, Outcome
from models.core.work import Work, long_call, steps
from models.space.landscape import MAX_GENERATIONS, Landscape
from models.space.two_patch import LocalRule
from models.studies.study import Records, Several, Study, seed_field
from models.studies.summary import Row, estimate

_FIELDS = Landscape.fields()


def _through_fisher_z(correlations: Floats) -> float:
    return math.tanh(np.arctanh(np.clip(correlations, -1 + 1e-12, 1 - 1e-12)).mean())


class LandscapeStudy(Study):
    """Host density and neighbour correlation over many landscapes, for `run_study`.

    A task is one run. A replicate keeps its seed at every point, so its losses are nested.

    Parameters
    ----------
    replicates : landscapes a point. Intervals narrow with its square root.
    migration, eta, boundary : one value or several, as in `Landscape`. Every combination is run.
    side : patches a side. Time grows with its square.
    transient, generations : as in `Landscape.run`.

    Examples
    --------
    >>> study = LandscapeStudy(2, migration=0.05, eta=0, boundary="reflecting", side=16)
    >>> run_study(study).table("mean_host")["value"].round(1)
    array([0.6])
    """

    key, sized_by, published = "landscape", "replicates", 1920
    coordinates = ("boundary", "eta", "migration")
    measures = ("mean_host", "correlation")
    replicates = Count(8, (1, 100_000), "Replicates a point")
    migration = Several(tuple(k / 20 for k in range(1, 11)), _FIELDS["migration"])
    eta = Several((0.0, 0.01, 0.05, 0.1), _FIELDS["eta"])
    boundary = Several(("reflecting", "absorbing"), _FIELDS["boundary"])
    side = Count(128, _FIELDS["size"].bounds, "Patches a side")
    transient = Count(4000, (0, MAX_GENERATIONS), "Generations dropped")
    generations = Count(1000, (2, MAX_GENERATIONS), "Generations measured")
    local = LocalRule()
    seed = seed_field()

    def validate(self) -> None:
        Landscape(self.local, self.side, eta=max(self.eta))

    @property
    def tasks(self) -> int:
        return int(self.replicates * len(self.boundary) * len(self.eta) * len(self.migration))

    def places(self, number: int) -> list[tuple[Any, ...]]:
        # Replicate by replicate, so that a study cut short still covers every point.
        axes = range(self.replicates), self.boundary, self.eta, self.migration
        indices = np.unravel_index(number, [len(axis) for axis in axes])
        return [tuple(axis[k] for axis, k in zip(axes, indices, strict=True))]

    @long_call
    def task(self, number: int) -> Work[Floats]:
        replicate, boundary, eta, migration = self.places(number)[0]
        landscape = Landscape(
            self.local, self.side, migration, eta, boundary, self.seed_of(replicate)
        )
        run = yield from steps(landscape.run, self.transient, self.generations)
        sound = run.outcome in (Outcome.COMPLETED, Outcome.COLLAPSED)
        return np.array([[run.mean_host, run.correlation] if sound else [math.nan] * 2])

    def reduce(self, records: Records) -> Iterator[Row]:
        points = list(itertools.product(self.boundary, self.eta, self.migration))
        for k, point in enumerate(points):
            done = (records[n][0] for n in range(k, self.tasks, len(points)) if n in records)
            pairs: Any = np.fromiter(done, np.dtype((float, 2)))
            hosts, correlations = pairs.T
            yield estimate(point, "mean_host", hosts)
            yield estimate(point, "correlation", correlations, _through_fisher_z)
