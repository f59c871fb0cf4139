"""A food web: who eats whom, and the rates that follow from it."""

from collections.abc import Hashable, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from models.core.errors import InputError, check_count, check_number, shown
from models.core.results import Bools, DataFrame, Floats, frame_of_rows
from models.core.work import Work, long_call, part, steps
from models.fishery.collapse import losses, unfed
from models.fishery.dynamics import BURN_IN_DAYS, BurnIn, Rates, burn_in, derivative
from models.fishery.niche import all_fed, connected, draw_web, trophic_levels

MAX_SPECIES = 200
FISH_LEVEL = 3 - 1e-9
#: A generated web must keep this many species through the burn-in.
MIN_SURVIVORS = 20
_MASS_RATIO = 100.0


class FoodWeb:
    """An unchangeable web. `prey[i]` lists what species i eats; a producer eats nothing.

    Biomass flows along the links at rates that scale with body size, which follows from each
    species' `trophic_level`. `burn_in` is the web left to itself, and a `Fishery` fishes it.

    Parameters
    ----------
    prey : for each of up to 200 species, the numbers of its prey.
    fish : one flag a species. By default those at trophic level 3 or above are fish.
    biomass : where each starts, by default 0.5.
    names : by default their numbers.
    body_mass : in any one unit, and NaN where unknown. It sets the rates, in place of the level.
    burn_in_days : from 1 to 4000. Shorten it if the web collapses before it can be fished.

    Examples
    --------
    >>> FoodWeb([[], [0], [1]], names=["alga", "flea", "perch"]).kinds
    ('Producer', 'Invertebrate', 'Fish')
    """

    #: What `read_web` guessed, in sentences.
    assumed: tuple[str, ...] = ()

    def __init__(
        self,
        prey: Sequence[Sequence[int]],
        fish: ArrayLike | None = None,
        biomass: ArrayLike | None = None,
        names: Sequence[str] | None = None,
        body_mass: ArrayLike | Sequence[float | None] | None = None,
        burn_in_days: int = BURN_IN_DAYS,
    ) -> None:
        #: eats[i, j] is true where i eats j.
        self.eats = _links(prey)
        count = len(self.eats)
        self.prey = tuple(tuple(np.flatnonzero(row).tolist()) for row in self.eats)
        self.producer: Bools = self.eats.sum(axis=1) == 0
        self.names = tuple(
            map(str, _each("names", range(count) if names is None else names, count))
        )
        if len(hungry := np.flatnonzero(~all_fed(self.eats, self.producer))):
            raise InputError(
                f"Species {self.names[hungry[0]]} has no chain of prey that leads to a producer. "
                "Give it such a prey, or no prey at all to make it a producer."
            )
        self.trophic_level = trophic_levels(self.eats)
        self.fish = self.trophic_level >= FISH_LEVEL if fish is None else self._flags(fish)
        amounts = _each("biomass", [0.5] * count if biomass is None else biomass, count)
        self.biomass = np.array(
            [check_number(f"biomass[{i}]", b, 0, 1000) for i, b in enumerate(amounts)]
        )
        scaled = np.where(self.fish, 0.88, 0.314) * _MASS_RATIO ** (-(self.trophic_level - 1) / 4)
        self.burn_in_days = check_count("burn_in_days", burn_in_days, 1, BURN_IN_DAYS)
        self.body_mass: tuple[float | None, ...] | None = None
        if body_mass is not None:
            self.body_mass = tuple(
                None if m is None or m != m else check_number(f"body_mass[{i}]", m, 1e-100, 1e100)
                for i, m in enumerate(_each("body_mass", body_mass, count))
            )
            scaled = np.where(self.fish, 0.88, 0.314) * self._sizes() ** -0.25
        self.metabolic_rate = np.where(self.producer, 0.0, scaled)
        kinds = np.select([self.producer, self.fish], ["Producer", "Fish"], "Invertebrate")
        self.kinds: tuple[str, ...] = tuple(kinds.tolist())
        self._origin = ""
        self._series: Floats | None = None
        for array in (
            self.eats,
            self.producer,
            self.trophic_level,
            self.fish,
            self.biomass,
            self.metabolic_rate,
        ):
            array.flags.writeable = False

    def _sizes(self) -> Floats:
        """Body masses over the lightest producer's, whose growth sets the unit of time."""
        usual, mass = _MASS_RATIO ** (self.trophic_level - 1), np.array(self.body_mass, dtype=float)
        if not (known := ~np.isnan(mass)).any():
            return np.asarray(usual)
        basal = mass[known & self.producer]
        unit = basal.min() if len(basal) else np.exp(np.log(mass / usual)[known].mean())
        # Grazers on trees would otherwise be too fast to integrate.
        return np.where(known, np.maximum(mass / unit, 0.01), usual)

    def replace(self, fish: ArrayLike | None = None, burn_in_days: int | None = None) -> "FoodWeb":
        """The same web with other fish, or another length of burn-in."""
        days = self.burn_in_days if burn_in_days is None else burn_in_days
        flags = self.fish if fish is None else fish
        web = FoodWeb(self.prey, flags, self.biomass, self.names, self.body_mass, days)
        web.assumed = self.assumed
        return web

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """The names, with its kind before any that is only a number, as in "Fish 27"."""
        pairs = zip(self.kinds, self.names, strict=True)
        return tuple(f"{kind} {name}" if name.isdecimal() else name for kind, name in pairs)

    @property
    def starving(self) -> Bools:
        """Those that outlast the burn-in, but with no chain of living prey down to a producer."""
        return unfed(self.burn_in)

    def losses(self) -> str:
        """In words: the burn-in's first loss, what starved after it, and what is starving still.

        Examples
        --------
        >>> FoodWeb([[], [0]]).losses()
        ''
        """
        return losses(self.burn_in)

    def _flags(self, fish: ArrayLike) -> Bools:
        flags = _each("fish", fish, len(self))
        for i, flag in enumerate(flags):
            if flag not in (0, 1):
                raise InputError(f"fish[{i}] = {shown(flag)} is not a flag. Use True or False.")
            if flag and self.producer[i]:
                raise InputError(f"Species {self.names[i]} eats nothing, so it cannot be a fish.")
        return np.array(flags, dtype=bool)

    @classmethod
    @long_call
    def niche(cls, seed: int = 0, viable: bool = False) -> Work["FoodWeb"]:
        """A 30-species web from the niche model.

        With `viable`, drawing goes on until a web passes the published filter (see `is_viable`).

        Examples
        --------
        >>> web = FoodWeb.niche(seed=5, viable=True)
        >>> len(web), web.is_viable()
        (30, True)
        """
        seed = check_count("seed", seed, 0, 2**32 - 1)
        random = np.random.default_rng(seed)
        while True:
            eats = draw_web(random)
            fish = (trophic_levels(eats) >= FISH_LEVEL) & (random.random(len(eats)) < 0.6)
            prey = [np.flatnonzero(row).tolist() for row in eats]
            web = cls(prey, fish, random.uniform(0.05, 1, len(eats)))
            if viable:
                yield from part(steps(web.run_burn_in), 0, 0)
            if not viable or web.is_viable():
                web._origin = f"FoodWeb.niche(seed={seed}{', viable=True' if viable else ''})"
                return web

    def is_viable(self) -> bool:
        """Whether 20 species and a fish survive the burn-in, in one web that producers feed."""
        alive = self.burn_in.biomass > 0
        left = self.eats[alive][:, alive]
        return bool(
            alive.sum() >= MIN_SURVIVORS
            and self.fish[alive].any()
            and connected(left)
            and all_fed(left, self.producer[alive]).all()
        )

    @cached_property
    def rates(self) -> Rates:
        """The web in the form that the kernels take."""
        return Rates.of(self.eats, self.metabolic_rate, np.where(self.fish, 4.0, 8.0))

    @long_call
    def run_burn_in(self) -> Work[BurnIn]:
        """The days without fishing: `.series`, the final `.biomass` and `.extinctions`.

        It is run once and then kept. A species that ends a day below 1e-6 is extinct.

        Examples
        --------
        >>> FoodWeb([[]]).run_burn_in().biomass.round(6).tolist()  # a producer fills its capacity
        [1.0]
        """
        if self._series is None:
            self._series = yield from burn_in(self.rates, self.biomass, self.burn_in_days)
        return BurnIn(self._series, model=self)

    @property
    def burn_in(self) -> BurnIn:
        """The result of `run_burn_in`."""
        return self.run_burn_in() if self._series is None else BurnIn(self._series, model=self)

    def to_frame(self) -> DataFrame:
        """One link a row, as an uploaded web has them, with the consumer's burnt-in biomass."""
        names, about = self.names, (self.kinds, self.trophic_level, self.burn_in.biomass)
        rows = (
            (name, eaten, *facts)
            for name, prey, *facts in zip(names, self.prey, *about, strict=True)
            for eaten in [names[j] for j in prey] or [""]
        )
        return frame_of_rows(("consumer", "resource", "kind", "trophic_level", "biomass"), rows)

    def growth(self, biomass: ArrayLike) -> Floats:
        """dB/dt for each species, without fishing."""
        return derivative(self.rates, np.array(_each("biomass", biomass, len(self)), dtype=float))

    @property
    def identity(self) -> Hashable:
        own = self.names, self.body_mass, self.burn_in_days
        return self.prey, self.fish.tobytes(), self.biomass.tobytes(), *own

    def __len__(self) -> int:
        return len(self.eats)

    def __repr__(self) -> str:
        prey = [list(row) for row in self.prey]
        lists = f"prey={prey}, fish={self.fish.tolist()}, biomass={self.biomass.tolist()}"
        more = f", body_mass={list(self.body_mass)}" if self.body_mass else ""
        more += f", burn_in_days={self.burn_in_days}" * (self.burn_in_days != BURN_IN_DAYS)
        return self._origin or f"FoodWeb({lists}, names={list(self.names)}{more})"


def _each(name: str, values: object, count: int) -> list[object]:
    given = np.asarray(values, dtype=object)
    if given.shape != (count,):
        raise InputError(
            f"{name} = {shown(values)} does not fit. Give one for each of the {count} species."
        )
    return list(given)


def _links(prey: Sequence[Sequence[int]]) -> Bools:
    if not hasattr(prey, "__len__"):
        raise InputError(f"prey = {shown(prey)} is not a list. Give one list of prey a species.")
    count = check_count("The number of species", len(prey), 1, MAX_SPECIES)
    eats = np.zeros((count, count), dtype=bool)
    for i, diet in enumerate(prey):
        if not hasattr(diet, "__iter__"):
            raise InputError(f"prey[{i}] = {shown(diet)} is not a list. Give a list of species.")
        for j in diet:
            eats[i, check_count(f"A prey of species {i}", j, 0, count - 1)] = True
    return eats
