"""How long is a boom-and-bust cycle that never repeats exactly?"""

import numpy as np
from numpy.typing import ArrayLike


def cycle_length(series: ArrayLike, above: float | None = None) -> float | None:
    """The mean gap between peaks higher than `above`, by default the mean. None under two peaks."""
    values = np.asarray(series, dtype=float)
    level = values.mean() if above is None else above
    inner = values[1:-1]
    peaks = np.flatnonzero((inner > level) & (inner > values[:-2]) & (inner >= values[2:]))
    return float(peaks[-1] - peaks[0]) / (len(peaks) - 1) if len(peaks) > 1 else None
