"""Long-run states against a parameter, with the largest Lyapunov exponent beneath."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from app.plots import palette
from app.plots.axes import edges_of, extent, name_of, scaled
from app.plots.chart import Chart
from app.plots.defaults import charts_of
from app.plots.seasons import add_long_run
from models import Outcome
from models.analysis.orbit_density import OrbitDensity
from models.analysis.orbit_diagram import OrbitDiagram


def add_orbits(
    chart: Chart,
    picture: OrbitDensity,
    colour: str,
    strength: float = 1.0,
    label: str = "Long-run states",
    spared: ArrayLike = False,
) -> None:
    """Add the density image, with bands where there is nothing to show, unless that is `spared`."""
    edges = edges_of(picture.values)
    window = edges[0], edges[-1], *picture.heights
    chart.image("orbits", picture.shades, window, palette.fading(colour, strength))
    label = "Long-run maxima and minima" if picture.model.continuous else label
    chart.key(label, colour, "block")
    for outcome, shade, words, alpha in (
        (Outcome.ESCAPED, palette.INK, "Unbounded", 0.25),
        (Outcome.COLLAPSED, palette.PINK, "Collapsed from this start", 0.2),
        (Outcome.UNDERFLOWED, palette.AMBER, "Too rare to compute", 0.2),
        (Outcome.STIFF, palette.SKY, "Too stiff to decide", 0.2),
        (Outcome.UNDECIDED, palette.FAINT, "No long run", 0.2),
    ):
        where = (picture.outcomes == outcome) & ~np.asarray(spared)
        chart.bands(outcome.value, edges, where, shade, words, alpha)


def orbit_charts() -> list[Chart]:
    """The diagram, and a strip for the exponent."""
    above, below = Chart(1.75, grid=False), Chart()
    above.x.numbers, below.y.numbers = 0, 2
    return [above, below]


def draw_orbits(charts: Sequence[Chart], picture: OrbitDensity, now: float | None = None) -> None:
    """The exponent goes on the second chart, if there is one. `now` is the value to mark."""
    (chart, *others), k = charts, picture.variable
    name = name_of(picture.model, picture.parameter)
    with chart.drawing("" if others else name, picture.model.variables[k].title):
        add_orbits(chart, picture, palette.SPECIES[k % 8])
        if picture.long_run:
            add_long_run(chart, picture.long_run, k, palette.GREEN, "Mean")
        if now is not None:
            chart.mark(now)
        chart.fit(extent(picture.values), picture.heights, exact=(True, True))
    for below in others:
        # A superstable orbit has an exponent of minus infinity: let the line leave the frame.
        line = np.asarray(picture.exponents)
        unit = np.abs(np.nan_to_num(line)).max() or 1 if picture.model.continuous else 1
        line = np.maximum(line, -50 * unit)
        with below.drawing(name, "Exponent"):
            below.rule("zero", palette.FAINT, width=1, y=0)
            label = "Lyapunov exponent (chaos above 0)"
            below.line("exponent", picture.values, line, palette.INK, label, width=1.2)
            if now is not None:
                below.mark(now)
            heights = extent(np.maximum(line, -0.6 * unit), [-0.1 * unit, 0.1 * unit])
            below.fit(chart.x.span, heights, (True, False))


@charts_of.register
def _(picture: OrbitDensity) -> list[Chart]:
    charts = [Chart(grid=False)] if picture.exponents is None else orbit_charts()
    draw_orbits(charts, picture)
    return charts


@charts_of.register
def _(diagram: OrbitDiagram) -> list[Chart]:
    gaps = np.diff(diagram.values)
    if len(gaps) > 50 and gaps[0] > 0 and np.allclose(gaps, gaps[0], atol=0):
        return charts_of(OrbitDensity.of(diagram))
    # An image needs many even columns.
    chart, y = Chart(), scaled(diagram.states[:, -50:, 0], False)
    with chart.drawing(name_of(diagram.model, diagram.parameter), diagram.model.variables[0].title):
        x = np.repeat(diagram.values, y.shape[1])
        chart.dots("orbits", x, y.ravel(), palette.HOST, "Long-run states", size=2.5)
        chart.fit(extent(x), extent(y, zero=True))
    return [chart]
