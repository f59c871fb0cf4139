"""The fishery lab's views of five years of fishing."""

from typing import ClassVar

import numpy as np

from app.labs.fishery.features import FishingLab
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.fishing import draw_comparison, draw_seasons
from app.plots.food_web import ROLES, draw_web
from app.shell.view import Keys, View
from models import Fishery, InputError
from models.fishery.dynamics import BURN_IN_DAYS
from models.fishery.runs import FISHERS, REASONS, YEARS, Comparison, FisheryRun

_UNIT = "Profit is 100 for a fisher's five-year mean under open access"


def _index(runs: Comparison, profit: float) -> str:
    return "–" if np.isnan(index := runs.profit_index(profit)) else f"{round(float(index)):,}"


class FisheryView(View[FishingLab]):
    axes: ClassVar[Keys] = ("seed", "table", "target", "bycatch")
    quick = True

    def job(self) -> Job | None:
        if trouble := self.lab.fishing.trouble():
            raise InputError(trouble)
        state = self.lab.state
        second = [(state["second_target"], state["second_bycatch"])] * state["second"]
        return (
            Job(Fishery.compare, self.lab.fishing.fishery, *second)
            if self.lab.fishing.fishery
            else None
        )


class Stocks(FisheryView):
    key, title, size = "stocks", "Biomass over five years", (7, 1.6)

    def build(self) -> list[Chart]:
        return [Chart(), Chart(1.12, zoomable=False)]

    def draw(self, runs: Comparison) -> None:
        draw_comparison(self.charts, runs)


class Summary(FisheryView):
    key, title, size = "summary", "After five years", (12, 0)
    hint = f"Stocks are shares of their start, as in the plot. {_UNIT}"
    part = "years"

    def build(self) -> list[Chart]:
        return []

    def draw(self, runs: Comparison) -> None:
        names = runs.model.web.labels
        stocks = (f"{role}, {when}" for role in ROLES for when in ("year 5 mean", "last day"))
        self.rows = [
            ["", "Last season", "Profit, year 5", "Profit, all years", *stocks, "Extinctions"]
        ]
        for name, run in runs.named().items():
            lost = ", ".join(f"{names[i]} (day {day})" for i, day in run.extinctions) or "none"
            left = (
                f"{share[-1]:.0%}"
                for i in (run.target, run.bycatch)
                for share in (run.mean_share(i), run.share_of_start(i))
            )
            profit = _index(runs, run.profit[-1]), _index(runs, run.profit.mean())
            self.rows.append([name, f"{run.season_days[-1]} days", *profit, *left, lost])
        web, pair = runs.model.web, (runs.policy.target, runs.policy.bycatch)
        doomed = (f"{names[i]} is starving before any fishing." for i in pair if web.starving[i])
        unsettled = [
            "After a short burn-in the web may still be changing: compare with no fishing."
        ]
        self.note = " ".join(
            [*doomed, *unsettled * (web.burn_in_days < BURN_IN_DAYS), _idle_quotas(runs.policy)]
        ).strip()


def _idle_quotas(run: FisheryRun) -> str:
    """Why a slider may seem to do nothing."""
    fishery, notes = run.model, []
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
    part = "fishers"

    def draw(self, runs: Comparison) -> None:
        draw_seasons(self.chart, runs.policy)


class Earnings(Seasons):
    key, title, size = "earnings", "What each earns", (12, 0)
    hint = f"Profit, and days fished. {_UNIT}"

    def build(self) -> list[Chart]:
        return []

    def draw(self, runs: Comparison) -> None:
        run = runs.policy
        self.rows = [
            ["Skill", *(f"Year {year + 1}" for year in range(YEARS)), "Mean", "Under open access"]
        ]
        for k in reversed(range(FISHERS)):
            years = (
                f"{_index(runs, e)} ({d} d)"
                for e, d in zip(run.earnings[:, k], run.days_fished[:, k], strict=True)
            )
            means = (_index(runs, r.earnings[:, k].mean()) for r in (run, runs.open_access))
            self.rows.append([f"{run.model.skills[k]:.3g}", *years, *means])
        self.note = _idle_quotas(run)


class ThreeWebs(FisheryView):
    key, title, size = "webs", "The web at three times", (12, 1.25)
    hint = "A larger disc holds more biomass"
    abreast, part = True, "policy.species"

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False, grid=False) for _ in range(3)]

    def draw(self, runs: Comparison) -> None:
        run, web = runs.policy, runs.model.web
        roles = {"Target": run.target, "Bycatch": run.bycatch}
        stages = {
            "Before the burn-in": web.biomass,
            "After the burn-in": run.biomass[0],
            "After fishing": run.final_biomass,
        }
        for chart, (caption, biomass) in zip(self.charts, stages.items(), strict=True):
            draw_web(chart, web, biomass, roles, caption, 19)
        self.note = "{} species at the start, {} after the burn-in and {} after fishing.".format(
            *map(np.count_nonzero, stages.values())
        )
