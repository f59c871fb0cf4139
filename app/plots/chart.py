"""The marks that pictures are made of: lines, dots, bands, words and images."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from bokeh.core.properties import value
from numpy.typing import ArrayLike, NDArray

from app.plots import palette
from app.plots.axes import Window
from app.plots.canvas import Canvas
from app.plots.picture import FONT, bk


class Chart(Canvas):
    """Each mark is a named layer. Draw inside `with chart.drawing(...)`."""

    _marker: Any = None

    def line(
        self, name: str, x: ArrayLike, y: ArrayLike, colour: str, label: str = "",
        *, width: float = 1.8, dash: str = "solid", alpha: float = 1.0,
    ) -> None:  # fmt: skip
        """A line, broken wherever a value is NaN."""
        style: dict[str, Any] = {"line_width": width, "line_dash": dash, "line_alpha": alpha}
        self.layer(name, bk.Line, _columns(x=x, y=y), line_color=colour, line_join="round", **style)
        self.key(label, colour, dash)

    def dots(
        self, name: str, x: ArrayLike, y: ArrayLike, colour: str, label: str = "",
        *, size: float = 4, marker: str = "circle", hollow: bool = False, alpha: float = 1.0,
    ) -> None:  # fmt: skip
        edged = hollow or marker in ("x", "cross")
        style: dict[str, Any] = {
            "fill_color": None if hollow else colour,
            "line_color": colour if edged else None,
        }
        self.layer(
            name,
            bk.Scatter,
            _columns(x=x, y=y),
            size=size,
            marker=marker,
            fill_alpha=alpha,
            line_width=1.8,
            **style,
        )
        if np.size(x):
            self.key(label, colour, f"{marker} hollow" if hollow else marker)

    def rule(
        self,
        name: str,
        colour: str,
        label: str = "",
        *,
        dash: str = "solid",
        width: float = 1.5,
        **at: ArrayLike,
    ) -> None:
        """Lines right across the frame, at `x=` or at `y=`."""
        glyph = bk.VSpan if "x" in at else bk.HSpan
        self.layer(name, glyph, _columns(**at), line_color=colour, line_dash=dash, line_width=width)
        self.key(label, colour, dash)

    def mark(self, x: float) -> None:
        """A line at a parameter's present value. It has its own canvas, so it moves cheaply."""
        if self._marker is None:
            self._marker = bk.Span(
                dimension="height", level="overlay", line_color=palette.CURRENT, line_width=1.5
            )
            self.figure.add_layout(self._marker)
        self._marker.location = x
        self.key("Current value", palette.CURRENT, "solid")

    def here(self, x: ArrayLike, y: ArrayLike) -> None:
        """A marker at two parameters' present values."""
        self.dots("halo", x, y, "#ffffff", size=18, marker="diamond")
        self.dots("here", x, y, palette.CURRENT, "Current values", size=13, marker="diamond")

    def bands(
        self,
        name: str,
        edges: ArrayLike,
        where: ArrayLike,
        colour: str,
        label: str,
        alpha: float = 0.16,
    ) -> None:
        """Shade the frame from `edges[i]` to `edges[i + 1]` wherever `where[i]` holds."""
        flips = np.flatnonzero(np.diff(np.concatenate([[0], np.asarray(where, dtype=int), [0]])))
        if len(flips):
            at = np.asarray(edges)[flips]
            data = _columns(x0=at[::2], x1=at[1::2])
            self.layer(
                name,
                bk.VStrip,
                data,
                "underlay",
                fill_color=colour,
                fill_alpha=alpha,
                line_color=None,
            )
            self.key(label, colour, "band")

    def area(
        self, name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, label: str = ""
    ) -> None:
        """Shade between two curves."""
        x, low, high = np.broadcast_arrays(x, low, high)
        data = _columns(x=x, y1=low, y2=high)
        self.layer(name, bk.VArea, data, "underlay", fill_color=colour, fill_alpha=0.2)
        self.key(label, colour, "band")

    def texts(
        self,
        name: str,
        x: ArrayLike,
        y: ArrayLike,
        words: Sequence[str],
        colour: str = palette.INK,
        **style: Any,
    ) -> None:
        data = {**_columns(x=x, y=y), "text": list(words)}
        self.layer(
            name,
            bk.Text,
            data,
            text_color=colour,
            text_font=value(FONT),
            text_font_size="11px",
            **style,
        )

    def image(
        self,
        name: str,
        shades: NDArray[np.uint8],
        window: Window,
        colours: Sequence[str],
        nothing: str = "#00000000",
    ) -> None:
        """Indices into `colours`, row 0 at the bottom. Bytes are an eighth of floats to send."""
        full = [*colours, *[nothing] * (palette.NOTHING + 1 - len(colours))]
        mapper = self._styles.get(name, {}).get("color_mapper")
        if mapper is None or mapper.palette != full:
            mapper = bk.LinearColorMapper(palette=full, low=-0.5, high=palette.NOTHING + 0.5)
        x0, x1, y0, y1 = window
        data = {
            "image": [np.ascontiguousarray(shades)],
            **_columns(x=x0, y=y0, dw=x1 - x0, dh=y1 - y0),
        }
        self.layer(name, bk.Image, data, "image", color_mapper=mapper)


def _columns(**columns: ArrayLike) -> dict[str, Any]:
    return {name: np.array(values, dtype=float, ndmin=1) for name, values in columns.items()}
