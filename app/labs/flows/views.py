"""The views of a flow that differ from a map's."""

from collections.abc import Hashable
from typing import Any, ClassVar

import numpy as np

from app.features.system import PLANE
from app.labs.flows.features import RunsLab
from app.labs.maps.stability import Multipliers
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.flows import draw_growth, draw_projection, draw_vector_field
from app.plots.multipliers import draw_eigenvalues
from app.plots.time_series import draw_time_series
from app.shell.controls import Button
from app.shell.view import Keys, View
from models import phase_portrait, trajectory
from models.analysis.equilibria import Equilibria, Equilibrium
from models.continuous.portrait import FlowPortrait
from models.continuous.trajectory import FlowTrajectory
from models.core.words import figure


class RunView(View[RunsLab]):
    axes: ClassVar[Keys] = ("model", "log")
    looks: ClassVar[Keys] = ("log",)
    quick = True

    def job(self) -> Job:
        lab, state, more = self.lab, self.lab.state, dict[str, Any]()
        count, zoom = len(lab.system.model.variables), state["zoom_phase"]
        more |= {"others": lab.runs.starts} if lab.runs.starts else {}
        more |= {"log": True} if state["log"] and count == 2 else {}
        more |= {"window": (zoom[:2], zoom[2:])} if zoom and count == 2 else {}
        more = {"samples": self.samples, **more}
        return Job(phase_portrait, lab.system.model, lab.system.start, state["duration"], **more)

    @property
    def samples(self) -> int:
        """A long run needs more, or its line would cut the corners."""
        state, count = self.lab.state, len(self.lab.system.model.variables)
        laps = state["duration"] / state.fields["duration"].default
        return int(min(max(600 * laps, 600), 4000) * (1 + 2 * (count > 2))) + 1

    def look(self) -> Hashable:
        counts = self.lab.system.counts and tuple(
            part.tobytes() for part in self.lab.system.counts[:2]
        )
        return super().look(), tuple(self.lab.system.plane), counts


class TimeSeries(RunView):
    """It has a job of its own, so that it never waits for the equilibria."""

    key, title, size = "series", "Time series", (6, 1.95)
    controls = ("log",)

    def job(self) -> Job:
        lab = self.lab
        return Job(
            trajectory,
            lab.system.model,
            lab.system.start,
            lab.state["duration"],
            samples=self.samples,
        )

    def draw(self, run: FlowTrajectory) -> None:
        draw_time_series(self.chart, run, self.lab.state["log"], self.lab.system.counts)
        self.note = run.message if run.ended is not None else ""


class PhasePlane(RunView):
    key, title, size = "phase", "Phase plane", (6, 1.95)
    hint = "Click to add a run"
    axes = ("model", "log", *PLANE)

    @classmethod
    def applies(cls, lab: RunsLab) -> bool:
        count = len(lab.system.model.variables)
        return count == 2 or (count > 2 and lab.state["tab"] != "overview")

    def draw(self, found: FlowPortrait) -> None:
        lab = self.lab
        draw_vector_field(self.chart, found, lab.state["log"], lab.system.plane, lab.system.counts)
        clear = (Button("Clear runs", lab.runs.clear_runs),)
        self.controls = [*PLANE, clear] if found.others else PLANE

    def click(self, x: float, y: float) -> None:
        self.lab.runs.add_run(*(10 ** min(v, 99) if self.lab.state["log"] else v for v in (x, y)))


class Growth(RunView):
    key, title, size = "growth", "Growth against density", (6, 1.95)
    hint = "Click to set the start"
    axes = ("model",)

    @classmethod
    def applies(cls, lab: RunsLab) -> bool:
        return len(lab.system.model.variables) == 1 and not getattr(
            lab.system.model, "forced", False
        )

    def draw(self, found: FlowPortrait) -> None:
        draw_growth(self.chart, found)

    def click(self, x: float, y: float) -> None:
        self.lab.system.start_at(x)


class Projection(RunView):
    key, title, size = "projection", "Phase space", (6, 1.95)
    controls = looks = ("turn", "tilt")
    axes = ("model",)

    @classmethod
    def applies(cls, lab: RunsLab) -> bool:
        return len(lab.system.model.variables) > 2

    def build(self) -> list[Chart]:
        return [Chart(grid=False, zoomable=False)]

    def draw(self, found: FlowPortrait) -> None:
        draw_projection(self.chart, found, self.lab.state["turn"], self.lab.state["tilt"])


class Eigenvalues(Multipliers):
    key, title, size = "eigenvalues", "Eigenvalues", (6, 1.95)
    hint = "How fast a small push grows, and turns"

    def build(self) -> list[Chart]:
        return [Chart()]

    def draw(self, found: Equilibria) -> None:
        draw_eigenvalues(self.chart, found)


def _kind_of(point: Equilibrium) -> str:
    values = point.eigenvalues
    if point.doubt or not len(values):
        return ""
    if values.real.max() > 0 > values.real.min():
        return "saddle"
    return "spiral" if abs(values[0].imag) > 1e-6 * abs(values[0]) else "node"


class EquilibriumTable(Multipliers):
    key, title, size = "equilibria", "Equilibria", (12, 0)
    hint = "Stable when every eigenvalue has a negative real part"

    def build(self) -> list[Chart]:
        return []

    def draw(self, found: Equilibria) -> None:
        names = "; ".join(v.name for v in found.model.variables)
        self.rows = [[names, "Eigenvalues", "Kind", "Stability"]]
        for e in found:
            noise = 1e-12 * np.abs(np.nan_to_num(e.eigenvalues, posinf=0, neginf=0)).max(initial=0)
            values = ", ".join(
                f"{z.real if abs(z.real) > noise else 0:.4g}" + f" ± {z.imag:.4g}i" * bool(z.imag)
                for z in e.eigenvalues
                if z.imag >= 0
            )
            values = "none" if np.isnan(e.eigenvalues).any() else values
            state = "; ".join(figure(x, 5) for x in e.state)
            self.rows.append([state, values, _kind_of(e), e.stability])
        self.note = "" if found else "There is no equilibrium."
        if found.conserving:
            self.note = "These have the start's conserved total, and pushes keep that total."
