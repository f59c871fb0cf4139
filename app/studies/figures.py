"""A study's figures as files: the page's HoloViews figures, through Matplotlib."""

from pathlib import Path

import holoviews as hv
import matplotlib
from matplotlib import pyplot

from app.plots.ensembles import figures_of
from app.plots.layers import for_matplotlib
from models.studies.folder import whole
from models.studies.summary import Summary


def save_figures(summary: Summary, folder: Path) -> None:
    matplotlib.use("agg")
    renderer = hv.renderer("matplotlib")
    for name, (title, described) in figures_of(summary).items():
        figure = renderer.get_plot(for_matplotlib(described)).state
        figure.axes[0].set_title(title, fontsize=11)
        for ending in ("svg", "png"):
            with whole(folder / f"{name}.{ending}") as draft:
                figure.savefig(draft, format=ending, dpi=150, bbox_inches="tight")
        pyplot.close(figure)
