"""The views of one run from one start."""

from collections.abc import Hashable
from typing import Any, ClassVar

import numpy as np

from app.features.system import PLANE, ModelLab
from app.live.jobs import Job
from app.plots import palette
from app.plots.blocks import draw_blocks, draw_compared
from app.plots.chart import Chart
from app.plots.cobweb import draw_cobweb
from app.plots.phase_plane import draw_delay_plot, draw_phase_plane
from app.plots.time_series import draw_time_series
from app.shell.controls import Button
from app.shell.view import Keys, View
from models import HostParasitoid, phase_portrait, trajectory, verdict
from models.analysis.behaviour import Verdict
from models.analysis.portrait import Portrait
from models.analysis.trajectory import Trajectory
from models.maps.block_curves import BlockCurves
from models.maps.building_blocks import Curves
from models.typed.typed_map import TypedMap


class RunView(View[ModelLab]):
    axes: ClassVar[Keys] = ("model", "log")
    looks: ClassVar[Keys] = ("log",)
    quick = True

    def job(self, **keywords: Any) -> Job:
        lab = self.lab
        return Job(
            phase_portrait, lab.system.model, lab.system.start, lab.state["steps"], **keywords
        )

    def look(self) -> Hashable:
        counts = self.lab.system.counts and tuple(
            part.tobytes() for part in self.lab.system.counts[:2]
        )
        return super().look(), tuple(self.lab.system.plane), counts


class TimeSeries(RunView):
    """It has a job of its own, so that it never waits for the equilibria."""

    key, title, size = "series", "Time series", (7, 0.92)
    controls = ("log",)

    def job(self, **keywords: Any) -> Job:
        return Job(
            trajectory, self.lab.system.model, self.lab.system.start, self.lab.state["steps"]
        )

    def draw(self, run: Trajectory) -> None:
        draw_time_series(self.chart, run, self.lab.state["log"], self.lab.system.counts)


class PhasePlane(RunView):
    key, title, size = "phase", "Phase plane", (5, 0.92)
    hint = "Click to set the start"
    controls = PLANE
    axes = ("model", "log", *PLANE)

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return len(lab.system.model.variables) > 1

    def draw(self, found: Portrait) -> None:
        draw_phase_plane(
            self.chart, found, self.lab.state["log"], self.lab.system.plane, self.lab.system.counts
        )

    def click(self, x: float, y: float) -> None:
        self.lab.system.start_at(
            *(10 ** min(v, 99) if self.lab.state["log"] else v for v in (x, y))
        )


class Cobweb(RunView):
    key, title, size = "cobweb", "Cobweb", (5, 0.92)
    hint = "Click to set the start"
    axes = ("model",)

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return len(lab.system.model.variables) == 1

    def draw(self, found: Portrait) -> None:
        draw_cobweb(self.chart, found)

    def click(self, x: float, y: float) -> None:
        self.lab.system.start_at(x)


class DelayPlot(RunView):
    key, title, size, part = "delay", "Delay plot", (12, 1.08), "late"
    axes = looks = ("model", "log", "show", "lag")
    controls = ("show", "lag")

    def draw(self, found: Portrait) -> None:
        state, k = self.lab.state, self.lab.system.index()
        series, variable = found.late.states[:, k], found.model.variables[k]
        draw_delay_plot(
            self.chart, series, state["lag"], variable, palette.SPECIES[k], state["log"]
        )
        self.note = "" if len(series) else "There is no long run to show: see the verdict."
        if len(series) and np.ptp(series) <= 1e-6 * np.abs(series).max():
            self.note = "An equilibrium is one dot. Cycles make several, and chaos a curve."


class VerdictBanner(View[ModelLab]):
    key, title, size = "verdict", "Verdict", (12, 0)

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        return Job(verdict, self.lab.system.model, self.lab.system.start, after=0.08)

    def draw(self, found: Verdict) -> None:
        # Evidence that opens with a typed name keeps that name's case.
        named = found.evidence.startswith(tuple(f"{v.label} " for v in found.model.variables))
        self.headline = found.headline
        self.note = found.evidence if named else found.evidence[0].upper() + found.evidence[1:]
        editable = isinstance(found.model, TypedMap) or found.model.formulas
        allow = (Button("Allow negative values", self.lab.system.allow_negative),)
        self.controls = [allow] if found.collapsed and editable else []


class Blocks(View[ModelLab]):
    key, title, size = "blocks", "The chosen blocks", (12, 0.85)
    abreast = True
    quick = True

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return bool(lab.system.model.life_cycle())

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False) for _ in range(3)]

    def job(self) -> Job:
        return Job(type(self.lab.system.model).curves, self.lab.system.model)

    def draw(self, curves: Curves) -> None:
        draw_blocks(self.charts, curves)


class BlocksCompared(Blocks):
    key, title, size = "compared", "All the blocks compared", (12, 1.0)
    hint = "At the same growth factor, so r = ln R₀"

    def job(self) -> Job:
        return Job(HostParasitoid.compare_blocks, self.lab.system.model)

    def draw(self, found: BlockCurves) -> None:  # type: ignore[override]
        draw_compared(self.charts, found)
