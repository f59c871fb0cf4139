"""exp, expm1, log, log1p and power, written so that a loop calling them vectorises.

A call to libm stops a loop from using SIMD. Inside a kernel these are branch-free polynomials,
good to about one unit in the last place, that treat overflow, underflow and NaN as libm does.
Called from plain Python they are NumPy's functions.

No fast-math flag is set, so a state gives the same bits in every lane.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload

from models.core.compiling import inline

#: The smallest normal double. A density below it counts as 0.
TINY = 2.2250738585072014e-308

_LOG2E = 1.4426950408889634
_LN2_HIGH = 0.6931471803691238  # its low bits are 0, so a product with an exponent is exact
_LN2_LOW = 1.9082149292705877e-10
_ROUNDER = 1.5 * 2.0**52 + 2046  # adding it leaves the nearest integer, biased, in the low bits
_SQRT_HALF_BITS = 0x3FE6A09E667F3BCD


@intrinsic
def bits_of(context: Any, value: Any) -> Any:
    """A double's 64 bits as an integer. For kernels only."""
    return types.int64(types.float64), lambda c, b, s, args: b.bitcast(args[0], ir.IntType(64))


@intrinsic
def _from_bits(context: Any, value: Any) -> Any:
    return types.float64(types.int64), lambda c, b, s, args: b.bitcast(args[0], ir.DoubleType())


@intrinsic
def fma(context: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c, fused where the processor can. For kernels only."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        double = ir.DoubleType()
        function_type = ir.FunctionType(double, [double] * 3)
        return builder.call(
            builder.module.declare_intrinsic("llvm.fmuladd", [double], function_type), args
        )

    return types.float64(types.float64, types.float64, types.float64), emit


@inline
def _remainder(x: float, k: float) -> float:
    """exp(x) / 2^k - 1, for the k that brings it nearest to 0."""
    r = fma(k, -_LN2_LOW, fma(k, -_LN2_HIGH, x))
    # A Chebyshev fit of (expm1(r) - r) / r^2. Its even and odd terms are summed side by side.
    r2 = r * r
    even = fma(fma(2.7620088445409746e-07, r2, 2.4801521295954376e-05), r2, 0.0013888888917213717)
    even = fma(fma(even, r2, 0.04166666666662413), r2, 0.5000000000000001)
    odd = fma(fma(2.510038549551032e-08, r2, 2.7557268459997064e-06), r2, 0.00019841269863053618)
    odd = fma(fma(odd, r2, 0.008333333333330062), r2, 0.16666666666666669)
    return float(fma(fma(odd, r, even), r2, r))


@inline
def _split(x: float) -> tuple[float, float, float]:
    """(q, a, b) with exp(x) = (1 + q) a b. Two powers of 2 reach overflow and the subnormals."""
    b = 2.0**-60 if x < 1.0 else 2.0
    x = -746.0 if x < -746.0 else x
    rounded = fma(x, _LOG2E, _ROUNDER)
    # Past the largest power of 2, r grows instead, and the polynomial overflows as it should.
    rounded = _ROUNDER + 1024 if rounded > _ROUNDER + 1024 else rounded
    return _remainder(x, rounded - _ROUNDER), _from_bits((bits_of(rounded) << 52) - bits_of(b)), b


@inline
def extreme(x: float) -> int:
    """Negative unless |x| < 512. Integer operations leave the multipliers free for other work."""
    return int((1032 << 52) - 1 - (bits_of(x) & (2**63 - 1)))


@inline
def _moderate(x: float) -> tuple[float, float]:
    rounded = fma(x, _LOG2E, _ROUNDER - 1023)
    return _remainder(x, rounded - (_ROUNDER - 1023)), _from_bits(bits_of(rounded) << 52)


@inline
def moderate_exp(x: float) -> float:
    """`exp` to the bit, in fewer instructions, for an x that is not `extreme`. For kernels only."""
    q, a = _moderate(x)
    return float(fma(q, a, a))


@inline
def moderate_expm1(x: float) -> float:
    """The same for `expm1`."""
    q, a = _moderate(x)
    return float(fma(q, a, a - 1.0))


def _exp(x: Any) -> Any:
    q, a, b = _split(x)
    return fma(q, a, a) * b


def _expm1(x: Any) -> Any:
    q, a, b = _split(x)
    # b is a power of 2, so negating its exponent inverts it.
    return fma(q, a, a - _from_bits((2046 << 52) - bits_of(b))) * b


def _log(x: Any) -> Any:
    subnormal = x < TINY
    bits = bits_of(x * 2.0**54 if subnormal else x) + ((1023 << 52) - _SQRT_HALF_BITS)
    k = _from_bits((bits >> 52) | (1075 << 52)) - (2.0**52 + (1077.0 if subnormal else 1023.0))
    f = _from_bits((bits & ((1 << 52) - 1)) + _SQRT_HALF_BITS) - 1.0
    # log(1 + f) = 2 atanh(s), through a Chebyshev fit in s^2.
    s = f / (2.0 + f)
    z = s * s
    z2 = z * z
    low = fma(
        fma(0.22222211130259878, z, 0.2857142862600327),
        z2,
        fma(0.39999999999899444, z, 0.666666666666667),
    )
    high = fma(0.14616585424888623, z2, fma(0.15331710618210773, z, 0.18182889455674947))
    tail = f - z * fma(high, z2 * z2, low)
    value = fma(k, _LN2_HIGH, f - fma(s, tail, -k * _LN2_LOW))
    value = value if x < math.inf else x
    value = -math.inf if x == 0.0 else value
    return math.nan if x < 0.0 else value


def _log1p(x: Any) -> Any:
    u = 1.0 + x
    lost = (x - (u - 1.0)) / u  # what rounding took from 1 + x
    return log(u) + (lost if abs(lost) < 1.0 else 0.0)


def _power(x: Any, y: Any) -> Any:
    value = exp(y * log(abs(x)))
    whole = np.floor(y) == y
    odd = whole & (np.floor(0.5 * y) != 0.5 * y)
    value = -value if (x < 0.0) & odd else value
    value = math.nan if (x < 0.0) & (x > -math.inf) & (not whole) else value
    return 1.0 if (y == 0.0) | (x == 1.0) | ((x == -1.0) & (abs(y) == math.inf)) else value


def _both(plain: Any, compiled: Any) -> Callable[..., Any]:
    """A function that is `plain` in Python and `compiled` in a kernel."""

    def function(*args: Any) -> Any:
        return plain(*args)

    function.__name__ = function.__qualname__ = compiled.__name__.lstrip("_")  # for pickling

    def choose(*kinds: Any) -> Any:
        plain_numbers = all(isinstance(kind, types.Number | types.Boolean) for kind in kinds)
        return compiled if plain_numbers else None

    typing = (lambda x: choose(x)) if plain.nin == 1 else (lambda x, y: choose(x, y))
    options = {"forceinline": True, "error_model": "numpy"}
    overload(function, jit_options=options, strict=False)(typing)
    return function


exp = _both(np.exp, _exp)
expm1 = _both(np.expm1, _expm1)
log = _both(np.log, _log)
log1p = _both(np.log1p, _log1p)
#: Its relative error grows with the result's logarithm: about 2e-16 (1 + |y log x|).
power = _both(np.float_power, _power)
