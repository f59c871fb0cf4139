"""The continuous-time lab's own keys: the time shown, further runs, and the angle of view."""

from typing import Any, Protocol

from app.features.system import ModelLab, Start, SystemFeature
from app.shell.fields import Text
from app.shell.state import Fields, Values, drop
from models import Flow, InputError, Map
from models.continuous.field import usual_duration
from models.continuous.trajectory import MAX_DURATION
from models.core.errors import shown
from models.core.parameters import Quantity

MAX_RUNS = 12
_VIEW = {
    "turn": Quantity(35, (-180, 180), "Turn"),
    "tilt": Quantity(20, (-90, 90), "Tilt"),
}


def _starts_in(text: str) -> tuple[Start, ...]:
    return tuple(tuple(map(float, each.split(","))) for each in text.split(":") if each)


class Starts(Text):
    """Further starts of a model, as in 10,20:30,5."""

    __slots__ = ("model",)
    _slot_defaults = {**Text._slot_defaults, "model": None}

    def __init__(self, model: Map) -> None:
        super().__init__("", "Other starts", 4000)
        self.model = model

    def check(self, value: Any, name: str) -> Any:
        text = super().check(value, name)
        try:
            starts = _starts_in(text)
        except ValueError:
            starts = ((),) * (MAX_RUNS + 1)
        if len(starts) > MAX_RUNS:
            raise InputError(
                f"{name} = {shown(text)} does not fit. Give up to {MAX_RUNS} starts, as in 1,2:3,4."
            )
        for start in starts:
            self.model.state(start)
        return text


class Runs(SystemFeature):
    def declare(self, values: Values) -> Fields:
        model = self.system.build(values)
        assert isinstance(model, Flow)
        usual = min(max(usual_duration(model), 1e-20), MAX_DURATION / 20)
        slider = usual / 20, 5 * usual
        yield "duration", Quantity(usual, (1e-30, MAX_DURATION), "Time shown", slider=slider)
        yield "others", Starts(model)
        yield from _VIEW.items() if len(model.variables) > 2 else ()

    @property
    def starts(self) -> tuple[Start, ...]:
        return _starts_in(self.read("others"))

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        """Other equations may count time in another unit."""
        if "equations" in changes and self.read("duration") == self.fields["duration"].default:
            drop(kept, ["duration"])

    def add_run(self, *state: float) -> None:
        """Start from a click, and keep the present run on show."""
        starts = (*self.starts, self.system.start)[-MAX_RUNS:]
        self.system.start_at(*state)
        if self.system.start != starts[-1]:
            self.lab.attempt({"others": ":".join(",".join(map(shown, each)) for each in starts)})

    def clear_runs(self) -> None:
        self.lab.change({"others": ""})


class RunsLab(ModelLab, Protocol):
    runs: Runs
