"""The habitat lab."""

from collections.abc import Mapping, Sequence

from app.labs.habitat.features import CURVES, Habitat
from app.labs.habitat.runs import Ground, MovingFrame, Reduced, SpaceTime, Totals
from app.labs.habitat.speeds import Limits, Methods, Outlook, SlowFading, SpeedFamily
from app.shell.controls import About, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Values
from models import MovingHabitat


class HabitatLab(Lab):
    key = "habitat"
    question = "Can a parasitoid keep up with a habitat on the move?"
    openings = {"": {"c": "0.08"}}
    tabs = {
        "profiles": Tab("On the move", (Outlook, MovingFrame, Ground, SpaceTime, Totals)),
        "speed": Tab("Critical speed", (Outlook, Limits, Methods)),
        "families": Tab("Families", (Outlook, SpeedFamily)),
        "fading": Tab("Slow fading", (Outlook, SlowFading)),
        "reduced": Tab("Without space", (Outlook, Reduced)),
    }

    def compose(self) -> None:
        self.habitat = Habitat(self)

    def about(self) -> About:
        model = self.habitat.model
        return About(["kernel"], model.story, model.equations, model.citation)

    def controls(self) -> Sequence[Control]:
        more = {
            "families": ["over", f"over_{self.state['over']}", "with_hosts-everywhere"],
            "fading": ["lengths"],
        }
        return ["c", "delta_n", "delta_p", "L_n", "L_p", *more.get(self.state["tab"], [])]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        curves = {"Curves shown": list(CURVES)} if self.state["tab"] == "speed" else {}
        return {**curves, "Growth and time": ["R0", "b", "generations", "every"]}

    def presets(self) -> Mapping[str, Values]:
        return {p.name: MovingHabitat(**p.values).values() for p in MovingHabitat.presets}

    def label(self) -> str:
        return repr(self.habitat.model)


LAB = HabitatLab
