"""The numbers that a lesson can ask for. Each is computed by the model, at a step's settings."""

import math
from collections.abc import Callable
from typing import Any

import models
from app.labs import open_lab
from app.live.jobs import Job
from models import InputError
from models.analysis.trajectory import parting_time
from models.core.errors import check_choice, shown
from models.core.work import Work, long_call, part

NUMBER = r"[-−]?\d+(?:\.\d+)?"
#: Makes the job from the lab and the word after the colon.
Source = Callable[[Any, str], Job]
#: A source, and what takes the number from its result, given that word too.
Answer = tuple[Source, Callable[[Any, str], Any]]


class Absent(InputError):
    """The model has no such number at these settings."""


def _view(key: str) -> Source:
    """What one of the lab's views computes, so that an answer is the very number on the page."""
    return lambda lab, _: next(kind for kind in lab.views() if kind.key == key)(lab).job()


def _equilibria(lab: Any, _: str) -> Job:
    return Job(models.equilibria, lab.system.model)


def _verdict(lab: Any, _: str) -> Job:
    return Job(models.verdict, lab.system.model, lab.system.start)


def _basins(lab: Any, _: str) -> Job:
    return Job(models.basins, lab.system.model, cells=200)


def _continuation(lab: Any, _: str) -> Job:
    name = lab.state["sweep"]
    return Job(models.continuation, lab.system.model, name, lab.system.model.axes()[name].slider)


def _speed(lab: Any, method: str) -> Job:
    return Job(models.critical_speed, lab.habitat.model, method.replace("_", "-") or "exact")


def _host_speed(lab: Any, _: str) -> Job:
    return Job(models.critical_speed, lab.habitat.model, species="host")


def _place(found: Any, name: str) -> int:
    names = [variable.name for variable in found.model.variables]
    return names.index(check_choice("variable", name or names[0], names))


def _equilibrium(found: Any, name: str) -> Any:
    return found[-1].state[_place(found, name)]


def _bifurcation(kind: str) -> Answer:
    return _continuation, lambda found, nth: [
        point.value for point in found.points if point.kind == kind
    ][int(nth or 1) - 1]  # fmt: skip


def _share(found: Any, period: str) -> Any:
    return 100 * sum(each.fraction for each in found.attractors if str(each.period) == period)


def _left(runs: Any, role: str) -> Any:
    species = getattr(runs.policy, check_choice("species", role, ("target", "bycatch")))
    return 100 * runs.policy.mean_share(species)[-1]


def _profit_ratio(runs: Any, years: str) -> Any:
    """In the last year, or over "all" of them."""
    first = 0 if years == "all" else -1
    return runs.policy.profit[first:].sum() / runs.open_access.profit[first:].sum()


def _twins(lab: Any, gap: str) -> Job:
    """The run from a start whose first density is larger by one in 10 to the power `gap`."""
    start = (lab.system.start[0] + 10.0 ** -int(gap or 4), *lab.system.start[1:])
    runs = (
        Job(models.trajectory, lab.system.model, each, 1000) for each in (lab.system.start, start)
    )
    return Job(parting_time, *runs)


def _highest(found: Any, name: str) -> Any:
    """The upper end of a fitted parameter's interval."""
    return found.intervals.get(name, ())[1]


def _peak_height(run: Any, nth: str) -> Any:
    return run.equilibrium[run.peaks(1)[int(nth or 1) - 1], 1]


_ANY_MAP: dict[str, Answer] = {
    "equilibrium": (_equilibria, _equilibrium),
    "multiplier": (_equilibria, lambda found, _: abs(found[-1].multipliers[0])),
    "period": (_verdict, lambda found, _: found.period),
    "exponent": (_verdict, lambda found, _: found.exponent),
    **{
        kind.replace("-", "_"): _bifurcation(kind)
        for kind in ("fold", "transcritical", "flip", "neimark-sacker")
    },
}
ANSWERS: dict[str, dict[str, Answer]] = {
    "maps": {
        **_ANY_MAP,
        "attractors": (_basins, lambda found, _: len(found.attractors)),
        "share": (_basins, _share),
        "risk": (_view("risk"), lambda runs, _: 100 * runs.extinct[-1]),
        "fitted": (lambda lab, _: lab.fitting.job(), lambda found, name: found.values.get(name)),
        "fitted_high": (lambda lab, _: lab.fitting.job(), _highest),
        "aicc": (lambda lab, _: lab.fitting.job(), lambda found, _: found.aicc),
        "parting": (_twins, lambda generation, _: generation),
    },
    "flows": {
        **{key: _ANY_MAP[key] for key in ("equilibrium", "period", "exponent")},
        **{kind: _bifurcation(kind) for kind in ("fold", "transcritical", "hopf")},
        "end": (_verdict, lambda found, name: found.points[-1, _place(found, name)]),
        "trough": (_verdict, lambda found, name: found.troughs[_place(found, name)]),
        "peak": (_verdict, lambda found, name: found.peaks[_place(found, name)]),
        "lost_at": (_verdict, lambda found, _: found.time),
        "catch": (_verdict, lambda found, _: found.model.catch(found.points[-1, 0])),
    },
    "climate": {
        "threshold": (_view("tipping"), lambda found, _: found.delay.threshold.value),
        "onset": (_view("tipping"), lambda found, _: found.delay.seen_at),
    },
    "seasons": {
        **_ANY_MAP,
        "peak": (_view("mismatch"), lambda run, nth: run.values[run.peaks(1)[int(nth or 1) - 1]]),
        "peak_height": (_view("mismatch"), _peak_height),
    },
    "patches": {
        "correlation": (_view("phase"), lambda found, _: found.correlation[0]),
        "cycle_length": (_view("phase"), lambda found, _: found.cycle_length[0]),
    },
    "landscape": {
        "mean_host": (_view("lattice"), lambda frame, _: frame.trace.means[:, 0].mean()),
        "correlation": (_view("lattice"), lambda frame, _: frame.trace.correlation),
    },
    "habitat": {
        "critical_speed": (_speed, lambda speed, _: speed),
        "host_speed": (_host_speed, lambda speed, _: speed),
    },
    "fishery": {
        "left": (_view("stocks"), _left),
        "season": (_view("stocks"), lambda runs, _: runs.policy.season_days[-1]),
        "profit_ratio": (_view("stocks"), _profit_ratio),
    },
}


def check_answer(name: str, lab: str) -> None:
    check_choice(f"The {lab} lab's answer", name.partition(":")[0], ANSWERS.get(lab, ()))


@long_call
def answer(name: str, lab: str, settings: tuple[tuple[str, str], ...]) -> Work[float]:
    """The number that a name such as `equilibrium:H` stands for."""
    check_answer(name, lab)
    key, _, word = name.partition(":")
    opened: Any = open_lab({"v": "1", **dict(settings), "lab": lab})
    if lab == "fishery" and not opened.fishing.trouble():
        opened.fishing.settle(*(yield from part(_view("loading")(opened, "").work(), 0, 0)))
    source, read = ANSWERS[lab][key]
    found = yield from part(source(opened, word).work(), 0, 1)
    try:
        value = read(found, word)
    except InputError:
        raise
    except (IndexError, TypeError, ValueError, AttributeError):  # no such point, peak or threshold
        value = None
    if value is None or not math.isfinite(value):
        raise Absent(f"The model has no {shown(name)} at this step's settings. Mend the lesson.")
    return float(value)
