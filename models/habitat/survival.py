"""Approximations that replace space by one share of each species that stays in its habitat."""

import itertools
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import scipy

from models.core.blas import serial_blas
from models.core.errors import InputError, check_choice, check_count, shown
from models.core.results import Floats
from models.core.work import Progress, Work, long_call, steps
from models.habitat.habitat import MAX_GENERATIONS, HabitatRun, MovingHabitat
from models.habitat.kernels import Kernel
from models.habitat.results import HabitatHistory, ReducedRun
from models.habitat.running import recruits

ESTIMATES = {
    "dispersal-success": "Dispersal success",
    "modified-success": "Modified success",
    "geometric": "Geometric",
    "iterated-geometric": "Iterated geometric",
    "row-sum-min": "Least row sum",
    "row-sum-max": "Greatest row sum",
}
#: Those that are a double integral, which is what the reduced map needs.
REDUCIBLE = ("geometric", "dispersal-success")
POINTS = 513
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(96)


def _integral(function: Callable[[Floats], Floats], reach: float, *kinks: float) -> float:
    """Over (-reach, reach). Nodes crowd toward the kinks, where a kernel peaks or has a cusp."""
    edges = np.unique(np.clip([s * k for k in (0, reach, *kinks) for s in (-1, 1)], -reach, reach))
    shape, slope = np.sin(np.pi / 2 * _ROOTS), np.pi / 2 * np.cos(np.pi / 2 * _ROOTS)
    return sum(
        (b - a) / 2 * float(_WEIGHTS * slope @ function((a + b) / 2 + (b - a) / 2 * shape))
        for a, b in itertools.pairwise(edges)
    )


def _double(spread: Kernel, method: str, c: float, length: float, source: float) -> float:
    """A double integral over the patch, with y kept to its middle `source`, per unit length."""
    reach = (length + source) / 2

    def weighted(z: Floats) -> Floats:
        forth = spread.density(z + c)
        paths = np.sqrt(forth * spread.density(c - z)) if method == "geometric" else forth
        return np.minimum(reach - np.abs(z), source) * paths

    return _integral(weighted, reach, c, reach - source) / length


def survival(spread: Kernel, length: float, c: float, method: str, m: int | None = None) -> float:
    """Phi: the share of a species that is still in its habitat a generation later."""
    if method in REDUCIBLE:
        return _double(spread, method, c, length, length)
    if method == "modified-success":
        half, success = length / 2, float(spread.transfer(c, length))

        def both(y: Floats) -> Floats:
            arriving, leaving = (spread.between(c + s - half, c + s + half) for s in (y, -y))
            return arriving * leaving

        return _integral(both, half, half - c, half + c) / (length * success) if success else 0.0
    with serial_blas():
        return _iterated(spread, length, c, method, m)


def _iterated(spread: Kernel, length: float, c: float, method: str, m: int | None) -> float:
    """The estimates that take powers of the kernel's matrix."""
    step = length / (POINTS - 1)
    if spread.delta < 2 * step:
        raise InputError(
            f"A mean dispersal of {shown(spread.delta)} is too narrow for the {POINTS} points that "
            f"{method} uses. Make it at least {2 * step:.3g}, or use another method."
        )
    offsets = step * np.arange(POINTS)
    shares = (
        np.where(k < 1e-30, 0, k) for k in (spread.density(c + s) for s in (offsets, -offsets))
    )
    matrix = (
        scipy.linalg.toeplitz(*shares) * np.concatenate([[0.5], np.ones(POINTS - 2), [0.5]]) * step
    )
    if method == "iterated-geometric":
        m = 1 if m is None else m
        power = np.linalg.matrix_power(matrix, 2**m)
        return float((np.sqrt(power * power.T).sum() / POINTS) ** 0.5**m)
    sums = np.ones(POINTS)
    for _ in range(2 if m is None else m):
        sums = matrix @ sums
    ratios = np.divide(matrix @ sums, sums, out=np.zeros(POINTS), where=sums > 0)
    return float(ratios.min() if method == "row-sum-min" else ratios.max())


@long_call
def reduced_run(
    habitat: MovingHabitat,
    generations: int = 100,
    start: tuple[float, float] = (1.0, 1.0),
    method: str = "geometric",
) -> Work[ReducedRun]:
    """The patch means (generations + 1, 2) of the map that leaves space out.

    Dispersal is replaced by one share of each species that stays in its habitat.

    Parameters
    ----------
    start : the mean densities of hosts and parasitoids.
    method : how that share is found, "geometric" or "dispersal-success".

    Examples
    --------
    >>> bool(reduced_run(MovingHabitat(c=0.3))[-1, 1] < 1e-6)
    True
    """
    check_choice("method", method, REDUCIBLE)
    h, (host, parasitoid) = habitat, habitat.kernels
    stays = _double(parasitoid, method, h.c, h.L_p, h.L_p)
    whole, exposed = (
        0.0 if h.held else _double(host, method, h.c, h.L_n, s) for s in (h.L_n, h.L_p)
    )
    n, p = 1.0 if h.held else start[0], start[1]
    states = np.empty((check_count("generations", generations, 0, MAX_GENERATIONS) + 1, 2))
    for t, state in enumerate(states):
        if t % 4000 == 0:
            yield Progress(t / len(states))
        state[:], young = (n, p), recruits(n, h.R0)
        n = 1.0 if h.held else young * (whole - exposed + exposed / (1 + p))
        p = stays * h.b * young * p / (1 + p)
    run = states.view(ReducedRun)
    run.model = habitat
    return run


@long_call
def compare_reduced(run: HabitatRun, method: str = "geometric") -> Work[HabitatHistory]:
    """The history of `run`, with `reduced_run` from the same means beside it as `.reduced`.

    Examples
    --------
    >>> both = compare_reduced(MovingHabitat().run(100))
    >>> bool(abs(both.reduced[-1, 0] - both.means[-1, 0]) < 0.05)
    True
    """
    if not isinstance(run, HabitatRun):
        raise InputError(f"run = {shown(run)} is of the wrong kind. Give MovingHabitat().run().")
    start = run.means[0].tolist()
    reduced = yield from steps(reduced_run, run.model, len(run.means) - 1, start, method)
    return replace(run.history, reduced=np.asarray(reduced))
