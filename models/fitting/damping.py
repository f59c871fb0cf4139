"""The kernels of a round of Levenberg and Marquardt's method, for the `lanes` that are listed."""

import math

import numpy as np

from models.core.compiling import inline, kernel
from models.core.results import Bools, Floats, Ints

_STEP = 3e-7


@inline
def reach_of(steepest: float, width: float) -> float:
    """The change in an unknown that moves a residual by 1, or at most `width`.

    Differences are taken against it where an unknown is itself near 0.
    """
    if not steepest < math.inf:
        return 1e-6 * width
    return 1 / steepest if steepest * width > 1 else width


@kernel
def probes(
    theta: Floats, steepest: Floats, width: Floats, high: Floats, lanes: Ints
) -> tuple[Floats, Floats]:
    """The lanes, then the same with each unknown moved a little in turn; and those moves.

    `steepest` is negative where no slope is known yet.
    """
    k, count = len(theta), len(lanes)
    moved, h = np.empty((k, (k + 1) * count)), np.empty((k, count))
    for j in range(k):
        for place, i in enumerate(lanes):
            x, reach = theta[j, i], reach_of(steepest[j, i], width[j])
            if steepest[j, i] < 0:
                reach = 0.0 if x else 1e-3 * width[j]
            step = _STEP * max(abs(x), reach) + 1e-300
            h[j, place] = step = -step if x + step > high[j] else step
            for m in range(k + 1):
                moved[j, m * count + place] = x + step if m == j + 1 else x
    return moved, h


@kernel
def proposals(
    theta: Floats, slope: Floats, curvature: Floats, damping: Floats, low: Floats, high: Floats,
    held: Bools, lanes: Ints,
) -> tuple[Floats, Floats]:  # fmt: skip
    """Each lane's damped step, taken by adding and by multiplying, and the gain that it promises.

    The second follows the curved valleys in which a product of unknowns is all that matters.
    """
    k = len(theta)
    trials, gains = np.empty((k, 2, len(lanes))), np.zeros(len(lanes))
    a, b, size = np.empty((k, k)), np.empty(k), np.empty(k)
    for place, i in enumerate(lanes):
        for j in range(k):
            x, g, h = theta[j, i], slope[i, j], curvature[i, j, j]
            stuck = held[j, i] or (x <= low[j] and g > 0) or (x >= high[j] and g < 0)
            size[j] = 1 / math.sqrt(h) if 0 < h < math.inf and not stuck else 0.0
        for j in range(k):  # Cholesky's factor, and the forward substitution
            b[j] = -slope[i, j] * size[j] if size[j] else 0.0
            for m in range(j + 1):
                total = curvature[i, j, m] * size[j] * size[m] if size[j] and size[m] else 0.0
                total = 1 + damping[i] if m == j else total
                for q in range(m):
                    total -= a[j, q] * a[m, q]
                if m == j:
                    a[j, j] = math.sqrt(max(total, 1e-14))
                else:
                    a[j, m] = total / a[m, m]
                    b[j] -= a[j, m] * b[m]
            b[j] /= a[j, j]
            gains[place] += b[j] * b[j] / 2
        for j in range(k - 1, -1, -1):
            for m in range(j + 1, k):
                b[j] -= a[m, j] * b[m]
            b[j] /= a[j, j]
            x, step = theta[j, i], b[j] * size[j] if abs(b[j]) < math.inf else 0.0
            grown = x * math.exp(min(max(step / x, -3.0), 3.0)) if x else step
            trials[j, 0, place] = min(max(x + step, low[j]), high[j])
            trials[j, 1, place] = min(max(grown, low[j]), high[j])
    return trials, gains


@kernel
def accept(
    theta: Floats, cost: Floats, damping: Floats, lanes: Ints, trials: Floats, costs: Floats,
    gains: Floats, enough: float,
) -> tuple[Ints, Ints]:  # fmt: skip
    """Take the better trial where it gains. Gives the lanes that go on, and those that moved."""
    going, moved, on, off = np.empty_like(lanes), np.empty_like(lanes), 0, 0
    for place, i in enumerate(lanes):
        kind = int(costs[len(lanes) + place] < costs[place])
        least, used = costs[kind * len(lanes) + place], damping[i]
        better = least < cost[i]
        if better:
            cost[i] = least
            for j in range(len(theta)):
                theta[j, i] = trials[j, kind, place]
        damping[i] = max(used / 10, 1e-11) if better else max(used * 10, 1e-7)
        if not (gains[place] < enough and (not better or used < 2e-6)) and used < 1e12:
            going[on] = moved[off] = i
            on, off = on + 1, off + better
    return going[:on], moved[:off]
