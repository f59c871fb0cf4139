"""Turns a system's trees into the interpreter's instructions."""

import functools
import math
from typing import NamedTuple

import numpy as np

from models.core.results import Floats
from models.typed.expressions import Node
from models.typed.interpreter import OPERATIONS
from models.typed.system import System


class _Value(NamedTuple):
    """An operation on two earlier values, by their places. A "number" holds itself in `a`."""

    operation: str
    a: float
    b: int = 0


class Assembly:
    """Equal subexpressions are computed once, and those that would lose digits are rewritten."""

    def __init__(self, system: System) -> None:
        self._values: list[_Value] = []
        self._places: dict[_Value, int] = {}
        inputs = [*system.rules, *system.parameters]
        self._named = {name: self._add(_Value("input", k)) for k, name in enumerate(inputs)}
        self._named |= {name: self._number(value) for name, value in system.constants.items()}
        self._one = self._number(1.0)
        for name, node in system.helpers.items():
            self._named[name] = self._emit(node)
        self._results = [self._emit(node) for node in system.rules.values()]
        needed = set(self._results)
        for place in reversed(range(len(self._values))):
            if place in needed and self._values[place].operation in OPERATIONS:
                needed |= {int(self._values[place].a), self._values[place].b}
        self._needed, self._inputs = sorted(needed), len(inputs)
        #: The parameters that no rule depends on.
        self.idle = {name for name in system.parameters if self._named[name] not in needed}

    def _add(self, value: _Value) -> int:
        if value not in self._places:
            self._places[value] = len(self._values)
            self._values.append(value)
        return self._places[value]

    def _number(self, number: float) -> int:
        return self._add(_Value("number", number))

    def _above_one(self, place: int) -> int | None:
        """u, if the value is 1 + u."""
        operation, a, b = self._values[place]
        if operation == "+" and self._one in (a, b):
            return b if a == self._one else int(a)
        return None

    def _less_one(self, place: int) -> int | None:
        """The value less 1, if there is a way to it that does not cancel."""
        operation, a, b = self._values[place]
        accurate = {"exp": "expm1", "pow1p": "pow1pm1"}.get(operation)
        return self._add(_Value(accurate, a, b)) if accurate else None

    def _apply(self, operation: str, a: int, b: int | None = None) -> int:
        b, one = a if b is None else b, self._one
        if operation == "+" and b == one and self._values[a].operation == "negative":
            return self._apply("-", one, self._values[a].b)
        if operation == "-" and one in (a, b) and (less := self._less_one(a + b - one)) is not None:
            return less if b == one else self._apply("negative", less)
        if operation == "pow" and self._values[a] == _Value("number", math.e):
            return self._apply("exp", b)
        if operation == "pow" and self._values[b] == _Value("number", 2.0):
            return self._apply("*", a, a)
        if operation in ("pow", "log") and (u := self._above_one(a)) is not None:
            return self._apply(f"{operation}1p", u, b if operation == "pow" else u)
        if operation in ("log10", "log2"):
            return self._apply(
                "/", self._apply("log", a), self._number(math.log(int(operation[3:])))
            )
        return self._add(_Value(operation, a, b))

    def _emit(self, node: Node) -> int:
        if node.kind == "number":
            return self._number(float(node.token.text))
        if node.kind == "name":
            return self._named[node.token.text]
        first, *rest = map(self._emit, node.parts)
        if not rest:
            return self._apply(node.kind, first)
        steps = zip(node.signs[1:] or [node.kind] * len(rest), rest, strict=True)
        return functools.reduce(
            lambda total, step: self._apply(step[0], total, step[1]), steps, first
        )

    @functools.cached_property
    def code(self) -> Floats:
        """The interpreter's constants."""
        numbers = [k for k in self._needed if self._values[k].operation == "number"]
        steps = [k for k in self._needed if self._values[k].operation in OPERATIONS]
        register = {k: row for row, k in enumerate([*range(self._inputs), *numbers, *steps])}
        variables = len(self._results)
        code = [variables, self._inputs - variables, len(numbers), len(steps), len(register)]
        instructions = (
            part
            for k in steps
            for operation, a, b in [self._values[k]]
            for part in (OPERATIONS.index(operation), register[k], register[int(a)], register[b])
        )
        results = (register[k] for k in self._results)
        return np.array(
            [*code, *(self._values[k].a for k in numbers), *results, *instructions], float
        )

    @property
    def cost(self) -> int:
        """The time of a step, in additions. A typical map takes 40."""
        codes = [
            OPERATIONS.index(v.operation)
            for k in self._needed
            if (v := self._values[k]).operation in OPERATIONS
        ]
        return sum(
            1 if code < 7 else 10 if code < 11 else 30 if code > 22 or code < 16 else 80
            for code in codes
        )
