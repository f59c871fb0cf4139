"""Basins of attraction, with their attractors on them."""

import numpy as np

from app.plots import palette
from app.plots.axes import Window
from app.plots.chart import Chart
from app.plots.defaults import charts_of
from app.plots.flows import add_separatrices
from app.plots.phase_plane import points_chart
from models.analysis.fates import Attractor, Attractors, Basins
from models.core.results import Ints

_FAILURES = (
    ("Undecided", palette.FAINT),
    ("Unbounded", "#8a5a44"),
    ("Too rare to compute", "#c9b38a"),
)


def _colours(attractors: Attractors) -> list[str]:
    """By period, so that an attractor keeps its colour while others come and go."""
    count, given = len(palette.FATES), dict[int, int]()
    for k, attractor in sorted(enumerate(attractors), key=_kind_and_place):
        period = attractor.period
        usual = 1 if not period else 0 if period == 1 else 2 + int(period) % (count - 2)
        free = (c % count for c in range(usual, usual + count) if c % count not in given.values())
        given[k] = next(free, k % count)
    return [palette.FATES[given[k]] for k in range(len(attractors))]


def _kind_and_place(numbered: tuple[int, Attractor]) -> tuple[float, ...]:
    return numbered[1].period or 1.5, *-numbered[1].points.mean(axis=0)[::-1]


def draw_basins(chart: Chart, found: Basins) -> None:
    """A map of one variable gets a strip from 0 to 1."""
    titles = [f"{found.model.variables[k].title} at the start" for k in found.pair]
    x, y = (*found.window, (0.0, 1.0))[:2]
    solid = _colours(found.attractors)
    shades = np.where(found.labels < 0, len(solid) - 1 - found.labels, found.labels)
    tints = [f"{colour}80" for colour in solid] + [colour for _, colour in _FAILURES]
    chart.y.visible = len(titles) > 1
    mark = "block" if found.arrival is None else "circle"
    with chart.drawing(titles[0], "".join(titles[1:])):
        if found.arrival is None:
            chart.image("basins", shades.astype(np.uint8), (*x, *y), tints)
        else:
            _shade_by_arrival(chart, found.arrival, (*x, *y))
        for k, (attractor, colour) in enumerate(zip(found.attractors, solid, strict=True)):
            across, *rest = attractor.points[:, found.pair].T
            up = rest[0] if rest else np.full(len(across), 0.5)
            few = len(across) in (1, attractor.period)
            chart.dots(f"edge {k}", across, up, "#10151c", size=11 if few else 3.5)
            chart.dots(f"attractor {k}", across, up, colour, size=8 if few else 2)
            chart.key(found.attractors.names[k], colour, mark)
        if found.separatrices is not None:
            add_separatrices(chart, found.separatrices[:, found.pair])
        shares = found.undecided, found.escaped, found.underflowed
        for share, (label, colour) in zip(shares, _FAILURES, strict=True):
            chart.key(label if share else "", colour, "block")
        chart.fit(x, y, exact=(True, True))


def _shade_by_arrival(chart: Chart, arrival: Ints, window: Window) -> None:
    low, high = np.percentile(arrival, [1, 99], method="nearest")
    shades = np.clip((arrival - low) / max(high - low, 1), 0, 1) * (palette.SHADES - 1)
    chart.image("basins", shades.astype(np.uint8), window, palette.DENSITY[0])
    chart.ramp("Generations to come near it:", palette.DENSITY[0], f"{low}", f"{high} or more")


@charts_of.register
def _(found: Basins) -> list[Chart]:
    draw_basins(chart := Chart(grid=False), found)
    return [chart]


@charts_of.register
def _(found: Attractors) -> list[Chart]:
    points = {name: a.points for name, a in zip(found.names, found, strict=True)}
    return [points_chart(found[0].model, points)] if found else []
