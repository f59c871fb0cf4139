"""A lab: its state, the controls that change it and the views that follow it."""

import copy
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

from app.shell import links
from app.shell.controls import Control
from app.shell.state import Fields as Fields
from app.shell.state import Settled, State, Text, Zoom, meaning, resolve, signature_of
from app.shell.state import Values as Values
from app.shell.view import View
from models import InputError
from models.core.parameters import Choice

_ZOOM = Zoom()


@dataclass(frozen=True)
class Tab:
    title: str
    views: tuple[type[View[Any]], ...]


@dataclass(frozen=True)
class About:
    """What stands above the sliders."""

    #: Controls that choose the model.
    pickers: Sequence[Control] = ()
    story: str = ""
    equations: Sequence[str] = ()
    source: str = ""
    #: Controls beneath the equations.
    beneath: Sequence[Control] = ()
    #: What typed equations leave unused, and what was assumed in reading them.
    notices: Sequence[str] = ()
    #: Words and a link's keys, for another lab that can run what was just refused here.
    offer: tuple[str, Mapping[str, str]] | None = None


class Lab:
    """One visitor's lab. It knows nothing of browsers or threads."""

    state: State
    key: ClassVar[str]
    question: ClassVar[str]
    tabs: ClassVar[Mapping[str, Tab]]
    #: Where the lab opens when its address holds no settings, in a link's words.
    opening: ClassVar[Mapping[str, str]] = {}

    def __init__(self, query: Mapping[str, str]) -> None:
        bare = not query.keys() - {"lab", "tab"}
        settled, self.notices = links.read(
            self._declare, {**self.opening, **query} if bare else query
        )
        #: Why a control's last value was refused.
        self.problems: dict[str, str] = {}
        self.on_change: Callable[[], None] = lambda: None
        self._signature: object = None
        self._take(settled)

    # What a lab says about itself

    def declare(self, values: Values) -> Fields:
        """Yield every key with its field. `values` holds the values of those yielded so far."""
        raise NotImplementedError

    def fitted(self, settled: Settled) -> Settled:
        """A last word on the fields, once all values are known."""
        return settled

    def derive(self) -> None:
        """Rebuild whatever the lab keeps that follows from its state."""

    def about(self) -> About:
        raise NotImplementedError

    def controls(self) -> Sequence[Control]:
        """The main controls."""
        raise NotImplementedError

    def folds(self) -> Mapping[str, Sequence[Control]]:
        """The other controls, by heading."""
        return {}

    def presets(self) -> Mapping[str, Values]:
        return {}

    def label(self) -> str:
        """The parameters in a line, for exports."""
        raise NotImplementedError

    def revise(self, changes: Values) -> tuple[Values, Values]:
        """The values to keep and the changes to make, for labs where one change implies others."""
        return self.state.values, changes

    def carried(self) -> Mapping[str, str]:
        """Keys that go along to the other labs that run a chosen map."""
        return {}

    def frame_interval(self) -> float | None:
        """Seconds between calls to `tick`, while the lab is animated."""
        return None

    def tick(self) -> None:
        """The browser is ready for the next frame."""

    # Changing the state

    def change(self, changes: Values) -> None:
        """Make all of `changes`, or none of them and raise `InputError`."""
        kept, changes = self.revise(changes)
        settled = self._resolved(kept, changes)
        self.problems = {k: why for k, why in self._standing().items() if k not in changes}
        self._take(settled)
        self.on_change()

    def supposing(self, changes: Values) -> Self:
        """A copy with `changes` made, for views to read on any thread. It cannot be changed."""
        twin = copy.copy(self)
        values, fields = twin.fitted(twin._resolved(*twin.revise(changes)))
        twin.state, twin.on_change = State(), lambda: None
        twin.state.values, twin.state.fields = values, fields
        twin.derive()
        return twin

    def unlinked(self) -> Hashable:
        """Whatever the pictures depend on that is not in the state, such as an uploaded table."""
        return None

    def _resolved(self, kept: Values, changes: Values) -> Settled:
        values, fields = resolve(self._declare, kept, changes)
        for view in self.views():
            zoom = f"zoom_{view.key}"
            if values[zoom] and meaning(values, view.axes) != self.state.meaning(view.axes):
                values[zoom] = None
        return Settled(values, fields)

    def _take(self, settled: Settled) -> None:
        values, fields = self.fitted(settled)
        if (signature := signature_of(fields)) != self._signature:
            self._signature, self.state = signature, State.of(values, fields)
            self.state.param.watch(self._set, list(fields), precedence=0)
        self.state.values, self.state.fields = values, fields
        self.derive()
        self._show()

    def _set(self, *events: Any) -> None:
        """Someone set parameters of the state. They are put back unless the lab accepts them."""
        changes = {e.name: e.new for e in events if e.new != self.state.values.get(e.name)}
        if changes and events[0].obj is self.state:
            self.attempt(changes)
            self._show()

    def _show(self) -> None:
        state = self.state
        if changed := {k: v for k, v in state.values.items() if getattr(state, k) != v}:
            state.param.update(changed)

    def _standing(self) -> dict[str, str]:
        """Refused text or a refused file is still there after another control has moved."""
        fields = self.state.fields
        return {key: why for key, why in self.problems.items() if isinstance(fields.get(key), Text)}

    def forget(self, keys: Collection[str]) -> None:
        """Let `keys` take their defaults at the next change."""
        kept = {key: value for key, value in self.state.values.items() if key not in keys}
        self.state.values = kept

    def restore(self, query: Mapping[str, str]) -> None:
        """Take the whole state from a link's keys."""
        settled, self.notices = links.read(self._declare, query)
        self.problems = {}
        self._take(settled)
        self.on_change()

    def texts_at(self, query: Mapping[str, str]) -> dict[str, str]:
        """What `state.texts()` would be after `restore(query)`."""
        values, fields = self.fitted(links.read(self._declare, query)[0])
        return {key: field.text(values[key]) for key, field in fields.items()}

    def attempt(self, changes: Values) -> None:
        """Like `change`, but a refusal is shown beside the control."""
        try:
            self.change(changes)
        except InputError as error:
            self.refuse(next(iter(changes)), error)

    def refuse(self, key: str, why: str | InputError) -> None:
        """Say, beside a control, why nothing changed."""
        self.problems = self._standing() | {key: str(why)}
        self.on_change()

    def _declare(self, values: Values) -> Fields:
        yield from self.declare(values)
        yield "tab", Choice({key: tab.title for key, tab in self.tabs.items()}, "Tab")
        yield "first", Choice({"": ""} | {view.key: view.title for view in self.views()}, "First")
        for view in self.views():
            yield f"zoom_{view.key}", _ZOOM

    @classmethod
    def views(cls) -> list[type[View[Any]]]:
        return list(dict.fromkeys(view for tab in cls.tabs.values() for view in tab.views))

    def visible(self) -> list[type[View[Any]]]:
        """The views on the open tab. No other view computes anything."""
        views = [view for view in self.tabs[self.state["tab"]].views if view.applies(self)]
        return leading(views, self.state["first"])

    def is_at(self, preset: Values) -> bool:
        return all(self.state.values.get(key) == value for key, value in preset.items())

    def subject(self) -> str:
        """What a figure's caption needs that its job does not say."""
        return ""

    def link(self) -> str:
        return links.write(self.key, self.state.texts())


def leading(views: list[type[View[Any]]], key: str) -> list[type[View[Any]]]:
    """`views` with the view `key` first and the rest of its row next, beneath any banner."""
    rows: list[list[type[View[Any]]]] = []
    for view in views:
        if not rows or sum(each.size[0] for each in (*rows[-1], view)) > 12:
            rows.append([])
        rows[-1].append(view)
    top = int(bool(views) and views[0].size == (12, 0))
    rows[top:] = sorted(rows[top:], key=lambda row: all(view.key != key for view in row))
    return [view for row in rows for view in sorted(row, key=lambda view: view.key != key)]


def pick(values: Values, fields: Mapping[str, Any]) -> dict[str, Any]:
    """The values of those `fields` that the state holds."""
    return {key: values[key] for key in fields if key in values}
