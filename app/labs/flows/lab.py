"""The continuous-time lab. Most of the deeper views are those of the maps lab."""

from collections.abc import Mapping, Sequence

from app.features.choice import TYPED, ModelChoice
from app.features.counts import CountsTable
from app.features.fitting import Fitting
from app.features.noise import CHANCE, MORE_CHANCE, Noise
from app.features.system import Sweeps, System
from app.features.table_views import AsRead, Preview
from app.labs.flows.features import Runs
from app.labs.flows.views import (
    Eigenvalues,
    EquilibriumTable,
    Growth,
    PhasePlane,
    Projection,
    TimeSeries,
)
from app.labs.maps.basins import TWO_FATES, AttractorTable, BasinMap
from app.labs.maps.chance import Fan, Risk
from app.labs.maps.charts import COLOUR, Regimes, Stability
from app.labs.maps.fits import FIT_VIEWS
from app.labs.maps.orbits import Branches, Orbits
from app.labs.maps.runs import VerdictBanner
from app.shell.controls import About, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Settings, Values
from models.core.parameters import Flag
from models.flows import FLOWS

#: So many sliders stand beside the plots, if there are more than one more.
_MAIN = 5


class FlowsLab(Lab):
    key = "flows"
    question = "Where does a population go when it changes all the time?"
    openings = {"basins": TWO_FATES}
    tabs = {
        "overview": Tab("Overview", (VerdictBanner, TimeSeries, PhasePlane, Growth, Projection)),
        "equilibria": Tab("Equilibria", (PhasePlane, Growth, Eigenvalues, EquilibriumTable)),
        "bifurcations": Tab("Bifurcations", (Branches, Orbits)),
        "charts": Tab("Two parameters", (VerdictBanner, Stability, Regimes)),
        "basins": Tab("Basins", (BasinMap, AttractorTable)),
        "chance": Tab("Chance", (Fan, Risk)),
        "counts": Tab("Your counts", (Preview, AsRead, *FIT_VIEWS, TimeSeries, PhasePlane)),
    }

    def compose(self) -> None:
        self.choice = ModelChoice(self, FLOWS, {TYPED: True})
        self.system = System(self, self.choice, planes=True)
        self.runs = Runs(self, self.system)
        # Released links have `mean`, though no view of this lab uses it.
        self.shown = Settings(self, {"mean": Flag(False, "Long-run mean"), "colour": COLOUR})
        self.sweeps = Sweeps(self, self.system)
        self.table = CountsTable(self, self.system)
        self.fitting = Fitting(self, self.system, self.table)
        self.noise = Noise(self, self.system)

    def about(self) -> About:
        return self.choice.about()

    def _folded(self) -> list[Control]:
        """The sliders beyond the main ones, of which the model's focus is always one."""
        sliders, focus = self.choice.sliders(), self.choice.key_of(self.system.model.focus)
        rest = [key for key in sliders if key != focus]
        return rest[_MAIN - (focus in sliders) :] if len(sliders) > _MAIN + 1 else []

    def controls(self) -> Sequence[Control]:
        chance, folded = CHANCE if self.state["tab"] == "chance" else (), self._folded()
        main = (key for key in self.choice.sliders() if key not in folded)
        return [*self.table.controls(), *chance, *main]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        chance = MORE_CHANCE if self.state["tab"] == "chance" else ()
        folds = self.system.folds("duration")
        return {"More parameters": self._folded(), **folds, "More chance": chance}

    def presets(self) -> Mapping[str, Values]:
        return self.system.presets()

    def subject(self) -> str:
        return self.table.subject()

    def label(self) -> str:
        return self.system.label()


LAB = FlowsLab
