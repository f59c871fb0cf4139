"""A lab's state. Every value is held once, in a Param parameter of one of the lab's features."""

import threading
from collections.abc import Callable, Collection, Hashable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Protocol, Self

import param
from cachetools import LRUCache

from app.shell.fields import Typed
from models import InputError
from models.core.errors import shown
from models.core.parameters import Field

Values = Mapping[str, Any]
Fields = Iterator[tuple[str, Field]]
#: Yields each key with its field. It may read the values of the keys that have been yielded.
Declaration = Callable[[Values], Fields]

_CLASSES: LRUCache[Hashable, type] = LRUCache(256)
_making = threading.Lock()


class Owner(Protocol):
    """What features and views need of their lab."""

    state: "State"
    refused: dict[str, str | InputError]
    notices: list[str]
    #: Whether it is a copy that can only be read.
    frozen: bool
    on_change: Callable[[], None]

    def change(self, changes: Values, forget: Collection[str] = ()) -> None: ...
    def attempt(self, changes: Values) -> None: ...
    def refuse(self, key: str, why: str | InputError) -> None: ...
    def restore(self, query: Mapping[str, str]) -> None: ...
    def resolved(self, kept: Values, changes: Values) -> "Settled": ...
    def lasting(self) -> set[str]: ...


class Feature(param.Parameterized):
    """A part of a lab, with a parameter for each key of the link that it owns.

    Which keys those are may depend on other values, as a model's parameters do on the model. Param
    keeps parameters in a class, so a feature moves to another subclass whenever its keys change.
    Setting one of them asks the lab for that change, which the lab may refuse. Parameters that a
    subclass declares in the usual way hold what no link can, such as an uploaded file.
    """

    #: Its keys that survive a change of model.
    lasting: Collection[str] = ()
    _written: ClassVar[type | None] = None

    def __init__(self, lab: Owner) -> None:
        super().__init__()
        self.lab = lab
        self.fields: Mapping[str, Field] = {}

    def declare(self, values: Values) -> Fields:
        """Yield each of its keys with its field. `values` holds those of all keys so far."""
        raise NotImplementedError

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        """Amend a change that implies others. A key that leaves `kept` takes its default."""

    def derive(self) -> None:
        """Rebuild whatever follows from the state."""

    def reopen(self, query: dict[str, str]) -> None:
        """The whole state is about to be taken from a link's keys, which this may amend."""

    def unlinked(self) -> Hashable:
        """Names whatever it adds to the pictures that is not in the link."""
        return None

    def carried(self) -> Mapping[str, str]:
        """Keys that go along to the other labs."""
        return {}

    def texts(self) -> dict[str, str]:
        """Its keys as a link holds them."""
        return {key: field.text(self.read(key)) for key, field in self.fields.items()}

    def __setattr__(self, name: str, value: Any) -> None:
        if name in vars(self).get("fields", ()):
            self.lab.attempt({name: value})
        else:
            super().__setattr__(name, value)

    def read(self, key: str) -> Any:
        # Param's plain getter, since no value here is dynamic and a lab reads hundreds a move.
        return param.Parameter.__get__(vars(type(self))[key], self, type(self))

    def store(self, values: Values, fields: Mapping[str, Field]) -> None:
        """Take values that the lab has checked. Param's watchers hear of those that changed."""
        kind = type(self) if fields == self.fields else self._class_for(fields)
        moved, self.__class__, self.fields = kind is not type(self), kind, fields
        for key in fields:
            if moved or self.read(key) != values[key]:
                param.Parameter.__set__(vars(kind)[key], self, values[key])

    def _class_for(self, fields: Mapping[str, Field]) -> Any:
        written = self._written or type(self)
        signature = written, *map(_signature, fields.items())
        with _making:
            if signature not in _CLASSES:
                assert not any(hasattr(written, key) or key in vars(self) for key in fields)
                members: dict[str, Any] = {key: field.unbound() for key, field in fields.items()}
                for member in members.values():
                    member.per_instance = False
                members["_written"] = written
                _CLASSES[signature] = type(written.__name__, (written,), members)
            return _CLASSES[signature]

    def copy(self, sharing: bool) -> Self:
        """One that is `sharing` has the very same parameters, so neither may change afterwards."""
        twin = object.__new__(type(self))
        if sharing:
            vars(twin).update(vars(self))
            return twin
        twin.__class__ = written = self._written or type(self)
        unlinked = {name: getattr(self, name) for name in written.param if name != "name"}  # type: ignore[attr-defined]
        param.Parameterized.__init__(twin, **unlinked)
        vars(twin).update(vars(self) | vars(twin), fields={})
        return twin


class Settings(Feature):
    """Keys that are always the same, and do nothing but hold their values."""

    def __init__(self, lab: Owner, fields: Mapping[str, Field], lasting: bool = True) -> None:
        super().__init__(lab)
        self._declared, self.lasting = fields, tuple(fields) if lasting else ()

    def declare(self, values: Values) -> Fields:
        yield from self._declared.items()


def _signature(item: tuple[str, Field]) -> Hashable:
    """Equal for two fields that Param can treat alike."""
    key, field = item
    bounds = getattr(field, "bounds", None), getattr(field, "softbounds", None)
    return key, type(field), field.label, bounds, tuple(getattr(field, "options", ()))


class State(Mapping[str, Any]):
    """The parameters of some features, read by their keys. It holds no values of its own."""

    def __init__(self, features: Sequence[Feature]) -> None:
        self._features = features
        self.owners = {key: feature for feature in features for key in feature.fields}
        self.fields = {key: feature.fields[key] for key, feature in self.owners.items()}

    def __getitem__(self, key: str) -> Any:
        return self.owners[key].read(key)

    def __iter__(self) -> Iterator[str]:
        return iter(self.owners)

    def __len__(self) -> int:
        return len(self.owners)

    def texts(self) -> dict[str, str]:
        return {key: text for feature in self._features for key, text in feature.texts().items()}


class Settled(NamedTuple):
    """Values that have been checked, and their fields, both together and by declaration."""

    values: dict[str, Any]
    fields: dict[str, Field]
    groups: list[dict[str, Field]]


def resolve(declarations: Sequence[Declaration], kept: Values, changes: Values) -> Settled:
    """The settings with `changes` made. A `kept` value that no longer fits takes its default."""
    values, fields, groups = settled = Settled({}, {}, [])
    for declare in declarations:
        groups.append({})
        for key, field in declare(values):
            fields[key] = groups[-1][key] = field
            if isinstance(changes.get(key), Typed):
                values[key] = field.parse(str(changes[key]), key)
            elif key in changes:
                values[key] = field.check(changes[key], key)
            else:
                try:
                    values[key] = field.check(kept[key], key) if key in kept else field.default
                except InputError:
                    values[key] = field.default
    for key in changes.keys() - fields.keys():
        raise InputError(f"{shown(key)} is not a setting of this page.")
    return settled


def meaning(values: Values, keys: Sequence[str]) -> Hashable:
    """The values of `keys`. A model is also its typed equations, if it has any."""
    return tuple(map(values.get, [*keys, "equations"] if "model" in keys else keys))


def pick(values: Values, keys: Collection[str]) -> dict[str, Any]:
    return {key: values[key] for key in keys if key in values}


def drop(kept: dict[str, Any], keys: Collection[str]) -> None:
    for key in list(keys):
        kept.pop(key, None)
