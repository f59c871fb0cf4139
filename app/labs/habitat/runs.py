"""The views of one run, from the steady state at rest."""

from typing import Any

from app.labs.habitat.features import MovingLab
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.habitat import (
    draw_ground,
    draw_history,
    draw_moving_frame,
    draw_procession,
    draw_space_time,
)
from app.shell.view import View
from models import MovingHabitat, compare_reduced
from models.habitat.habitat import HabitatRun
from models.habitat.results import HabitatHistory


class RunView(View[MovingLab]):
    axes = ("L_n", "L_p")
    quick = True

    def job(self, **keywords: Any) -> Job:
        rest = Job(MovingHabitat.run, self.lab.habitat.model.replace(c=0), 1000)
        return Job(
            MovingHabitat.run,
            self.lab.habitat.model,
            self.lab.state["generations"],
            start=rest,
            **keywords,
        )


class MovingFrame(RunView):
    key, title = "frame", "Moving with the habitat"

    def draw(self, run: HabitatRun) -> None:
        draw_moving_frame(self.chart, run, "At rest")
        self.hint = f"After {run.times[-1]} generations"


class Ground(RunView):
    key, title = "ground", "On the ground"

    def job(self, **keywords: Any) -> Job:
        every = self.lab.state["every"]
        return super().job(every=every) if every else super().job()

    def draw(self, run: HabitatRun) -> None:
        if self.lab.state["every"]:
            draw_procession(self.chart, run)
            self.hint = f"Every {run.times[1]} generations, up to {run.times[-1]}"
        else:
            draw_ground(self.chart, run)
            self.hint = f"Generations 0, {run.times[len(run.times) // 2]} and {run.times[-1]}"


class SpaceTime(RunView):
    key, title = "trail", "Space and time"
    controls = looks = ("show",)

    def build(self) -> list[Chart]:
        return [Chart(grid=False)]

    def draw(self, run: HabitatRun) -> None:
        draw_space_time(self.chart, run, int(self.lab.state["show"] == "parasitoids"))


class Totals(RunView):
    key, title, part = "totals", "Totals and peaks", "history"

    def draw(self, run: HabitatRun) -> None:
        draw_history(self.chart, run.history)


class Reduced(RunView):
    key, title, size = "reduced", "The full model and the map of its means", (12, 1.9)
    controls = ("reduction", "generations")

    def job(self, **keywords: Any) -> Job:
        return Job(compare_reduced, super().job(), self.lab.state["reduction"])

    def draw(self, both: HabitatHistory) -> None:
        draw_history(self.chart, both)
        self.note = "The reduced map replaces space by one share of each species that stays."
