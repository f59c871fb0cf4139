"""The patches lab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.features.choice import ModelChoice
from app.labs.patches.features import AutomatonSettings, Pair
from app.labs.patches.views import AgainstEachOther, Automaton, BothPatches, CycleLengths, Phase
from app.shell.controls import About, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Settings, Values
from models import HostParasitoid, Outbreak, TwoPatch
from models.core.parameters import Choice, Count
from models.maps import LOCAL_RULES

_SHOWN = {
    "steps": Count(80, (10, 2000), "Generations shown", slider=(20, 400)),
    "skip": Count(1000, (0, 20_000), "From generation", slider=(0, 2000)),
    "show": Choice({"hosts": "Hosts", "parasitoids": "Parasitoids"}, "Show"),
    "seed": Count(0, (0, 2**32 - 1), "Seed of the many starts", slider=(0, 20)),
}
_SHORT = Outbreak(3.375, 4.875)
_PRESETS = {
    "Out of phase": TwoPatch(_SHORT, 0.004),
    "Either way": TwoPatch(_SHORT, 0.02),
    "In phase": TwoPatch(_SHORT, 0.05),
    "Ricker hosts": TwoPatch(
        HostParasitoid("ricker", "negative-binomial", r=1, kappa=10, b=8), 0.001
    ),
    "Smith hosts": TwoPatch(HostParasitoid("smith", "poisson", R0=3, theta=1.5, b=6), 0.001),
}


class PatchesLab(Lab):
    key = "patches"
    question = "How much migration brings two patches into step?"
    openings = {"": {"lam": "3.375", "gamma": "4.875"}}
    tabs = {
        "patches": Tab(
            "Two patches", (Phase, BothPatches, AgainstEachOther, CycleLengths, Automaton)
        )
    }

    def compose(self) -> None:
        self.choice = ModelChoice(self, LOCAL_RULES)
        self.system = Pair(self, self.choice)
        self.shown = Settings(self, _SHOWN)
        self.automaton = AutomatonSettings(self)

    def about(self) -> About:
        model = self.system.model
        return replace(self.choice.about(), story=model.story, equations=model.equations)

    def controls(self) -> Sequence[Control]:
        return ["migration", *self.choice.sliders()]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        automaton = ["ca_start", "ca_buildup", "ca_outbreak", "ca_crash"]
        return self.system.folds("skip", "steps", "seed") | {"The automaton": automaton}

    def presets(self) -> Mapping[str, Values]:
        return {
            name: {**self.choice.setting(pair.local), "migration": pair.migration, "tie": ""}
            for name, pair in _PRESETS.items()
        }

    def label(self) -> str:
        return self.system.label()


LAB = PatchesLab
