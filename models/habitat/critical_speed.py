"""How fast can the habitat move before a species is left behind?"""

import functools
import math
from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from models.core.compiling import kernel
from models.core.errors import InputError, check_choice, check_count, shown
from models.core.results import Floats
from models.habitat.dispersal import disperse, growth_rate, operator
from models.habitat.habitat import FINE, Grid, MovingHabitat, recruits
from models.habitat.survival import ESTIMATES, survival

METHODS = {"exact": "Exact", "simulation": "Simulation", **ESTIMATES}
#: A population's margin at each speed: above 0 where it persists.
Margin = Callable[[float], float]


def critical_speed(
    habitat: MovingHabitat, method: str = "exact", m: int | None = None, species: str = "parasitoid"
) -> float | None:
    """The fastest speed at which the species persists, or None if it cannot even at rest.

    `m` is the number of iterations in the last three methods. For `species="host"` it is the
    host's limit when alone, which is infinite where the host is held at 1.
    """
    if not isinstance(habitat, MovingHabitat):
        raise InputError(f"habitat = {shown(habitat)} is of the wrong kind. Give a MovingHabitat.")
    habitat.validate()
    check_choice("method", method, METHODS)
    host = check_choice("species", species, ("parasitoid", "host")) == "host"
    m = None if m is None else check_count("m", m, 0, 6)
    if host and habitat.held:
        return math.inf
    guess = habitat.delta_n if host else habitat.delta_p
    if method == "simulation":
        return _simulated(habitat, host, guess)
    if method != "exact":
        return _root(functools.partial(_estimated, habitat, host, method, m), guess, tolerance=1e-9)
    # The error is of second order, so two grids extrapolate to one far finer than either.
    cells = habitat.cells(FINE / 2)
    coarse = _root(_invasion(habitat, habitat.grid(cells), host), guess)
    fine = _root(_invasion(habitat, habitat.grid(2 * cells), host), coarse or guess, 1.01)
    return fine if coarse is None or fine is None else max(0.0, (4 * fine - coarse) / 3)


def _root(margin: Margin, guess: float, step: float = 2.0, tolerance: float = 2e-7) -> float | None:
    margin, low, high = functools.cache(margin), guess / step, guess
    if not margin(low) > 0:
        if not margin(0.0) > 0:
            return None
        low, high = (low / step, low) if margin(low / step) > 0 else (0.0, low)
    while margin(high) > 0:
        low, high, step = high, high * step, min(2.0, step**2)
    return float(brentq(margin, low, high, xtol=tolerance))


def _invasion(habitat: MovingHabitat, grid: Grid, host: bool) -> Margin:
    """The growth rate less 1 of a rare host, or of a rare parasitoid among steady hosts."""
    inner, cells = grid.inner, len(grid.x)
    profile = np.ones(cells if host else len(grid.x[inner]))

    def margin(c: float) -> float:
        host_moves = operator(habitat.kernels[0], c, grid.width, cells)
        profile[:] = np.maximum(profile, 1e-12)
        if host:
            return float(growth_rate(host_moves, habitat.R0 * grid.cover, profile)) - 1
        n = np.ones(cells)
        if not habitat.held:
            _settle(host_moves, grid.cover, habitat.R0, habitat.b, inner.start, n)
        moves = operator(habitat.kernels[1], c, grid.width, len(profile))
        return float(growth_rate(moves, habitat.b * recruits(n[inner], habitat.R0), profile)) - 1

    return margin


@kernel
def _settle(moves: Floats, cover: Floats, R0: float, b: float, margin: int, n: Floats) -> None:
    """Bring the hosts down from above to their steady profile, or until too few to be invaded."""
    cells = len(n)
    young, before = np.empty(cells), math.inf
    for _ in range(40_000):
        for i in range(cells):
            young[i] = cover[i] * recruits(n[i], R0)
        total = young.sum()
        if before - total < 1e-10 * total or b * young[margin : cells - margin].max() < 0.9:
            return
        before = total
        disperse(moves, young, n)


def _simulated(habitat: MovingHabitat, host: bool, guess: float) -> float | None:
    """The published rule: a peak below 1e-3 after 1000 generations, or 1200 with a refuge."""
    generations = 1200 if habitat.L_p < habitat.L_n < math.inf else 1000

    def margin(c: float) -> float:
        run = habitat.replace(c=min(c, 10)).run(generations, (1.0, 0.0 if host else 1.0))
        return math.log(max(run.peaks[-1, 0 if host else 1], 1e-300) / 1e-3) if c < 10 else -1.0

    return _root(margin, guess, tolerance=1e-5)


def _estimated(habitat: MovingHabitat, host: bool, method: str, m: int | None, c: float) -> float:
    h = habitat
    hosts = 1.0 if h.held else survival(h.kernels[0], h.L_n, c, method, m)
    if host:
        return float(hosts * h.R0 - 1)
    parasitoids = survival(h.kernels[1], h.L_p, c, method, m)
    if h.held:
        return float(h.b * parasitoids - 1)
    # The small term keeps the margin below 0 at speeds where nobody survives at all.
    return float(h.b * parasitoids * (hosts * h.R0 - 1) - hosts * (h.R0 - 1) - 1e-14)
