"""The climate lab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.features.choice import TYPED, TYPED_FLOW
from app.features.system import System
from app.features.table_views import AsRead, Preview
from app.labs.climate.experiment import AgainstParameter, Changing, Cobweb, Delays, Steady, Tipping
from app.labs.climate.features import Environment, SeriesTable, TippingChoice
from app.labs.climate.sweeps import LongRuns, Onsets, PeriodTable, ShortRuns
from app.shell.controls import About, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Values
from models.flows import FLOWS
from models.maps import CATALOGUE

_PRESETS: dict[str, dict[str, object]] = {
    "Petersen's ramp": {},
    "Fast ramp": {"length": 500},
    "Slow ramp": {"length": 16_000},
    "A trace of noise": {"length": 4000, "noise": 0.001},
    "Sudden step": {"shape": "step", "length": 500},
    "Swinging": {"shape": "sine", "period": 600.0},
}


class ClimateLab(Lab):
    key = "climate"
    question = "Why does a tipping point come late?"
    tabs = {
        "experiment": Tab("Experiment", (Tipping, Changing, Steady, AgainstParameter, Delays)),
        "ends": Tab("End of the run", (ShortRuns, LongRuns)),
        "periods": Tab("Cycle periods", (PeriodTable,)),
        "onset": Tab("Speed and noise", (Onsets,)),
        "cobweb": Tab("Moving cobweb", (Cobweb,)),
        "series": Tab("Your series", (Preview, AsRead, Tipping, Changing, AgainstParameter)),
    }

    def compose(self) -> None:
        self.choice = TippingChoice(self, CATALOGUE | FLOWS, {TYPED: False, TYPED_FLOW: True})
        self.system = System(self, self.choice)
        self.table = SeriesTable(self)
        self.environment = Environment(self, self.system, self.table)

    def about(self) -> About:
        about = self.choice.about()
        story = "The chosen parameter moves about its own value while the populations run."
        shape = [] if self.environment.on_series else ["shape"]
        return replace(about, pickers=[*about.pickers, "drive", *shape], story=story)

    def controls(self) -> Sequence[Control]:
        shape = self.environment.kind
        idle = {"size": shape == "noise", "length": shape == "observed", "period": shape != "sine"}
        used = (key for key in ("size", "length", "period", "noise") if not idle.get(key))
        return [*self.table.controls(), *used]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        folds = self.system.folds()
        return {
            "More on the noise": ["memory", "seed"],
            "The model": self.choice.sliders(),
            **folds,
        }

    def presets(self) -> Mapping[str, Values]:
        """None of them uses the visitor's series, so they lead away from its tab."""
        usual = {k: self.state.fields[k].default for k in ("shape", "size", "length", "noise")}
        usual |= {"tab": "experiment"} if self.environment.on_series else {}
        return {name: usual | values for name, values in _PRESETS.items()}

    def label(self) -> str:
        state, environment = self.state, self.environment
        name = state["table"] or self.table.examples[0].name
        own = f"{state['size']:g} times {name}, with noise {state['noise']:g}"
        how = own if environment.kind == "observed" else repr(environment.forcing)
        return f"{self.system.label()}, {state['drive']} under {how}"


LAB = ClimateLab
