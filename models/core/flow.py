"""The flow contract: a model that changes continuously, by differential equations."""

import functools
import inspect
import math
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from models.core.differences import completed
from models.core.map import Map, needs_generations, scales_of
from models.core.results import Floats
from models.core.stepping import has_tangent, unchecked


@functools.lru_cache(maxsize=256)
def _arguments_of(rule: Any) -> tuple[str, ...]:
    rule = getattr(rule, "py_func", rule)
    return tuple(inspect.signature(rule).parameters) if inspect.isfunction(rule) else ()


class Flow(Map):
    """A model in continuous time, and the base class for one of your own.

    It is declared like a `Map`, whose parameters, ties and sweeps it shares, but its `rule` returns
    each variable's rate of change. A rule that depends on time takes `t` last, and if it does so
    periodically, `forcing_period` says how often. What needs generations refuses a flow.

    Examples
    --------
    >>> from models.core.map import Variable
    >>> from models.core.parameters import Quantity
    >>> class Inflow(Flow):
    ...     c = Quantity(1, (0, 10), "Immigration", "c")
    ...     variables = (Variable("x", "Population", start=0.3, scale=10),)
    ...
    ...     @staticmethod
    ...     def rule(x, c):
    ...         return (c - x / 2,)
    >>> point = equilibria(Inflow(c=2))[0]
    >>> point.state.round(9), point.eigenvalues.real.round(9)
    (array([4.]), array([-0.5]))
    """

    continuous = True
    generation = "Time"
    #: A length of time that shows what the flow does. If 0, it is taken from the flow's rates.
    duration: ClassVar[float] = 0.0
    #: The parameter that charts set against `focus` at first.
    partner: ClassVar[str] = ""
    #: A value of `focus` at which the flow tips, for a changing environment to move about.
    brink: ClassVar[float | None] = None

    @property
    def forced(self) -> bool:
        """Whether the rates depend on time."""
        if "t" not in _arguments_of(getattr(type(self), "rule", None)):
            return False
        return "t" not in {*self.fields(), *(v.name for v in self.variables)}

    def forcing_period(self) -> float:
        """The time after which a forced flow's rates repeat. NaN if they never do."""
        return math.nan

    def forcing_periods(self, p: Floats) -> Floats:
        """`forcing_period` for each lane of `p`."""
        columns, places = np.unique(p, axis=1, return_inverse=True)
        lanes = (dict(zip(self.quantities(), column, strict=True)) for column in columns.T)
        return np.array([self._rebuilt(lane).forcing_period() for lane in lanes])[places.ravel()]

    def readouts(self, states: Floats) -> dict[str, Floats]:
        """Further series that follow from `states` (times, variables), to show beside them."""
        return {}

    def program(self) -> Floats:
        raise needs_generations(self)

    def rate_program(self) -> Floats:
        """The compiled rule, which puts the rates in place of the states. Time follows `p`."""
        made = self._compiled(("t",) * self.forced)
        if not has_tangent(made):
            made = completed(made, scales_of(self), len(self.quantities()) + self.forced)
        return unchecked(made)

    def rates(self, states: ArrayLike, t: float = 0.0) -> Floats:
        """The rates of change at each state. The last dimension runs over the variables.

        Examples
        --------
        >>> LogisticGrowth(r=1, K=100).rates([50]).tolist()
        [25.0]
        """
        return self._applied(self.rate_program(), states, np.vstack([self.lanes(), [[t]]]))
