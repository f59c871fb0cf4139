"""A fit over its counts, its residuals, its estimates on other charts, and a ranking."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from app.plots import palette
from app.plots.axes import extent
from app.plots.chance import add_fan
from app.plots.chart import Chart
from app.plots.defaults import charts_of
from models.core.results import Floats
from models.fitting.fitted import Estimate, Fit, Forecast, Residuals
from models.fitting.ranking import Ranking


def _counted(found: Residuals) -> list[int]:
    return [int(k) for k in np.flatnonzero(~np.isnan(found.counts).all(axis=0))]


def _add_counts(chart: Chart, found: Residuals, k: int, counts: Floats) -> None:
    label, colour = f"{found.model.variables[k].label}, counts", palette.SPECIES[k % 8]
    chart.dots(
        f"counts {k}", found.times, counts, colour, label, size=6, marker="square", hollow=True
    )


def draw_fit(chart: Chart, found: Fit) -> None:
    table, process, heights = found.residuals, found.terms.error == "process", []
    how = "predicted from the count before" if process else "fitted run"
    with chart.drawing(found.model.generation, "Count"):
        for k in _counted(table):
            known, label = ~np.isnan(table.predicted[:, k]), found.model.variables[k].label
            x, y, colour = table.times[known], table.predicted[known, k], palette.SPECIES[k % 8]
            if found.path:
                if process:  # each arc leaves a count and ends at a prediction
                    chart.dots(f"predicted {k}", x, y, colour, size=4)
                x, y = found.path[0], found.path[1][:, k]
            chart.line(f"fit {k}", x, y, colour, f"{label}, {how}")
            heights.append(y)
            _add_counts(chart, table, k, table.counts[:, k])
        chart.fit(extent(table.times), extent(table.counts, *heights, zero=True))


def draw_residuals(chart: Chart, found: Residuals) -> None:
    with chart.drawing(found.model.generation, "Residual (SD)"):
        chart.rule("zero", palette.INK, y=0, width=1)
        chart.rule("usual", palette.FAINT, "95 % should lie within", dash="dashed", y=[-1.96, 1.96])
        for k in _counted(found):
            label, colour = found.model.variables[k].label, palette.SPECIES[k % 8]
            chart.dots(
                f"residuals {k}", found.times, found.standardised[:, k], colour, label, size=5
            )
        chart.fit(extent(found.times), extent(found.standardised, [-2.5, 2.5]))


def draw_forecast(chart: Chart, runs: Forecast) -> None:
    past = runs.past
    with chart.drawing(runs.model.generation, "Count"):
        heights = [add_fan(chart, runs, k, runs.times) for k in _counted(past)]
        for k in _counted(past):
            _add_counts(chart, past, k, past.counts[:, k])
        chart.fit(extent(past.times, runs.times), extent(past.counts, *heights, zero=True))


def add_estimates(chart: Chart, found: Mapping[str, Estimate], x: str, y: str = "") -> None:
    """Marks the estimates of the parameters on the axes. An unknown end reaches the frame."""
    label, colour, ends = "Fitted, with its 95 % interval", palette.COUNTS, {}
    for name, (low, high) in ((x, chart.x.span), (y, chart.y.span)):
        if name in found:
            known = np.where(np.isnan(found[name][1:]), (low, high), found[name][1:])
            ends[name] = np.clip(known, low, high)
    if x in ends and y in ends:
        at, up = found[x].value, found[y].value
        across, along = [*ends[x], np.nan, at, at], [up, up, np.nan, *ends[y]]
        chart.line("fit intervals", across, along, colour, label, width=2.5)
        chart.dots("fit", at, up, colour, size=8)
    elif y and ends:  # a band would change the colours of the regions beneath it
        ((name, interval),) = ends.items()
        side = "x" if name == x else "y"
        at_ends: dict[str, Any] = {side: interval}
        chart.rule("fit interval", colour, label, **at_ends)
        at_value: dict[str, Any] = {side: found[name].value}
        chart.rule("fit", colour, dash="dashed", **at_value)
    elif ends:
        chart.bands("fit interval", ends[x], [True], colour, label, 0.25)
        chart.rule("fit", colour, dash="dashed", x=found[x].value)


@charts_of.register
def _(found: Fit) -> list[Chart]:
    draw_fit(chart := Chart(2), found)
    draw_residuals(below := Chart(), found.residuals)
    return [chart, below]


@charts_of.register
def _(found: Residuals) -> list[Chart]:
    draw_residuals(chart := Chart(), found)
    return [chart]


@charts_of.register
def _(runs: Forecast) -> list[Chart]:
    draw_forecast(chart := Chart(), runs)
    return [chart]


@charts_of.register
def _(found: Ranking) -> list[Chart]:
    chart, places = Chart(), np.arange(len(found.ranks))
    behind = np.array([rank.delta for rank in found.ranks])
    behind[~np.isfinite(behind)] = np.nan
    with chart.drawing("Fit", "AICc above the best of its group"):
        chart.rule("close", palette.FAINT, "As good, below this", dash="dashed", y=2)
        chart.dots("fits", places, behind, palette.COUNTS, size=9)
        chart.x.ticks = {float(k): f"{r.name} (group {r.group})" for k, r in enumerate(found.ranks)}
        chart.fit((-0.5, len(places) - 0.5), extent(behind, [2.5], zero=True), exact=(True, False))
    return [chart]
