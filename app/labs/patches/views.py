"""The views of two coupled patches."""

import math

import numpy as np

from app.features.system import ModelLab
from app.labs.patches.features import automaton_of
from app.live.jobs import Job
from app.plots import palette
from app.plots.chart import Chart
from app.plots.patches import draw_against, draw_automaton, draw_both, draw_cycle_lengths
from app.shell.view import View
from models import OutbreakAutomaton, migration_sweep, synchrony, trajectory
from models.analysis.pacing import affordable
from models.analysis.trajectory import Trajectory
from models.space.automaton import AutomatonRun
from models.space.migration import STARTS, MigrationSweep
from models.space.synchrony import KEEP, TRANSIENT, Synchrony, phase_of

_UNCONNECTED = " Nothing connects them, so only their starts set how they line up."


class Phase(View[ModelLab]):
    key, title, size = "phase", "Synchrony", (12, 0)
    quick = True

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        return Job(synchrony, self.lab.system.model, (self.lab.system.start,))

    def draw(self, found: Synchrony) -> None:
        together, length = found.correlation[0], found.cycle_length[0]
        if found.message:
            ending = "collapsed" if found.outcomes[0] == "collapsed" else "failed"
            self.headline, self.note = f"The run {ending}", found.message
        elif math.isnan(together):
            self.headline, self.note = "No cycle", "The hosts settle, so there is no phase."
        else:
            phase = found.phases[0].replace("neither", "neither in nor out of phase")
            cycle = "" if math.isnan(length) else f", and a cycle takes {length:.1f} generations"
            self.headline = phase.capitalize()
            self.note = f"The two patches' hosts have a correlation of {together:.2f}{cycle}."
            self.note += _UNCONNECTED * (phase == "independent")


class PairView(View[ModelLab]):
    axes = ("model", "show", "log")
    looks = ("show", "log", "skip", "steps")
    quick = True

    def job(self) -> Job:
        steps = max(self.lab.state["skip"] + self.lab.state["steps"], TRANSIENT + KEEP)
        return Job(trajectory, self.lab.system.model, self.lab.system.start, steps)

    @property
    def species(self) -> int:
        return int(self.lab.state["show"] == "parasitoids")


class BothPatches(PairView):
    key, title, size = "series", "Both patches", (8, 0.94)
    controls = ("show", "log")

    def draw(self, run: Trajectory) -> None:
        state, k = self.lab.state, self.species
        first = max(0, min(state["skip"], run.valid - state["steps"] - 1))
        time = np.arange(first, run.valid)[: state["steps"] + 1]
        label = run.model.local.variables[k].label
        draw_both(self.chart, time, run.states[time, k::2], label, state["log"])
        # The verdict tells of trouble in the generations that it measures.
        trouble = min([*run.collapsed.values(), run.valid])
        self.note = run.message if trouble > TRANSIENT + KEEP else ""


class AgainstEachOther(PairView):
    key, title, size = "against", "Patch against patch", (4, 0.94)

    def draw(self, run: Trajectory) -> None:
        k = self.species
        late, label = (
            run.states[: run.valid][-KEEP // 2 :, k::2],
            run.model.local.variables[k].label,
        )
        draw_against(self.chart, late, label, palette.SPECIES[k], self.lab.state["log"])


class CycleLengths(View[ModelLab]):
    key, title, size = "lengths", f"Cycle length from {STARTS} starts", (7, 1.04)
    hint = "Click to set the migration"
    axes, looks = ("model",), ("migration",)

    def job(self) -> Job:
        local, seed = self.lab.system.choice.chosen, self.lab.state["seed"]
        starts = affordable(local, STARTS, 300)
        return Job(migration_sweep, local, starts=starts, seed=seed, after=0.1)

    def draw(self, found: MigrationSweep) -> None:
        draw_cycle_lengths(self.chart, found)
        self.chart.mark(now := math.log10(self.lab.state["migration"] or 1e-99))
        k, starts = np.abs(np.log10(found.migrations) - now).argmin(), found.correlation.shape[1]
        self.note = "No start keeps cycling." * bool(np.isnan(found.cycle_length).all())
        if len(known := found.correlation[k][~np.isnan(found.correlation[k])]):
            median, m = np.median(known), found.migrations[k]
            self.note += f" At m = {m:.2g} the hosts' median correlation is {median:.2f}."
        self.note += f" This map is slow, so only {starts} starts are run." * (starts < STARTS)
        self.note = self.note.strip()

    def click(self, x: float, y: float) -> None:
        self.lab.attempt({"migration": float(f"{min(10 ** min(x, 0), 0.5):.2g}")})


class Automaton(View[ModelLab]):
    key, title, size = "automaton", "As two clocks", (5, 1.04)
    controls = ("ca_migration",)
    quick = True

    def job(self) -> Job:
        state = self.lab.state
        return Job(OutbreakAutomaton.run, automaton_of(state), (1, state["ca_start"]), 70)

    def draw(self, run: AutomatonRun) -> None:
        draw_automaton(self.chart, run)
        together = run.long_run_correlation
        self.headline = phase_of(together).capitalize() if run.model.migration else "Independent"
        self.note = "" if np.isnan(together) else f"Outbreaks end up correlated by {together:.2f}."
