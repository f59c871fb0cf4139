"""What zero, a negative value and an overflow mean. Every step and every analysis asks here.

- A density driven below zero has collapsed, and is 0 from then on. The state itself remembers
  that, as a zero with its sign bit set, so no analysis needs a record of its own.
- A signed variable may take any value, and 0 is nothing special to it.
- A value too small for a normal double is 0. Subnormal numbers are slow and stop shrinking, which
  would keep a dead species alive.
- A state with an infinite or undefined value has escaped, and is undefined from then on.
"""

import math
from typing import Any

import numpy as np

from models.core.compiling import inline
from models.core.results import Bools, Floats
from models.core.vector import TINY, bits_of, fma

#: A collapsed density. Adding 0.0 turns it into the plain zero that results show.
COLLAPSED = -0.0
_COLLAPSED_BITS = -(2**63)


@inline
def flushed(value: float) -> float:
    """`value`, or a plain 0 if it is subnormal."""
    return 0.0 if abs(value) < TINY else value


@inline
def is_signed(signs: int, variable: int) -> bool:
    """Whether a variable's bit is set in a program's `signs`."""
    return (signs >> min(variable, 63)) & 1 != 0


@inline
def floor_of(signs: int, variable: int) -> float:
    """The value at or below which a variable collapses. NaN, which nothing is, if it cannot."""
    return math.nan if is_signed(signs, variable) else -TINY


@inline
def has_collapsed(value: float) -> bool:
    """`collapsed` for one number. For kernels only."""
    return bits_of(value) == _COLLAPSED_BITS


@inline
def settled(before: float, value: float, floor: float) -> float:
    """What a variable that was `before` becomes when its rule gives `value`. For kernels only."""
    value = fma(before, 0.0, value)  # undefined after an escape, and otherwise the same
    return COLLAPSED if has_collapsed(before) | (value <= floor) else flushed(value)


@inline
def carried(value: float, slope: float) -> float:
    """The slope of a variable that has become `value`. No push moves a collapsed one."""
    return 0.0 if has_collapsed(value) else slope


@inline
def unusual(value: float) -> int:
    """Negative if `value` is negative, collapsed or escaped. For kernels only."""
    bits = bits_of(value)
    return int(bits | (bits + (1 << 52)))  # the sum carries into the sign from infinity on


@inline
def all_ordinary(x: Any, count: int) -> bool:
    """Whether none of the `count` values at `x` is `unusual`."""
    marks = 0
    for i in range(count):
        marks |= unusual(x[i])
    return marks >= 0


@inline
def settled_ordinary(value: float) -> float:
    """`settled` for a density that was ordinary, in fewer instructions."""
    return (COLLAPSED if value <= -TINY else 0.0) if value < TINY else value


def collapsed(x: Floats) -> Bools:
    """The entries that were driven below zero."""
    return np.asarray((x == 0) & np.signbit(x))


def escaped(x: Floats) -> Bools:
    """The lanes of `x` (variables, lanes) that overflowed or became undefined."""
    return np.asarray(~np.isfinite(x).all(axis=0))
