"""A map from text, and the text of a map."""

import functools
import keyword
import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, ClassVar

import numpy as np

from models.analysis.trajectory import record
from models.core.errors import InputError, shown
from models.core.map import Map, Variable
from models.core.parameters import Quantity
from models.core.results import Floats
from models.core.stepping import compile_step, program
from models.typed import interpreter
from models.typed.assembly import Assembly
from models.typed.latex import equations_of
from models.typed.names import symbol_of
from models.typed.system import LARGEST, Given, parse
from models.typed.tokens import statements


class TypedMap(Map):
    """Base of the class that each text gets."""

    title = "Your own equations"
    _text: ClassVar[str]
    _assembly: ClassVar[Assembly]

    def program(self) -> Floats:
        return _program(self._assembly)

    def in_use(self) -> tuple[str, ...]:
        return tuple(name for name in self.fields() if name not in self._assembly.idle)

    @property
    def identity(self) -> Hashable:
        return self._text, tuple(self.values().values()), tuple(sorted(self.ties.items()))

    def _maker(self) -> tuple[Callable[..., Any], tuple[Any, ...]]:
        return typed_map, (self._text,)


def typed_map(text: str, /, **values: float) -> Map:
    """The map that `text` describes, with any of its parameters set to `values`.

    A mistake raises `EquationError`, which gives its line and column.
    """
    if not isinstance(text, str):
        statements(text)  # refuses it, before the cache fails to hash it
    return typed_class(text)(**values)


def _program(assembly: Assembly) -> Floats:
    registers = int(assembly.code[interpreter.COUNTS - 1])
    return program(compile_step(interpreter.step), registers, assembly.code)


@functools.lru_cache(maxsize=64)
def typed_class(text: str) -> type[Map]:
    system = parse(text)
    fields = {name: _quantity(given) for name, given in system.parameters.items()}
    assembly = Assembly(system)
    given = [system.starts.get(name, Given(node.token)) for name, node in system.rules.items()]
    start = np.array([_default(each, 0.5) for each in given])
    # Windows and guesses need to know how large the densities get, so a short run finds out.
    p = np.array([field.default for field in fields.values()], dtype=float).reshape(-1, 1)
    states, valid = record(_program(assembly), start, p, 200)
    peaks = states[:valid].max(axis=0)
    peaks = np.where((valid > 200) & (peaks < 1e6 * (1 + start.max())), peaks, 2 * start)
    scales = [float(f"{min(1.5 * peak, LARGEST):.1g}") if peak > 1e-9 else 1.0 for peak in peaks]
    variables = tuple(
        Variable(name, name, float(value), each.span[1] if each.span else scale)
        for name, value, each, scale in zip(system.rules, start, given, scales, strict=True)
    )
    members = {
        "_text": text,
        "_assembly": assembly,
        "variables": variables,
        "equations": equations_of(system),
        "thrift": max(1, round(math.sqrt(assembly.cost / 50))),
    }
    return type("TypedMap", (TypedMap,), fields | members)


def _default(given: Given, usual: float) -> float:
    if given.value is not None:
        return given.value
    return (
        usual if not given.span or given.span[0] <= usual <= given.span[1] else sum(given.span) / 2
    )


def _quantity(given: Given) -> Quantity:
    name, default = given.token.text, _default(given, 1.0)
    if keyword.iskeyword(name) or name == "self" or hasattr(TypedMap, name):
        other = "lam or λ" if name == "lambda" else f"{name}_1"
        raise given.token.error(f"{name} is taken, so it cannot be a parameter. Try {other}.")
    reach = max(2 * abs(default), 4 if abs(default) >= 1 else 1 if abs(default) >= 0.1 else 1e-9)
    slider = (
        (0, min(reach, LARGEST))
        if default > 0
        else (-min(reach, LARGEST), min(reach, LARGEST))
        if default
        else (-1, 1)
    )
    bounds = given.span or (-LARGEST, LARGEST)
    return Quantity(default, bounds, "Parameter", symbol_of(name), slider=given.span or slider)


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
        lines.append(f"{v.name}(0) = {shown(value)} in [0, {shown(max(v.scale, value))}]")
    return "\n".join(lines)
