"""Biomass under a policy, the fishers' seasons, and the burn-in."""

import numpy as np
from bokeh.models import Quad

from app.plots import palette
from app.plots.axes import extent, scaled
from app.plots.chart import Chart
from models import FoodWeb
from models.core.results import Floats
from models.fishery.dynamics import EXTINCT, YEAR
from models.fishery.fishery import FISHERS, REASONS, YEARS, FisheryRun

_ENDINGS = (palette.GREEN, palette.PINK, palette.TARGET, palette.BYCATCH)


def draw_stock(
    chart: Chart,
    run: FisheryRun,
    open_access: FisheryRun,
    unfished: FisheryRun,
    role: str,
    escapement: float,
) -> None:
    """The target or the bycatch, as a share of its biomass before fishing."""
    species, colour = (
        (run.target, palette.TARGET) if role == "Target" else (run.bycatch, palette.BYCATCH)
    )
    days = np.arange(len(run.biomass))
    own, free, alone = (
        r.biomass[:, species] / r.biomass[0, species] for r in (run, open_access, unfished)
    )
    closed = days[:-1] % YEAR >= np.repeat(run.season_days, YEAR)
    with chart.drawing("" if role == "Target" else "Years of fishing", f"{role} ÷ start"):
        chart.bands("closed", days / YEAR, closed, palette.INK, "No one fishing", 0.13)
        chart.line(
            "unfished", days / YEAR, alone, palette.GREEN, "No fishing", width=1.4, dash="dotted"
        )
        chart.line("open", days / YEAR, free, palette.INK, "Open access", width=1.4, dash="dashed")
        if escapement:
            chart.rule("floor", palette.CURRENT, "Quota", width=1, y=escapement)
        chart.line("own", days / YEAR, own, colour, f"{role}, this policy", width=2.2)
        chart.fit((0, YEARS), extent(own, free, alone, zero=True), exact=(True, False))


def draw_seasons(chart: Chart, run: FisheryRun, skills: Floats) -> None:
    """A bar for each fisher's season, coloured by what ended it."""
    year, fisher = np.meshgrid(range(YEARS), range(FISHERS), indexing="ij")
    with chart.drawing("Years of fishing", "Fisher's skill"):
        for code, (reason, colour) in enumerate(zip(REASONS, _ENDINGS, strict=True)):
            ended = run.reasons == code
            if ended.any():
                # A season of no days still gets a sliver, to show what closed it.
                length = np.maximum(run.days_fished[ended], 2) / YEAR
                bars = {
                    "left": year[ended] * 1.0,
                    "right": year[ended] + length,
                    "bottom": fisher[ended] - 0.32,
                    "top": fisher[ended] + 0.32,
                }
                chart.layer(reason, Quad, bars, fill_color=colour, line_color=None)
                chart.key(reason.capitalize() if code == 0 else f"Quit: {reason}", colour, "block")
        chart.rule("years", palette.FAINT, width=1, x=np.arange(1, YEARS))
        chart.name_ticks(chart.y_axis, {k: f"{skill:.3g}" for k, skill in enumerate(skills)})
        chart.fit((0, YEARS), (-0.6, FISHERS - 0.4), exact=(True, True))


def draw_burn_in(chart: Chart, web: FoodWeb) -> None:
    series = web.burn_in.series
    days = np.unique(
        np.concatenate([np.arange(min(200, len(series))), np.arange(0, len(series), 4)])
    )
    heights = scaled(series[days], log=True)
    alive = series[-1] > 0
    groups = (
        ("Dies out", ~alive, palette.PINK),
        ("Invertebrate", alive & ~web.producer & ~web.fish, palette.FAINT),
        ("Producer", alive & web.producer, palette.GREEN),
        ("Fish", alive & web.fish, palette.SKY),
    )
    with chart.drawing("Days without fishing", "Biomass", (False, True)):
        for label, members, colour in groups:
            if members.any():
                y = np.vstack([heights[:, members], np.full(members.sum(), np.nan)]).T.ravel()
                chart.line(
                    label, np.tile([*days, np.nan], members.sum()), y, colour, label, width=1.2
                )
        chart.rule(
            "extinct",
            palette.INK,
            "Extinction threshold",
            dash="dashed",
            width=1,
            y=np.log10(EXTINCT),
        )
        chart.fit((0, len(series) - 1), extent(heights, np.log10(EXTINCT)), exact=(True, False))
