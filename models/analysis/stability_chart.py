"""Over two parameters, where is coexistence stable, and how is that lost?"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.dynamics import Dynamics
from models.analysis.equilibria import STEPWISE
from models.analysis.jacobian import jacobians
from models.analysis.newton import multipliers_of
from models.analysis.outlines import KINDS as KINDS
from models.analysis.outlines import Region, edges_of
from models.analysis.plane import Sweep, centres, plane
from models.analysis.search import isolated, roots
from models.analysis.shading import filled, with_rim
from models.core.map import Map
from models.core.results import Bools, DataFrame, Floats, Result, frame, frame_of_rows
from models.core.threads import together
from models.core.work import Work, long_call, part

_PIXELS = 400
LINES = "the equilibria form lines, so none is stable by itself"


@dataclass(frozen=True, eq=False)
class Curve(Result):
    """The part of the boundary that is of one kind, as short straight pieces."""

    #: (pieces, 2 ends, x and y).
    pieces: Floats
    #: (pieces, 2 ends): 2 pi over the critical multiplier's angle. Only for Neimark-Sacker,
    #: and for a flow's Hopf curve, where it is the period of the newborn cycles.
    periods: Floats
    parameters: tuple[str, str] = ("x", "y")

    @property
    def points(self) -> Floats:
        """The ends of the pieces, once each: (points, x and y)."""
        return np.unique(self.pieces.reshape(-1, 2), axis=0)

    def to_frame(self) -> DataFrame:
        """Two rows for each piece."""
        ends = dict(zip(self.parameters, self.pieces.reshape(-1, 2).T, strict=True))
        return frame(ends | {"period": self.periods.ravel()})


@dataclass(frozen=True, eq=False)
class StabilityChart(Result):
    """`stable[j, i]` is for the cell centred on `x[i]`, `y[j]`. `curves` are by kind.

    Examples
    --------
    >>> chart = stability_chart(Beddington(), ("r", (1, 3)), ("alpha", (1, 5)), 8)
    >>> chart.to_frame().columns.tolist()
    ['kind', 'r', 'alpha', 'period']
    """

    x: Floats
    y: Floats
    stable: Bools
    curves: dict[str, Curve]
    #: Why nothing could be judged, if that is so.
    doubt: str = ""
    #: The name and the range of each axis.
    sweeps: tuple[Sweep, ...] = ()
    #: `stable` on a finer grid over the same ranges, cut along the boundary, for pictures.
    shading: Bools | None = None
    #: (corners, 2 ends, x and y): the gaps, each within one cell, where two kinds of curve meet.
    corners: Floats | None = None

    def to_frame(self) -> DataFrame:
        """The boundary, with two rows for each piece."""
        rows = (
            (kind, *end, period)
            for kind, curve in self.curves.items()
            for end, period in zip(curve.pieces.reshape(-1, 2), curve.periods.ravel(), strict=True)
        )
        return frame_of_rows(["kind", *(name for name, _ in self.sweeps), "period"], rows)


@long_call
def stability_chart(
    model: Map, x: Sweep, y: Sweep, cells: int = 100, start: ArrayLike | None = None
) -> Work[StabilityChart]:
    """Where some equilibrium with every species present is stable, and how that is lost.

    Newton's method finds the equilibria cell by cell, and the boundary is located to 1e-7 of a
    cell. A map that moves in whole steps has no multipliers, so none of its cells is marked.

    Parameters
    ----------
    x, y : each (name, (low, high)).
    cells : cells a side. Time grows with its square. A sliver between two kinds of boundary is
        followed, but any other region thinner than a cell can be missed.
    start : matters only to a map that conserves a total.

    Examples
    --------
    >>> chart = stability_chart(Beddington(), ("r", (1, 3)), ("alpha", (1, 5)), 8)
    >>> "neimark-sacker" in chart.curves
    True
    """
    xs, ys, _ = plane(model, x, y, cells)
    across, up, cells = with_rim(xs), with_rim(ys), len(xs)
    nodes = np.column_stack([np.tile(across, len(up)), np.repeat(up, len(across))])
    p = model.lanes({x[0]: nodes[:, 0], y[0]: nodes[:, 1]})
    dynamics = Dynamics.of(model, p, model.state(start))
    if dynamics.stepwise:
        return StabilityChart(
            xs, ys, np.zeros((cells, cells), dtype=bool), {}, STEPWISE, (x, y), model=model
        )
    seeds = yield from _seeds(dynamics, len(up), 2 + model.slowness // 3)
    if seeds is None:
        return StabilityChart(
            xs, ys, np.zeros((cells, cells), dtype=bool), {}, LINES, (x, y), model=model
        )
    edges, regions = edges_of(len(up)), [Region(dynamics, False), Region(dynamics, True)]
    existing, states = yield from part(together(lambda r: r.states(edges, seeds), regions), 0, 0.8)
    outlines = [
        regions[0].outline(nodes, edges, existing),
        regions[1].outline(nodes, edges, states, existing),
    ]
    (births, _), (pieces, corners) = yield from part(together(iter, outlines), 0.8, 1)
    stable = ~np.isnan(states[0]).reshape(len(up), -1)
    edge = np.concatenate([*pieces.values()])[:, :, :2]
    pixels = [centres(span, cells * max(1, _PIXELS // cells)) for _, span in (x, y)]
    shading = filled((across, up), stable, edge, pixels)
    # Coexistence can be born in a fold and be unstable on both sides, which bounds nothing stable.
    pieces["fold"] = np.concatenate([pieces["fold"], births["fold"]])
    curves = {
        dynamics.oscillation if kind == "neimark-sacker" else kind: Curve(
            found[:, :, :2],
            found[:, :, 2] * (1 if kind == "neimark-sacker" else math.nan),
            (x[0], y[0]),
            model=model,
        )
        for kind, found in pieces.items()
        if len(found)
    }
    inner = stable[1:-1, 1:-1]
    return StabilityChart(xs, ys, inner, curves, "", (x, y), shading, corners, model=model)


def _seeds(dynamics: Dynamics, cells: int, stride: int) -> Work[list[tuple[int, Floats]] | None]:
    """Equilibria of all species from a full search in a few cells, which finds them at any size.

    None if each search finds only equilibria with a multiplier of 1.
    """
    seeds, lines = [], True
    for across, up in ((0.1, 0.1), (0.9, 0.15), (0.5, 0.5), (0.15, 0.9), (0.9, 0.9)):
        cell = int(up * cells) * cells + int(across * cells)
        here = dynamics.at(dynamics.p[:, [cell]])
        points = yield from roots(here, 1, stride, quick=True)
        whole = np.all((points != 0) | dynamics.signed, axis=1) & isolated(here, points, 1e-5)
        seeds += [(cell, point) for point in points[whole][:8]]
        if lines := lines and len(points := points[points.any(axis=1)]) > 1:
            along = jacobians(here.program, points, here.p).transpose(1, 2, 0)
            lines = bool(np.all(np.abs(multipliers_of(along) - 1).min(axis=1) < 1e-7))
    return None if lines else seeds
