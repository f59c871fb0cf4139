"""Biomass under a policy, the fishers' seasons, and the burn-in."""

from collections.abc import Mapping, Sequence

import numpy as np

from app.plots import palette
from app.plots.axes import extent, scaled
from app.plots.chart import Chart
from app.plots.defaults import charts_of
from app.plots.food_web import KINDS, ROLES
from models.fishery.dynamics import EXTINCT, YEAR, BurnIn
from models.fishery.runs import FISHERS, REASONS, YEARS, Breakdown, Comparison, FisheryRun

_ENDINGS = (palette.GREEN, palette.PINK, palette.TARGET, palette.BYCATCH)


_YARDSTICKS = (
    ("No fishing", palette.GREEN, "dotted"),
    ("Open access", palette.INK, "dashed"),
    ("Second policy", palette.COUNTS, "solid"),
)


def draw_stocks(charts: Sequence[Chart], run: FisheryRun, *yardsticks: FisheryRun) -> None:
    """The target and the bycatch as shares of their start, beside no fishing and open access."""
    years = np.arange(len(run.biomass)) / YEAR
    for chart, (role, colour) in zip(charts, ROLES.items(), strict=True):
        species, quota = getattr(run, role.lower()), getattr(run.model, f"esc_{role.lower()}")
        own, *others = (r.share_of_start(species) for r in (run, *yardsticks))
        with chart.drawing("" if role == "Target" else "Years of fishing", f"{role} ÷ start"):
            chart.bands("closed", years, run.closed, palette.INK, "No one fishing", 0.13)
            for stock, (label, ink, dash) in zip(others, _YARDSTICKS, strict=False):
                chart.line(label, years, stock, ink, label, width=1.4, dash=dash)
            if quota:
                chart.rule("floor", palette.CURRENT, "Quota", width=1, y=quota)
            mean = [run.mean_share(species)[-1]] * 2
            chart.line("mean", [YEARS - 1, YEARS], mean, palette.AMBER, "Mean of year 5", width=2)
            chart.line("own", years, own, colour, f"{role}, this policy", width=2.2)
            chart.fit((0, YEARS), extent(own, *others, zero=True), exact=(True, False))
    charts[1].x.span = charts[0].x.span


def draw_comparison(charts: Sequence[Chart], runs: Comparison) -> None:
    others = filter(None, (runs.unfished, runs.open_access, runs.second))
    draw_stocks(charts, runs.policy, *others)


def draw_seasons(chart: Chart, run: FisheryRun) -> None:
    """A bar for each fisher's season, coloured by what ended it."""
    year, fisher = np.meshgrid(range(YEARS), range(FISHERS), indexing="ij")
    with chart.drawing("Years of fishing", "Fisher's skill"):
        for code, (reason, colour) in enumerate(zip(REASONS, _ENDINGS, strict=True)):
            ended = run.reasons == code
            if ended.any():
                # A season of no days still gets a sliver, to show what closed it.
                x, y, days = year[ended], fisher[ended], np.maximum(run.days_fished[ended], 2)
                label = f"Quit: {reason}" if code else reason.capitalize()
                chart.boxes(reason, x, x + days / YEAR, y - 0.32, y + 0.32, colour, label)
        chart.rule("years", palette.FAINT, width=1, x=np.arange(1, YEARS))
        chart.y.ticks = {k: f"{skill:.3g}" for k, skill in enumerate(run.model.skills)}
        chart.fit((0, YEARS), (-0.6, FISHERS - 0.4), exact=(True, True))


def draw_burn_in(chart: Chart, burn_in: BurnIn, roles: Mapping[str, int] | None = None) -> None:
    """`roles` are the species to pick out, as "Target" and "Bycatch"."""
    series, kinds = burn_in.series, np.array(burn_in.model.kinds)
    days = np.union1d(np.arange(min(200, len(series))), np.arange(0, len(series), 4))
    heights, alive, floor = scaled(series[days], log=True), series[-1] > 0, np.log10(EXTINCT)
    groups = [(k, alive & (kinds == k), KINDS[k]) for k in ("Invertebrate", "Producer", "Fish")]
    with chart.drawing("Days without fishing", "Biomass", (False, True)):
        for label, members, colour in [("Dies out", ~alive, palette.PINK), *groups]:
            if count := members.sum():
                y = np.vstack([heights[:, members], np.full(count, np.nan)]).T.ravel()
                x, alpha = np.tile(np.append(days, np.nan), count), 0.4 if roles else 1
                chart.line(label, x, y, colour, label, width=1.2, alpha=alpha)
        for role, species in (roles or {}).items():
            label = f"{role}: {burn_in.model.labels[species]}"
            chart.line(role, days, heights[:, species], ROLES[role], label, width=3)
        chart.rule("extinct", palette.INK, "Extinction threshold", dash="dashed", width=1, y=floor)
        chart.fit((0, len(series) - 1), extent(heights, floor), exact=(True, False))


@charts_of.register
def _(run: FisheryRun) -> list[Chart]:
    draw_stocks(stocks := [Chart(), Chart()], run)
    draw_seasons(seasons := Chart(), run)
    return [*stocks, seasons]


@charts_of.register
def _(runs: Comparison) -> list[Chart]:
    draw_comparison(charts := [Chart(), Chart()], runs)
    return charts


@charts_of.register
def _(burn_in: BurnIn) -> list[Chart]:
    draw_burn_in(chart := Chart(), burn_in)
    return [chart]


@charts_of.register
def _(table: Breakdown) -> list[Chart]:
    return charts_of(table.whole)
