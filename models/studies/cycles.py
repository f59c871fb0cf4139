"""The cycle length and synchrony of two patches against migration."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.core.parameters import Count
from models.core.results import Floats
from models.maps.outbreak import Outbreak
from models.space.synchrony import OUT_OF_PHASE, synchrony
from models.space.two_patch import LocalRule, TwoPatch
from models.studies.study import Records, Several, Study, seed_field
from models.studies.summary import Row, estimate

_BLOCK = 64
_MIGRATIONS = tuple(float(f"{m}e{e}") for e in range(-6, 0) for m in (1, 2, 4, 8))[:-1]


class CycleStudy(Study):
    """A task is a block of starts at one migration. Every migration gets the same starts."""

    key, sized_by, published = "cycles", "starts", 200
    coordinates = ("migration",)
    measures = ("correlation", "cycle_length")
    starts = Count(64, (1, 100_000), "Starts a point")
    migration = Several(_MIGRATIONS, TwoPatch.fields()["migration"])
    local = LocalRule(Outbreak(3.375, 4.875))
    seed = seed_field()

    @property
    def tasks(self) -> int:
        return int(-(-self.starts // _BLOCK) * len(self.migration))

    def places(self, number: int) -> list[tuple[Any, ...]]:
        block, k = divmod(number, len(self.migration))
        return [
            (start, self.migration[k]) for start in range(self.starts)[block * _BLOCK :][:_BLOCK]
        ]

    def task(self, number: int) -> Floats:
        places = self.places(number)
        first, migration = places[0]
        found = synchrony(TwoPatch(self.local, migration), len(places), self.seed_of(first))
        return np.column_stack([found.correlation, found.cycle_length])

    def reduce(self, records: Records) -> Iterator[Row]:
        for k, migration in enumerate(self.migration):
            done = [records[n] for n in range(k, self.tasks, len(self.migration)) if n in records]
            correlations, lengths = np.vstack([np.empty((0, 2)), *done]).T
            apart = np.where(np.isnan(correlations), np.nan, correlations < OUT_OF_PHASE)
            yield estimate((migration,), "cycle_length", lengths, np.median)
            yield estimate((migration,), "correlation", correlations, np.median)
            yield estimate((migration,), "out_of_phase", apart)
