"""The landscape lab's views. They all draw the same frames: the run, and on one tab its twin."""

import math
from typing import ClassVar

from app.labs.landscape.animation import animate
from app.labs.landscape.features import PlayingLab
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.lattice import TWINS, draw_frame, draw_traces, draw_twins
from app.shell.view import Keys, View
from models import InputError, Outcome
from models.core.results import Floats
from models.space.frames import LONG, TRACE, LandscapeFrame, LandscapeTrace
from models.space.lattice import Point

_TROUBLE = {
    Outcome.COLLAPSED: "A species was driven below zero in every patch, and has collapsed.",
    Outcome.ESCAPED: "Densities have outgrown a computer's numbers. Try other values.",
    Outcome.UNDERFLOWED: "A species fell below 1e-308 and was wrongly rounded to 0.",
}
_BARE = "No habitat is left, so nothing lives here. Restore some, or reset."


def _summary(trace: LandscapeTrace, long_means: Floats | None = None) -> str:
    varies = not math.isnan(trace.correlation)
    together = f"{trace.correlation:.2f}" if varies else "none, as nothing varies"
    mean = f"{trace.means[:, 0].mean():.3g}"
    mean += "" if long_means is None else f", and over {LONG} generations {long_means[0]:.3g}"
    return f"Hosts average {mean}. Neighbour correlation: {together}."


def _unnumbered(chart: Chart) -> Chart:
    """Without its rows and columns, so that two lattices fit side by side on a phone."""
    chart.x.numbers, chart.y.visible = 0, False
    return chart


class FrameView(View[PlayingLab]):
    _shown = 0

    def job(self) -> Job:
        if self.lab.player.refusal:
            raise InputError(self.lab.player.refusal)
        return self.lab.player.job

    @property
    def species(self) -> int:
        return ("hosts", "parasitoids").index(self.lab.state["show"])

    def cancelled(self) -> None:
        self.lab.attempt({"generation": self._shown, "playing": False})


class Heatmap(FrameView):
    key, title, size = "lattice", "The landscape", (7, 2.2)
    hint = "Click or drag with the pointer"
    controls = ("show",)
    axes, looks = ("size",), ("show",)
    paintable = True
    files = {"gif": "Save the run from here as an animation"}

    def build(self) -> list[Chart]:
        return [Chart(square=True, zoomable=False)]

    def draw(self, frame: LandscapeFrame) -> None:
        draw_frame(self.charts, frame, self.species)
        self._shown, self.headline = frame.generation, f"Generation {frame.generation:,}"
        self.note = (
            _TROUBLE.get(frame.outcome, self.lab.player.caveat())
            if frame.habitable.any()
            else _BARE
        )

    @property
    def painting(self) -> bool:
        return bool(self.lab.state["tool"] != "watch")

    def _patch(self, x: float, y: float) -> Point:
        last = self.lab.player.landscape.size - 1
        return min(max(math.floor(y), 0), last), min(max(math.floor(x), 0), last)

    def click(self, x: float, y: float) -> None:
        if min(x, y) >= 0 and max(x, y) < self.lab.player.landscape.size:
            self.lab.player.point(self._patch(x, y), self._patch(x, y))

    def stroke(self, phase: str, x: float, y: float) -> None:
        self.lab.player.stroke(phase, self._patch(x, y))

    def file(self, ending: str, frame: LandscapeFrame) -> Job:
        return Job(animate, frame, self.species, shared=False)


class Pair(Heatmap):
    key, title, size = "pair", "One seed, with and without habitat loss", (12, 1.5)
    abreast = True

    def build(self) -> list[Chart]:
        return [_unnumbered(Chart(square=True, zoomable=False)) for _ in TWINS]


class Trace(FrameView):
    key, title, size = "trace", f"The last {TRACE} generations", (5, 2.2)
    axes: ClassVar[Keys] = ("model", "size", "eta", "boundary", "seed")
    looks: ClassVar[Keys] = ("playing", "show")
    part = "trace"

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False), Chart(1.3, zoomable=False)]

    def draw(self, frame: LandscapeFrame) -> None:
        # While playing, the trace skips frames, which leaves the browser time for the lattice.
        if not (self.note and self.lab.state["playing"] and 0 < frame.generation - self._shown < 6):
            self._shown, self.note = frame.generation, self._draw(frame.trace)

    def _draw(self, trace: LandscapeTrace) -> str:
        draw_traces(self.charts, trace)
        self.hint = "The habitat's mean, and row {}, column {}".format(*trace.watch)
        return _summary(trace, trace.long_means)


class PairTrace(Trace):
    key, title, size = "pair_trace", "Mean density", (12, 0.75)

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False)]

    def _draw(self, trace: LandscapeTrace) -> str:
        assert trace.intact
        draw_twins(self.chart, trace, self.species)
        return f"Intact: {_summary(trace.intact)} Damaged: {_summary(trace)}"
