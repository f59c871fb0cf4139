"""An orbit diagram together with the branches that explain it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.continuation import Continuation, continuation
from models.analysis.orbit_density import OrbitDensity, orbit_density
from models.analysis.ranges import Interval
from models.core.map import Map
from models.core.results import Bools, DataFrame, Outcome, Result
from models.core.work import Progress, Work, long_call, part, steps


@dataclass(frozen=True, eq=False)
class BifurcationDiagram(Result):
    """The long-run states as a picture, and the branches over them."""

    orbits: OrbitDensity
    continuation: Continuation

    @property
    def spared(self) -> Bools:
        """For each of the picture's values, whether only its start is to blame for a collapse.

        That is so where a stable branch has every species present.
        """
        values, safe = self.orbits.values, np.zeros(len(self.orbits.values), dtype=bool)
        for branch in self.continuation.branches:
            holds = (branch.radius < 1) & (branch.states > 0).all(axis=(1, 2))
            for k in np.flatnonzero(holds[:-1] | holds[1:]):
                low, high = sorted(branch.values[k : k + 2])
                safe |= (low <= values) & (values <= high)
        return np.asarray(safe & (self.orbits.outcomes == Outcome.COLLAPSED))

    def to_frame(self) -> DataFrame:
        """The table of the branches. `.orbits` has its own."""
        return self.continuation.to_frame()


@long_call
def bifurcation_diagram(
    model: Map,
    parameter: str,
    span: Interval,
    start: ArrayLike | None = None,
    variable: int = 0,
    heights: Interval | None = None,
) -> Work[BifurcationDiagram]:
    """`orbit_density` as `.orbits`, and `continuation` over the same span as `.continuation`.

    Its partial results are the quick picture, and then each further branch over it.

    Parameters
    ----------
    span : (low, high). Narrow it for detail.
    variable, heights : the place of the variable to picture, and its range (low, high).

    Examples
    --------
    >>> bifurcation_diagram(Ricker(), "r", (1, 2.4)).continuation.points[0].kind
    'flip'
    """
    orbits = steps(orbit_density, model, parameter, span, start, variable, heights)
    while (quick := next(orbits).partial) is None:
        yield Progress(0)

    def over(found: Continuation) -> BifurcationDiagram:
        return BifurcationDiagram(quick, found, model=model)

    yield Progress(0.05, over(Continuation(parameter, (), (), (), model=model)))
    found = yield from part(
        steps(continuation, model, parameter, span, start=start), 0.05, 0.7, over
    )
    return BifurcationDiagram((yield from part(orbits, 0.7, 1)), found, model=model)
