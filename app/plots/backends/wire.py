"""Charts as one compressed parcel of bytes, from which the browser builds BokehJS plots.

A parcel inflates to three 32-bit sizes and a spare word, then JSON, exact arrays and rounded ones.
In the JSON each array is a reference into those, as `app/page/wire.js` reads it.
"""

import json
import struct
import zlib
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.plots.axes import Interval
from app.plots.backends import glyphs
from app.plots.chart import Axis, Chart, Layer

#: A rounded position is a whole number of these parts of its axis, which is finer than any screen.
PARTS = 4096
#: The furthest that one can lie from the frame, and the number that stands for NaN.
_FAR, _GAP = 2**29, -(2**30)
#: Shorter columns cost little to send exactly.
_FEW = 16
#: The columns that are positions on each axis, and those that are differences of positions.
_POSITIONS = {"x": 0, "x0": 0, "x1": 0, "left": 0, "right": 0}
_POSITIONS |= {"y": 1, "y1": 1, "y2": 1, "bottom": 1, "top": 1}
_STEPS = {"dx": 0, "dy": 1}


class Parcel:
    """Collects the arrays of charts, each only once. A `rounding` one is for passing frames."""

    def __init__(self, rounding: bool = False) -> None:
        self._rounding = rounding
        self._exact = bytearray()
        self._rounded: list[NDArray[np.int32]] = []
        self._count = 0
        self._known: dict[object, dict[str, Any]] = {}

    def chart(
        self, chart: Chart, sent: Mapping[str, Layer] | None = None, only: Collection[str] = ()
    ) -> dict[str, Any]:
        """A drawing. Layers that are as they were `sent` go by name alone.

        With `only`, it is just those layers, for the browser to lay over what it shows.
        """
        layers = []
        for name, layer in chart.layers.items():
            if only and name not in only:
                continue
            old = (sent or {}).get(name)
            if (
                old
                and (old.kind, old.style) == (layer.kind, layer.style)
                and layer.has_data_of(old)
            ):
                layers.append({"name": name})
            else:
                layers.append(self._layer(name, layer, chart))
        if only:
            return {"layers": layers}
        return {
            "axes": [_axis(chart.x, chart.elastic[0]), _axis(chart.y, chart.elastic[1])],
            "layers": layers,
            "pinned": list(chart.pinned),
            "pinnedNeeds": list(map(_finite, chart.pinned_needs)) if chart.pinned else None,
        }

    def _layer(self, name: str, layer: Layer, chart: Chart) -> dict[str, Any]:
        glyph, look = glyphs.glyph_of(layer)
        data = {key: self._column(key, column, chart) for key, column in layer.data.items()}
        more: dict[str, Any] = {
            key: layer.style[key] for key in ("colours", "length") if key in layer.style
        }
        return {
            "name": name,
            "kind": layer.kind,
            "glyph": glyph,
            "look": look,
            "data": data,
            **more,
        }

    def _column(self, name: str, column: Any, chart: Chart) -> Any:
        if name == "image":
            (shades,) = column
            return self._stored(shades.astype(np.uint8).tobytes(), "image", shape=shades.shape)
        if name in ("tip", "text", "colour"):
            return column
        numbers = np.asarray(column, dtype="<f8")
        axis = (_POSITIONS | _STEPS).get(name)
        if not self._rounding or axis is None or len(numbers) <= _FEW:
            return self._stored(numbers.tobytes(), "exact", size=len(numbers))
        low, high = (chart.x, chart.y)[axis].span
        return self._round(numbers, 0.0 if name in _STEPS else low, (high - low) / PARTS)

    def _stored(self, data: bytes, kind: str, **more: Any) -> dict[str, Any]:
        if (key := (data, *more.values())) not in self._known:
            self._known[key] = {"$": kind, "at": len(self._exact), **more}
            self._exact += data + bytes(-len(data) % 8)
        return self._known[key]

    def _round(self, numbers: NDArray[np.float64], origin: float, unit: float) -> dict[str, Any]:
        if (key := (numbers.tobytes(), origin, unit)) not in self._known:
            with np.errstate(all="ignore"):
                parts = np.rint((numbers - origin) / unit).clip(-_FAR, _FAR)
            self._rounded.append(np.where(np.isfinite(numbers), parts, _GAP).astype(np.int32))
            place = {"at": self._count, "size": len(numbers), "origin": origin, "unit": unit}
            self._known[key] = {"$": "rounded", **place}
            self._count += len(numbers)
        return self._known[key]

    def packed(self, content: Any) -> bytes:
        """`content`, which holds what `chart` returned, with the arrays."""
        text = json.dumps(content, separators=(",", ":"), allow_nan=False, default=_plain).encode()
        text += b" " * (-len(text) % 8)
        # Neighbours differ little, so with the sign in the lowest bit most high bytes are zero.
        steps = np.diff(np.concatenate([np.zeros(1, np.int32), *self._rounded]))
        folded = ((steps << 1) ^ (steps >> 31)).astype("<i4")
        planes = folded.view(np.uint8).reshape(-1, 4).T.tobytes()
        head = struct.pack("<4I", len(text), len(self._exact), self._count, 0)
        return zlib.compress(b"".join([head, text, self._exact, planes]), 1)


def _plain(value: Any) -> Any:
    return value.item()  # one of NumPy's scalars


def _finite(span: Interval) -> list[float]:
    return [max(-1e308, min(1e308, float(end))) for end in span]


def _axis(axis: Axis, needed: Interval | None) -> dict[str, Any]:
    look = {
        "name": glyphs.axis_label(axis.name),
        "log": bool(axis.log),
        "ticks": list(axis.ticks.items()),
        "visible": axis.visible,
        "numbers": axis.numbers,
    }
    return {"look": look, "span": _finite(axis.span), "needed": needed and _finite(needed)}
