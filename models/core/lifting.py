"""How a map's scalar rule becomes a step and a tangent over many lanes."""

import functools
import itertools
from collections.abc import Callable
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.errors import NumbaError
from numba.extending import intrinsic

from models.core.compiling import inline, is_ours
from models.core.dual import DUAL, pack
from models.core.lanewise import call, lane_loop
from models.core.limits import all_ordinary, carried, floor_of, settled, settled_ordinary
from models.core.results import Floats
from models.core.staging import in_stages, rows_for
from models.core.stepping import address_of, program, signs_before

_serials = itertools.count()
_inlined = functools.cache(inline)


class WrongReturn(TypeError):
    """A rule does not give one number for each variable."""


@functools.cache
def lift(
    rule: Callable[..., Any], variables: int, parameters: int, choices: tuple[int, ...]
) -> Floats:
    """The program that applies the scalar `rule` to every lane.

    The choices are compiled in, so the blocks that were not chosen cost nothing. The program has
    no tangent if the rule does what dual numbers cannot, such as putting densities in an array.
    """
    scalar = _inlined(rule)

    # Staging runs the rule in Python, which is safe only if it is ours.
    rows = rows_for(rule, variables + parameters, choices) if is_ours(rule.__module__) else 0

    def plain_step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
        signs = signs_before(constants)
        if signs != 0 or not all_ordinary(x, variables * lanes):
            _each_lane(scalar, choices, x, None, variables, p, parameters, signs, lanes)
        else:  # the usual case has a quicker loop of its own
            _each_lane(scalar, choices, x, None, variables, p, parameters, None, lanes)

    def staged_step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
        signs = signs_before(constants)
        if signs != 0 or not in_stages(
            scalar, choices, x, variables, p, parameters, scratch, lanes
        ):
            _each_lane(scalar, choices, x, None, variables, p, parameters, signs, lanes)

    step = staged_step if rows else plain_step

    def tangent(x: Any, dx: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
        _each_lane(scalar, choices, x, dx, variables, p, parameters, signs_before(constants), lanes)

    # Numba names cache files and symbols after the function, and closures must not share them.
    # A user's rules need not differ in name, as when a notebook's cell is run again.
    serial = () if is_ours(rule.__module__) else (next(_serials),)
    for function in (step, tangent):
        words = [rule.__qualname__.replace(".", "_"), function.__name__, *choices, *serial]
        function.__qualname__ = "_".join(map(str, words))
    stepper = address_of(step, rule.__module__, __name__)
    try:
        return program(stepper, rows, tangent=address_of(tangent, rule.__module__, __name__))
    except (NumbaError, WrongReturn, AttributeError):
        if is_ours(rule.__module__):
            raise
        return program(stepper)


@intrinsic(prefer_literal=True)
def _each_lane(
    typing: Any,
    rule: Any,
    choices: Any,
    x: Any,
    dx: Any,
    variables: Any,
    p: Any,
    parameters: Any,
    signs: Any,
    lanes: Any,
) -> Any:
    """x[:, i] = rule(*x[:, i], *p[:, i], *choices) for every lane i, and `dx` unless it is None.

    `signs` is None if all values are ordinary densities.
    """
    if not isinstance(variables, types.Literal):
        return None  # numba's second try, which would bury the rule's own error
    n, k, real = variables.literal_value, parameters.literal_value, types.float64
    ordinary = signs is types.none
    number = real if dx is types.none else DUAL
    typed = typing.resolve_function_type(rule, (number,) * n + (real,) * k + tuple(choices), {})
    kinds = typed.return_type
    if not isinstance(kinds, types.BaseTuple) or len(kinds) != n:
        raise WrongReturn
    if not all(
        isinstance(kind, types.Float | types.Integer | types.Boolean) or kind is DUAL
        for kind in kinds
    ):
        raise WrongReturn

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        _, chosen, x, dx, _, p, _, signs, lanes = args
        apply = functools.partial(call, context, builder)
        floors = [] if ordinary else [apply(floor_of, signs, signs.type(v)) for v in range(n)]
        with lane_loop(builder, lanes) as lane:
            before = [lane.load(x, v) for v in range(n)]
            inputs = [v if ordinary else builder.fadd(v, v.type(0.0)) for v in before]
            if number is DUAL:
                inputs = [pack(context, builder, inputs[v], lane.load(dx, v)) for v in range(n)]
            inputs += [lane.load(p, j) for j in range(k)] + cgutils.unpack_tuple(builder, chosen)
            outputs = context.get_function(rule, typed)(builder, inputs)
            for v, output in enumerate(cgutils.unpack_tuple(builder, outputs)):
                output = context.cast(builder, output, kinds[v], number)
                value = builder.extract_value(output, 0) if number is DUAL else output
                if ordinary:
                    kept = apply(settled_ordinary, value)
                else:
                    kept = apply(settled, before[v], value, floors[v])
                lane.store(kept, x, v)
                if number is DUAL:
                    lane.store(apply(carried, kept, builder.extract_value(output, 1)), dx, v)
        return context.get_dummy_value()

    return types.void(rule, choices, x, dx, variables, p, parameters, signs, lanes), emit
