"""Panel widgets for a lab's settings. Each sets a parameter of the state, and follows it."""

import json
import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple

import panel as pn

from app.live import load
from app.live.runner import Loop
from app.page import markup
from app.page.boxes import from_box, in_box, width_of
from app.page.styled import box, button, fill, put, say, styled, text
from app.shell.controls import Season
from app.shell.fields import FileName, Text
from app.shell.lab import Lab
from models import InputError
from models.core.parameters import Choice, Count, Flag, Quantity, round_step

_LOG_STOPS, _DAYS = 200, 360
_MONTHS = "Jan 31,Feb 28,Mar 31,Apr 30,May 31,Jun 30,Jul 31,Aug 31,Sep 30,Oct 31,Nov 30,Dec 31"
#: Seconds after the last key press at which typed equations are read.
_PAUSE = 0.7
#: Frames are drawn at about so many places along a slider.
_STOPS = 65


class Stop(NamedTuple):
    """A place on a slider, and the value that it sets."""

    position: float
    value: float


def _positions(start: float, end: float, step: float) -> list[float]:
    """Places that the handle can take, spread evenly from one end to the other."""
    steps = max(1, round((end - start) / step))
    whole = sorted({round(steps * k / (_STOPS - 1)) for k in range(_STOPS)})
    return [min(start + k * step, end) for k in whole]


class Bound:
    """Widgets for one key, with room beneath for the reason why a value was refused."""

    def __init__(self, lab: Lab, loop: Loop, key: str) -> None:
        self.lab, self.loop, self.key, self._following = lab, loop, key, False
        self._widgets = self.build()
        self._problem: pn.pane.HTML | None = None
        classes = f"control {type(self).__name__.lower()} key-{key}"
        self.layout = box(classes, *self._widgets, styles=self.styles())

    def build(self) -> Sequence[Any]:
        raise NotImplementedError

    def styles(self) -> dict[str, str]:
        return {}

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
            setattr(self.lab.state.owners[key], key, value)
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


class Track(Bound):
    """A control that is dragged. Meanwhile the browser reports its places itself, at its own pace.

    It knows the control by the first of its slider's tags, which is `name`.
    """

    @property
    def name(self) -> str:
        return f"{self.key} {id(self)}"

    def stops(self, handle: int) -> tuple[str, list[Stop]]:
        """The key that a handle sets, and the places at which to draw frames."""
        raise NotImplementedError

    def slide(self, handle: int, position: float, held: bool) -> None:
        """A handle has come to `position`, and is still `held` or has been let go."""
        raise NotImplementedError


class Slider(Track):
    """A slider, and a box for an exact value."""

    def build(self) -> Sequence[Any]:
        self._dragged: Any = None
        self._held = False
        # Widgets that begin with their values cost much less than those that are given them.
        field, value = self.lab.state.fields[self.key], self.lab.state[self.key]
        assert isinstance(field, Quantity)
        words = in_box(value, field.text(value))
        self._box = self.widget(pn.widgets.TextInput, self._typed, value=words, **_naming(field))
        track = self._track(field, value)
        track.update(show_value=False, tooltips=False)
        self._slider = self.widget(pn.widgets.FloatSlider, self._moved, **track)
        return self._box, self._slider

    def styles(self) -> dict[str, str]:
        return {"--needed": width_of(self._box.value)}

    def _typed(self, words: str) -> None:
        self.set(from_box(words))
        # Panel drops a value on its way in when the box is written, so that cannot wait for `show`.
        if isinstance(field := self.lab.state.fields.get(self.key), Quantity) and not self.why():
            with self._quietly():
                self._write(field, self.lab.state[self.key])

    def _write(self, field: Quantity, value: float) -> None:
        put(self._box, value=in_box(value, field.text(value)))

    def _value_at(self, field: Quantity, stop: float) -> float:
        low, high = field.slider
        if field.log:
            return float(f"{low * (high / low) ** (stop / _LOG_STOPS):.2g}") if stop >= 0 else 0.0
        if field.bounds[1] == math.inf and stop > self._slider.end - self._slider.step / 2:
            return math.inf
        return float(f"{stop:.12g}") if abs(stop) > 1e-9 * self._slider.step else 0.0

    def _moved(self, stop: float) -> None:
        if not isinstance(field := self.lab.state.fields.get(self.key), Quantity):
            return
        value = self._value_at(field, stop)
        # A release comes twice: as the browser's own report, and as the widget's value.
        repeated = self._dragged == (field.slider, value) and self.lab.state[self.key] == value
        self._dragged = field.slider, value
        if not repeated or self.why():
            self.set(value)

    def stops(self, handle: int) -> tuple[str, list[Stop]]:
        if not isinstance(field := self.lab.state.fields.get(self.key), Quantity):
            return self.key, []
        places = _positions(self._slider.start, self._slider.end, self._slider.step)
        return self.key, [Stop(place, self._value_at(field, place)) for place in places]

    def slide(self, handle: int, position: float, held: bool) -> None:
        self._held = held
        self._moved(min(max(position, self._slider.start), self._slider.end))

    def show(self, field: Quantity, value: float, refused: bool) -> None:
        put(self._box, **_naming(field))
        dragged = self._dragged == (field.slider, value)
        # A refused value stays, to be corrected. During a drag the browser fills in the box.
        if not refused and not (dragged and self._held):
            self._write(field, value)
        put(self.layout, styles=self.styles())
        if not dragged:  # to touch the slider then would pull it back under the finger
            self._dragged = None
            put(self._slider, **self._track(field, value))

    def _track(self, field: Quantity, value: float) -> dict[str, Any]:
        """The slider's parameters."""
        low, high = field.slider
        if field.log:
            stop = _LOG_STOPS * math.log(value / low) / math.log(high / low) if value > 0 else -1
            low, high, step = -1.0 if field.bounds[0] <= 0 else 0.0, _LOG_STOPS, 1.0
        else:
            step = max(round_step(low, high), float(isinstance(field, Count)))
            if math.isfinite(value):  # a typed value may lie beyond, and the slider then stretches
                low, high = min(low, math.floor(value / step) * step), max(high, value)
            stop, high = value, max(high + step * (field.bounds[1] == math.inf), low + step)
        if field.log:
            scale = ["log", *field.slider, _LOG_STOPS]
        else:
            scale = ["endless" if field.bounds[1] == math.inf else "even"]
        return {
            "tags": [self.name, *scale],
            "label": f"{field.label} {field.symbol}".strip(),
            "start": low,
            "end": high,
            "step": step,
            "value": min(max(stop, low), high),
        }


def _naming(field: Quantity) -> dict[str, Any]:
    """The parameters that name a slider's box."""
    symbol = {"--symbol": json.dumps(field.symbol, ensure_ascii=False)}
    return {"label": field.label, "styles": symbol, "description": field.doc or None}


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
            self._known = self.lab.state.get(self.key)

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


class Calendar(Track):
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
        self._bar.tags, self._slid = [self.name], list[int]()
        self._bar.css_classes, self._dates = ["year"], text("dates")
        return self._dates, self._bar

    def _days(self) -> tuple[int, ...]:
        return tuple(round(self.lab.state.get(key, 0) * _DAYS) for key in self._season[2:])

    def _moved(self, days: tuple[int, int]) -> None:
        for key, day, before in zip(self._season[2:], days, self._days(), strict=True):
            if round(day) != before:
                self.set(round(day) / _DAYS, key)

    def stops(self, handle: int) -> tuple[str, list[Stop]]:
        return self._season[2:][handle], [Stop(d, d / _DAYS) for d in _positions(0, _DAYS, 1)]

    def slide(self, handle: int, position: float, held: bool) -> None:
        self._slid = list(self._days())
        self._slid[handle] = round(position)
        self._moved((self._slid[0], self._slid[1]))

    def why(self) -> str:
        return self.lab.problems.get(self.key) or self.lab.problems.get(self._season.last, "")

    def show(self, field: Quantity, value: float, refused: bool) -> None:
        # To correct a mere rounding would pull the handle back under the finger.
        if (days := self._days()) not in (tuple(map(round, self._bar.value)), tuple(self._slid)):
            self._bar.value, self._slid = days, []
        say(self._dates, f"{self._season.label}<span>{' to '.join(map(_date, days))}</span>")


def _date(day: int) -> str:
    """Months are twelfths of the year, as in the published settings."""
    month, within = divmod(min(day, _DAYS - 1e-6), _DAYS / 12)
    name, length = _MONTHS.split(",")[int(month)].split()
    return f"{1 + int(within * 12 / _DAYS * int(length))} {name}"
