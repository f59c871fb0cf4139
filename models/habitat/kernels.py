"""Dispersal kernels, each with the mean distance delta, and their exact integrals."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from models.core.results import Floats

_SD = math.sqrt(math.pi / 2)


class Shape(NamedTuple):
    """Functions of a distance u >= 0, for a mean distance of 1."""

    title: str
    density: Callable[[Floats], Floats]
    #: The density's integral from u to infinity, and the same integral of that.
    beyond: Callable[[Floats], Floats]
    excess: Callable[[Floats], Floats]


def _bell(u: Floats) -> Floats:
    return np.exp(-((u / _SD) ** 2) / 2) / math.pi


def _root(u: Floats, *coefficients: float) -> Floats:
    s = np.sqrt(6 * u)
    return np.polyval(coefficients, s) * np.exp(-s)


SHAPES = {
    "laplace": Shape("Laplace", *[lambda u: np.exp(-u) / 2] * 3),
    "gaussian": Shape(
        "Gaussian",
        _bell,
        lambda u: scipy.special.ndtr(-u / _SD),
        lambda u: _SD**2 * _bell(u) - u * scipy.special.ndtr(-u / _SD),
    ),
    "root-exponential": Shape(
        "Fat-tailed",
        lambda u: _root(u, 1.5),
        lambda u: _root(u, 0.5, 0.5),
        lambda u: _root(u, 1 / 6, 0.5, 0.5),
    ),
}


class Kernel(NamedTuple):
    """How one species disperses."""

    shape: str
    delta: float

    def density(self, z: Floats) -> Floats:
        return SHAPES[self.shape].density(np.abs(z) / self.delta) / self.delta

    def between(self, low: Floats, high: Floats) -> Floats:
        """The share that moves by more than `low` and less than `high`."""
        a, b = (SHAPES[self.shape].beyond(np.abs(z) / self.delta) for z in (low, high))
        return np.where((low < 0) & (high > 0), 1 - a - b, np.abs(a - b))

    def transfer(self, offset: ArrayLike, width: float) -> Floats:
        """The share of an evenly filled cell that lands in an equal cell `offset` away."""
        z = np.asarray(offset, dtype=float)
        left, here, right = (
            SHAPES[self.shape].excess(np.abs(z + k * width) / self.delta) for k in (-1, 0, 1)
        )
        spread = (left - 2 * here + right) * self.delta / width
        return np.maximum(spread + np.maximum(1 - np.abs(z) / width, 0), 0)
