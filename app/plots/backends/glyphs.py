"""How a chart looks in Bokeh, as plain values that both Python and BokehJS build models from."""

from typing import Any

from app.plots import palette
from app.plots.chart import Layer

FONT = "system-ui, sans-serif"
LEVELS = {"bands": "underlay", "area": "underlay", "image": "image"}
#: Python and BokehJS mean different patterns by these names.
_DASHES = {"solid": [], "dashed": [6], "dotted": [2, 4]}
AXIS = {
    "axis_label_text_font": FONT,
    "axis_label_text_font_style": "normal",
    "axis_label_standoff": 3,
    "major_label_text_font": FONT,
    "major_tick_in": 0,
    "major_tick_out": 4,
    "minor_tick_line_color": None,
}
PLOT = {
    "sizing_mode": "stretch_both",
    "toolbar_location": None,
    "title": None,
    "outline_line_color": None,
    "min_border_top": 6,
    "min_border_right": 14,
}
#: On the overlay, a moving mark repaints nothing else.
MARK = {"dimension": "height", "level": "overlay", "line_color": palette.CURRENT, "line_width": 1.5}
#: The ends of an image's colour scale, so that each byte has its own colour.
SHADES = {"low": -0.5, "high": palette.NOTHING + 0.5}
#: The label of a tick. On a log axis, positions are powers of ten.
TICKS = """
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


def glyph_of(layer: Layer) -> tuple[str, dict[str, Any]]:
    """The name of a layer's glyph, and all its properties but an image's colours."""
    name, style = _styled(layer)
    columns = layer.data.keys() - {"tip", "colour", "size", "dx", "dy"}
    return name, {column: {"field": column} for column in sorted(columns)} | style


def _styled(layer: Layer) -> tuple[str, dict[str, Any]]:
    kind, data, style, _ = layer
    colour, alpha = style.get("colour", {"field": "colour"}), style.get("alpha", 1.0)
    if kind in ("line", "arrows", "rule"):
        glyph = "Line" if kind != "rule" else "VSpan" if "x" in data else "HSpan"
        line = {
            "line_width": style["width"],
            "line_dash": _DASHES[style["dash"]],
            "line_alpha": alpha,
        }
        return glyph, {"line_color": colour, "line_join": "round", **line}
    if kind == "dots":
        edged = style["hollow"] or style["marker"] in ("x", "cross")
        shape = {"size": style.get("size", {"field": "size"}), "marker": style["marker"]}
        fill = {"fill_color": None if style["hollow"] else colour, "fill_alpha": alpha}
        return "Scatter", shape | fill | {
            "line_color": colour if edged else None,
            "line_width": 1.8,
        }
    if kind == "texts":
        return "Text", {
            "text_color": colour,
            "text_font": {"value": FONT},
            "text_font_size": f"{style['size']}px",
            "text_align": style["align"],
            "text_baseline": "middle",
            "y_offset": -style["lift"],
        }
    if kind == "image":
        return "Image", {}
    fill = {"fill_color": colour, "fill_alpha": alpha}
    if kind == "area":
        return "VArea", fill
    return "VStrip" if kind == "bands" else "Quad", {**fill, "line_color": None}


def axis_label(name: str) -> str | None:
    return name.replace("$$", "$ $") or None  # Bokeh would typeset $$...$$
