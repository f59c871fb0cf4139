"""Five fishers work one species and catch another by accident, under two quotas."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from models.core.compiling import kernel
from models.core.errors import InputError
from models.core.model import Model
from models.core.parameters import Count, Part, Quantity
from models.core.results import Floats, Ints, Result
from models.fishery.dynamics import (
    YEAR,
    Rates,
    extinctions_in,
    mean_biomass,
    one_day,
    set_fishing,
    workspace,
)
from models.fishery.web import MAX_SPECIES, FoodWeb

YEARS, FISHERS = 5, 5
#: Why a fisher's year ended, by the codes in `FisheryRun.reasons`.
REASONS = ("fished all year", "no longer paid", "target quota", "bycatch quota")


@dataclass(frozen=True, eq=False)
class FisheryRun(Result):
    """Five years of one policy, from the end of the burn-in."""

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
        return np.asarray(self.days_fished.sum(axis=1))

    @property
    def profit(self) -> Floats:
        """For each year, the mean daily profit of a fisher."""
        return np.asarray(self.earnings.mean(axis=1))

    @property
    def final_biomass(self) -> Floats:
        return np.asarray(self.biomass[-1])

    @property
    def extinctions(self) -> list[tuple[int, int]]:
        """(species, fishing day) for each species lost after the burn-in."""
        return [(species, day) for species, day in extinctions_in(self.biomass) if day > 0]

    @property
    def target_extinct(self) -> bool:
        return bool(self.final_biomass[self.target] == 0)

    @property
    def bycatch_extinct(self) -> bool:
        return bool(self.final_biomass[self.bycatch] == 0)

    @property
    def secondary_extinction(self) -> float:
        """The share of the other species, alive after the burn-in, that are extinct at the end."""
        others = self.biomass[0] > 0
        others[[self.target, self.bycatch]] = False
        return float(np.mean(self.final_biomass[others] == 0)) if others.any() else 0.0


class Fleet(Model):
    """The fishers and the rules that they fish under. An escapement of 0 switches its quota off."""

    title = "Fishery"
    citation = "Kushal (2025), Of patches, predators and policies, UC Davis"
    esc_target = Quantity(
        0, (0, 1), "Target escapement", doc="Fishing stops at this share of the unfished target"
    )
    esc_bycatch = Quantity(
        0, (0, 1), "Bycatch escapement", doc="Fishing stops at this share of the unfished bycatch"
    )
    skill_low = Quantity(0.7, (0.01, 1), "Lowest skill", "γ₁")
    skill_high = Quantity(0.9, (0.01, 1), "Highest skill", "γ₅")
    cost = Quantity(0.25, (0, 1), "Cost share", "ψ", doc="Cost over a perfect fisher's first catch")
    q_target = Quantity(0.002, (0, 1), "Target catchability", slider=(0, 0.02))
    q_bycatch = Quantity(0.002, (0, 1), "Bycatch catchability", slider=(0, 0.02))

    def validate(self) -> None:
        if self.skill_low > self.skill_high:
            raise InputError(
                f"skill_low = {self.skill_low:g} is above skill_high = {self.skill_high:g}. "
                "Lower the first or raise the second."
            )

    @property
    def skills(self) -> Floats:
        """Evenly spaced. A fisher's effort hits the target in this share, the bycatch otherwise."""
        return np.linspace(self.skill_low, self.skill_high, FISHERS)

    @property
    def break_even(self) -> float:
        """The share of the unfished target at which the last fisher quits, quota or none."""
        return float(self.cost / self.skill_high)


class Fishery(Fleet):
    """A fleet at work on one web. Give its parameters by name."""

    web = Part(None, FoodWeb, "Food web")
    target = Count(0, (0, MAX_SPECIES - 1), "Target")
    bycatch = Count(0, (0, MAX_SPECIES - 1), "Bycatch")

    def __init__(
        self, web: FoodWeb, target: int, bycatch: int, *fleet: float, **values: Any
    ) -> None:
        super().__init__(*fleet, web=web, target=target, bycatch=bycatch, **values)

    def validate(self) -> None:
        super().validate()
        for role, species, allowed, what in (
            ("target", self.target, targets(self.web), "a fish"),
            ("bycatch", self.bycatch, bycatches(self.web, self.target), "another consumer"),
        ):
            if species not in allowed:
                fix = (
                    f"Use one of: {', '.join(map(str, allowed))}."
                    if allowed
                    else "This web has none."
                )
                raise InputError(
                    f"{role} = {species} is not {what} that survives the burn-in. {fix}"
                )

    def unfished(self) -> "Fishery":
        """The control: the same five years with nothing caught."""
        return self.replace(q_target=0, q_bycatch=0, esc_target=0, esc_bycatch=0)

    def run(self) -> FisheryRun:
        """Burn the web in, then fish it for five years."""
        self.validate()
        before = self.web.burn_in.series
        series = np.empty((YEARS * YEAR + 1, len(self.web)))
        series[0] = before[-1]
        days, reasons = (np.zeros((YEARS, FISHERS), dtype=np.int64) for _ in range(2))
        earnings, catch = np.zeros((YEARS, FISHERS)), np.zeros((2, YEARS))
        pair = np.array([self.target, self.bycatch])
        floors = np.array([self.esc_target, self.esc_bycatch], dtype=float)
        floors = np.where(floors > 0, floors * series[0, pair], -1.0)
        q = np.array([self.q_target, self.q_bycatch], dtype=float)
        _fish(
            self.web.rates,
            series,
            pair,
            floors,
            q,
            self.skills,
            float(self.cost),
            days,
            reasons,
            earnings,
            catch,
        )
        with np.errstate(all="ignore"):
            left = series[-YEAR:].mean(axis=0) / before[-YEAR:].mean(axis=0)
        return FisheryRun(
            self.target, self.bycatch, series, days, reasons, earnings, catch[0], catch[1], left
        )


def targets(web: FoodWeb) -> list[int]:
    """The fish that survive the burn-in."""
    return [int(i) for i in np.flatnonzero(web.fish & (web.burn_in.biomass > 0))]


def bycatches(web: FoodWeb, target: int) -> list[int]:
    """The other consumers that survive the burn-in."""
    return [
        int(i) for i in np.flatnonzero(~web.producer & (web.burn_in.biomass > 0)) if i != target
    ]


@kernel
def _fish(
    rates: Rates,
    series: Floats,
    pair: Ints,
    floors: Floats,
    q: Floats,
    skills: Floats,
    cost_share: float,
    days: Ints,
    reasons: Ints,
    earnings: Floats,
    catch: Floats,
) -> None:
    work, step = workspace(series.shape[1]), -0.1
    cost = cost_share * q[0] * series[0, pair[0]]
    yesterday = 0.0
    for day in range(YEARS * YEAR):
        year, stock = day // YEAR, series[day, pair[0]]
        closed = 2 if stock <= floors[0] else 3 if series[day, pair[1]] <= floors[1] else 0
        aimed = missed = 0.0
        for k in range(FISHERS):
            if reasons[year, k] == 0:
                gain = skills[k] * q[0] * stock - cost
                reasons[year, k] = closed if closed else 1 if gain <= 0 else 0
                if reasons[year, k] == 0:
                    days[year, k] += 1
                    earnings[year, k] += gain / YEAR
                    aimed += skills[k]
                    missed += 1 - skills[k]
        set_fishing(work, pair[0], q[0] * aimed)
        set_fishing(work, pair[1], q[1] * missed)
        step = one_day(rates, series, day, work, abs(step), step < 0 or aimed != yesterday)
        yesterday = aimed
        catch[0, year] += q[0] * aimed * mean_biomass(work, pair[0]) / FISHERS
        catch[1, year] += q[1] * missed * mean_biomass(work, pair[1]) / FISHERS
