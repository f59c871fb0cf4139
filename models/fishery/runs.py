"""What five years of fishing come to."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models.core.results import Bools, DataFrame, Floats, Ints, Result, frame
from models.fishery.dynamics import YEAR, daily, extinctions_in

YEARS, FISHERS = 5, 5
#: Why a fisher's year ended, by the codes in `FisheryRun.reasons`.
REASONS = ("fished all year", "no longer paid", "target quota", "bycatch quota")


@dataclass(frozen=True, eq=False)
class Breakdown(Result):
    """Another table of the result `whole`."""

    whole: Result
    columns: dict[str, Any]

    def to_frame(self) -> DataFrame:
        """The table."""
        return frame(self.columns)


@dataclass(frozen=True, eq=False)
class FisheryRun(Result):
    """Five years of one policy, from the end of the burn-in.

    Its table has the biomass by day. `years`, `fishers` and `species` each have a table too.
    """

    target: int
    bycatch: int
    #: (1826, species), from day 0.
    biomass: Floats
    #: (years, fishers): days fished, an index in `REASONS`, and mean daily earnings.
    days_fished: Ints
    reasons: Ints
    earnings: Floats
    #: For each year, the catch per fisher.
    target_yield: Floats
    bycatch_yield: Floats
    #: For each species, its mean in the last year over its mean in the last year of burn-in.
    biomass_left: Floats

    @property
    def season_days(self) -> Ints:
        """For each year, the days on which anyone fished."""
        return np.asarray(self.days_fished.max(axis=1))

    @property
    def fisher_days(self) -> Ints:
        """For each year, the days fished, summed over the fishers."""
        return np.asarray(self.days_fished.sum(axis=1))

    @property
    def profit(self) -> Floats:
        """For each year, the mean daily profit of a fisher."""
        return np.asarray(self.earnings.mean(axis=1))

    @property
    def final_biomass(self) -> Floats:
        """For each species, its biomass on the last day."""
        return np.asarray(self.biomass[-1])

    def share_of_start(self, species: int) -> Floats:
        """For each day, a species' biomass over that at the start, as quotas measure it."""
        return np.asarray(self.biomass[:, species] / self.biomass[0, species])

    def mean_share(self, species: int) -> Floats:
        """For each year, the mean of `share_of_start`."""
        return np.asarray(self.share_of_start(species)[1:].reshape(YEARS, YEAR).mean(axis=1))

    @property
    def extinctions(self) -> list[tuple[int, int]]:
        """(species, fishing day) for each species lost after the burn-in."""
        return [(species, day) for species, day in extinctions_in(self.biomass) if day > 0]

    @property
    def target_extinct(self) -> bool:
        """Whether the target is gone by the last day."""
        return bool(self.final_biomass[self.target] == 0)

    @property
    def bycatch_extinct(self) -> bool:
        """Whether the bycatch is gone by the last day."""
        return bool(self.final_biomass[self.bycatch] == 0)

    @property
    def secondary_extinction(self) -> float:
        """The share of the other species, alive after the burn-in, that are extinct at the end."""
        others = self.biomass[0] > 0
        others[[self.target, self.bycatch]] = False
        return float(np.mean(self.final_biomass[others] == 0)) if others.any() else 0.0

    @property
    def closed(self) -> Bools:
        """For each day, whether no one fished."""
        return np.asarray(np.arange(YEARS * YEAR) % YEAR >= np.repeat(self.season_days, YEAR))

    @property
    def years(self) -> Breakdown:
        """Seasons, profit, catches, stocks and species lost, by year.

        `target_left` is measured as `biomass_left` is. The shares of the start are the plots'.
        """
        yearly = ("season_days", "fisher_days", "profit", "target_yield", "bycatch_yield")
        web, pair = self.model.web, [self.target, self.bycatch]
        means = self.biomass[1:, pair].reshape(YEARS, YEAR, 2).mean(axis=1)
        left = means / web.burn_in.series[-YEAR:, pair].mean(axis=0)
        shares = {}
        for role, species in zip(("target", "bycatch"), pair, strict=True):
            shares[f"{role}_mean_share_of_start"] = self.mean_share(species)
            shares[f"{role}_last_share_of_start"] = self.share_of_start(species)[YEAR::YEAR]
        lost: list[list[str]] = [[] for _ in range(YEARS)]
        for species, day in self.extinctions:
            lost[(day - 1) // YEAR].append(f"{web.names[species]} (day {day})")
        columns = {
            "year": np.arange(1, YEARS + 1),
            **{name: getattr(self, name) for name in yearly},
            "target_left": left[:, 0],
            "bycatch_left": left[:, 1],
            **shares,
            "extinctions": list(map("; ".join, lost)),
        }
        return Breakdown(self, columns, model=self.model)

    @property
    def fishers(self) -> Breakdown:
        """Each fisher's season and earnings, by year."""
        columns = {
            "year": np.repeat(np.arange(1, YEARS + 1), FISHERS),
            "skill": np.tile(self.model.skills, YEARS),
            "days_fished": self.days_fished.ravel(),
            "ended_because": np.array(REASONS)[self.reasons.ravel()],
            "daily_earnings": self.earnings.ravel(),
        }
        return Breakdown(self, columns, model=self.model)

    @property
    def species(self) -> Breakdown:
        """Each species' biomass at the start, after the burn-in and after fishing."""
        web = self.model.web
        columns = {
            "species": web.names,
            "kind": web.kinds,
            "trophic_level": web.trophic_level,
            "prey": ["; ".join(web.names[j] for j in row) for row in web.prey],
            "at_start": web.biomass,
            "after_burn_in": self.biomass[0],
            "after_fishing": self.final_biomass,
        }
        return Breakdown(self, columns, model=self.model)

    def to_frame(self) -> DataFrame:
        """Each species' biomass, with a row for each day."""
        return daily(self.biomass, self.model.web.names)


@dataclass(frozen=True, eq=False)
class Comparison(Result):
    """A policy beside its two yardsticks: the same fleet with no quota, and no fishing."""

    policy: FisheryRun
    open_access: FisheryRun
    unfished: FisheryRun
    #: Another policy, if one was asked for.
    second: FisheryRun | None = None

    def named(self) -> dict[str, FisheryRun]:
        """The runs by their words."""
        second = {"Second policy": self.second} if self.second else {}
        yardsticks = {"Open access": self.open_access, "No fishing": self.unfished}
        return {"This policy": self.policy} | second | yardsticks

    def profit_index(self, profit: ArrayLike) -> Floats:
        """`profit` where a fisher's five-year mean under open access is 100, or NaN without one."""
        usual = self.open_access.profit.mean()
        return np.asarray(profit) * (100 / usual if usual > 0 else np.nan)

    @property
    def years(self) -> Breakdown:
        """The `years` of each run, with its `profit_index`."""
        each = [run.years.columns for run in self.named().values()]
        columns = {name: np.concatenate([one[name] for one in each]) for name in each[0]}
        columns["profit_index"] = self.profit_index(columns["profit"])
        policies = np.repeat(list(self.named()), YEARS)
        return Breakdown(self, {"policy": policies, **columns}, model=self.model)

    @property
    def fishers(self) -> Breakdown:
        """The policy's `fishers`, with what each would earn under open access."""
        free = {"daily_earnings_open_access": self.open_access.earnings.ravel()}
        free["profit_index"] = self.profit_index(self.policy.earnings.ravel())
        return Breakdown(self.policy, self.policy.fishers.columns | free, model=self.model)

    def to_frame(self) -> DataFrame:
        """The biomass of the target and the bycatch in each run, with a row for each day."""
        columns = {
            f"{role}_{name}".lower().replace(" ", "_"): run.biomass[:, getattr(run, role)]
            for role in ("target", "bycatch")
            for name, run in self.named().items()
        }
        fishing = np.append(~self.policy.closed, False).astype(int)
        return frame({"day": np.arange(len(fishing)), **columns, "fishing": fishing})
