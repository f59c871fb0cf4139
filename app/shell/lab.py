"""A lab: the features that hold its state, the controls that change it and the views of it."""

import copy
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self, TypeVar
from urllib.parse import parse_qsl, urlencode

from app.shell import links
from app.shell.controls import About, Control
from app.shell.fields import Text, Zoom
from app.shell.state import Feature, Settings, Settled, State, Values, meaning, resolve
from app.shell.view import View
from models import InputError
from models.core.parameters import Choice

F = TypeVar("F", bound=Feature)
#: A pinned curve shares these with the present one, or is not drawn.
_UNPINNED = ("equations", "fits", "fitted", "pinned", "first")


@dataclass(frozen=True)
class Tab:
    title: str
    views: tuple[type[View[Any]], ...]


class Lab:
    """One visitor's lab. It knows nothing of browsers or threads."""

    key: ClassVar[str]
    question: ClassVar[str]
    tabs: ClassVar[Mapping[str, Tab]]
    #: Where it opens when its address holds no settings: on a tab, or else under "".
    openings: ClassVar[Mapping[str, Mapping[str, str]]] = {}

    def __init__(self, query: Mapping[str, str]) -> None:
        self.state, self.frozen = State(()), False
        self.on_change: Callable[[], None] = lambda: None
        #: Why a control's last value was refused.
        self.refused: dict[str, str | InputError] = {}
        self.compose()
        self.layout = Settings(self, self._layout(), lasting=False)
        self.layout.lasting = ("tab",)
        self.features = [part for part in vars(self).values() if isinstance(part, Feature)]
        if not query.keys() - {"lab", "tab"}:
            query = {**self.openings.get(query.get("tab", ""), self.openings.get("", {})), **query}
        self.restore(query)

    # What a lab says about itself

    def compose(self) -> None:
        """Make its features, as attributes. Each may read the keys of those made before it."""

    def about(self) -> About:
        return About()

    def controls(self) -> Sequence[Control]:
        """The main controls."""
        return ()

    def folds(self) -> Mapping[str, Sequence[Control]]:
        """The other controls, by heading."""
        return {}

    def presets(self) -> Mapping[str, Values]:
        return {}

    def is_at(self, preset: Values) -> bool:
        return all(self.state.get(key) == value for key, value in preset.items())

    def label(self) -> str:
        """The parameters in a line."""
        raise NotImplementedError

    def subject(self) -> str:
        """What a figure's caption needs that its job does not say."""
        return ""

    def frame_interval(self) -> float | None:
        """Seconds between calls to `tick`, while the lab is animated."""
        return None

    def tick(self) -> None:
        """The browser is ready for the next frame."""

    def link(self) -> str:
        return links.write(self.key, self.state.texts())

    def left_out(self) -> str:
        """What its link cannot hold at present, in a sentence."""
        return ""

    # Changing the state

    def change(self, changes: Values, forget: Collection[str] = ()) -> None:
        """Make all of `changes`, or none of them and raise `InputError`.

        The keys in `forget` take their defaults.
        """
        settled = self._revised(changes, forget)
        self.refused = {k: why for k, why in self._standing().items() if k not in changes}
        self._take(settled)

    def attempt(self, changes: Values) -> None:
        """Like `change`, but a refusal is shown beside the control."""
        try:
            self.change(changes)
        except InputError as error:
            self.refuse(next(iter(changes)), error)

    def refuse(self, key: str, why: str | InputError) -> None:
        """Say, beside a control, why nothing changed."""
        self.refused = self._standing() | {key: why}
        self.on_change()

    def restore(self, query: Mapping[str, str]) -> None:
        """Take the whole state from a link's keys."""
        keys = dict(query)
        for feature in self.features:
            feature.reopen(keys)
        settled, self.notices = links.read(self.resolved, keys)
        self.refused = {}
        self._take(settled)

    def pin(self) -> None:
        """Keep the open tab's curves beneath later ones, or let go of those that are kept."""
        texts = self.brief().items()
        now = {k: v for k, v in texts if k not in _UNPINNED and not k.startswith("zoom_")}
        self.attempt({"pinned": "" if self.state["pinned"] else urlencode(now, safe=",:")})

    def resolved(self, kept: Values, changes: Values) -> Settled:
        return resolve([feature.declare for feature in self.features], kept, changes)

    def _revised(self, asked: Values, forget: Collection[str] = ()) -> Settled:
        kept, changes = {k: self.state[k] for k in self.state if k not in forget}, dict(asked)
        for feature in self.features:
            feature.revise(kept, changes)
        settled = self.resolved(kept, changes)
        for view in self.views():
            if settled.values[zoom := f"zoom_{view.key}"] and (
                meaning(settled.values, view.axes) != meaning(self.state, view.axes)
            ):
                settled.values[zoom] = None
        return settled

    def _take(self, settled: Settled) -> None:
        for feature, fields in zip(self.features, settled.groups, strict=True):
            feature.store(settled.values, fields)
        self.state = State(self.features)
        for feature in self.features:
            feature.derive()
        self.on_change()

    def _standing(self) -> dict[str, str | InputError]:
        """Refused text or a refused file is still there after another control has moved."""
        fields = self.state.fields
        return {key: why for key, why in self.refused.items() if isinstance(fields.get(key), Text)}

    # Copies that views can read on any thread

    def supposing(self, changes: Values) -> Self:
        """A copy with `changes` made. It cannot be changed further."""
        return self._copy(self._revised(changes))

    def as_pinned(self) -> Self | None:
        """A copy with the settings of the pinned curves, if there are any."""
        if not self.state["pinned"]:
            return None
        shared = {"equations": self.state["equations"]} if "equations" in self.state else {}
        query = shared | dict(parse_qsl(self.state["pinned"]))
        return self._copy(links.read(self.resolved, query)[0])

    def _copy(self, settled: Settled) -> Self:
        twin, copies = copy.copy(self), dict[int, Any]()
        for feature, fields in zip(self.features, settled.groups, strict=True):
            same = self.frozen and fields.keys() == feature.fields.keys()
            same = same and all(feature.read(key) == settled.values[key] for key in fields)
            copies[id(feature)] = made = feature.copy(sharing=same)
            if same:
                made.fields = fields
        twin.features, copies[id(self)] = list(copies.values()), twin
        for part in (twin, *twin.features):
            vars(part).update({k: copies[id(v)] for k, v in vars(part).items() if id(v) in copies})
        twin.frozen, twin.on_change = True, lambda: None
        twin._take(settled)
        return twin

    # What follows from the state

    @property
    def problems(self) -> dict[str, str]:
        """`refused`, in words."""
        return {key: str(why) for key, why in self.refused.items()}

    def find(self, kind: type[F]) -> F | None:
        return next((feature for feature in self.features if isinstance(feature, kind)), None)

    def lasting(self) -> set[str]:
        """The keys that survive a change of model."""
        return {key for feature in self.features for key in feature.lasting}

    def unlinked(self) -> Hashable:
        return tuple(feature.unlinked() for feature in self.features)

    def carried(self) -> Mapping[str, str]:
        return {k: v for feature in self.features for k, v in feature.carried().items()}

    def texts_at(self, query: Mapping[str, str]) -> dict[str, str]:
        """What `state.texts()` would be after `restore(query)`."""
        values, fields, _ = links.read(self.resolved, query)[0]
        return {key: field.text(values[key]) for key, field in fields.items()}

    def brief(self) -> dict[str, str]:
        """A link's keys, without those that are at their defaults anyway."""
        texts, fields = self.state.texts(), self.state.fields
        whole = {key: text for key, text in texts.items() if text}
        usual = {k: f.text(f.default) for k, f in fields.items() if k not in ("model", "tab")}
        short = {key: text for key, text in whole.items() if text != usual.get(key)}
        short |= {"equations": texts["equations"]} if "equations" in texts else {}
        return short if self.texts_at(short) == texts else whole

    @classmethod
    def _layout(cls) -> dict[str, Any]:
        zoom = Zoom()
        return {
            "tab": Choice({key: tab.title for key, tab in cls.tabs.items()}, "Tab"),
            "first": Choice({"": ""} | {view.key: view.title for view in cls.views()}, "First"),
            "pinned": Text("", "Pinned curves", 20_000),
        } | {f"zoom_{view.key}": zoom for view in cls.views()}

    @classmethod
    def views(cls) -> list[type[View[Any]]]:
        return list(dict.fromkeys(view for tab in cls.tabs.values() for view in tab.views))

    def visible(self) -> list[type[View[Any]]]:
        """The views on the open tab. No other view computes anything."""
        views = [view for view in self.tabs[self.state["tab"]].views if view.applies(self)]
        return leading(views, self.state["first"])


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
