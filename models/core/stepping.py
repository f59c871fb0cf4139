"""The compiled step: how a map's rule becomes machine code, and how kernels call it.

Every step has one C signature and advances many independent states, the lanes, in place:

    step(x, p, constants, scratch, lanes)

`x` is (variables, lanes), `p` is (parameters, lanes) and `scratch` is (rows, lanes). A kernel
gets the step as a *program*, a float array [address, scratch rows, constants...]. So each
kernel compiles once for all maps, and a map built on another holds that one's program among
its own constants.
"""

import functools
from collections.abc import Callable, Sequence
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from models.core.compiling import cached, inline
from models.core.results import Floats
from models.core.vector import TINY

_POINTER = types.CPointer(types.float64)
_SIGNATURE = types.void(_POINTER, _POINTER, _POINTER, _POINTER, types.intp)
HEADER = 2
#: Lanes per batch: enough to hide the cost of a call, few enough to stay in the L1 cache.
BATCH = 128

# Programs hold bare addresses, so the code behind them must never be freed.
_alive: list[Any] = []


def _compile(step: Callable[..., None], *modules: str) -> int:
    compiled = cached(
        lambda cache: numba.cfunc(_SIGNATURE, cache=cache, error_model="numpy")(step), *modules
    )
    _alive.append(compiled)
    return int(compiled.address)


@functools.cache
def compile_step(step: Callable[..., None]) -> int:
    """The address of a step written out in full, for maps that need constants or scratch."""
    return _compile(step, step.__module__)


@functools.cache
def lift(
    rule: Callable[..., Any], variables: int, parameters: int, choices: tuple[int, ...]
) -> int:
    """The address of a step that applies the scalar `rule` to every lane.

    The choices are compiled in, so the blocks that were not chosen cost nothing.
    """
    scalar = _inlined(rule)

    def step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
        _each_lane(scalar, choices, x, variables, p, parameters, lanes)

    # Numba names cache files and symbols after the function, and closures must not share them.
    step.__qualname__ = "_".join([rule.__qualname__.replace(".", "_"), *map(str, choices)])
    return _compile(step, rule.__module__, __name__)


_inlined = functools.cache(inline)


def program(
    address: int, scratch_rows: int = 0, constants: Sequence[float] | Floats = ()
) -> Floats:
    """Bundle a step with what it needs, in the form that kernels take."""
    bundle = np.concatenate([[0.0, scratch_rows], constants])
    bundle.view(np.int64)[0] = address
    return bundle


@inline
def flushed(value: float) -> float:
    """Subnormal numbers are slow and stop shrinking, which would keep a dead species alive."""
    return 0.0 if abs(value) < TINY else value


@inline
def scratch_for(program: Floats, lanes: int) -> Floats:
    return np.empty((int(program[1]), lanes))


@intrinsic(prefer_literal=True)
def _each_lane(
    typing: Any,
    rule: Any,
    choices: Any,
    x: Any,
    variables: Any,
    p: Any,
    parameters: Any,
    lanes: Any,
) -> Any:
    """x[:, i] = rule(*x[:, i], *p[:, i], *choices) for every lane i.

    Written in LLVM's terms because numba cannot pass on the hints that make this loop fast.
    """
    counts = variables.literal_value, parameters.literal_value
    call = typing.resolve_function_type(rule, (types.float64,) * sum(counts) + tuple(choices), {})
    if not isinstance(call.return_type, types.BaseTuple) or len(call.return_type) != counts[0]:
        raise TypeError(f"The rule must return a tuple of {counts[0]} numbers, one per variable.")
    flush = typing.resolve_value_type(flushed)
    flush_call = typing.resolve_function_type(flush, (types.float64,), {})

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _, chosen, x, _, p, _, lanes = args
        with cgutils.for_range(builder, lanes) as loop:
            places = [
                builder.gep(array, [builder.add(builder.mul(lanes, lanes.type(row)), loop.index)])
                for array, rows in zip((x, p), counts, strict=True)
                for row in range(rows)
            ]
            touched = [builder.load(place) for place in places]
            inputs = touched + cgutils.unpack_tuple(builder, chosen)
            outputs = cgutils.unpack_tuple(
                builder, context.get_function(rule, call)(builder, inputs)
            )
            for place, value, kind in zip(places, outputs, call.return_type, strict=False):
                real = context.cast(builder, value, kind, types.float64)
                kept = context.get_function(flush, flush_call)(builder, [real])
                touched.append(builder.store(kept, place))
            latch = builder.block
        _hint(builder.module, latch.terminator, touched)
        return context.get_dummy_value()

    return types.void(rule, choices, x, variables, p, parameters, lanes), emit


def _hint(module: Any, branch: Any, accesses: list[Any]) -> None:
    """Tell LLVM that lanes never overlap, and to work on eight at a time on any processor."""
    group, loop = (ir.MDValue(module, [], name=str(len(module.metadata))) for _ in range(2))
    group.descr = lambda text: text.append("distinct !{}\n")
    loop.operands = (
        loop,
        module.add_metadata(["llvm.loop.parallel_accesses", group]),
        module.add_metadata(["llvm.loop.vectorize.width", ir.IntType(32)(8)]),
        module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(1)]),
    )
    branch.set_metadata("llvm.loop", loop)
    for access in accesses:
        access.set_metadata("llvm.access.group", group)


@intrinsic
def advance(context: Any, program: Any, x: Any, p: Any, scratch: Any) -> Any:
    """Advance every lane of `x` by one generation. For kernels only; all arrays are C-ordered."""
    arrays = (program, x, p, scratch)
    if not all(isinstance(a, types.Array) and a.layout == "C" for a in arrays):
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        made = [
            context.make_array(t)(context, builder, a) for t, a in zip(arrays, args, strict=True)
        ]
        head, state, values, room = (a.data for a in made)
        lanes = builder.extract_value(made[1].shape, 1)
        kind = ir.FunctionType(ir.VoidType(), [head.type] * 4 + [lanes.type])
        address = builder.bitcast(builder.load(head), ir.IntType(64))
        constants = builder.gep(head, [ir.Constant(lanes.type, HEADER)])
        step = builder.inttoptr(address, kind.as_pointer())
        builder.call(step, [state, values, constants, room, lanes])
        return context.get_dummy_value()

    return types.void(*arrays), emit
