"""A HoloViews overlay as one Bokeh figure, which HoloViews then updates in place."""

from collections.abc import Sequence
from typing import Any

import holoviews as hv

from app.plots.axes import Interval
from app.plots.picture import Picture, restyle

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
