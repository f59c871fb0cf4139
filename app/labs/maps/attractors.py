"""Several attractors in one phase plane: those that coexist, and those of a family."""

import numpy as np

from app.features.system import PLANE, ModelLab
from app.labs.maps.orbits import check_speed
from app.labs.maps.runs import PhasePlane
from app.live.jobs import Job
from app.plots.attractors import draw_coexisting, draw_nested
from app.plots.chart import Chart
from app.shell.lists import family_of
from app.shell.view import View
from models import Family, Outcome, lyapunov, phase_portrait
from models.analysis.family import Comparison
from models.analysis.lyapunov import Spectrum
from models.analysis.portrait import SEARCHED, Portrait


class Exponents(View[ModelLab]):
    key, title, size = "exponents", "Lyapunov exponents", (12, 0)

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        check_speed(self.lab.system.model)
        return Job(lyapunov, self.lab.system.model, self.lab.system.start, after=0.08)

    def draw(self, found: Spectrum) -> None:
        self.headline = "No Lyapunov exponents"
        if found.outcome == Outcome.UNDECIDED:
            self.note = "A map that moves in whole steps has none."
        elif not found.bounded or np.isnan(found.exponents).all():
            self.note = "The run from this start has no attractor: see the verdict."
        else:
            each = (f"{round(x, 3) + 0:.3f}".replace("-", "−") for x in found.exponents)
            self.headline = f"Lyapunov exponents: {', '.join(each).replace('inf', '∞')}"
            self.note = "The rates at which small pushes grow along the run from your start."


class Coexisting(View[ModelLab]):
    key, title, size = "coexisting", "Every attractor", (6, 1.72)
    hint, controls, axes = PhasePlane.hint, PLANE, ("model", *PLANE)
    looks = PLANE

    def job(self) -> Job:
        model = self.lab.system.model
        check_speed(model)
        lines = len(model.variables) == 2
        return Job(phase_portrait, model, self.lab.system.start, nullclines=lines, attractors=True)

    def draw(self, found: Portrait) -> None:
        draw_coexisting(self.chart, found, self.lab.system.plane)
        self.note = (
            f"Those reached from your start, or from a grid of {SEARCHED} starts a side. One with "
            "a tiny basin can be missed."
        )
        self.headline = "" if found.attractors else "No attractor was found"

    def click(self, x: float, y: float) -> None:
        self.lab.system.start_at(x, y)


class Nested(View[ModelLab]):
    key, title, size = "nested", "The long run at several values", (6, 1.72)
    hint, axes, looks = "From the present start", ("model", "nest", *PLANE), PLANE

    def job(self) -> Job:
        lab = self.lab
        check_speed(lab.system.model)
        family = family_of(lab.state, lab.system.model, "nest", lab.state["nest"])
        return Job(Family.phase_portrait, family, lab.system.start, after=0.05)

    def draw(self, members: Comparison[Portrait]) -> None:
        draw_nested(self.chart, members, self.lab.system.plane)
        failed = [label for label, found in members.items() if not found.late.valid]
        self.note = f"No long run to draw at {'; '.join(failed)}." if failed else ""
