"""What a card needs of anything that it shows, and the look that all plots share."""

from collections.abc import Callable, Sequence
from typing import Any

import bokeh.models
from bokeh import events
from bokeh.core.validation import silence
from bokeh.core.validation.warnings import MISSING_RENDERERS

from app.plots.axes import Window

# Bokeh's stubs refuse much that its models accept.
bk: Any = bokeh.models

FONT = "system-ui, sans-serif"
AXIS_TEXT: dict[str, Any] = {
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_text_font_size": "12px",
    "axis_label_standoff": 3,
    "major_label_text_font": FONT,
    "major_label_text_font_size": "11px",
    "major_tick_in": 0,
    "major_tick_out": 4,
    "minor_tick_line_color": None,
}


def restyle(figure: Any) -> Any:
    """Give a figure that HoloViews made the look of a `Chart`."""
    for axis in figure.axis:
        axis.update(**AXIS_TEXT)
    figure.update(
        outline_line_color=None,
        sizing_mode="stretch_both",
        title=None,
        min_border_top=6,
        output_backend="canvas",
    )
    return figure


# A chart has no renderers until its first result arrives.
silence(MISSING_RENDERERS)


class Picture:
    figure: Any
    #: Its share of the card, beside or above the card's other pictures.
    weight: float = 1.0
    square = zoomable = False
    legend: Sequence[dict[str, Any]] = ()
    #: The window that the user zoomed to.
    zoom: Window | None = None

    def on_click(self, callback: Callable[[float, float], None]) -> None:
        self.figure.on_event(events.Tap, lambda event: callback(event.x, event.y))

    def on_zoom(self, callback: Callable[[Window], None]) -> None:
        self.figure.on_event(events.RangesUpdate, lambda e: callback((e.x0, e.x1, e.y0, e.y1)))

    def on_stroke(self, callback: Callable[[str, float, float], None]) -> None:
        """Report a drag as "panstart", any number of "pan", and "panend"."""
        for kind in (events.PanStart, events.Pan, events.PanEnd):
            self.figure.on_event(kind, lambda e: callback(e.event_name, e.x, e.y))

    def clear(self) -> None:
        """Show nothing until the next drawing."""

    def refit(self) -> None:
        """Forget the ranges, because the axes now mean something else."""

    def pin(self, on: bool) -> None:
        """Keep the curves now shown beneath later ones, or let them go."""

    def magnify(self, factor: float) -> None:
        """Scale the axes' type, for a projector."""
        for axis in (*self.figure.below, *self.figure.left):
            axis.axis_label_text_font_size = f"{12 * factor:.0f}px"
            if axis.major_label_text_font_size != "0px":
                axis.major_label_text_font_size = f"{11 * factor:.0f}px"
