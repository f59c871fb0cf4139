"""The choice of a model, built in or typed, with its parameters and a tie between two of them."""

import functools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import param

from app.plots.axes import words
from app.shell.controls import About, Button, Control
from app.shell.fields import Range, Text
from app.shell.state import Feature, Fields, Owner, Values, drop, pick
from models import EquationError, InputError, Map
from models.core.parameters import Choice, Quantity
from models.typed.examples import EXAMPLES, FLOW_EXAMPLES
from models.typed.rates import is_differential
from models.typed.system import parse
from models.typed.typed_flow import typed_flow_class
from models.typed.typed_map import TypedMap, as_text, holding, typed_class

#: The second is for a lab that takes both kinds of equation.
TYPED, TYPED_FLOW = "typed", "typed_flow"
EXAMPLE = EXAMPLES["parasitoid"].text
TIE = ("tie", "tie_to", "tie_factor")
_FACTOR = Quantity(1, (-1e12, 1e12), "times", slider=(0, 4))


class Differential(InputError):
    """Differential equations, typed where a map was expected."""

    def __init__(self, message: str, text: str) -> None:
        super().__init__(message)
        self.text = text


def class_of(text: str, continuous: bool) -> type[TypedMap]:
    return typed_flow_class(text) if continuous else typed_class(text)


class Equations(Text):
    """Text that `typed_map` accepts, or if `continuous`, `typed_flow`."""

    __slots__ = ("continuous",)
    _slot_defaults = {**Text._slot_defaults, "continuous": False}

    def __init__(self, default: str, continuous: bool = False) -> None:
        super().__init__(default, "Equations", 10_000)
        self.continuous, rule = continuous, "dN/dt" if continuous else "N'"
        self.doc = (
            f"{rule} = ... gives a variable, r = 2 in [0, 4] a parameter, and N(0) = 0.5 a start"
        )

    def check(self, value: Any, name: str) -> Any:
        text = super().check(value, name)
        try:
            class_of(text, self.continuous)
        except EquationError as error:
            line = [*text.splitlines(), ""][min(error.line, len(text.splitlines()) + 1) - 1]
            before, after = line[: error.column - 1][-24:], line[error.column - 1 :][:24]
            why = f"{error}\n{before}▸{after}" if line else str(error)
            misplaced = not self.continuous and is_differential(text)
            raise (Differential(why, text) if misplaced else InputError(why)) from None
        return text


@functools.lru_cache(maxsize=128)
def built(kind: type[Map], values: tuple[Any, ...], ties: tuple[Any, ...] = ()) -> Map:
    """One change asks for the same model several times, and the app never alters one."""
    return kind(*values).tied(**dict(ties)) if ties else kind(*values)


def _alike(a: float, b: float) -> bool:
    return a == b or (a * b > 0 and abs(math.log10(a / b)) < 1)


class SliderRange(Range):
    """The range of a typed parameter's slider. It follows a value far from it, and then stays."""

    __slots__ = ("value",)
    _slot_defaults = {**Range._slot_defaults, "value": 0.0}

    def __init__(self, usual: tuple[float, float], value: float) -> None:
        super().__init__(usual)
        self.value, self.default = value, holding(usual, value)

    def check(self, value: Any, name: str) -> Any:
        return holding(super().check(value, name), self.value)


@functools.cache
def _examples(catalogue: tuple[type[Map], ...]) -> dict[str, str]:
    """Those with as many variables as some map in the catalogue, unless that has all sorts."""
    sizes = {len(kind.variables) for kind in catalogue}
    return {
        key: example.title
        for key, example in EXAMPLES.items()
        if len(sizes) > 1 or len(parse(example.text).rules) in sizes
    }


class ModelChoice(Feature):
    """`typed` has the values of `model` that mean typed equations, and whether each is a flow."""

    drafts: Any = param.Parameter(
        {False: EXAMPLE, True: FLOW_EXAMPLES["chemostat"].text},
        doc="The last map and the last flow typed, kept while a built-in model is chosen.",
    )
    chosen: Map

    def __init__(
        self,
        lab: Owner,
        catalogue: Mapping[str, type[Map]],
        typed: Mapping[str, bool] = {TYPED: False},
        ties: bool = True,
    ) -> None:
        super().__init__(lab)
        self.catalogue, self.typed, self._ties = catalogue, typed, ties
        titles = {key: kind.title for key, kind in catalogue.items()}
        own = {key: TypedMap.title if key == TYPED else "Your own flow" for key in typed}
        self._models = Choice(titles | own, "Model")

    def declare(self, values: Values) -> Fields:
        yield "model", self._models
        if (flow := self.typed.get(values["model"])) is not None:
            flows = {key: example.title for key, example in FLOW_EXAMPLES.items()}
            examples = flows if flow else _examples(tuple(self.catalogue.values()))
            yield "example", Choice({"": "Choose…"} | examples, "Example")
            example = (EXAMPLES | FLOW_EXAMPLES).get(values["example"])
            yield "equations", Equations(example.text if example else self.drafts[flow], flow)
        yield from self.declare_parameters(values)
        if self._ties:
            yield from self._declare_tie(values)

    def declare_parameters(self, values: Values) -> Fields:
        kind, prefix = self.kind(values)
        for name, field in kind.fields().items():
            yield prefix + name, field
            if prefix and isinstance(field, Quantity) and field.slider != field.bounds:
                yield f"range_{name}", SliderRange(field.slider, values[prefix + name])
                if values[f"range_{name}"] != field.slider:
                    (stretched := field.unbound()).softbounds = values[f"range_{name}"]
                    yield prefix + name, stretched

    def _declare_tie(self, values: Values) -> Fields:
        free = self._untied(values)
        names = {k: words(axis) for k, axis in free.axes().items() if k not in free.derived}
        if len(names) > 1:
            yield "tie", Choice({"": "Nothing"} | names, "Keep")
            if values["tie"]:
                leaders = {k: v for k, v in names.items() if k != values["tie"]}
                yield "tie_to", Choice(leaders, "equal to")
                yield "tie_factor", _FACTOR

    def kind(self, values: Values) -> tuple[type[Map], str]:
        """The model's class, and the prefix that keeps a typed one's keys apart from the lab's."""
        if values["model"] in self.typed:
            return class_of(values["equations"], self.typed[values["model"]]), "p_"
        return self.catalogue[values["model"]], ""

    def key_of(self, name: str) -> str:
        return self.kind(self.lab.state)[1] + name

    def _untied(self, values: Values) -> Map:
        kind, prefix = self.kind(values)
        return built(kind, tuple(values[prefix + name] for name in kind.fields()))

    def choose(self, values: Values) -> Map:
        model = self._untied(values)
        if tied := values.get("tie"):
            return model.tied(**{tied: (values["tie_to"], values["tie_factor"])})
        return model

    def derive(self) -> None:
        self.chosen = self.choose(state := self.lab.state)
        if "equations" in state and not self.lab.frozen:
            self.drafts = self.drafts | {self.chosen.continuous: state["equations"]}

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        example = (EXAMPLES | FLOW_EXAMPLES).get(changes.get("example", ""))
        if changes.get("model", kept["model"]) != kept["model"]:
            drop(kept, kept.keys() - self.lab.lasting())
        elif example:
            drop(kept, kept.keys() - self.lab.lasting() - {"model"})
            changes["equations"] = example.text
        elif "equations" in changes and "equations" in kept:
            # A slider stays where it is, unless the text now gives it another default.
            text = self.fields["equations"].check(str(changes["equations"]), "")
            old, new = map(_defaults, (self.kind(kept)[0], class_of(text, self.chosen.continuous)))
            drop(kept, ["example", "pinned", *(k for k in kept if old.get(k) != new.get(k))])
        elif "equations" in kept and any(key.startswith("p_") for key in changes):
            drop(kept, self._out_of_scale(kept, changes))
        if "tie" in changes and "model" in kept:  # a freed parameter stays where the tie put it
            kept |= self.setting(self.chosen)

    def _out_of_scale(self, kept: Values, changes: Values) -> list[str]:
        """The starts, ranges and zooms that no longer suit the model once `changes` are made."""
        after = self.lab.resolved(kept, changes).fields
        stale = [
            key
            for key, field in self.lab.state.fields.items()
            if isinstance(field, Quantity)
            and key in after.keys() & kept.keys()
            and _alike(kept[key], field.default)
            and not _alike(kept[key], after[key].default)
        ]
        return [*stale, *(key for key in kept if stale and key.startswith("zoom_"))]

    def type_in(self, text: str, **more: float) -> None:
        """Go over to typed equations of the chosen model's kind."""
        key = next(key for key, flow in self.typed.items() if flow == self.chosen.continuous)
        self.lab.change({"model": key, "equations": text, **more})

    def as_text(self) -> str:
        state = self.lab.state
        start = [state.get(f"start_{v.name}", v.start) for v in self.chosen.variables]
        return as_text(self.chosen, start)

    def edit(self) -> None:
        self.type_in(self.as_text())

    def carried(self) -> Mapping[str, str]:
        if "equations" not in self.fields:
            return {}
        kind = TYPED_FLOW if self.chosen.continuous else TYPED
        return {"model": kind, "equations": self.read("equations")}

    def pickers(self) -> list[str]:
        """The keys that say which model it is."""
        choices = [key for key, field in self.chosen.fields().items() if isinstance(field, Choice)]
        return ["model", *choices, "example", "equations"]

    def about(self) -> About:
        model, offer = self.chosen, None
        edit = [(Button("Edit these equations", self.edit),)] if model.formulas else []
        if isinstance(refusal := self.lab.refused.get("equations"), Differential):
            there = {"lab": "flows", "model": TYPED, "equations": refusal.text}
            offer = "Open these equations in the lab Continuous time", there
        said = model.story, model.equations, model.citation
        return About(self.pickers(), *said, edit, getattr(model, "notices", ()), offer)

    def sliders(self) -> Sequence[Control]:
        """The chosen model's free parameters."""
        return [self.key_of(name) for name in self.chosen.axes() if name not in self.chosen.derived]

    def setting(self, model: Map) -> Values:
        """The keys that choose `model`. A typed one must be the present one."""
        if isinstance(model, TypedMap):
            typed = pick(self.lab.state, ("model", "equations"))
            return typed | {f"p_{k}": v for k, v in model.values().items()}
        return {"model": type(model).__name__, **model.values()}


def _defaults(kind: type[Map]) -> dict[str, Any]:
    return (
        {f"p_{name}": field.default for name, field in kind.fields().items()}
        | {f"range_{name}": getattr(field, "slider", ()) for name, field in kind.fields().items()}
        | {f"start_{v.name}": v.start for v in kind().variables}
    )
