"""The figures of studies, for the page and for files alike."""

from collections.abc import Iterator, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from app.plots import palette
from app.plots.axes import extent, rounded_out
from app.plots.chart import Chart
from app.plots.defaults import charts_of
from models.studies.fishery import BYCATCH, NO_FISHING, OPEN_ACCESS
from models.studies.summary import Summary

NAMES = {
    "mean_host": "Mean host density",
    "correlation": "Neighbour correlation",
    "cycle_length": "Median cycle length",
    "out_of_phase": "Share of starts out of phase",
}
#: The fishery's maps: a title, and the factor and format of its numbers.
MAPS = {
    "target_extinct": ("Target extinct, %", 100, ".1f"),
    "bycatch_extinct": ("Bycatch extinct, %", 100, ".1f"),
    "secondary_extinction": ("Other species extinct, %", 100, ".1f"),
    "relative_profit": ("Profit ÷ open access", 1, ".2f"),
    "bycatch_per_catch": ("Bycatch per 100 of target", 100, ".2g"),
}
Columns = dict[str, Any]


def _regimes(curves: Sequence[Columns]) -> list[tuple[float, float, str]]:
    """Name the regimes, but only where the densities show them."""
    x, first = curves[0]["migration"], curves[0]["value"]
    if np.isnan([curve["value"] for curve in curves]).any() or first.max() <= 1.5 * first[0]:
        return []
    high, last = x[first > (first[0] + first.max()) / 2], min(c["value"][-1] for c in curves)
    notes = [
        (x[0] + 0.04, first[0] * 0.86, "Speckle"),
        (high.mean(), 1.07 * first.max(), "Landscape-wide outbreaks"),
    ]
    return notes + [(x[-1] - 0.04, 0.86 * last, "Spiral waves")] * bool(last < 0.65 * first[-1])


def draw_against_migration(chart: Chart, summary: Summary, measure: str, **where: Any) -> None:
    """A curve with its interval for each level of habitat loss, or the only curve.

    If `where` fixes the loss, there is one for each kind of boundary instead.
    """
    log, curves = summary.study == "cycles", []
    etas = [] if log else sorted(set(summary.table(measure, **where)["eta"].tolist()))
    wheres = {f"η = {eta:g}": where | {"eta": eta} for eta in etas} or {"": where}
    if "eta" in where:
        kinds = summary.settings["boundary"].split(",")
        wheres = {kind.capitalize(): where | {"boundary": kind} for kind in kinds}
    with chart.drawing("Migration m", NAMES[measure], (log, False)):
        for (label, chosen), colour in zip(wheres.items(), cycle(palette.FATES), strict=False):
            table = summary.table(measure, **chosen)
            rows = [k for k in np.argsort(table["migration"]) if table["migration"][k] or not log]
            curves.append(curve := {key: column[rows] for key, column in table.items()})
            curve["migration"] = x = np.log10(curve["migration"]) if log else curve["migration"]
            known = ~np.isnan(curve["low"])
            chart.area(f"band {label}", x[known], curve["low"][known], curve["high"][known], colour)
            chart.line(f"curve {label}", x, curve["value"], colour, label, width=2)
            chart.dots(f"dots {label}", x, curve["value"], colour, size=5)
        outbreaks = measure == "mean_host" and summary.settings["local"].startswith("Outbreak")
        if notes := _regimes(curves) if outbreaks else []:
            xs, ys, words = zip(*notes, strict=True)
            chart.texts("regimes", xs, ys, words)
        left, right = extent(*(curve["migration"] for curve in curves))
        heights = (curve[key] for curve in curves for key in ("value", "low", "high"))
        up, margin = rounded_out(extent(*heights, [y for _, y, _ in notes])), 0.04 * (right - left)
        chart.fit((left - margin, right + margin), up, exact=(True, True))


def policy_grid(summary: Summary) -> tuple[list[float], list[float]]:
    """The escapements along a map's columns and rows. The ends are open access and no fishing."""
    across, up = ({row.point[k] for row in summary.rows} for k in (1, 2))
    return sorted(across), sorted(up)


def draw_policy_map(chart: Chart, summary: Summary, measure: str, bycatch: str) -> None:
    (columns, rows), (_, factor, style) = policy_grid(summary), MAPS[measure]
    table = summary.table(measure, bycatch=bycatch)
    x = np.searchsorted(columns, table["esc_target"])
    y = np.searchsorted(rows, table["esc_bycatch"])
    values = np.where(np.isfinite(table["value"]), factor * table["value"], np.nan)
    texts = np.array(["–" if np.isnan(value) else f"{value:{style}}" for value in values])
    ends = zip(factor * table["low"], factor * table["high"], strict=True)
    spans = [
        f"95 % interval: {a:{style}} to {b:{style}}" if a <= b else "No interval" for a, b in ends
    ]
    (low, high), scale = extent(values), palette.DENSITY[0]
    shades = (np.nan_to_num((values - low) / (high - low)) * (palette.SHADES - 1)).astype(int)
    colours = np.where(np.isnan(values), palette.UNINHABITABLE, np.array(scale)[shades])
    dark = ~np.isnan(values) & (shades < 150)
    words = {OPEN_ACCESS[0]: "Open\naccess", NO_FISHING[0]: "No\nfishing"}
    with chart.drawing("Target escapement", "Bycatch escapement"):
        chart.boxes("cells", x - 0.48, x + 0.48, y - 0.47, y + 0.47, colours, tip=spans)
        for name, at, ink in (("on dark", dark, "#ffffff"), ("on light", ~dark, "#10151c")):
            chart.texts(name, x[at], y[at], texts[at].tolist(), ink)
        chart.ramp("", scale, f"{low:.3g}", f"{high:.3g}")
        chart.x.ticks = {k: words.get(value, f"{value:g}") for k, value in enumerate(columns)}
        chart.y.ticks = {k: f"{value:g}" for k, value in enumerate(rows)}
        chart.fit((-0.5, len(columns) - 0.5), (-0.5, len(rows) - 0.5), exact=(True, True))


def trade_off(summary: Summary, bycatch: str) -> tuple[Columns, Columns]:
    left, profit = (summary.table(m, bycatch=bycatch) for m in ("bycatch_left", "relative_profit"))
    return left, profit


def draw_frontier(chart: Chart, summary: Summary, bycatch: str) -> None:
    """Profit against bycatch left. The line joins the policies that no other beats on both."""
    left, profit = trade_off(summary, bycatch)
    x, y = left["value"], profit["value"]
    as_good, better = (x[:, None] <= x) & (y[:, None] <= y), (x[:, None] < x) | (y[:, None] < y)
    best = [
        k for k in np.argsort(x) if np.isfinite(x[k] + y[k]) and not (as_good & better)[k].any()
    ]
    gap = np.full(len(x), np.nan)
    bars = (
        [left["low"], left["high"], gap, x, x, gap],
        [y, y, gap, profit["low"], profit["high"], gap],
    )
    with chart.drawing("Share of bycatch left", "Profit ÷ open access"):
        across, up = (np.ravel(ends, "F") for ends in bars)
        chart.line("intervals", across, up, palette.FAINT, width=1, alpha=0.5)
        chart.line("frontier", x[best], y[best], palette.GREEN, "Frontier", width=2)
        chart.dots("policies", x[2:], y[2:], palette.HOST, size=6)
        chart.dots("open", x[:1], y[:1], palette.PARASITOID, "Open access", size=10)
        chart.dots("unfished", x[1:2], y[1:2], palette.AMBER, "No fishing", size=10)
        wide, tall = (rounded_out(extent(t["value"], t["low"], t["high"])) for t in (left, profit))
        chart.fit(wide, tall, exact=(True, True))


def figures_of(summary: Summary) -> Iterator[tuple[str, str, str, Chart]]:
    """Every figure of a study, after its file's name, its title and its caption."""
    made = summary.settings
    for measure in ("cycle_length", "out_of_phase") if summary.study == "cycles" else ():
        draw_against_migration(chart := Chart(), summary, measure)
        yield measure, NAMES[measure], f"{made['local']}, {made['starts']} starts", chart
    for boundary in filter(None, made.get("boundary", "").split(",")):
        size = f"{made['local']}, {made['replicates']} replicates of side {made['side']}"
        for measure in ("mean_host", "correlation"):
            draw_against_migration(chart := Chart(), summary, measure, boundary=boundary)
            yield f"{measure}-{boundary}", f"{NAMES[measure]}, {boundary}", size, chart
    for kind in filter(None, made.get("bycatch", "").split(",")):
        size = f"{BYCATCH[kind]}, {made['webs']} webs"
        for measure, (title, *_) in MAPS.items():
            draw_policy_map(chart := Chart(grid=False), summary, measure, kind)
            yield f"{measure}-{kind}", title, size, chart
        draw_frontier(chart := Chart(), summary, kind)
        yield f"frontier-{kind}", "Profit against bycatch left", size, chart


@charts_of.register
def _(summary: Summary) -> list[Chart]:
    charts = []
    for name, title, _caption, chart in figures_of(summary):
        chart.x.name += f" ({kind})" if (kind := name.partition("-")[2]) else ""
        for entry in chart.legend:  # a colour scale is otherwise named by its card
            entry["label"] = entry["label"] or title
        charts.append(chart)
    return charts
