"""What a study comes to: for each point and measure, a value with its 95 % interval."""

import csv
import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, Self

import numpy as np

from models.core.errors import InputError, check_choice, shown
from models.core.results import DataFrame, Floats, frame
from models.core.work import Progress, Work, long_call

#: The version of a study's folder.
FORMAT = 1
RESAMPLES = 1000
_PRECOMPUTED = Path(__file__).parents[2] / "assets" / "studies"


class Row(NamedTuple):
    point: tuple[Any, ...]
    measure: str
    value: float
    low: float
    high: float
    #: The replicates or webs behind it.
    size: int


@dataclass(frozen=True)
class Summary:
    """A tidy table, with the settings that made it.

    For each point of a study and each measure it has a value, the ends of its 95 % interval, and
    the number of replicates behind it.

    Examples
    --------
    >>> list(Summary.precomputed("landscape").to_frame())
    ['boundary', 'eta', 'migration', 'measure', 'value', 'low', 'high', 'size']
    """

    study: str
    #: The Python that builds the study.
    source: str
    settings: dict[str, str]
    coordinates: tuple[str, ...]
    rows: tuple[Row, ...]
    #: The study itself, unless the summary was read from a folder.
    model: Any = field(default=None, compare=False, kw_only=True)

    def __repr__(self) -> str:
        return f"Summary(study={self.study!r}, rows=<{len(self.rows)}>)"

    def to_frame(self) -> DataFrame:
        """The whole of `table`, in pandas."""
        return frame(self.table())

    @property
    def header(self) -> tuple[str, ...]:
        """The names of the columns."""
        return (*self.coordinates, *Row._fields[1:])

    def table(self, measure: str | None = None, **where: Any) -> dict[str, Any]:
        """The columns of the rows that match.

        Examples
        --------
        >>> found = Summary.precomputed("landscape")
        >>> found.table("mean_host", boundary="reflecting", eta=0, migration=0.3)["value"].round(2)
        array([1.23])
        """
        kept = [row for row in self.rows if measure in (None, row.measure)]
        for name, value in where.items():
            place = self.coordinates.index(check_choice("column", name, self.coordinates))
            kept = [row for row in kept if row.point[place] == value]
        cells = [(*row.point, *row[1:]) for row in kept]
        return {name: np.array([row[k] for row in cells]) for k, name in enumerate(self.header)}

    @classmethod
    def precomputed(cls, name: str) -> Self:
        """The large study that comes with Boombust: "landscape" or "fishery".

        Its `source` is the Python of the study, which `run_study` takes minutes to run again.

        Examples
        --------
        >>> Summary.precomputed("fishery").settings["webs"]
        '400'
        """
        return cls.load(_PRECOMPUTED / check_choice("name", name, ("landscape", "fishery")))

    @classmethod
    def load(cls, folder: str | Path) -> Self:
        """Read what `boombust study` wrote."""
        try:
            about = json.loads(Path(folder, "settings.json").read_bytes())
            if about["format"] != FORMAT:
                raise ValueError(f"its format is {shown(about['format'])}, not {FORMAT}")
            with Path(folder, "summary.csv").open(encoding="utf-8-sig", newline="") as file:
                header, *lines = filter(None, csv.reader(file))
            count = header.index("measure")
            rows = tuple(
                Row(
                    tuple(map(_cell, line[:count])),
                    name,
                    _number(value),
                    _number(low),
                    _number(high),
                    int(size),
                )
                for line in lines
                for name, value, low, high, size in [line[count:]]
            )
            return cls(
                about["study"], about["python"], about["settings"], tuple(header[:count]), rows
            )
        except (OSError, ValueError, KeyError, TypeError, csv.Error) as error:
            raise InputError(
                f"{folder} does not hold a finished study as it was written ({error}). "
                "Run the study's command again to write it afresh."
            ) from None


def _number(text: str) -> float:
    return float(text) if text else math.nan


def _cell(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text


@long_call
def bootstrap(samples: Floats, statistic: Callable[[Floats], Any]) -> Work[Floats]:
    """(value, low, high) of a statistic over the first axis, by seeded resampling.

    One sample gives no interval.
    """
    random, count = np.random.default_rng(0), len(samples)
    with np.errstate(all="ignore"):
        value = np.asarray(statistic(samples), dtype=float)
    if count < 2:
        return np.stack([value, value * math.nan, value * math.nan])
    again: list[Any] = []
    while len(again) < RESAMPLES:
        with np.errstate(all="ignore"):
            again += [statistic(samples[random.integers(count, size=count)]) for _ in range(50)]
        yield Progress(len(again) / RESAMPLES)
    with np.errstate(all="ignore"):
        return np.stack([value, *np.percentile(again, (2.5, 97.5), axis=0)])


def estimate(
    point: tuple[Any, ...], measure: str, samples: Floats, statistic: Any = np.mean
) -> Row:
    """One row, from those of `samples` that are defined."""
    known = samples[~np.isnan(samples)]
    value, low, high = bootstrap(known, statistic).tolist() if len(known) else [math.nan] * 3
    return Row(point, measure, value, low, high, len(known))
