"""What a lab or a view can ask for as a control."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple


class Button(NamedTuple):
    label: str
    action: Callable[[], None]
    primary: bool = False

    @property
    def name(self) -> str:
        """It stays the same where the label changes, as from Play to Pause."""
        return getattr(self.action, "__name__", self.label)


class Season(NamedTuple):
    """A bar on a calendar, between the dates that two keys hold as shares of the year."""

    label: str
    colour: str
    first: str
    last: str


#: A key of the state, a season, or a row of buttons. A key that the state lacks is left out.
Control = str | Season | tuple[Button, ...]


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
