"""Axis ranges that hold still while a slider moves, and the names of axes."""

import math

import numpy as np
from numpy.typing import ArrayLike

from models import Map
from models.analysis.ranges import Interval as Interval
from models.analysis.ranges import extent as extent
from models.analysis.ranges import rounded_out as rounded_out
from models.core.axes import Axis
from models.core.results import Floats

#: x from, x to, y from, y to.
Window = tuple[float, float, float, float]


def words(axis: Axis) -> str:
    return f"{axis.label} {axis.symbol}"


def name_of(model: Map, parameter: str) -> str:
    """What an axis along `parameter` is called, also if it is not one of the model's."""
    axis = model.axes().get(parameter)
    return words(axis) if axis else parameter.capitalize()


def edges_of(values: Floats) -> Floats:
    """The edges of the columns that are centred on evenly spaced `values`."""
    gap = (values[-1] - values[0]) / max(1, len(values) - 1) or 1.0
    return np.append(values, values[-1] + gap) - gap / 2


def scaled(values: ArrayLike, log: bool) -> Floats:
    """Positions on an axis. On a log axis they are the logarithms."""
    array = np.asarray(values, dtype=float)
    if not log:
        return np.clip(array, -1e300, 1e300)
    return np.log10(np.where(array > 0, array, np.nan))


def _multiples(low: float, high: float, least: float) -> list[float]:
    """Of the first of 1, 2 or 5 times a power of ten that is at least `least`."""
    power = 10.0 ** math.floor(math.log10(least))
    step = next(n * power for n in (1, 2, 5, 10) if n * power >= least)
    return [k * step for k in range(math.ceil(low / step), math.floor(high / step) + 1)]


def log_ticks(span: Interval, count: int) -> list[float]:
    """About `count` places of round values on a log axis. None if it is beyond a float's reach."""
    low, high = sorted(span)
    if not 1e-12 < (decades := high - low) < 1e6:
        return []
    if decades > max(2.2, count / 2):
        return _multiples(low, high, max(1, decades / (count + 2)))
    if decades > 0.9:
        powers = range(math.floor(low), math.ceil(high))
        places = (k + math.log10(n) for k in powers for n in (1, 2, 5))
        return [at for at in places if low <= at <= high]
    shift = math.floor(low)
    first, last = 10 ** (low - shift), 10 ** (high - shift)
    return [shift + math.log10(x) for x in _multiples(first, last, (last - first) / (count + 2))]


def steady(shown: Interval | None, needed: Interval) -> Interval:
    """Keep the range that is `shown` while the data fit it and fill a fair part of it."""
    if shown is not None:
        fits = shown[0] < needed[0] and needed[1] < shown[1]
        if fits and needed[1] - needed[0] > 0.45 * (shown[1] - shown[0]):
            return shown
    return rounded_out(needed)
