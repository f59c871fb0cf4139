"""Pearson correlations between patches."""

import math

import numpy as np

from models.core.results import Floats


def correlations(first: Floats, second: Floats) -> Floats:
    """Column by column, and NaN where either stands still but for rounding."""
    with np.errstate(all="ignore"):
        a, b = first - first.mean(axis=0), second - second.mean(axis=0)
        spreads = [np.sqrt(np.einsum("ti,ti->i", c, c)) for c in (a, b)]
        varies = np.ones(first.shape[1], dtype=bool)
        for spread, series in zip(spreads, (first, second), strict=True):
            varies &= spread > 1e-9 * np.abs(series).sum(axis=0) / math.sqrt(len(series))
        each = np.einsum("ti,ti->i", a, b) / (spreads[0] * spreads[1])
    return np.where(varies, np.clip(each, -1, 1), math.nan)


def neighbour_correlation(series: Floats) -> float:
    """The mean correlation of columns 0 and 1, 2 and 3, and so on. NaN if no pair varies."""
    each = correlations(series[:, ::2], series[:, 1::2])
    return math.nan if np.isnan(each).all() else float(np.nanmean(each))
