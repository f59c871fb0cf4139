"""Two patches: over time, against each other, and their cycle length against migration."""

import numpy as np

from app.plots import palette
from app.plots.axes import extent, scaled
from app.plots.chart import Chart
from models.core.results import Floats
from models.space.synchrony import phase_of

_PHASES = {"in phase": palette.GREEN, "out of phase": palette.AMBER, "neither": palette.INK}


def draw_both(chart: Chart, time: Floats, pair: Floats, label: str, log: bool) -> None:
    """`pair` is (generations, patches)."""
    lines = scaled(np.column_stack([pair, np.minimum(pair, 1e300).sum(axis=1)]), log)
    with chart.drawing("Generation", label, (False, log)):
        chart.line("sum", time, lines[:, 2], palette.FAINT, "Sum", width=1.2)
        for k, colour in enumerate(palette.PATCHES):
            chart.line(str(k), time, lines[:, k], colour, f"Patch {k + 1}", width=2.2 - 0.8 * k)
        chart.fit(extent(time), extent(lines, zero=not log), exact=(True, False))


def draw_against(chart: Chart, pair: Floats, label: str, colour: str, log: bool) -> None:
    at = scaled(pair, log)
    ends = extent(at, zero=not log)
    with chart.drawing(f"{label} in patch 1", "In patch 2", (log, log)):
        chart.line("equal", ends, ends, palette.FAINT, "Equal", width=1, dash="dashed")
        chart.dots("pairs", at[:, 0], at[:, 1], colour, "Long run", size=3, alpha=0.6)
        chart.fit(ends, ends)


def draw_cycle_lengths(
    chart: Chart, migrations: Floats, correlations: Floats, lengths: Floats, estimates: Floats
) -> None:
    """Correlations and lengths are (migrations, starts), and estimates (2, migrations)."""
    x, phases = np.log10(migrations), np.array([list(map(phase_of, row)) for row in correlations])
    across = np.broadcast_to(x[:, None], lengths.shape)
    with chart.drawing("Migration m", "Cycle length", (True, False)):
        for phase, colour in _PHASES.items():
            here = (phases == phase) & ~np.isnan(lengths)
            chart.dots(phase, across[here], lengths[here], colour, phase.capitalize(), alpha=0.45)
        if not np.isnan(estimates).all():
            for k, dash in enumerate(("dashed", "dotted")):
                chart.line(dash, x, estimates[k], palette.HOST, f"Estimate {k + 1}", dash=dash)
        chart.fit((x[0] - 0.1, x[-1] + 0.1), extent(lengths, estimates), exact=(True, False))
