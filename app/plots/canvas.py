"""A Bokeh plot that is built once and then only has its data replaced.

A picture names its layers each time it draws. A layer's renderer is made on first use, its data
are sent only when they changed, and it is hidden when a drawing leaves it out.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from bokeh.core.properties import validate

from app.plots import palette
from app.plots.axes import Interval, Window, extent, steady, tick_labels
from app.plots.picture import AXIS_TEXT, Picture, bk


class Canvas(Picture):
    """Axes with named layers, a legend and steady ranges."""

    def __init__(
        self,
        weight: float = 1.0,
        *,
        square: bool = False,
        smooth: bool = False,
        zoomable: bool = True,
        grid: bool = True,
    ) -> None:
        self.weight, self.square, self.zoomable = weight, square, zoomable
        self.x_axis, self.y_axis = (
            bk.LinearAxis(
                formatter=tick_labels(False),
                ticker=bk.BasicTicker(desired_num_ticks=n),
                **AXIS_TEXT,
            )
            for n in (6, 4)
        )
        self.figure = bk.Plot(
            x_range=bk.Range1d(0, 1),
            y_range=bk.Range1d(0, 1),
            below=[self.x_axis],
            left=[self.y_axis],
            center=[
                bk.Grid(dimension=k, axis=a)
                for k, a in enumerate((self.x_axis, self.y_axis))
                if grid and not (smooth or square)
            ],
            sizing_mode="stretch_both",
            toolbar_location=None,
            title=None,
            outline_line_color=None,
            min_border_left=62,  # fixed, so that a longer tick label does not shift the frame
            min_border_top=6,
            min_border_right=14,
            tags=["smooth"] if smooth else [],
        )
        if zoomable:
            self.figure.add_tools(bk.BoxZoomTool(dimensions="both", match_aspect=square))
        self._layers: dict[str, Any] = {}
        self._styles: dict[str, dict[str, Any]] = {}
        self._drawn: list[Any] = []
        self._legend: list[dict[str, Any]] = []
        self._names, self._log = ("", ""), (False, False)
        #: The pinned layers, as arguments for `layer`, and the ranges that they need.
        self._pinned: list[tuple[Any, dict[str, Any], dict[str, Any]]] = []
        self._needed: list[Interval] = []
        self._pinned_needs: list[Interval] = []
        self._fitted: list[Interval | None] = [None, None]

    @contextmanager
    def drawing(self, x: str, y: str, log: tuple[bool, bool] = (False, False)) -> Iterator[None]:
        """Redraw, with these axis names. Layers are stacked in the order drawn."""
        # Bokeh's properties are slow even to read, so what is shown is remembered here.
        before, self._drawn, self._legend = self._drawn, [], []
        for k, axis in enumerate((self.x_axis, self.y_axis)):
            if (name := (x, y)[k]) != self._names[k]:
                axis.axis_label = name.replace("$$", "$ $") or None  # Bokeh would typeset $$...$$
            if log[k] != self._log[k]:
                axis.formatter = tick_labels(log[k])
        self._names, self._log = (x, y), log
        for k, (glyph, data, style) in enumerate(self._pinned):
            self.layer(f"pinned {glyph.__name__} {k}", glyph, data, **style)
        try:
            yield
        finally:
            self._stack(before)
        if self._pinned:
            self.key("Pinned", f"{palette.INK}66", "solid")
        self.legend = self._legend

    def _stack(self, before: list[Any]) -> None:
        if self._drawn != before:
            for renderer in {*before}.symmetric_difference(self._drawn):
                renderer.visible = renderer in self._drawn
            if [r for r in self.figure.renderers if r in self._drawn] != self._drawn:
                hidden = [r for r in self._layers.values() if r not in self._drawn]
                self.figure.renderers = self._drawn + hidden

    def clear(self) -> None:
        with self.drawing(self._names[0], self._names[1], self._log):
            pass

    def refit(self) -> None:
        self._fitted, self._pinned = [None, None], []

    def pin(self, on: bool) -> None:
        self._pinned, self._pinned_needs = [], self._needed
        for name, renderer in self._layers.items() if on else ():
            glyph, data = type(renderer.glyph), dict(renderer.data_source.data)
            curve = glyph is bk.Line or (glyph is bk.Scatter and len(data["x"]) > 1)
            if curve and renderer.visible and not name.startswith("pinned"):
                faint = {"line_alpha": 0.3} | ({"fill_alpha": 0.2} if glyph is bk.Scatter else {})
                self._pinned.append((glyph, data, self._styles[name] | faint))

    def magnify(self, factor: float) -> None:
        super().magnify(factor)
        self.figure.min_border_left = round(62 * factor)

    def fit(self, x: Interval, y: Interval, exact: tuple[bool, bool] = (False, False)) -> None:
        """Show these ranges, rounded out unless `exact`, or else the window that the user chose."""
        self._needed = [x, y]
        for k, (needed, span) in enumerate(((x, self.figure.x_range), (y, self.figure.y_range))):
            if self._pinned and not exact[k]:
                needed = extent(needed, self._pinned_needs[k])
            fitted = self._fitted[k] = needed if exact[k] else steady(self._fitted[k], needed)
            start, end = self.zoom[2 * k : 2 * k + 2] if self.zoom else fitted
            if (span.start, span.end) != (start, end):
                span.update(start=start, end=end)

    @property
    def window(self) -> Window:
        x, y = self.figure.x_range, self.figure.y_range
        return x.start, x.end, y.start, y.end

    def name_ticks(self, axis: Any, names: dict[float, str]) -> None:
        """Put words in place of an axis's numbers."""
        if axis.major_label_overrides != names:
            axis.update(ticker=bk.FixedTicker(ticks=list(names)), major_label_overrides=names)

    def key(self, label: str, colour: str, mark: str) -> None:
        """Add to the legend."""
        if label and all(entry["label"] != label for entry in self._legend):
            self._legend.append({"label": label, "colour": colour, "mark": mark})

    def ramp(self, label: str, colours: Sequence[str], low: str, high: str) -> None:
        """Add a colour scale to the legend."""
        stops = [colours[round(k)] for k in np.linspace(0, len(colours) - 1, 9)]
        self._legend.append({"label": label, "mark": "ramp", "colours": stops, "ends": [low, high]})

    def layer(
        self, name: str, glyph: Any, data: dict[str, Any], level: str = "glyph", **style: Any
    ) -> None:
        """Draw any Bokeh glyph. Each entry of `data` feeds the glyph's property of that name.

        The entry "tip" is shown instead, when the pointer is over the glyph.
        """
        if name not in self._layers:
            self._styles[name] = style
            self._layers[name] = bk.GlyphRenderer(
                data_source=bk.ColumnDataSource(data),
                glyph=glyph(**{column: column for column in data if column != "tip"}, **style),
                level=level,
            )
            if "tip" in data:
                self.figure.add_tools(bk.HoverTool(tooltips="@tip", renderers=[self._layers[name]]))
        renderer = self._layers[name]
        if style != self._styles[name]:
            self._styles[name] = style
            renderer.glyph.update(**style)
        if not all(_same(renderer.data_source.data[k], column) for k, column in data.items()):
            with validate(False):  # these are float arrays of one length already
                renderer.data_source.data = data
        self._drawn.append(renderer)


def _same(old: Any, new: Any) -> bool:
    if isinstance(new, np.ndarray):
        return bool(old.shape == new.shape and old.tobytes() == new.tobytes())
    if isinstance(new, list):
        return len(old) == len(new) and all(map(_same, old, new))
    return bool(old == new)
