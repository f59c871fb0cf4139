"""A HoloViews overlay as one Bokeh figure, which HoloViews then updates in place."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv

from app.plots import palette
from app.plots.axes import Interval
from app.plots.ensembles import Figure
from app.plots.picture import Picture, bk, restyle

hv.renderer("bokeh")


class HoloPicture(Picture):
    """Every overlay that it is sent must have the layers of the `first`."""

    def __init__(self, first: Sequence[Any]) -> None:
        self._pipe = hv.streams.Pipe(data=hv.Overlay(list(first)))
        frame = hv.opts.Overlay(
            responsive=True, toolbar=None, apply_ranges=False, shared_axes=False, title="",
            show_legend=False, default_tools=[], backend="bokeh",
        )  # fmt: skip
        picture = hv.DynamicMap(lambda data: data, streams=[self._pipe]).opts(frame)
        self._plot = hv.renderer("bokeh").get_plot(picture)
        self.figure = restyle(self._plot.state)
        self.figure.min_border_left = 44

    def clear(self) -> None:
        self.figure.visible, self.legend = False, []

    def send(self, layers: Sequence[Any], names: tuple[str, str], x: Interval, y: Interval) -> None:
        self._pipe.send(hv.Overlay(list(layers)))
        self.figure.xaxis[0].axis_label, self.figure.yaxis[0].axis_label = names
        self.figure.x_range.update(start=x[0], end=x[1])
        self.figure.y_range.update(start=y[0], end=y[1])


class StudyPicture(HoloPicture):
    """A study's figure, with a marker that follows the sliders at no cost to HoloViews."""

    def __init__(self, first: Figure) -> None:
        super().__init__(first.layers)
        self._here = bk.ColumnDataSource({"x": [], "y": []})
        ring = bk.Scatter(
            marker="diamond", size=13, fill_color=palette.CURRENT, line_color="#ffffff"
        )
        self.figure.add_glyph(self._here, ring)
        self._line = bk.Span(dimension="height", line_color=palette.CURRENT, line_width=1.5)
        self.figure.add_layout(self._line)

    def show(self, figure: Figure) -> None:
        self.send(figure.layers, figure.names, figure.x, figure.y)
        for axis, ticks in zip(
            (self.figure.xaxis[0], self.figure.yaxis[0]), figure.ticks or (), strict=False
        ):
            axis.update(ticker=[at for at, _ in ticks], major_label_overrides=dict(ticks))
        self._keys = list(figure.legend)

    def mark(self, x: float | None, y: float | None = None) -> None:
        """The current values: a line at `x` alone, a point at both, or nothing."""
        point = x is not None and y is not None
        self._line.location = None if point else x
        self._here.data = {"x": [x] * point, "y": [y] * point}
        key = {
            "label": "Current",
            "colour": palette.CURRENT,
            "mark": "diamond" if point else "solid",
        }
        self.legend = self._keys + [key] * (x is not None)
