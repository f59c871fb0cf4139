"""A map from text, and the text of a map."""

import functools
import keyword
from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from models.core.axes import Axis
from models.core.errors import InputError, shown
from models.core.map import Map, Variable
from models.core.parameters import Quantity
from models.core.results import Floats
from models.typed.assembly import Assembly
from models.typed.latex import equations_of
from models.typed.names import symbol_of
from models.typed.scaling import Scaling
from models.typed.system import LARGEST, Given, parse
from models.typed.tokens import statements


class TypedMap(Map):
    """Base of the class that each text gets."""

    title = "Your own equations"
    #: Sentences on what the text leaves unused, and on what was assumed in reading it.
    notices: ClassVar[tuple[str, ...]] = ()
    _text: ClassVar[str]
    _assembly: ClassVar[Assembly]
    _delayed: ClassVar[bool]
    _scaled: ClassVar[Callable[[tuple[float, ...]], tuple[Variable, ...]]]

    @property
    def variables(self) -> tuple[Variable, ...]:  # type: ignore[override]
        """Their starts and ranges follow the parameters, unless the text gives them."""
        return type(self)._scaled(tuple(self.values().values()))

    @property
    def _affine(self) -> bool:
        return self._assembly.is_affine(self.lanes()[:, 0].tolist())

    def program(self) -> Floats:
        return self._assembly.program()

    def in_use(self) -> tuple[str, ...]:
        return tuple(name for name in self.fields() if name not in self._assembly.idle)

    def axes(self) -> dict[str, Axis]:
        """A parameter that was given no range, and has outgrown its first one, gets another."""
        axes = super().axes()
        for name, axis in axes.items():
            if axis.bounds == _ANY:
                axes[name] = replace(axis, slider=holding(axis.slider, self.value(name)))
        return axes

    @property
    def identity(self) -> Hashable:
        return self._text, tuple(self.values().values()), tuple(sorted(self.ties.items()))

    def _maker(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return typed_map, (self._text,)


_ANY = (-LARGEST, LARGEST)


def typed_map(text: str, /, **values: float) -> Map:
    """The map that `text` describes, with any of its parameters set to `values`.

    A mistake raises `EquationError`, which gives its line and column. The map's `notices` tell of
    names that nothing uses, and of what was assumed.

    Parameters
    ----------
    text : statements, one a line or between semicolons. `N' = ...` gives a variable its rule,
        `r = 2 in [0, 4]` a parameter its value and range, and `N(0) = 0.5` a start.

    Examples
    --------
    >>> typed_map("x' = r x (1 - x); r = 3 in [0, 4]", r=2).step([0.25]).tolist()
    [0.375]
    """
    if not isinstance(text, str):
        statements(text)  # refuses it, before the cache fails to hash it
    return typed_class(text)(**{"λ" if k == "lambda" else k: v for k, v in values.items()})


@functools.lru_cache(maxsize=64)
def typed_class(text: str) -> type[TypedMap]:
    system = parse(text)
    fields = {name: quantity_of(given, TypedMap) for name, given in system.parameters.items()}
    usual = np.array([field.default for field in fields.values()], dtype=float)
    assembly = Assembly(system, usual)
    cost = max(1.0, assembly.cost / 20)
    scaling = Scaling(system, assembly.program(), usual, cost)
    members = {
        "__module__": __name__,
        "_text": text,
        "_assembly": assembly,
        "_scaled": functools.lru_cache(256)(lambda p: scaling.variables(np.array(p, dtype=float))),
        "notices": tuple(system.notices),
        "equations": equations_of(system),
        "_delayed": bool(system.delays),
        "_step_cost": cost,
        "slowness": max(1, round((assembly.cost / 50) ** 0.5)),
    }
    return type("TypedMap", (TypedMap,), fields | members)


def quantity_of(given: Given, base: type) -> Quantity:
    name, default, span = given.token.text, given.value, given.span
    if keyword.iskeyword(name) or name == "self" or hasattr(base, name):
        raise given.token.error(f"{name} is taken, so it cannot be a parameter. Try {name}_1.")
    if default is None:
        default = 1.0 if not span or span[0] <= 1 <= span[1] else sum(span) / 2
    return Quantity(
        default, span or _ANY, "Parameter", symbol_of(name), slider=span or slider_for(default)
    )


def slider_for(value: float) -> tuple[float, float]:
    """A range of interest for a parameter that was given none."""
    size = abs(value)
    reach = min(max(2 * size, 4 if size >= 1 else 1 if size >= 0.1 else 0), LARGEST)
    return (0, reach) if value > 0 else (-reach, reach) if value else (-1, 1)


def text_of(model: TypedMap) -> str:
    """The text behind `model`. An attribute would take a name away from the parameters."""
    return model._text


def holding(slider: tuple[float, float], value: float) -> tuple[float, float]:
    """`slider`, unless `value` lies outside it or is too small to be set with it."""
    low, high = slider
    outgrown = not low <= value <= high or 0 < abs(value) < high / 2500
    return slider_for(value) if outgrown else slider


def as_text(model: Map, start: Sequence[float] | None = None) -> str:
    """Equations for `typed_map` that give the same steps as a built-in map with a closed form."""
    if not model.formulas:
        raise InputError(f"{type(model).__name__} has no closed form, so it cannot be typed.")
    lines = list(model.formulas)
    for name, quantity in model.quantities().items():
        if name not in model.unused():
            value, (low, high) = model.value(name), quantity.slider
            span = f"[{shown(min(low, value))}, {shown(max(high, value))}]"
            lines.append(f"{name} = {shown(value)} in {span}")
    for v, value in zip(model.variables, model.state(start), strict=True):
        span = f"[{shown(min(v.span[0], value))}, {shown(max(v.scale, value))}]"
        lines.append(f"{v.name}(0) = {shown(value)} in {span}")
    return "\n".join(lines)
