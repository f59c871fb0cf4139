"""Parameters that can be swept, tied to each other, or derived from others."""

import functools
import math
from collections.abc import Hashable, Mapping
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from models.core.axes import Axis, Derived, Tie
from models.core.errors import InputError, check_choice, check_number, shown
from models.core.model import Model
from models.core.parameters import Quantity
from models.core.results import Floats


class Sweepable(Model):
    """A model that gives its parameters for many lanes at once."""

    #: Combinations of parameters that can be swept like a parameter.
    derived: ClassVar[Mapping[str, Derived]] = {}
    _ties: Mapping[str, Tie] = {}

    def quantities(self) -> dict[str, Quantity]:
        """The parameters that the step reads, one for each row of `p`."""
        return {name: f for name, f in self.fields().items() if isinstance(f, Quantity)}

    def check_rows(self, p: Mapping[str, Floats]) -> None:
        """Refuse parameter values that are valid alone but not together, in any lane."""

    def validate(self) -> None:
        self.lanes()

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
        return functools.partial(Sweepable.tied, self._rebuilt({}), **self._ties), ()

    def __repr__(self) -> str:
        ties = ", ".join(f"{name}={tuple(tie)!r}" for name, tie in self._ties.items())
        return super().__repr__() + (f".tied({ties})" if ties else "")

    __str__ = __repr__


def as_series(name: str, values: ArrayLike) -> Floats:
    """`values` as a flat array of floats."""
    try:
        array = np.atleast_1d(np.asarray(values, dtype=float))
    except (TypeError, ValueError):
        array = np.empty((0, 0))
    if array.ndim != 1:
        raise InputError(f"{name} = {shown(values)} is not a series. Give a flat list of numbers.")
    return array
