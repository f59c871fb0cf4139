"""One run: the years in continuous time, and the census after each."""

from typing import Any

from app.features.system import ModelLab
from app.labs.maps.runs import PhasePlane
from app.live.jobs import Job
from app.plots.seasons import draw_course
from app.plots.time_series import draw_time_series
from app.shell.view import View
from models import Seasonal, trajectory
from models.analysis.trajectory import Trajectory
from models.seasons.course import Course, YearlyMap


class Years(View[ModelLab]):
    key, title, size = "years", "Through the years", (12, 1.05)
    controls = ("years", "skip", "log")
    axes, looks = ("model", "log", "years", "skip"), ("log",)
    quick = True

    def job(self) -> Job:
        lab = self.lab
        return Job(
            YearlyMap.course,
            lab.system.model,
            lab.system.start,
            lab.state["years"],
            lab.state["skip"],
        )

    def draw(self, course: Course) -> None:
        draw_course(self.chart, course, self.lab.state["log"])
        apart = isinstance(course.model, Seasonal) and not course.model.overlap
        self.note = apart * (
            "The seasons do not overlap, so the consumer finds no food, has no young and declines."
        )


class Censuses(View[ModelLab]):
    """The series alone, because the long run and the equilibria of these maps take longer."""

    key, title, size = "series", "Year by year", (7, 0.95)
    axes, looks = ("model", "log"), ("log",)
    quick = True

    def job(self) -> Job:
        return Job(
            trajectory, self.lab.system.model, self.lab.system.start, self.lab.state["steps"]
        )

    def draw(self, run: Trajectory) -> None:
        draw_time_series(self.chart, run, self.lab.state["log"])


class CensusPlane(PhasePlane):
    size = (5, 0.95)

    def job(self, **keywords: Any) -> Job:
        return super().job(after=0.06)
