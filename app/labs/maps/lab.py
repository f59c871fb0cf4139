"""The maps lab."""

from collections.abc import Mapping, Sequence

from app.features.choice import ModelChoice
from app.features.counts import CountsTable
from app.features.fitting import Fitting
from app.features.noise import CHANCE, MORE_CHANCE, Noise
from app.features.system import Start, Sweeps, System
from app.features.table_views import AsRead, Preview
from app.labs.maps.attractors import Coexisting, Exponents, Nested
from app.labs.maps.basins import FOUR_FATES, AttractorTable, BasinMap
from app.labs.maps.chance import Fan, Risk
from app.labs.maps.charts import COLOUR, Regimes, SideBySide, Stability
from app.labs.maps.families import Boundaries, MeanDensities, Periods
from app.labs.maps.features import Families
from app.labs.maps.fits import FIT_VIEWS
from app.labs.maps.orbits import Branches, ManyStarts, Orbits
from app.labs.maps.runs import (
    Blocks,
    BlocksCompared,
    Cobweb,
    DelayPlot,
    PhasePlane,
    TimeSeries,
    VerdictBanner,
)
from app.labs.maps.stability import EquilibriumTable, Jury, Multipliers, Nullclines
from app.shell.controls import About, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Settings, Values
from models import Map
from models.core.parameters import Count, Flag
from models.maps import CATALOGUE

_SHOWN = {
    "steps": Count(100, (1, 20_000), "Generations shown", slider=(10, 1000)),
    "lag": Count(1, (1, 100), "Lag", slider=(1, 20)),
    "mean": Flag(False, "Long-run mean"),
    "colour": COLOUR,
}


class MapsLab(Lab):
    key = "maps"
    question = "When does a population settle, cycle or turn chaotic?"
    # The usual model has one attractor, a point: a basin of one colour, and a lone dot.
    openings = {"basins": FOUR_FATES, "delay": {"r": "2.7", "alpha": "5"}}
    tabs = {
        "overview": Tab(
            "Overview",
            (VerdictBanner, TimeSeries, PhasePlane, Cobweb, Orbits, Blocks, BlocksCompared),
        ),
        "delay": Tab("Delay plot", (VerdictBanner, DelayPlot, TimeSeries, PhasePlane, Cobweb)),
        "equilibria": Tab(
            "Equilibria", (VerdictBanner, Nullclines, Multipliers, Jury, EquilibriumTable)
        ),
        "bifurcations": Tab("Bifurcations", (Branches, ManyStarts)),
        "charts": Tab("Two parameters", (VerdictBanner, Stability, Regimes, SideBySide)),
        "families": Tab("Families", (Boundaries, Periods, MeanDensities)),
        "attractors": Tab("Attractors", (VerdictBanner, Coexisting, Nested, Exponents)),
        "basins": Tab("Basins", (BasinMap, AttractorTable)),
        "chance": Tab("Chance", (Fan, Risk)),
        "counts": Tab("Your counts", (Preview, AsRead, *FIT_VIEWS, TimeSeries, PhasePlane)),
    }

    def compose(self) -> None:
        self.choice = ModelChoice(self, CATALOGUE)
        self.system = System(self, self.choice, planes=True)
        self.shown = Settings(self, _SHOWN)
        self.sweeps = Sweeps(self, self.system)
        self.families = Families(self, self.system)
        self.table = CountsTable(self, self.system)
        self.fitting = Fitting(self, self.system, self.table)
        self.noise = Noise(self, self.system)

    @property
    def model(self) -> Map:
        return self.system.model

    @property
    def start(self) -> Start:
        return self.system.start

    def about(self) -> About:
        return self.choice.about()

    def controls(self) -> Sequence[Control]:
        chance = CHANCE if self.state["tab"] == "chance" else ()
        return [*self.table.controls(), *chance, *self.choice.sliders(), *self.families.controls()]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        chance = MORE_CHANCE if self.state["tab"] == "chance" else ()
        return self.system.folds("steps") | {"More chance": chance}

    def presets(self) -> Mapping[str, Values]:
        presets = self.system.presets()
        if not any(p.steps for p in self.model.presets):
            return presets
        steps = {p.name: p.steps or _SHOWN["steps"].default for p in self.model.presets}
        return {name: {**values, "steps": steps[name]} for name, values in presets.items()}

    def subject(self) -> str:
        return self.table.subject()

    def label(self) -> str:
        return self.system.label()


LAB = MapsLab
