"""The landscape lab's views. They all draw the same frame."""

from typing import TYPE_CHECKING

import numpy as np

from app.labs.landscape.replay import TRACE, Frame, Schedule
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.lattice import draw_lattice, draw_trace
from app.shell.view import Table, View
from models import Landscape, Outcome

if TYPE_CHECKING:
    from app.labs.landscape.lab import LandscapeLab  # noqa: F401

_TROUBLE = {
    Outcome.ESCAPED: "Densities have outgrown a computer's numbers. Try other values.",
    Outcome.UNDERFLOWED: "A species fell below 1e-308 and was wrongly rounded to 0.",
}


class FrameView(View["LandscapeLab"]):
    _shown = 0

    def job(self) -> Job:
        return self.lab.job()

    def cancelled(self) -> None:
        self.lab.attempt({"generation": self._shown, "playing": False})

    def code(self, frame: Frame, landscape: Landscape, spells: Schedule) -> str:
        starts = [0, *(spell.generation for spell in spells)]
        runs = [
            (end - start, migration)
            for start, (end, migration) in zip(starts, spells, strict=False)
        ]
        return (
            f"lattice = {self.lab.landscape!r}.lattice()\n"
            f"for generations, migration in {runs}:\n"
            "    means, _ = lattice.advance(generations, migration)\n"
            "print(lattice.hosts, lattice.parasitoids)"
        )


class Heatmap(FrameView):
    key, title, size = "lattice", "The landscape", (7, 2.3)
    controls = ("show",)
    axes, looks = ("size",), ("show",)

    def build(self) -> list[Chart]:
        return [Chart(square=True)]

    def draw(self, frame: Frame, landscape: Landscape, spells: Schedule) -> None:
        k = ("hosts", "parasitoids").index(self.lab.state["show"])
        variable, self._shown = landscape.local.variables[k], frame.generation
        draw_lattice(self.chart, frame.densities[k], frame.habitable, variable, k, variable.scale)
        self.headline, self.note = (
            f"Generation {frame.generation:,}",
            _TROUBLE.get(frame.outcome, self.lab.caveat()),
        )

    def table(self, frame: Frame, *_: object) -> Table:
        row, column = np.indices(frame.habitable.shape).reshape(2, -1)
        hosts, parasitoids = frame.densities.reshape(2, -1)
        return {
            "row": row,
            "column": column,
            "habitable": frame.habitable.ravel().astype(int),
            "hosts": hosts,
            "parasitoids": parasitoids,
        }


class Trace(FrameView):
    key, title, size = "trace", "Mean density", (5, 2.3)
    hint = "Over all habitable patches"
    axes = ("size", "eta", "boundary", "seed")

    def draw(self, frame: Frame, landscape: Landscape, spells: Schedule) -> None:
        self._shown = frame.generation
        draw_trace(
            self.chart,
            frame.means,
            frame.generation,
            TRACE,
            landscape.local.variables,
            "Mean density",
        )
        self.note = f"Hosts average {frame.means[:, 0].mean():.3g} over the generations shown."

    def table(self, frame: Frame, *_: object) -> Table:
        time = np.arange(frame.generation + 1 - len(frame.means), frame.generation + 1)
        return {
            "generation": time,
            "mean_hosts": frame.means[:, 0],
            "mean_parasitoids": frame.means[:, 1],
        }
