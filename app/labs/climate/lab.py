"""The climate lab's state and controls."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.labs.climate.cobweb import MovingCobweb
from app.labs.climate.experiment import AgainstParameter, Changing, Delays, Steady, Tipping
from app.labs.climate.onsets import Onsets
from app.labs.climate.sweeps import LongRuns, PeriodTable, ShortRuns
from app.shell.controls import Control
from app.shell.lab import About, Fields, Tab, Values, pick
from app.shell.map_lab import MapLab, axis_choice
from models import Forcing, Map
from models.core.map import MAX_START
from models.core.parameters import Choice, Count, Quantity
from models.maps import CATALOGUE

_LENGTH = Count(2000, (202, 64_000), "Length of the run", "T", slider=(500, 16_000))
_COBWEB = {
    "web_steps": Count(10, (2, 20), "Steps"),
    "held": Quantity(0.05, (0, MAX_START), "Others held at", slider=(0, 1)),
}
_PRESETS: dict[str, dict[str, object]] = {
    "Petersen's ramp": {},
    "Fast ramp": {"length": 500},
    "Slow ramp": {"length": 16_000},
    "A trace of noise": {"length": 4000, "noise": 0.001},
    "Sudden step": {"shape": "step", "length": 500},
    "Swinging": {"shape": "sine", "period": 600.0},
}


class ClimateLab(MapLab):
    key = "climate"
    question = "Why does a tipping point come late?"
    catalogue = CATALOGUE
    lasting = (*MapLab.lasting, "shape", "length", "noise", "memory", "period", "seed")
    tabs = {
        "experiment": Tab("Experiment", (Tipping, Changing, Steady, AgainstParameter, Delays)),
        "ends": Tab("End of the run", (ShortRuns, LongRuns)),
        "periods": Tab("Cycle periods", (PeriodTable,)),
        "onset": Tab("Speed and noise", (Onsets,)),
        "cobweb": Tab("Moving cobweb", (MovingCobweb,)),
    }

    def declare_more(self, values: Values, model: Map) -> Fields:
        yield "drive", axis_choice(model, "Change", model.focus)
        low, high = model.axes()[values["drive"]].slider
        half = (high - low) / 2
        size = Quantity(
            0.6 if half == 1 else round(half / 4, 6),
            (-1000, 1000),
            "Size of the change",
            slider=(0, half),
        )
        yield from (Forcing.fields() | {"size": size, "length": _LENGTH}).items()
        yield "show", Choice({v.name: v.label for v in model.variables}, "Show")
        yield from _COBWEB.items()

    def derive(self) -> None:
        super().derive()
        self.forcing = Forcing(**pick(self.state.values, Forcing.fields()))

    def revise(self, changes: Values) -> tuple[Values, Values]:
        kept, changes = super().revise(changes)
        # A size that suits one parameter means nothing for another.
        return {
            key: value for key, value in kept.items() if key != "size" or "drive" not in changes
        }, changes

    def about(self) -> About:
        about = super().about()
        story = "The chosen parameter moves about its own value while the populations run."
        return replace(about, pickers=[*about.pickers, "drive", "shape"], story=story)

    def controls(self) -> Sequence[Control]:
        return [
            key for key in ("size", "length", "period", "noise") if key in self.forcing.in_use()
        ]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        return {
            "More on the noise": ["memory", "seed"],
            "The model": super().controls(),
            **super().folds(),
        }

    def presets(self) -> Mapping[str, Values]:
        usual = {
            key: self.state.fields[key].default for key in ("shape", "size", "length", "noise")
        }
        return {name: usual | values for name, values in _PRESETS.items()}

    def label(self) -> str:
        return f"{super().label()}, {self.state['drive']} under {self.forcing!r}"


LAB = ClimateLab
