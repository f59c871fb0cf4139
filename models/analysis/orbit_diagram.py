"""Where do the populations end up, as one parameter changes?"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.analysis.growth import unbounded
from models.analysis.jacobian import is_stepwise
from models.analysis.pacing import PIECE, TANGENT, batches, cost_of, shared_out, skipping
from models.analysis.ranges import check_range
from models.analysis.sweeping import (
    ALIGN,
    OUTCOMES,
    finding_outcomes,
    run_lanes,
    run_with_exponent,
    tidy,
)
from models.analysis.trajectory import by_name
from models.core.compiling import kernel
from models.core.errors import InputError, check_count
from models.core.map import Map, check_map, program_of, scales_of
from models.core.results import DataFrame, Floats, Outcome, Result, frame
from models.core.stepping import BATCH
from models.core.threads import together
from models.core.work import Progress, Work, long_call, part

MAX_VALUES = 100_000
MAX_GENERATIONS = 1_000_000
#: Numbers kept, which is 400 MB.
MAX_KEPT = 50_000_000
#: Values times generations, which is about a minute.
MAX_WORK = 10_000_000_000


@dataclass(frozen=True, eq=False)
class OrbitDiagram(Result):
    """Long-run states against one parameter.

    Examples
    --------
    >>> orbit_diagram(Logistic(), "r", [2, 3.2], keep=3).to_frame().shape
    (6, 3)
    """

    parameter: str
    values: Floats
    #: (values, keep, variables). NaN where the run escaped or underflowed.
    states: Floats
    #: For each value, the name of its `Outcome`.
    outcomes: NDArray[np.str_]
    #: For each value, the largest Lyapunov exponent, if it was asked for.
    exponents: Floats | None

    def density(self, variable: int, window: tuple[float, float], rows: int) -> Floats:
        """The share of each value's states in each of `rows` bands of `window`: (rows, values).

        Examples
        --------
        >>> orbit_diagram(Logistic(), "r", [3.2], keep=2).density(0, (0, 1), 4)[:, 0].tolist()
        [0.0, 0.0, 0.5, 0.5]
        """
        variable = check_count(
            "variable", variable, -self.states.shape[2], self.states.shape[2] - 1
        )
        rows = check_count("rows", rows, 1, MAX_KEPT // max(1, len(self.values)))
        kept = self.states.transpose(1, 2, 0)
        return density_of(kept, variable, *check_range("window", window), rows).T

    def to_frame(self) -> DataFrame:
        """A row for each state that was kept."""
        each = {self.parameter: self.values, "outcome": self.outcomes}
        each |= {} if self.exponents is None else {"lyapunov_exponent": self.exponents}
        columns = {name: np.repeat(column, self.states.shape[1]) for name, column in each.items()}
        return frame(columns | by_name(self.model, self.states))


@long_call
def orbit_diagram(
    model: Map,
    parameter: str,
    values: ArrayLike,
    start: ArrayLike | None = None,
    transient: int = 1000,
    keep: int = 200,
    exponents: bool = False,
) -> Work[OrbitDiagram]:
    """Run `model` from `start` at each of `values`, drop `transient` generations and keep the next.

    All values run side by side from the same start, so an attractor that it misses is not seen.
    For a flow the states are each variable's last maxima and minima, an equilibrium is one point,
    and a forced flow is sampled once a period. `transient` then counts steps of the integrator.

    Parameters
    ----------
    transient : raise it if the picture smears near a bifurcation.
    keep : raise it to fill in chaotic bands, and for better exponents.
    exponents : whether to measure the largest Lyapunov exponent over the kept generations.

    Examples
    --------
    >>> np.sort(orbit_diagram(Logistic(), "r", [2.5, 3.2], keep=2).states[:, :, 0]).round(3)
    array([[0.6  , 0.6  ],
           [0.513, 0.799]])
    """
    check_map(model)
    transient = check_count("transient", transient, 0, MAX_GENERATIONS)
    keep = check_count("keep", keep, 1, MAX_GENERATIONS)
    p, state = model.lanes({parameter: values}), model.state(start)
    count = check_count(f"The number of {parameter} values", p.shape[1], 1, MAX_VALUES)
    if count * keep * len(state) > MAX_KEPT or count * (transient + keep) > MAX_WORK:
        raise InputError(
            f"{count} values with transient = {transient} and keep = {keep} is too much. The "
            f"limits are {MAX_KEPT:,} numbers kept and {MAX_WORK:,} steps in all. Ask for less."
        )
    program, starts = program_of(model), np.repeat(state[:, None], count, axis=1)
    kept, largest = np.empty((keep, len(state), count)), np.empty(count)
    scale, cost = scales_of(model), cost_of(model)
    align, codes = min(transient, ALIGN) if exponents else 0, np.empty(count, dtype=np.int64)
    recording = (align + keep) * cost * (TANGENT if exponents else 1)

    def run(lanes: slice) -> Work[None]:
        x, these = starts[:, lanes].copy(), p[:, lanes]
        yield from part(skipping(program, x, these, transient - align, cost), 0, 0.5)
        for batch in batches(x.shape[1], recording, BATCH):
            some, here, first = (
                x[:, batch].copy(),
                these[:, batch].copy(),
                lanes.start + batch.start,
            )
            if exponents:
                found = run_with_exponent(program, some, here, scale, align, keep, kept, first)
                largest[lanes][batch] = found
            else:
                run_lanes(program, some, here, kept, first)
            yield Progress(0.5 + 0.5 * batch.stop / x.shape[1])

    def judge(batch: slice) -> Work[None]:
        here, ends = p[:, batch].copy(), kept[-1:, :, batch].copy()
        work = finding_outcomes(program, starts[:, batch], ends, here, transient + keep, cost)
        codes[batch] = yield from work
        codes[batch][unbounded(program, ends[0], here, scale)] = OUTCOMES.index(Outcome.ESCAPED)

    each = min(transient * cost + recording, PIECE / BATCH)
    yield from part(shared_out(run, count, each), 0, 0.9)
    # A lane that has lost a species may be run again.
    each = cost * (1000 if kept[-1].all() else 1000 + transient + keep)
    yield from part(together(judge, [*batches(count, each)]), 0.9, 1)
    largest[tidy(kept, codes)] = math.nan
    if exponents and -math.inf in largest and is_stepwise(program, p[:, [count // 2]], scale):
        largest[:] = math.nan
    return OrbitDiagram(
        parameter,
        np.array(values, dtype=float, ndmin=1),
        kept.transpose(2, 0, 1),
        np.array(OUTCOMES)[codes],
        largest if exponents else None,
        model=model,
    )


@kernel
def density_of(kept: Floats, variable: int, low: float, high: float, rows: int) -> Floats:
    """The share of `kept` (generations, variables, values) in each band: (values, rows)."""
    keep, _, count = kept.shape
    shares, scale = np.zeros((count, rows)), rows / (high - low)
    for first in range(0, count, 8):  # a few columns at a time stay in the cache
        for t in range(keep):
            for i in range(first, min(first + 8, count)):
                height = (kept[t, variable, i] - low) * scale
                if 0 <= height < rows:
                    shares[i, int(height)] += 1 / keep
    return shares
