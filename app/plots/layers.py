"""A figure described once as HoloViews elements, and drawn on the page or into a file.

HoloViews' own Bokeh backend took seconds over a tab of these, during which the server could
answer nobody. So the page copies the elements' data into a `Chart`.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import holoviews as hv
import numpy as np

from app.plots import palette
from app.plots.axes import Interval, extent
from app.plots.chart import Chart
from app.plots.picture import bk

Ticks = dict[float, str]


class Layer(NamedTuple):
    """An element's label goes in the legend. `size` is a line's width or a dot's diameter."""

    element: Any
    colour: str = palette.INK
    size: float = 1.0


class Figure(NamedTuple):
    """Rectangles hold a value and its interval in words, and their labels a colour each."""

    layers: Sequence[Layer]
    names: tuple[str, str]
    x: Interval
    y: Interval
    ticks: tuple[Ticks, Ticks] | None = None


def shades_of(values: Any) -> Any:
    """Indices into a colour map, from the least value to the greatest."""
    low, high = extent(values)
    return (np.nan_to_num((values - low) / (high - low)).clip(0, 1) * (palette.SHADES - 1)).astype(
        int
    )


def add_figure(chart: Chart, figure: Figure) -> None:
    """Add the layers to a drawing."""
    for k, (element, colour, size) in enumerate(figure.layers):
        name, columns = f"{type(element).__name__} {k}", element.columns()
        x, y, *rest = columns.values()
        if isinstance(element, hv.Curve) and not isinstance(element, hv.Area):
            chart.line(name, x, y, colour, element.label, width=size)
        elif isinstance(element, hv.Area):
            chart.area(name, x, y, rest[0], colour)
        elif isinstance(element, hv.Scatter):
            chart.dots(name, x, y, colour, element.label, size=size)
        elif isinstance(element, hv.Labels):
            inks = np.array(rest[1]) if len(rest) > 1 else np.full(len(x), colour)
            for ink in np.unique(inks).tolist():
                here = inks == ink
                centred = {"text_align": "center", "text_baseline": "middle"}
                chart.texts(
                    f"{name} {ink}", x[here], y[here], rest[0][here].tolist(), ink, **centred
                )
        elif isinstance(element, hv.Rectangles):
            _add_cells(chart, name, columns)
        else:
            chart.layer(name, bk.Segment, dict(columns), line_color=colour, line_alpha=0.5)
    for axis, ticks in zip((chart.x_axis, chart.y_axis), figure.ticks or (), strict=False):
        chart.name_ticks(axis, ticks)
    chart.fit(figure.x, figure.y, exact=(True, True))


def _add_cells(chart: Chart, name: str, columns: dict[str, Any]) -> None:
    values, scale = columns["value"], palette.DENSITY[0]
    colours = np.where(np.isnan(values), palette.UNINHABITABLE, np.array(scale)[shades_of(values)])
    edges = dict(zip(("left", "bottom", "right", "top"), columns.values(), strict=False))
    data = edges | {"fill_color": colours.tolist(), "tip": columns["interval"].tolist()}
    chart.layer(name, bk.Quad, data, line_color=None)
    low, high = extent(values)
    chart.ramp("", scale, f"{low:.3g}", f"{high:.3g}")


def for_matplotlib(figure: Figure) -> Any:
    """The overlay that HoloViews' Matplotlib backend draws."""
    styled = []
    for element, colour, size in figure.layers:
        styles: dict[type, dict[str, Any]] = {
            hv.Curve: {"color": colour, "linewidth": size},
            hv.Area: {"color": colour, "alpha": 0.2, "linewidth": 0},
            hv.Scatter: {"color": colour, "s": size**2},
            hv.Labels: {"color": "ink" if "ink" in element.vdims else colour, "size": 9},
            hv.Rectangles: {"color": "value", "cmap": "viridis", "colorbar": True, "clabel": ""},
            hv.Segments: {"color": colour, "alpha": 0.5, "linewidth": size},
        }
        styled.append(element.opts(backend="matplotlib", **styles[type(element)]))
    ticks = {
        k: list(t.items()) for k, t in zip(("xticks", "yticks"), figure.ticks or (), strict=False)
    }
    return hv.Overlay(styled).opts(
        backend="matplotlib", xlabel=figure.names[0], ylabel=figure.names[1], xlim=figure.x,
        ylim=figure.y, aspect=1.0 if ticks else 1.4, fig_inches=6.5, **ticks,
    )  # fmt: skip
