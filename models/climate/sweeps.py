"""The end of a forced run, over sizes of the change and lengths of the run."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.end_of_run import end_of_run
from models.analysis.forcing import MAX_LENGTH, Forcing, check_forcing
from models.analysis.orbit_density import OrbitDensity
from models.analysis.orbit_diagram import OrbitDiagram
from models.analysis.ranges import heights_of
from models.analysis.tipping import cycle_period
from models.core.errors import check_count
from models.core.map import Map, as_series, check_map
from models.core.results import DataFrame, Floats, Ints, Result, frame
from models.core.work import Progress, Work, long_call, part, steps

LENGTHS, TAIL = (500, 1000, 2000, 4000, 8000, 16_000), 200
#: Codes in a table of periods, beside the periods themselves.
IRREGULAR, CALM, FAILED = 0, -1, -2


def check_lengths(lengths: Sequence[int], least: int = TAIL + 2) -> tuple[int, ...]:
    check_count("The number of lengths", len(as_series("lengths", lengths)), 1, 100)
    return tuple(check_count("A length", length, least, MAX_LENGTH) for length in lengths)


def _checked(model: Map, forcing: Forcing, variable: int) -> int:
    check_map(model)
    check_forcing(forcing)
    return check_count("variable", variable, 0, len(model.variables) - 1)


@dataclass(frozen=True, eq=False)
class EndDiagrams(Result):
    """For each length of run, its last states against the size of the change, on one scale."""

    lengths: tuple[int, ...]
    diagrams: tuple[OrbitDensity, ...]

    @property
    def short(self) -> "EndDiagrams":
        """The first half of the lengths."""
        half = slice((len(self.lengths) + 1) // 2)
        return replace(self, lengths=self.lengths[half], diagrams=self.diagrams[half])

    @property
    def long(self) -> "EndDiagrams":
        """The second half of the lengths."""
        half = slice(len(self.lengths) // 2, None)
        return replace(self, lengths=self.lengths[half], diagrams=self.diagrams[half])

    def to_frame(self) -> DataFrame:
        """A row for each of the last 20 states of each run."""
        tables = [diagram.to_frame() for diagram in self.diagrams]
        columns = {name: np.concatenate([each[name] for each in tables]) for name in tables[0]}
        return frame({"length": np.repeat(self.lengths, len(tables[0])), **columns})


@long_call
def end_diagrams(
    model: Map,
    parameter: str,
    forcing: Forcing,
    sizes: ArrayLike,
    start: ArrayLike | None = None,
    variable: int = 0,
    lengths: Sequence[int] = LENGTHS,
) -> Work[EndDiagrams]:
    """`end_of_run` for each of `lengths`, reduced to pictures of the last 200 states.

    Parameters
    ----------
    sizes : evenly spaced. They and `lengths` take the place of the forcing's own.
    variable : the place of the variable to picture.

    Examples
    --------
    >>> found = end_diagrams(Beddington(), "epsilon", Forcing(), np.linspace(0, 1, 11))
    >>> found.short.lengths, found.diagrams[0].shades.shape
    ((500, 1000, 2000), (360, 11))
    """
    variable, lengths = _checked(model, forcing, variable), check_lengths(lengths)
    marks, ends, pictures = np.cumsum([0, *lengths]) / sum(lengths) * 0.9, [], []
    for k, length in enumerate(lengths):
        work = steps(end_of_run, model, parameter, forcing.replace(length=length), sizes, start)
        ends.append((yield from part(work, *marks[k : k + 2])))
    heights = heights_of(*(end.states[:, :, variable] for end in ends))
    for end in ends:
        yield Progress(0.9)
        picture = OrbitDensity.of(end, variable, heights)
        pictures.append(replace(picture, sample=picture.sample[:, -20:].copy()))
    return EndDiagrams(lengths, tuple(pictures), model=model)


@dataclass(frozen=True, eq=False)
class EndPeriods(Result):
    """The period at the end of runs, in the changing environment and in a constant one."""

    shape: str
    lengths: tuple[int, ...]
    sizes: Floats
    #: (changing and constant, lengths, sizes). 0 is irregular, -1 calm and -2 a failed run.
    periods: Ints

    def to_frame(self) -> DataFrame:
        """A row for each run."""
        k, j, i = np.indices(self.periods.shape).reshape(3, -1)
        named = {CALM: "none", FAILED: "failed"}
        where = {
            "environment": np.array([self.shape, "constant"])[k],
            "length": np.array(self.lengths)[j],
        }
        periods = [named.get(period, str(period)) for period in self.periods.ravel().tolist()]
        return frame(where | {"size": self.sizes[i], "period": periods})


@long_call
def end_periods(
    model: Map,
    parameter: str,
    forcing: Forcing,
    sizes: ArrayLike,
    start: ArrayLike | None = None,
    variable: int = 0,
    lengths: Sequence[int] = LENGTHS,
) -> Work[EndPeriods]:
    """`cycle_period` at the end of a run of each size and length, and held where that leads.

    Parameters
    ----------
    sizes, lengths : they take the place of the forcing's own.
    variable : the place of the variable to measure.

    Examples
    --------
    >>> end_periods(Logistic(r=2.5), "r", Forcing("step"), [0, 0.8], lengths=[900]).periods.tolist()
    [[[-1, 2]], [[-1, 2]]]
    """
    variable, lengths = _checked(model, forcing, variable), check_lengths(lengths)
    sizes, marks = as_series("sizes", sizes).copy(), np.cumsum([0, *lengths]) / sum(lengths) / 2
    periods = np.full((2, len(lengths), len(sizes)), FAILED, dtype=np.int64)
    held = forcing.replace(shape="constant", noise=0), sizes * forcing.level
    for k, (environment, reaching) in enumerate(((forcing, sizes), held)):
        for j, length in enumerate(lengths):
            each, done = environment.replace(length=length), k / 2 + marks[j : j + 2]
            work = steps(end_of_run, model, parameter, each, reaching, start, TAIL + 1)
            ends: OrbitDiagram = yield from part(work, *done)
            for i, series in enumerate(
                ends.states[:, :, variable] / model.variables[variable].unit
            ):
                if np.all(np.abs(series) < 1e100):
                    periods[k, j, i] = CALM if (period := cycle_period(series)) is None else period
                yield Progress(done[1])
    return EndPeriods(forcing.shape, lengths, sizes, periods, model=model)
