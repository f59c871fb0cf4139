"""The landscape lab's feature: the lattice, and the run that is played on it and painted."""

import math
import time
from itertools import pairwise
from typing import Any, Protocol

from app.features.choice import ModelChoice
from app.labs.landscape.history import MAX_ENTRIES, MAX_LINKED, Edits, History
from app.live.jobs import Job
from app.shell.ensemble import SOURCE
from app.shell.state import Feature, Fields, Owner, Values, pick
from models import InputError, Landscape, Replay
from models.core.parameters import Choice, Count, Flag, Quantity
from models.space.history import MAX_RADIUS, Edit, schedule, straightened
from models.space.landscape import MAX_GENERATIONS
from models.space.lattice import Point, seconds_of

SKIP = 1000
#: Estimated seconds: for a whole job, and for one generation, which cannot be interrupted.
MAX_SECONDS, MAX_STEP = 20, 0.03
PLACE = {key: field for key, field in Landscape.fields().items() if key != "local"}
_TOOLS = {
    "watch": "Choose a patch",
    "release": "Release parasitoids",
    "destroy": "Destroy habitat",
    "restore": "Restore habitat",
}
_PLAYER = {
    "generation": Count(0, (0, MAX_GENERATIONS), "Generation", slider=(0, 5000)),
    "history": History(),
    "edits": Edits(),
    "playing": Flag(True, "Playing"),
    "speed": Quantity(12, (1, 25), "Generations a second"),
    "show": Choice({"hosts": "Hosts", "parasitoids": "Parasitoids"}, "Show"),
    "tool": Choice(_TOOLS, "Pointer", doc="What a click or a drag on the lattice does"),
    "ensemble": SOURCE,
    "curves": Choice({"eta": "level of loss", "boundary": "kind of boundary"}, "A curve for each"),
    "brush": Count(2, (0, MAX_RADIUS), "Brush radius", slider=(0, 12)),
}
AFRESH = {"generation": 0, "history": (), "edits": ()}
#: Seconds for which a stroke holds the run still after the pointer was last heard of.
_STILL = 3.0


class Player(Feature):
    lasting = (*PLACE, *_PLAYER)

    def __init__(self, lab: Owner, choice: ModelChoice) -> None:
        super().__init__(lab)
        self.choice, self._replay = choice, Replay()
        #: The patches of the stroke that is being drawn, and when the last was reached.
        self._stroke, self._stroked_at = list[Point](), 0.0

    def declare(self, values: Values) -> Fields:
        yield from PLACE.items()
        size = Landscape(self.choice.choose(values), **pick(values, PLACE)).size
        yield from _PLAYER.items()
        for key in ("row", "column"):
            yield key, Count(size // 2, (0, size - 1), key.capitalize())

    def derive(self) -> None:
        if self.lab.frozen:  # a copy must not lead the playing run astray
            self._replay = Replay()
        state, now = self.lab.state, self.lab.state["generation"]
        self.landscape = land = Landscape(self.choice.chosen, **pick(state, PLACE))
        self.watch, twin = (state["row"], state["column"]), state["tab"] == "pair"
        given = {"history": state["history"], "edits": state["edits"], "intact": twin}
        run: Values = {"watch": self.watch} | {k: value for k, value in given.items() if value}
        #: The views share it. Its frames are one visitor's, so they stay out of the cache.
        self.job = Job(Replay.run, self._replay, land, now, shared=False, **run)
        #: Why the job is not run, if it is too costly.
        self.refusal = ""
        if seconds_of(land.local, land.size) > MAX_STEP:
            most = next(n for n in range(land.size, 0, -1) if seconds_of(land.local, n) <= MAX_STEP)
            self.refusal = f"size = {land.size} is too large for so slow a rule. Use up to {most}."
        elif (seconds := self._replay.seconds(land, now, **run)) > MAX_SECONDS:
            self.refusal = (
                f"generation = {now} would take about {seconds:.0f} s to reach at size = "
                f"{land.size}, and the page allows {MAX_SECONDS}. Press Reset, or run it in Python."
            )

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        """Migration acts on the running lattice. Any other change to the model starts it again."""
        now, history = self.read("generation"), self.read("history")
        if changes.keys() & {*self.choice.setting(self.choice.chosen), *PLACE} - {"migration"}:
            kept |= AFRESH
        elif "migration" in changes or (history and history[-1].generation > now):
            kept["history"] = schedule(history, self.read("migration"), now)
            if len(kept["history"]) > MAX_ENTRIES:
                raise InputError(f"A run can hold {MAX_ENTRIES} changes. Reset to make more.")

    def point(self, *path: Point, replacing: int = 0) -> None:
        """Use the pointer's tool along a line of patches, in place of the last few edits."""
        now, tool, brush = map(self.read, ("generation", "tool", "brush"))
        edits = [edit for edit in self.read("edits") if edit.generation <= now]
        if tool == "watch":
            self.lab.attempt({"row": path[-1][0], "column": path[-1][1]})
        elif len(edits) >= MAX_ENTRIES:
            self.lab.refuse("tool", f"A run can hold {MAX_ENTRIES} strokes. Reset to draw more.")
        else:
            new = [Edit(now, tool, brush, *start, *end) for start, end in pairwise(path)]
            if any(edit[:3] != new[0][:3] for edit in edits[len(edits) - replacing :]):
                replacing = 0
            self.lab.attempt({"edits": (*edits[: max(0, len(edits) - replacing)], *new)})

    def stroke(self, phase: str, here: Point) -> None:
        """A stroke shows piece by piece, and then becomes as few pieces as keep its shape."""
        path, self._stroked_at = self._stroke, time.monotonic()
        if phase == "panstart" or not path:
            self._stroke = [here]
        elif phase == "panend":
            self._stroke = []
            self.point(*straightened([*path, here]), replacing=len(path) - 1)
        elif math.dist(here, path[-1]) > self.landscape.size / 32:
            self.point(path[-1], here)
            path.append(here)

    def use_tool(self) -> None:
        self.point(self.watch, self.watch)

    @property
    def too_long(self) -> bool:
        """Whether the run has more changes than a link can hold."""
        return len(self.read("history")) + len(self.read("edits")) > MAX_LINKED

    def caveat(self) -> str:
        """What the user should know about the run as it stands."""
        if self.read("generation") >= MAX_GENERATIONS:
            return "This is the longest run allowed. Reset to start again."
        if self.too_long:
            return (
                f"A link holds up to {MAX_LINKED} changes, so one to this run starts it afresh. "
                "Save a scenario from the Share menu to keep it all."
            )
        return ""

    @property
    def drawing(self) -> bool:
        return bool(self._stroke) and time.monotonic() - self._stroked_at < _STILL

    def play(self) -> None:
        self.lab.change({"playing": not self.read("playing")})

    def step(self) -> None:
        self.advance(1, playing=False)

    def skip(self) -> None:
        self.advance(SKIP)

    def reset(self) -> None:
        self.lab.change(AFRESH)

    def advance(self, generations: int, **also: bool) -> None:
        generation = min(self.read("generation") + generations, MAX_GENERATIONS)
        self.lab.change({"generation": generation, **also})


class PlayingLab(Owner, Protocol):
    player: Player
