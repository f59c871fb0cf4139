"""How fast can the habitat move before a species is left behind?"""

import math
from collections.abc import Callable

import numpy as np
import scipy

from models.core.compiling import kernel
from models.core.errors import InputError, check_choice, check_count, shown
from models.core.results import Floats
from models.core.work import Progress, Work, long_call, part, steps
from models.habitat.dispersal import PAUSE, disperse, growth_rate, operator, seconds
from models.habitat.habitat import FINE, Grid, MovingHabitat
from models.habitat.running import recruits
from models.habitat.survival import ESTIMATES, survival

METHODS = {"exact": "Exact", "simulation": "Simulation", **ESTIMATES}
#: A population's margin at each speed: above 0 where it persists.
Margin = Callable[[float], Work[float]]
_ITERATIONS = 40_000
#: The peak density below which the published simulations count a species as lost.
LOST = 1e-3


class TooSlowError(InputError):
    """The work would take longer than was allowed."""


class TimeLimit:
    """Seconds that work may take. They are estimated from grids, so that results are repeatable."""

    def __init__(self, allowed: float) -> None:
        self.allowed = self.left = allowed

    def expect(self, habitat: MovingHabitat, needed: float) -> None:
        if needed > self.left:
            h = habitat
            raise TooSlowError(
                f"This would take over {shown(self.allowed)} s, because delta_n = "
                f"{shown(h.delta_n)} or delta_p = {shown(h.delta_p)} is narrow for a habitat of "
                f"{shown(h.L_p if h.held else h.L_n)}. Widen dispersal or shorten the habitat"
                + ("." if h.kernel == "laplace" else ", or use the Laplace kernel.")
            )

    def spend(self, habitat: MovingHabitat, spent: float) -> None:
        self.expect(habitat, spent)
        self.left -= spent


def check_habitat(habitat: object) -> None:
    if not isinstance(habitat, MovingHabitat):
        raise InputError(f"habitat = {shown(habitat)} is of the wrong kind. Give a MovingHabitat.")
    habitat.validate()


@long_call
def critical_speed(
    habitat: MovingHabitat, method: str = "exact", m: int | None = None, species: str = "parasitoid"
) -> Work[float | None]:
    """The fastest speed at which the species persists, or None if it cannot even at rest.

    The exact method finds where a rare parasitoid stops growing among steady hosts, on two grids.

    Parameters
    ----------
    method : "exact", "simulation", or an estimate that leaves space out: "dispersal-success",
        "modified-success", "geometric", "iterated-geometric", "row-sum-min" or "row-sum-max".
    m : iterations in the last three. More are closer to the exact speed.
    species : "host" gives the host's limit when alone, which is infinite where it is held at 1.

    Examples
    --------
    >>> round(critical_speed(MovingHabitat()), 4)
    0.1211
    """
    check_habitat(habitat)
    check_choice("method", method, METHODS)
    host = check_choice("species", species, ("parasitoid", "host")) == "host"
    m = None if m is None else check_count("m", m, 0, 6)
    return (yield from find_speed(habitat, method, host, TimeLimit(math.inf), m))


def find_speed(
    habitat: MovingHabitat, method: str, host: bool, limit: TimeLimit, m: int | None = None
) -> Work[float | None]:
    if host and habitat.held:
        return math.inf
    guess = habitat.delta_n if host else habitat.delta_p
    if method in ESTIMATES:
        return (
            yield from _root(
                lambda c: steps(_estimated, habitat, host, method, m, c), guess, tolerance=1e-9
            )
        )
    limit.expect(habitat, least_seconds(habitat, method))
    if method == "simulation":
        return (yield from _root(_simulated(habitat, host, limit), guess, tolerance=1e-5))
    # The error is of second order, so two grids extrapolate to one far finer than either.
    cells = habitat.cells(FINE / 2)
    first, second = (_invasion(habitat, habitat.grid(k * cells), host, limit) for k in (1, 2))
    coarse = yield from part(_root(first, guess), 0, 0.3)
    fine = yield from part(_root(second, coarse or guess, 1.01), 0.3, 1)
    return fine if coarse is None or fine is None else max(0.0, (4 * fine - coarse) / 3)


def least_seconds(habitat: MovingHabitat, method: str) -> float:
    """A low estimate. A profile settles in about the time that it takes to diffuse across."""
    across = habitat.L_p / habitat.delta_p
    return habitat.seconds() * (8000 if method == "simulation" else min(across**2, _ITERATIONS))


def _root(
    margin: Margin, guess: float, step: float = 2.0, tolerance: float = 2e-7
) -> Work[float | None]:
    """SciPy's search cannot pause, so it starts again whenever it asks for a new margin."""
    known: dict[float, float] = {}
    while True:
        try:
            return _search(known.__getitem__, guess, step, tolerance)
        except KeyError as wanted:
            c = wanted.args[0]
        known[c] = yield from part(margin(c), 1 - 0.8 ** len(known), 1 - 0.8 ** (len(known) + 1))


def _search(
    margin: Callable[[float], float], guess: float, step: float, tolerance: float
) -> float | None:
    low, high = guess / step, guess
    if not margin(low) > 0:
        if not margin(0.0) > 0:
            return None
        low, high = (low / step, low) if margin(low / step) > 0 else (0.0, low)
    while margin(high) > 0:
        low, high, step = high, high * step, min(2.0, step**2)
    return float(scipy.optimize.brentq(margin, low, high, xtol=tolerance))


def _invasion(habitat: MovingHabitat, grid: Grid, host: bool, limit: TimeLimit) -> Margin:
    """The growth rate less 1 of a rare host, or of a rare parasitoid among steady hosts."""
    inner, cells, h = grid.inner, len(grid.x), habitat
    profile = np.ones(cells if host else len(grid.x[inner]))

    def iterate(some: Callable[[float, int], tuple[float, int]], each: float) -> Work[float]:
        value, stride = math.inf, math.ceil(PAUSE / each)
        for done in range(0, _ITERATIONS, stride):
            value, spare = some(value, most := min(stride, _ITERATIONS - done))
            limit.spend(h, each * (most - max(spare, 0)))
            if spare >= 0:
                break
            yield Progress(0.0)
        return value

    def margin(c: float) -> Work[float]:
        profile[:] = np.maximum(profile, 1e-12)
        spread, gains = h.kernels[0 if host else 1], h.R0 * grid.cover
        if not host:
            n = np.ones(cells)
            if not h.held:
                rule = operator(h.kernels[0], c, grid.width, cells), grid.cover, h.R0, h.b
                each = seconds(h.kernels[0], c, grid.width, cells)
                yield from iterate(lambda *now: _settle(*rule, inner.start, n, *now), each)
            gains = h.b * recruits(n[inner], h.R0)
        where = spread, c, grid.width, len(profile)
        moves, each = operator(*where), seconds(*where)
        rate = yield from iterate(lambda _, most: growth_rate(moves, gains, profile, most), each)
        return float(rate) - 1

    return margin


@kernel
def _settle(
    moves: Floats,
    cover: Floats,
    R0: float,
    b: float,
    margin: int,
    n: Floats,
    before: float,
    most: int,
) -> tuple[float, int]:
    """Bring the hosts down from above to their steady profile, or until too few to be invaded.

    Gives their last total, and the iterations left over as `growth_rate` does.
    """
    cells = len(n)
    young = np.empty(cells)
    for done in range(most):
        for i in range(cells):
            young[i] = cover[i] * recruits(n[i], R0)
        total = young.sum()
        if before - total < 1e-10 * total or b * young[margin : cells - margin].max() < 0.9:
            return total, most - done
        before = total
        disperse(moves, young, n)
    return before, -1


def _simulated(habitat: MovingHabitat, host: bool, limit: TimeLimit) -> Margin:
    """The published rule: a peak below 1e-3 after 1000 generations, or 1200 with a refuge."""
    generations = 1200 if habitat.L_p < habitat.L_n < math.inf else 1000

    def margin(c: float) -> Work[float]:
        if c >= 10:
            return -1.0
        moving = habitat.replace(c=c)
        limit.spend(habitat, generations * moving.seconds())
        run = yield from steps(moving.run, generations, (1.0, 0.0 if host else 1.0))
        return math.log(max(run.peaks[-1, 0 if host else 1], 1e-300) / LOST)

    return margin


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
