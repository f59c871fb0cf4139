"""Charts as a PNG, SVG or PDF file, with a title, a legend and a caption."""

import io
import textwrap
import threading
from collections.abc import Sequence
from typing import Any

import matplotlib
import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import FixedLocator, FuncFormatter
from matplotlib.transforms import offset_copy

from app.plots import palette
from app.plots.axes import log_ticks
from app.plots.chart import Chart, Layer
from models import InputError

MARKERS = {
    "circle": "o", "square": "s", "diamond": "d", "triangle": "^", "inverted_triangle": "v",
    "star": "*", "x": "x", "cross": "+",
}  # fmt: skip
_STYLE: Any = {
    "font.size": 9,
    "text.parse_math": False,  # a user's dollar signs are text
    "svg.fonttype": "none",
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": palette.FAINT,
    "axes.axisbelow": True,
    "legend.frameon": False,
}
_PAPER: Any = {
    "font.size": 7,
    "legend.fontsize": 6.5,
    "legend.markerscale": 0.75,
    "legend.columnspacing": 1,
    "legend.handlelength": 1.5,
    "legend.handletextpad": 0.5,
    "legend.labelspacing": 0.25,
    "legend.borderpad": 0.1,
    "legend.borderaxespad": 0.3,
}
_POINT = 0.75  # of a pixel
_drawing = threading.Lock()  # the style is global


def figure_file(
    ending: str,
    charts: Sequence[Chart],
    shape: tuple[int, float, bool],
    words: tuple[str, ...],
    paper: tuple[float, float, bool] | None = None,
) -> bytes:
    """`shape` is twelfths of a page's width, rows of its height, and whether the charts stand
    side by side. `words` are the title, the parameters, a note and perhaps the exact call, for the
    metadata. `paper` is a width and a height in mm, and whether to draw the words."""
    (twelfths, rows, abreast), (title, caption, note, *call) = shape, words
    width, small = paper[0] / 25.4 if paper else max(6.0, 0.95 * twelfths), 0.8 if paper else 1
    worded = not paper or paper[2]
    letters, whole = int(16 * width / small), caption.replace(" = ", "\xa0=\xa0")
    wrapped = (line for text in (whole, note) for line in textwrap.wrap(text, letters) if worded)
    lines = [line.replace("\xa0", " ") for line in wrapped]
    foot, file = small * (0.135 * len(lines) + 0.06) if lines else 0.01, io.BytesIO()
    height = paper[1] / 25.4 if paper else max(3.2, 2.7 * rows) + foot + 0.6
    # Marks that suit a screen would crowd a single column.
    marks = min(1, max(0.6, width / 7)) if paper else 1
    with _drawing, matplotlib.rc_context(_STYLE | (_PAPER if paper else {})):
        figure = Figure((width, height), layout="constrained")
        halves = figure.add_gridspec(2, height_ratios=[height - foot, foot])
        top, bottom = figure.add_subfigure(halves[0]), figure.add_subfigure(halves[1])
        bottom.text(0.01, 0.5, "\n".join(lines), va="center", color="#465061", size=8 * small)
        if worded and title:
            top.suptitle(title, x=0.01, ha="left", weight="bold", size=11 * small)
        entries = {e["label"]: e for chart in charts for e in chart.legend if e["mark"] != "ramp"}
        legend = _add_legend(top, list(map(_handle, entries.values()))) if entries else 0
        # Abreast, charts fold into two rows where each would be narrower than this.
        across = 1 if not abreast else min(len(charts), max(2, int(width / 1.3)))
        down = -(-len(charts) // across)
        if height - foot - legend - 0.25 * worded < 0.35 + 0.5 * down:
            raise InputError(
                "The legend and the caption leave no room for the plot. Make the figure larger, "
                "or leave the caption out."
            )
        weights = [chart.weight for chart in charts]
        grid = (
            top.add_gridspec(down, across, width_ratios=weights[:across])
            if abreast
            else top.add_gridspec(len(charts), height_ratios=weights)
        )
        for k, chart in enumerate(charts):
            _draw(top.add_subplot(grid[k]), chart, marks)
        if down > 1:
            _wrap_names(figure)
        metadata = {"Title": f"{title}: {call[0] if call else caption}"}
        figure.savefig(file, format=ending, dpi=600 if paper else 192, metadata=metadata)
    return file.getvalue()


def _add_legend(part: Any, handles: list[Any]) -> float:
    """In as many columns as fit. Returns its height in inches."""
    for columns in range(min(len(handles), 8), 0, -1):
        legend = part.legend(handles=handles, loc="outside lower left", ncols=columns)
        if (box := legend.get_window_extent()).width <= 0.98 * part.bbox.width or columns == 1:
            break
        part.legends.remove(legend)
    return float(box.height / part.dpi)


def _wrap_names(figure: Figure) -> None:
    """Break the name of a vertical axis that is longer than the axis."""
    figure.draw_without_rendering()
    for axes in figure.axes:
        if axes.yaxis.label.get_window_extent().height > 1.1 * axes.bbox.height:
            name = axes.get_ylabel()
            axes.set_ylabel(textwrap.fill(name, len(name) // 2 + 3, break_long_words=False))


def _draw(axes: Any, chart: Chart, marks: float) -> None:
    for order, layer in enumerate(chart.stroked().values(), 3):
        _add(axes, layer, 1 if layer.kind in ("bands", "area", "image") else order, _POINT * marks)
    axes.set(xlim=chart.x.span, ylim=chart.y.span, xlabel=chart.x.name, ylabel=chart.y.name)
    axes.set_box_aspect(1 if chart.square else None)
    for axis, ours in ((axes.xaxis, chart.x), (axes.yaxis, chart.y)):
        axis.set_visible(ours.visible)
        axis.grid(chart.grid, **({"color": "#eceff4"} if chart.grid else {}))
        if ours.ticks:
            axis.set_ticks(list(ours.ticks), list(ours.ticks.values()))
        elif not ours.numbers:
            axis.set_tick_params(labelbottom=False, labelleft=False)
        elif ours.log:
            axis.set_major_locator(FixedLocator(log_ticks(ours.span, 5)))
            axis.set_major_formatter(FuncFormatter(lambda at, _: _power(at)))
    axes.set_frame_on(chart.x.visible or chart.y.visible)
    for entry in (entry for entry in chart.legend if entry["mark"] == "ramp"):
        scale = ScalarMappable(cmap=LinearSegmentedColormap.from_list("", entry["colours"]))
        bar = axes.figure.colorbar(scale, ax=axes, label=entry["label"], shrink=0.6)
        bar.set_ticks([0, 1], labels=[end.replace(" or ", "\nor ") for end in entry["ends"]])
        bar.ax.yaxis.set_label_position("left")


def _add(axes: Any, layer: Layer, order: int, point: float = _POINT) -> None:
    kind, given = layer.kind, layer.style | layer.data
    colour, common = given.get("colour"), {"zorder": order, "alpha": given.get("alpha")}
    if kind in ("line", "rule"):
        line = {"color": colour, "lw": point * given["width"], "ls": given["dash"], **common}
        if kind == "line":
            axes.plot(given["x"], given["y"], **line)
        for at in () if kind == "line" else given["x" if "x" in given else "y"]:
            (axes.axvline if "x" in given else axes.axhline)(at, **line)
    elif kind == "dots":
        edged = given["hollow"] or given["marker"] in ("x", "cross")
        ink = {"facecolors": "none", "edgecolors": colour} if given["hollow"] else {"color": colour}
        area, marker = (point * np.asarray(given["size"])) ** 2, MARKERS[given["marker"]]
        axes.scatter(given["x"], given["y"], area, marker=marker, lw=1.3 * edged, **ink, **common)
    elif kind == "bands":
        for low, high in zip(given["x0"], given["x1"], strict=True):
            axes.axvspan(low, high, color=colour, lw=0, **common)
    elif kind == "area":
        axes.fill_between(given["x"], given["y1"], given["y2"], color=colour, lw=0, **common)
    elif kind == "boxes":
        left, right, low, high = (given[edge] for edge in ("left", "right", "bottom", "top"))
        axes.bar(left, high - low, right - left, low, align="edge", color=colour, **common)
    elif kind == "texts":
        lifted = offset_copy(axes.transData, axes.figure.figure, 0, point * given["lift"], "points")
        style = {"color": colour, "size": point * given["size"], "ha": given["align"], **common}
        for x, y, text in zip(given["x"], given["y"], given["text"], strict=True):
            axes.text(x, y, text, va="center", transform=lifted, clip_on=True, **style)
    else:
        x, y, across, up = (given[name][0] for name in ("x", "y", "dw", "dh"))
        pixels = ListedColormap(given["colours"])(given["image"][0])
        axes.imshow(
            pixels, extent=(x, x + across, y, y + up), origin="lower", aspect="auto", **common
        )


def _power(at: float) -> str:
    """The value at a place on a log axis."""
    if at == round(at) and abs(at) > 2:
        return "10" + str(round(at)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{10 ** min(at, 308):.6g}"


def _handle(entry: dict[str, Any]) -> Any:
    (mark, *hollow), colour, label = entry["mark"].split(), entry["colour"], entry["label"]
    if mark in ("band", "block"):
        return Patch(color=colour, alpha=0.3 if mark == "band" else None, lw=0, label=label)
    if mark in MARKERS:
        face = "none" if hollow else colour
        return Line2D([], [], ls="", marker=MARKERS[mark], color=colour, mfc=face, label=label)
    return Line2D([], [], ls=mark, color=colour, label=label)


def thumbnail(charts: Sequence[Chart], abreast: bool, pixels: tuple[int, int]) -> bytes:
    """A PNG of the marks alone, with no axes or words."""
    file, dpi = io.BytesIO(), 80
    with _drawing, matplotlib.rc_context(_STYLE):
        figure = Figure((pixels[0] / dpi, pixels[1] / dpi))
        grid = figure.add_gridspec(
            *((1, len(charts)) if abreast else (len(charts), 1)),
            left=0.01, right=0.99, bottom=0.02, top=0.98, wspace=0.06, hspace=0.08,
        )  # fmt: skip
        for k, chart in enumerate(charts):
            axes = figure.add_subplot(grid[k])
            for order, layer in enumerate(chart.stroked().values(), 3):
                _add(axes, layer, 1 if layer.kind in ("bands", "area", "image") else order)
            axes.set(xlim=chart.x.span, ylim=chart.y.span, xticks=[], yticks=[])
            axes.set_box_aspect(1 if chart.square else None)
        figure.savefig(file, format="png", dpi=dpi)
    return file.getvalue()
