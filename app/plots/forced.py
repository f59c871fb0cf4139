"""Pictures of runs in a changing environment."""

import numpy as np

from app.plots import palette
from app.plots.axes import extent, name_of, scaled
from app.plots.chart import Chart
from app.plots.cobweb import staircase
from app.plots.defaults import charts_of
from app.plots.time_series import measure_of
from models import Map
from models.climate.cobweb import MovingCobweb
from models.climate.experiment import ClimateExperiment, Delay, ForcedRun
from models.core.results import Floats

_POINTS = 2400


def envelope(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """A long series cut down to the extremes of each stretch, which looks the same."""
    if len(y) <= _POINTS:
        return x, y
    width = -(-2 * len(y) // _POINTS)
    stretches = np.pad(y, (0, -len(y) % width), mode="edge").reshape(-1, width)
    within = np.sort([stretches.argmin(axis=1), stretches.argmax(axis=1)], axis=0).T
    kept = np.minimum((within + width * np.arange(len(within))[:, None]).ravel(), len(y) - 1)
    return x[kept], y[kept]


def _clock(model: Map) -> str:
    return "Time" if model.continuous else "Generation"


def add_delay(chart: Chart, crossed: float | None, seen: float | None, shaded: bool = True) -> None:
    """Mark the threshold and the onset, and shade the delay between them."""
    if shaded and crossed is not None and seen is not None and crossed < seen:
        chart.bands("delay", [crossed, seen], [True], palette.AMBER, "Delay", 0.2)
    if crossed is not None:
        chart.rule("threshold", palette.GREEN, "True threshold", width=2, x=crossed)
    if seen is not None:
        chart.rule("onset", palette.CURRENT, "Onset seen", width=2, x=seen)


def draw_forced(
    chart: Chart, run: ForcedRun, beside: ForcedRun, delay: Delay | None = None
) -> None:
    """A run through time, on a scale that also holds the run `beside` it."""
    states, others = (scaled(each.states[: each.valid], False) for each in (run, beside))
    with chart.drawing(_clock(run.model), measure_of(run.model)):
        for k, variable in enumerate(run.model.variables):
            line = envelope(np.arange(run.valid, dtype=float), states[:, k])
            chart.line(f"line {k}", *line, palette.SPECIES[k], variable.title, width=1, alpha=0.8)
        if delay:
            add_delay(chart, delay.crossed, delay.seen)
        chart.fit((0, len(run.values) - 1), extent(states, others, zero=True), exact=(True, False))


def draw_against_parameter(chart: Chart, run: ForcedRun, delay: Delay) -> None:
    # Dots are thinned at random: extremes would hollow the cloud, and a stride could hit a cycle.
    some = np.random.default_rng(0).permutation(run.valid)[: 2 * _POINTS]
    x, states = run.values[some], scaled(run.states[: run.valid], False)
    with chart.drawing(name_of(run.model, run.parameter), measure_of(run.model)):
        for k, variable in enumerate(run.model.variables):
            chart.dots(f"dots {k}", x, states[some, k], palette.SPECIES[k], variable.title, size=2)
        point = delay.threshold.value if delay.threshold else None
        add_delay(chart, point, delay.seen_at, delay.crossed is not None)
        chart.fit(extent(run.values), extent(states, zero=True))


def draw_moving_cobweb(chart: Chart, web: MovingCobweb) -> None:
    colours = [palette.DENSITY[0][round(k)] for k in np.linspace(20, 225, len(web.curves))]
    ends, symbol = web.x[[0, -1]], web.model.axes()[web.parameter].symbol
    with chart.drawing(f"{web.model.variables[0].title} now", "Next generation"):
        chart.line("diagonal", ends, ends, palette.FAINT, "No change", width=1.2, dash="dashed")
        for k, (curve, colour) in enumerate(zip(web.curves, colours, strict=True)):
            chart.line(f"curve {k}", web.x, curve, colour, width=1.5)
        first, last = (f"{value:.3g}" for value in web.values[[0, -1]])
        chart.ramp(f"Growth curve at {symbol} =", colours, first, last)
        chart.line("web", *staircase(web.series), palette.CURRENT, "Run", width=2)
        chart.dots("steps", web.series[:-1], web.series[1:], palette.CURRENT, size=7)
        chart.fit(extent(ends), extent(np.maximum(web.curves, 1.5 * ends[0]), zero=True))


@charts_of.register
def _(found: ClimateExperiment) -> list[Chart]:
    draw_forced(changing := Chart(), found.changing, found.steady, found.shown_delay)
    draw_forced(steady := Chart(), found.steady, found.changing)
    changing.x.name += ", in the changing environment"
    steady.x.name += ", in the constant environment"
    return [changing, steady]


@charts_of.register
def _(run: ForcedRun) -> list[Chart]:
    draw_forced(chart := Chart(), run, run)
    return [chart]


@charts_of.register
def _(delay: Delay) -> list[Chart]:
    time = np.arange(len(delay.trend), dtype=float)
    with (chart := Chart()).drawing(_clock(delay.model), name_of(delay.model, delay.parameter)):
        chart.line("trend", *envelope(time, delay.trend), palette.INK, "Trend")
        add_delay(chart, delay.crossed, delay.seen)
        chart.fit(extent(time), extent(delay.trend), exact=(True, False))
    return [chart]


@charts_of.register
def _(web: MovingCobweb) -> list[Chart]:
    draw_moving_cobweb(chart := Chart(), web)
    return [chart]
