"""The experiment repeated over sizes, lengths and levels of noise."""

from collections.abc import Callable
from typing import Any

from app.labs.climate.features import ForcedLab
from app.live.jobs import Job, Linspace
from app.plots.chart import Chart
from app.plots.climate import draw_ends, draw_onsets, draw_periods
from app.shell.view import Keys, View
from models import InputError, end_diagrams, end_periods, ramp_onsets
from models.analysis.pacing import affordable
from models.climate.onsets import SEEDS, RampOnsets
from models.climate.sweeps import TAIL, EndDiagrams, EndPeriods


class SizeSweep(View[ForcedLab]):
    """A picture against the size of the change, for each of the six lengths."""

    unsaid = ("size", "length")
    hint = "Click to set the size"
    controls: Keys = ("show",)
    axes = ("model", "drive", "show")
    columns: int

    def sweep(self, call: Callable[..., Any]) -> Job:
        lab, name, forcing = self.lab, self.lab.state["drive"], self.lab.environment.forcing
        axis, here = lab.system.axis(name), lab.system.model.value(name)
        # As large as the size's slider goes, but leaving room for the noise inside the valid range.
        room = axis.bounds[1] - here
        if forcing.shape in ("ramp", "sine", "observed"):
            room = min(room, here - axis.bounds[0])
        largest = min((axis.slider[1] - axis.slider[0]) / 2, room - 6 * forcing.noise)
        if largest <= 0:
            raise InputError(
                f"{name} has no room to change within its valid range. Move it, or lower the noise."
            )
        count = affordable(lab.system.model, self.columns, 100_000 / self.columns)
        sizes, forcing = (
            Linspace(0, largest / (forcing.reach or 1), count),
            forcing.replace(size=0, length=2),
        )
        return Job(
            call, lab.system.model, name, forcing, sizes, lab.system.start, lab.system.index()
        )

    def coarsened(self, count: int) -> str:
        return f"This map is slow, so only {count} sizes are run." * (count < self.columns)

    def click(self, x: float, y: float) -> None:
        self.lab.attempt({"size": float(f"{x:.3g}")})


class ShortRuns(SizeSweep):
    key, title, size = "short", f"The last {TAIL} states of short runs", (12, 1.1)
    part, columns, abreast, looks = "short", 501, True, ("size",)

    def build(self) -> list[Chart]:
        return [Chart(grid=False, zoomable=False) for _ in range(3)]

    def job(self) -> Job:
        return self.sweep(end_diagrams)

    def draw(self, found: EndDiagrams) -> None:
        draw_ends(self.charts, getattr(found, self.part), self.lab.state["size"])
        self.note = self.coarsened(len(found.diagrams[0].values))


class LongRuns(ShortRuns):
    key, title, part, controls = "long", f"The last {TAIL} states of long runs", "long", ()


class PeriodTable(SizeSweep):
    key, title, size, columns = "table", "Period at the end of the run", (12, 2.0), 51

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False, grid=False) for _ in range(2)]

    def job(self) -> Job:
        return self.sweep(end_periods)

    def draw(self, found: EndPeriods) -> None:
        draw_periods(self.charts, found)
        self.note = (
            "By Petersen's rule, which sees no cycle while changes have a variance of 0.01 or "
            f"less. {self.coarsened(len(found.sizes))}"
        ).strip()


class Onsets(View[ForcedLab]):
    key, title, size = "onsets", "Onset against the speed of a ramp", (12, 2.0)
    unsaid = ("length", "noise")
    hint = f"Median of {SEEDS} seeds"
    axes = ("model", "drive")

    def job(self) -> Job:
        lab, seeds = self.lab, affordable(self.lab.system.model, SEEDS, 300, least=1)
        seeds = 1 if lab.system.model.continuous else seeds
        ramp = lab.environment.forcing.replace(shape="ramp", length=2, noise=0)
        return Job(
            ramp_onsets, lab.system.model, lab.state["drive"], ramp, lab.system.start, seeds=seeds
        )

    def draw(self, found: RampOnsets) -> None:
        draw_onsets(self.chart, found)
        self.hint = f"Median of {found.seeds} seeds" if found.seeds > 1 else "One seed"
        self.note = (
            "The delay is the time that the smallest disturbance takes to grow, so with no noise "
            "it is set by rounding error. A missing point is a ramp that ended with no swing seen."
        ) + " This model is slow, so fewer seeds are run." * (found.seeds < SEEDS)
