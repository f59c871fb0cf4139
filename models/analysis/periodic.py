"""Has an orbit settled on a cycle? A repeat suggests one; Newton and multipliers confirm it."""

from dataclasses import dataclass

import numpy as np

from models.analysis.equilibria import Equilibrium, judge
from models.analysis.newton import newton
from models.analysis.trajectory import record
from models.core.results import Bools, Floats, Result

MAX_PERIOD = 1024


@dataclass(frozen=True, eq=False)
class Cycle(Result):
    """A periodic orbit. An equilibrium is a cycle of one point."""

    points: Floats
    stability: Equilibrium


def near(a: Floats, b: Floats, tolerance: float) -> Bools:
    """Whether states agree in every density, each relative to its own size."""
    return np.asarray(np.all(np.abs(a - b) <= tolerance * np.abs(b), axis=-1))


def settled_cycle(
    program: Floats, orbit: Floats, p: Floats, absent: Bools | None = None
) -> Cycle | None:
    """The stable cycle that `orbit` is closing in on, or any cycle that it sits on exactly."""
    earlier = orbit[-2 : -MAX_PERIOD - 2 : -1]
    for period in np.flatnonzero(near(earlier, orbit[-1], 1e-5))[:3] + 1:
        exact = near(orbit[-1 - period], orbit[-1], 1e-14)
        x = orbit[-1, :, None].copy()
        if not (exact or newton(program, x, p, int(period), 20)[0]):
            continue
        if not near(x[:, 0], orbit[-1], 1e-3):
            continue
        points = record(program, x[:, 0].copy(), p, int(period))[0]
        # An orbit that alternates about a cycle repeats first at twice its period.
        returns = np.flatnonzero(near(points[1:], points[0], 1e-7))
        if len(returns):
            points = points[: returns[0] + 1]
            stability = judge(program, points, p, absent)
            if stability.stable or exact:
                return Cycle(points, stability)
    return None
