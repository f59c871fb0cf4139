"""Over two parameters, where is coexistence stable, and how is that lost?"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from models.analysis.dynamics import Dynamics
from models.analysis.equilibria import STEPWISE
from models.analysis.jacobian import jacobians
from models.analysis.newton import linearise_cycle, multipliers_of, newton
from models.analysis.pacing import shared_out
from models.analysis.plane import Sweep, centres, plane
from models.analysis.search import isolated, roots
from models.analysis.shading import filled, with_rim
from models.analysis.slivers import joined, slivers
from models.analysis.totals import newton_on_level
from models.core.map import Map
from models.core.results import Bools, DataFrame, Floats, Result, frame, frame_of_rows
from models.core.work import Work, long_call, part

#: "undecided" is a boundary that no multiplier explains, such as one at a kink.
KINDS = ("fold", "transcritical", "flip", "neimark-sacker", "undecided")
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
    existing = yield from part(_Region(dynamics, False).outline(nodes, seeds), 0, 0.5)
    work = _Region(dynamics, True).outline(nodes, seeds, existing.states)
    states, pieces, corners = yield from part(work, 0.5, 1)
    stable = ~np.isnan(states[0]).reshape(len(up), -1)
    edge = np.concatenate([*pieces.values()])[:, :, :2]
    pixels = [centres(span, cells * max(1, _PIXELS // cells)) for _, span in (x, y)]
    shading = filled((across, up), stable, edge, pixels)
    # Coexistence can be born in a fold and be unstable on both sides, which bounds nothing stable.
    pieces["fold"] = np.concatenate([pieces["fold"], existing.pieces["fold"]])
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


class _Outline(NamedTuple):
    #: (variables, nodes), NaN outside.
    states: Floats
    #: For each kind, (pieces, 2 ends, x y period).
    pieces: dict[str, Floats]
    corners: Floats


@dataclass(frozen=True)
class _Region:
    """The cells where an equilibrium of all species exists, or with `stable` is stable."""

    dynamics: Dynamics
    stable: bool

    def outline(
        self, nodes: Floats, seeds: list[tuple[int, Floats]], existing: Floats | None = None
    ) -> Work[_Outline]:
        """With the nodes' `existing` equilibria, stable or not, it also looks between the nodes."""
        p, scale, signed = self.dynamics.p, self.dynamics.scale, self.dynamics.signed
        cells, states = math.isqrt(len(nodes)), np.full((len(scale), len(nodes)), math.nan)
        for size in (0.3, 0.05, 0.8, -0.5)[: 3 + signed.any()]:
            lanes = np.flatnonzero(np.isnan(states[0]))
            guess = np.where(signed, size, abs(size)) * scale
            states[:, lanes] = yield from self._reach(
                np.repeat(guess[:, None], len(lanes), 1), p[:, lanes]
            )
        for cell, point in seeds:
            if np.isnan(states[0, cell]):
                states[:, [cell]] = yield from self._reach(point[:, None], p[:, [cell]])
        index = np.arange(cells * cells).reshape(cells, cells)
        edges = np.hstack(
            [[index[:, :-1].ravel(), index[:, 1:].ravel()], [index[:-1].ravel(), index[1:].ravel()]]
        )
        tried = np.zeros(edges.shape[1], dtype=bool)
        while True:  # spread each equilibrium to the neighbours that the guesses missed
            held = ~np.isnan(states[0])
            crossing = held[edges[0]] != held[edges[1]]
            inside, outside = np.where(held[edges[0]], edges, edges[::-1])
            if not (fresh := crossing & ~tried).any():
                break
            tried |= fresh
            found = yield from self._reach(states[:, inside[fresh]], p[:, outside[fresh]])
            states[:, outside[fresh][~np.isnan(found[0])]] = found[:, ~np.isnan(found[0])]
        on, places = np.flatnonzero(crossing), np.vstack([nodes.T, p])
        x, inner, outer = states[:, inside[on]], places[:, inside[on]], places[:, outside[on]]
        plain = len(on)
        if existing is not None:
            bare, reach = np.flatnonzero(~held[inside]), _Region(self.dynamics, False)._reach
            k, along, found = yield from slivers(self.dynamics, reach, existing, edges[:, bare])
            a, b = (places[:, end] for end in edges[:, bare[k]])
            on, x = np.concatenate([on, bare[k], bare[k]]), np.hstack([x, found, found])
            inner, outer = np.hstack([inner, *[a + along * (b - a)] * 2]), np.hstack([outer, a, b])
        share, kinds, periods = yield from self._bisect(x, inner[2:], outer[2:])
        points = np.column_stack([(inner + share * (outer - inner))[:2].T, periods])
        sides = kinds[plain:].reshape(2, -1)
        sound = (sides[0] != sides[1]) & (sides != KINDS.index("undecided")).all(axis=0)
        kept = np.concatenate([np.ones(plain, dtype=bool), sound, sound])
        points, kinds = points[kept], kinds[kept]
        ends, corners = joined(on[kept], kinds, cells)
        pieces = {kind: points[ends[kinds[ends[:, 0]] == code]] for code, kind in enumerate(KINDS)}
        return _Outline(states, pieces, points[corners][:, :, :2])

    def _multipliers(self, x: Floats, p: Floats) -> NDArray[np.complex128]:
        x, p = np.ascontiguousarray(x), np.ascontiguousarray(p)
        return multipliers_of(linearise_cycle(self.dynamics.program, x, p, 1)[1])

    def _reach(self, guess: Floats, p: Floats) -> Work[Floats]:
        """The equilibrium that each guess leads to if it is of the kind wanted, and NaN if not."""
        reached = np.empty(guess.shape)
        rounds = 50 if len(self.dynamics.totals) else 20
        eigenvalues = 100 * len(guess) ** 2 * (len(guess) != 2)

        def reach(batch: slice) -> None:
            x, here = guess[:, batch].copy(), p[:, batch].copy()
            found = newton(self.dynamics.program, x, here, 1, 20)
            if len(self.dynamics.totals) and len(lost := np.flatnonzero(~found)):
                again = guess[:, batch].take(lost, axis=1)
                found[lost] = newton_on_level(self.dynamics.program, again, here.take(lost, axis=1))
                x[:, lost] = again
            if self.stable:
                multipliers = self._multipliers(x[:, found], here[:, found])
                found[found] = self.dynamics.growth(multipliers).max(axis=1, initial=0) < 1 - 1e-9
            reached[:, batch] = np.where(found, x, math.nan)

        each = rounds * self.dynamics.newton_cost(1) + eigenvalues
        yield from part(shared_out(reach, guess.shape[1], each), 0, 0)
        return reached

    def _bisect(
        self, x: Floats, inner: Floats, outer: Floats
    ) -> Work[tuple[Floats, NDArray[np.int_], Floats]]:
        """From cells inside toward their neighbours outside: how far, the kind and the period."""
        share, first = np.zeros(x.shape[1]), x
        for step in 0.5 ** np.arange(1, 25):
            found = yield from self._reach(x, inner + (share + step) * (outer - inner))
            holds = ~np.isnan(found[0])
            x, share = np.where(holds, found, x), share + step * holds
        p = inner + share * (outer - inner)
        multipliers = self._multipliers(x, p)
        miss = np.abs((self.dynamics.growth(multipliers) if self.stable else multipliers) - 1)
        critical = multipliers[np.arange(len(share)), miss.argmin(axis=1)]
        # At a kink the multipliers jump, and may land anywhere.
        below, above = (self._multipliers(x * (1 + push), p).sum(axis=1) for push in (-3e-5, 3e-5))
        unexplained = (np.abs(above - below) > 0.02) | (miss.min(axis=1, initial=1) > 0.005)
        usual = np.median(first, axis=1, keepdims=True) if first.size else first
        vanishing = x < np.maximum(0.01 * first, 1e-4 * usual)
        cases = [
            unexplained,
            np.abs(critical.imag) > 1e-3,
            critical.real < 0,
            vanishing[~self.dynamics.signed].any(axis=0),
        ]
        tick = self.dynamics.tick
        turn = critical.imag / tick if tick else np.angle(critical)
        with np.errstate(divide="ignore"):
            return share, np.select(cases, [4, 3, 2, 1], 0), 2 * np.pi / np.abs(turn)
