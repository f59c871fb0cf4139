"""A flow in the space of its variables: a phase line, a phase plane or a turned projection."""

import itertools
import math
from typing import Any

import numpy as np

from app.plots import palette
from app.plots.axes import extent, scaled
from app.plots.chart import Chart
from app.plots.counts import Overlay
from app.plots.defaults import charts_of
from app.plots.phase_plane import add_counts, add_nullclines, draw_equilibria
from app.plots.time_series import draw_time_series
from models.continuous.portrait import FlowPortrait, Separatrices
from models.core.results import Floats


def _paths(found: FlowPortrait) -> tuple[Floats, Floats]:
    """The run's states, and those of the others with NaN between them."""
    gap = np.full((1, len(found.window)), np.nan)
    others = [part for run in found.others for part in (run.states[: run.valid], gap)]
    return found.run.states[: found.run.valid], np.vstack([gap[:0], *others])


def _add_line(chart: Chart, name: str, points: Floats, *words: str, **style: Any) -> None:
    chart.line(name, points[:, 0], points[:, 1], *words, **style)


def _add_start(chart: Chart, at: Floats) -> None:
    chart.dots("start", at[:, 0], at[:, 1], palette.CURRENT, "Start", size=13, marker="diamond")


def _add_runs(chart: Chart, path: Floats, others: Floats) -> None:
    _add_line(chart, "others", others, palette.GREEN, width=1.2, alpha=0.55)
    _add_line(chart, "path", path, palette.GREEN, "Run", width=2 if len(path) < 1500 else 1)
    _add_start(chart, path[:1])


def add_separatrices(chart: Chart, line: Floats) -> None:
    if len(line):
        _add_line(chart, "separatrices", line, palette.COUNTS, "Separatrix", width=2, dash="dashed")


def draw_vector_field(
    chart: Chart, found: FlowPortrait, log: bool, pair: list[int], counts: Overlay | None = None
) -> None:
    """With more than two variables it is a shadow, and has no arrows or nullclines."""
    x, y = (found.model.variables[k].title for k in pair)
    path, others = (scaled(states[:, pair], log) for states in _paths(found))
    seen = scaled(counts.heights[:5000, pair] if counts else np.empty((0, 2)), log)
    with chart.drawing(x, y, (log, log)):
        shadow = log and len(found.window) > 2
        across, up = (
            extent(path[:, j] if shadow else found.window[k], seen[:, j])
            for j, k in enumerate(pair)
        )
        chart.fit(across, up)
        if found.rates is not None:
            at, rates = found.rates
            toward = rates / at / math.log(10) if log else rates
            chart.arrows("arrows", scaled(at, log), toward, 0.036, palette.FAINT)
        if found.nullclines:
            add_nullclines(chart, found.nullclines, log)
        if found.separatrices:
            add_separatrices(chart, scaled(found.separatrices.line, log))
        _add_runs(chart, path, others)
        draw_equilibria(chart, found.equilibria, pair, log)
        add_counts(chart, seen, counts)


def draw_growth(chart: Chart, found: FlowPortrait) -> None:
    """The rate of change of the only variable, with the phase line along its axis."""
    assert found.rates is not None
    (x, rates), variable = found.rates[:, :, 0], found.model.variables[0]
    rest = [e.state[0] for e in found.equilibria]
    # Far beyond the last equilibrium the rate plunges, and would flatten all the rest.
    near = rates[x <= 1.08 * max(rest)] if len(rest) > 1 else rates
    with chart.drawing(variable.title, f"Growth d{variable.name}/dt"):
        chart.fit(extent(x), extent(scaled(near, False), zero=True), exact=(True, False))
        chart.rule("zero", palette.INK, width=1, y=0)
        chart.line("growth", x, scaled(rates, False), palette.HOST, "Growth", width=2.2)
        some, level = slice(12, None, 25), np.zeros(len(x))
        at, toward = np.column_stack([x, level])[some], np.column_stack([rates, level])[some]
        chart.arrows("arrows", at, toward, 0.05, palette.GREEN, "Phase line", width=2)
        for stable, label in ((True, "Stable"), (False, "Unstable"), (None, "Undecided")):
            here = np.array([e.state[0] for e in found.equilibria if e.stable is stable])
            shape = "square" if stable is None else "circle"
            chart.dots(
                label,
                here,
                0 * here,
                palette.AMBER,
                label,
                size=11,
                marker=shape,
                hollow=not stable,
            )
        start = found.run.states[0, 0]
        _add_start(chart, np.array([[start, 0]]))


def draw_projection(chart: Chart, found: FlowPortrait, turn: float = 35, tilt: float = 20) -> None:
    """The first three variables in a box, seen from these angles in degrees."""
    (path, others), a, b = _paths(found), math.radians(turn), math.radians(tilt)
    spans = np.array([extent(scaled(np.append(path[:, k], others[:, k]), False)) for k in range(3)])
    view = np.array(
        [
            [math.cos(a), -math.sin(a), 0],
            [math.sin(a) * math.sin(b), math.cos(a) * math.sin(b), math.cos(b)],
        ]
    )

    def flat(states: Floats) -> Floats:
        return np.asarray(((states[:, :3] - spans[:, 0]) / np.ptp(spans, axis=1) - 0.5) @ view.T)

    corners, gap = np.array(list(itertools.product(*spans))), np.full(3, np.nan)
    pairs = (each for each in itertools.combinations(corners, 2) if np.not_equal(*each).sum() == 1)
    edges = flat(np.array([point for pair in pairs for point in (*pair, gap)]))
    chart.x.visible = chart.y.visible = False
    with chart.drawing("", ""):
        _add_line(chart, "box", edges, palette.FAINT, width=1, alpha=0.6)
        for k, variable in enumerate(found.model.variables[:3]):
            ends, colour = flat(corners[[0, 4 >> k]]), palette.SPECIES[k]
            label = f"{variable.title}, {spans[k, 0]:.3g} to {spans[k, 1]:.3g}"
            _add_line(chart, f"axis {k}", ends, colour, label, width=2.4)
            tip = ends[1] + 0.07 * view[:, k]
            chart.texts(f"name {k}", tip[0], tip[1], [variable.name], colour, size=13)
        _add_line(chart, "others", flat(others), palette.INK, width=1, alpha=0.4)
        _add_line(chart, "path", flat(path), palette.COUNTS, "Run", width=1.2)
        _add_start(chart, flat(path[:1]))
        for stable, label in ((True, "Stable"), (False, "Unstable")):
            points = np.reshape(
                [e.state[:3] for e in found.equilibria if e.stable is stable], (-1, 3)
            )
            margin = 0.1 * np.ptp(spans, axis=1)
            inside = np.all((points >= spans[:, 0] - margin) & (points <= spans[:, 1] + margin), 1)
            x, y = flat(points[inside]).T
            chart.dots(label, x, y, palette.AMBER, label, size=10, hollow=not stable)
        chart.fit((-0.85, 0.85), (-0.92, 0.92), exact=(True, True))


@charts_of.register
def _(found: FlowPortrait) -> list[Chart]:
    draw_time_series(series := Chart(), found.run)
    count = len(found.window)
    chart = Chart(grid=count < 3)
    if count == 1 and found.rates is None:
        return [series]
    if count == 2:
        draw_vector_field(chart, found, False, [0, 1])
    else:
        draw_growth(chart, found) if count == 1 else draw_projection(chart, found)
    return [series, chart]


@charts_of.register
def _(found: Separatrices) -> list[Chart]:
    chart, line = Chart(), found.line
    with chart.drawing(*(variable.title for variable in found.model.variables)):
        add_separatrices(chart, line)
        chart.fit(extent(line[:, 0]), extent(line[:, 1]))
    return [chart]
