"""The numbers that a lesson can ask for. Each is computed by the model, at a step's settings."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

import models
from app.labs import open_lab
from app.live.jobs import finished
from models import InputError
from models.core.errors import check_choice, shown

Reading = Callable[[Any, str], float | None]


def _variable(lab: Any, name: str) -> int:
    names = [v.name for v in lab.model.variables]
    return names.index(check_choice("variable", name or names[0], names))


def _bifurcation(kind: str) -> Reading:
    def read(lab: Any, nth: str) -> float:
        name = lab.state["sweep"]
        points = models.continuation(lab.model, name, lab.model.axes()[name].slider).points
        return [point.value for point in points if point.kind == kind][int(nth or 1) - 1]

    return read


def _share(lab: Any, period: str) -> float:
    found = models.basins(lab.model, cells=200).attractors
    return 100 * sum(a.fraction for a in found if str(a.period) == period)


def _result(lab: Any, view: str) -> Any:
    """What one of the lab's views computes, so that a reading is the very number on the page."""
    (kind,) = (each for each in lab.views() if each.key == view)
    job = kind(lab).job()
    return finished(job.function(*job.args))


def _onset(lab: Any, _: str) -> float:
    found = _result(lab, "tipping")
    return float(found.trend[found.seen or len(found.trend)])


def _peak(lab: Any, nth: str) -> float:
    found = _result(lab, "mismatch")
    return float(found.values[found.peaks(1)[int(nth or 1) - 1]])


def _fished(lab: Any) -> Any:
    lab.settle(lab.state["seed"], _result(lab, "loading"))
    return lab.fishery


def _left(lab: Any, role: str) -> float:
    fishery = _fished(lab)
    species = getattr(fishery, check_choice("species", role, ("target", "bycatch")))
    return float(100 * fishery.run().biomass_left[species])


def _profit_ratio(lab: Any, _: str) -> float:
    fishery = _fished(lab)
    return float(
        fishery.run().profit[-1] / fishery.replace(esc_target=0, esc_bycatch=0).run().profit[-1]
    )


_ANY_MAP: dict[str, Reading] = {
    "equilibrium": lambda lab, v: models.equilibria(lab.model)[-1].state[_variable(lab, v)],
    "multiplier": lambda lab, _: abs(models.equilibria(lab.model)[-1].multipliers[0]),
    "period": lambda lab, _: models.verdict(lab.model, lab.start).period,
    "exponent": lambda lab, _: models.verdict(lab.model, lab.start).exponent,
}
_SWEPT = {
    kind.replace("-", "_"): _bifurcation(kind)
    for kind in ("fold", "transcritical", "flip", "neimark-sacker")
}
READINGS: dict[str, dict[str, Reading]] = {
    "maps": {
        **_ANY_MAP,
        **_SWEPT,
        "attractors": lambda lab, _: len(models.basins(lab.model, cells=200).attractors),
        "share": _share,
    },
    "climate": {
        "threshold": lambda lab, _: _result(lab, "tipping").threshold.value,
        "onset": _onset,
    },
    "seasons": {**_ANY_MAP, **_SWEPT, "peak": _peak},
    "patches": {
        "correlation": lambda lab, _: _result(lab, "phase").synchrony.correlation[0],
        "cycle_length": lambda lab, _: _result(lab, "phase").synchrony.cycle_length[0],
    },
    "landscape": {
        "mean_host": lambda lab, _: np.mean(_result(lab, "lattice")[0].means[:, 0]),
        "correlation": lambda lab, _: _result(lab, "lattice")[0].correlation,
    },
    "habitat": {
        "critical_speed": lambda lab, how: models.critical_speed(
            lab.habitat, how.replace("_", "-") or "exact"
        ),
        "host_speed": lambda lab, _: models.critical_speed(lab.habitat, species="host"),
    },
    "fishery": {
        "left": _left,
        "season": lambda lab, _: _fished(lab).run().season_days[-1],
        "profit_ratio": _profit_ratio,
    },
}


def check_reading(reading: str, lab: str) -> None:
    check_choice(f"The {lab} lab's reading", reading.partition(":")[0], READINGS[lab])


def take(reading: str, lab: str, settings: tuple[tuple[str, str], ...]) -> float:
    """A reading such as `equilibrium:H`."""
    check_reading(reading, lab)
    name, _, argument = reading.partition(":")
    opened = open_lab({"v": "1", **dict(settings), "lab": lab})
    try:
        value = READINGS[lab][name](opened, argument)
    except InputError:
        raise
    except (IndexError, ValueError, AttributeError):  # no such point, peak or threshold
        value = None
    if value is None or not math.isfinite(value):
        raise InputError(
            f"The model has no {shown(reading)} at this step's settings. Mend the lesson."
        )
    return float(value)
