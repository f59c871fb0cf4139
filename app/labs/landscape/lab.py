"""The landscape lab's state and controls."""

from collections.abc import Mapping, Sequence

from app.labs.landscape.history import MAX_LINKED, History
from app.labs.landscape.replay import Replay, schedule
from app.labs.landscape.views import Heatmap, Trace
from app.live import frame_rate
from app.live.jobs import Job
from app.shell import links
from app.shell.controls import Button, Control
from app.shell.lab import About, Fields, Lab, Tab, Values, pick
from models import Landscape, Outbreak
from models.core.parameters import Choice, Count, Flag, Quantity
from models.space.landscape import MAX_GENERATIONS

SKIP = 1000
_PLACE = {key: field for key, field in Landscape.fields().items() if key != "local"}
_PLAYER = {
    "generation": Count(0, (0, MAX_GENERATIONS), "Generation", slider=(0, 5000)),
    "history": History(),
    "playing": Flag(True, "Playing"),
    "speed": Quantity(12, (1, 25), "Generations a second"),
    "show": Choice({"hosts": "Hosts", "parasitoids": "Parasitoids"}, "Show"),
}
_PRESETS = {
    "Speckle": {"migration": 0.05, "eta": 0.0, "generation": 600},
    "Landscape-wide outbreaks": {"migration": 0.3, "eta": 0.0, "generation": 2000},
    "Spiral waves": {"migration": 0.5, "eta": 0.01, "generation": 2000},
}


class LandscapeLab(Lab):
    key = "landscape"
    question = "Does moving between patches calm outbreaks, or spread them?"
    opening = {key: str(value) for key, value in _PRESETS["Spiral waves"].items()}
    tabs = {"lattice": Tab("Lattice", (Heatmap, Trace))}

    def __init__(self, query: Mapping[str, str]) -> None:
        self._replay = Replay()
        super().__init__(query)

    def declare(self, values: Values) -> Fields:
        yield from Outbreak.fields().items()
        yield from _PLACE.items()
        self._build(values)
        yield from _PLAYER.items()

    def _build(self, values: Values) -> Landscape:
        return Landscape(Outbreak(**pick(values, Outbreak.fields())), **pick(values, _PLACE))

    def derive(self) -> None:
        self.landscape = self._build(self.state.values)

    def revise(self, changes: Values) -> tuple[Values, Values]:
        """Migration acts on the running lattice. Any other change to the model starts it again."""
        state, kept = self.state, dict(self.state.values)
        now, history = state["generation"], state["history"]
        if changes.keys() - {"migration", "tab", *_PLAYER} and not all(
            k.startswith("zoom_") for k in changes
        ):
            kept |= {"generation": 0, "history": ()}
        elif "migration" in changes:
            kept["history"] = schedule(history, state["migration"], now)
        elif history and history[-1].generation > now:
            kept["history"] = schedule(history, 0, now)
        return kept, changes

    def job(self) -> Job:
        state = self.state
        spells = schedule(state["history"], state["migration"], state["generation"])
        return Job(self._replay.run_to, self.landscape.replace(migration=0), spells, shared=False)

    def about(self) -> About:
        return About(
            (), self.landscape.story, self.landscape.local.equations, self.landscape.citation
        )

    def controls(self) -> Sequence[Control]:
        buttons = (
            Button("play", "Pause" if self.state["playing"] else "Play", primary=True),
            Button("step", "Step"),
            Button("skip", f"Skip {SKIP}"),
            Button("reset", "Reset"),
        )
        return [buttons, "migration", "eta", "boundary"]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        return {
            "Size, seed and speed": ["size", "seed", "speed"],
            "Local rule": list(Outbreak.fields()),
        }

    def presets(self) -> Mapping[str, Values]:
        defaults = {key: field.default for key, field in {**Outbreak.fields(), **_PLACE}.items()}
        return {name: defaults | values | {"history": ()} for name, values in _PRESETS.items()}

    def is_at(self, preset: Values) -> bool:
        return self.state["generation"] >= preset["generation"] and super().is_at(
            {key: value for key, value in preset.items() if key != "generation"}
        )

    def label(self) -> str:
        earlier = "".join(f", migration {m:g} until {end}" for end, m in self.state["history"][-5:])
        return f"{self.landscape!r} at generation {self.state['generation']}{earlier}"

    def caveat(self) -> str:
        """What the user should know about the run as it stands."""
        if self.state["generation"] >= MAX_GENERATIONS:
            return "This is the longest run allowed. Reset to start again."
        if len(self.state["history"]) > MAX_LINKED:
            return f"After more than {MAX_LINKED} changes, a link to this run starts it afresh."
        return ""

    def link(self) -> str:
        if len(self.state["history"]) > MAX_LINKED:
            return links.write(self.key, self.state.texts() | {"history": "", "generation": "0"})
        return super().link()

    def frame_interval(self) -> float | None:
        running = self.state["playing"] and self.state["generation"] < MAX_GENERATIONS
        return max(frame_rate.interval(), 1 / self.state["speed"]) if running else None

    def tick(self) -> None:
        if self.frame_interval():
            frame_rate.frame_drawn(self)
            problems = self.problems  # a frame is no answer to a refused value
            self._advance(1)
            self.problems = problems

    def play(self) -> None:
        self.change({"playing": not self.state["playing"]})

    def step(self) -> None:
        self._advance(1, playing=False)

    def skip(self) -> None:
        self._advance(SKIP)

    def reset(self) -> None:
        self.change({"generation": 0, "history": ()})

    def _advance(self, generations: int, **also: bool) -> None:
        self.change(
            {"generation": min(self.state["generation"] + generations, MAX_GENERATIONS), **also}
        )


LAB = LandscapeLab
