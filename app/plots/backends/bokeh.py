"""A chart as a Bokeh plot that is built once and then only has its data replaced."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import bokeh.models
import numpy as np
from bokeh import events
from bokeh.core.properties import validate, value
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import MISSING_RENDERERS

from app.plots import palette
from app.plots.axes import Window, log_ticks
from app.plots.chart import Axis, Chart, Layer

# Bokeh's stubs refuse much that its models accept.
bk: Any = bokeh.models
# A plot has no renderers until its first result arrives.
silence(MISSING_RENDERERS)

_FONT = "system-ui, sans-serif"
_LEVELS = {"bands": "underlay", "area": "underlay", "image": "image"}
_TICKS = """
const raised = (n) => [...String(n)].map((c) => "⁰¹²³⁴⁵⁶⁷⁸⁹"[c] ?? "⁻").join("")
const value = log ? 10 ** tick : tick
const gap = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : Math.abs(tick)
if (!log && Math.abs(tick) <= gap * 1e-6) return "0"
if (log && Number.isInteger(tick) && Math.abs(tick) > 2) return "10" + raised(tick)
const needed = 2 + Math.floor(Math.log10((log ? 0.3 : Math.abs(tick)) / (gap || 1)))
const digits = Math.min(15, Math.max(2, needed))
const size = Math.abs(value)
if (size >= 1e-4 && size < 1e6) return String(+value.toPrecision(digits)).replace("-", "−")
const [front, power] = value.toExponential(digits - 1).split("e")
return `${+front == 1 ? "" : +front + "×"}10${raised(+power)}`.replace("-", "−")
"""


def _glyph(layer: Layer) -> tuple[Any, dict[str, Any]]:
    """The glyph's class, and its properties other than its coordinates."""
    kind, data, style, _ = layer
    colour, alpha = style.get("colour", "colour"), style.get("alpha", 1.0)
    if kind in ("line", "rule"):
        glyph = bk.Line if kind == "line" else bk.VSpan if "x" in data else bk.HSpan
        line = {"line_width": style["width"], "line_dash": style["dash"], "line_alpha": alpha}
        return glyph, {"line_color": colour, "line_join": "round", **line}
    if kind == "dots":
        edged = style["hollow"] or style["marker"] in ("x", "cross")
        fill = {"fill_color": None if style["hollow"] else colour, "fill_alpha": alpha}
        edge = {"line_color": colour if edged else None, "line_width": 1.8}
        return bk.Scatter, {
            "size": style.get("size", "size"),
            "marker": style["marker"],
            **fill,
            **edge,
        }
    if kind == "texts":
        font = {"text_font": value(_FONT), "text_font_size": f"{style['size']}px"}
        place = {
            "text_align": style["align"],
            "text_baseline": "middle",
            "y_offset": -style["lift"],
        }
        return bk.Text, {"text_color": colour, **font, **place}
    if kind == "image":
        return bk.Image, {}
    fill = {"fill_color": colour, "fill_alpha": alpha}
    if kind == "area":
        return bk.VArea, fill
    return bk.VStrip if kind == "bands" else bk.Quad, {**fill, "line_color": None}


class BokehPlot:
    """A layer's renderer is made on first use, and hidden when a drawing leaves it out."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self._axes = [
            bk.LinearAxis(
                ticker=bk.BasicTicker(),
                formatter=bk.CustomJSTickFormatter(args={"log": False}, code=_TICKS),
                axis_label_text_font=_FONT,
                axis_label_text_font_style="normal",
                axis_label_standoff=3,
                major_label_text_font=_FONT,
                major_label_policy=bk.NoOverlap(min_distance=4),
                major_tick_in=0,
                major_tick_out=4,
                minor_tick_line_color=None,
            )
            for _ in range(2)
        ]
        self._grids = [bk.Grid(dimension=k, axis=a) for k, a in enumerate(self._axes) if chart.grid]
        # On the overlay, a moving mark repaints nothing else.
        self._mark = bk.Span(
            dimension="height", level="overlay", line_color=palette.CURRENT, line_width=1.5
        )
        self.figure = bk.Plot(
            x_range=bk.Range1d(0, 1),
            y_range=bk.Range1d(0, 1),
            below=self._axes[:1],
            left=self._axes[1:],
            center=[*self._grids, self._mark],
            sizing_mode="stretch_both",
            toolbar_location=None,
            title=None,
            outline_line_color=None,
            min_border_top=6,
            min_border_right=14,
        )
        if chart.zoomable:
            self.figure.add_tools(bk.BoxZoomTool(dimensions="both", match_aspect=chart.square))
        # Bokeh's properties are slow even to read, so what is shown is remembered here.
        self._renderers: dict[tuple[Any, ...], Any] = {}
        self._layers: dict[Any, Layer] = {}
        self._shown: list[Any] = []
        self._looks: list[object] = [None, None]
        self._marked: float | None = None

    def on_click(self, callback: Callable[[float, float], None]) -> None:
        self.figure.on_event(events.Tap, lambda event: callback(event.x, event.y))

    def on_zoom(self, callback: Callable[[Window], None]) -> None:
        self.figure.on_event(events.RangesUpdate, lambda e: callback((e.x0, e.x1, e.y0, e.y1)))

    def on_stroke(self, callback: Callable[[str, float, float], None]) -> None:
        for kind in (events.PanStart, events.Pan, events.PanEnd):
            self.figure.on_event(kind, lambda e: callback(e.event_name, e.x, e.y))

    @property
    def grows(self) -> bool:
        """Whether the next update makes new Bokeh models."""
        return not self._wanted().keys() <= self._renderers.keys()

    def _wanted(self) -> dict[tuple[Any, ...], Layer]:
        layers = self.chart.layers.items()
        return {(name, each.kind, *each.data): each for name, each in layers if name != "mark"}

    def update(self, magnified: float = 1.0, tall: bool = False) -> None:
        """Show the chart as it is now, with more ticks if `tall`. Only what has changed is sent."""
        chart, figure = self.chart, self.figure
        for k, (axis, span) in enumerate(((chart.x, figure.x_range), (chart.y, figure.y_range))):
            count = round((axis.numbers or 6) * (1 + k * tall) / magnified)
            fixed = list(axis.ticks) or (log_ticks(axis.span, count) if axis.log else [])
            if (look := (replace(axis, span=(0, 0)), magnified, count, fixed)) != self._looks[k]:
                self._looks[k] = look
                self._style(k, *look)
            if (span.start, span.end) != axis.span:
                span.update(start=axis.span[0], end=axis.span[1])
        mark = chart.layers.get("mark")
        if (marked := mark and float(mark.data["x"][0])) != self._marked:
            self._mark.location = self._marked = marked
        shown = [self._renderer(key, layer) for key, layer in self._wanted().items()]
        if shown != self._shown:
            for renderer in {*shown}.symmetric_difference(self._shown):
                renderer.visible = renderer in shown
            if [r for r in figure.renderers if r in shown] != shown:
                figure.renderers = shown + [r for r in self._renderers.values() if r not in shown]
            self._shown = shown

    def _style(self, k: int, axis: Axis, magnified: float, count: int, fixed: list[float]) -> None:
        model = self._axes[k]
        if bool(fixed) != isinstance(model.ticker, bk.FixedTicker):
            model.ticker = bk.FixedTicker() if fixed else bk.BasicTicker()
        model.ticker.update(**({"ticks": fixed} if fixed else {"desired_num_ticks": count}))
        model.formatter.args = {"log": axis.log}
        model.update(
            axis_label=axis.name.replace("$$", "$ $") or None,  # Bokeh would typeset $$...$$
            visible=axis.visible,
            major_label_overrides=dict(axis.ticks),
            axis_label_text_font_size=f"{12 * magnified:.0f}px",
            major_label_text_font_size=f"{11 * magnified * bool(axis.numbers):.0f}px",
        )
        for grid in self._grids[k : k + 1]:
            grid.visible = axis.visible
        if k:  # fixed, so that a longer tick label does not shift the frame
            self.figure.min_border_left = round(62 * magnified) if axis.visible else 14

    def _renderer(self, key: tuple[Any, ...], layer: Layer) -> Any:
        if (renderer := self._renderers.get(key)) is None:
            glyph, style = _glyph(layer)
            columns = {name: name for name in layer.data if name not in ("tip", "colour", "size")}
            if layer.kind == "image":
                ends = {"low": -0.5, "high": palette.NOTHING + 0.5}
                style["color_mapper"] = bk.LinearColorMapper(layer.style["colours"], **ends)
            renderer = self._renderers[key] = bk.GlyphRenderer(
                data_source=bk.ColumnDataSource(layer.data),
                glyph=glyph(**columns, **style),
                level=_LEVELS.get(layer.kind, "glyph"),
            )
            if "tip" in layer.data:
                self.figure.add_tools(bk.HoverTool(tooltips="@tip", renderers=[renderer]))
        elif (old := self._layers[renderer]) is not layer:
            if old.style != layer.style and layer.kind == "image":
                renderer.glyph.color_mapper.palette = layer.style["colours"]
            elif old.style != layer.style:
                renderer.glyph.update(**_glyph(layer)[1])
            if not all(_same(old.data[name], column) for name, column in layer.data.items()):
                with validate(False):  # these are columns of one length already
                    renderer.data_source.data = layer.data
        self._layers[renderer] = layer
        return renderer


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return bool(old.shape == new.shape and old.tobytes() == new.tobytes())
    if isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    return bool(old == new)
