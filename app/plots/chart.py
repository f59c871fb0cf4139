"""A chart as plain data: axes, named layers of marks, and a legend.

Pictures draw on it, and know nothing of what shows it: Bokeh on the page, HoloViews in a notebook,
or Matplotlib in a file. On a log axis, positions are the log10 of the values.
"""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from app.plots import palette
from app.plots.axes import Interval, Window, extent, steady


class Layer(NamedTuple):
    """`kind` names the method of `Chart` that made it. A column of `data` overrides `style`."""

    kind: str
    data: dict[str, Any]
    style: dict[str, Any]
    label: str = ""


@dataclass
class Axis:
    name: str = ""
    log: bool = False
    span: Interval = (0.0, 1.0)
    #: Words in place of its numbers.
    ticks: dict[float, str] = field(default_factory=dict)
    visible: bool = True
    #: About how many numbers it shows.
    numbers: int = 6


class Chart:
    """Draw inside `with chart.drawing(...)`, and end with `fit`."""

    def __init__(
        self, weight: float = 1.0, *, square: bool = False, zoomable: bool = True, grid: bool = True
    ) -> None:
        #: Its share of the card, beside or above the card's other charts.
        self.weight = weight
        self.square, self.zoomable, self.grid = square, zoomable, grid and not square
        self.x, self.y = Axis(), Axis(numbers=4)
        self.layers: dict[str, Layer] = {}
        self.legend: list[dict[str, Any]] = []
        #: The window that the user zoomed to.
        self.zoom: Window | None = None
        self._pinned: dict[str, Layer] = {}
        self._needed: list[Interval] = []
        self._pinned_needs: list[Interval] = []
        self._fitted: list[Interval | None] = [None, None]

    @contextmanager
    def drawing(self, x: str, y: str, log: tuple[bool, bool] = (False, False)) -> Iterator[None]:
        """Start afresh, with these axis names. Layers are stacked in the order drawn."""
        (self.x.name, self.y.name), (self.x.log, self.y.log) = (x, y), log
        self.layers, self.legend = dict(self._pinned), []
        yield
        if self._pinned:
            self.key("Pinned", f"{palette.INK}66", "solid")

    def clear(self) -> None:
        self.layers, self.legend = {}, []

    def refit(self) -> None:
        """Forget the ranges, because the axes now mean something else."""
        self._fitted, self._pinned = [None, None], {}

    def pin(self, on: bool) -> None:
        """Keep the curves now shown beneath later ones, or let them go."""
        self._pinned_needs, self._pinned = self._needed, {
            f"pinned {name}": Layer(kind, data, style | {"alpha": 0.3 if kind == "line" else 0.2})
            for name, (kind, data, style, _) in self.layers.items()
            if on and kind in ("line", "dots") and len(data["x"]) > 1 and name not in self._pinned
        }  # fmt: skip

    def fit(self, x: Interval, y: Interval, exact: tuple[bool, bool] = (False, False)) -> None:
        """Show these ranges, rounded out unless `exact`, or else the window that the user chose."""
        self._needed = [x, y]
        for k, (needed, axis) in enumerate(((x, self.x), (y, self.y))):
            if self._pinned and not exact[k]:
                needed = extent(needed, self._pinned_needs[k])
            fitted = self._fitted[k] = needed if exact[k] else steady(self._fitted[k], needed)
            low, high = self.zoom[2 * k : 2 * k + 2] if self.zoom else fitted
            axis.span = float(low), float(high)
        seen = {v.label for k, v in self.layers.items() if k == "mark" or self._shows(v)}
        unseen = {layer.label for layer in self.layers.values()} - seen
        self.legend = [entry for entry in self.legend if entry["label"] not in unseen]

    def _shows(self, layer: Layer) -> bool:
        """False for rules that all lie beyond the frame, which the legend then leaves out."""
        if layer.kind != "rule":
            return True
        ((name, at),) = layer.data.items()
        low, high = sorted((self.x if name == "x" else self.y).span)
        return bool(np.any((low <= at) & (at <= high)))

    @property
    def window(self) -> Window:
        return *self.x.span, *self.y.span

    def key(self, label: str, colour: str, mark: str) -> None:
        """Add to the legend."""
        if label and all(entry["label"] != label for entry in self.legend):
            self.legend.append({"label": label, "colour": colour, "mark": mark})

    def ramp(self, label: str, colours: Sequence[str], low: str, high: str) -> None:
        """Add a colour scale to the legend."""
        stops = [colours[round(k)] for k in np.linspace(0, len(colours) - 1, 9)]
        self.legend.append({"label": label, "mark": "ramp", "colours": stops, "ends": [low, high]})

    def _add(
        self,
        name: str,
        kind: str,
        label: str,
        mark: str,
        numbers: dict[str, ArrayLike],
        **style: Any,
    ) -> None:
        """A style that is a list or an array has a value for each mark. So has `tip`, if given."""
        data: dict[str, Any] = {k: np.array(v, dtype=float, ndmin=1) for k, v in numbers.items()}
        for key in [key for key, value in style.items() if isinstance(value, list | np.ndarray)]:
            data[key] = np.asarray(style.pop(key)).tolist()
        self.layers[name] = Layer(kind, data, style, label)
        if len(next(iter(data.values()))):
            self.key(label, style.get("colour", palette.INK), mark)

    def line(
        self, name: str, x: ArrayLike, y: ArrayLike, colour: str, label: str = "",
        *, width: float = 1.8, dash: str = "solid", alpha: float = 1.0,
    ) -> None:  # fmt: skip
        """A line, broken wherever a value is NaN."""
        style = {"colour": colour, "width": width, "dash": dash, "alpha": alpha}
        self._add(name, "line", label, dash, {"x": x, "y": y}, **style)
        self.key(label, colour, dash)

    def dots(
        self, name: str, x: ArrayLike, y: ArrayLike, colour: Any, label: str = "",
        *, size: Any = 4, marker: str = "circle", hollow: bool = False, alpha: float = 1.0,
        tip: list[str] | None = None,
    ) -> None:  # fmt: skip
        """`colour` and `size` may be lists. `tip` is shown when the pointer is over a dot."""
        style = {"colour": colour, "size": size, "marker": marker, "hollow": hollow, "tip": tip}
        mark = f"{marker} hollow" if hollow else marker
        self._add(name, "dots", label, mark, {"x": x, "y": y}, alpha=alpha, **style)

    def rule(
        self, name: str, colour: str, label: str = "",
        *, dash: str = "solid", width: float = 1.5, **at: ArrayLike,
    ) -> None:  # fmt: skip
        """Lines right across the frame, at `x=` or at `y=`."""
        self._add(name, "rule", label, dash, at, colour=colour, dash=dash, width=width)

    def mark(self, x: float) -> None:
        """A line at a parameter's present value. The page moves it without drawing the rest."""
        style = {"colour": palette.CURRENT, "dash": "solid", "width": 1.5}
        self._add("mark", "rule", "Current value", "solid", {"x": x}, **style)

    def here(self, x: ArrayLike, y: ArrayLike) -> None:
        """A marker at two parameters' present values."""
        self.dots("halo", x, y, "#ffffff", size=18, marker="diamond")
        self.dots("here", x, y, palette.CURRENT, "Current values", size=13, marker="diamond")

    def bands(
        self, name: str, edges: ArrayLike, where: ArrayLike, colour: str, label: str,
        alpha: float = 0.16,
    ) -> None:  # fmt: skip
        """Shade the frame from `edges[i]` to `edges[i + 1]` wherever `where[i]` holds."""
        flips = np.flatnonzero(np.diff(np.concatenate([[0], np.asarray(where, dtype=int), [0]])))
        if len(flips):
            at = np.asarray(edges)[flips]
            ends: dict[str, ArrayLike] = {"x0": at[::2], "x1": at[1::2]}
            self._add(name, "bands", label, "band", ends, colour=colour, alpha=alpha)

    def area(
        self, name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str,
        label: str = "", alpha: float = 0.2,
    ) -> None:  # fmt: skip
        """Shade between two curves."""
        x, low, high = np.broadcast_arrays(x, low, high)
        curves: dict[str, ArrayLike] = {"x": x, "y1": low, "y2": high}
        self._add(name, "area", label, "band", curves, colour=colour, alpha=alpha)

    def boxes(
        self, name: str, x0: ArrayLike, x1: ArrayLike, y0: ArrayLike, y1: ArrayLike, colour: Any,
        label: str = "", tip: list[str] | None = None,
    ) -> None:  # fmt: skip
        """Filled rectangles. `colour` may be a list."""
        edges = {"left": x0, "right": x1, "bottom": y0, "top": y1}
        self._add(name, "boxes", label, "block", edges, colour=colour, tip=tip)

    def texts(
        self, name: str, x: ArrayLike, y: ArrayLike, words: Sequence[str],
        colour: str = palette.INK, *, align: str = "center", size: int = 11, lift: int = 0,
    ) -> None:  # fmt: skip
        """Words centred on their heights, and then `lift` pixels higher."""
        style = {"colour": colour, "align": align, "size": size, "lift": lift}
        self._add(name, "texts", "", "", {"x": x, "y": y}, text=list(words), **style)

    def image(
        self, name: str, shades: NDArray[np.uint8], window: Window, colours: Sequence[str],
        nothing: str = "#00000000",
    ) -> None:  # fmt: skip
        """Indices into `colours`, row 0 at the bottom. Bytes are an eighth of floats to send."""
        x0, x1, y0, y1 = window
        full = (*colours, *[nothing] * (palette.NOTHING + 1 - len(colours)))
        self._add(
            name, "image", "", "", {"x": x0, "y": y0, "dw": x1 - x0, "dh": y1 - y0}, colours=full
        )
        self.layers[name].data["image"] = [np.ascontiguousarray(shades)]
