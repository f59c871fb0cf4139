"""The views of one run, from the steady state at rest."""

from typing import TYPE_CHECKING, ClassVar

import numpy as np

from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.habitat import draw_beside, draw_ground, draw_moving_frame, draw_space_time
from app.shell.view import Keys, Table, View
from models import MovingHabitat, reduced_run
from models.core.results import Floats
from models.habitat.habitat import HabitatRun

if TYPE_CHECKING:
    from app.labs.habitat.lab import HabitatLab  # noqa: F401

SETTLE = 1000


def _at_rest(habitat: MovingHabitat) -> tuple[Floats, Floats]:
    run = habitat.run(SETTLE)
    return run.hosts[-1].copy(), run.parasitoids[-1].copy()


def compute_move(habitat: MovingHabitat, generations: int) -> HabitatRun:
    return habitat.run(generations, Job(_at_rest, habitat.replace(c=0)).now())


class MoveView(View["HabitatLab"]):
    axes: ClassVar[Keys] = ("L_n", "L_p")

    def job(self) -> Job:
        return Job(compute_move, self.lab.habitat, self.lab.state["generations"])

    def table(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> Table:
        time, x = (grid.ravel() for grid in np.meshgrid(run.times, run.x, indexing="ij"))
        places = {"generation": time, "x_in_habitat": x, "x_on_ground": x + habitat.c * time}
        return places | {"hosts": run.hosts.ravel(), "parasitoids": run.parasitoids.ravel()}

    def code(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> str:
        return (
            f"habitat = {habitat!r}\nrest = habitat.replace(c=0).run({SETTLE})\n"
            f"run = habitat.run({generations}, (rest.hosts[-1], rest.parasitoids[-1]))\n"
            "print(run.x, run.hosts, run.parasitoids, run.totals)"
        )


class MovingFrame(MoveView):
    key, title = "frame", "Moving with the habitat"

    def draw(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> None:
        draw_moving_frame(self.chart, run, habitat)
        self.hint = f"After {generations} generations"


class Ground(MoveView):
    key, title = "ground", "On the ground"

    def draw(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> None:
        draw_ground(self.chart, run, habitat)
        self.hint = f"Generations 0, {run.times[len(run.times) // 2]} and {generations}"


class SpaceTime(MoveView):
    key, title = "trail", "Space and time"
    controls = looks = ("show",)

    def build(self) -> list[Chart]:
        return [Chart(grid=False)]

    def draw(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> None:
        draw_space_time(self.chart, run, habitat, int(self.lab.state["show"] == "parasitoids"))


class Totals(MoveView):
    key, title = "totals", "Totals and peaks"

    def draw(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> None:
        draw_beside(
            self.chart, run.totals, run.peaks, ("total", "Peak density"), "Total or density"
        )

    def table(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> Table:
        return {"generation": np.arange(generations + 1)} | {
            f"{name}_{species}": values[:, k]
            for name, values in (("total", run.totals), ("mean", run.means), ("peak", run.peaks))
            for k, species in enumerate(("hosts", "parasitoids"))
        }


class Reduced(Totals):
    key, title, size = "reduced", "The full model and the map of its means", (12, 1.9)
    controls = ("reduction", "generations")
    looks = ("reduction",)

    def _reduced(self, run: HabitatRun, habitat: MovingHabitat) -> Floats:
        start = float(run.means[0, 0]), float(run.means[0, 1])
        return reduced_run(habitat, len(run.means) - 1, start, self.lab.state["reduction"])

    def draw(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> None:
        names = "full model", "Reduced map"
        draw_beside(
            self.chart, run.means, self._reduced(run, habitat), names, "Mean over the patch"
        )
        self.note = "The reduced map replaces space by one share of each species that stays."

    def table(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> Table:
        hosts, parasitoids = self._reduced(run, habitat).T
        reduced = {"reduced_hosts": hosts, "reduced_parasitoids": parasitoids}
        return {**super().table(run, habitat, generations), **reduced}

    def code(self, run: HabitatRun, habitat: MovingHabitat, generations: int) -> str:
        call = f"reduced_run(habitat, {generations}, run.means[0], {self.lab.state['reduction']!r})"
        return f"{super().code(run, habitat, generations)}\nprint({call})"
