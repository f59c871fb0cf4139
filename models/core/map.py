"""The map contract: a model that steps from one generation to the next."""

import functools
import math
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from models.core.axes import Axis, Derived, Tie
from models.core.compiling import kernel
from models.core.differences import completed
from models.core.errors import InputError, check_choice, check_number, shown
from models.core.model import Model
from models.core.parameters import Choice, Quantity
from models.core.results import Bools, Floats, Ints
from models.core.rules import compiled_rule
from models.core.stepping import advance, has_tangent, scratch_for, unchecked, with_signs
from models.core.variable import MAX_START as MAX_START
from models.core.variable import Variable as Variable


class Map(Model):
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
    #: Combinations of parameters that can be swept like a parameter.
    derived: ClassVar[Mapping[str, Derived]] = {}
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

    _ties: Mapping[str, Tie] = {}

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

    def quantities(self) -> dict[str, Quantity]:
        """The parameters that the step reads, one for each row of `p`."""
        return {name: f for name, f in self.fields().items() if isinstance(f, Quantity)}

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

    def check_rows(self, p: Mapping[str, Floats]) -> None:
        """Refuse parameter values that are valid alone but not together, in any lane."""

    def validate(self) -> None:
        self.lanes()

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

    # Sweeps, ties and derived parameters

    @property
    def ties(self) -> Mapping[str, Tie]:
        """The tied parameters by name."""
        return dict(self._ties)

    def tied(self, **ties: tuple[str, float]) -> Self:
        """A copy in which parameters follow others: `gamma=("mu", 0.5)` keeps gamma = mu / 2."""
        names, every = self.quantities(), dict(self._ties)
        for name, tie in ties.items():
            if not isinstance(tie, tuple | list) or len(tie) != 2:
                raise InputError(f"The tie {name} = {shown(tie)} must be a pair (name, factor).")
            every[check_choice("tied parameter", name, names)] = Tie(
                check_choice(f"leader of {name}", tie[0], names),
                check_number(f"factor of {name}", tie[1], -1e12, 1e12),
            )
        for name, (leader, _) in every.items():
            if leader in every:
                raise InputError(
                    f"{name} cannot follow {leader}, which is tied itself. "
                    "Tie it to a parameter that is free."
                )
        return self._with_ties(every, {})

    def replace(self, **changes: Any) -> Self:
        """A copy with some parameters changed, derived ones included. Ties keep holding."""
        for name in changes.keys() & self.ties.keys():
            self._check_axis(name)
        derived = {name: changes.pop(name) for name in self.derived if name in changes}
        model = self._with_ties(self._ties, changes)
        if not derived:
            return model
        moved = dict(zip(self.quantities(), model.lanes(derived)[:, 0], strict=True))
        return model._with_ties(self._ties, moved)

    def _with_ties(self, ties: Mapping[str, Tie], changes: Mapping[str, Any]) -> Self:
        values = {name: self.value(name) for name in self.quantities()} | dict(changes)
        for name, (leader, factor) in ties.items():
            values[name] = factor * self.quantities()[leader].check(values[leader], leader)
        model = self._rebuilt({k: v for k, v in values.items() if k in changes or k in ties})
        model._ties = ties
        if leaders := {tie.leader for tie in ties.values()} & model.fields().keys():
            model.param.watch(model._leader_moved, sorted(leaders))
        return model

    def _leader_moved(self, *events: object) -> None:
        for name, (leader, factor) in self._ties.items():
            setattr(self, name, factor * self.value(leader))

    def _rebuilt(self, changes: Mapping[str, Any]) -> Self:
        return super().replace(**changes)

    def value(self, name: str) -> float:
        """The present value of a parameter, derived or not."""
        if name in self.derived:
            return sum(w * self.value(k) for k, w in self.derived[name].weights.items())
        return float(getattr(self, name))

    def unused(self) -> set[str]:
        """The parameters that the present choices leave without effect."""
        return self.fields().keys() - self.in_use()

    def axes(self) -> dict[str, Axis]:
        """Everything that can be swept: the free parameters in use, then the derived ones."""
        unused = self.unused() | self.ties.keys()
        axes = {
            name: Axis(name, str(q.label), q.symbol or name, q.slider, q.bounds)
            for name, q in self.quantities().items()
            if name not in unused
        }
        for name, d in self.derived.items():
            if d.moves in axes:
                axes[name] = Axis(name, d.label, d.symbol, d.slider, (-math.inf, math.inf))
        return axes

    def _check_axis(self, name: str) -> None:
        if name in self.ties:
            leader = self.ties[name].leader
            raise InputError(f"{name} is tied to {leader}. Change {leader} instead.")
        if name not in (axes := self.axes()) and name in self.quantities():
            raise InputError(f"{name} has no effect in {self!r}. Use one of: {', '.join(axes)}.")
        check_choice("parameter", name, axes)

    def lanes(self, sweeps: Mapping[str, ArrayLike] | None = None) -> Floats:
        """The matrix `p`, (parameters, lanes), with the swept values in place and ties applied."""
        swept = {name: as_series(name, values) for name, values in (sweeps or {}).items()}
        if len({len(values) for values in swept.values()}) > 1:
            sizes = ", ".join(f"{name} has {len(values)}" for name, values in swept.items())
            raise InputError(f"The series differ in length: {sizes}. Make them equally long.")
        quantities = self.quantities()
        p = np.empty((len(quantities), max(map(len, swept.values()), default=1)))
        rows = dict(zip(quantities, p, strict=True))
        for name in swept:
            self._check_axis(name)
        for name, row in rows.items():
            row[:] = swept[name] if name in swept else self.value(name)
        self._follow(rows)
        for name in swept.keys() & self.derived.keys():
            self.derived[name].apply(name, rows, swept, self.ties)
            self._follow(rows)
        if swept or self.ties:
            for name, row in rows.items():
                for extreme in (row.min(), row.max()) if row.size else ():
                    quantities[name].check(extreme, name)
        self.check_rows(rows)
        return p

    def _follow(self, rows: Mapping[str, Floats]) -> None:
        for name, (leader, factor) in self.ties.items():
            rows[name][:] = factor * rows[leader]

    @property
    def identity(self) -> Hashable:
        return super().identity, tuple(sorted(self._ties.items()))

    def __reduce__(self) -> tuple[Any, ...]:
        if not self._ties:
            return super().__reduce__()
        return functools.partial(Map.tied, self._rebuilt({}), **self._ties), ()

    def __repr__(self) -> str:
        ties = ", ".join(f"{name}={tuple(tie)!r}" for name, tie in self._ties.items())
        return super().__repr__() + (f".tied({ties})" if ties else "")

    __str__ = __repr__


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


def as_series(name: str, values: ArrayLike) -> Floats:
    """`values` as a flat array of floats."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        array = np.empty((0, 0))
    if array.ndim != 1:
        raise InputError(f"{name} = {shown(values)} is not a series. Give a flat list of numbers.")
    return array


@kernel
def step_lanes(program: Floats, x: Floats, p: Floats) -> None:
    """Advance every lane of `x` in place, from Python."""
    advance(program, x, p, scratch_for(program, x.shape[1]))
