"""Turns a system's trees into the interpreter's instructions, for a step and for its tangent."""

import collections
import functools
from collections.abc import Sequence

import numpy as np

from models.core.results import Floats
from models.core.stepping import compile_step, program
from models.typed import interpreter
from models.typed.derivatives import pushed
from models.typed.digits import continued_to_zero, sharpened
from models.typed.graph import OPERATIONS, Graph, graph_of
from models.typed.tree import System

_CODES = {name: code for code, name in enumerate(OPERATIONS)}
#: An operation, that of its second operand, and the instruction that does both.
_FUSED = {
    ("*", "negative"): interpreter.MINUS_PRODUCT,
    ("+", "*"): interpreter.PLUS_PRODUCT,
    ("-", "*"): interpreter.LESS_PRODUCT,
    ("*", "+"): interpreter.TIMES_SUM,
    ("*", "-"): interpreter.TIMES_DIFFERENCE,
}


class Assembly:
    """A system made ready to run. `usual` holds the values that its parameters have at first."""

    def __init__(self, system: System, usual: Floats) -> None:
        graph, plain = graph_of(system)
        n, inputs = len(plain), len(plain) + len(system.parameters)
        results = continued_to_zero(graph, sharpened(graph, plain, n, usual), usual)
        slopes = pushed(graph, results, range(inputs, inputs + n))
        step, tangent = (
            _listing(graph, results, inputs),
            _listing(graph, results + slopes, inputs + n),
        )
        self._constants = np.array(
            [n, inputs - n, interpreter.FIRST + len(step), *step, *tangent], float
        )
        self._registers = int(max(step[0], tangent[0]))
        #: Whether the rules are affine in the variables, for given values of the parameters.
        self.is_affine = functools.partial(graph.is_affine, plain, n)
        needed = graph.needed(results)
        #: The parameters that no rule depends on.
        self.idle = {name for k, name in enumerate(system.parameters, n) if k not in needed}
        #: The time of a step, in additions. A typical map takes 40.
        self.cost = sum(_cost(graph.values[place].operation) for place in needed)

    def program(self) -> Floats:
        step, tangent = compile_step(interpreter.step), compile_step(interpreter.tangent)
        return program(step, self._registers, self._constants, tangent)


def _cost(operation: str) -> int:
    code = _CODES.get(operation, -1)
    limits = ((0, 0), (_CODES["exp"], 1), (_CODES["pow"], 10), (_CODES["sin"], 30))
    return next((cost for limit, cost in limits if code < limit), 80)


def _instructions(graph: Graph, results: Sequence[int]) -> dict[int, tuple[int, tuple[int, ...]]]:
    """Each value's code and operands, in order. One that is used once may merge into its user."""
    values = {k: graph.values[k] for k in graph.needed(results) if graph.values[k].parts}
    uses = collections.Counter([*results, *(k for v in values.values() for k in v.parts)])
    found: dict[int, tuple[int, tuple[int, ...]]] = {}
    for k, (operation, parts, _) in values.items():
        found[k] = _CODES[operation], parts
        for *other, inner in (parts, parts[::-1])[: 1 + (operation in ("+", "*"))]:
            within, operands, _ = graph.values[inner]
            if (operation, within) in _FUSED and uses[inner] == 1 and found[inner][0] >= 0:
                found[k] = _FUSED[operation, within], (*operands, *other)
                del found[inner]
                break
    return found


def _listing(graph: Graph, results: Sequence[int], inputs: int) -> list[float]:
    """See `interpreter`. A register is used again once its value is spent, to stay in the cache."""
    numbers = [k for k in graph.needed(results) if graph.values[k].operation == "number"]
    steps = _instructions(graph, results)
    register = {k: row for row, k in enumerate([*range(inputs), *numbers])}
    last_use = {part: k for k in steps for part in steps[k][1] if part not in register}
    count, free, instructions = len(register), list[int](), list[float]()
    for k, (code, parts) in steps.items():
        register[k], count = (free.pop(), count) if free else (count, count + 1)
        operands = [register[part] for part in (parts * 3)[:3]]
        instructions += [code, register[k], *operands]
        free += [
            register[part] for part in set(parts) if last_use.get(part) == k and part not in results
        ]
    values = (graph.values[k].number for k in numbers)
    return [
        count,
        len(numbers),
        len(steps),
        *values,
        *(register[k] for k in results),
        *instructions,
    ]
