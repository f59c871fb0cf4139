"""The seasons lab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.features.system import System
from app.labs.maps.runs import VerdictBanner
from app.labs.maps.stability import EquilibriumTable, Jury, Multipliers, Nullclines
from app.labs.seasons.features import FLOW, SeasonalChoice, SeasonalSweeps, Seasonless, with_ties
from app.labs.seasons.flow import FlowPlane, FlowSeries
from app.labs.seasons.sweeps import (
    Averages,
    Boundary,
    CyclePeriod,
    FamilyBoundaries,
    FamilyPeriods,
    Mismatch,
    MismatchFamily,
)
from app.labs.seasons.years import Censuses, CensusPlane, Years
from app.plots import palette
from app.shell.controls import About, Control, Season
from app.shell.lab import Lab, Tab
from app.shell.state import Settings, Values
from models import LotkaVolterra, Revilla, Seasonal
from models.core.parameters import Count

_SHOWN = {
    "steps": Count(40, (1, 1000), "Years in the series", slider=(10, 200)),
    "years": Count(5, (1, 30), "Years", slider=(1, 12)),
    "skip": Count(0, (0, 1000), "from year", slider=(0, 100)),
}
_OPENING = {
    "tie_gamma_f": "half",
    "tie_gamma_c": "half",
    "same_end": "1",
    "tau_f": "0.25",
    "tau_c": "0",
    "mu": "0.5",
}


class SeasonsLab(Lab):
    key = "seasons"
    question = "Does a consumer do best in step with its food?"
    openings = {"": _OPENING}
    tabs = {
        "years": Tab("The years", (VerdictBanner, Years, Censuses, CensusPlane)),
        "mismatch": Tab("Mismatch", (VerdictBanner, MismatchFamily, Mismatch)),
        "stability": Tab("Stability", (VerdictBanner, Boundary, CyclePeriod)),
        "families": Tab("Families", (FamilyBoundaries, FamilyPeriods)),
        "orbits": Tab("Orbit diagram", (VerdictBanner, Averages)),
        "equilibria": Tab(
            "Equilibria", (VerdictBanner, Nullclines, Multipliers, Jury, EquilibriumTable)
        ),
        "flow": Tab("Without seasons", (FlowSeries, FlowPlane)),
    }

    def compose(self) -> None:
        catalogue = {"Seasonal": Seasonal, "Revilla": Revilla}
        self.choice = SeasonalChoice(self, catalogue, typed={}, ties=False)
        self.system = System(self, self.choice)
        self.shown = Settings(self, _SHOWN)
        self.sweeps = SeasonalSweeps(self, self.system)
        self.seasonless = Seasonless(self)

    @property
    def _without_seasons(self) -> bool:
        return bool(self.state["tab"] == "flow")

    def about(self) -> About:
        if self._without_seasons:
            return About(
                (),
                self.seasonless.flow.story,
                self.seasonless.flow.equations,
                self.seasonless.flow.citation,
            )
        return replace(self.choice.about(), pickers=["model"])

    def controls(self) -> Sequence[Control]:
        if self._without_seasons:
            return [FLOW + name for name in LotkaVolterra.fields()]
        lists = {
            "families": ["over", f"over_{self.state['over']}"],
            "mismatch": ["compare", f"compare_{self.state['compare']}"],
        }.get(self.state["tab"], [])
        if isinstance(self.system.model, Revilla):
            return ["Tc", "Tf", "sigma", "a", *lists]
        end = "tau_f_end" if self.state["same_end"] else "tau_c_end"
        return [
            Season("Resource active", palette.HOST, "tau_f", "tau_f_end"),
            Season("Consumer active", palette.PARASITOID, "tau_c", end),
            "same_end",
            "alpha",
            "mu",
            *lists,
        ]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        if self._without_seasons:
            return {"Start and length": [FLOW + "start_F", FLOW + "start_C", FLOW + "years"]}
        rates = ["rho", "tie_gamma_f", "gamma_f", "tie_gamma_c", "gamma_c", "r", "h", "q", "m", "d"]
        return {
            "Other rates": rates,
            "Exact dates": ["tau_f", "tau_f_end", "tau_c", "tau_c_end"],
            "Start and length": [*self.system.start_keys(), "steps"],
        }

    def presets(self) -> Mapping[str, Values]:
        if self._without_seasons:
            return {
                p.name: {FLOW + k: v for k, v in LotkaVolterra(**p.values).values().items()}
                for p in LotkaVolterra.presets
            }
        if isinstance(self.system.model, Revilla):
            return self.system.presets()
        return {name: with_ties(values) for name, values in self.system.presets().items()}

    def label(self) -> str:
        return (
            f"{self.seasonless.flow!r} from {self.seasonless.start}"
            if self._without_seasons
            else self.system.label()
        )


LAB = SeasonsLab
