"""The compiled step, and how kernels call it.

Every step has one C signature and advances many independent states, the lanes, in place. Its
tangent also carries a small push `dx` along, by exact derivatives:

    step(x, p, constants, scratch, lanes)
    tangent(x, dx, p, constants, scratch, lanes)

`x` and `dx` are (variables, lanes), `p` is (parameters, lanes) and `scratch` is (rows, lanes). A
kernel gets both as a *program*, a float array [step, scratch rows, tangent, signs, constants...].
So each kernel compiles once for all maps, and a map built on another holds that one's program
among its own constants. `signs` has a bit for each variable that may be negative.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core.ccallback import CFunc
from numba.extending import intrinsic

from models.core.compiling import inline, keep_in_cache
from models.core.results import Bools, Floats
from models.core.vector import bits_of

_STEP, _ROWS, _TANGENT, _SIGNS = range(4)
HEADER = 4
#: Lanes per batch: enough to hide the cost of a call, few enough to stay in the L1 cache.
BATCH = 256

# Programs hold bare addresses, so the code behind them must never be freed.
_alive: list[Any] = []


def address_of(function: Callable[..., None], *modules: str) -> int:
    """Compile a step or a tangent, cached for as long as `modules` stay the same."""
    pointers = [types.CPointer(types.float64)] * (function.__code__.co_argcount - 1)
    signature = types.void(*pointers, types.intp)
    compiled = CFunc(function, (signature.args, types.void), {}, {"error_model": "numpy"})
    keep_in_cache(compiled, function, *modules)
    compiled.compile()
    _alive.append(compiled)
    assert compiled.address is not None
    return int(compiled.address)


@functools.cache
def compile_step(step: Callable[..., None]) -> int:
    """The address of a step or tangent written out in full, for maps with constants or scratch."""
    return address_of(step, step.__module__)


def program(
    address: int, scratch_rows: int = 0, constants: Sequence[float] | Floats = (), tangent: int = 0
) -> Floats:
    """Bundle a step with what it needs, in the form that kernels take.

    A step that comes with a tangent must also obey `models.core.limits` by itself.
    """
    bundle = np.concatenate([np.zeros(HEADER), constants])
    bundle[_ROWS] = scratch_rows
    bundle.view(np.int64)[[_STEP, _TANGENT]] = address, tangent
    return bundle


def has_tangent(program: Floats) -> bool:
    return bool(program.view(np.int64)[_TANGENT])


def with_signs(program: Floats, signed: Sequence[bool] | Bools) -> Floats:
    """A copy of `program` in which the variables marked `signed` may be negative."""
    bundle = program.copy()
    bundle.view(np.uint64)[_SIGNS] = sum(1 << k for k, yes in enumerate(signed[:64]) if yes)
    return bundle


def unchecked(program: Floats) -> Floats:
    """A copy of `program` that gives the bare arithmetic, in which nothing collapses."""
    bundle = program.copy()
    bundle.view(np.int64)[_SIGNS] = -1
    return bundle


def signed_in(program: Floats, variables: int) -> Bools:
    """For each variable, whether it may be negative."""
    signs = program.view(np.int64)[_SIGNS]
    return np.asarray(signs >> np.minimum(np.arange(variables), 63) & 1 == 1)


@inline
def signs_of(program: Floats) -> int:
    return bits_of(program[_SIGNS])


@inline
def signs_before(constants: Any) -> int:
    """`signs_of`, inside a step, which gets only the constants that follow the header."""
    return bits_of(constants[_SIGNS - HEADER])


@inline
def scratch_for(program: Floats, lanes: int) -> Floats:
    return np.empty((int(program[_ROWS]), lanes))


def _calling(slot: int, arrays: tuple[Any, ...]) -> Any:
    if not all(isinstance(a, types.Array) and a.layout == "C" for a in arrays):
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        made = [
            context.make_array(t)(context, builder, a) for t, a in zip(arrays, args, strict=True)
        ]
        head, *states, room = (a.data for a in made)
        lanes = builder.extract_value(made[1].shape, 1)
        kind = ir.FunctionType(ir.VoidType(), [head.type] * len(arrays) + [lanes.type])
        address = builder.load(builder.gep(head, [lanes.type(slot)]))
        step = builder.inttoptr(builder.bitcast(address, ir.IntType(64)), kind.as_pointer())
        builder.call(step, [*states, builder.gep(head, [lanes.type(HEADER)]), room, lanes])
        return context.get_dummy_value()

    return types.void(*arrays), emit


@intrinsic
def advance(context: Any, program: Any, x: Any, p: Any, scratch: Any) -> Any:
    """Advance every lane of `x` by one generation. For kernels only; all arrays are C-ordered."""
    return _calling(_STEP, (program, x, p, scratch))


@intrinsic
def advance_tangent(context: Any, program: Any, x: Any, dx: Any, p: Any, scratch: Any) -> Any:
    """`advance`, and multiply `dx` by the step's Jacobian."""
    return _calling(_TANGENT, (program, x, dx, p, scratch))
