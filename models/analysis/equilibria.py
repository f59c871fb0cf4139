"""Where can the populations stand still, and do they return there after a push?"""

import functools
import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.analysis.dynamics import Dynamics
from models.analysis.edges import edge_roots
from models.analysis.invasion import invasion_is_noise
from models.analysis.jacobian import depends_on_direction, infinite_slopes, jacobians, on_a_kink
from models.analysis.search import distinct, isolated, roots
from models.core.map import Map, check_map
from models.core.results import Bools, DataFrame, Floats, Result, frame_of_rows
from models.core.work import Progress, Work, long_call

#: Newton's method cannot place an equilibrium well enough to judge a multiplier this close to 1.
MARGIN = 1e-7
KINK = "it lies on a kink or a jump of the map, where multipliers are not defined"
STEPWISE = "the map moves in whole steps, so it has no multipliers"
ROUNDING = "a formula has no digits left for a rare invader, so rounding decides"
LINE = "it is one point of a line of equilibria"
MARGINAL = "a multiplier lies on the unit circle"
NEUTRAL = "the largest real part of an eigenvalue is 0"


@dataclass(frozen=True, eq=False)
class Equilibrium(Result):
    """A fixed point. `stable` is None where multipliers cannot tell, and `doubt` says why.

    Examples
    --------
    >>> point = equilibria(Logistic(r=2.5))[-1]
    >>> round(point.trace, 6), point.stability
    (-0.5, 'stable')
    """

    state: Floats
    #: Largest modulus first. NaN on a kink or a jump. A conserved total's own 1 is left out.
    #: For a flow these are the `eigenvalues`, with the largest real part first.
    multipliers: NDArray[np.complex128]
    stable: bool | None
    doubt: str = ""

    @property
    def eigenvalues(self) -> NDArray[np.complex128]:
        """Those of the Jacobian. A flow's are rates, and stable when every real part is below 0."""
        return self.multipliers

    @property
    def trace(self) -> float:
        """The sum of the multipliers."""
        return float(self.multipliers.sum().real)

    @property
    def determinant(self) -> float:
        """The product of the multipliers."""
        with np.errstate(invalid="ignore"):  # a multiplier may be infinite
            return float(self.multipliers.prod().real)

    @property
    def jury(self) -> tuple[float, float, float]:
        """1 - tr + det, 1 + tr + det and 1 - det. Two species are stable when all are positive."""
        return (
            1 - self.trace + self.determinant,
            1 + self.trace + self.determinant,
            1 - self.determinant,
        )

    @property
    def stability(self) -> str:
        """`stable` and `doubt` in words."""
        word = {True: "stable", False: "unstable", None: "undecided"}[self.stable]
        return f"{word}: {self.doubt}" if self.doubt else word

    def to_frame(self) -> DataFrame:
        """One row, as in the table of `equilibria`."""
        return Equilibria([self], self.model).to_frame()


class Equilibria(list[Equilibrium]):
    """A list of `Equilibrium`. `conserving` says that they are those on one level of a total."""

    def __init__(self, found: Iterable[Equilibrium], model: Map, conserving: bool = False) -> None:
        super().__init__(found)
        self.model, self.conserving = model, conserving

    def to_frame(self) -> DataFrame:
        """A row for each, with its state, its multipliers and its stability."""
        count = min((len(e.multipliers) for e in self), default=0)
        word = "eigenvalue" if self.model.continuous else "multiplier"
        parts = (f"{word}_{k + 1}_{of}" for k in range(count) for of in ("real", "imaginary"))
        rows = ((*e.state, *e.multipliers[:count].view(float), e.stability) for e in self)
        return frame_of_rows([*(v.name for v in self.model.variables), *parts, "stability"], rows)

    def __repr__(self) -> str:
        return f"Equilibria({len(self)} found, {sum(bool(e.stable) for e in self)} stable)"


@long_call
def equilibria(model: Map, start: ArrayLike | None = None) -> Work[Equilibria]:
    """All equilibria with no negative density, the origin and those on the axes included.

    Newton's method runs from guesses of every size. The list is ordered by the number of species
    present, so coexistence comes last. A line of equilibria is given as one of its points, with a
    `doubt` that says so. Of endlessly many, those in or near the variables' ranges are given.
    Those of a flow have `.eigenvalues`.

    Parameters
    ----------
    start : matters only to a map that conserves a total. The equilibria are then those with the
        total of `start`, and are judged on that level.

    Examples
    --------
    >>> [(e.state.round(6).tolist(), e.stable) for e in equilibria(Logistic(r=2.5))]
    [([0.0], False), ([0.6], True)]
    """
    check_map(model)
    dynamics = Dynamics.of(model, None, model.state(start))
    points = yield from roots(dynamics, 1, 1 + model.slowness // 6)
    points = distinct(np.vstack([points, (yield from edge_roots(dynamics))]))
    # At a transcritical point Newton creeps toward the axis and stops at no real root.
    inside = np.all((np.abs(dynamics.coordinates(points)) < 11.5) | (points == 0), axis=1)
    sound = isolated(dynamics, points, np.where(inside, MARGIN, 1e-5))
    supports = (points != 0) | dynamics.signed
    order = np.lexsort(points.T[::-1])
    found: list[Equilibrium] = []
    for support in sorted(set(map(tuple, supports.tolist())), key=lambda s: (sum(s), s[::-1])):
        rows = order[np.all(supports[order] == support, axis=1)]
        doubtful = points[rows[~sound[rows] & inside[rows]]]
        found += yield from _classify(dynamics, points[rows[sound[rows]]], doubtful)
    return Equilibria((replace(e, model=model) for e in found), model, len(dynamics.totals) > 0)


def _classify(dynamics: Dynamics, sound: Floats, doubtful: Floats) -> Work[list[Equilibrium]]:
    """Judge roots that share their species. Many that are not isolated make one line."""
    found = []
    for root in sound:
        found.append(judge(dynamics, root[None]))
        yield Progress(0)
    if len(doubtful) > 2:
        point = judge(dynamics, doubtful[len(doubtful) // 2][None])
        return [*found, replace(point, stable=False if point.stable is False else None, doubt=LINE)]
    return found + [judge(dynamics, root[None]) for root in doubtful]


def judge(dynamics: Dynamics, points: Floats, absent: Bools | None = None) -> Equilibrium:
    """The stability of the cycle through `points`, leaving out invasion by `absent` species."""
    program, p = dynamics.program, dynamics.p
    kept = np.ones(points.shape[1], dtype=bool) if absent is None else ~absent
    along = jacobians(program, points, p)[:, kept][:, :, kept]
    if len(points) == 1 and not points.all():
        steep = infinite_slopes(program, points[0], p)[kept][:, kept]
        along = np.where(steep, np.copysign(math.inf, along), along)
    with np.errstate(all="ignore"):
        product = functools.reduce(lambda so_far, step: step @ so_far, along)
    if np.isfinite(product).all():
        multipliers = np.linalg.eigvals(product) + 0j
    else:
        multipliers = np.linalg.eigvals(np.nan_to_num(product, posinf=1e300, neginf=-1e300)) + 0j
        endless = (np.abs(multipliers) > 1e100) & np.isinf(product).any()
        multipliers[endless] = np.copysign(math.inf, multipliers[endless].real)
    multipliers = multipliers[np.lexsort((-multipliers.imag, -np.abs(multipliers)))]
    multipliers = multipliers[
        : max(0, len(multipliers) - dynamics.totals[:, kept].any(axis=1).sum())
    ]
    largest, state = float(np.abs(multipliers).max(initial=0)), points[0] + 0.0
    if dynamics.tick:
        largest = float(dynamics.growth(multipliers).max(initial=0))
        multipliers = (multipliers.real - 1) / dynamics.tick + 1j * (
            multipliers.imag / dynamics.tick
        )
        multipliers = multipliers[np.lexsort((-multipliers.imag, -multipliers.real))]
    if not along.any(axis=2).all() and dynamics.stepwise:
        return Equilibrium(state, multipliers * math.nan, None, STEPWISE)
    if (
        np.isnan(along).any()
        or on_a_kink(program, points, p, dynamics.scale, 1e-7)
        or (absent is None and depends_on_direction(program, points, p, dynamics.scale))
    ):
        return Equilibrium(state, multipliers * math.nan, None, KINK)
    if absent is None and invasion_is_noise(program, state, p, dynamics.scale):
        return Equilibrium(state, multipliers * math.nan, None, ROUNDING)
    if abs(largest - 1) < MARGIN or (abs(largest - 1) < 1e-5 and _double(dynamics, state)):
        return Equilibrium(state, multipliers, None, NEUTRAL if dynamics.tick else MARGINAL)
    return Equilibrium(state, multipliers, largest < 1)


def _double(dynamics: Dynamics, state: Floats) -> bool:
    """Whether a flow is right on a fold, where Newton's method stops a hair to one side."""
    if not dynamics.tick:
        return False
    beside = jacobians(dynamics.program, np.outer([1 - 1e-6, 1 + 1e-6], state), dynamics.p)
    below, above = np.linalg.eigvals(np.nan_to_num(beside)).real.max(axis=1) - 1
    return bool(below * above < 0)
