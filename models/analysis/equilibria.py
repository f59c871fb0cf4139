"""Where can the populations stand still, and do they return there after a push?"""

import functools
import itertools
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from models.analysis.jacobian import jacobians, on_a_kink
from models.analysis.newton import newton
from models.core.map import Map, check_map
from models.core.results import Floats, Result

#: Multipliers come from differences, so one this close to the unit circle decides nothing.
MARGIN = 1e-7
KINK = "it lies on a kink of the map, where multipliers are not defined"
LINE = "it is one point of a line of equilibria"
MARGINAL = "a multiplier lies on the unit circle"

_GUESSES = (1e-5, 1e-3, 0.01, 0.04, 0.1, 0.17, 0.25, 0.35, 0.48, 0.65, 0.9, 1.3, 2.5, 6, 30, 1e3)


@dataclass(frozen=True, eq=False)
class Equilibrium(Result):
    """A fixed point. `stable` is None where multipliers cannot tell, and `doubt` says why."""

    state: Floats
    #: Largest modulus first.
    multipliers: NDArray[np.complex128]
    stable: bool | None
    doubt: str = ""

    @property
    def trace(self) -> float:
        return float(self.multipliers.sum().real)

    @property
    def determinant(self) -> float:
        return float(self.multipliers.prod().real)

    @property
    def jury(self) -> tuple[float, float, float]:
        """1 - tr + det, 1 + tr + det and 1 - det. Two species are stable when all are positive."""
        return (
            1 - self.trace + self.determinant,
            1 + self.trace + self.determinant,
            1 - self.determinant,
        )


def equilibria(model: Map) -> list[Equilibrium]:
    """All equilibria with no negative density, the origin and those on the axes included.

    They are ordered by the number of species present, so coexistence comes last. A line of
    equilibria is given as one of its points, with a `doubt` that says so.
    """
    check_map(model)
    program, p = model.program(), model.lanes()
    scale = np.array([variable.scale for variable in model.variables])
    x = guesses(len(scale), 1 + model.thrift // 6) * scale[:, None]
    roots = x.T[newton(program, x, np.repeat(p, x.shape[1], axis=1), 1, 60)]
    found: list[Equilibrium] = []
    for support in sorted({tuple(root) for root in roots > 0}, key=lambda s: (sum(s), s[::-1])):
        group = distinct(roots[np.all((roots > 0) == support, axis=1)])
        found += _classify(program, group[np.lexsort(group.T[::-1])], p, scale)
    return found


def _classify(program: Floats, group: Floats, p: Floats, scale: Floats) -> list[Equilibrium]:
    """Judge roots that share their species, and weed out the ones that are not isolated."""
    present = group[0] > 0
    inner = np.nan_to_num(jacobians(program, group, p)[:, present][:, :, present])
    gap = np.abs(np.linalg.eigvals(inner) - 1).min(axis=1, initial=1)
    # At a transcritical point Newton creeps toward the axis and stops at no real root.
    inside = np.all(np.abs(np.log10(group[:, present] / scale[present])) < 5, axis=1)
    singular = gap < np.where(inside, MARGIN, 1e-5)
    doubtful = group[singular & inside]
    found = [judge(program, root[None], p) for root in group[~singular]]
    if len(doubtful) > 2:
        point = judge(program, doubtful[len(doubtful) // 2][None], p)
        return [*found, replace(point, stable=False if point.stable is False else None, doubt=LINE)]
    return found + [judge(program, root[None], p) for root in doubtful]


def judge(
    program: Floats, points: Floats, p: Floats, absent: NDArray[np.bool_] | None = None
) -> Equilibrium:
    """The stability of the cycle through `points`, leaving out invasion by `absent` species."""
    with np.errstate(all="ignore"):
        product = functools.reduce(
            lambda so_far, step: step @ so_far, jacobians(program, points, p)
        )
    if absent is not None:
        product = product[~absent][:, ~absent]
    multipliers = np.linalg.eigvals(np.nan_to_num(product, posinf=1e300, neginf=-1e300)).astype(
        complex
    )
    multipliers = multipliers[np.lexsort((-multipliers.imag, -np.abs(multipliers)))]
    largest = float(np.abs(multipliers).max(initial=0))
    doubt = KINK if on_a_kink(program, points, p) else MARGINAL if abs(largest - 1) < MARGIN else ""
    return Equilibrium(points[0].copy(), multipliers, None if doubt else largest < 1, doubt)


def distinct(roots: Floats, tolerance: float = 1e-5) -> Floats:
    """The rows of `roots` without those that repeat an earlier one, in relative terms."""
    kept = []
    while len(roots):
        kept.append(roots[0])
        roots = roots[np.any(np.abs(roots - roots[0]) > tolerance * roots[0], axis=1)]
    return np.array(kept).reshape(-1, roots.shape[1])


@functools.cache
def guesses(variables: int, stride: int = 1) -> Floats:
    """Starts for Newton, (variables, guesses), inside and on every face of the positive orthant."""
    columns = []
    random = np.random.default_rng(0)
    for support in itertools.product((False, True), repeat=variables):
        count = sum(support)
        if count <= 2:
            grid = np.array(list(itertools.product(_GUESSES[stride // 2 :: stride], repeat=count)))
        else:
            grid = random.choice(_GUESSES[2:-2], (1024, count))
        block = np.zeros((len(grid), variables))
        block[:, np.array(support)] = grid
        columns.append(block)
    return np.ascontiguousarray(np.concatenate(columns).T)
