"""Groups of controls: which widgets each setting gets, and the folds that hide some."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import panel as pn

from app.live.runner import Loop
from app.page.bound import Bound, Calendar, Editor, File, Line, Select, Slider, Switch, Track
from app.page.styled import box, button, fill, put, styled
from app.shell.controls import Button, Control, Season
from app.shell.fields import FileName, Held, Text
from app.shell.lab import Lab
from app.shell.lists import Numbers
from models import InputError
from models.core.parameters import Choice, Flag, Quantity


class Buttons:
    def __init__(self, lab: Lab, row: tuple[Button, ...]) -> None:
        self._lab, self.row = lab, row
        made = (
            button(each.label, partial(self._press, k), "primary" if each.primary else "")
            for k, each in enumerate(row)
        )
        self.layout = box("control buttons", *made)

    def _press(self, k: int) -> None:
        try:
            self.row[k].action()
        except InputError as error:
            self._lab.notices = [str(error)]
            self._lab.on_change()

    def follow(self) -> None:
        for widget, wanted in zip(self.layout, self.row, strict=True):
            put(widget, label=wanted.label)


_KINDS = (
    (Choice, Select),
    (FileName, File),
    (Numbers, Line),
    (Text, Editor),
    (Flag, Switch),
    (Quantity, Slider),
)


class Controls:
    """A group of controls. Those that stay keep their widgets, and so the focus and any drag."""

    def __init__(self, lab: Lab, loop: Loop, classes: str = "controls", **params: Any) -> None:
        self._lab, self._loop, self.layout = lab, loop, box(classes, **params)
        self._made: dict[Any, Bound | Buttons] = {}

    def show(self, controls: Sequence[Control]) -> None:
        shown = [made for control in controls if (made := self._widgets(control))]
        for made in shown:
            made.follow()
        fill(self.layout, [made.layout for made in shown])

    def tracks(self) -> list[Track]:
        return [made for made in self._made.values() if isinstance(made, Track)]

    def _widgets(self, control: Control) -> Bound | Buttons | None:
        lab, loop = self._lab, self._loop
        if isinstance(control, Season):
            key: Any = control
            make: Callable[[], Any] = partial(Calendar, lab, loop, control)
        elif not isinstance(control, str):
            key, make = tuple(b.name for b in control), partial(Buttons, lab, control)
        elif isinstance(field := lab.state.fields.get(control), Held | None):
            return None
        else:
            kind = next(kind for sort, kind in _KINDS if isinstance(field, sort))
            key, make = (control, kind), partial(kind, lab, loop, control)
        made = self._made.get(key) or self._made.setdefault(key, make())
        if isinstance(made, Buttons):
            made.row = control  # type: ignore[assignment]
        return made


class Fold:
    """Controls behind a heading. Their widgets are made when it is first opened."""

    def __init__(self, lab: Lab, loop: Loop, title: str) -> None:
        self._lab, self._loop = lab, loop
        self.controls: Controls | None = None
        self._heading = styled(pn.widgets.Toggle, "heading fold", label=title)
        self._heading.param.watch(lambda event: lab.on_change(), "value")

    def show(self, controls: Sequence[Control]) -> list[Any]:
        """Returns its parts, to be stacked."""
        if any(control in self._lab.problems for control in controls):
            put(self._heading, value=True)
        if self._heading.value and not self.controls:
            self.controls = Controls(self._lab, self._loop, "controls folded")
        if not self.controls:
            return [self._heading]
        self.controls.show(controls if self._heading.value else ())
        return [self._heading, self.controls.layout]
