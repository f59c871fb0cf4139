"""One run: the years in continuous time, and the census after each."""

from app.labs.maps.runs import PhasePlane, Run, TimeSeries, compute_run
from app.live.jobs import Job
from app.plots.seasons import draw_course
from app.shell.map_lab import MapLab, Start
from app.shell.view import Table, View
from models import Map, Seasonal, trajectory
from models.seasons.course import Course, YearlyMap


def course_table(course: Course) -> Table:
    return {"time": course.time, **dict(zip(course.names, course.states.T, strict=True))}


class Years(View[MapLab]):
    key, title, size = "years", "Through the years", (12, 1.05)
    controls = ("years", "skip", "log")
    axes, looks = ("model", "log", "years", "skip"), ("log",)

    def job(self) -> Job:
        lab = self.lab
        return Job(YearlyMap.course, lab.model, lab.start, lab.state["years"], lab.state["skip"])

    def draw(self, course: Course, model: Map, *_: object) -> None:
        seasons = model if isinstance(model, Seasonal) else None
        draw_course(self.chart, course, self.lab.state["log"], seasons=seasons)
        apart = seasons is not None and not seasons.overlap
        self.note = apart * (
            "The seasons do not overlap, so the consumer finds no food, has no young and declines."
        )

    def table(self, course: Course, *_: object) -> Table:
        return course_table(course)

    def code(self, course: Course, model: Map, start: Start, years: int, skip: int) -> str:
        return f"print({model!r}.course({start}, {years}, {skip}).states)"


def compute_censuses(model: Map, start: Start, steps: int) -> Run:
    """The series alone, because the long run and the equilibria of these maps take longer."""
    shown = trajectory(model, start, steps)
    return Run(shown, shown.states[:0], [])


class Censuses(TimeSeries):
    title, size = "Year by year", (7, 0.95)
    controls = ()

    def job(self) -> Job:
        return Job(compute_censuses, *super().job().args)


class CensusPlane(PhasePlane):
    size = (5, 0.95)

    def job(self) -> Job:
        return Job(compute_run, *super().job().args, after=0.06)
