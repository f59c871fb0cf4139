"""Arrays laid out for speed."""

import math

import numpy as np

from models.core.results import Floats

_HUGE = 2**21


def aligned(*shape: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    room = np.zeros((size := math.prod(shape)) + 8)
    return room[-room.ctypes.data % 64 // 8 :][:size].reshape(shape)


def spacious(*shape: int) -> Floats:
    """`np.empty` for a result of a few megabytes, which takes longer to page in than to write.

    NumPy asks for huge pages only from 4 MB on, and they must begin on a multiple of their size.
    """
    if not _HUGE <= 8 * (size := math.prod(shape)) <= 4 * _HUGE:
        return np.empty(shape)
    room = np.empty(size + 2 * _HUGE // 8)
    return room[-room.ctypes.data % _HUGE // 8 :][:size].reshape(shape)
