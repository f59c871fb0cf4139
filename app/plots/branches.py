"""What explains an orbit diagram: its branches, and the attractors that one start misses."""

import numpy as np

from app.plots import palette
from app.plots.axes import Window, edges_of, extent, name_of
from app.plots.chart import Chart
from app.plots.charts import period_shades
from app.plots.defaults import charts_of
from app.plots.orbit_diagram import add_orbits
from app.plots.phase_plane import points_chart
from models import Regime
from models.analysis.attractor_density import AttractorDensity, reduced
from models.analysis.bifurcation_diagram import BifurcationDiagram
from models.analysis.bifurcations import Bifurcation, Branch, Continuation
from models.analysis.equilibria import MARGIN
from models.analysis.ranges import heights_of
from models.analysis.regimes import AttractorDiagram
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
    "hopf": ("circle", "H"),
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
            (x, y), colour, label = at.T, palette.KINDS[kind], f"{kind.title()} ({letters})"
            chart.dots(kind, x, y, colour, label, size=11, marker=marker)
            # A fold and a flip can be a hair apart, so their labels go on opposite sides.
            lift = -14 if kind == "fold" else 14
            chart.texts(f"{kind} label", x, y, [letters] * len(at), colour, lift=lift)
    if doubts := [value for value, _ in found.doubts]:
        chart.rule("doubts", palette.FAINT, "Undecided", dash="dotted", x=doubts)


def draw_bifurcations(chart: Chart, found: BifurcationDiagram) -> None:
    orbits, k = found.orbits, found.orbits.variable
    with chart.drawing(name_of(found.model, orbits.parameter), found.model.variables[k].title):
        add_orbits(chart, orbits, palette.SPECIES[k % 8], strength=0.55, spared=found.spared)
        add_branches(chart, found.continuation, k)
        chart.fit(extent(orbits.values), orbits.heights, exact=(True, True))


def _add_cycles(chart: Chart, found: AttractorDensity, window: Window) -> None:
    """The commonest of the long cycles get colours of their own."""
    periods, last = found.periods, len(palette.PERIODS)
    longer, pixels = np.unique(periods[periods >= last], return_counts=True)
    commonest = np.sort(longer[np.argsort(-pixels, kind="stable")[: len(palette.LONG_PERIODS)]])
    named = commonest if not found.model.continuous else commonest[:0]
    shades = period_shades(chart, periods * ~np.isin(periods, named), flow=found.model.continuous)
    for k, period in enumerate(named):
        shades[periods == period] = last + k
        chart.key(f"{period}-cycle", palette.LONG_PERIODS[k], "block")
    cycles = np.where(periods > 0, shades, palette.NOTHING).astype(np.uint8)
    chart.image("cycles", cycles, window, (*palette.PERIODS, *palette.LONG_PERIODS))


def draw_attractors(chart: Chart, found: AttractorDensity, means: bool = False) -> None:
    edges, k = edges_of(found.values), found.variable
    window = edges[0], edges[-1], *found.heights
    with chart.drawing(name_of(found.model, found.parameter), found.model.variables[k].title):
        chart.image("spread", found.shades, window, palette.fading(palette.INK))
        chart.key("No cycle, or a species lost", palette.INK, "band")
        _add_cycles(chart, found, window)
        failed = np.isin(found.regimes, (Regime.ESCAPED, Regime.UNDERFLOWED)).all(axis=1)
        chart.bands("failed", edges, failed, palette.AMBER, "Every run escaped or underflowed", 0.2)
        if means:
            x, y = np.repeat(found.values, found.means.shape[1]), found.means.ravel()
            chart.dots("means", x[::8], y[::8], palette.SPECIES[k], "Long-run mean", size=2.5)
        chart.fit(extent(found.values), found.heights, exact=(True, True))


@charts_of.register
def _(found: BifurcationDiagram) -> list[Chart]:
    draw_bifurcations(chart := Chart(grid=False), found)
    return [chart]


@charts_of.register
def _(found: AttractorDensity) -> list[Chart]:
    draw_attractors(chart := Chart(grid=False), found)
    return [chart]


@charts_of.register
def _(found: Continuation) -> list[Chart]:
    chart, branches = Chart(), found.branches
    with chart.drawing(name_of(found.model, found.parameter), found.model.variables[0].title):
        add_branches(chart, found, 0)
        heights = extent([0], *(b.states[:, :, 0] for b in branches))
        chart.fit(extent([], *(b.values for b in branches)), heights)
    return [chart]


charts_of.register(
    AttractorDiagram, lambda it: charts_of(reduced(it, 0, heights_of(it.states[..., 0])))
)
charts_of.register(
    Branch, lambda it: charts_of(Continuation(it.parameter, (it,), (), (), model=it.model))
)
charts_of.register(Bifurcation, lambda it: [points_chart(it.model, {it.kind.title(): it.states})])
