"""What a fitted flow does between the counts."""

import math

import numpy as np

from models.core.results import Floats
from models.core.work import Work
from models.fitting.likelihood import Likelihood

#: About how many points the whole path has.
_POINTS = 500


def path_of(problem: Likelihood, theta: Floats) -> Work[tuple[Floats, Floats]]:
    """The times, and the predicted counts (times, variables). They pass through every row's."""
    (p, x, scale), terms, gaps = problem.unknowns.unpacked(theta), problem.terms, problem.gaps
    longest = problem.times[-1] / _POINTS
    if not problem.process:
        parts = np.ceil(gaps / longest).astype(int)
        steps = np.repeat(gaps / parts, parts)
        states = yield from problem.marcher.march(x, p, steps)
        times = terms.times[0] + np.append(0, steps.cumsum())
        return times, states[:, :, 0] * scale.T
    origins, arcs = np.unique(problem.row - 1), {}
    for gap in np.unique(gaps[origins]):
        rows, count = origins[gaps[origins] == gap], math.ceil(gap / longest)
        x, here = terms.counts[rows].T / scale, p.repeat(len(rows), axis=1)
        steps = np.full(count, gap / count)
        states = yield from problem.marcher.march(x, here, steps, problem.times[rows])
        counts = np.concatenate([states, x[None] * math.nan]) * scale
        later = np.append(np.linspace(0, gap, count + 1), math.nan)
        for k, row in enumerate(rows):
            arcs[row] = np.column_stack([terms.times[row] + later, counts[:, :, k]])
    table = np.vstack([arcs[row] for row in origins])
    return table[:, 0], table[:, 1:]
