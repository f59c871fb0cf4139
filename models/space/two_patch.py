"""Two patches that run the same local rule and trade migrants."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Self

from numba import carray

from models.core.axes import Derived
from models.core.errors import InputError, shown
from models.core.map import Map, Variable
from models.core.parameters import Part, Quantity
from models.core.results import Floats
from models.core.stepping import HEADER, advance, compile_step, flushed, program
from models.maps.outbreak import Outbreak


class LocalRule(Part):
    """The two-species map that runs in each patch."""

    __slots__ = ()

    def __init__(self, default: Map | None = None) -> None:
        super().__init__(default or Outbreak(), Map, "Local rule")

    def check(self, value: object, name: str) -> Any:
        local = super().check(value, name)
        if len(local.variables) != 2:
            raise InputError(
                f"{name} = {shown(local)} does not have two species. "
                "Give a map such as Outbreak() or Beddington()."
            )
        return local


def _step(x: Any, p: Any, constants: Any, scratch: Any, lanes: int) -> None:
    """The constants are the local rule's number of parameters, then its program."""
    count = int(constants[0])
    local = carray(constants, 1 + HEADER)[1:]
    state, values = carray(x, (4, lanes)), carray(p, (count + 1, lanes))
    room = carray(scratch, (int(local[1]), lanes))
    advance(local, state[:2], values, room)
    advance(local, state[2:], values, room)
    for v in range(2):
        for i in range(lanes):
            here, there, moving = state[v, i], state[v + 2, i], values[count, i]
            state[v, i] = flushed((1 - moving) * here + moving * there)
            state[v + 2, i] = flushed((1 - moving) * there + moving * here)


class TwoPatch(Map):
    """A four-variable map. The local rule's parameters can be swept and tied by their own names."""

    title = "Two patches"
    story = "Each generation runs the local rule in both patches, then a share of each migrates."
    citation = Outbreak.citation
    local = LocalRule()
    migration = Quantity(0.004, (0, 0.5), "Migration", "m", slider=(1e-7, 0.5), log=True)

    @property
    def variables(self) -> tuple[Variable, ...]:  # type: ignore[override]
        # Equal patches would stay equal for ever, so the second starts elsewhere.
        return tuple(
            replace(v, name=f"{v.name}{k}", label=f"{v.label} in patch {k}", start=v.start * share)
            for k, share in ((1, 1.0), (2, 0.3))
            for v in self.local.variables
        )

    @property
    def equations(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*self.local.equations, r"z_1'' = (1 - m)\,z_1' + m\,z_2'")

    @property
    def derived(self) -> Mapping[str, Derived]:  # type: ignore[override]
        return dict(self.local.derived)

    @property
    def ties(self) -> Mapping[str, Any]:
        return {**self.local.ties, **self._ties}

    @property
    def thrift(self) -> int:  # type: ignore[override]
        return int(self.local.thrift)

    def program(self) -> Floats:
        inner = self.local.program()
        return program(compile_step(_step), int(inner[1]), [len(self.local.quantities()), *inner])

    def quantities(self) -> dict[str, Quantity]:
        return {**self.local.quantities(), **super().quantities()}

    def unused(self) -> set[str]:
        return set(self.local.unused())

    def check_rows(self, p: Mapping[str, Floats]) -> None:
        self.local.check_rows(p)

    def validate(self) -> None:
        for name in self.local.quantities().keys() & self.fields().keys():
            raise InputError(f"The local rule has a parameter called {name} too. Rename it.")
        super().validate()

    def value(self, name: str) -> float:
        return float(self.migration if name == "migration" else self.local.value(name))

    def _rebuilt(self, changes: Mapping[str, Any]) -> Self:
        own = {k: v for k, v in changes.items() if k in self.fields()}
        local = own.pop("local", self.local)
        inner = {k: v for k, v in changes.items() if k not in self.fields() and k not in local.ties}
        return super()._rebuilt({**own, "local": local.replace(**inner)})
