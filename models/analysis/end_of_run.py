"""Where is a population when a change of each size has run its course?"""

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.forcing import Forcing, check_forced, check_forcing
from models.analysis.orbit_diagram import MAX_KEPT, MAX_WORK, OrbitDiagram
from models.analysis.pacing import PIECE, batches, cost_of, shared_out
from models.analysis.sweeping import OUTCOMES, outcomes_of, tidy
from models.core.compiling import kernel
from models.core.errors import check_count
from models.core.map import Map, as_series, program_of
from models.core.results import Floats
from models.core.stepping import BATCH, advance, scratch_for
from models.core.work import Progress, Work, long_call


@long_call
def end_of_run(
    model: Map,
    parameter: str,
    forcing: Forcing,
    sizes: ArrayLike,
    start: ArrayLike | None = None,
    keep: int = 200,
) -> Work[OrbitDiagram]:
    """The last `keep` states of a run under `forcing`, for each of `sizes` in place of its own.

    All sizes run side by side, from the same start and with the same noise.

    Parameters
    ----------
    keep : fewer than the forcing's length. The parameter is still moving while they are kept.

    Examples
    --------
    >>> ends = end_of_run(Logistic(r=2), "r", Forcing("step"), [0, 0.5], keep=1)
    >>> ends.states.round(3).ravel().tolist()
    [0.5, 0.6]
    """
    check_forcing(forcing)
    forcing.replace(size=0, noise=0).series(model, parameter)  # checks the model and the name
    sizes, state, here = as_series("sizes", sizes), model.state(start), model.value(parameter)
    keep = check_count("keep", keep, 1, forcing.length - 1)
    most = min(MAX_KEPT // (keep * len(state)), MAX_WORK // forcing.length)
    count = check_count("The number of sizes", len(sizes), 1, most)
    shape, jitter = forcing.replace(size=1).trend()[:-1], forcing.jitter()[:-1]
    reached = here + np.outer([sizes.min(), sizes.max()], shape) + jitter
    check_forced(model, parameter, reached.min(), reached.max())
    low, high = min(reached.min(), here), max(reached.max(), here)
    ends = model.lanes({parameter: [low, high]})
    direction = (ends[:, 1] - ends[:, 0]) / (high - low or 1)

    program, starts = program_of(model), np.repeat(state[:, None], count, axis=1)
    kept, codes = np.empty((keep, len(state), count)), np.empty(count, dtype=np.int64)
    rule, cost = (model.lanes()[:, 0].copy(), direction, shape, jitter), cost_of(model)
    last = np.empty((len(ends), count))

    def run(batch: slice) -> Work[None]:
        x, some = starts[:, batch].copy(), sizes[batch].copy()
        stretch = max(1, int(PIECE / (cost + 1) / max(8, len(some))))
        for t in range(0, len(shape), stretch):
            yield Progress(t / len(shape))
            last[:, batch] = _run(program, x, *rule, some, t, t + stretch, kept, batch.start)

    yield from shared_out(run, count, min(len(shape) * cost, PIECE / BATCH), BATCH)
    # A lane that has lost a species is run again, with a remnant of it.
    for batch in batches(count, cost * (1 if kept[-1].all() else 9000)):
        yield Progress(1.0)
        codes[batch] = outcomes_of(
            program, starts[:, batch], kept[-1:, :, batch], last[:, batch].copy()
        )
    tidy(kept, codes)
    outcomes = np.array(OUTCOMES)[codes]
    return OrbitDiagram("size", sizes.copy(), kept.transpose(2, 0, 1), outcomes, None, model=model)


@kernel
def _run(
    program: Floats, x: Floats, base: Floats, direction: Floats, shape: Floats, jitter: Floats,
    sizes: Floats, begin: int, end: int, kept: Floats, first: int,
) -> Floats:  # fmt: skip
    """Take the steps `begin` to `end`, fill `kept[:, :, first:]`, and give the last parameters."""
    n, lanes = x.shape
    p, scratch = np.empty((len(base), lanes)), scratch_for(program, lanes)
    for t in range(begin, min(end, len(shape))):
        for k in range(len(base)):
            if t == begin or direction[k] != 0:
                row, own, slope, now, push = p[k], base[k], direction[k], shape[t], jitter[t]
                for i in range(lanes):
                    row[i] = own + slope * (sizes[i] * now + push)
        advance(program, x, p, scratch)
        if t >= len(shape) - len(kept):
            for v in range(n):
                row = kept[t - len(shape) + len(kept), v, first:]
                for i in range(lanes):
                    row[i] = x[v, i]
    return p
