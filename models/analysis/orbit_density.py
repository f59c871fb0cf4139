"""An orbit diagram too large to keep, reduced to a picture batch by batch."""

import functools
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.analysis.long_run import LongRun, around
from models.analysis.orbit_diagram import MAX_GENERATIONS, OrbitDiagram, orbit_diagram
from models.analysis.ranges import Interval, check_range, heights_of
from models.analysis.trajectory import by_name
from models.core.errors import check_count
from models.core.map import Map, check_generations, check_span
from models.core.results import DataFrame, Floats, Result
from models.core.threads import together
from models.core.work import Progress, Work, long_call, part, steps

ROWS = 360
#: Values, generations dropped and generations kept.
QUICK, SHARP = (512, 500, 300), (1024, 12_000, 4000)
#: The last generations, which are kept as they are.
SAMPLED = 50
_INK = (np.linspace(0, 1, 4096) ** 0.6 * 254).astype(np.uint8)


@dataclass(frozen=True, eq=False)
class OrbitDensity(Result):
    """How often the long run visits each height of one variable, against a parameter.

    Examples
    --------
    >>> orbit_density(Logistic(), "r", (3, 4), columns=64).shades.shape
    (360, 64)
    """

    parameter: str
    values: Floats
    outcomes: NDArray[np.str_]
    exponents: Floats | None
    #: (ROWS, values), covering `heights`: from 0 where no state falls to 254 on a cycle.
    shades: NDArray[np.uint8]
    heights: Interval
    #: (values, the last few generations, variables).
    sample: Floats
    #: (values, variables). NaN for a flow, whose states here are only its turning points.
    means: Floats
    #: The place of the variable that `shades` are of.
    variable: int = 0
    #: The means with the equilibria nearest to them, if they were asked for.
    long_run: LongRun | None = None

    @classmethod
    def of(cls, diagram: OrbitDiagram, variable: int = 0, heights: Interval | None = None) -> Self:
        """Reduce `diagram`. By default `heights` hold all its states."""
        states = diagram.states
        variable = check_count("variable", variable, 0, states.shape[2] - 1)
        heights = heights_of(states[:, :, variable]) if heights is None else heights
        shades = shade(diagram.density(variable, heights, ROWS))
        means = states.mean(axis=1) * (np.nan if getattr(diagram.model, "continuous", 0) else 1)
        return cls(
            diagram.parameter, diagram.values, diagram.outcomes, diagram.exponents, shades, heights,
            states[:, -SAMPLED:].copy(), means, variable, model=diagram.model,
        )  # fmt: skip

    def to_frame(self) -> DataFrame:
        """A row for each of the last few states at each value."""
        about = self.parameter, self.values, self.sample, self.outcomes, self.exponents
        table = OrbitDiagram(*about, model=self.model).to_frame()
        if found := self.long_run:
            for prefix, states in (("mean_", found.means), ("equilibrium_", found.equilibrium)):
                each = np.repeat(states, self.sample.shape[1], axis=0)
                table = table.assign(**by_name(self.model, each, prefix))
        return table


def shade(shares: Floats) -> NDArray[np.uint8]:
    """Ink for shares (rows, values): the few points of a cycle are solid, a spread is faint."""
    columns = shares.T.astype(np.float32)
    thick = columns.copy()
    thick[:, 1:] += columns[:, :-1]
    thick[:, :-1] += columns[:, 1:]
    # Scaled by what is in view, so that a zoomed picture is as dark as the whole.
    thick *= 13 * 4095 / np.maximum(columns.sum(axis=1, keepdims=True), 0.02)
    return np.ascontiguousarray(_INK[np.minimum(thick, 4095).astype(np.int16)].T)


@long_call
def orbit_density(
    model: Map,
    parameter: str,
    span: Interval,
    start: ArrayLike | None = None,
    variable: int = 0,
    heights: Interval | None = None,
    *,
    columns: int | None = None,
    transient: int | None = None,
    keep: int | None = None,
    equilibrium: bool = False,
) -> Work[OrbitDensity]:
    """A sharp orbit diagram over `span` as a picture, with its Lyapunov exponents.

    A quick pass sets the heights and is the first partial result. The long runs are then counted
    into bands a batch at a time, so they need little memory. `orbit_diagram` keeps every state.

    Parameters
    ----------
    variable : the place of the variable to picture.
    heights : its range (low, high), by default all that the quick pass meets.
    columns, transient, keep : values, generations dropped and generations counted. By default
        1024, 12,000 and 4000, and fewer for a slow map. Raise `transient` if the picture smears.
    equilibrium : whether to add `.long_run`, as `long_run` gives it.

    Examples
    --------
    >>> found = orbit_density(Logistic(), "r", (3.2, 4), columns=9)
    >>> found.exponents[[0, -1]].round(2).tolist()
    [-0.92, 0.69]
    """
    span = check_span(model, parameter, span)
    if equilibrium:
        check_generations(model)
    heights = None if heights is None else check_range("heights", heights)
    (count, *lengths), usual = passes_of(model)
    columns = check_count("columns", usual[0] if columns is None else columns, 2, 20_000)
    transient = usual[1] if transient is None else transient
    keep = check_count("keep", usual[2] if keep is None else keep, 1, MAX_GENERATIONS)

    def pictured(values: Floats, *lengths: int) -> Work[OrbitDensity]:
        diagram = yield from steps(orbit_diagram, model, parameter, values, start, *lengths, True)
        return OrbitDensity.of(diagram, variable, heights)

    def completed(found: OrbitDensity) -> Work[OrbitDensity]:
        if not equilibrium:
            return found
        means = yield from around(model, parameter, found.values, found.means, start)
        return replace(found, long_run=means)

    quick = yield from part(pictured(np.linspace(*span, count), *lengths), 0, 0.05)
    yield Progress(0.05, (yield from part(completed(quick), 0.05, 0.05)))

    values, heights = np.linspace(*span, columns), quick.heights
    width = 8 * max(1, min(model.shortened(32), 256_000 // (keep * len(model.variables))))
    each = [values[first : first + width] for first in range(0, columns, width)]
    parts = yield from part(together(lambda some: pictured(some, transient, keep), each), 0.05, 1)
    joined: dict[str, Any] = {
        name: np.concatenate([getattr(each, name) for each in parts], axis=int(name == "shades"))
        for name in ("values", "outcomes", "exponents", "shades", "sample", "means")
    }
    return (yield from part(completed(replace(quick, **joined)), 1, 1))


@functools.singledispatch
def passes_of(model: Map) -> tuple[tuple[int, int, int], tuple[int, int, int]]:
    """The values, the transient and the states kept, of the quick pass and of the sharp one."""
    return _sizes(model, QUICK), _sizes(model, SHARP)


def _sizes(model: Map, usual: tuple[int, int, int]) -> tuple[int, int, int]:
    """A pass that a slow map can afford. Values are cut less, since gaps between them show."""
    count, transient, keep = usual
    count = min(count, 8 * model.shortened(count // 4))
    return count, model.shortened(transient, 100), model.shortened(keep, SAMPLED)
