"""A chart as a HoloViews overlay, whose elements hold the values themselves."""

import importlib
from typing import Any

import holoviews as hv
import numpy as np
from matplotlib.colors import to_rgba_array

from app.plots.backends.matplotlib import MARKERS
from app.plots.chart import Axis, Chart, Layer

hv.renderer("bokeh")  # so that options can be set before `hv.extension` is called
importlib.import_module("holoviews.plotting.mpl")  # the same, and it leaves pyplot's backend alone


def overlay(chart: Chart) -> Any:
    """The chart with its axis names and its legend."""
    names = [
        hv.Dimension(key, label=axis.name or key) for key, axis in (("x", chart.x), ("y", chart.y))
    ]
    elements = [_element(layer, chart, names) for layer in chart.stroked().values()]
    drawn = {
        layer.label for layer in chart.stroked().values() if layer.kind in ("line", "dots", "rule")
    }
    for entry in chart.legend:
        if entry["mark"] == "ramp":
            pairs = zip(entry["ends"], entry["colours"][:: len(entry["colours"]) - 1], strict=True)
            elements += [_key(f"{entry['label']} {end}".strip(), ink, names) for end, ink in pairs]
        elif entry["label"] not in drawn:
            elements.append(
                _key(entry["label"], entry["colour"], names, 0.3 if entry["mark"] == "band" else 1)
            )
    axes: dict[str, Any] = {}
    for key, axis in (("x", chart.x), ("y", chart.y)):
        axes |= {
            f"{key}lim": tuple(_values(axis.span, axis)),
            f"log{key}": axis.log,
            f"{key}label": axis.name,
        }
        axes |= {f"{key}ticks": list(axis.ticks.items())} if axis.ticks else {}
        axes |= {} if axis.visible else {f"{key}axis": None}
    size = {
        "frame_width": 340 if chart.square else 460,
        "frame_height": 340 if chart.square else 260,
    }
    whole = hv.Overlay(elements).opts(
        backend="matplotlib",
        show_grid=chart.grid,
        legend_position="right",
        title="",
        aspect=size["frame_width"] / size["frame_height"],
        **axes,
    )
    return whole.opts(
        backend="bokeh",
        show_grid=chart.grid,
        legend_position="right",
        shared_axes=False,
        title="",
        **size,
        **axes,
    )


def _values(positions: Any, axis: Axis) -> Any:
    return 10 ** np.clip(positions, -300, 300) if axis.log else np.asarray(positions)


def _key(label: str, colour: str, names: list[Any], alpha: float = 1) -> Any:
    """An entry of the legend for what has none of its own, such as a colour in an image."""
    dots = hv.Points([(np.nan, np.nan)], names, label=label)
    dots = dots.opts(backend="matplotlib", color=colour, alpha=alpha, marker="s", s=80)
    return dots.opts(backend="bokeh", color=colour, alpha=alpha, marker="square", size=12)


def _for_matplotlib(layer: Layer) -> dict[str, Any]:
    """Without these, its colours would be its own, and not those that the legend names."""
    given, colour = layer.style, layer.style.get("colour", "colour")
    alpha = {"alpha": given.get("alpha", 1)}
    if layer.kind in ("line", "rule"):
        return alpha | {"color": colour, "linewidth": given["width"], "linestyle": given["dash"]}
    if layer.kind == "dots":
        ink = {"facecolors": "none", "edgecolors": colour} if given["hollow"] else {"color": colour}
        area = given["size"] ** 2 / 2 if "size" in given else hv.dim("size") ** 2 / 2
        return alpha | ink | {"s": area, "marker": MARKERS[given["marker"]]}
    if layer.kind == "texts":
        return {"color": colour, "size": 0.75 * given["size"]}
    return {} if layer.kind == "image" else alpha | {"facecolor": colour, "linewidth": 0}


def _element(layer: Layer, chart: Chart, names: list[Any]) -> Any:
    kind, given, label = layer.kind, layer.style | layer.data, layer.label
    style = {"color": layer.style.get("colour", "colour"), "alpha": given.get("alpha", 1)}
    more = {name: layer.data[name] for name in ("colour", "size", "tip") if name in layer.data}

    def across(name: str) -> Any:
        return _values(given[name], chart.x)

    def up(name: str) -> Any:
        return _values(given[name], chart.y)

    if kind in ("line", "rule"):
        if kind == "line":
            x, y = across("x"), up("y")
        else:  # from one edge of the frame to the other, and then a break
            at, side = (across("x"), chart.y) if "x" in given else (up("y"), chart.x)
            x, y = np.repeat(at, 3), np.tile([*_values(side.span, side), np.nan], len(at))
            x, y = (x, y) if "x" in given else (y, x)
        element = hv.Curve((x, y), *names, label=label)
        style |= {"line_width": given["width"], "line_dash": given["dash"]}
    elif kind == "dots":
        element = hv.Points((across("x"), up("y"), *more.values()), names, list(more), label=label)
        style |= {"size": layer.style.get("size", "size"), "marker": given["marker"]}
        style |= {"fill_alpha": 0, "line_width": 1.8} if given["hollow"] else {}
    elif kind == "area":
        element = hv.Area((across("x"), up("y1"), up("y2")), names[0], [names[1], "y2"])
        style |= {"line_alpha": 0}
    elif kind in ("bands", "boxes"):
        low, high = (
            np.full(len(given.get("x0", ())), end) for end in _values(chart.y.span, chart.y)
        )
        edges = (
            (across("x0"), low, across("x1"), high)
            if kind == "bands"
            else (across("left"), up("bottom"), across("right"), up("top"))
        )
        element = hv.Rectangles((*edges, *more.values()), [*names, "x1", "y1"], list(more))
        style |= {"line_alpha": 0}
    elif kind == "texts":
        element = hv.Labels((across("x"), up("y"), given["text"]), names, "text")
        style = {"text_color": given["colour"], "text_font_size": f"{given['size']}px"}
        style |= {
            "text_align": given["align"],
            "text_baseline": "bottom"
            if given["lift"] > 0
            else "top"
            if given["lift"]
            else "middle",
        }
    else:
        (x0, x1), (y0, y1) = (
            _values([given[at][0], given[at][0] + given[size][0]], axis)
            for at, size, axis in (("x", "dw", chart.x), ("y", "dh", chart.y))
        )
        pixels = to_rgba_array(given["colours"])[given["image"][0][::-1]]
        element, style = hv.RGB(pixels, names, bounds=(x0, y0, x1, y1)), {}
    element = element.opts(backend="matplotlib", **_for_matplotlib(layer))
    return element.opts(backend="bokeh", **style, **({"tools": ["hover"]} if "tip" in more else {}))
