"""The one step that runs every typed map: a register machine over rows of lanes."""

import math
from typing import Any

import numpy as np
from numba import carray

from models.core.compiling import inline
from models.core.results import Floats
from models.core.stepping import BATCH, flushed
from models.core.vector import exp, expm1, log, log1p, power

#: The last two take (u, y) and give (1 + u)^y and (1 + u)^y - 1.
OPERATIONS = (
    "+", "-", "*", "/", "negative", "min", "max", "exp", "expm1", "log", "log1p", "pow", "sqrt",
    "abs", "floor", "ceil", "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "pow1p", "pow1pm1",
)  # fmt: skip
#: The counts that come first among the constants.
COUNTS = 5


@inline
def _seldom(code: int, a: float) -> float:
    if code < 16:
        return (
            math.sqrt(a)
            if code == 12
            else abs(a)
            if code == 13
            else np.floor(a)
            if code == 14
            else np.ceil(a)
        )
    if code < 20:
        return (
            math.sin(a)
            if code == 16
            else math.cos(a)
            if code == 17
            else math.tan(a)
            if code == 18
            else math.atan(a)
        )
    return math.sinh(a) if code == 20 else math.cosh(a) if code == 21 else math.tanh(a)


@inline
def _apply(code: int, out: Floats, a: Floats, b: Floats, n: int) -> None:
    """Each operation has a loop of its own, so that it vectorises. Codes index `OPERATIONS`."""
    if code == 0:
        for i in range(n):
            out[i] = a[i] + b[i]
    elif code == 1:
        for i in range(n):
            out[i] = a[i] - b[i]
    elif code == 2:
        for i in range(n):
            out[i] = a[i] * b[i]
    elif code == 3:
        for i in range(n):
            out[i] = a[i] / b[i]
    elif code == 4:
        for i in range(n):
            out[i] = -a[i]
    elif code == 5:
        for i in range(n):
            out[i] = np.minimum(a[i], b[i])
    elif code == 6:
        for i in range(n):
            out[i] = np.maximum(a[i], b[i])
    elif code == 7:
        for i in range(n):
            out[i] = exp(a[i])
    elif code == 8:
        for i in range(n):
            out[i] = expm1(a[i])
    elif code == 9:
        for i in range(n):
            out[i] = log(a[i])
    elif code == 10:
        for i in range(n):
            out[i] = log1p(a[i])
    elif code == 11:
        for i in range(n):
            out[i] = power(a[i], b[i])
    elif code < 23:
        for i in range(n):
            out[i] = _seldom(code, a[i])
    else:
        for i in range(n):
            exponent = b[i] * log1p(a[i])
            out[i] = exp(exponent) if code == 23 else expm1(exponent)
        for i in range(n):
            if not -1 < a[i] < math.inf:
                out[i] = power(1 + a[i], b[i]) - (code - 23)


def step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
    """The constants are five counts, the numbers, each variable's register, and the instructions.

    The first registers hold the variables, the parameters and the numbers, in that order.
    """
    variables, parameters, numbers = int(constants[0]), int(constants[1]), int(constants[2])
    instructions, results = int(constants[3]), COUNTS + numbers
    state, values = carray(x, (variables, lanes)), carray(p, (parameters, lanes))
    width = min(lanes, BATCH)  # a batch at a time keeps the registers in the cache
    rows = carray(scratch, (int(constants[4]), width))
    for k in range(numbers):
        number = constants[COUNTS + k]
        for i in range(width):
            rows[variables + parameters + k, i] = number
    for first in range(0, lanes, BATCH):
        n = min(BATCH, lanes - first)
        for k in range(variables + parameters):
            source = state[k, first:] if k < variables else values[k - variables, first:]
            for i in range(n):
                rows[k, i] = source[i]
        for k in range(instructions):
            at = results + variables + 4 * k
            out, a, b = int(constants[at + 1]), int(constants[at + 2]), int(constants[at + 3])
            _apply(int(constants[at]), rows[out], rows[a], rows[b], n)
        for k in range(variables):
            source, target = rows[int(constants[results + k])], state[k, first:]
            for i in range(n):
                target[i] = flushed(source[i])
