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
from models.core.results import Floats

PINNED = {"label": "Pinned", "colour": f"{palette.INK}66", "mark": "solid"}
#: The layers that show parameters' present values.
MARKERS = ("mark", "halo", "here")
#: About how much wider than high a card's frame is, so that arrows look even.
ASPECT = 1.15


class Layer(NamedTuple):
    """`kind` names the method of `Chart` that made it. A column of `data` overrides `style`."""

    kind: str
    data: dict[str, Any]
    style: dict[str, Any]
    label: str = ""

    def has_data_of(self, other: "Layer") -> bool:
        """Whether every column is the same to the last bit."""
        if self.data.keys() != other.data.keys():
            return False
        return all(_same(column, other.data[name]) for name, column in self.data.items())


def _same(one: Any, other: Any) -> bool:
    if one is other:
        return True
    if isinstance(one, np.ndarray):
        return bool(one.shape == np.shape(other) and one.tobytes() == other.tobytes())
    if isinstance(one, list):
        return len(one) == len(other) and all(map(_same, one, other))
    return bool(one == other)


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
        #: For each axis that follows the data, the range that they need. None for a fixed axis.
        self.elastic: list[Interval | None] = [None, None]
        #: The pinned curves, and the range that they need on each axis.
        self.pinned: dict[str, Layer] = {}
        self.pinned_needs: list[Interval] = []
        #: The range that its own data need on each axis.
        self.needs: list[Interval] = []
        self._fitted: list[Interval | None] = [None, None]

    @contextmanager
    def drawing(self, x: str, y: str, log: tuple[bool, bool] = (False, False)) -> Iterator[None]:
        """Start afresh, with these axis names. Layers are stacked in the order drawn."""
        (self.x.name, self.y.name), (self.x.log, self.y.log) = (x, y), log
        self.layers, self.legend = dict(self.pinned), []
        yield
        if self.pinned:
            self.key(**PINNED)

    def clear(self) -> None:
        self.layers, self.legend = {}, []

    def remove(self, names: Sequence[str]) -> None:
        """Take these layers out, with their entries in the legend."""
        labels = {self.layers.pop(name).label for name in names if name in self.layers}
        self.legend = [entry for entry in self.legend if entry["label"] not in labels]

    def refit(self) -> None:
        """Forget the ranges, because the axes now mean something else."""
        self._fitted = [None, None]

    def hold(self, window: Window) -> bool:
        """Keep to `window` for as long as the data fit it. Returns whether that is a change."""
        before = list(self._fitted)
        for k in (0, 1):
            if self.elastic[k]:
                self._fitted[k] = window[2 * k], window[2 * k + 1]
        return self._fitted != before

    def pin(self, other: "Chart | None") -> None:
        """Keep the curves of `other` beneath whatever is drawn next."""
        self.pinned_needs, self.pinned = other.needs if other else [], {
            f"pinned {name}": Layer(kind, data, style | {"alpha": 0.3 if kind == "line" else 0.2})
            for name, (kind, data, style, _) in (other.layers.items() if other else ())
            if kind in ("line", "dots") and len(data["x"]) > 1 and not name.startswith("counts")
        }  # fmt: skip

    def fit(self, x: Interval, y: Interval, exact: tuple[bool, bool] = (False, False)) -> None:
        """Show these ranges, rounded out unless `exact`, or else the window that the user chose."""
        self.needs = [x, y]
        for k, (needed, axis) in enumerate(((x, self.x), (y, self.y))):
            if self.pinned and not exact[k]:
                needed = extent(needed, self.pinned_needs[k])
            fitted = self._fitted[k] = needed if exact[k] else steady(self._fitted[k], needed)
            low, high = self.zoom[2 * k : 2 * k + 2] if self.zoom else fitted
            axis.span = float(low), float(high)
            self.elastic[k] = None if exact[k] or self.zoom else needed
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

    def arrows(
        self, name: str, at: Floats, toward: Floats, length: float, colour: str, label: str = "",
        *, width: float = 1.0,
    ) -> None:  # fmt: skip
        """Arrows centred on `at` (points, 2), each this share of the frame long. `fit` comes first.

        Only their directions are kept, so that they stay even whatever window shows them.
        """
        dx, dy = (self._steps(toward, length) * self._unit()).T
        numbers: dict[str, ArrayLike] = {"x": at[:, 0], "y": at[:, 1], "dx": dx, "dy": dy}
        style = {"colour": colour, "width": width, "dash": "solid", "alpha": 1.0}
        self._add(name, "arrows", label, "solid", numbers, length=length, **style)

    def _unit(self) -> Floats:
        x0, x1, y0, y1 = self.window
        return np.array([(x1 - x0) / ASPECT, y1 - y0])

    def _steps(self, toward: Floats, length: float) -> Floats:
        """From an arrow's centre to its tip, in heights of the frame."""
        with np.errstate(all="ignore"):
            way = toward / self._unit()
            return np.asarray(way * (length / 2 / np.hypot(*way.T)[:, None]))

    def stroked(self) -> dict[str, Layer]:
        """The layers, with arrows turned into broken lines for the present window."""
        return {
            name: self._strokes(layer) if layer.kind == "arrows" else layer
            for name, layer in self.layers.items()
        }

    def _strokes(self, layer: Layer) -> Layer:
        (x0, x1, y0, y1), data = self.window, layer.data
        at = np.column_stack([data["x"], data["y"]])
        seen = np.all((at >= [x0, y0]) & (at <= [x1, y1]), axis=1)
        way = self._steps(np.column_stack([data["dx"], data["dy"]])[seen], layer.style["length"])
        side, gap = way[:, ::-1] * [1, -1], np.full(way.shape, np.nan)
        strokes = [-way, way, gap, 0.3 * way + 0.4 * side, way, 0.3 * way - 0.4 * side, gap]
        x, y = (at[seen, None] + np.stack(strokes, axis=1) * self._unit()).reshape(-1, 2).T
        return Layer("line", {"x": x, "y": y}, layer.style, layer.label)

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
