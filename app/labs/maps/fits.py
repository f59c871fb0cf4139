"""The views of a fit to the visitor's counts."""

import math
from collections.abc import Hashable, Sequence

from app.features.fitting import FittingLab
from app.labs.maps.chance import check_work, failures
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.fits import draw_fit, draw_forecast, draw_residuals
from app.shell.controls import Button, Control
from app.shell.view import View
from models import InputError, compare_fits
from models.core.words import figure, listed
from models.core.work import Work, long_call, part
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
        return lab.table.found is not None or bool(lab.fitting.truth or lab.state["fits"])

    def build(self) -> list[Chart]:
        return []

    def controls_now(self) -> Sequence[Control]:
        lab, state = self.lab, self.lab.state
        ticks = [key for key in state if key.startswith("fit_p_")]
        ticks += [f"fit_scale_{name}" for name in lab.table.places()]
        if state["fit_error"] == "observation":
            ticks += [f"fit_start_{v.name}" for v in lab.system.model.variables]
        buttons = [Button("Fit", lab.fitting.fit_counts, primary=True)] if lab.table.found else []
        buttons += [Button("Forget the fits", lab.fitting.forget_fits)] if state["fits"] else []
        return *ticks, "fit_error", "fit_noise", *([tuple(buttons)] if buttons else [])

    def job(self) -> Job:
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
        return lab.fitting.asked

    def build(self) -> list[Chart]:
        return []

    def controls_now(self) -> Sequence[Control]:
        return ["fit_reveal"] if self.lab.fitting.truth else []

    def job(self) -> Job:
        return self.lab.fitting.job(self.lab.fitting.requests()[-1])

    def look(self) -> Hashable:
        lab = self.lab
        return lab.state["fit_reveal"], lab.fitting.pending, lab.table.unlinked()

    def draw(self, found: Fit) -> None:
        lab, variables = self.lab, found.model.variables
        counted = "".join(f" of {last.counted}" for last in lab.fitting.requests()[-1:])
        self.headline = (
            f"{found.model.title}: AICc {found.aicc:.1f}, from {found.n} counts{counted}."
        )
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
        said += [f"The truth: {lab.fitting.truth}"] * bool(
            lab.state["fit_reveal"] and lab.fitting.truth
        )
        self.note = "\n".join(said)

    def arrived(self, found: Fit) -> None:
        self.lab.fitting.adopt(found)


class Following(View[FittingLab]):
    """These wait for a new fit's estimates, so that it is computed once."""

    @classmethod
    def applies(cls, lab: FittingLab) -> bool:
        return Estimates.applies(lab) and not lab.fitting.pending

    def job(self) -> Job:
        return self.lab.fitting.job(self.lab.fitting.requests()[-1])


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
        check_work(self.lab.fitting.requests()[-1].model, steps, 1000)
        return Job(Fit.forecast, super().job(), steps, keep=0)

    def draw(self, runs: Forecast) -> None:
        draw_forecast(self.chart, runs)
        self.note = "The fan leaves out the uncertainty of the estimates, so it is too narrow."
        self.note += failures(runs)


@long_call
def _tried(fits: Sequence[Job]) -> Work[dict[Hashable, str]]:
    """For each fit's key, why it is refused, or nothing."""
    refusals: dict[Hashable, str] = {}
    for k, job in enumerate(fits):
        try:
            yield from part(job.work(), k / len(fits), (k + 1) / len(fits))
            refusals[job.key] = ""
        except InputError as error:
            refusals[job.key] = str(error)
    return refusals


class Comparison(Following):
    """It first tries each fit, so that one which is refused does not stop the others."""

    key, title, size = "ranking", "Models compared", (12, 0)
    hint = "Choose another model and press Fit to add a row. A lower AICc is better"

    def build(self) -> list[Chart]:
        return []

    def _fits(self) -> dict[str, Job]:
        fitting, jobs = self.lab.fitting, {}
        for k, request in enumerate(requests := fitting.requests(), 1):
            try:
                jobs[f"{k}. {request.name}"] = fitting.job(request)
            except InputError:
                if request is requests[-1] and not jobs:
                    raise
        return jobs

    def job(self) -> Job:
        fits, refusals = self._fits(), self.lab.fitting.refusals
        if any(job.key not in refusals for job in fits.values()):
            return Job(_tried, tuple(fits.values()), shared=False)
        sound = {name: job for name, job in fits.items() if not refusals[job.key]}
        if not sound:
            raise InputError("There is no fit to compare yet.")
        return Job(compare_fits, *sound.values(), names=tuple(sound))

    def look(self) -> Hashable:
        return self.lab.state["fits"], len(self.lab.fitting.requests())

    def arrived(self, found: Ranking | dict[Hashable, str]) -> None:
        if isinstance(found, dict):
            self.lab.fitting.refusals = found
            self.lab.on_change()

    def draw(self, found: Ranking | dict[Hashable, str]) -> None:
        if isinstance(found, dict):
            return
        others = len(self.lab.state["fits"].split()) - len(found.ranks)
        left = f" Left out, as refused or of counts that are not now in use: {others}."
        self.note = (found.verdict + (left if others else "")).strip()
        self.rows = [["Model", "AICc", "Behind", "Weight", "Doubts", "Group", "Error", "Estimates"]]
        for r in found.ranks:
            ranked = ["", ""] if math.isnan(r.delta) else [f"{r.delta:.1f}", f"{r.weight:.2f}"]
            kind = f"{r.error}, {r.noise}"
            self.rows += [
                [r.name, f"{r.aicc:.1f}", *ranked, str(r.doubts), str(r.group), kind, str(r.k)]
            ]


FIT_VIEWS = (Setup, Estimates, OverCounts, ResidualPlot, Ahead, Comparison)
