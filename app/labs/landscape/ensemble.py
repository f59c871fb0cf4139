"""The three regimes against migration, over many landscapes."""

from app.labs.landscape.features import MAX_SECONDS, PlayingLab
from app.plots.ensembles import draw_against_migration
from app.shell.ensemble import EnsembleView
from models import InputError, LandscapeStudy, Summary
from models.space.lattice import seconds_of

QUICK = {"replicates": 4, "transient": 2000, "generations": 500}
MAX_SIDE = 64


class Densities(EnsembleView[PlayingLab]):
    key, title, size = "densities", "Hosts against migration", (7, 2.1)
    hint = "Click to set it"
    looks = ("boundary", "migration", "curves", "eta")
    study, measure = "landscape", "mean_host"

    def quick_study(self) -> LandscapeStudy:
        land = self.lab.player.landscape
        etas = sorted({0.0, land.eta or 0.1})
        study = LandscapeStudy(
            eta=etas, boundary=land.boundary, local=land.local, seed=land.seed, **QUICK
        )
        if self.lab.state["curves"] == "boundary":
            kinds = tuple(type(land).fields()["boundary"].options)
            study = study.replace(eta=land.eta, boundary=kinds)
        generations = study.tasks * (study.transient + study.generations)
        for side in (min(land.size, most) for most in (MAX_SIDE, 48, 32, 24, 16)):
            if generations * seconds_of(land.local, side) <= MAX_SECONDS:
                return study.replace(side=side)
        raise InputError(
            "This rule is too slow for a quick ensemble. Shorten it, or use run_study in Python."
        )

    def draw(self, summary: Summary) -> None:
        state, key = self.lab.state, "eta" if self.lab.state["curves"] == "boundary" else "boundary"
        if key == "eta":
            etas = map(float, summary.settings["eta"].split(","))
            fixed: float | str = min(etas, key=lambda eta: abs(eta - state["eta"]))
        else:
            fixed = self.covered(summary, key, key)
        draw_against_migration(self.chart, summary, self.measure, **{key: fixed})
        self.chart.mark(state["migration"])
        words = fixed if isinstance(fixed, str) else f"η = {fixed:g}"
        other = f"Drawn for {words}, as this ensemble lacks your value. A quick one has it."
        self.headline = other * (fixed != state[key])
        self.note = self._caption(summary, words)

    def _caption(self, summary: Summary, fixed: str) -> str:
        made, sizes = summary.settings, summary.table("mean_host")["size"]
        count = f"{min(sizes)} to {max(sizes)}" if min(sizes) < max(sizes) else max(sizes)
        reduced = int(made["side"]) < min(self.lab.player.landscape.size, MAX_SIDE)
        return (
            f"{count} replicates a point of {made['local']} on {made['side']} × {made['side']} "
            f"patches, {fixed}, after {made['transient']} generations."
        ) + " The rule is too slow for more patches." * reduced

    def click(self, x: float, y: float) -> None:
        self.lab.attempt({"migration": round(min(max(x, 0), 0.5), 2)})


class Correlations(Densities):
    key, title, size = "correlations", "Neighbours in step", (5, 2.1)
    measure = "correlation"

    def _caption(self, summary: Summary, fixed: str) -> str:
        return "Bands are 95 % intervals. Runs that fail are left out."
