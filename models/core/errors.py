"""The error that bad input raises, and the checks that raise it."""

import difflib
import numbers
from collections.abc import Iterable

import numpy as np


class InputError(ValueError):
    """A value that cannot be used. The message gives the value, the cause and the fix.

    It is a `ValueError`, and nothing has changed when it is raised.

    Examples
    --------
    >>> try:
    ...     Ricker(r=99)
    ... except InputError as error:
    ...     print(error)
    r = 99 is out of range. Use a number from 0 to 10.
    """


def shown(value: object) -> str:
    """A value as it reads in a message, cut short so that a huge one cannot flood it."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float) and value.is_integer() and abs(value) < 1e15:
        value = int(value)
    text = repr(value)
    return text if len(text) <= 60 else text[:57] + "..."


def check_number(name: str, value: object, low: float, high: float) -> float:
    """Return `value` as a float, or refuse it by name."""
    if isinstance(value, float) and low <= value <= high:
        return float(value)
    fix = f"Use a number from {shown(low)} to {shown(high)}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{name} = {shown(value)} is not a number. {fix}")
    if value < low or not value <= high:
        raise InputError(f"{name} = {shown(value)} is out of range. {fix}")
    return float(value)


def check_count(name: str, value: object, low: float, high: float) -> int:
    """Return `value` as an int, or refuse it by name."""
    if type(value) is int and low <= value <= min(high, 2**53):
        return value
    fix = f"Use a whole number from {shown(low)} to {shown(high)}."
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
        raise InputError(f"{name} = {shown(value)} is not a number. {fix}")
    if value < low or not value <= high:
        raise InputError(f"{name} = {shown(value)} is out of range. {fix}")
    if not float(value).is_integer():
        raise InputError(f"{name} = {shown(value)} is not whole. {fix}")
    return int(float(value))


def check_choice(name: str, value: object, choices: Iterable[str]) -> str:
    """Return `value` if it is one of `choices`, or refuse it and list them."""
    choices = list(choices)
    if isinstance(value, str) and value in choices:
        return value
    close = difflib.get_close_matches(str(value)[:60], choices, n=1)
    hint = f" Did you mean {close[0]}?" if close else ""
    raise InputError(
        f"{name} = {shown(value)} is not known.{hint} Use one of: {', '.join(choices)}."
    )
