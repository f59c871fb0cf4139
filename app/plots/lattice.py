"""A lattice as a heatmap, and the running trace beside it."""

from collections.abc import Sequence

import numpy as np

from app.plots import palette
from app.plots.axes import extent
from app.plots.chart import Chart
from models.core.map import Variable
from models.core.results import Bools, Floats


def draw_lattice(
    chart: Chart, density: Floats, habitable: Bools, variable: Variable, species: int, top: float
) -> None:
    """The colours run from 0 to `top` and do not follow the data, so that frames compare."""
    size, colours = len(density), palette.DENSITY[species]
    levels = (
        np.clip(np.nan_to_num(density, posinf=top), 0, top) * ((palette.SHADES - 1) / top) + 0.5
    )
    shades = np.where(habitable, levels.astype(np.uint8), np.uint8(palette.NOTHING))
    with chart.drawing("Column", "Row"):
        chart.image("lattice", shades, (0, size, 0, size), colours, palette.UNINHABITABLE)
        chart.ramp(variable.label, colours, "0", f"{top:g} or more")
        if not habitable.all():
            chart.key("Uninhabitable", palette.UNINHABITABLE, "block")
        chart.fit((0, size), (0, size), exact=(True, True))


def draw_trace(
    chart: Chart, series: Floats, last: int, span: int, variables: Sequence[Variable], name: str
) -> None:
    """The latest generations of `series`, which ends at generation `last`."""
    time = np.arange(last + 1 - len(series), last + 1)
    heights = np.minimum(series, 1e300)
    with chart.drawing("Generation", name):
        for k, variable in enumerate(variables):
            chart.line(
                f"line {k}", time, heights[:, k], palette.SPECIES[k], variable.label, width=1.5
            )
            chart.dots(f"now {k}", last, heights[-1, k], palette.SPECIES[k], size=6)
        chart.fit((time[0], time[0] + 1.02 * span), extent(heights, zero=True), exact=(True, False))
