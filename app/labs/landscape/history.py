"""What the user changed while a landscape ran, so that a link can replay the very same run."""

from typing import Any, NamedTuple

from models import InputError
from models.core.errors import check_choice, check_count, check_number, shown
from models.core.parameters import Field
from models.space.landscape import MAX_GENERATIONS, MAX_SIZE
from models.space.lattice import TOOLS

#: A longer history would make a link that some servers refuse.
MAX_LINKED = 250
MAX_EDITS, MAX_RADIUS = 2000, 50


class Change(NamedTuple):
    """Until `generation`, migration was `migration`."""

    generation: int
    migration: float


class History(Field):
    """Changes in order of generation, written `1200:0.3,1500:0.45`."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__((), "History")

    def check(self, value: Any, name: str) -> Any:
        return tuple(value)

    def parse(self, text: str, name: str) -> Any:
        entries = text.split(",") if text else []
        check_count(f"The length of {name}", len(entries), 0, MAX_GENERATIONS)
        changes: list[Change] = []
        for entry in entries:
            try:
                when, migration = map(float, entry.split(":"))
            except ValueError:
                raise InputError(
                    f"{name} has {shown(entry)}. Write each entry as generation:migration."
                ) from None
            after = changes[-1].generation + 1 if changes else 1
            generation = check_count(f"A generation in {name}", when, after, MAX_GENERATIONS)
            changes.append(
                Change(generation, check_number(f"A migration in {name}", migration, 0, 0.5))
            )
        return tuple(changes)

    def text(self, value: Any) -> str:
        return ",".join(f"{change.generation}:{shown(change.migration)}" for change in value)


class Edit(NamedTuple):
    """At `generation`, `tool` was drawn along a line of patches."""

    generation: int
    tool: str
    radius: int
    row: int
    column: int
    to_row: int
    to_column: int


class Edits(History):
    """Edits in order, written `1200:destroy:2:10:10:14:12`."""

    __slots__ = ()

    def parse(self, text: str, name: str) -> Any:
        entries = text.split(",") if text else []
        check_count(f"The length of {name}", len(entries), 0, MAX_EDITS)
        edits: list[Edit] = []
        for entry in entries:
            try:
                first, tool, *rest = entry.split(":")
                when, radius, a, b, c, d = map(int, (first, *rest))
            except ValueError:
                raise InputError(
                    f"{name} has {shown(entry)}. Write each entry as "
                    "generation:tool:radius:row:column:row:column."
                ) from None
            after = edits[-1].generation if edits else 0
            edits.append(
                Edit(
                    check_count(f"A generation in {name}", when, after, MAX_GENERATIONS),
                    check_choice(f"A tool in {name}", tool, TOOLS),
                    check_count(f"A radius in {name}", radius, 0, MAX_RADIUS),
                    *(check_count(f"A place in {name}", k, 0, MAX_SIZE - 1) for k in (a, b, c, d)),
                )
            )
        return tuple(edits)

    def text(self, value: Any) -> str:
        return ",".join(":".join(map(str, edit)) for edit in value)
