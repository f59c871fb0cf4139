"""Newton's method for equilibria and cycles, from many guesses at once.

It works on the logarithms of the densities, so a parasitoid at 1e-50 is not mistaken for an
absent one. A density that starts at exactly 0 is held there.
"""

import math

import numpy as np
from numpy.typing import NDArray

from models.analysis.jacobian import linearise
from models.core.compiling import kernel
from models.core.results import Bools, Floats


@kernel
def linearise_cycle(program: Floats, x: Floats, p: Floats, period: int) -> tuple[Floats, Floats]:
    """`linearise` for the map applied `period` times."""
    n, lanes = x.shape
    image, product = linearise(program, x, p)
    for _ in range(period - 1):
        image, jacobian = linearise(program, image, p)
        before, product = product, np.zeros((n, n, lanes))
        for v in range(n):
            for j in range(n):
                for k in range(n):
                    for i in range(lanes):
                        product[v, j, i] += jacobian[v, k, i] * before[k, j, i]
    return image, product


def multipliers_of(jacobians: Floats) -> NDArray[np.complex128]:
    """The eigenvalues (lanes, variables) of Jacobians (variables, variables, lanes)."""
    safe = np.clip(np.nan_to_num(jacobians, nan=1e150), -1e150, 1e150)
    if len(safe) != 2:
        return np.linalg.eigvals(safe.transpose(2, 0, 1)).astype(complex)
    (a, b), (c, d) = safe  # the usual case, which LAPACK would take one lane at a time
    root = np.sqrt(((a - d) / 2) ** 2 + b * c + 0j)
    return np.column_stack([(a + d) / 2 + root, (a + d) / 2 - root])


@kernel
def _solve(system: Floats) -> None:
    """Gauss-Jordan on an augmented matrix. The solution is left in its last column."""
    n = len(system)
    for j in range(n):
        best = j
        for v in range(j + 1, n):
            if abs(system[v, j]) > abs(system[best, j]):
                best = v
        for k in range(n + 1):
            system[j, k], system[best, k] = system[best, k], system[j, k]
        # A zero pivot is a direction along a line of equilibria: do not move along it.
        scale = 1 / system[j, j] if abs(system[j, j]) > 1e-14 else 0.0
        for k in range(n + 1):
            system[j, k] *= scale
        for v in range(n):
            factor = system[v, j] if v != j else 0.0
            for k in range(n + 1):
                system[v, k] -= factor * system[j, k]


@kernel
def newton(program: Floats, x: Floats, p: Floats, period: int, rounds: int) -> Bools:
    """Move each lane of `x` to a point of a `period`-cycle. Returns the lanes that got there."""
    n, lanes = x.shape
    found, active = np.zeros(lanes, np.bool_), np.arange(lanes)
    system, searching = np.empty((n, n + 1)), lanes
    for _ in range(rounds):
        if searching == 0:
            break
        # Only the lanes still searching are stepped, in whole vectors.
        width = 1 if searching == 1 else (searching + 7) // 8 * 8
        state, here = np.empty((n, width)), np.empty((len(p), width))
        for i in range(width):
            lane = active[min(i, searching - 1)]
            for v in range(n):
                state[v, i] = x[v, lane]
            for k in range(len(p)):
                here[k, i] = p[k, lane]
        image, jacobian = linearise_cycle(program, state, here, period)
        count, searching = searching, 0
        for i in range(count):
            error, lane = 0.0, active[i]
            for v in range(n):
                held = state[v, i] == 0 and image[v, i] == 0
                for j in range(n):
                    slope = 0.0 if held else jacobian[v, j, i] * state[j, i] / image[v, i]
                    system[v, j] = (1.0 if v == j else 0.0) - slope
                system[v, n] = 0.0 if held else math.log(image[v, i] / state[v, i])
                error += abs(system[v, n])
            move = 0.0
            if 1e-14 < error < math.inf:
                _solve(system)
                for v in range(n):
                    move += abs(system[v, n])
                for v in range(n):
                    x[v, lane] *= math.exp(system[v, n] / max(1.0, move))
            if 1e-10 < move < math.inf:
                active[searching] = lane
                searching += 1
            else:
                found[lane] = error < 1e-9 and move <= 1e-10
    return found
