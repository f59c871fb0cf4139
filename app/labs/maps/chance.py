"""The tab on chance: a fan of noisy runs, and the risk of extinction."""

import math
from typing import Any

from app.features.system import ModelLab
from app.live.jobs import Job
from app.plots.chance import SINGLES, draw_fan, draw_risk
from app.shell.view import View
from models import InputError, Map, ensemble
from models.analysis.pacing import cost_of
from models.core.words import figure
from models.fitting.ensemble import Ensemble
from models.fitting.marching import copies_in
from models.typed.typed_map import TypedMap

#: The most work that the page takes on, in steps of one variable of a quick map.
_MOST = 5e8


def check_work(model: Map, steps: int, runs: int) -> None:
    each = (len(model.variables) + cost_of(model) / 5) * (50 if model.continuous else 1)
    if steps > (most := min(100_000, int(_MOST / each / max(runs, 200)))):
        raise InputError(
            f"{runs:,} runs of {steps:,} steps would take too long here, where {most:,} steps is "
            "the most. Ask for fewer runs or a shorter time, or run it in Python."
        )


def failures(runs: Ensemble) -> str:
    """A sentence for the note, if any run failed."""
    how = "fell below zero, overflowed or underflowed"
    how += ", or were too stiff to follow" * runs.model.continuous
    return (
        f" {runs.failed:,} of {runs.runs:,} runs {how}. They leave the fan and are not thereby "
        "counted as extinct, so the true risk may be higher."
    ) * bool(runs.failed)


class Fan(View[ModelLab]):
    key, title, size = "fan", "Many possible futures", (12, 1.15)
    hint = f"The thin lines are {SINGLES} single runs"
    controls = axes = looks = ("log",)
    quick = True

    def job(self) -> Job:
        model, values = self.lab.system.model, self.lab.state
        steps = values["steps"] if "steps" in values else math.ceil(values["duration"])
        check_work(model, steps, values["chance_runs"])
        copies = copies_in(model) if isinstance(model, TypedMap) else {}

        def each(key: str) -> Any:
            """Last year's count has had its luck already."""
            every = (values[key] * (k not in copies) for k in range(len(model.variables)))
            return tuple(every) if copies else values[key]

        return Job(
            ensemble,
            model,
            self.lab.system.start,
            steps,
            runs=values["chance_runs"],
            environmental=each("chance_sigma"),
            demographic=each("chance_individuals"),
            threshold=values["chance_threshold"],
            seed=values["seed"],
            memory=values["chance_memory"],
            correlation=values.get("chance_correlation", 0),
            keep=SINGLES,
        )

    def draw(self, runs: Ensemble) -> None:
        draw_fan(self.chart, runs, self.lab.state["log"])
        signed = any(v.signed for v in runs.model.variables)
        self.note = (
            "Chance acts once in each unit of time." * runs.model.continuous
            + " A variable that can be negative takes no noise, and cannot die out." * signed
        ).strip()


class Risk(Fan):
    key, title, size = "risk", "Risk of extinction", (12, 0.85)
    hint = "The share of runs in which a species has touched the threshold"
    controls = axes = looks = ()  # type: ignore[assignment]

    def draw(self, runs: Ensemble) -> None:
        draw_risk(self.chart, runs)
        low, high = 100 * runs.extinct_interval[-1]
        self.headline = (
            f"{figure(100 * runs.extinct[-1])} % by {runs.model.generation.lower()} "
            f"{runs.times[-1]:,.0f} (95 % interval {figure(low)} to {figure(high)})."
        )
        least = "at least " * bool(runs.extinct[-1] < 1)
        time = f"The mean time to extinction is {least}{figure(runs.mean_time)}."
        if not (runs.extinct[-1] or runs.recipe.units.any() or runs.recipe.threshold.any()):
            time = "Weather alone never takes a density to 0. Set a threshold, or the individuals."
        self.note = failures(runs).strip() or time
