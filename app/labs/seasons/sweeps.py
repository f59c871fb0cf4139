"""The maps lab's diagrams as the seasons need them, and densities against mismatch."""

from collections.abc import Hashable
from typing import Any

from app.features.system import ModelLab
from app.labs.maps.charts import Stability
from app.labs.maps.families import Boundaries, Periods
from app.labs.maps.orbits import Orbits
from app.live.jobs import Job, Linspace
from app.plots import palette
from app.plots.charts import draw_periods
from app.plots.seasons import draw_equilibrium_family, draw_long_run
from app.shell.lists import family_of
from app.shell.view import View
from models import Family, Map, Seasonal, long_run, orbit_density
from models.analysis.family import Comparison
from models.analysis.long_run import LongRun
from models.analysis.plane import Sweep
from models.analysis.stability_chart import StabilityChart


class Boundary(Stability):
    size = (7, 1.95)


class CyclePeriod(Stability):
    key, title, size = "periods", "Period of the newborn cycles", (5, 1.95)
    controls = looks = ("log",)
    axes = (*Stability.axes, "log")

    def plane(self, view: str = "stability") -> tuple[Map, Sweep, Sweep]:
        return super().plane(view)  # it shares that view's job, so it follows that view's zoom

    def draw(self, found: StabilityChart) -> None:
        colours = [palette.KINDS["neimark-sacker"]]
        self.note = draw_periods(
            self.chart, {"Neimark-Sacker": found}, colours, self.lab.state["log"]
        )

    def click(self, x: float, y: float) -> None:
        """A period is not a parameter, so there is nothing to set."""


class FamilyBoundaries(Boundaries):
    size = (7, 2.1)
    controls = ("sweep", "up")


class FamilyPeriods(Periods):
    key, size = "family_periods", (5, 2.1)


class Averages(Orbits):
    size = (12, 1.95)

    def job(self) -> Job:
        return self.sweep(orbit_density, start=self.lab.system.start, equilibrium=True)


def _unit(model: Map) -> str:
    return ", in years" if isinstance(model, Seasonal) else ", in days"


class Mismatch(View[ModelLab]):
    key, title, size = "mismatch", "Long-run density against mismatch", (12, 1.95)
    hint = "Below 0 the consumer is early. Click to set its date"
    axes = ("model",)

    def job(self) -> Job:
        span = self.lab.system.span("mismatch", self.lab.state["zoom_mismatch"])
        model = self.lab.system.model.replace(mismatch=span[0])

        def sizes(count: int, transient: int, keep: int) -> dict[str, Any]:
            lengths = {"transient": model.shortened(transient), "keep": model.shortened(keep)}
            return {"values": Linspace(*span, count), "start": self.lab.system.start} | lengths

        sharp = sizes(8 * model.shortened(150, 20) + 1, 4800, 1440)
        return Job(long_run, model, "mismatch", **sharp, drafts=[sizes(32, 600, 288)])

    def look(self) -> Hashable:
        return self.lab.system.model.value("mismatch")

    def draw(self, found: LongRun) -> None:
        draw_long_run(self.chart, found, peaks := found.peaks(1, ends=False))
        self.chart.x.name += _unit(found.model)
        self.chart.mark(self.lab.system.model.value("mismatch"))
        places = {
            k: f"{found.equilibrium[k, 1]:.3f} at {round(found.values[k], 2) + 0:g}"
            for k in found.peaks(1)
        }
        inner = "; ".join(places[k] for k in peaks)
        ends = "; ".join(words for k, words in places.items() if k not in peaks)
        notes = [
            inner and f"The consumer's equilibrium peaks: {inner}.",
            ends
            and f"The equilibrium is still rising where the range ends, which is no peak: {ends}.",
        ]
        nothing = "The consumer has no equilibrium at any mismatch in view."
        self.note = " ".join(filter(None, notes)) or nothing

    def click(self, x: float, y: float) -> None:
        low, high = self.chart.x.span
        self.lab.system.move_to(mismatch=(x, high - low))


class MismatchFamily(View[ModelLab]):
    key, title, size = "mismatches", "Equilibrium against mismatch", (12, 1.95)
    hint = "A curve for each value in your list"
    controls = looks = ("show",)
    axes = ("model", "show")

    @classmethod
    def applies(cls, lab: ModelLab) -> bool:
        return bool(lab.state.get(f"compare_{lab.state['compare']}"))

    def job(self) -> Job:
        lab = self.lab
        span = lab.system.span("mismatch", lab.state["zoom_mismatches"])
        model = lab.system.model.replace(mismatch=span[0])
        family = family_of(lab.state, model, "compare", lab.state["compare"])
        # The runs only give Newton's method its first guess, so short ones do.
        values = Linspace(*span, 4 * model.shortened(150, 20) + 1)
        return Job(Family.long_run, family, "mismatch", values, lab.system.start, 100, 24)

    def draw(self, members: Comparison[LongRun]) -> None:
        draw_equilibrium_family(self.chart, members, self.lab.system.index())
        self.chart.x.name += _unit(members.model)
