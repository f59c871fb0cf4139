"""Panel widgets for a lab's settings. Each sets a parameter of the state, and follows it."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

import panel as pn

from app.live import load
from app.live.runner import Loop
from app.page import markup
from app.page.boxes import from_box, in_box, width_of
from app.page.styled import box, button, fill, put, say, styled, text
from app.shell.controls import Season
from app.shell.lab import Lab
from app.shell.state import Text
from app.shell.uploads import FileName
from models import InputError
from models.core.parameters import Choice, Count, Flag, Quantity, round_step

_LOG_STOPS, _DAYS = 200, 360
_MONTHS = "Jan 31,Feb 28,Mar 31,Apr 30,May 31,Jun 30,Jul 31,Aug 31,Sep 30,Oct 31,Nov 30,Dec 31"
#: Seconds after the last key press at which typed equations are read.
_PAUSE = 0.7


class Bound:
    """Widgets for one key, with room beneath for the reason why a value was refused."""

    def __init__(self, lab: Lab, loop: Loop, key: str) -> None:
        self.lab, self.loop, self.key, self._following = lab, loop, key, False
        self._widgets = self.build()
        self._problem: pn.pane.HTML | None = None
        self.layout = box(f"control {type(self).__name__.lower()} key-{key}", *self._widgets)

    def build(self) -> Sequence[Any]:
        raise NotImplementedError

    def show(self, field: Any, value: Any, refused: bool) -> None:
        raise NotImplementedError

    def widget(
        self, kind: Any, changed: Callable[[Any], None], of: str = "value", **params: Any
    ) -> Any:
        """A widget that calls `changed` when the visitor, and not the page, changes it."""
        made = styled(kind, "", **params)
        made.param.watch(lambda event: None if self._following else changed(event.new), of)
        return made

    def set(self, value: Any, key: str = "") -> None:
        key = key or self.key
        if (field := self.lab.state.fields.get(key)) is None:
            return  # the model changed while the value was on its way
        load.MOVING.note(self.lab)
        try:
            value = field.parse(value, key) if isinstance(value, str) else value
            if value == self.lab.state[key]:
                self.lab.attempt({key: value})  # Param would stay silent, and a problem stand
            else:
                setattr(self.lab.state, key, value)
        except InputError as error:
            self.lab.refuse(key, error)

    def why(self) -> str:
        return self.lab.problems.get(self.key, "")

    @contextmanager
    def _quietly(self) -> Iterator[None]:
        self._following = True
        try:
            yield
        finally:
            self._following = False

    def follow(self) -> None:
        state, why = self.lab.state, self.why()
        with self._quietly():
            self.show(state.fields[self.key], state[self.key], bool(why))
        if why or self._problem:
            self._problem = self._problem or text("refusal")
            say(self._problem, markup.problem(why))
            fill(self.layout, [*self._widgets, self._problem])


class Slider(Bound):
    """A slider, and a box for an exact value."""

    def build(self) -> Sequence[Any]:
        self._dragged: Any = None
        self._box = self.widget(pn.widgets.TextInput, self._typed)
        self._slider = self.widget(
            pn.widgets.FloatSlider, self._moved, show_value=False, tooltips=False
        )
        return self._box, self._slider

    def _typed(self, words: str) -> None:
        self.set(from_box(words))
        # Panel drops a value on its way in when the box is written, so that cannot wait for `show`.
        if isinstance(field := self.lab.state.fields.get(self.key), Quantity) and not self.why():
            with self._quietly():
                self._write(field, self.lab.state[self.key])

    def _write(self, field: Quantity, value: float) -> None:
        put(self._box, value=in_box(value, field.text(value)))

    def _moved(self, stop: float) -> None:
        if not isinstance(field := self.lab.state.fields.get(self.key), Quantity):
            return
        low, high = field.slider
        value = float(f"{stop:.12g}") if abs(stop) > 1e-9 * self._slider.step else 0.0
        if field.log:
            value = float(f"{low * (high / low) ** (stop / _LOG_STOPS):.2g}") if stop >= 0 else 0.0
        elif field.bounds[1] == math.inf and stop > self._slider.end - self._slider.step / 2:
            value = math.inf
        self._dragged = field.slider, value
        self.set(value)

    def show(self, field: Quantity, value: float, refused: bool) -> None:
        symbol = {"--symbol": json.dumps(field.symbol, ensure_ascii=False)}
        put(self._box, label=field.label, styles=symbol, description=field.doc or None)
        if not refused:  # a refused value stays, to be corrected
            self._write(field, value)
        put(self.layout, styles={"--needed": width_of(self._box.value)})
        if self._dragged == (field.slider, value):
            return  # to touch the slider now would pull it back under the finger
        (low, high), self._dragged = field.slider, None
        if field.log:
            stop = _LOG_STOPS * math.log(value / low) / math.log(high / low) if value > 0 else -1
            low, high, step = -1.0 if field.bounds[0] <= 0 else 0.0, _LOG_STOPS, 1.0
        else:
            step = max(round_step(low, high), float(isinstance(field, Count)))
            if math.isfinite(value):  # a typed value may lie beyond, and the slider then stretches
                low, high = min(low, math.floor(value / step) * step), max(high, value)
            stop, high = value, max(high + step * (field.bounds[1] == math.inf), low + step)
        label = f"{field.label} {field.symbol}".strip()
        put(
            self._slider,
            label=label,
            start=low,
            end=high,
            step=step,
            value=min(max(stop, low), high),
        )


class Select(Bound):
    def build(self) -> Sequence[Any]:
        self._select = self.widget(pn.widgets.Select, self.set)
        return (self._select,)

    def show(self, field: Choice, value: str, refused: bool) -> None:
        put(self._select, label=field.label, options=field.get_range(), value=value)


class Switch(Bound):
    def build(self) -> Sequence[Any]:
        self._tick = self.widget(pn.widgets.Checkbox, self.set)
        return (self._tick,)

    def show(self, field: Flag, value: bool, refused: bool) -> None:
        put(self._tick, label=field.label, value=value)


class Line(Bound):
    """One line of text, read on Enter or on leaving it."""

    def build(self) -> Sequence[Any]:
        self._box = self.widget(pn.widgets.TextInput, self.set, placeholder="such as 1, 2.5, 7/12")
        self._box.css_classes = [*self._box.css_classes, "listed"]
        return (self._box,)

    def show(self, field: Text, value: str, refused: bool) -> None:
        put(self._box, label=field.label, description=field.doc or None)
        if not refused:
            put(self._box, value=value)


class Editor(Bound):
    """Text that is read once the typing pauses."""

    def build(self) -> Sequence[Any]:
        self._typed: str | None = None
        self._known: str | None = None
        self._area = self.widget(
            pn.widgets.TextAreaInput, self._typing, "value_input", rows=7, max_length=10_000
        )
        return (self._area,)

    def _typing(self, words: str) -> None:
        self._typed = words
        self.loop.soon(partial(self._paused, words), _PAUSE)

    def _paused(self, words: str) -> None:
        if self._typed is words:
            self._typed = None
            self.set(words)
            self._known = self.lab.state.values.get(self.key)

    def show(self, field: Text, value: str, refused: bool) -> None:
        put(self._area, label=field.label, description=field.doc or None)
        # Text that is being typed, or was refused, stays until the model is replaced by another.
        if value != self._known:
            self._known, self._typed = value, None
            put(self._area, value=self._area.value_input or "")  # so that the next is a change
            put(self._area, value=value, value_input=value)


class File(Bound):
    def build(self) -> Sequence[Any]:
        self._label, self._button = text("label"), button("", "boombust.pick('upload')")
        return self._label, self._button, button("Paste", "boombust.paste()", "paste")

    def show(self, field: FileName, value: str, refused: bool) -> None:
        say(self._label, markup.escape(str(field.label)))
        put(
            self._button, label=value or "Choose…", css_classes=["Button", *["named"] * bool(value)]
        )


class Calendar(Bound):
    """A season as a bar over the months, with a handle at each end."""

    def __init__(self, lab: Lab, loop: Loop, season: Season) -> None:
        self._season = season
        super().__init__(lab, loop, season.first)

    def build(self) -> Sequence[Any]:
        days: dict[str, Any] = {"end": _DAYS, "step": 1, "show_value": False, "tooltips": False}
        colour = {"--colour": self._season.colour}
        self._bar = self.widget(
            pn.widgets.RangeSlider, self._moved, label=self._season.label, styles=colour, **days
        )
        self._bar.css_classes, self._dates = ["year"], text("dates")
        return self._dates, self._bar

    def _days(self) -> tuple[int, ...]:
        return tuple(round(self.lab.state.values.get(key, 0) * _DAYS) for key in self._season[2:])

    def _moved(self, days: tuple[int, int]) -> None:
        for key, day, before in zip(self._season[2:], days, self._days(), strict=True):
            if round(day) != before:
                self.set(round(day) / _DAYS, key)

    def why(self) -> str:
        return self.lab.problems.get(self.key) or self.lab.problems.get(self._season.last, "")

    def show(self, field: Quantity, value: float, refused: bool) -> None:
        # To correct a mere rounding would pull the handle back under the finger.
        if (days := self._days()) != tuple(map(round, self._bar.value)):
            self._bar.value = days
        say(self._dates, f"{self._season.label}<span>{' to '.join(map(_date, days))}</span>")


def _date(day: int) -> str:
    """Months are twelfths of the year, as in the published settings."""
    month, within = divmod(min(day, _DAYS - 1e-6), _DAYS / 12)
    name, length = _MONTHS.split(",")[int(month)].split()
    return f"{1 + int(within * 12 / _DAYS * int(length))} {name}"
