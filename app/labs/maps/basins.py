"""The basins of attraction, coarse at once and then sharper."""

from collections.abc import Hashable, Sequence

import numpy as np

from app.features.system import PLANE, ModelLab
from app.labs.maps.orbits import check_speed, coarsened
from app.live.jobs import Job
from app.plots import palette
from app.plots.basins import draw_basins
from app.plots.chart import Chart
from app.shell.controls import Button, Control
from app.shell.view import View
from models import InputError, Map, basins
from models.analysis.attractors import LIMIT
from models.analysis.fates import Basins
from models.analysis.pacing import affordable
from models.core.words import figure

CELLS = 400
#: Links' keys for a map and a flow with several attractors.
FOUR_FATES = {"model": "HollingIII", "alpha": "21.6", "tab": "basins"}
TWO_FATES = {"model": "Competition", "a12": "2", "a21": "1.2", "tab": "basins"}


def _cells(model: Map) -> int:
    """Each start of a flow is integrated, and a long cycle takes thousands of steps."""
    if model.continuous and len(model.variables) > 1:
        return min(CELLS, {2: 140, 3: 40}.get(len(model.variables), 24))
    return CELLS


class BasinMap(View[ModelLab]):
    key, title, size = "basins", "Basins of attraction", (7, 2.2)
    hint = "Click to set the start, drag to zoom"
    controls: Sequence[Control] = PLANE
    axes = ("model", *PLANE)

    def build(self) -> list[Chart]:
        return [Chart(grid=False)]

    def job(self) -> Job:
        model, zoom = self.lab.system.model, self.lab.state["zoom_basins"]
        check_speed(model)
        variables = [model.variables[k] for k in self.lab.system.plane]
        spans = tuple(
            (max(v.bounds[0], zoom[2 * k]), min(v.bounds[1], zoom[2 * k + 1]))
            if zoom
            else (float(v.span[0]), float(v.span[1]))
            for k, v in enumerate(variables)
        )
        if any(low >= high for low, high in spans):
            raise InputError("No start in view is a possible density. Reset the zoom.")
        start = self.lab.system.start if len(model.variables) > 2 else None
        cells, pair = affordable(model, _cells(model), 3, 2), tuple(v.name for v in variables)
        return Job(basins, model, spans, cells, start, pair, refine=True)

    def look(self) -> Hashable:
        return self.lab.system.start

    def draw(self, found: Basins) -> None:
        draw_basins(self.chart, found)
        x, y, *_ = *(self.lab.system.start[k] for k in found.pair), 0.25
        self.chart.dots("start", x, y, palette.CURRENT, "Start", size=15, marker="diamond")
        self.note = coarsened(found.model, _cells(found.model), 3, 2).strip()
        if len(found.attractors) == 1 and not found.labels.any():
            self.note = f"Every start in view has the same fate. {self.note}".strip()
        offered = not found.labels.any() and not self.lab.state["zoom_basins"]
        words = f"Show a model with {'two' if found.model.continuous else 'four'} fates"
        several = (Button(words, self.show_several_fates, primary=True),)
        self.controls = (*PLANE, several) if offered else PLANE

    def show_several_fates(self) -> None:
        self.lab.restore(TWO_FATES if self.lab.system.model.continuous else FOUR_FATES)

    def click(self, x: float, y: float) -> None:
        self.lab.system.start_at(x, y, width=self.chart.window[1] - self.chart.window[0])


class AttractorTable(BasinMap):
    key, title, size, part = "attractors", "Attractors", (5, 0), "attractors"
    hint = "Shares are of the window"
    controls = ()

    def build(self) -> list[Chart]:
        return []

    def draw(self, found: Basins) -> None:
        self.rows = [["", "Share", "Exponent", "Resilience"]]
        digits = ".3g" if found.model.continuous else ".3f"
        for name, a in zip(found.attractors.names, found.attractors, strict=True):
            rate = "none" if np.isnan(a.exponent) else f"{a.exponent:{digits}}"
            push = "none found" if a.resilience is None else figure(a.resilience, 2)
            self.rows.append([name, f"{a.fraction:.1%}", rate, push])
        for name, part in (
            ("Undecided", found.undecided),
            ("Unbounded", found.escaped),
            ("Too rare to compute", found.underflowed),
        ):
            if part:
                self.rows.append([name, f"{part:.1%}" if part > 5e-4 else "< 0.1%", "", ""])
        (overall, mixed), exponent = found.entropy(), found.uncertainty_exponent
        lines = [
            "Resilience is the smallest push from an attractor into another basin, on this grid "
            f"of {len(found.x)} cells a side.",
            f"Basin entropy is {overall:.3f}, or {mixed:.3f} over mixed boxes only. At 0, knowing "
            "roughly where a run starts tells its fate.",
        ]
        if exponent is not None:
            lines.append(
                f"The uncertainty exponent is {exponent:.2f}: 1 is smooth, near 0 riddled."
            )
        if found.fragile:
            lines.append(
                f"About {found.fragile:.1%} of starts change fate under a rounding error, so "
                "trust the shares more than single cells."
            )
        if found.conserving:
            lines[0] = (
                "The model conserves a total, and each level of it has an attractor of its own. "
                "Those of one kind share a row and a colour."
            )
        elif found.undecided and found.model.continuous:
            lines.append(
                "Undecided starts met no confirmed attractor. Neutral cycles attract nothing, and "
                "stiff or very slow runs can use up their steps."
            )
        elif found.undecided:
            lines.append(f"Undecided starts met no confirmed attractor in {LIMIT:,} generations.")
        self.note = "\n\n".join(lines)
