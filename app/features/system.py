"""What a lab runs: the chosen model from a start, and the parameters along which it is swept."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any, Protocol

from app.features.choice import TIE, ModelChoice
from app.plots.axes import Interval, Window, words
from app.plots.counts import Overlay
from app.shell.controls import Control
from app.shell.lists import Numbers
from app.shell.state import Feature, Fields, Owner, Values
from models import InputError, Map
from models.analysis.dynamics import Dynamics
from models.core.axes import Axis
from models.core.errors import shown
from models.core.map import Variable
from models.core.parameters import Choice, Flag, Quantity
from models.typed.signing import allowing_negative
from models.typed.typed_map import TypedMap

Start = tuple[float, ...]
PLANE = ("across", "upward")
_LOG = Flag(False, "Log scale")


def axis_choice(model: Map, label: str, first: str = "", without: Sequence[str] = ()) -> Choice:
    """A choice among the parameters that `model` can be swept along."""

    def moved(name: str) -> str:
        return model.derived[name].moves if name in model.derived else name

    taken = set(map(moved, without))
    options = {name: words(axis) for name, axis in model.axes().items() if moved(name) not in taken}
    choice = Choice(options or {"": "(none)"}, label)
    choice.default = first if first in options else choice.default
    return choice


def list_of(model: Map, key: str, name: str) -> Fields:
    """The box for the values of the parameter `name`, which the setting `key` chose."""
    if name:
        yield f"{key}_{name}", Numbers(f"Values of {model.axes()[name].symbol or name}")


def starts_of(variables: Sequence[Variable]) -> Fields:
    for v in variables:
        symbol = f"{v.name}(0)" * (v.title != v.label or v.label == v.name)
        yield f"start_{v.name}", Quantity(v.start, v.bounds, v.label, symbol, slider=v.span)


def variable_choice(variables: Sequence[Variable], label: str = "Show") -> Choice:
    return Choice({v.name: v.label for v in variables}, label)


class System(Feature):
    """With `planes`, a model of three or more variables has a choice of the two that are drawn."""

    lasting: Collection[str] = ("log",)
    #: What the views run: the chosen model, or one built on it.
    model: Map
    start: Start
    #: The user's own counts, in the labs that take them.
    counts: Overlay | None = None

    def __init__(self, lab: Owner, choice: ModelChoice, planes: bool = False) -> None:
        super().__init__(lab)
        self.choice, self._planes = choice, planes

    def build(self, values: Values) -> Map:
        return self.choice.choose(values)

    def declare(self, values: Values) -> Fields:
        variables = self.build(values).variables
        yield from starts_of(variables)
        yield "log", _LOG
        if self._planes and len(variables) > 2:
            yield "across", variable_choice(variables, "Across")
            others = [v for v in variables if v.name != values["across"]]
            yield "upward", variable_choice(others, "Up")

    def derive(self) -> None:
        self.model = self.build(self.lab.state)
        self.start = tuple(map(self.read, self.start_keys()))

    def start_keys(self) -> list[str]:
        return [f"start_{v.name}" for v in self.model.variables]

    def axis(self, name: str) -> Axis:
        """A parameter, with the range that its slider has on the page."""
        axis, field = self.model.axes()[name], self.lab.state.fields.get(f"p_{name}")
        return replace(axis, slider=field.slider) if isinstance(field, Quantity) else axis

    @property
    def level(self) -> Start | None:
        """The start, if the map conserves a total and so its equilibria depend on it."""
        model, typed = self.model, isinstance(self.choice.chosen, TypedMap)
        conserving = (
            typed and not getattr(model, "forced", False) and len(Dynamics.of(model).totals)
        )
        return self.start if conserving else None

    def span(self, name: str, zoom: Window | None) -> Interval:
        """The values to sweep: those in view that the parameter can take."""
        if not name:
            raise InputError("This needs a parameter to vary. Give one of the numbers a name.")
        axis, now = self.axis(name), self.model.value(name)
        low, high = zoom[:2] if zoom else (min(axis.slider[0], now), max(axis.slider[1], now))
        low, high = max(low, axis.bounds[0]), min(high, axis.bounds[1])
        if not low < high:
            raise InputError(f"{name} cannot take any of the values in view. Reset the zoom.")
        return low, high

    def index(self, key: str = "show") -> int:
        """The place among the variables of the one that `key` names."""
        return [v.name for v in self.model.variables].index(self.lab.state[key])

    @property
    def plane(self) -> list[int]:
        """The places of the two variables that planes show, or of the only one."""
        return self.model.plane(
            [self.lab.state[k] for k in PLANE] if PLANE[0] in self.lab.state.fields else None
        )

    def folds(self, *length: str) -> dict[str, Sequence[Control]]:
        """`length` has the keys that say how long a run is."""
        title = "Start and length" if length else "Start"
        return {title: [*self.start_keys(), *length], "Tie two parameters": TIE}

    def presets(self) -> Mapping[str, Values]:
        defaults = {key: field.default for key, field in self.model.fields().items()}
        untied = {"tie": ""} if "tie" in self.lab.state.fields else {}
        return {
            p.name: {**defaults, **p.values, **untied, **self._starts(p.start or self.model.start)}
            for p in self.model.presets
        }

    def label(self) -> str:
        return f"{self.model!r} from ({', '.join(map(shown, self.start))})"

    def _starts(self, state: Any) -> dict[str, float]:
        return {
            f"start_{v.name}": float(x) for v, x in zip(self.model.variables, state, strict=False)
        }

    def start_at(self, *state: float, width: float = 0.0) -> None:
        """Set the start from a click, with more digits the narrower the `width` in view."""
        variables = [self.model.variables[k] for k in self.plane]
        digits = 4 + max(0, -int(f"{width / variables[0].unit if width else 1:e}".split("e")[1]))
        self.lab.attempt(
            {
                f"start_{v.name}": float(f"{min(max(x, v.bounds[0]), v.bounds[1]):.{digits}g}")
                for v, x in zip(variables, state, strict=False)
            }
        )

    def allow_negative(self) -> None:
        """Rewrite the equations so that the variables that fall below zero are signed."""
        text = self.lab.state.get("equations") or self.choice.as_text()
        signed = allowing_negative(text, self.choice.chosen, self.start)
        self.choice.type_in(signed, **self._starts(self.start))

    def move_to(self, **clicked: tuple[float, float]) -> None:
        """Set parameters from a click. Each is given as (value, width of the axis in view)."""
        axes, model = self.model.axes(), self.model
        wanted = {
            name: _rounded(value, width, axes[name]) for name, (value, width) in clicked.items()
        }
        for name in wanted.keys() & model.derived.keys():
            sums = model.derived[name]
            rest = sum(
                w * wanted.get(k, model.value(k))
                for k, w in sums.weights.items()
                if k != sums.moves
            )
            wanted[sums.moves] = round((wanted.pop(name) - rest) / sums.weights[sums.moves], 12)
        self.lab.attempt({self.choice.key_of(name): value for name, value in wanted.items()})


class ModelLab(Owner, Protocol):
    """Any lab that runs a chosen model from a start, as its views see it."""

    system: System


class SystemFeature(Feature):
    """A feature whose keys depend on the model that is run."""

    def __init__(self, lab: Owner, system: System) -> None:
        super().__init__(lab)
        self.system = system


class Sweeps(SystemFeature):
    """The two parameters that diagrams sweep, and the variable that they show."""

    def declare(self, values: Values) -> Fields:
        model = self.system.build(values)
        yield "sweep", axis_choice(model, "against", model.focus)
        yield "show", variable_choice(model.variables)
        yield "up", axis_choice(model, "and", getattr(model, "partner", ""), [values["sweep"]])


def _rounded(value: float, width: float, axis: Axis) -> float:
    digits = 3 - int(f"{width:e}".split("e")[1])
    return min(max(round(value, digits), axis.bounds[0]), axis.bounds[1])
