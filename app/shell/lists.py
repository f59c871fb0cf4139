"""Lists of numbers that the user types, and the families of models made from them."""

import math
import re
from typing import Any

import numpy as np

from app.live.jobs import Job
from app.shell.fields import Text
from app.shell.state import State
from models import Family, InputError, Map
from models.core.errors import shown

_RANGE = re.compile(r"(\S+)\s+to\s+(\S+)\s+by\s+(\S+)")
_EXAMPLE = "1, 2.5, 7/12 or 2 to 3 by 0.2"
#: The most curves in a family, and how many there are until the user lists their own.
MOST, USUAL = 12, 5


class Numbers(Text):
    """Up to `most` numbers. They stay as typed, so that 7/12 reads the same in a shared link."""

    __slots__ = ("most",)
    _slot_defaults = {**Text._slot_defaults, "most": MOST}

    def __init__(self, label: str, most: int = MOST) -> None:
        super().__init__("", label, 400)
        self.most, self.doc = most, f"Such as {_EXAMPLE}. Leave it empty for the usual ones"

    def check(self, value: Any, name: str) -> Any:
        text = super().check(value, name).strip()
        numbers(text, self.most)
        return text


def numbers(text: str, most: int = 100) -> tuple[float, ...]:
    """The different values in a list, in the order typed."""
    found: list[float] = []
    for part in filter(None, (part.strip() for part in re.split("[,;]", text))):
        if spread := _RANGE.fullmatch(part):
            first, last, step = map(_number, spread.groups())
            count = (last - first) / step if step else -1
            if count < 0:
                raise InputError(f"{shown(part)} never reaches its end. Change the step.")
            places = range(int(min(count + 1e-9, most)) + 1)
            found += [float(f"{first + k * step:.12g}") for k in places]
        else:
            found += map(_number, re.sub(r"\s*/\s*", "/", part).split())
    if len(different := tuple(dict.fromkeys(found))) > most:
        raise InputError(f"{shown(text)} has over {most} values. List fewer.")
    return different


def _number(word: str) -> float:
    above, slash, below = word.replace("\N{MINUS SIGN}", "-").partition("/")
    try:
        value = float(above) / (float(below) if slash else 1)
    except (ValueError, ZeroDivisionError):
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{shown(word)} is not a number. Give a list such as {_EXAMPLE}.")
    return value


def evenly(low: float, high: float) -> tuple[float, ...]:
    return tuple(float(f"{value:.4g}") for value in np.linspace(low, high, USUAL))


def middle(low: float, high: float) -> tuple[float, float]:
    """The middle half of a range."""
    return low + (high - low) / 4, high - (high - low) / 4


def family_of(state: State, model: Map, key: str, name: str) -> Job:
    """`model` at the values of `name` that are listed under `key`. With no name, it alone."""
    if not name:
        return Job(Family, model)
    low, high = middle(*model.axes()[name].slider)
    if key == "over":
        low, high = state.get(f"from_{name}", low), state.get(f"to_{name}", high)
    values = numbers(state[f"{key}_{name}"]) or evenly(low, high)
    # Its own value plays no part, so moving its slider computes nothing.
    return Job(Family, model.replace(**{name: values[0]}), name, values)
