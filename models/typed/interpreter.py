"""The one step and tangent that run every typed map: a register machine over rows of lanes.

The constants are the numbers of variables and of parameters, the place of the tangent's listing,
and the two listings. A listing is its counts of registers, numbers and instructions; the numbers;
the register of each result; and for each instruction its code, its register and three operands.
The first registers hold the variables, the parameters, the tangent's pushes and the numbers.
"""

import math
import operator
from typing import Any

import numpy as np

from models.core.compiling import inline
from models.core.lanewise import at, lanewise
from models.core.limits import carried, floor_of, settled, settled_ordinary, unusual
from models.core.stepping import BATCH, signs_before
from models.core.vector import exp, expm1, extreme, log, log1p, moderate_exp, moderate_expm1, power
from models.typed.graph import CANCELLED, OPERATIONS

#: Where the step's listing begins.
FIRST = 3
(
    _ADD, _SUBTRACT, _MULTIPLY, _DIVIDE, _NEGATE, _MIN, _MAX, _ABS, _LESS, _AT_MOST, _EQUAL, _IF,
    _ALONG, _CANCEL, _TRUSTS, _SQRT, _EXP, _EXPM1, _LOG, _LOG1P, _POW, _POW1P, _POW1PM1, _MOD,
    _FLOOR, _CEIL, _ROUND, _SIGN, _SIN, _COS, _TAN, _ASIN, _ACOS, _ATAN, _SINH, _COSH, _TANH,
) = range(len(OPERATIONS))  # fmt: skip
#: Instructions that do two operations in one pass, and round after each as the two would.
MINUS_PRODUCT, PLUS_PRODUCT, LESS_PRODUCT, TIMES_SUM, TIMES_DIFFERENCE = range(-5, 0)


@inline
def _seldom(code: int, a: float, b: float) -> float:
    if code == _MOD:
        return a % b
    if code == _FLOOR:
        return np.floor(a)
    if code == _CEIL:
        return np.ceil(a)
    if code == _ROUND:
        return np.rint(a)
    if code == _SIGN:
        return np.sign(a)
    if code <= _TAN:
        return math.sin(a) if code == _SIN else math.cos(a) if code == _COS else math.tan(a)
    if code <= _ATAN:
        return math.asin(a) if code == _ASIN else math.acos(a) if code == _ACOS else math.atan(a)
    return math.sinh(a) if code == _SINH else math.cosh(a) if code == _COSH else math.tanh(a)


_minus_product = inline(lambda a, b: -(a * b))
_plus_product = inline(lambda a, b, c: c + a * b)
_less_product = inline(lambda a, b, c: c - a * b)
_times_sum = inline(lambda a, b, c: c * (a + b))
_times_difference = inline(lambda a, b, c: c * (a - b))


@inline
def _taken(value: float) -> tuple[float, int]:
    return value + 0.0, unusual(value)


@inline
def _quick_exp(a: float) -> tuple[float, int]:
    return moderate_exp(a), extreme(a)


@inline
def _quick_expm1(a: float) -> tuple[float, int]:
    return moderate_expm1(a), extreme(a)


@inline
def _rarer(code: int, out: Any, a: Any, b: Any, c: Any, n: int) -> None:
    """Each operation has a loop of its own, so that it vectorises."""
    if code == _MIN:
        for i in range(n):
            out[i] = np.minimum(a[i], b[i])
    elif code == _MAX:
        for i in range(n):
            out[i] = np.maximum(a[i], b[i])
    elif code == _ABS:
        for i in range(n):
            out[i] = abs(a[i])
    elif code == _LESS:
        for i in range(n):
            out[i] = 1.0 if a[i] < b[i] else 0.0
    elif code == _AT_MOST:
        for i in range(n):
            out[i] = 1.0 if a[i] <= b[i] else 0.0
    elif code == _EQUAL:
        for i in range(n):
            out[i] = 1.0 if a[i] == b[i] else 0.0
    elif code == _IF:
        for i in range(n):
            then, otherwise = b[i], c[i]
            out[i] = then if a[i] != 0 else otherwise
    elif code == _ALONG:
        for i in range(n):
            product = a[i] * b[i]
            out[i] = product if b[i] != 0 else 0.0
    elif code == _CANCEL:
        for i in range(n):
            gap = a[i] - b[i]
            out[i] = 0.0 if abs(gap) <= CANCELLED * abs(a[i]) else gap
    elif code == _TRUSTS:
        for i in range(n):
            size = abs(c[i])
            trusted = (16 * abs(a[i]) <= size) & (abs(a[i] - b[i]) <= 64 * CANCELLED * size)
            out[i] = 1.0 if trusted else 0.0
    elif code == _SQRT:
        for i in range(n):
            out[i] = np.sqrt(a[i])
    elif code == _EXP:
        for i in range(n):
            out[i] = exp(a[i])
    elif code == _EXPM1:
        for i in range(n):
            out[i] = expm1(a[i])
    elif code == _LOG:
        for i in range(n):
            out[i] = log(a[i])
    elif code == _LOG1P:
        for i in range(n):
            out[i] = log1p(a[i])
    elif code == _POW:
        for i in range(n):
            out[i] = power(a[i], b[i])
    elif code <= _POW1PM1:
        for i in range(n):
            exponent = b[i] * log1p(a[i])
            out[i] = exp(exponent) if code == _POW1P else expm1(exponent)
        for i in range(n):
            if not -1 < a[i] < math.inf:
                out[i] = power(1 + a[i], b[i]) - (code - _POW1P)
    else:
        for i in range(n):
            out[i] = _seldom(code, a[i], b[i])


@inline
def _apply(code: int, out: Any, a: Any, b: Any, c: Any, n: int) -> None:
    """The commonest operations, whose loops are too short to afford a check for overlap."""
    if code == _ADD:
        lanewise(operator.add, n, out, (a, b))
    elif code == _SUBTRACT:
        lanewise(operator.sub, n, out, (a, b))
    elif code == _MULTIPLY:
        lanewise(operator.mul, n, out, (a, b))
    elif code == _DIVIDE:
        lanewise(np.divide, n, out, (a, b))
    elif code == _NEGATE:
        lanewise(operator.neg, n, out, (a,))
    elif code == MINUS_PRODUCT:
        lanewise(_minus_product, n, out, (a, b))
    elif code == PLUS_PRODUCT:
        lanewise(_plus_product, n, out, (a, b, c))
    elif code == LESS_PRODUCT:
        lanewise(_less_product, n, out, (a, b, c))
    elif code == TIMES_SUM:
        lanewise(_times_sum, n, out, (a, b, c))
    elif code == TIMES_DIFFERENCE:
        lanewise(_times_difference, n, out, (a, b, c))
    elif not (
        (code == _EXP and lanewise(_quick_exp, n, out, (a,)) >= 0)
        or (code == _EXPM1 and lanewise(_quick_expm1, n, out, (a,)) >= 0)
    ):
        _rarer(code, out, a, b, c, n)


@inline
def _run(x: Any, dx: Any, p: Any, constants: Any, scratch: Any, lanes: int, pushes: int) -> None:
    variables, parameters = int(constants[0]), int(constants[1])
    listing, inputs = int(constants[2]) if pushes else FIRST, variables + parameters + pushes
    numbers, instructions = int(constants[listing + 1]), int(constants[listing + 2])
    # A batch at a time keeps the registers in the cache.
    results, width = listing + 3 + numbers, min(lanes, BATCH // (1 + (constants[listing] > 16)))
    for k in range(numbers):
        lanewise(
            operator.pos, width, at(scratch, (inputs + k) * width), (constants[listing + 3 + k],)
        )
    for first in range(0, lanes, max(1, width)):
        n = min(width, lanes - first)
        rows = scratch, width, at(p, first), lanes, variables, parameters
        marks = -1 if signs_before(constants) else 0
        for k in range(variables):
            marks |= lanewise(_taken, n, at(scratch, k * width), (at(x, k * lanes + first),))
        for k in range(pushes):
            row = at(scratch, (variables + parameters + k) * width)
            lanewise(operator.add, n, row, (at(dx, k * lanes + first), 0.0))
        for k in range(instructions):
            line = at(constants, results + variables + pushes + 5 * k)
            out, a, b = at(scratch, int(line[1]) * width), _row(line[2], rows), _row(line[3], rows)
            _apply(int(line[0]), out, a, b, _row(line[4], rows), n)
        for k in range(variables):
            state, value = at(x, k * lanes + first), _row(constants[results + k], rows)
            if marks >= 0:
                lanewise(settled_ordinary, n, state, (value,))
            else:
                lanewise(settled, n, state, (state, value, floor_of(signs_before(constants), k)))
        for k in range(pushes):
            after, slope = at(x, k * lanes + first), _row(constants[results + variables + k], rows)
            lanewise(carried, n, at(dx, k * lanes + first), (after, slope))


@inline
def _row(register: float, rows: tuple[Any, int, Any, int, int, int]) -> Any:
    """Where a register is. Parameters never change, so they are read where they lie."""
    scratch, width, p, lanes, variables, parameters = rows
    k = int(register)
    return (
        at(p, (k - variables) * lanes)
        if 0 <= k - variables < parameters
        else at(scratch, k * width)
    )


def step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
    _run(x, x, p, constants, scratch, lanes, 0)


def tangent(x: Any, dx: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
    _run(x, dx, p, constants, scratch, lanes, int(constants[0]))
