"""The fishery lab's views of one web."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.fishing import draw_burn_in, draw_seasons, draw_stock
from app.plots.food_web import WebPicture, kinds_of
from app.plots.picture import Picture
from app.shell.view import Keys, Table, View
from models import Fishery, FoodWeb, InputError
from models.core.results import Floats
from models.fishery.fishery import FISHERS, REASONS, YEARS, FisheryRun

if TYPE_CHECKING:
    from app.labs.fishery.lab import FisheryLab  # noqa: F401


@dataclass(frozen=True)
class Comparison:
    """A policy beside its two yardsticks."""

    policy: FisheryRun
    open_access: FisheryRun
    unfished: FisheryRun

    def named(self) -> dict[str, FisheryRun]:
        return {
            "This policy": self.policy,
            "Open access": self.open_access,
            "No fishing": self.unfished,
        }


def compare(fishery: Fishery) -> Comparison:
    # The yardsticks do not change while a quota's slider moves, so they are cached.
    yardsticks = fishery.replace(esc_target=0, esc_bycatch=0), fishery.unfished()
    return Comparison(fishery.run(), *(Job(Fishery.run, other).now() for other in yardsticks))


def _roles(fishery: Fishery) -> dict[str, int]:
    return {"Target": fishery.target, "Bycatch": fishery.bycatch}


def _species_table(web: FoodWeb, **biomass: Floats) -> Table:
    prey = ["; ".join(web.names[j] for j in row) for row in web.prey]
    return {
        "species": web.names,
        "kind": kinds_of(web),
        "trophic_level": web.trophic_level,
        "prey": prey,
        **biomass,
    }


class FisheryView(View["FisheryLab"]):
    axes: ClassVar[Keys] = ("seed", "table", "target", "bycatch")

    def job(self) -> Job | None:
        if trouble := self.lab.trouble():
            raise InputError(trouble)
        return Job(compare, self.lab.fishery) if self.lab.fishery else None

    def code(self, runs: Comparison, fishery: Fishery) -> str:
        return f"run = {fishery!r}.run()\nprint(run.season_days, run.profit, run.extinctions)"


class Stocks(FisheryView):
    key, title, size = "stocks", "Biomass over five years", (7, 1.6)

    def build(self) -> list[Chart]:
        self._charts = [Chart(), Chart(1.12, zoomable=False)]
        return self._charts

    def draw(self, runs: Comparison, fishery: Fishery) -> None:
        above, below = self._charts
        draw_stock(
            above, runs.policy, runs.open_access, runs.unfished, "Target", fishery.esc_target
        )
        draw_stock(
            below, runs.policy, runs.open_access, runs.unfished, "Bycatch", fishery.esc_bycatch
        )
        below.figure.x_range.update(start=above.window[0], end=above.window[1])

    def table(self, runs: Comparison, fishery: Fishery) -> Table:
        columns = {
            f"{role} {name}".lower().replace(" ", "_"): run.biomass[:, species]
            for role, species in _roles(fishery).items()
            for name, run in runs.named().items()
        }
        return {"day": np.arange(len(runs.policy.biomass)), **columns}


class Summary(FisheryView):
    key, title, size = "summary", "After five years", (12, 0)
    hint = "Seasons and profit are for year 5"

    def build(self) -> list[Picture]:
        return []

    def draw(self, runs: Comparison, fishery: Fishery) -> None:
        names = fishery.web.names
        self.rows = [["", "Season", "Daily profit", "Target left", "Bycatch left", "Extinctions"]]
        for name, run in runs.named().items():
            lost = ", ".join(f"{names[i]} (day {day})" for i, day in run.extinctions) or "none"
            left = (f"{run.biomass_left[i]:.0%}" for i in (run.target, run.bycatch))
            self.rows.append(
                [
                    name,
                    f"{run.season_days[-1]} days",
                    f"{run.profit[-1]:.2e}" if run.profit[-1] else "0",
                    *left,
                    lost,
                ]
            )
        self.note = _idle_quotas(fishery, runs.policy)

    def table(self, runs: Comparison, fishery: Fishery) -> Table:
        each = runs.named()
        yearly = ("season_days", "fisher_days", "profit", "target_yield", "bycatch_yield")
        return {
            "policy": np.repeat(list(each), YEARS),
            "year": np.tile(np.arange(1, YEARS + 1), len(each)),
            **{
                name: np.concatenate([getattr(run, name) for run in each.values()])
                for name in yearly
            },
        }


def _idle_quotas(fishery: Fishery, run: FisheryRun) -> str:
    """Why a slider may seem to do nothing."""
    notes = []
    if fishery.break_even >= 1 or not fishery.q_target:
        notes.append("No fisher can cover the cost even of the first day, so no one fishes.")
    elif 0 < fishery.esc_target <= fishery.break_even:
        notes.append(
            f"A target escapement up to {fishery.break_even:.3f} changes nothing: fishing stops "
            "paying, and the last fisher quits, before the stock falls that far."
        )
    elif fishery.esc_target and not (run.reasons == REASONS.index("target quota")).any():
        notes.append(
            "The target never falls to its escapement while anyone fishes, so that quota is idle."
        )
    if fishery.esc_bycatch and not (run.reasons == REASONS.index("bycatch quota")).any():
        notes.append(
            "The bycatch never falls to its escapement while anyone fishes, so that quota is idle."
        )
    return " ".join(notes)


class Seasons(FisheryView):
    key, title, size = "seasons", "Who fishes when", (12, 1.1)
    hint = "A fisher who quits stays out until the next year"

    def draw(self, runs: Comparison, fishery: Fishery) -> None:
        draw_seasons(self.chart, runs.policy, fishery.skills)

    def table(self, runs: Comparison, fishery: Fishery) -> Table:
        run = runs.policy
        return {
            "year": np.repeat(np.arange(1, YEARS + 1), FISHERS),
            "skill": np.tile(fishery.skills, YEARS),
            "days_fished": run.days_fished.ravel(),
            "ended_because": np.array(REASONS)[run.reasons.ravel()],
            "daily_earnings": run.earnings.ravel(),
        }


class Earnings(Seasons):
    key, title, size = "earnings", "What each earns", (12, 0)
    hint = "Mean daily profit in millionths, and days fished"

    def build(self) -> list[Picture]:
        return []

    def draw(self, runs: Comparison, fishery: Fishery) -> None:
        run = runs.policy
        self.rows = [
            ["Skill", *(f"Year {year + 1}" for year in range(YEARS)), "Mean", "Under open access"]
        ]
        for k in reversed(range(FISHERS)):
            years = (
                f"{1e6 * e:.3g} ({d} d)"
                for e, d in zip(run.earnings[:, k], run.days_fished[:, k], strict=True)
            )
            means = (f"{1e6 * r.earnings[:, k].mean():.3g}" for r in (run, runs.open_access))
            self.rows.append([f"{fishery.skills[k]:.3g}", *years, *means])
        self.note = _idle_quotas(fishery, run)


class BurnIn(FisheryView):
    key, title, size = "burn_in", "The burn-in", (12, 0.95)
    hint = "The web runs 4000 days before anyone fishes"
    axes = ("seed", "table")

    def draw(self, runs: Comparison, fishery: Fishery) -> None:
        draw_burn_in(self.chart, fishery.web)

    def table(self, runs: Comparison, fishery: Fishery) -> Table:
        series = fishery.web.burn_in.series
        return {
            "day": np.arange(len(series)),
            **{f"species {n}": b for n, b in zip(fishery.web.names, series.T, strict=True)},
        }

    def code(self, runs: Comparison, fishery: Fishery) -> str:
        return f"burn_in = {fishery.web!r}.burn_in\nprint(burn_in.series, burn_in.extinctions)"


class ThreeWebs(FisheryView):
    key, title, size = "webs", "The web at three times", (12, 1.25)
    hint = "A larger disc holds more biomass"
    abreast = True

    def build(self) -> Sequence[Picture]:
        self._webs = [
            WebPicture(caption, 19)
            for caption in ("Before the burn-in", "After the burn-in", "After fishing")
        ]
        return self._webs

    def _stages(self, runs: Comparison, web: FoodWeb) -> dict[str, Floats]:
        return {
            "at_start": web.biomass,
            "after_burn_in": web.burn_in.biomass,
            "after_fishing": runs.policy.final_biomass,
        }

    def draw(self, runs: Comparison, fishery: Fishery) -> None:
        stages = self._stages(runs, fishery.web).values()
        for picture, biomass in zip(self._webs, stages, strict=True):
            picture.draw(fishery.web, biomass, _roles(fishery))
        self.note = "{} species at the start, {} after the burn-in and {} after fishing.".format(
            *(np.count_nonzero(b) for b in stages)
        )

    def table(self, runs: Comparison, fishery: Fishery) -> Table:
        return _species_table(fishery.web, **self._stages(runs, fishery.web))
