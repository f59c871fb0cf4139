"""A lab's state: a flat table of keys and values, each checked by a parameter's own rules."""

import math
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from models import InputError
from models.core.errors import shown
from models.core.parameters import Field

#: Yields each key with its field. It may read the values of the keys that it has yielded.
Declaration = Callable[[Mapping[str, Any]], Iterator[tuple[str, Field]]]


class Typed(str):
    """Text from a link or a box, which its field has yet to parse."""

    __slots__ = ()


@dataclass(frozen=True)
class State:
    """Never changed, so a job or an export can hold on to one."""

    values: Mapping[str, Any]
    fields: Mapping[str, Field]

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def meaning(self, keys: Sequence[str]) -> Hashable:
        """The values of `keys`. A model is also its typed equations, if it has any."""
        return tuple(map(self.values.get, [*keys, *(["equations"] * ("model" in keys))]))

    def texts(self) -> dict[str, str]:
        return {key: field.text(self.values[key]) for key, field in self.fields.items()}


def resolve(declare: Declaration, kept: Mapping[str, Any], changes: Mapping[str, Any]) -> State:
    """The state with `changes` made. A `kept` value that no longer fits takes its default."""
    values: dict[str, Any] = {}
    fields: dict[str, Field] = {}
    for key, field in declare(values):
        fields[key] = field
        if key in changes:
            new = changes[key]
            values[key] = (
                field.parse(str(new), key) if isinstance(new, Typed) else field.check(new, key)
            )
        else:
            try:
                values[key] = field.check(kept[key], key) if key in kept else field.default
            except InputError:
                values[key] = field.default
    for key in changes.keys() - fields.keys():
        raise InputError(f"{shown(key)} is not a setting of this page.")
    return State(values, fields)


class Text(Field):
    """Free text of up to `limit` characters."""

    __slots__ = ("limit",)
    _slot_defaults = {**Field._slot_defaults, "limit": 0}

    def __init__(self, default: str, label: str, limit: int) -> None:
        super().__init__(default, label)
        self.limit = limit

    def check(self, value: Any, name: str) -> Any:
        if not isinstance(value, str) or len(value) > self.limit:
            raise InputError(
                f"{name} = {shown(value)} does not fit. Give up to {self.limit} characters."
            )
        return value.encode(errors="replace").decode()  # half a character could not be sent on


class Zoom(Field):
    """The window that a plot was zoomed to, or None."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__(None, "Zoom")

    def check(self, value: Any, name: str) -> Any:
        if value is None:
            return None
        if len(value) == 4 and all(isinstance(v, int | float) and math.isfinite(v) for v in value):
            spans = (value[0], value[1]), (value[2], value[3])
            if all(
                1e300 > high - low > 1e-13 * max(abs(low), abs(high), 1e-200) for low, high in spans
            ):
                return tuple(map(float, value))
        raise InputError(
            f"{name} = {shown(value)} is not a window. Give left, right, bottom and top."
        )

    def parse(self, text: str, name: str) -> Any:
        try:
            window: Any = tuple(map(float, text.split(","))) if text else None
        except ValueError:
            window = (text,)
        return self.check(window, name)

    def text(self, value: Any) -> str:
        return ",".join(map(shown, value or ()))
