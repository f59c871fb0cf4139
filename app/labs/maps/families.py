"""Curves overlaid for several values of a further parameter."""

import numpy as np

from app.features.system import ModelLab
from app.labs.maps.charts import PlaneView
from app.labs.maps.orbits import coarsened
from app.live.jobs import Job, Linspace
from app.plots import palette
from app.plots.charts import draw_boundaries, draw_means, draw_periods
from app.shell.lists import family_of
from app.shell.view import Keys, View
from models import Family
from models.analysis.family import Comparison
from models.analysis.long_run import LongRun
from models.analysis.pacing import affordable
from models.analysis.stability_chart import StabilityChart

CELLS, VALUES = 100, 384


class Boundaries(PlaneView):
    key, title, size = "boundaries", "Stability boundaries", (12, 1.1)
    controls: Keys = ("sweep", "up", "over")

    def job(self) -> Job:
        model, x, y = self.plane("boundaries")  # the periods share this job, and so its zoom
        family, cells = (
            family_of(self.lab.state, model, "over", self.lab.state["over"]),
            affordable(model, CELLS, 8, 2),
        )
        return Job(Family.stability_chart, family, x, y, cells, self.lab.system.level)

    def draw(self, members: Comparison[StabilityChart]) -> None:
        draw_boundaries(self.chart, members)
        self.mark()
        self.note = (
            "Curves of one colour enclose stable coexistence. Thick ones are Neimark-Sacker."
        )
        self.note += coarsened(members.model, CELLS, 8, 2)


class Periods(Boundaries):
    key, title, size = "periods", "Period of the newborn cycles", (6, 1.1)
    controls = looks = ("log",)
    axes = (*Boundaries.axes, "log")

    def draw(self, members: Comparison[StabilityChart]) -> None:
        colours = palette.ordered(len(members))
        self.note = draw_periods(self.chart, members, colours, self.lab.state["log"])

    def click(self, x: float, y: float) -> None:
        """A period is not a parameter, so there is nothing to set."""


class MeanDensities(View[ModelLab]):
    key, title, size = "means", "Long-run mean", (6, 1.1)
    controls = looks = ("show",)
    axes = ("model", "sweep", "show")

    def job(self) -> Job:
        lab, state = self.lab, self.lab.state
        span = lab.system.span(state["sweep"], state["zoom_means"])
        values = Linspace(*span, affordable(lab.system.model, VALUES, 150))
        family = family_of(state, lab.system.model, "over", state["over"] or state["up"])
        return Job(
            Family.long_run,
            family,
            state["sweep"],
            values,
            lab.system.start,
            3000,
            1680,
            after=0.05,
        )

    def draw(self, members: Comparison[LongRun]) -> None:
        draw_means(self.chart, members, self.lab.system.index())
        gaps = any(np.isnan(found.means).any() for found in members.values())
        note = "Gaps are runs that escaped or underflowed." * gaps
        self.note = (note + coarsened(members.model, VALUES, 150)).strip()
