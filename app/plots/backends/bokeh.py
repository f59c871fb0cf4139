"""A chart as a Bokeh plot for a notebook. It is built once, and then only has its data replaced."""

from dataclasses import replace
from typing import Any

import bokeh.models
from bokeh.core.properties import validate
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import MISSING_RENDERERS

from app.plots.axes import log_ticks
from app.plots.backends import glyphs
from app.plots.chart import Axis, Chart, Layer

# Bokeh's stubs refuse much that its models accept.
bk: Any = bokeh.models
# A plot has no renderers until its first result arrives.
silence(MISSING_RENDERERS)


class BokehPlot:
    """A layer's renderer is made on first use, and hidden when a drawing leaves it out."""

    def __init__(self, chart: Chart) -> None:
        self.chart = chart
        self._axes = [
            bk.LinearAxis(
                ticker=bk.BasicTicker(),
                formatter=bk.CustomJSTickFormatter(args={"log": False}, code=glyphs.TICKS),
                major_label_policy=bk.NoOverlap(min_distance=4),
                axis_label_text_font_size="12px",
                **glyphs.AXIS,
            )
            for _ in range(2)
        ]
        self._grids = [bk.Grid(dimension=k, axis=a) for k, a in enumerate(self._axes) if chart.grid]
        self._mark = bk.Span(**glyphs.MARK)
        self.figure = bk.Plot(
            x_range=bk.Range1d(0, 1),
            y_range=bk.Range1d(0, 1),
            below=self._axes[:1],
            left=self._axes[1:],
            center=[*self._grids, self._mark],
            **glyphs.PLOT,
        )
        if chart.zoomable:
            self.figure.add_tools(bk.BoxZoomTool(dimensions="both", match_aspect=chart.square))
        # Bokeh's properties are slow even to read, so what is shown is remembered here.
        self._renderers: dict[tuple[Any, ...], Any] = {}
        self._layers: dict[Any, Layer] = {}
        self._shown: list[Any] = []
        self._looks: list[object] = [None, None]

    def update(self) -> None:
        """Show the chart as it is now. Only what has changed is sent."""
        chart, figure, layers = self.chart, self.figure, self.chart.stroked()
        for k, (axis, span) in enumerate(((chart.x, figure.x_range), (chart.y, figure.y_range))):
            count = axis.numbers or 6
            fixed = list(axis.ticks) or (log_ticks(axis.span, count) if axis.log else [])
            if (look := (replace(axis, span=(0, 0)), count, fixed)) != self._looks[k]:
                self._looks[k] = look
                self._style(k, *look)
            span.update(start=axis.span[0], end=axis.span[1])
        mark = layers.pop("mark", None)
        self._mark.location = mark and float(mark.data["x"][0])
        shown = [self._renderer((k, each.kind, *each.data), each) for k, each in layers.items()]
        if shown != self._shown:
            for renderer in {*shown}.symmetric_difference(self._shown):
                renderer.visible = renderer in shown
            if [r for r in figure.renderers if r in shown] != shown:
                figure.renderers = shown + [r for r in self._renderers.values() if r not in shown]
            self._shown = shown

    def _style(self, k: int, axis: Axis, count: int, fixed: list[float]) -> None:
        model = self._axes[k]
        if bool(fixed) != isinstance(model.ticker, bk.FixedTicker):
            model.ticker = bk.FixedTicker() if fixed else bk.BasicTicker()
        model.ticker.update(**({"ticks": fixed} if fixed else {"desired_num_ticks": count}))
        model.formatter.args = {"log": axis.log}
        model.update(
            axis_label=glyphs.axis_label(axis.name),
            visible=axis.visible,
            major_label_overrides=dict(axis.ticks),
            major_label_text_font_size="11px" if axis.numbers else "0px",
        )
        for grid in self._grids[k : k + 1]:
            grid.visible = axis.visible
        if k:  # fixed, so that a longer tick label does not shift the frame
            self.figure.min_border_left = 62 if axis.visible else 14

    def _renderer(self, key: tuple[Any, ...], layer: Layer) -> Any:
        name, style = glyphs.glyph_of(layer)
        if (renderer := self._renderers.get(key)) is None:
            if layer.kind == "image":
                style["color_mapper"] = bk.LinearColorMapper(
                    layer.style["colours"], **glyphs.SHADES
                )
            renderer = self._renderers[key] = bk.GlyphRenderer(
                data_source=bk.ColumnDataSource(layer.data),
                glyph=getattr(bk, name)(**style),
                level=glyphs.LEVELS.get(layer.kind, "glyph"),
            )
            if "tip" in layer.data:
                self.figure.add_tools(bk.HoverTool(tooltips="@tip", renderers=[renderer]))
        elif (old := self._layers[renderer]) is not layer:
            if old.style != layer.style and layer.kind == "image":
                renderer.glyph.color_mapper.palette = layer.style["colours"]
            elif old.style != layer.style:
                renderer.glyph.update(**style)
            if not layer.has_data_of(old):
                with validate(False):  # these are columns of one length already
                    renderer.data_source.data = layer.data
        self._layers[renderer] = layer
        return renderer
