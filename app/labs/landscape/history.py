"""What the user changed while a landscape ran, so that a link can replay the very same run."""

from typing import Any, NamedTuple

from models import InputError
from models.core.errors import check_count, check_number, shown
from models.core.parameters import Field
from models.space.landscape import MAX_GENERATIONS

#: A longer history would make a link that some servers refuse.
MAX_LINKED = 250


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
        check_count(f"The length of {name}", len(entries), 0, MAX_LINKED)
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
