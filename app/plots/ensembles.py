"""The figures of studies, for the page and for files alike."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import holoviews as hv
import numpy as np

from app.plots import palette
from app.plots.axes import extent, rounded_out
from app.plots.layers import Figure, Layer, shades_of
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
    "bycatch_per_catch": ("Bycatch per unit catch", 1, ".3f"),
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


def against_migration(summary: Summary, measure: str, **where: Any) -> Figure:
    """A curve with its interval for each level of habitat loss, or the only curve."""
    log = summary.study == "cycles"
    etas = [] if log else sorted(set(summary.table(measure, **where)["eta"].tolist()))
    wheres = {f"η = {eta:g}": where | {"eta": eta} for eta in etas} or {"": where}
    curves, layers = [], []
    for (label, chosen), colour in zip(wheres.items(), cycle(palette.FATES), strict=False):
        table = summary.table(measure, **chosen)
        rows = [k for k in np.argsort(table["migration"]) if table["migration"][k] > 0 or not log]
        curves.append(curve := {key: column[rows] for key, column in table.items()})
        curve["migration"] = x = np.log10(curve["migration"]) if log else curve["migration"]
        known = ~np.isnan(curve["low"])
        band = (x[known], curve["low"][known], curve["high"][known])
        layers += [
            Layer(hv.Area(band, "x", ["y", "high"]), colour),
            Layer(hv.Curve((x, curve["value"]), label=label), colour, 2),
            Layer(hv.Scatter((x, curve["value"])), colour, 5),
        ]
    outbreaks = measure == "mean_host" and summary.settings["local"].startswith("Outbreak")
    notes = _regimes(curves) if outbreaks else []
    layers += [Layer(hv.Labels(notes, ["x", "y"], "text"))] if notes else []
    left, right = extent(*(curve["migration"] for curve in curves))
    heights = (curve[key] for curve in curves for key in ("value", "low", "high"))
    up, margin = rounded_out(extent(*heights, [y for _, y, _ in notes])), 0.04 * (right - left)
    names = "Migration m" + log * ", as a power of 10", NAMES[measure]
    return Figure(layers, names, (left - margin, right + margin), up)


def policy_grid(summary: Summary) -> tuple[list[float], list[float]]:
    """The escapements along a map's columns and rows. The ends are open access and no fishing."""
    across, up = ({row.point[k] for row in summary.rows} for k in (1, 2))
    return sorted(across), sorted(up)


def policy_map(summary: Summary, measure: str, bycatch: str) -> Figure:
    (columns, rows), (_, factor, style) = policy_grid(summary), MAPS[measure]
    table = summary.table(measure, bycatch=bycatch)
    x, y = (
        np.searchsorted(columns, table["esc_target"]),
        np.searchsorted(rows, table["esc_bycatch"]),
    )
    values = np.where(np.isfinite(table["value"]), factor * table["value"], np.nan)
    texts = ["–" if np.isnan(value) else f"{value:{style}}" for value in values]
    ends = zip(factor * table["low"], factor * table["high"], strict=True)
    spans = [
        f"95 % interval: {a:{style}} to {b:{style}}" if a <= b else "No interval" for a, b in ends
    ]
    corners = x - 0.48, y - 0.47, x + 0.48, y + 0.47
    inks = np.where(~np.isnan(values) & (shades_of(values) < 150), "#ffffff", "#10151c")
    layers = [
        Layer(hv.Rectangles((*corners, values, spans), vdims=["value", "interval"])),
        Layer(hv.Labels((x, y, texts, inks), ["x", "y"], ["text", "ink"])),
    ]
    words = {OPEN_ACCESS[0]: "Open\naccess", NO_FISHING[0]: "No\nfishing"}
    across = {float(k): words.get(value, f"{value:g}") for k, value in enumerate(columns)}
    up = {float(k): f"{value:g}" for k, value in enumerate(rows)}
    names = "Target escapement", "Bycatch escapement"
    return Figure(layers, names, (-0.5, len(columns) - 0.5), (-0.5, len(rows) - 0.5), (across, up))


def trade_off(summary: Summary, bycatch: str) -> tuple[Columns, Columns]:
    left, profit = (summary.table(m, bycatch=bycatch) for m in ("bycatch_left", "relative_profit"))
    return left, profit


def frontier(summary: Summary, bycatch: str) -> Figure:
    """Profit against bycatch left. The line joins the policies that no other beats on both."""
    left, profit = trade_off(summary, bycatch)
    x, y = left["value"], profit["value"]
    as_good, better = (x[:, None] <= x) & (y[:, None] <= y), (x[:, None] < x) | (y[:, None] < y)
    best = [
        k for k in np.argsort(x) if np.isfinite(x[k] + y[k]) and not (as_good & better)[k].any()
    ]
    bars = np.hstack([[left["low"], y, left["high"], y], [x, profit["low"], x, profit["high"]]]).T
    layers = [
        Layer(hv.Segments(bars[np.isfinite(bars).all(axis=1)]), palette.FAINT),
        Layer(hv.Curve((x[best], y[best]), label="Frontier"), palette.GREEN, 2),
        Layer(hv.Scatter((x[2:], y[2:])), palette.HOST, 6),
        Layer(hv.Scatter((x[:1], y[:1]), label="Open access"), palette.PARASITOID, 10),
        Layer(hv.Scatter((x[1:2], y[1:2]), label="No fishing"), palette.AMBER, 10),
    ]
    across, up = (rounded_out(extent(t["value"], t["low"], t["high"])) for t in (left, profit))
    return Figure(layers, ("Share of bycatch left", "Profit ÷ open access"), across, up)


def figures_of(summary: Summary) -> dict[str, tuple[str, Figure]]:
    """Every figure of a study by file name, with its title."""
    made, settings = {}, summary.settings
    for measure in ("cycle_length", "out_of_phase") if summary.study == "cycles" else ():
        title = f"{settings['local']}, {settings['starts']} starts"
        made[measure] = title, against_migration(summary, measure)
    for boundary in filter(None, settings.get("boundary", "").split(",")):
        size = f"{settings['replicates']} replicates of side {settings['side']}"
        for measure in ("mean_host", "correlation"):
            figure = against_migration(summary, measure, boundary=boundary)
            made[f"{measure}-{boundary}"] = f"{settings['local']}, {boundary}\n{size}", figure
    for kind in filter(None, settings.get("bycatch", "").split(",")):
        size = f"{BYCATCH[kind]}, {settings['webs']} webs"
        for measure, (title, *_) in MAPS.items():
            made[f"{measure}-{kind}"] = f"{title}\n{size}", policy_map(summary, measure, kind)
        made[f"frontier-{kind}"] = size, frontier(summary, kind)
    return made
