"""A quicker step for a rule with exponentials: their arguments, then they, then the rest.

In one loop a lane is a chain too long for the processor to overlap with the next. Three short loops
are a quarter faster, and the first finds out whether the second can do without the guards against
overflow. The operations and their order are the rule's own, so the bits are too.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic
from numpy.lib.mixins import NDArrayOperatorsMixin

from models.core.compiling import inline
from models.core.lanewise import Lane, call, lane_loop
from models.core.limits import settled_ordinary, unusual
from models.core.vector import exp, expm1, extreme, log, log1p, moderate_exp, moderate_expm1, power

#: ("input", its place), ("number", its value), or a NumPy function and its arguments.
Tree = tuple[Any, ...]
_ARITHMETIC = {
    np.add: "fadd", np.subtract: "fsub", np.multiply: "fmul", np.divide: "fdiv", np.negative: "fneg"
}  # fmt: skip
_FUNCTIONS = {
    np.exp: exp, np.expm1: expm1, np.log: log, np.log1p: log1p, np.float_power: power,
    np.minimum: inline(lambda x, most: most if x > most else x),
}  # fmt: skip
_MODERATE = {np.exp: moderate_exp, np.expm1: moderate_expm1}


class _NotPlain(Exception):
    """A rule compares its numbers, or uses a function that is not listed here."""


class _Term(NDArrayOperatorsMixin):
    """Stands in for a number while a rule runs, and records what is done with it."""

    def __init__(self, tree: Tree) -> None:
        self.tree = tree

    def __array_ufunc__(self, operation: Any, method: str, *parts: Any, **keywords: Any) -> Any:
        if keywords or (operation not in _ARITHMETIC and operation not in _FUNCTIONS):
            raise _NotPlain
        return _Term((operation, *map(_tree_of, parts)))

    def __bool__(self) -> bool:
        raise _NotPlain


def _tree_of(term: Any) -> Tree:
    return term.tree if isinstance(term, _Term) else ("number", float(term))


def _innermost(tree: Tree) -> list[Tree]:
    """The exponentials in `tree` that hold no other."""
    inner = [each for part in tree[1:] if isinstance(part, tuple) for each in _innermost(part)]
    return inner or [tree] * (tree[0] in _MODERATE)


def _traced(
    rule: Callable[..., Any], inputs: int, choices: tuple[int, ...]
) -> tuple[list[Tree], list[Tree]]:
    """The rule's results, and the exponentials that get a loop of their own."""
    results = list(map(_tree_of, rule(*(_Term(("input", k)) for k in range(inputs)), *choices)))
    return results, list(dict.fromkeys(each for tree in results for each in _innermost(tree)))


def rows_for(rule: Callable[..., Any], inputs: int, choices: tuple[int, ...]) -> int:
    """The rows of scratch that `in_stages` needs, or 0 if it does not suit the rule."""
    try:
        return len(_traced(rule, inputs, choices)[1])
    except (_NotPlain, TypeError):
        return 0


@intrinsic(prefer_literal=True)
def in_stages(
    typing: Any, rule: Any, choices: Any, x: Any, variables: Any, p: Any, parameters: Any,
    scratch: Any, lanes: Any,
) -> Any:  # fmt: skip
    """Take the step and give True, unless any lane is out of the ordinary."""
    n, k = variables.literal_value, parameters.literal_value
    results, early = _traced(rule.typing_key, n + k, tuple(c.literal_value for c in choices))
    # exp and expm1 of one argument share nearly all their work.
    arguments = list(dict.fromkeys(tree[1] for tree in early))

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _, _, x, _, p, _, scratch, lanes = args
        apply = functools.partial(call, context, builder)

        def read(lane: Lane) -> dict[Tree, Any]:
            rows = [lane.load(x, v) for v in range(n)] + [lane.load(p, j) for j in range(k)]
            return {("input", j): row for j, row in enumerate(rows)}

        def value(tree: Tree, known: dict[Tree, Any]) -> Any:
            if tree[0] == "number":
                return ir.DoubleType()(tree[1])
            if tree not in known:
                parts = [value(part, known) for part in tree[1:]]
                if tree[0] in _ARITHMETIC:
                    known[tree] = getattr(builder, _ARITHMETIC[tree[0]])(*parts)
                else:
                    known[tree] = apply(_FUNCTIONS[tree[0]], *parts)
            return known[tree]

        marks = cgutils.alloca_once_value(builder, lanes.type(0))
        with lane_loop(builder, lanes) as lane:
            known = read(lane)
            seen = [apply(unusual, known["input", v]) for v in range(n)]
            for row, tree in enumerate(arguments):
                lane.store(value(tree, known), scratch, row)
                seen.append(apply(extreme, value(tree, known)))
            builder.store(functools.reduce(builder.or_, seen, builder.load(marks)), marks)
        ordinary = builder.icmp_signed(">=", builder.load(marks), lanes.type(0))
        with builder.if_then(ordinary):
            with lane_loop(builder, lanes) as lane:
                known = {tree: lane.load(scratch, row) for row, tree in enumerate(arguments)}
                for row, (function, argument) in enumerate(early):
                    lane.store(apply(_MODERATE[function], known[argument]), scratch, row)
            with lane_loop(builder, lanes) as lane:
                known = read(lane) | {t: lane.load(scratch, row) for row, t in enumerate(early)}
                for v, result in enumerate([value(tree, known) for tree in results]):
                    lane.store(apply(settled_ordinary, result), x, v)
        return ordinary

    return types.boolean(rule, choices, x, variables, p, parameters, scratch, lanes), emit
