"""What a sweep can run along: parameters, combinations of them, and ties between them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from models.core.errors import InputError
from models.core.results import Floats


@dataclass(frozen=True)
class Axis:
    """A parameter as a diagram sees it."""

    name: str
    label: str
    symbol: str
    slider: tuple[float, float]
    bounds: tuple[float, float]


class Tie(NamedTuple):
    """The tied parameter is `factor` times `leader`."""

    leader: str
    factor: float


@dataclass(frozen=True)
class Derived:
    """A weighted sum of parameters. Setting it changes the parameter `moves` and no other."""

    weights: Mapping[str, float]
    moves: str
    label: str
    symbol: str
    slider: tuple[float, float]

    def apply(
        self,
        name: str,
        rows: Mapping[str, Floats],
        swept: Mapping[str, Floats],
        ties: Mapping[str, Tie],
    ) -> None:
        """Change `rows` so that this sum takes the values `swept[name]`."""
        followers = {k: tie.factor for k, tie in ties.items() if tie.leader == self.moves}
        moving = {self.moves: 1.0} | followers
        slope = sum(weight * moving.get(k, 0.0) for k, weight in self.weights.items())
        if self.moves in swept or slope == 0:
            raise InputError(
                f"{name} is set by changing {self.moves}, which is swept or tied as well. "
                "Choose parameters that can vary independently."
            )
        rest = sum(weight * rows[k] for k, weight in self.weights.items() if k not in moving)
        rows[self.moves][:] = (swept[name] - rest) / slope
