"""The three regimes against migration, over many landscapes."""

from typing import TYPE_CHECKING

from app.plots.ensembles import against_migration
from app.plots.layers import Figure
from app.shell.ensemble import EnsembleView
from models import LandscapeStudy
from models.studies.summary import Summary

if TYPE_CHECKING:
    from app.labs.landscape.lab import LandscapeLab  # noqa: F401

QUICK = {"replicates": 4, "transient": 2000, "generations": 500}
MAX_SIDE = 64


class Densities(EnsembleView["LandscapeLab"]):
    key, title, size = "densities", "Hosts against migration", (7, 2.1)
    hint = "Click to set it"
    looks = ("boundary", "migration")
    study, measure = "landscape", "mean_host"

    def quick(self) -> LandscapeStudy:
        land = self.lab.landscape
        etas = sorted({0.0, land.eta or 0.1})
        side = min(land.size, MAX_SIDE)
        return LandscapeStudy(
            eta=etas, boundary=land.boundary, side=side, local=land.local, seed=land.seed, **QUICK
        )

    def _boundary(self, summary: Summary) -> str:
        return self.made(summary, "boundary", self.lab.state["boundary"])

    def figure(self, summary: Summary) -> Figure:
        self.note = self._caption(summary)
        return against_migration(summary, self.measure, boundary=self._boundary(summary))

    def add_current(self, summary: Summary) -> None:
        self.chart.mark(self.lab.state["migration"])

    def _caption(self, summary: Summary) -> str:
        made, sizes = (
            summary.settings,
            [row.size for row in summary.rows if row.measure == "mean_host"],
        )
        count = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else max(sizes)
        return (
            f"{count} replicates a point of {made['local']} on {made['side']} × {made['side']} "
            f"patches, {self._boundary(summary)}, after {made['transient']} generations."
        )

    def click(self, x: float, y: float) -> None:
        self.lab.attempt({"migration": round(min(max(x, 0), 0.5), 2)})


class Correlations(Densities):
    key, title, size = "correlations", "Neighbours in step", (5, 2.1)
    measure = "correlation"

    def _caption(self, summary: Summary) -> str:
        return "Bands are 95 % intervals. Runs that fail are left out."
