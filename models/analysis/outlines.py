"""Where on a grid of parameters coexistence is possible, or stable, and the edge of that region."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.analysis.dynamics import Dynamics
from models.analysis.newton import linearise_cycle, multipliers_of, newton
from models.analysis.pacing import shared_out
from models.analysis.slivers import joined, slivers
from models.analysis.totals import newton_on_level
from models.core.results import Bools, Floats, Ints
from models.core.work import Work, part

#: "undecided" is a boundary that no multiplier explains, such as one at a kink.
KINDS = ("fold", "transcritical", "flip", "neimark-sacker", "undecided")


def edges_of(cells: int) -> Ints:
    """The two nodes at the ends of each edge of a square grid: (2, edges)."""
    index = np.arange(cells * cells).reshape(cells, cells)
    return np.hstack(
        [[index[:, :-1].ravel(), index[:, 1:].ravel()], [index[:-1].ravel(), index[1:].ravel()]]
    )


def _inside_first(edges: Ints, held: Bools) -> Ints:
    return np.where(held[edges[0]], edges, edges[::-1])


class Outline(NamedTuple):
    #: For each kind, (pieces, 2 ends, x y period).
    pieces: dict[str, Floats]
    corners: Floats


@dataclass(frozen=True)
class Region:
    """The cells where an equilibrium of all species exists, or with `stable` is stable."""

    dynamics: Dynamics
    stable: bool

    def states(self, edges: Ints, seeds: list[tuple[int, Floats]]) -> Work[Floats]:
        """Each node's equilibrium, (variables, nodes), with NaN outside the region."""
        p, scale, signed = self.dynamics.p, self.dynamics.scale, self.dynamics.signed
        states = np.full((len(scale), p.shape[1]), math.nan)
        for size in (0.3, 0.05, 0.8, -0.5)[: 3 + signed.any()]:
            lanes = np.flatnonzero(np.isnan(states[0]))
            guess = np.where(signed, size, abs(size)) * scale
            states[:, lanes] = yield from self._reach(
                np.repeat(guess[:, None], len(lanes), 1), p[:, lanes]
            )
        for cell, point in seeds:
            if np.isnan(states[0, cell]):
                states[:, [cell]] = yield from self._reach(point[:, None], p[:, [cell]])
        tried = np.zeros(edges.shape[1], dtype=bool)
        while True:  # spread each equilibrium to the neighbours that the guesses missed
            held = ~np.isnan(states[0])
            if not len(fresh := np.flatnonzero((held[edges[0]] != held[edges[1]]) & ~tried)):
                return states
            tried[fresh] = True
            inside, outside = _inside_first(edges[:, fresh], held)
            found = yield from self._reach(states[:, inside], p[:, outside])
            states[:, outside[~np.isnan(found[0])]] = found[:, ~np.isnan(found[0])]

    def outline(
        self, nodes: Floats, edges: Ints, states: Floats, existing: Floats | None = None
    ) -> Work[Outline]:
        """With the nodes' `existing` equilibria, stable or not, it also looks between the nodes."""
        held, places = ~np.isnan(states[0]), np.vstack([nodes.T, self.dynamics.p])
        first, second = held[edges]
        on = np.flatnonzero(first != second)
        inside, outside = _inside_first(edges[:, on], held)
        x, inner, outer = states[:, inside], places[:, inside], places[:, outside]
        plain = len(on)
        if existing is not None:
            bare, reach = np.flatnonzero(~(first | second)), Region(self.dynamics, False)._reach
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
        ends, corners = joined(on[kept], kinds, math.isqrt(len(nodes)))
        pieces = {kind: points[ends[kinds[ends[:, 0]] == code]] for code, kind in enumerate(KINDS)}
        return Outline(pieces, points[corners][:, :, :2])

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
