"""A region known at the nodes of a grid, filled in as far as its boundary."""

import numpy as np

from models.core.results import Bools, Floats, Ints

#: How far inside the window the outermost nodes lie, in cells. On its very edge a rate is often 0.
_INSET = 0.04


def with_rim(centres: Floats) -> Floats:
    """The cells' centres and a node by each end, so that no boundary hides in the outer cells."""
    reach = (0.5 - _INSET) * (centres[1] - centres[0])
    return np.concatenate([centres[:1] - reach, centres, centres[-1:] + reach])


def filled(nodes: tuple[Floats, Floats], inside: Bools, pieces: Floats, at: list[Floats]) -> Bools:
    """`inside` on the finer grid `at`. `pieces` are the boundary: (pieces, 2 ends, x and y).

    A point is as its nearest node, changed by each piece in its square that runs between them.
    """

    def squares(axis: int, places: Floats) -> Ints:
        return np.asarray(np.clip(np.searchsorted(nodes[axis], places) - 1, 0, len(inside) - 2))

    i, j = (np.abs(at[k][:, None] - nodes[k]).argmin(axis=1) for k in (0, 1))
    fine, middles = inside[np.ix_(j, i)], pieces.mean(axis=1)
    square = squares(1, middles[:, 1]) * len(inside) + squares(0, middles[:, 0])
    of_pixel = squares(1, at[1])[:, None] * len(inside) + squares(0, at[0])
    left = np.arange(len(pieces))
    while len(left):  # a sliver has two pieces in a square
        piece_in = np.full(inside.size, -1)
        piece_in[square[left]] = left
        row, column = np.nonzero((nearby := piece_in[of_pixel]) >= 0)
        ends = pieces[nearby[row, column]]
        pixel = _side(ends, at[0][column], at[1][row])
        fine[row, column] ^= pixel * _side(ends, nodes[0][i[column]], nodes[1][j[row]]) < 0
        left = left[piece_in[square[left]] != left]
    return fine


def _side(pieces: Floats, x: Floats, y: Floats) -> Floats:
    (x0, y0), (x1, y1) = pieces.transpose(1, 2, 0)
    return np.asarray(np.sign((x1 - x0) * (y - y0) - (y1 - y0) * (x - x0)))
