"""The kernels of a likelihood: residuals, and the cost, slope and curvature that they give.

Residuals are (terms, lanes), with the terms of one variable together. No lane affects another.
"""

import math

import numpy as np

from models.core.compiling import kernel
from models.core.results import Floats, Ints
from models.core.vector import log, log1p

LOGNORMAL, NORMAL, POISSON = range(3)
#: The least sigma. Under normal noise it is a share of the mean count.
FLOOR = 1e-8


@kernel
def residuals_of(
    states: Floats, row: Ints, variable: Ints, scale: Floats, y: Floats, weight: Floats, noise: int
) -> Floats:
    """Each term is a `row` and a `variable` of `states`. Poisson's are roots of the deviance."""
    lanes = states.shape[2]
    found = np.empty((len(y), lanes))
    for t in range(len(y)):
        x, size, r, count, w = (
            states[row[t], variable[t]],
            scale[variable[t]],
            found[t],
            y[t],
            weight[t],
        )
        if noise == LOGNORMAL:
            for i in range(lanes):
                r[i] = log(count / (x[i] * size[i])) * w
        elif noise == NORMAL:
            for i in range(lanes):
                r[i] = (count - x[i] * size[i]) * w
        else:
            for i in range(lanes):
                m = x[i] * size[i]
                excess = (m - count) / count
                logs = log1p(excess) if abs(excess) < 0.5 else log(m / count)
                root = np.sqrt(2 * abs(count * (excess - logs) if count > 0 else m))
                r[i] = -root if m > count else root
    return found


@kernel
def scores_of(r: Floats, sizes: Ints, noise: int, constant: float) -> tuple[Floats, Floats]:
    """Minus ln L for each lane, and the variances (variables with `sizes` terms, lanes)."""
    lanes, t = r.shape[1], 0
    cost, variance = np.zeros(lanes), np.zeros((len(sizes), lanes))
    for v in range(len(sizes)):
        squares = variance[v]
        for _ in range(sizes[v]):
            for i in range(lanes):
                squares[i] += r[t, i] * r[t, i]
            t += 1
        for i in range(lanes):
            mean = 1.0 if noise == POISSON else max(squares[i] / sizes[v], FLOOR**2)
            cost[i] += (sizes[v] * log(mean) + squares[i] / mean) / 2
            squares[i] = mean
    for i in range(lanes):
        cost[i] = cost[i] + constant if abs(cost[i]) < math.inf else math.inf
    return cost, variance


@kernel
def linearise(
    r: Floats, h: Floats, sizes: Ints, variance: Floats, lanes: Ints, slope: Floats,
    curvature: Floats, steepest: Floats,
) -> None:  # fmt: skip
    """Fill `lanes` of the last three, from residuals at each lane and then a step `h` along each.

    `slope` and `curvature` are those of the cost, and `steepest` is the greatest of a residual.
    """
    (k, count), t = h.shape, 0
    products, most = np.zeros((k, k + 1, count)), np.zeros((k, count))
    along, precision = np.empty((k + 1, count)), np.empty(count)
    for v in range(len(sizes)):
        for i in range(count):
            precision[i] = 1 / math.sqrt(variance[v, i])
        for _ in range(sizes[v]):
            here = r[t]
            for i in range(count):
                along[0, i] = here[i] * precision[i]
            for j in range(k):
                there, row, top, step = here[(j + 1) * count :], along[j + 1], most[j], h[j]
                for i in range(count):
                    change = (there[i] - here[i]) / step[i]
                    top[i], row[i] = np.maximum(top[i], abs(change)), change * precision[i]
                for m in range(j + 2):
                    total, other = products[j, m], along[m]
                    for i in range(count):
                        total[i] += row[i] * other[i]
            t += 1
    for i in range(count):
        for j in range(k):
            slope[lanes[i], j], steepest[j, lanes[i]] = products[j, 0, i], most[j, i]
            for m in range(j + 1):
                curvature[lanes[i], j, m] = products[j, m + 1, i]
