"""The views of the equilibria."""

import math
from typing import Any

import numpy as np

from app.features.system import ModelLab
from app.labs.maps.runs import PhasePlane
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.multipliers import draw_jury_triangle, draw_unit_circle
from app.shell.view import View
from models import equilibria
from models.analysis.equilibria import Equilibria
from models.core.words import figure


class Nullclines(PhasePlane):
    key, title, size = "nullclines", "Nullclines", (4, 1.45)

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return len(lab.system.model.variables) == 2

    def job(self, **keywords: Any) -> Job:
        zoom, log = self.lab.state["zoom_nullclines"], self.lab.state["log"]
        return super().job(nullclines=True, log=log, window=zoom and (zoom[:2], zoom[2:]))


class Multipliers(View[ModelLab]):
    key, title, size = "multipliers", "Multipliers", (4, 1.45)
    hint = "How a small push grows"
    axes = ("model",)
    quick = True

    def build(self) -> list[Chart]:
        return [Chart(square=True)]

    def job(self) -> Job:
        return Job(equilibria, self.lab.system.model, self.lab.system.level)

    def draw(self, found: Equilibria) -> None:
        draw_unit_circle(self.chart, found)


class Jury(Multipliers):
    key, title, hint = "jury", "Jury triangle", ""

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return len(lab.system.model.variables) == 2 and lab.system.level is None

    def build(self) -> list[Chart]:
        return [Chart()]

    def draw(self, found: Equilibria) -> None:
        draw_jury_triangle(self.chart, found)


class EquilibriumTable(Multipliers):
    key, title, size = "equilibria", "Equilibria", (12, 0)
    hint = "Stable when every multiplier is inside the unit circle"

    def build(self) -> list[Chart]:
        return []

    def draw(self, found: Equilibria) -> None:
        names = [v.name for v in found.model.variables]
        two = len(names) == 2 and not found.conserving
        jury = ["1 − tr + det", "1 + tr + det", "1 − det"] if two else []
        self.rows = [["; ".join(names), "Multipliers", "Largest size", *jury, "Stability"]]
        for e in found:
            multipliers = ", ".join(
                f"{m.real:.4g} ± {m.imag:.4g}i" if m.imag else f"{m.real:.4g}"
                for m in e.multipliers
                if m.imag >= 0
            )
            conditions = [_condition(value) for value in e.jury] if two else []
            state, size = "; ".join(figure(x, 5) for x in e.state), f"{abs(e.multipliers[0]):.4g}"
            cells = [multipliers, size, *conditions]
            cells = ["none"] * len(cells) if np.isnan(e.multipliers).any() else cells
            self.rows.append([state, *cells, e.stability])
        self.note = "" if found else "There is no equilibrium."
        if found.conserving:
            self.note = "These have the start's conserved total, and pushes keep that total."


def _condition(value: float) -> str:
    return "none" if math.isnan(value) else f"{round(value, 7) + 0:.3g}"
