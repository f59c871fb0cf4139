"""Lotka-Volterra, the same two species with no seasons."""

from typing import TYPE_CHECKING, ClassVar

from app.labs.seasons.years import course_table
from app.live.jobs import Job
from app.plots.seasons import draw_course, draw_flow
from app.shell.lab import Fields, Values
from app.shell.map_lab import Start
from app.shell.view import Table, View
from models import LotkaVolterra
from models.core.parameters import Quantity
from models.seasons.course import Course

if TYPE_CHECKING:
    from app.labs.seasons.lab import SeasonsLab  # noqa: F401

#: Its keys take a prefix, because `Revilla` has parameters of the same names.
FLOW = "lv_"
_YEARS = Quantity(40, (1, 200), "Time shown", slider=(5, 100))


def declare_flow() -> Fields:
    yield from ((FLOW + name, field) for name, field in LotkaVolterra.fields().items())
    for v in LotkaVolterra.variables:
        field = Quantity(v.start, (0, 100), v.label, f"{v.name}(0)", slider=(0, v.scale))
        yield f"{FLOW}start_{v.name}", field
    yield FLOW + "years", _YEARS


def flow_of(values: Values) -> tuple[LotkaVolterra, Start]:
    model = LotkaVolterra(**{name: values[FLOW + name] for name in LotkaVolterra.fields()})
    return model, tuple(values[f"{FLOW}start_{v.name}"] for v in model.variables)


class FlowSeries(View["SeasonsLab"]):
    key, title = "flow", "Time series"
    size: ClassVar[tuple[int, float]] = (7, 1.7)

    def job(self) -> Job:
        lab = self.lab
        return Job(LotkaVolterra.course, lab.flow, lab.flow_start, lab.state[FLOW + "years"])

    def draw(self, course: Course, model: LotkaVolterra, *_: object) -> None:
        draw_course(self.chart, course, False, "Time")
        if not model.coexistence:
            self.headline, self.note = "Consumers lost", "Even a full resource cannot feed them."
        elif float("inf") == model.K:
            self.headline = "Neutral cycles"
            self.note = "Each start has its own cycle. Any carrying capacity damps them."
        else:
            self.headline = "Stable equilibrium"
            self.note = "It is stable whenever it exists: lasting cycles need the yearly pulse."

    def table(self, course: Course, *_: object) -> Table:
        return course_table(course)

    def code(self, course: Course, model: LotkaVolterra, start: Start, years: float) -> str:
        return f"course = {model!r}.course({start}, {years})\nprint(course.time, course.states)"


class FlowPlane(FlowSeries):
    key, title, size = "flow_plane", "Phase plane", (5, 1.7)
    hint = "Click to set the start"

    def draw(self, course: Course, model: LotkaVolterra, *_: object) -> None:
        draw_flow(self.chart, course, model)

    def click(self, x: float, y: float) -> None:
        start = {"start_F": x, "start_C": y}
        self.lab.attempt({FLOW + k: round(min(max(v, 0), 100), 3) for k, v in start.items()})
