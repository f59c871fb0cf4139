"""One run in the changing environment, beside one in a constant environment."""

from dataclasses import replace
from typing import ClassVar

from app.labs.climate.features import ForcedLab
from app.live.jobs import Job
from app.plots import palette
from app.plots.chart import Chart
from app.plots.forced import draw_against_parameter, draw_forced, draw_moving_cobweb
from app.plots.phase_plane import draw_delay_plot
from app.shell.view import Keys, View
from models import climate_experiment, moving_cobweb
from models.climate.cobweb import MovingCobweb
from models.climate.experiment import ClimateExperiment, jump_of
from models.climate.sweeps import TAIL

ROUNDING = (
    " With no noise, rounding error sets the length of the delay: add a trace and see it shrink."
)


class ExperimentView(View[ForcedLab]):
    axes: ClassVar[Keys] = ("model", "drive", "length", "shape", "table")
    quick = True

    def job(self) -> Job:
        lab = self.lab
        return Job(
            climate_experiment,
            lab.system.model,
            lab.state["drive"],
            lab.environment.forcing,
            lab.system.start,
        )


JOLTED = (
    " Large steps, such as that at generation {:,}, are not marked as an onset: the environment's "
    "own jumps cause them, and they die away when it is held still."
)


def _verdict(found: ClimateExperiment) -> tuple[str, str]:
    run, delay = found.changing, found.delay
    point, crossed, seen = delay.threshold, delay.crossed, delay.seen
    symbol, lost = found.model.axes()[run.parameter].symbol, ""
    if point:
        lost = f"Stability is lost at {symbol} = {point.value:.4g} ({point.kind.title()})"
    if run.message:
        ending = "failed" if run.failed else "collapsed"
        return f"The run {ending}", run.message + (lost and f" {lost}.")
    if found.searching:
        return "Finding the threshold", ""
    if point is None:
        return "No threshold", f"No stable equilibrium gives way as {symbol} moves this way."
    if crossed is None and found.beyond:
        return "Past the threshold throughout", f"{lost}, so there is no onset to wait for."
    if crossed is None:
        return "Not crossed", f"{lost}, which the trend does not cross."
    if found.regained:
        return "Past the threshold at first", f"{lost}. The run starts beyond that, and comes back."
    if seen is None and run.jolted is not None:
        return "No onset seen", f"{lost}, but no swings of the population's own follow."
    if seen is None:
        calm = f"no step in the second half is larger than {jump_of(found.model):g}"
        return "Past the threshold, yet calm", f"{lost}, but {calm}."
    if seen <= max(crossed, found.forcing.length // 2):
        return "No delay to measure", f"{lost}. Swings were there before that, or by mid-run."
    note = f"{lost}, but swings show only at {delay.seen_at:.3g}."
    if found.forcing.shape == "observed":
        note += " Both are read off the smoothed series, since one extreme year tips nothing."
    noisy = found.forcing.noise or found.forcing.shape == "observed"
    plural = "" if seen - crossed == 1 else "s"
    unit = f"unit{plural} of time" if found.model.continuous else f"generation{plural}"
    return f"{seen - crossed:,} {unit} late", note + ("" if noisy else ROUNDING)


class Tipping(ExperimentView):
    key, title, size, part = "tipping", "Threshold and onset", (12, 0), "delay"

    def build(self) -> list[Chart]:
        return []

    def draw(self, found: ClimateExperiment) -> None:
        self.headline, self.note = _verdict(found)
        if (jolted := found.changing.jolted) is not None:
            self.note += JOLTED.format(jolted)


class Changing(ExperimentView):
    key, title, part = "changing", "Changing environment", "changing"

    def draw(self, found: ClimateExperiment) -> None:
        draw_forced(self.chart, found.changing, found.steady, found.shown_delay)


class Steady(ExperimentView):
    key, title, part = "steady", "Constant environment", "steady"

    def draw(self, found: ClimateExperiment) -> None:
        run = found.steady
        draw_forced(self.chart, run, found.changing)
        self.hint = f"{run.model.axes()[run.parameter].symbol} = {run.values[0]:.4g} throughout"
        self.note = run.message


class AgainstParameter(ExperimentView):
    key, title, part = "against", "The changing run, against its environment", "changing"

    def draw(self, found: ClimateExperiment) -> None:
        draw_against_parameter(self.chart, found.changing, found.shown_delay)


class Delays(ExperimentView):
    key, title = "delays", f"The last {TAIL} states"
    abreast = True
    controls = looks = ("show",)
    axes = ("model", "drive", "show")

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False), Chart(zoomable=False)]

    def draw(self, found: ClimateExperiment) -> None:
        k, runs = self.lab.system.index(), {"Changing:": found.changing, "Constant:": found.steady}
        for chart, (label, run) in zip(self.charts, runs.items(), strict=True):
            variable = replace(found.model.variables[k], label=label)
            tail = run.states[: 0 if run.failed else None][-TAIL:, k]
            draw_delay_plot(chart, tail, 1, variable, palette.SPECIES[k], label="End of the run")


class Cobweb(View[ForcedLab]):
    key, title, size = "web", "Cobweb over moving growth curves", (12, 2.2)
    controls = ("web_steps", "held")
    axes = ("model", "drive")
    quick = True

    def job(self) -> Job:
        lab, state = self.lab, self.lab.state
        forcing = lab.environment.forcing.condensed(state["web_steps"])
        return Job(
            moving_cobweb,
            lab.system.model,
            state["drive"],
            forcing,
            lab.system.start[0],
            state["held"],
        )

    def draw(self, web: MovingCobweb) -> None:
        draw_moving_cobweb(self.chart, web)
        what = {
            "observed": "Each step takes the mean of one stretch of the series",
            "sine": "One whole swing takes these few steps",
        }.get(self.lab.environment.kind, "The whole change takes these few steps")
        self.note = f"{what}, with any other species held fixed."

    def click(self, x: float, y: float) -> None:
        self.lab.system.start_at(x)
