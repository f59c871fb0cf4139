"""The kinds of parameter that a model declares. Controls, links and exports derive from them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import param

from models.core.errors import InputError, check_choice, check_count, check_number, shown


class Field(param.Parameter[Any]):
    """A parameter that refuses bad values by name and has a text form for links."""

    __slots__ = ("symbol",)
    _slot_defaults = {**param.Parameter._slot_defaults, "symbol": ""}

    def __init__(self, default: Any, label: str, symbol: str = "", doc: str = "") -> None:
        # Param would copy every parameter for every instance, and snapshots are many.
        super().__init__(default=default, label=label, doc=doc, per_instance=False)
        self.symbol = symbol

    def check(self, value: object, name: str) -> Any:
        """Return the value to store, or raise `InputError`."""
        raise NotImplementedError

    def parse(self, text: str, name: str) -> Any:
        """The value that `text` stands for."""
        return self.check(text, name)

    def text(self, value: Any) -> str:
        """The text that `parse` turns back into exactly `value`."""
        return str(value)

    def __set__(self, obj: Any, val: Any) -> None:
        super().__set__(obj, self.check(val, str(self.name)))


class Quantity(Field):
    """A real number with hard `bounds`, and a narrower `slider` range if that suits it better.

    A `log` slider runs from its low end upward, with one more stop at 0 if the bounds allow it.
    """

    __slots__ = ("bounds", "log", "slider")
    _slot_defaults = {**Field._slot_defaults, "bounds": None, "log": False, "slider": None}

    def __init__(
        self,
        default: float,
        bounds: tuple[float, float],
        label: str,
        symbol: str = "",
        *,
        slider: tuple[float, float] | None = None,
        log: bool = False,
        doc: str = "",
    ) -> None:
        super().__init__(default, label, symbol, doc)
        self.bounds = bounds
        self.slider = slider or bounds
        self.log = log
        self.default = self.check(default, label)

    def check(self, value: object, name: str) -> Any:
        return check_number(name, value, *self.bounds)

    def parse(self, text: str, name: str) -> Any:
        try:
            value: object = float(text.replace("\N{MINUS SIGN}", "-"))
        except ValueError:
            value = text
        return self.check(value, name)

    def text(self, value: Any) -> str:
        return shown(value)


class Count(Quantity):
    """A whole number."""

    __slots__ = ()

    def check(self, value: object, name: str) -> Any:
        return check_count(name, value, *self.bounds)


class Choice(Field):
    """One of a few named options, each with words for the page. The first is the default."""

    __slots__ = ("options",)
    _slot_defaults = {**Field._slot_defaults, "options": None}

    def __init__(self, options: Mapping[str, str], label: str, doc: str = "") -> None:
        super().__init__(next(iter(options)), label, doc=doc)
        self.options = dict(options)

    def check(self, value: object, name: str) -> Any:
        return check_choice(name, value, self.options)


class Flag(Field):
    """On or off."""

    __slots__ = ()

    def check(self, value: object, name: str) -> Any:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} = {shown(value)} is not on or off. Use True or False.")
        return bool(value)

    def parse(self, text: str, name: str) -> Any:
        return check_choice(name, text.lower(), ("0", "1", "false", "true")) in ("1", "true")

    def text(self, value: Any) -> str:
        return "1" if value else "0"


class Part(Field):
    """Another model, or a piece of data, that a model is built on."""

    __slots__ = ("kind",)
    _slot_defaults = {**Field._slot_defaults, "kind": None}

    def __init__(self, default: Any, kind: type, label: str, doc: str = "") -> None:
        super().__init__(default, label, doc=doc)
        self.kind = kind

    def check(self, value: object, name: str) -> Any:
        if not isinstance(value, self.kind):
            raise InputError(
                f"{name} = {shown(value)} is of the wrong kind. Give a {self.kind.__name__}."
            )
        return value
