"""The map contract: a model that steps from one generation to the next."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from models.core.compiling import kernel
from models.core.differences import completed
from models.core.errors import InputError, check_choice, shown
from models.core.parameters import Choice
from models.core.results import Bools, Floats, Ints
from models.core.rules import compiled_rule
from models.core.stepping import advance, has_tangent, scratch_for, unchecked, with_signs
from models.core.sweepable import Sweepable
from models.core.sweepable import as_series as as_series
from models.core.variable import MAX_START as MAX_START
from models.core.variable import Variable as Variable


class Map(Sweepable):
    """A model in discrete time, and the base class for one of your own.

    A subclass declares its parameters, its `variables` and a scalar `rule`, which numba compiles.
    The rule takes the variables, then the quantities, then the index of each choice, by their names
    and in the order declared, and returns the next state as a tuple. Every analysis then takes it.

    Examples
    --------
    >>> from models.core.map import Variable
    >>> from models.core.parameters import Quantity
    >>> class Halving(Map):
    ...     c = Quantity(1, (0, 10), "Immigration", "c")
    ...     variables = (Variable("x", "Population", start=0.3, scale=10),)
    ...
    ...     @staticmethod
    ...     def rule(x, c):
    ...         return (x / 2 + c,)
    >>> equilibria(Halving(c=2))[0].state
    array([4.])
    """

    variables: tuple[Variable, ...] = ()
    #: LaTeX, one line each.
    equations: tuple[str, ...] = ()
    #: The same as `typed_map` reads them, if the map has a closed form.
    formulas: tuple[str, ...] = ()
    #: Names of the stages that `stage_of` tells apart, if the model has any.
    stages: ClassVar[tuple[str, ...]] = ()
    #: Names of presets that are worth comparing side by side.
    classics: ClassVar[tuple[str, ...]] = ()
    #: The parameter that diagrams sweep at first. If empty, the first one.
    focus: ClassVar[str] = ""
    #: What one step is called.
    generation: ClassVar[str] = "Generation"
    #: True for a `Flow`.
    continuous: ClassVar[bool] = False
    #: Where a step is slow, runs are shortened and grids coarsened by this factor.
    slowness = 1
    rule: ClassVar[Callable[..., Any]]

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "thrift" in vars(cls):
            cls.slowness = vars(cls)["thrift"]

    @property
    def thrift(self) -> int:
        """Another name for `slowness`."""
        return self.slowness

    def program(self) -> Floats:
        """The compiled step. Override it where a scalar rule is not enough."""
        return self._compiled()

    def _compiled(self, more: tuple[str, ...] = ()) -> Floats:
        choices = tuple(
            (name, list(field.options).index(getattr(self, name)))
            for name, field in self.fields().items()
            if isinstance(field, Choice)
        )
        kind, names = type(self), tuple(variable.name for variable in self.variables)
        rule = getattr(kind, "rule", None)
        return compiled_rule(
            kind.__name__, rule, names, (*self.quantities(), *more), choices
        ).copy()

    def shortened(self, usual: int, least: int = 1) -> int:
        """How many generations or cells to use, where a quick map gets the `usual` number."""
        return min(usual, max(least, usual // self.slowness))

    afford = shortened

    def stage_of(self, states: Floats) -> Ints:
        """For each state, its index in `stages`."""
        raise NotImplementedError

    def curves(self) -> dict[str, tuple[Floats, Floats]]:
        """Named curves (x, y) that the model is built from, for the page to show."""
        return {}

    def life_cycle(self) -> tuple[str, ...]:
        """The events of one generation in order, where the model offers a choice of order."""
        return ()

    @property
    def start(self) -> Floats:
        """The default start."""
        return np.array([variable.start for variable in self.variables], dtype=float)

    def state(self, start: ArrayLike | None) -> Floats:
        """`start` as a checked array, or the default start for None."""
        if start is None:
            return self.start
        names = [variable.name for variable in self.variables]
        given = np.atleast_1d(np.asarray(start, dtype=object))
        if given.shape != (len(names),):
            raise InputError(
                f"start = {shown(start)} does not fit {type(self).__name__}. "
                f"Give one density for each of: {', '.join(names)}."
            )
        return np.array([v.check(x) for v, x in zip(self.variables, given, strict=True)])

    def plane(self, pair: Sequence[str] | None = None) -> list[int]:
        """The places of two variables given by name. By default the first two, or the only one."""
        names = [variable.name for variable in self.variables]
        if pair is None:
            return list(range(len(names)))[:2]
        places = [names.index(check_choice("variable", name, names)) for name in pair]
        if len(set(places)) != len(places) or len(places) != min(2, len(names)):
            raise InputError(f"pair = {shown(pair)} does not fit. Name two different variables.")
        return places

    def step(self, states: ArrayLike) -> Floats:
        """The next generation of each state. The last dimension runs over the variables.

        This is the bare formula, so it can give a negative density. In a run that is a collapse.
        """
        return self._applied(unchecked(program_of(self)), states, self.lanes())

    def _applied(self, program: Floats, states: ArrayLike, p: Floats) -> Floats:
        given, count = np.asarray(states, dtype=float), len(self.variables)
        if given.shape[-1:] != (count,):
            raise InputError(
                f"states has shape {given.shape}. Its last dimension must be {count}, "
                "one entry for each variable."
            )
        x = given.reshape(-1, count).T.copy() + 0.0
        step_lanes(program, x, np.repeat(p, x.shape[1], axis=1))
        return x.T.reshape(given.shape)


def program_of(model: Map) -> Floats:
    """The program that analyses run: it has a tangent, and knows which variables are signed."""
    program = model.program()
    if not has_tangent(program):
        program = completed(program, scales_of(model), len(model.quantities()))
    return with_signs(program, signed_of(model))


def scales_of(model: Map) -> Floats:
    """The size of each variable's range of interest."""
    return np.array([max(v.scale, -v.span[0]) for v in model.variables], dtype=float)


def signed_of(model: Map) -> Bools:
    """For each variable, whether it may be negative."""
    return np.array([variable.signed for variable in model.variables], dtype=bool)


def check_map(model: object) -> None:
    """Refuse anything that is not a map, such as the class in place of an instance."""
    if not isinstance(model, Map):
        raise InputError(f"model = {shown(model)} is not a map. Give one such as Beddington().")


def check_generations(model: object) -> None:
    """Refuse a flow too."""
    check_map(model)
    if getattr(model, "continuous", False):
        raise needs_generations(model)


def needs_generations(flow: object) -> InputError:
    return InputError(
        f"{type(flow).__name__} runs in continuous time, and this needs generations. Use a map, "
        "such as Beddington."
    )


def check_span(model: Map, name: str, span: ArrayLike) -> tuple[float, float]:
    """`span` as a rising pair of values that the parameter `name` can take."""
    check_map(model)
    ends = as_series(name, span)
    if len(ends) != 2 or not ends[0] < ends[1]:
        raise InputError(f"The range of {name}, {shown(span)}, must be a rising pair (low, high).")
    model.lanes({name: ends})
    return float(ends[0]), float(ends[1])


@kernel
def step_lanes(program: Floats, x: Floats, p: Floats) -> None:
    """Advance every lane of `x` in place, from Python."""
    advance(program, x, p, scratch_for(program, x.shape[1]))
