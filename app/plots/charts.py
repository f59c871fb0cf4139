"""Pictures over two parameters: where coexistence is stable, and what happens elsewhere."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from app.plots import palette
from app.plots.axes import Window, extent, name_of, scaled
from app.plots.chart import Chart
from app.plots.defaults import charts_of, overlay_of
from models import Regime
from models.analysis.family import Comparison
from models.analysis.long_run import LongRun
from models.analysis.regimes import RegimeChart
from models.analysis.stability_chart import Curve, StabilityChart
from models.core.results import Floats, Ints

_OTHERS = {
    Regime.QUASI_PERIODIC: ("Quasi-periodic", "#cfd8e6"),
    Regime.CHAOS: ("Chaos", "#39414f"),
    Regime.SPECIES_LOST: ("A species lost", "#efe6d2"),
    Regime.ESCAPED: ("Unbounded", "#8a5a44"),
    Regime.UNDERFLOWED: ("Too rare to compute", "#c9b38a"),
    Regime.UNDECIDED: ("Undecided", palette.FAINT),
    Regime.EQUILIBRIUM: ("Equilibrium", palette.PERIODS[0]),
    Regime.NEUTRAL_CYCLE: ("Neutral cycle", "#d9c7ee"),
    Regime.STIFF: ("Too stiff to decide", "#7f93ad"),
}
_EXPONENT = 0.3


def period_shades(
    chart: Chart, periods: NDArray[Any], first: str = "Equilibrium", flow: bool = False
) -> Ints:
    """Each period's index in `palette.PERIODS`. Those present are added to the legend."""
    last = len(palette.PERIODS)
    for period in np.unique(np.minimum(periods[periods > 0], last)):
        label = first if period == 1 else "Longer cycle" if period == last else f"{period}-cycle"
        if flow and period < last:
            label = f"Cycle of {period} peak{'s' * int(period > 1)}"
        chart.key(label, palette.PERIODS[period - 1], "block")
    return np.clip(periods, 1, last) - 1


def broken(pieces: Floats) -> Floats:
    """(pieces, 2 ends) as one line with NaN between the pieces."""
    return np.column_stack([pieces, np.full(len(pieces), np.nan)]).ravel()


def _add_curve(
    chart: Chart, name: str, curve: Curve, colour: str, label: str, width: float = 2.4
) -> None:
    x, y = (broken(curve.pieces[:, :, k]) for k in (0, 1))
    chart.line(name, x, y, colour, label, width=width)


def _add_corners(chart: Chart, name: str, found: StabilityChart, colour: str) -> None:
    if found.corners is not None and len(found.corners):
        x, y = (broken(found.corners[:, :, k]) for k in (0, 1))
        chart.line(name, x, y, colour, width=1)


@contextmanager
def _plane(chart: Chart, found: StabilityChart | RegimeChart) -> Iterator[Window]:
    (x, across), (y, up) = found.sweeps
    with chart.drawing(name_of(found.model, x), name_of(found.model, y)):
        yield (*across, *up)
        chart.fit(across, up, exact=(True, True))


def _add_boundary(chart: Chart, found: StabilityChart) -> None:
    _add_corners(chart, "corners", found, palette.INK)
    for kind, curve in found.curves.items():
        label = "A kink, or undecided" if kind == "undecided" else kind.title()
        _add_curve(chart, kind, curve, palette.KINDS[kind], label)


def draw_stability(chart: Chart, found: StabilityChart) -> None:
    with _plane(chart, found) as window:
        stable = found.stable if found.shading is None else found.shading
        shades = np.where(stable, 0, palette.NOTHING).astype(np.uint8)
        chart.image("stable", shades, window, [f"{palette.GREEN}38"])
        chart.key("Stable coexistence", palette.GREEN, "band")
        _add_boundary(chart, found)


def draw_regimes(chart: Chart, found: RegimeChart, by: str = "period") -> None:
    with _plane(chart, found) as window:
        (_add_regimes if by == "period" else _add_exponents)(chart, found, window)
        if found.boundary:
            _add_boundary(chart, found.boundary)


def draw_boundaries(chart: Chart, charts: Mapping[str, StabilityChart]) -> None:
    with _plane(chart, next(iter(charts.values()))):
        for k, (label, found) in enumerate(charts.items()):
            chart.key(label, colour := palette.ordered(len(charts))[k], "solid")
            for kind, curve in found.curves.items():
                width = 2.4 if kind == "neimark-sacker" else 1
                _add_curve(chart, f"{k} {kind}", curve, colour, label, width)
            _add_corners(chart, f"{k} corners", found, colour)


def draw_abreast(charts: Sequence[Chart], members: Mapping[str, StabilityChart]) -> None:
    for chart, (name, found) in zip(charts, members.items(), strict=False):
        draw_stability(chart, found)
        chart.x.name = f"{name}: {found.model.axes()[found.sweeps[0][0]].symbol}"


def draw_periods(
    chart: Chart, charts: Mapping[str, StabilityChart], colours: Sequence[str], log: bool = False
) -> str:
    """The period of the cycles born along each Neimark-Sacker boundary. Returns a caption."""
    first, periods = next(iter(charts.values())), []
    name, span = first.sweeps[0]
    with chart.drawing(name_of(first.model, name), f"{first.model.generation}s", (False, log)):
        for (label, found), colour in zip(charts.items(), colours, strict=False):
            if curve := found.curves.get("neimark-sacker"):
                heights = scaled(curve.periods, log)
                chart.line(label, broken(curve.pieces[..., 0]), broken(heights), colour, label)
                # Periods grow without bound toward a rate of 0, so the very edge sets no scale.
                inner = curve.pieces[..., 0] >= found.x[0]
                periods.append(np.minimum(heights[inner], 40))
        chart.fit(span, extent(scaled([2], log), *periods, zero=not log), exact=(True, False))
    along = "Along the Neimark-Sacker boundary."
    return along if periods else "No Neimark-Sacker boundary is in view."


def draw_means(chart: Chart, members: Mapping[str, LongRun], variable: int) -> None:
    first = next(iter(members.values()))
    heights = {label: scaled(found.means[:, variable], False) for label, found in members.items()}
    with chart.drawing(
        name_of(first.model, first.parameter), first.model.variables[variable].title
    ):
        for k, (label, y) in enumerate(heights.items()):
            chart.line(label, first.values, y, palette.ordered(len(members))[k], label, width=1.6)
        chart.fit(extent(first.values), extent(*heights.values(), zero=True), exact=(True, False))


def _add_regimes(chart: Chart, found: RegimeChart, window: Window) -> None:
    # Periods are grouped, so that the legend can be taken in.
    shades, longer = np.zeros_like(found.regimes), len(palette.PERIODS) - 1
    groups: tuple[tuple[str, int, NDArray[Any]], ...] = (
        ("Equilibrium", 0, found.regimes == 1),
        ("2-cycle", 1, found.regimes == 2),
        ("3- or 4-cycle", 2, np.isin(found.regimes, (3, 4))),
        ("5- to 8-cycle", 5, (found.regimes > 4) & (found.regimes <= 8)),
        ("Longer cycle", longer, found.regimes > 8),
    )
    if found.model.continuous:  # a flow's cycles are coded by their peaks
        words = ("Simple cycle", "2 peaks", "3 or 4 peaks", "5 to 8 peaks", "More peaks")
        shifted = zip(words, (1, 2, 3, 5, longer), groups, strict=True)
        groups = tuple((label, shade, group[2]) for label, shade, group in shifted)
    for label, shade, here in groups:
        shades[here] = shade
        chart.key(label if here.any() else "", palette.PERIODS[shade], "block")
    for k, (regime, (label, colour)) in enumerate(_OTHERS.items()):
        if (here := found.regimes == regime).any():
            shades[here] = len(palette.PERIODS) + k
            chart.key(label, colour, "block")
    colours = [*palette.PERIODS, *(colour for _, colour in _OTHERS.values())]
    chart.image("regimes", shades.astype(np.uint8), window, colours)


def _add_exponents(chart: Chart, found: RegimeChart, window: Window) -> None:
    limit, sizes = _EXPONENT, np.abs(found.exponents[np.isfinite(found.exponents)])
    if found.model.continuous and sizes.any():  # its exponents have the unit of its rates
        limit = float(f"{np.quantile(sizes[sizes > 0], 0.9):.1g}")
    levels = (np.clip(found.exponents / limit, -1, 1) + 1) * (palette.SHADES - 1) / 2 + 0.5
    shades = np.where(np.isnan(levels), palette.NOTHING, np.nan_to_num(levels)).astype(np.uint8)
    chart.image("regimes", shades, window, palette.SIGNED, palette.FAINT)
    chart.ramp("Exponent", palette.SIGNED, f"≤ −{limit}", f"≥ {limit}")
    if np.isnan(levels).any():
        chart.key("A species lost, or the run failed", palette.FAINT, "block")


@charts_of.register
def _(found: StabilityChart) -> list[Chart]:
    draw_stability(chart := Chart(), found)
    return [chart]


@charts_of.register
def _(found: RegimeChart) -> list[Chart]:
    draw_regimes(chart := Chart(grid=False), found)
    return [chart]


@charts_of.register
def _(curve: Curve) -> list[Chart]:
    chart, (x, y) = Chart(), (name_of(curve.model, name) for name in curve.parameters)
    with chart.drawing(x, y):
        _add_curve(chart, "curve", curve, palette.HOST, "Boundary of stability")
        chart.fit(extent(curve.pieces[..., 0]), extent(curve.pieces[..., 1]))
    return [chart]


charts_of.register(Comparison, lambda members: overlay_of(next(iter(members.values())), members))


@overlay_of.register
def _(first: LongRun, members: Mapping[str, LongRun]) -> list[Chart]:
    draw_means(chart := Chart(), members, 0)
    return [chart]


@overlay_of.register
def _(first: StabilityChart, members: Mapping[str, StabilityChart]) -> list[Chart]:
    charts = [Chart()]
    if len({str(found.sweeps) for found in members.values()}) == 1:
        draw_boundaries(charts[0], members)
    else:
        draw_abreast(charts := [Chart() for _ in members], members)
    return charts
