"""One run in a changing environment, beside one in a constant environment."""

import threading
from collections.abc import Hashable
from dataclasses import dataclass, fields, replace

import numpy as np
from cachetools import LRUCache
from numpy.typing import ArrayLike

from models.analysis.bifurcations import Bifurcation
from models.analysis.dynamics import Dynamics
from models.analysis.forcing import Forcing, check_forcing
from models.analysis.tipping import JUMP, threshold
from models.analysis.trajectory import Trajectory, by_name, trajectory
from models.climate.jolts import own_onset
from models.continuous.field import VectorField
from models.core.flow import Flow
from models.core.map import Map
from models.core.results import DataFrame, Floats, Result, frame, frame_of_rows
from models.core.work import Progress, Work, long_call, part, steps

#: Finding a threshold costs far more than a run, and it is the same for most forcings.
_THRESHOLDS: LRUCache[Hashable, tuple[Bifurcation | None]] = LRUCache(128)
_remembering = threading.Lock()


@dataclass(frozen=True, eq=False, kw_only=True)
class ForcedRun(Trajectory):
    """A trajectory, with the value that its forced parameter had in each generation."""

    parameter: str
    values: Floats
    #: The step at which the first variable's own swings are seen, if the run did not fail.
    onset: int | None = None
    #: The first large step that was not taken for the onset, as the forcing's jumps explain it.
    jolted: int | None = None

    def to_frame(self) -> DataFrame:
        """A row for each valid generation."""
        return super().to_frame().assign(**{self.parameter: self.values[: self.valid]})


@dataclass(frozen=True, eq=False)
class Delay(Result):
    """When a trend crossed the threshold, and when the swings were seen. None stands for never."""

    parameter: str
    #: The parameter without its noise, or an observed series smoothed, in each generation.
    trend: Floats
    seen: int | None
    threshold: Bifurcation | None = None

    @property
    def crossed(self) -> int | None:
        """The generation at which the trend first passes the threshold."""
        if self.threshold is None:
            return None
        passes = np.flatnonzero(np.diff(self.trend > self.threshold.value))
        return int(passes[0]) + 1 if len(passes) else None

    @property
    def seen_at(self) -> float | None:
        """The trend's value when the swings were seen."""
        return None if self.seen is None else float(self.trend[self.seen])

    def to_frame(self) -> DataFrame:
        """A row for the threshold and one for the onset."""
        point = self.threshold
        lost = "threshold", self.crossed, point and point.value, point and point.kind
        names = "event", "generation", self.parameter, "kind"
        return frame_of_rows(names, [lost, ("onset", self.seen, self.seen_at, None)])


@dataclass(frozen=True, eq=False)
class ClimateExperiment(Result):
    """The two runs, and the delay in the changing one. Each has its own table and figure."""

    forcing: Forcing
    changing: ForcedRun
    steady: ForcedRun
    delay: Delay
    #: True in a partial result, whose threshold is still being sought.
    searching: bool = False

    @property
    def beyond(self) -> bool:
        """Whether the whole trend lies past the threshold."""
        point, rising = self.delay.threshold, self.forcing.rising
        if point is None or self.delay.crossed is not None:
            return False
        return bool(self.delay.trend[0] > point.value) == rising

    @property
    def regained(self) -> bool:
        """Whether the trend starts past the threshold, and its first crossing leads back."""
        point = self.delay.threshold
        if point is None or self.delay.crossed is None:
            return False
        return bool(self.delay.trend[0] > point.value) == self.forcing.rising

    @property
    def shown_delay(self) -> Delay:
        """`delay` for a picture. Swings that were there all along have no onset to mark."""
        return replace(self.delay, seen=None) if self.beyond or self.regained else self.delay

    def to_frame(self) -> DataFrame:
        """A row for each generation. A run's columns are NaN after it has failed."""
        time = np.arange(len(self.changing.values))
        columns: dict[str, ArrayLike] = {"generation": time}
        for label, run in (("changing", self.changing), ("constant", self.steady)):
            states = np.where(time[:, None] < run.valid, run.states, np.nan)
            named = {run.parameter: run.values} | by_name(self.model, states)
            columns |= {f"{name}_{label}": column for name, column in named.items()}
        return frame(columns)


def jump_of(model: Map) -> float:
    pace = min(1, VectorField.of(model).rate) if isinstance(model, Flow) else 1
    return JUMP * model.variables[0].unit * pace


def forced_run(
    model: Map, parameter: str, forcing: Forcing, start: ArrayLike | None
) -> Work[ForcedRun]:
    values = forcing.series(model, parameter)
    run = yield from steps(trajectory, model, start, forcing.length - 1, {parameter: values})
    seen = jolted = None
    if not run.failed:
        search = own_onset(model, parameter, values, run.states, jump_of(model))
        seen, jolted = yield from part(search, 1, 1)
    shared = {each.name: getattr(run, each.name) for each in fields(Trajectory)}
    return ForcedRun(**shared, parameter=parameter, values=values, onset=seen, jolted=jolted)


def threshold_ahead(
    model: Map, parameter: str, reach: float, start: ArrayLike | None, meanwhile: Result
) -> Work[Bifurcation | None]:
    """The threshold over the whole slider, or further if the change has that `reach`."""
    axis, here = model.axes()[parameter], model.value(parameter)
    low, high = min(axis.slider[0], here - abs(reach)), max(axis.slider[1], here + abs(reach))
    span = max(low, axis.bounds[0]), min(high, axis.bounds[1])
    level = tuple(model.state(start)) if len(Dynamics.of(model).totals) else None
    key = model.identity, *(question := (parameter, span, reach >= 0, level))
    with _remembering:
        known = _THRESHOLDS.get(key)
    if known is None:
        yield Progress(0.0, meanwhile)
        known = ((yield from part(steps(threshold, model.replace(), *question), 0, 1)),)
        with _remembering:
            _THRESHOLDS[key] = known
    return known[0]


@long_call
def climate_experiment(
    model: Map, parameter: str, forcing: Forcing, start: ArrayLike | None = None
) -> Work[ClimateExperiment]:
    """Run `model` while `forcing` moves `parameter`, and measure how late the swings begin.

    Beside it runs the environment that the change leads to, held from the start and free of noise.
    The delay is from the true `threshold` to the `onset` of the first variable's swings.
    Steps that the forcing's own jumps explain are no onset. For a flow, each of the forcing's
    values holds for one unit of time, which takes the place of a generation.

    Parameters
    ----------
    forcing : without noise, rounding error sets the delay. A trace of noise shortens it.

    Examples
    --------
    >>> delay = climate_experiment(Logistic(r=3), "r", Forcing(size=0.4, noise=1e-3)).delay
    >>> round(delay.threshold.value, 4), delay.crossed < delay.seen
    (3.0, True)
    """
    check_forcing(forcing)
    held = forcing.replace(shape="constant", noise=0, size=forcing.size * forcing.level)
    changing = yield from part(forced_run(model, parameter, forcing, start), 0, 0.2)
    steady = yield from part(forced_run(model, parameter, held, start), 0.2, 0.4)
    trend = model.value(parameter) + forcing.smooth_trend()
    delay = Delay(parameter, trend, changing.onset, model=model)
    found = ClimateExperiment(forcing, changing, steady, delay, searching=True, model=model)
    reach = abs(forcing.size * forcing.reach) * (1 if forcing.rising else -1)
    search = threshold_ahead(model, parameter, reach, start, found)
    point = yield from part(search, 0.4, 1, lambda rough: rough)
    return replace(found, delay=replace(delay, threshold=point), searching=False)
