"""Controls, described for the browser from the parameters that they set."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from app.shell.state import State, Text
from app.shell.uploads import FileName, Held
from models.core.parameters import Choice, Count, Flag, Quantity


@dataclass(frozen=True)
class Button:
    """Calls the lab's method `action`."""

    action: str
    label: str
    primary: bool = False


class Season(NamedTuple):
    """A bar on a calendar, between the dates that two keys hold as shares of the year."""

    label: str
    colour: str
    first: str
    last: str


#: A key of the state, a season, or a row of buttons.
Control = str | Season | tuple[Button, ...]


def describe(
    controls: Sequence[Control], state: State, problems: Mapping[str, str]
) -> list[dict[str, Any]]:
    """What the browser needs to draw `controls`. Keys that the state lacks are left out."""
    specs = []
    for control in controls:
        if isinstance(control, Season):
            ends = control.first, control.last
            specs.append(
                control._asdict()
                | {"key": control.first, "type": "season", "values": [state[k] for k in ends]}
                | {"problem": problems.get(ends[0]) or problems.get(ends[1], "")}
            )
        elif not isinstance(control, str):
            buttons = [vars(button) for button in control]
            specs.append({"key": control[0].action, "type": "buttons", "buttons": buttons})
        elif control in state.fields and not isinstance(state.fields[control], Held):
            specs.append(_setting(control, state) | {"problem": problems.get(control, "")})
    return specs


def _setting(key: str, state: State) -> dict[str, Any]:
    field, value = state.fields[key], state[key]
    spec = {
        "key": key,
        "label": field.label,
        "symbol": field.symbol,
        "help": field.doc,
        "text": field.text(value),
    }
    if isinstance(field, Choice):
        return spec | {"type": "select", "options": list(field.options.items())}
    if isinstance(field, Text):
        return spec | {"type": "file" if isinstance(field, FileName) else "text"}
    if isinstance(field, Flag):
        return spec | {"type": "toggle"}
    assert isinstance(field, Quantity)
    low, high = field.slider
    step = _round_step((high - low) / 200)
    if isinstance(field, Count):
        step = max(1, step)
    if field.log:
        return spec | {
            "type": "slider",
            "min": low,
            "max": high,
            "log": True,
            "zero": field.bounds[0] <= 0,
        }
    # A typed value may lie beyond the slider, which then stretches to hold it.
    if math.isfinite(value):
        low, high = min(low, math.floor(value / step) * step), max(high, value)
    endless = field.bounds[1] == math.inf
    return spec | {
        "type": "slider",
        "min": low,
        "max": high + step * endless,
        "endless": endless,
        "step": step,
        "whole": isinstance(field, Count),
    }


def _round_step(largest: float) -> float:
    return float(f"1e{math.floor(math.log10(largest) + 1e-9)}")
