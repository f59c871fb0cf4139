"""A lattice as a heatmap, and the running trace beside it."""

from collections.abc import Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from app.plots import palette
from app.plots.axes import Interval, extent
from app.plots.chart import Chart
from app.plots.defaults import charts_of
from models.core.results import Bools, Floats
from models.core.variable import Variable
from models.space.frames import TRACE, LandscapeFrame, LandscapeTrace
from models.space.landscape import LandscapeRun

TWINS = ("Damaged", "Intact")
Lines = Mapping[str, tuple[Floats, str]]


def shades_of(density: Floats, habitable: Bools, span: Interval) -> NDArray[np.uint8]:
    """The colours run over `span` and do not follow the data, so that frames compare."""
    low, top = span
    levels = np.clip(np.nan_to_num(density, posinf=top), low, top) - low
    levels *= (palette.SHADES - 1) / (top - low)
    return np.where(habitable, (levels + 0.5).astype(np.uint8), np.uint8(palette.NOTHING))


def _draw_lattice(
    chart: Chart, density: Floats, habitable: Bools, variable: Variable, species: int,
    name: str = "Column",
) -> None:  # fmt: skip
    size, colours, (low, top) = len(density), palette.DENSITY[species], variable.span
    with chart.drawing(name, "Row"):
        shades = shades_of(density, habitable, variable.span)
        chart.image("lattice", shades, (0, size, 0, size), colours, palette.UNINHABITABLE)
        chart.ramp(variable.label, colours, f"{low:g}", f"{top:g} or more")
        if not habitable.all():
            chart.key("Uninhabitable", palette.UNINHABITABLE, "block")
        chart.fit((0, size), (0, size), exact=(True, True))


def draw_frame(charts: Sequence[Chart], frame: LandscapeFrame, species: int) -> None:
    """One chart, or two with the intact landscape first."""
    variable, (y, x) = frame.model.local.variables[species], np.add(frame.trace.watch, 0.5)
    frames, names = filter(None, (frame, frame.intact)), TWINS if frame.intact else ("Column",)
    for chart, shown, name in zip(charts[::-1], frames, names, strict=False):
        _draw_lattice(chart, shown.densities[species], shown.habitable, variable, species, name)
        chart.dots("halo", x, y, "#ffffff", size=15, marker="square", hollow=True)
        chart.dots(
            "watched", x, y, palette.CURRENT, "Chosen patch", size=11, marker="square", hollow=True
        )


def _draw_series(chart: Chart, lines: Lines, last: int, name: str, span: int = TRACE) -> None:
    """The latest generations of some coloured series, which end at generation `last`."""
    heights = [np.minimum(series, 1e300) for series, _ in lines.values()]
    time = np.arange(last + 1 - len(heights[0]), last + 1)
    with chart.drawing("Generation", name):
        for (label, (_, colour)), y in zip(lines.items(), heights, strict=True):
            chart.line(label, time, y, colour, label, width=1.5)
        chart.fit((time[0], time[0] + span), extent(*heights, zero=True), exact=(True, False))


def _species(series: Floats, variables: Sequence[Variable]) -> Lines:
    return {v.label: (series[:, k], palette.SPECIES[k]) for k, v in enumerate(variables)}


def draw_traces(charts: Sequence[Chart], trace: LandscapeTrace) -> None:
    names = "Mean", "Patch"
    for chart, series, name in zip(charts, (trace.means, trace.patch), names, strict=True):
        _draw_series(chart, _species(series, trace.model.local.variables), trace.generation, name)
    charts[0].x.name, charts[0].x.numbers = "", 0  # the chart beneath has the same generations


def draw_twins(chart: Chart, trace: LandscapeTrace, species: int) -> None:
    runs = zip(TWINS, (trace, trace.intact), (palette.SPECIES[species], palette.INK), strict=True)
    lines = {name: (run.means[:, species], colour) for name, run, colour in runs if run}
    _draw_series(chart, lines, trace.generation, trace.model.local.variables[species].label)


@charts_of.register
def _(frame: LandscapeFrame) -> list[Chart]:
    draw_frame(charts := [Chart(square=True) for _ in range(2 if frame.intact else 1)], frame, 0)
    return charts


@charts_of.register
def _(trace: LandscapeTrace) -> list[Chart]:
    draw_traces(charts := [Chart(), Chart()], trace)
    # A card's hint says this, since its axes may be short.
    charts[0].y.name = "Mean over the habitat"
    charts[1].y.name = "Row {}, column {}".format(*trace.watch)
    return charts


@charts_of.register
def _(run: LandscapeRun) -> list[Chart]:
    last, means, variables = Chart(square=True), Chart(), run.model.local.variables
    _draw_lattice(last, run.hosts, run.habitable, variables[0], 0)
    lines = _species(run.means, variables)
    _draw_series(means, lines, run.generation, "Mean over the habitat", len(run.means))
    return [last, means]
