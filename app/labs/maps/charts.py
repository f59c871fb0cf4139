"""The views over two parameters."""

from collections.abc import Hashable
from typing import Any, ClassVar

from app.features.fitting import estimates_in
from app.features.system import ModelLab
from app.labs.maps.orbits import coarsened
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.charts import draw_abreast, draw_regimes, draw_stability
from app.plots.fits import add_estimates
from app.shell.view import Keys, View
from models import Family, InputError, Map, regime_chart, stability_chart
from models.analysis.family import Comparison
from models.analysis.pacing import affordable
from models.analysis.plane import Sweep
from models.analysis.regimes import RegimeChart
from models.analysis.stability_chart import StabilityChart
from models.core.parameters import Choice

#: The regime chart's passes.
CELLS = (48, 120, 300)
COLOUR = Choice({"period": "period", "exponent": "exponent"}, "Colour by")


def _passes(model: Map) -> tuple[int, ...]:
    """Each cell of a flow is integrated, and one of three variables may be chaotic."""
    share = 1 if not model.continuous else {1: 3, 2: 3, 3: 5}.get(len(model.variables), 10)
    return tuple(max(8, cells // share) for cells in CELLS)


class PlaneView(View[ModelLab]):
    """A chart against the parameters `sweep` and `up`, with the present point marked."""

    axes: ClassVar[Keys] = ("model", "sweep", "up")

    def plane(self, view: str = "") -> tuple[Map, Sweep, Sweep]:
        model, state = self.lab.system.model, self.lab.state
        if not state["up"]:
            raise InputError(
                "This needs a model with two free parameters. Choose another, or undo the tie."
            )
        zoom = state[f"zoom_{view or self.key}"]
        x = state["sweep"], self.lab.system.span(state["sweep"], zoom)
        y = state["up"], self.lab.system.span(state["up"], zoom and (*zoom[2:], *zoom[:2]))
        # The two swept values play no part, so moving their sliders computes nothing.
        return model.replace(**{name: sum(span) / 2 for name, span in (x, y)}), x, y

    def look(self) -> Hashable:
        state = self.lab.state
        return (
            super().look(),
            state.get("fitted"),
            *(self.lab.system.model.value(state[key]) for key in ("sweep", "up") if state[key]),
        )

    def mark(self) -> None:
        x, y = (self.lab.system.model.value(self.lab.state[key]) for key in ("sweep", "up"))
        add_estimates(
            self.chart, estimates_in(self.lab.state), self.lab.state["sweep"], self.lab.state["up"]
        )
        self.chart.here(x, y)

    def click(self, x: float, y: float) -> None:
        (x0, x1, y0, y1), state = self.chart.window, self.lab.state
        if state["up"]:
            self.lab.system.move_to(**{state["sweep"]: (x, x1 - x0), state["up"]: (y, y1 - y0)})


class Stability(PlaneView):
    key, title, size = "stability", "Stability", (6, 1.9)
    controls: Keys = ("sweep", "up")

    def job(self) -> Job:
        model, x, y = self.plane()
        quick, cells = model.shortened(96) // 2 + 8, model.shortened(200, 36)
        drafts = [{"cells": quick}]
        return Job(
            stability_chart, model, x, y, cells=cells, start=self.lab.system.level, drafts=drafts
        )

    def draw(self, found: StabilityChart) -> None:
        draw_stability(self.chart, found)
        self.mark()
        self.note = (
            "Click to set both parameters."
            if found.stable.any()
            else f"Stability is not judged: {found.doubt}."
            if found.doubt
            else "No stable coexistence was found anywhere in view."
        )


class Regimes(PlaneView):
    key, title, size = "regimes", "Regimes", (6, 1.9)
    controls = looks = ("colour",)

    def build(self) -> list[Chart]:
        return [Chart(grid=False)]

    def job(self) -> Job:
        model, x, y = self.plane()
        forced = getattr(model, "forced", False)
        *drafts, last = ({"cells": affordable(model, cells, 5, 2)} for cells in _passes(model))
        more: dict[str, Any] = last | {"start": self.lab.system.start, "boundary": not forced}
        return Job(regime_chart, model, x, y, **more, drafts=drafts, after=0.03)

    def draw(self, found: RegimeChart) -> None:
        draw_regimes(self.chart, found, self.lab.state["colour"])
        self.mark()
        self.note = "The long run from the present start. Another start may end elsewhere."
        self.note += coarsened(found.model, _passes(found.model)[-1], 5, 2)


class SideBySide(View[ModelLab]):
    key, title, size = "classics", "The classic models side by side", (12, 1.1)
    abreast = True

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return bool(lab.system.model.classics)

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False) for _ in self.lab.system.model.classics]

    def job(self) -> Job:
        family = Job(
            Family.of_presets, type(self.lab.system.model)(), self.lab.system.model.classics
        )
        return Job(Family.stability_chart, family, cells=160, after=0.1)

    def draw(self, members: Comparison[StabilityChart]) -> None:
        draw_abreast(self.charts, members)
