"""Arrays laid out for speed."""

import math

import numpy as np

from models.core.results import Floats


def aligned(*shape: int) -> Floats:
    """Zeros that begin on a cache line, so that no vector straddles two."""
    room = np.zeros((size := math.prod(shape)) + 8)
    return room[-room.ctypes.data % 64 // 8 :][:size].reshape(shape)
