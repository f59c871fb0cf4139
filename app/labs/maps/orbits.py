"""The views against one parameter: quick while a slider moves, then sharpened."""

from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from app.features.fitting import estimates_in
from app.features.system import ModelLab
from app.live.jobs import Job
from app.plots.axes import Window
from app.plots.branches import draw_attractors, draw_bifurcations
from app.plots.chart import Chart
from app.plots.fits import add_estimates
from app.plots.orbit_diagram import draw_orbits, orbit_charts
from app.shell.controls import Control
from app.shell.view import View
from models import InputError, Map, Outcome, attractor_density, bifurcation_diagram, orbit_density
from models.analysis.attractor_density import COLUMNS, STARTS, AttractorDensity
from models.analysis.bifurcation_diagram import BifurcationDiagram
from models.analysis.bifurcations import Bifurcation
from models.analysis.orbit_density import OrbitDensity
from models.analysis.pacing import affordable, cost_of
from models.core.words import figure


def coarsened(model: Map, usual: int, spare: float, dimensions: int = 1) -> str:
    """A sentence for the note, if `affordable` gives this map fewer values than usual."""
    count = affordable(model, usual, spare, dimensions)
    words = f" This model is slow to run, so each axis has {count} values in place of {usual}."
    return words * (count < usual)


def check_speed(model: Map, limit: int = 400) -> None:
    """Refuse a map for the views that cannot be coarsened enough, where it would take minutes."""
    if (cost := cost_of(model)) > limit:
        raise InputError(
            f"These equations take {cost:.0f} times as long as a usual map, and this view allows "
            f"{limit}. Shorten them, or run the analysis in Python."
        )


class SweepView(View[ModelLab]):
    """A picture against the parameter `sweep`, which a click sets and a zoom recomputes."""

    hint = "Click to set the parameter, drag to zoom"
    controls: Sequence[Control] = ("show", "sweep")
    axes = ("model", "sweep", "show")

    def build(self) -> list[Chart]:
        return [Chart(grid=False)]

    def sweep(self, call: Callable[..., Any], **keywords: Any) -> Job:
        lab = self.lab
        name, zoom = lab.state["sweep"], lab.state[f"zoom_{self.key}"]
        span = lab.system.span(name, zoom)
        # The swept parameter's own value plays no part, so moving its slider computes nothing.
        model = lab.system.model.replace(**{name: sum(span) / 2})
        keywords |= {"heights": zoom[2:]} if zoom else {}
        return Job(call, model, name, span, variable=lab.system.index(), **keywords)

    def look(self) -> Hashable:
        return super().look(), self.now, self.lab.state.get("fitted")

    @property
    def now(self) -> float:
        return self.lab.system.model.value(self.lab.state["sweep"])

    def collapse(self, found: OrbitDensity, where: Any) -> str:
        """A sentence on the values at which the run from the present start collapses."""
        if not len(values := found.values[where]):
            return ""
        pairs = zip(found.model.variables, self.lab.system.start, strict=False)
        start = ", ".join(f"{v.name} = {figure(x)}" for v, x in pairs)
        span = f"{figure(values[0], 3)} to {figure(values[-1], 3)}"
        return f"From your start, {start}, runs collapse within {found.parameter} = {span}."

    def click(self, x: float, y: float) -> None:
        low, high = self.chart.x.span
        self.lab.system.move_to(**{self.lab.state["sweep"]: (x, high - low)})


class Orbits(SweepView):
    key, title, size = "orbits", "Orbit diagram", (12, 1.08)

    def build(self) -> list[Chart]:
        return orbit_charts()

    def job(self) -> Job:
        return self.sweep(orbit_density, start=self.lab.system.start, after=0.02)

    def draw(self, found: OrbitDensity) -> None:
        draw_orbits(self.charts, found, self.now)
        add_estimates(self.chart, estimates_in(self.lab.state), found.parameter)
        failed = np.mean(np.isin(found.outcomes, (Outcome.ESCAPED, Outcome.UNDERFLOWED))) > 0.95
        words = "There is next to no long run to draw: the runs grow without bound, or underflow."
        self.note = words if failed else self.collapse(found, found.outcomes == Outcome.COLLAPSED)

    def zoomed(self, chart: Chart, window: Window) -> None:
        super().zoomed(chart, window if chart is self.chart else (*window[:2], *self.chart.y.span))


def _in_words(point: Bifurcation, width: float) -> str:
    of, x = f" of a {point.period}-cycle" if point.period > 1 else "", point.value
    usual = 1e-2 <= abs(x) < 1e3 or 0.1 < width < 1e3
    place = f"{round(x, 6) + 0:.6f}".rstrip("0").rstrip(".") if usual else figure(x, 7)
    return f"{point.kind.title()}{of} at {'0' if abs(x) < 1e-9 * width else place}."


class Branches(SweepView):
    key, title, size = "branches", "Bifurcations", (12, 1.25)

    def job(self) -> Job:
        check_speed(self.lab.system.model)
        return self.sweep(bifurcation_diagram, start=self.lab.system.start)

    def draw(self, diagram: BifurcationDiagram) -> None:
        draw_bifurcations(self.chart, diagram)
        add_estimates(self.chart, estimates_in(self.lab.state), diagram.orbits.parameter)
        self.chart.mark(self.now)
        found, width = diagram.continuation, float(np.ptp(diagram.orbits.values))
        listed = (_in_words(point, width) for point in found.points[:12])
        doubts = (f"Near {value:.5g}, {why}." for value, why in found.doubts[:3])
        self.note = " ".join([*listed, *doubts]) or "No bifurcation has been found in this range."
        if words := self.collapse(diagram.orbits, diagram.spared):
            self.note += f" {words} Other starts reach the stable branch there."


class ManyStarts(SweepView):
    key, title, size = "starts", f"From {STARTS} starts", (12, 0.95)
    hint = "Cycles are coloured by period; two patterns at one value are two attractors"
    controls, looks = ("mean", "seed"), ("mean",)

    def job(self) -> Job:
        columns, seed = affordable(self.lab.system.model, COLUMNS, 12), self.lab.state["seed"]
        return self.sweep(attractor_density, columns=columns, seed=seed, after=0.05)

    def draw(self, found: AttractorDensity) -> None:
        draw_attractors(self.chart, found, self.lab.state["mean"])
        self.chart.mark(self.now)
        self.note = coarsened(found.model, COLUMNS, 12).strip()
