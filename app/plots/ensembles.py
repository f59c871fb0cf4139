"""The figures of studies. HoloViews draws them, for the page and for files alike.

On the page a figure is updated in place, so each kind always has the same layers.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from app.plots import palette
from app.plots.axes import Interval, extent, rounded_out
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
    "relative_profit": ("Profit over that of open access", 1, ".2f"),
    "bycatch_per_catch": ("Bycatch per unit catch", 1, ".3f"),
}
LINES = (palette.HOST, palette.AMBER, palette.GREEN, palette.PINK, palette.PARASITOID, palette.SKY)
Ticks = list[tuple[float, str]]
_MATPLOTLIB = {"line_width": "linewidth", "line_dash": "linestyle", "text_color": "color"}


class Figure(NamedTuple):
    """Layers, and what frames them."""

    layers: list[Any]
    names: tuple[str, str]
    x: Interval
    y: Interval
    legend: Sequence[dict[str, Any]] = ()
    ticks: tuple[Ticks, Ticks] | None = None


def _styled(element: Any, backend: str, **style: Any) -> Any:
    """Options are given in Bokeh's words."""
    if backend == "bokeh":
        edgeless = {"line_alpha": 0} if isinstance(element, hv.Spread | hv.Rectangles) else {}
        return element.opts(backend=backend, default_tools=[], **edgeless, **style)
    style = {_MATPLOTLIB.get(key, key): value for key, value in style.items()}
    if "size" in style:
        style["s"] = style.pop("size") ** 2
    if style.pop("text_font_size", None):
        style["size"] = 9
    if isinstance(element, hv.Spread):
        style["linewidth"] = 0
    return element.opts(backend=backend, **style)


def _key(label: str, colour: str, mark: str = "solid") -> dict[str, str]:
    return {"label": label, "colour": colour, "mark": mark}


def _words(notes: Sequence[tuple[float, float, str]], backend: str) -> Any:
    labels = hv.Labels(list(notes), ["x", "y"], "text")
    return _styled(labels, backend, text_color=palette.INK, text_font_size="12px")


def _regimes(curves: Sequence[dict[str, Any]]) -> list[tuple[float, float, str]]:
    """Name the regimes, but only where the densities show them."""
    x, first = curves[0]["migration"], curves[0]["value"]
    if np.isnan([curve["value"] for curve in curves]).any() or first.max() < 1.5 * first[0]:
        return []
    high = x[first > (first[0] + first.max()) / 2]
    notes = [
        (x[0] + 0.04, first[0] * 0.86, "Speckle"),
        (high.mean(), 1.07 * first.max(), "Landscape-wide outbreaks"),
    ]
    last = min(curve["value"][-1] for curve in curves)
    return notes + [(x[-1] - 0.04, 0.86 * last, "Spiral waves")] * bool(last < 0.65 * first[-1])


def against_migration(summary: Summary, measure: str, backend: str, **where: Any) -> Figure:
    """A curve with its interval for each level of habitat loss, or the only curve."""
    log = summary.study == "cycles"
    etas = [] if log else sorted(set(summary.table(measure, **where)["eta"].tolist()))
    wheres = {f"η = {eta:g}": where | {"eta": eta} for eta in etas} or {"95 % interval": where}
    curves, layers, legend = [], [], []
    for k in range(max(4, len(wheres))):
        label, colour = list(wheres)[min(k, len(wheres) - 1)], LINES[k % len(LINES)]
        table = summary.table(measure, **wheres[label])
        rows = np.argsort(table["migration"])[: None if k < len(wheres) else 0]
        rows = rows[table["migration"][rows] > 0] if log else rows
        x, y, low, high = (table[key][rows] for key in ("migration", "value", "low", "high"))
        x, known = np.log10(x) if log else x, ~np.isnan(low)
        band = hv.Spread(
            (x[known], y[known], (y - low)[known], (high - y)[known]), "x", ["y", "a", "b"]
        )
        named = label if backend != "bokeh" and len(rows) and not log else ""
        layers += [
            _styled(band, backend, color=colour, alpha=0.22),
            _styled(hv.Curve((x, y), "x", "y", label=named), backend, color=colour, line_width=2),
            _styled(hv.Scatter((x, y), "x", "y"), backend, color=colour, size=5),
        ]
        if k < len(wheres):
            legend.append(_key(label, colour))
            curves.append({"migration": x, "value": y, "low": low, "high": high})
    outbreaks = measure == "mean_host" and summary.settings["local"].startswith("Outbreak")
    notes = _regimes(curves) if outbreaks else []
    across = extent(*(curve["migration"] for curve in curves))
    up = extent(
        *(c[key] for c in curves for key in ("value", "low", "high")), [y for _, y, _ in notes]
    )
    names = ("Migration m, as a power of 10" if log else "Migration m"), NAMES[measure]
    margin = 0.04 * (across[1] - across[0])
    return Figure(
        [*layers, _words(notes, backend)],
        names,
        (across[0] - margin, across[1] + margin),
        rounded_out(up),
        legend,
    )


def policy_grid(summary: Summary) -> tuple[list[float], list[float]]:
    """The escapements along a map's columns and rows. The ends are open access and no fishing."""
    across, up = ({row.point[k] for row in summary.rows} for k in (1, 2))
    return sorted(across), sorted(up)


def policy_map(summary: Summary, measure: str, backend: str, bycatch: str) -> Figure:
    (columns, rows), (_, factor, style) = policy_grid(summary), MAPS[measure]
    table = summary.table(measure, bycatch=bycatch)
    x, y = (
        np.searchsorted(columns, table["esc_target"]),
        np.searchsorted(rows, table["esc_bycatch"]),
    )
    values, known = factor * table["value"], np.isfinite(table["value"])
    low, high = extent(values)
    shades = (
        np.nan_to_num((values - low) / (high - low)).clip(0, 1) * (palette.SHADES - 1)
    ).astype(int)
    colours = np.where(known, np.array(palette.DENSITY[0])[shades], palette.UNINHABITABLE)
    texts = [f"{v:{style}}" if np.isfinite(v) else "–" for v in values]
    ends = factor * table["low"], factor * table["high"]
    spans = [
        f"{a:{style}} to {b:{style}}" if a <= b else "none" for a, b in zip(*ends, strict=True)
    ]
    cells = hv.Rectangles(
        (x - 0.48, y - 0.47, x + 0.48, y + 0.47, colours, spans, np.where(known, values, np.nan)),
        vdims=["colour", "interval", "value"],
    )
    painting = {"color": "value", "cmap": "viridis", "colorbar": True, "clabel": ""}
    if backend == "bokeh":
        painting = {
            "color": "colour",
            "tools": ["hover"],
            "hover_tooltips": [("95 % interval", "@interval")],
        }
    ink = np.where(known & (shades < 150), "#ffffff", "#10151c")
    numbers = hv.Labels((x, y, texts, ink), ["x", "y"], ["text", "ink"])
    words = {OPEN_ACCESS[0]: "Open\naccess", NO_FISHING[0]: "No\nfishing"}
    ramp = {"label": "", "mark": "ramp", "colours": palette.DENSITY[0][::28]}
    return Figure(
        [
            _styled(cells, backend, **painting),
            _styled(numbers, backend, text_color="ink", text_font_size="11px"),
        ],
        ("Target escapement", "Bycatch escapement"),
        (-0.5, len(columns) - 0.5),
        (-0.5, len(rows) - 0.5),
        [ramp | {"ends": [f"{low:{style}}", f"{high:{style}}"]}],
        (
            [(k, words.get(v, f"{v:g}")) for k, v in enumerate(columns)],
            [(k, f"{v:g}") for k, v in enumerate(rows)],
        ),
    )


def trade_off(summary: Summary, bycatch: str) -> tuple[dict[str, Any], dict[str, Any]]:
    left, profit = (summary.table(m, bycatch=bycatch) for m in ("bycatch_left", "relative_profit"))
    return left, profit


def frontier(summary: Summary, backend: str, bycatch: str) -> Figure:
    """Profit against bycatch left. The line joins the policies that no other beats on both."""
    left, profit = trade_off(summary, bycatch)
    x, y = left["value"], profit["value"]
    beaten = ((x[:, None] <= x) & (y[:, None] <= y) & ((x[:, None] < x) | (y[:, None] < y))).any(
        axis=1
    )
    best = np.flatnonzero(~beaten & np.isfinite(x + y))
    best = best[np.argsort(x[best])]
    bars = np.hstack([[left["low"], y, left["high"], y], [x, profit["low"], x, profit["high"]]]).T
    groups = {
        "Policies": (slice(2, None), palette.HOST, 6),
        "Open access": (slice(1), palette.PARASITOID, 10),
        "No fishing": (slice(1, 2), palette.AMBER, 10),
    }
    filed = backend != "bokeh"
    layers = [
        _styled(
            hv.Segments(bars[np.isfinite(bars).all(axis=1)]),
            backend,
            color=palette.FAINT,
            alpha=0.5,
            line_width=1,
        ),
        _styled(
            hv.Curve((x[best], y[best]), label="Frontier" * filed),
            backend,
            color=palette.GREEN,
            line_width=2,
        ),
        *(
            _styled(
                hv.Scatter((x[part], y[part]), label=name * filed), backend, color=colour, size=size
            )
            for name, (part, colour, size) in groups.items()
        ),
    ]
    legend = [_key(name, colour, "circle") for name, (_, colour, _) in groups.items()]
    across, up = (rounded_out(extent(t["value"], t["low"], t["high"])) for t in (left, profit))
    return Figure(
        layers,
        ("Bycatch left", "Relative profit"),
        across,
        up,
        [_key("Frontier", palette.GREEN), *legend],
    )


def figures_of(summary: Summary, backend: str) -> dict[str, tuple[str, Any]]:
    """Every figure of a study by file name, with its title."""
    made: dict[str, tuple[str, Figure]] = {}
    settings = summary.settings
    if summary.study == "cycles":
        for measure in ("cycle_length", "out_of_phase"):
            title = f"{settings['local']}, {settings['starts']} starts"
            made[measure] = title, against_migration(summary, measure, backend)
    for boundary in filter(None, settings.get("boundary", "").split(",")):
        size = f"{settings['replicates']} replicates of side {settings['side']}"
        title = f"{settings['local']}, {boundary}\n{size}"
        for measure in ("mean_host", "correlation"):
            made[f"{measure}-{boundary}"] = (
                title,
                against_migration(summary, measure, backend, boundary=boundary),
            )
    for kind in filter(None, settings.get("bycatch", "").split(",")):
        size = f"{BYCATCH[kind]}, {settings['webs']} webs"
        for measure, (title, *_) in MAPS.items():
            made[f"{measure}-{kind}"] = (
                f"{title}\n{size}",
                policy_map(summary, measure, backend, kind),
            )
        made[f"frontier-{kind}"] = size, frontier(summary, backend, kind)
    return {name: (title, _framed(figure, backend)) for name, (title, figure) in made.items()}


def _framed(figure: Figure, backend: str) -> Any:
    ticks = dict(zip(("xticks", "yticks"), figure.ticks or (), strict=False))
    return hv.Overlay(figure.layers).opts(
        backend=backend, xlabel=figure.names[0], ylabel=figure.names[1], xlim=figure.x,
        ylim=figure.y, aspect=1.0 if ticks else 1.4, fig_inches=6.5, **ticks,
    )  # fmt: skip
