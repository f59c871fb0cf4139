"""Branches and bifurcation points, drawn over an orbit diagram."""

import numpy as np

from app.plots import palette
from app.plots.chart import Chart
from models.analysis.continuation import Branch, Continuation
from models.analysis.equilibria import MARGIN
from models.core.results import Floats

_BRANCHES = {
    1: ("Equilibrium", palette.INK),
    2: ("2-cycle", palette.GREEN),
    4: ("4-cycle", palette.AMBER),
}
_MARKS = {
    "fold": ("square", "F"),
    "transcritical": ("diamond", "T"),
    "flip": ("triangle", "PD"),
    "neimark-sacker": ("circle", "NS"),
}


def _stretches(branch: Branch, variable: int, stable: bool) -> list[Floats]:
    """The (value, density) lines of a branch's stable or unstable parts, each ended by NaN."""
    wanted = ((branch.radius[1:] + branch.radius[:-1]) / 2 < 1 - MARGIN) == stable
    flips = np.flatnonzero(np.diff(np.concatenate([[0], wanted, [0]])))
    return [
        np.vstack([np.column_stack([branch.values, phase])[first : last + 1], [np.nan, np.nan]])
        for first, last in zip(flips[::2], flips[1::2], strict=True)
        for phase in branch.states[:, :, variable].T
    ]


def add_branches(chart: Chart, found: Continuation, variable: int) -> None:
    for period, (name, colour) in _BRANCHES.items():
        for stable in (False, True):
            lines = [
                line
                for b in found.branches
                if b.period == period
                for line in _stretches(b, variable, stable)
            ]
            if lines:
                x, y = np.vstack(lines).T
                dash, width = ("solid", 2.6) if stable else ("dashed", 1.3)
                chart.line(f"{name} {stable}", x, y, colour, width=width, dash=dash)
                chart.key(name, colour, "solid")
    chart.key("Dashed where unstable", palette.INK, "dashed")
    for kind, (marker, letters) in _MARKS.items():
        at = np.array(
            [(p.value, p.states[:, variable].max()) for p in found.points if p.kind == kind]
        ).reshape(-1, 2)
        if len(at):
            colour = palette.KINDS[kind]
            chart.dots(
                kind,
                at[:, 0],
                at[:, 1],
                colour,
                f"{kind.title()} ({letters})",
                size=11,
                marker=marker,
            )
            # A fold and a flip can be a hair apart, so their labels go on opposite sides.
            side = 19 if kind == "fold" else -7
            chart.texts(
                f"{kind} label",
                at[:, 0],
                at[:, 1],
                [letters] * len(at),
                colour,
                y_offset=side,
                text_align="center",
            )
    if found.doubts:
        chart.rule(
            "doubts",
            palette.FAINT,
            "Undecided",
            dash="dotted",
            x=[value for value, _ in found.doubts],
        )
