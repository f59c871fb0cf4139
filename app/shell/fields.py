"""Kinds of setting that only the page has."""

import math
from typing import Any

from models import InputError
from models.core.errors import shown
from models.core.parameters import Field


class Typed(str):
    """Text from a link or a box, which its field has yet to parse."""

    __slots__ = ()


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


class FileName(Text):
    """Shown as a file picker. A link holds only the name."""

    __slots__ = ()


class Held(Text):
    """A setting that waits, unchecked, for the table that gives it meaning."""

    __slots__ = ()

    def __init__(self, default: str = "") -> None:
        super().__init__(default, "", 100)


class Range(Field):
    """Pairs of a lowest and a highest value. A link leaves it out while it is the `usual` one."""

    __slots__ = ("usual",)
    _slot_defaults = {**Field._slot_defaults, "usual": None}
    pairs, wanted = 1, "a range. Give its lowest and highest value"

    def __init__(self, usual: tuple[float, ...] | None, label: str = "Range") -> None:
        super().__init__(usual, label)
        self.usual = usual

    def check(self, value: Any, name: str) -> Any:
        if value is None and self.usual is None:
            return None
        if len(value) == 2 * self.pairs and all(
            isinstance(v, int | float) and math.isfinite(v) for v in value
        ):
            spans = zip(value[::2], value[1::2], strict=True)
            if all(1e300 > b - a > 1e-13 * max(abs(a), abs(b), 1e-200) for a, b in spans):
                return tuple(map(float, value))
        raise InputError(f"{name} = {shown(value)} is not {self.wanted}.")

    def parse(self, text: str, name: str) -> Any:
        try:
            ends: Any = tuple(map(float, text.split(","))) if text else self.usual
        except ValueError:
            ends = (text,)
        return self.check(ends, name)

    def text(self, value: Any) -> str:
        return "" if value == self.usual else ",".join(map(shown, value))


class Zoom(Range):
    """The window that a plot was zoomed to, or None."""

    __slots__ = ()
    pairs, wanted = 2, "a window. Give left, right, bottom and top"

    def __init__(self) -> None:
        super().__init__(None, "Zoom")
