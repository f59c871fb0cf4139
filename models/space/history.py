"""What was changed while a landscape ran: its migration, and strokes on its lattice."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from models.core.errors import InputError, check_choice, check_count, check_number, shown
from models.space.landscape import MAX_GENERATIONS, MAX_SIZE
from models.space.lattice import TOOLS

MAX_RADIUS = 50


class Change(NamedTuple):
    """Until `generation`, migration was `migration`."""

    generation: int
    migration: float


class Edit(NamedTuple):
    """At `generation`, `tool` was drawn along a line of patches."""

    generation: int
    tool: str
    radius: int
    row: int
    column: int
    to_row: int
    to_column: int


Schedule = tuple[Change, ...]


def _parts(entry: Any, names: Sequence[str], name: str) -> Any:
    if not isinstance(entry, tuple | list) or len(entry) != len(names):
        raise InputError(f"{name} has {shown(entry)}. Give each entry as {', '.join(names)}.")
    return entry


def check_history(entries: Iterable[Any], name: str = "history") -> Schedule:
    changes: list[Change] = []
    for entry in entries:
        if not isinstance(entry, Change):  # which has been checked before
            when, migration = _parts(entry, Change._fields, name)
            after = changes[-1].generation + 1 if changes else 1
            entry = Change(
                check_count(f"A generation in {name}", when, after, MAX_GENERATIONS),
                check_number(f"A migration in {name}", migration, 0, 0.5),
            )
        changes.append(entry)
    return tuple(changes)


def check_edits(entries: Iterable[Any], name: str = "edits") -> tuple[Edit, ...]:
    edits: list[Edit] = []
    for entry in entries:
        if not isinstance(entry, Edit):
            when, tool, radius, *places = _parts(entry, Edit._fields, name)
            after = edits[-1].generation if edits else 0
            entry = Edit(
                check_count(f"A generation in {name}", when, after, MAX_GENERATIONS),
                check_choice(f"A tool in {name}", tool, TOOLS),
                check_count(f"A radius in {name}", radius, 0, MAX_RADIUS),
                *(check_count(f"A place in {name}", k, 0, MAX_SIZE - 1) for k in places),
            )
        edits.append(entry)
    return tuple(edits)


def schedule(history: Schedule, migration: float, generation: int) -> Schedule:
    """The spells of constant migration that lead to `generation`, each with its end."""
    spells: list[Change] = []
    for spell in (*history, Change(generation, migration)):
        spell = spell if spell.generation <= generation else Change(generation, spell.migration)
        if spell.generation > (spells[-1].generation if spells else 0):
            if spells and spells[-1].migration == spell.migration:
                spells.pop()
            spells.append(spell)
    return tuple(spells)


def straightened(path: Sequence[tuple[int, int]], within: float = 1.2) -> list[tuple[int, int]]:
    """As few of a path's points as keep it `within` so many patches, by Ramer-Douglas-Peucker."""
    points = np.array(path, dtype=float)
    along = points[-1] - points[0]
    shares = np.clip((points - points[0]) @ along / max(along @ along, 1), 0, 1)
    gaps = np.hypot(*(points - points[0] - shares[:, None] * along).T)
    if gaps.max() <= within:
        return [path[0], path[-1]]
    k = int(gaps.argmax())
    return straightened(path[: k + 1], within)[:-1] + straightened(path[k:], within)
