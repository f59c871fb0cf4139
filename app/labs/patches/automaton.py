"""The cellular automaton that stands beside the two patches."""

import numpy as np

from app.live.jobs import Job
from app.plots import palette
from app.shell.lab import Fields, Values
from app.shell.map_lab import MapLab
from app.shell.view import Table, View
from models import OutbreakAutomaton
from models.core.parameters import Count
from models.space.automaton import AutomatonRun
from models.space.synchrony import KEEP, TRANSIENT, phase_of

_STEPS = 70


def _automaton(values: Values) -> OutbreakAutomaton:
    return OutbreakAutomaton(*(values[f"ca_{name}"] for name in OutbreakAutomaton.fields()))


def declare_automaton(values: Values) -> Fields:
    yield from ((f"ca_{name}", field) for name, field in OutbreakAutomaton.fields().items())
    length = _automaton(values).length
    yield "ca_start", Count(length // 2 + 1, (1, length), "Patch 2 starts at step")


def compute_automaton(model: OutbreakAutomaton, start: int) -> tuple[AutomatonRun, float]:
    return model.run((1, start), _STEPS), model.run((1, start), KEEP, TRANSIENT).correlation


class Automaton(View[MapLab]):
    key, title, size = "automaton", "As two clocks", (5, 1.08)
    controls = ("ca_migration",)

    def job(self) -> Job:
        return Job(compute_automaton, _automaton(self.lab.state.values), self.lab.state["ca_start"])

    def draw(self, result: tuple[AutomatonRun, float], *_: object) -> None:
        (run, correlation), chart = result, self.chart
        time = np.repeat(np.arange(_STEPS + 2), 2)[1:-1]
        with chart.drawing("Step", ""):
            for k, colour in enumerate(palette.PATCHES):
                # A small offset keeps both lines in sight when the patches agree.
                levels = np.repeat(run.levels[:, k], 2) + 0.04 - 0.08 * k
                chart.line(str(k), time, levels, colour, f"Patch {k + 1}")
            chart.name_ticks(chart.y_axis, {-1: "Buildup", 0: "Crash", 1: "Outbreak"})
            chart.fit((0, _STEPS), (-1.25, 1.25), exact=(True, True))
        self.headline = phase_of(correlation).capitalize()
        self.note = (
            "" if np.isnan(correlation) else f"Outbreaks end up correlated by {correlation:.2f}."
        )

    def table(self, result: tuple[AutomatonRun, float], *_: object) -> Table:
        run = result[0]
        return {"step": np.arange(_STEPS + 1)} | {
            f"{name}_{k + 1}": values[:, k]
            for name, values in (("counter", run.counters), ("level", run.levels))
            for k in range(2)
        }

    def code(self, result: object, model: OutbreakAutomaton, start: int) -> str:
        return f"print({model!r}.run((1, {start}), {_STEPS}).counters)"
