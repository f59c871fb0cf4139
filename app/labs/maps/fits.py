"""The views of a fit to the visitor's counts."""

import math
from collections.abc import Hashable

from app.labs.maps.chance import check_work, failures
from app.labs.maps.counts import assigned
from app.labs.maps.fitting import FittingLab
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.fits import draw_fit, draw_forecast, draw_residuals
from app.shell.controls import Button
from app.shell.view import View
from models import compare_fits
from models.core.words import figure, listed
from models.fitting.fitted import Fit, Forecast
from models.fitting.ranking import Ranking

_ERRORS = {
    "process": "Process error: the counts are taken as exact, and each is predicted from the last.",
    "observation": "Observation error: one exact run is fitted to all the counts.",
}


def _number(value: float, digits: int = 4) -> str:
    return "?" if math.isnan(value) else figure(value, digits)


class Setup(View[FittingLab]):
    key, title, size = "fitting", "Fit", (12, 0)
    hint = "Tick what is unknown"
    exports = False

    @classmethod
    def applies(cls, lab: FittingLab) -> bool:
        return lab.found is not None or bool(lab.truth() or lab.state["fits"])

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        lab, state = self.lab, self.lab.state
        ticks = [key for key in state.fields if key.startswith("fit_p_")]
        ticks += [f"fit_scale_{name}" for name in assigned(lab.found, state.values, lab.model)]
        if state["fit_error"] == "observation":
            ticks += [f"fit_start_{v.name}" for v in lab.model.variables]
        buttons = [Button("fit_counts", "Fit", primary=True)] * (lab.found is not None)
        buttons += [Button("forget_fits", "Forget the fits")] * bool(state["fits"])
        self.controls = (*ticks, "fit_error", "fit_noise", *[tuple(buttons)] * bool(buttons))
        return Job(str, "ready", shared=False)

    def look(self) -> Hashable:
        return self.lab.state["fit_error"]

    def draw(self, result: object) -> None:
        self.note = _ERRORS[self.lab.state["fit_error"]]


class Estimates(View[FittingLab]):
    key, title, size = "estimates", "Estimates", (5, 0)
    hint = "By maximum likelihood"

    @classmethod
    def applies(cls, lab: FittingLab) -> bool:
        return bool(lab.state["fits"].strip())

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        self.controls = ("fit_reveal",) * bool(self.lab.truth())
        return self.lab.fit_job(self.lab.requests()[-1])

    def look(self) -> Hashable:
        lab = self.lab
        return lab.state["fit_reveal"], lab.fit_pending, lab.uploads.read

    def draw(self, found: Fit) -> None:
        lab, variables = self.lab, found.model.variables
        self.headline = f"{found.model.title}: AICc {found.aicc:.1f}, from {found.n} counts."
        self.rows = [["", "Estimate", "95 % interval"]]
        symbols = {name: axis.symbol for name, axis in found.model.axes().items()}
        for name, (value, low, high) in found.estimates.items():
            interval = f"{_number(low)} to {_number(high)}".replace("? to ?", "none")
            self.rows += [[symbols.get(name) or name, _number(value), interval]]
        noises = zip(variables, found.sigma, strict=True)
        self.rows += [[f"σ of {v.name}", _number(s), ""] for v, s in noises if not math.isnan(s)]
        held = [
            f"one unit of {v.name} is {figure(scale)} counts"
            for k, (v, scale) in enumerate(zip(variables, found.scale, strict=True))
            if scale != 1
            and f"scale of {v.name}" not in found.estimates
            and found.terms.source[k] == k
        ]
        assumed = f'It is assumed that {listed(held)}. "Multiplied by" sets that.'
        said = [*found.doubts, *[assumed] * bool(held)]
        said += [f"The truth: {lab.truth()}"] * bool(lab.state["fit_reveal"] and lab.truth())
        self.note = "\n".join(said)

    def arrived(self, found: Fit) -> None:
        self.lab.adopt_fit(found)


class Following(View[FittingLab]):
    """These wait for a new fit's estimates, so that it is computed once."""

    @classmethod
    def applies(cls, lab: FittingLab) -> bool:
        return Estimates.applies(lab) and not lab.fit_pending

    def job(self) -> Job:
        return self.lab.fit_job(self.lab.requests()[-1])


class OverCounts(Following):
    key, title, size = "fit", "The fit over the counts", (7, 1.0)
    part = "residuals"

    def draw(self, found: Fit) -> None:
        draw_fit(self.chart, found)


class ResidualPlot(Following):
    key, title, size = "residuals", "Residuals", (5, 1.0)
    hint = "A pattern is a bad sign"
    part = "residuals"

    def draw(self, found: Fit) -> None:
        draw_residuals(self.chart, found.residuals)


class Ahead(Following):
    key, title, size = "forecast", "Forecast", (7, 1.0)
    controls = ("fit_ahead",)

    def job(self) -> Job:
        steps = self.lab.state["fit_ahead"]
        check_work(self.lab.requests()[-1].model, steps, 1000)
        return Job(Fit.forecast, super().job(), steps, keep=0)

    def draw(self, runs: Forecast) -> None:
        draw_forecast(self.chart, runs)
        self.note = "The fan leaves out the uncertainty of the estimates, so it is too narrow."
        self.note += failures(runs)


class Comparison(Following):
    key, title, size = "ranking", "Models compared", (12, 0)
    hint = "Choose another model and press Fit to add a row. A lower AICc is better"

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        requests = self.lab.requests()
        names = tuple(f"{k}. {request.name}" for k, request in enumerate(requests, 1))
        return Job(compare_fits, *map(self.lab.fit_job, requests), names=names)

    def draw(self, found: Ranking) -> None:
        self.note = found.verdict
        self.rows = [["Model", "AICc", "Behind", "Weight", "Doubts", "Group", "Error", "Estimates"]]
        for r in found.ranks:
            ranked = ["", ""] if math.isnan(r.delta) else [f"{r.delta:.1f}", f"{r.weight:.2f}"]
            kind = f"{r.error}, {r.noise}"
            self.rows += [
                [r.name, f"{r.aicc:.1f}", *ranked, str(r.doubts), str(r.group), kind, str(r.k)]
            ]


FIT_VIEWS = (Setup, Estimates, OverCounts, ResidualPlot, Ahead, Comparison)
