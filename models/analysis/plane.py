"""The grid of parameter values that a chart covers."""

import numpy as np

from models.core.errors import InputError, check_count, shown
from models.core.map import Map, check_span
from models.core.results import Floats

MAX_CELLS = 1000
#: A parameter's name and its range.
Sweep = tuple[str, tuple[float, float]]


def centres(span: tuple[float, float], cells: int) -> Floats:
    return span[0] + (np.arange(cells) + 0.5) * ((span[1] - span[0]) / cells)


def plane(model: Map, x: Sweep, y: Sweep, cells: int) -> tuple[Floats, Floats, Floats]:
    """The cells' centres along x and y, and the parameter lanes, row by row."""
    cells = check_count("cells", cells, 2, MAX_CELLS)
    for name, sweep in (("x", x), ("y", y)):
        if not isinstance(sweep, tuple | list) or len(sweep) != 2:
            raise InputError(f"{name} = {shown(sweep)} is not an axis. Give (name, (low, high)).")
    xs, ys = (centres(check_span(model, name, span), cells) for name, span in (x, y))
    if x[0] == y[0]:
        raise InputError(f"Both axes are {x[0]}. Choose two different parameters.")
    return xs, ys, model.lanes({x[0]: np.tile(xs, cells), y[0]: np.repeat(ys, cells)})
