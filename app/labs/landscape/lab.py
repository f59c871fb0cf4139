"""The landscape lab."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from app.features.choice import ModelChoice
from app.labs.landscape.ensemble import Correlations, Densities
from app.labs.landscape.features import AFRESH, PLACE, SKIP, Player
from app.labs.landscape.views import Heatmap, Pair, PairTrace, Trace
from app.live import load
from app.shell import links
from app.shell.controls import About, Button, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Values
from models import Outbreak
from models.maps import LOCAL_RULES
from models.space.landscape import MAX_GENERATIONS

_PRESETS = {
    "Speckle": {"migration": 0.05, "eta": 0.0, "generation": 600},
    "Landscape-wide outbreaks": {"migration": 0.3, "eta": 0.0, "generation": 2000},
    "Spiral waves": {"migration": 0.5, "eta": 0.01, "generation": 2000},
}


class LandscapeLab(Lab):
    key = "landscape"
    question = "Does moving between patches calm outbreaks, or spread them?"
    openings = {"": {key: str(value) for key, value in _PRESETS["Spiral waves"].items()}}
    tabs = {
        "lattice": Tab("Lattice", (Heatmap, Trace)),
        "pair": Tab("Intact and damaged", (Pair, PairTrace)),
        "ensemble": Tab("Many landscapes", (Densities, Correlations)),
    }

    def compose(self) -> None:
        self.choice = ModelChoice(self, LOCAL_RULES, ties=False)
        self.player = Player(self, self.choice)

    def about(self) -> About:
        return replace(self.choice.about(), story=self.player.landscape.story)

    def controls(self) -> Sequence[Control]:
        if self.state["tab"] == "ensemble":
            return ["ensemble", "curves", "migration", "eta", "boundary"]
        buttons = (
            Button("Pause" if self.state["playing"] else "Play", self.player.play, primary=True),
            Button("Step", self.player.step),
            Button(f"Skip {SKIP}", self.player.skip),
            Button("Reset", self.player.reset),
        )
        return [buttons, "migration", "eta", "boundary", "tool"]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        use = (Button("Use the pointer on this patch", self.player.use_tool),)
        return {
            "Brush and chosen patch": ["brush", "row", "column", use],
            "Size, seed and speed": ["size", "seed", "speed"],
            "Local rule": self.choice.sliders(),
        }

    def presets(self) -> Mapping[str, Values]:
        usual = {
            **self.choice.setting(Outbreak()),
            **{k: f.default for k, f in PLACE.items()},
            **AFRESH,
        }
        return {name: usual | values for name, values in _PRESETS.items()}

    def is_at(self, preset: Values) -> bool:
        return self.state["generation"] >= preset["generation"] and super().is_at(
            {key: value for key, value in preset.items() if key != "generation"}
        )

    def label(self) -> str:
        earlier = "".join(f", migration {m:g} until {end}" for end, m in self.state["history"][-5:])
        edits = f", after {len(self.state['edits'])} strokes" if self.state["edits"] else ""
        return f"{self.player.landscape!r} at generation {self.state['generation']}{earlier}{edits}"

    def link(self) -> str:
        afresh = {"history": "", "edits": "", "generation": "0"} if self.player.too_long else {}
        return links.write(self.key, self.state.texts() | afresh)

    def left_out(self) -> str:
        return self.player.caveat() if self.player.too_long else ""

    def frame_interval(self) -> float | None:
        running = self.state["playing"] and self.state["generation"] < MAX_GENERATIONS
        running &= self.state["tab"] != "ensemble" and not self.player.refusal
        return max(load.frame_interval(), 1 / self.state["speed"]) if running else None

    def tick(self) -> None:
        if self.frame_interval() and not self.player.drawing:
            load.WATCHING.note(self)
            refused = self.refused  # a frame is no answer to a refused value
            self.player.advance(1)
            self.refused = refused


LAB = LandscapeLab
