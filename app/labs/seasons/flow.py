"""Lotka-Volterra, the same two species with no seasons."""

from typing import ClassVar

from app.labs.seasons.features import FLOW, SeasonlessLab
from app.live.jobs import Job
from app.plots.seasons import draw_course, draw_flow
from app.shell.view import View
from models import LotkaVolterra
from models.seasons.course import Course


class FlowSeries(View[SeasonlessLab]):
    key, title = "flow", "Time series"
    size: ClassVar[tuple[int, float]] = (7, 1.7)
    quick = True

    def job(self) -> Job:
        lab = self.lab
        return Job(
            LotkaVolterra.course,
            lab.seasonless.flow,
            lab.seasonless.start,
            lab.state[FLOW + "years"],
        )

    def draw(self, course: Course) -> None:
        draw_course(self.chart, course)
        if not course.model.coexistence:
            self.headline, self.note = "Consumers lost", "Even a full resource cannot feed them."
        elif float("inf") == course.model.K:
            self.headline = "Neutral cycles"
            self.note = "Each start has its own cycle. Any carrying capacity damps them."
        else:
            self.headline = "Stable equilibrium"
            self.note = "It is stable whenever it exists: lasting cycles need the yearly pulse."


class FlowPlane(FlowSeries):
    key, title, size = "flow_plane", "Phase plane", (5, 1.7)
    hint = "Click to set the start"

    def draw(self, course: Course) -> None:
        draw_flow(self.chart, course)

    def click(self, x: float, y: float) -> None:
        start = {"start_F": x, "start_C": y}
        self.lab.attempt({FLOW + k: round(min(max(v, 0), 100), 3) for k, v in start.items()})
