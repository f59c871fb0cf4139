"""What does each of many runs come to? Regime charts and diagrams from many starts."""

import functools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.analysis.classifying import Regime, classify
from models.analysis.pacing import cost_of, shared_out
from models.analysis.plane import Sweep, plane
from models.analysis.stability_chart import StabilityChart, stability_chart
from models.analysis.sweeping import run_lanes
from models.analysis.trajectory import by_name
from models.core.errors import check_count
from models.core.map import Map, as_series, check_map, program_of
from models.core.results import DataFrame, Floats, Ints, Result, frame
from models.core.work import Progress, Work, long_call, part, steps


def regime_names(codes: Ints) -> NDArray[np.str_]:
    kinds, places = np.unique(codes.ravel(), return_inverse=True)
    return np.array([f"period {k}" if k > 0 else Regime(k).name.lower() for k in kinds])[places]


@dataclass(frozen=True, eq=False)
class RegimeChart(Result):
    """Entry [j, i] is for the cell centred on `x[i]`, `y[j]`.

    Examples
    --------
    >>> regime_chart(Beddington(), ("r", (1, 3)), ("alpha", (1, 5)), 2).to_frame().shape
    (4, 4)
    """

    x: Floats
    y: Floats
    #: The period, or a `Regime`.
    regimes: Ints
    #: The largest Lyapunov exponent. NaN where a species was lost or the run failed.
    exponents: Floats
    #: The name and the range of each axis.
    sweeps: tuple[Sweep, ...] = ()
    #: Where coexistence is stable, if that was asked for.
    boundary: StabilityChart | None = None

    def to_frame(self) -> DataFrame:
        """A row for each cell."""
        grids = zip(self.sweeps, np.meshgrid(self.x, self.y), strict=True)
        found = {"regime": regime_names(self.regimes), "exponent": self.exponents.ravel()}
        return frame({name: grid.ravel() for (name, _), grid in grids} | found)


@dataclass(frozen=True, eq=False)
class AttractorDiagram(Result):
    """Long-run states from many starts against one parameter.

    Examples
    --------
    >>> attractor_diagram(Ricker(), "r", [1.5], starts=2, keep=3).to_frame().shape
    (6, 4)
    """

    values: Floats
    #: (values, starts, variables).
    starts: Floats
    #: (values, starts): the period, or a `Regime`.
    regimes: Ints
    #: (values, starts, keep, variables). NaN where the run failed.
    states: Floats
    parameter: str = "value"

    def to_frame(self) -> DataFrame:
        """A row for each state that was kept."""
        runs = run_columns(self.parameter, self.values, self.regimes)
        columns = {name: np.repeat(column, self.states.shape[2]) for name, column in runs.items()}
        return frame(columns | by_name(self.model, self.states))


def run_columns(parameter: str, values: Floats, regimes: Ints) -> dict[str, ArrayLike]:
    """The columns that name each run from many starts."""
    value, start = np.indices(regimes.shape).reshape(2, -1)
    return {parameter: values[value], "start": start, "regime": regime_names(regimes)}


@long_call
def regime_chart(
    model: Map,
    x: Sweep,
    y: Sweep,
    cells: int = 200,
    start: ArrayLike | None = None,
    transient: int = 1000,
    boundary: bool = False,
) -> Work[RegimeChart]:
    """What the run from `start` comes to, over two parameters.

    Cycles of up to 64 generations are confirmed by Newton's method. Other runs are told apart by
    their Lyapunov exponent. A flow's cycles are confirmed by shooting and coded by the maxima in a
    repeat, its equilibria are `Regime.EQUILIBRIUM`, and `transient` counts steps of the integrator.

    Parameters
    ----------
    x, y : each (name, (low, high)).
    cells : cells a side. Time grows with its square.
    transient : raise it to leave fewer cells undecided.
    boundary : whether to add the `stability_chart`, of up to 150 cells a side, as `.boundary`.

    Examples
    --------
    >>> regime_chart(Beddington(), ("r", (1.2, 2.6)), ("alpha", (2.5, 3)), 2).regimes.tolist()
    [[1, 1], [1, 1]]
    """
    xs, ys, p = plane(model, x, y, cells)
    transient = check_count("transient", transient, 0, 100_000)
    starts, edge = np.repeat(model.state(start)[:, None], p.shape[1], axis=1), None
    if boundary:
        edge = yield from part(steps(stability_chart, model, x, y, min(cells, 150), start), 0, 0.1)
    found = yield from part(classify(model, starts, p, transient), 0.1 * boundary, 1)
    regimes, exponents = found[0].reshape(len(ys), -1), found[1].reshape(len(ys), -1)
    return RegimeChart(xs, ys, regimes, exponents, (x, y), edge, model=model)


@long_call
def attractor_diagram(
    model: Map,
    parameter: str,
    values: ArrayLike,
    starts: int = 16,
    seed: int = 0,
    transient: int = 3000,
    keep: int = 128,
) -> Work[AttractorDiagram]:
    """An orbit diagram from many starts, which shows attractors that coexist.

    Each value gets its own seeded random starts within the variables' ranges, and each run is
    classed as in `regime_chart`.

    Parameters
    ----------
    starts : starts for each value. Raise it to meet attractors with small basins.
    transient : raise it to leave fewer runs undecided.
    keep : generations kept of each run.

    Examples
    --------
    >>> attractor_diagram(Logistic(), "r", [2.5, 3.2], starts=3).regimes.tolist()
    [[1, 1, 1], [2, 2, 2]]
    """
    check_map(model)
    starts, keep = check_count("starts", starts, 1, 1000), check_count("keep", keep, 1, 10_000)
    transient = check_count("transient", transient, 0, 100_000)
    p = model.lanes({parameter: values})
    count = check_count(
        f"The number of {parameter} values", p.shape[1], 1, 20_000_000 // (starts * keep)
    )
    # Each value has its own starts, so that a small basin is not missed all along the diagram.
    random = np.random.default_rng(check_count("seed", seed, 0, 2**32 - 1))
    low, high = yield from _spans_along(model, parameter, as_series(parameter, values))
    first = low + random.random((count, starts, low.shape[2])) * (high - low)
    x, p = first.reshape(-1, low.shape[2]).T.copy(), np.repeat(p, starts, axis=1)
    regimes, kept = yield from classify_and_keep(model, x, p, transient, keep)
    states = kept.reshape(keep, -1, count, starts).transpose(2, 3, 0, 1)
    return AttractorDiagram(
        np.array(values, dtype=float, ndmin=1),
        first,
        regimes.reshape(count, starts),
        states,
        parameter,
        model=model,
    )


@functools.singledispatch
def classify_and_keep(
    model: Map, x: Floats, p: Floats, transient: int, keep: int
) -> Work[tuple[Ints, Floats]]:
    """Each lane's regime, and its next states (keep, variables, lanes)."""
    regimes, _ = yield from part(classify(model, x, p, transient), 0, 0.95)
    kept = np.empty((keep, *x.shape))

    def record(batch: slice) -> None:
        run_lanes(program_of(model), x[:, batch].copy(), p[:, batch].copy(), kept, batch.start)
        some = kept[:, :, batch]
        some[:, :, np.isin(regimes[batch], (Regime.ESCAPED, Regime.UNDERFLOWED))] = math.nan
        some += 0.0

    yield from part(shared_out(record, x.shape[1], keep * (cost_of(model) + 4 * len(x))), 0.95, 1)
    return regimes, kept


def _spans_along(model: Map, parameter: str, values: Floats) -> Work[Floats]:
    """The variables' ranges, (low and high, values, 1, variables), which may follow the sweep."""
    knots = np.unique(np.quantile(values, np.linspace(0, 1, 5), method="nearest"))
    spans = []
    for knot in knots:
        spans.append([v.span for v in model.replace(**{parameter: knot}).variables])
        yield Progress(0)
    above = np.array(spans, dtype=float)[np.searchsorted(knots, values)]
    return np.asarray(above.transpose(2, 0, 1)[:, :, None])
