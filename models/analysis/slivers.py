"""Stable stretches that pass between two nodes of a grid, and how a boundary's points join."""

from collections.abc import Callable

import numpy as np

from models.analysis.dynamics import Dynamics
from models.analysis.newton import linearise_cycle, multipliers_of
from models.analysis.pacing import shared_out
from models.core.results import Floats, Ints
from models.core.work import Work, part

#: A sliver is found down to a width of 2^-12 of a cell.
_HALVINGS = 12
STABLE, ABSENT = 0, -1


def _symptoms(dynamics: Dynamics, x: Floats, p: Floats) -> Work[Ints]:
    """How many multipliers grow, and whether an odd number flip, as one number."""
    codes, lanes = np.full(x.shape[1], ABSENT), np.flatnonzero(~np.isnan(x[0]))

    def look(batch: slice) -> None:
        at, here = (each.take(lanes[batch], axis=1) for each in (x, p))
        multipliers = multipliers_of(linearise_cycle(dynamics.program, at, here, 1)[1])
        growing = ~(dynamics.growth(multipliers) < 1 - 1e-9)
        flips = (growing & (multipliers.imag == 0) & (multipliers.real < 0)).sum(axis=1)
        codes[lanes[batch]] = growing.sum(axis=1) + (len(x) + 1) * (flips % 2)

    yield from part(shared_out(look, len(lanes), dynamics.newton_cost(1) + 100 * len(x) ** 2), 0, 0)
    return codes


def slivers(
    dynamics: Dynamics, reach: Callable[[Floats, Floats], Work[Floats]], states: Floats, edges: Ints
) -> Work[tuple[Ints, Floats, Floats]]:
    """Which `edges` pass through stability though neither end is stable, how far along, and where.

    Two ends that fail in different ways have a change between them, and halving closes in on it.
    `states` are the nodes' equilibria, and `reach` finds one from a guess.
    """
    p = dynamics.p
    codes = (yield from _symptoms(dynamics, states, p))[edges]
    which = np.flatnonzero(codes[0] != codes[1])
    flipped = codes[0, which] == ABSENT
    near, far = np.where(flipped, edges[::-1, which], edges[:, which])
    x, code = states[:, near], np.where(flipped, codes[1, which], codes[0, which])
    share, done = np.zeros(len(which)), np.zeros(len(which), dtype=bool)
    for step in 0.5 ** np.arange(1, _HALVINGS + 1):
        if not len(k := np.flatnonzero(~done)):
            break
        here = p[:, near[k]] + (share[k] + step) * (p[:, far[k]] - p[:, near[k]])
        found = yield from reach(x[:, k], here)
        now = yield from _symptoms(dynamics, found, here)
        done[k], onward = now == STABLE, (now == STABLE) | (now == code[k])
        x[:, k[onward]], share[k[onward]] = found[:, onward], share[k[onward]] + step
    return which[done], np.where(flipped, 1 - share, share)[done], x[:, done]


def _paired(groups: Ints) -> tuple[Ints, Ints]:
    """Places taken two by two within each group, and those left over."""
    order = np.argsort(groups, kind="stable")
    ranked = groups[order]
    even = (np.arange(len(order)) - np.searchsorted(ranked, ranked)) % 2 == 0
    first = np.flatnonzero(even[:-1] & (ranked[:-1] == ranked[1:]))
    pairs = np.column_stack([order[first], order[first + 1]])
    return pairs, np.setdiff1d(order, pairs)


def joined(on: Ints, kinds: Ints, cells: int) -> tuple[Ints, Ints]:
    """Pairs of points that share a square: those of one kind, and those where two kinds meet.

    `on` is each point's edge. Those along the rows are numbered first.
    """
    count = cells * (cells - 1)
    across, up = np.arange(count).reshape(cells, -1), count + np.arange(count).reshape(-1, cells)
    points, squares = [], []
    for side in (across[:-1], up[:, :-1], across[1:], up[:, 1:]):
        square_of = np.full(2 * count, -1)
        square_of[side.ravel()] = np.arange(side.size)
        points.append(np.flatnonzero(square_of[on] >= 0))
        squares.append(square_of[on[points[-1]]])
    point, square = np.concatenate(points), np.concatenate(squares)
    alike, rest = _paired(square * (kinds.max(initial=0) + 1) + kinds[point])
    return point[alike], point[rest[_paired(square[rest])[0]]]
