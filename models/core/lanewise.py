"""Loops over lanes that are sure to vectorise.

They are written in LLVM's terms because numba cannot pass on the hints that make them fast.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic


class Lane:
    """One pass of a loop over lanes, in which rows are read and written at that lane."""

    def __init__(self, builder: Any, index: Any, lanes: Any) -> None:
        self._builder, self._index, self._lanes = builder, index, lanes
        self.accesses: list[Any] = []

    def _place(self, rows: Any, row: int) -> Any:
        start = self._builder.mul(self._lanes, self._lanes.type(row))
        return self._builder.gep(rows, [self._builder.add(start, self._index)])

    def load(self, rows: Any, row: int = 0) -> Any:
        self.accesses.append(self._builder.load(self._place(rows, row)))
        return self.accesses[-1]

    def store(self, value: Any, rows: Any, row: int = 0) -> None:
        self.accesses.append(self._builder.store(value, self._place(rows, row)))


@contextmanager
def lane_loop(builder: Any, lanes: Any) -> Iterator[Lane]:
    """Tells LLVM that lanes never overlap, and to work on eight at a time on any processor."""
    before, (body, after) = builder.block, map(builder.append_basic_block, ("lane", "after"))
    builder.cbranch(builder.icmp_signed(">", lanes, lanes.type(0)), body, after)
    builder.position_at_end(body)
    index = builder.phi(lanes.type)
    yield (lane := Lane(builder, index, lanes))
    following = builder.add(index, lanes.type(1), flags=["nuw", "nsw"])
    index.add_incoming(lanes.type(0), before)
    index.add_incoming(following, builder.block)
    latch = builder.cbranch(builder.icmp_signed("<", following, lanes), body, after)
    builder.position_at_end(after)
    module = builder.module
    # `add_metadata` would take the groups of all loops for one.
    group, apart, hints = (ir.MDValue(module, [], str(len(module.metadata))) for _ in range(3))
    group.descr = lambda text: text.append("distinct !{}\n")
    apart.operands = (ir.MetaDataString(module, "llvm.loop.parallel_accesses"), group)
    hints.operands = (
        hints,
        apart,
        module.add_metadata(["llvm.loop.vectorize.width", ir.IntType(32)(8)]),
        module.add_metadata(["llvm.loop.interleave.count", ir.IntType(32)(1)]),
    )
    latch.set_metadata("llvm.loop", hints)
    for access in lane.accesses:
        access.set_metadata("llvm.access.group", group)


def call(context: Any, builder: Any, function: Any, *values: Any) -> Any:
    """Emit a call of any function that numba knows, on doubles and 64-bit integers."""
    kinds = [types.float64 if isinstance(v.type, ir.DoubleType) else types.int64 for v in values]
    kind = context.typing_context.resolve_value_type(function)
    signature = context.typing_context.resolve_function_type(kind, kinds, {})
    return context.get_function(kind, signature)(builder, values)


@intrinsic
def at(typing: Any, rows: Any, offset: Any) -> Any:
    """A pointer to the number `offset` places into a C-ordered array, or after another pointer."""
    is_array = isinstance(rows, types.Array)
    if is_array and rows.layout != "C":
        return None

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = context.make_array(rows)(context, builder, args[0]).data if is_array else args[0]
        return builder.gep(first, [args[1]])

    return types.CPointer(rows.dtype)(rows, types.intp), emit


@intrinsic
def lanewise(typing: Any, function: Any, lanes: Any, out: Any, given: Any) -> Any:
    """out[i] = function(*given) in each lane, where a pointer in `given` stands for its [i].

    The function may give a second number. Those of all lanes are then returned: doubles as their
    sum, and integers as the union of their bits. `out` may be one of `given`, but not overlap one.
    """
    kinds = [getattr(kind, "dtype", kind) for kind in given]
    typed = typing.resolve_function_type(function, kinds, {})
    tallied = isinstance(typed.return_type, types.BaseTuple)
    tally = typed.return_type[1] if tallied else types.int64

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total = cgutils.alloca_once_value(builder, context.get_constant(tally, 0))
        each = cgutils.unpack_tuple(builder, args[3])
        with lane_loop(builder, args[1]) as lane:
            values = [lane.load(v) if isinstance(v.type, ir.PointerType) else v for v in each]
            found = context.get_function(function, typed)(builder, values)
            if tallied:
                found, more = cgutils.unpack_tuple(builder, found)
                join = builder.fadd if tally == types.float64 else builder.or_
                builder.store(join(builder.load(total), more), total)
            lane.store(found, args[2])
        return builder.load(total)

    return tally(function, types.intp, out, given), emit
