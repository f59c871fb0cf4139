"""The critical speed by several methods and along a parameter, and the slow fading just past it."""

import contextlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from models.core.errors import InputError, check_choice, check_count, check_number
from models.core.map import as_series
from models.core.results import DataFrame, Floats, Result, frame
from models.core.threads import in_turn, together
from models.core.work import Progress, Work, long_call, part, steps
from models.habitat.critical_speed import (
    METHODS,
    TimeLimit,
    TooSlowError,
    check_habitat,
    find_speed,
    least_seconds,
)
from models.habitat.habitat import COARSEST, FINE, MAX_GENERATIONS, MovingHabitat

SWEPT = {
    name: f"{field.label} {field.symbol}"
    for name in ("delta_p", "delta_n", "R0", "b", "L_n", "L_p")
    for field in [MovingHabitat.fields()[name]]
} | {"L": "Both habitats L", "w": "Parasitoid's share of the habitat w"}
#: Curves that are one of `METHODS` under other rules.
BOUNDS = {"row-sum-plain": "Plain row sum", "hosts-everywhere": "Hosts everywhere (Case 1)"}
#: The close-up of the fading, in shares of the critical speed.
NEAR = (0.975, 1.045)


def setting(habitat: MovingHabitat, parameter: str, value: float) -> dict[str, float]:
    """The changes that give one of `SWEPT` a value. `w` is L_p / L_n, and it moves L_n."""
    if parameter == "w":
        return {"L_n": habitat.L_p / value if check_number("w", value, 0, 1) else math.inf}
    return dict.fromkeys(("L_n", "L_p") if parameter == "L" else (parameter,), value)


def _speed(habitat: MovingHabitat, method: str, limit: TimeLimit) -> Work[float | None]:
    if method == "hosts-everywhere":
        return find_speed(habitat.replace(L_n=math.inf), "exact", False, limit)
    if method == "row-sum-plain":
        return find_speed(habitat, "row-sum-max", False, limit, 0)
    return find_speed(habitat, "exact" if method == "host" else method, method == "host", limit)


@dataclass(frozen=True, eq=False)
class CriticalSpeeds(Result):
    """Critical speeds by method: 0 where the species cannot persist at rest, NaN if not found."""

    #: None, with one value of NaN, where nothing was swept.
    parameter: str | None
    values: Floats
    #: For each method, a speed for each value.
    speeds: Mapping[str, Floats]
    #: Why a method has a NaN, and the methods for which that is the time limit.
    problems: Mapping[str, str]
    too_slow: frozenset[str]

    def to_frame(self) -> DataFrame:
        """A row for each value, and a column for each method."""
        return frame(({self.parameter: self.values} if self.parameter else {}) | dict(self.speeds))


@long_call
def critical_speeds(
    habitat: MovingHabitat,
    parameter: str | None = None,
    values: ArrayLike = (),
    methods: Sequence[str] = tuple(METHODS),
    max_seconds: float = math.inf,
) -> Work[CriticalSpeeds]:
    """`critical_speed` by several methods, at the habitat's own values or along one parameter.

    Parameters
    ----------
    parameter, values : what to sweep. "L" is the length of both habitats, and "w" is L_p / L_n.
    methods : those of `critical_speed`; "host" for the exact speed of the host alone;
        "hosts-everywhere" for that with an infinite L_n; "row-sum-plain" for row-sum-max at m = 0.
    max_seconds : estimated time for each method. The costliest values are left as NaN.

    Examples
    --------
    >>> found = critical_speeds(MovingHabitat(), "b", [1, 3], ["exact"])
    >>> found.speeds["exact"].round(4).tolist()
    [0.0, 0.1211]
    """
    check_habitat(habitat)
    check_number("max_seconds", max_seconds, 0, math.inf)
    methods = [check_choice("method", method, [*METHODS, *BOUNDS, "host"]) for method in methods]
    swept, habitats = np.full(1, math.nan), [habitat]
    if parameter is not None:
        check_choice("parameter", parameter, SWEPT)
        swept, habitats = as_series("values", values).copy(), []
        check_count("The number of values", len(swept), 1, 10_000)
    costs = np.zeros(len(swept))
    for k, value in enumerate(swept if parameter else ()):
        habitats.append(habitat.replace(**setting(habitat, str(parameter), value)))
        with contextlib.suppress(InputError):
            costs[k] = least_seconds(habitats[k], "exact")
        yield Progress(0.0)
    found = CriticalSpeeds(parameter, swept, {}, {}, frozenset(), model=habitat)
    for j, method in enumerate(methods):
        work = _curve(habitats, np.argsort(costs).tolist(), method, TimeLimit(max_seconds))
        curve, errors = yield from part(work, j / len(methods), (j + 1) / len(methods))
        for error in errors:
            slow = found.too_slow | ({method} if isinstance(error, TooSlowError) else set())
            found = replace(found, problems={**found.problems, method: str(error)}, too_slow=slow)
        found = replace(found, speeds={**found.speeds, method: curve})
        yield Progress((j + 1) / len(methods), found if parameter else None)
    return found


def _curve(
    habitats: list[MovingHabitat], order: list[int], method: str, limit: TimeLimit
) -> Work[tuple[Floats, list[InputError]]]:
    """Each habitat's speed, and why any are left as NaN."""
    curve = np.full(len(habitats), math.nan)

    def fill(at: int) -> Work[InputError | None]:
        try:
            curve[at] = (yield from _speed(habitats[at], method, limit)) or 0.0
        except InputError as error:
            yield Progress(1.0)
            return error
        return None

    # Which values a limit leaves out must not depend on a race between threads.
    errors = yield from (together if math.isinf(limit.allowed) else in_turn)(fill, order)
    return curve, [error for error in errors if error]


@dataclass(frozen=True, eq=False)
class Fading(Result):
    """The parasitoid's peak density after runs of several lengths, against the speed."""

    speeds: Floats
    lengths: tuple[int, ...]
    #: (speeds, lengths).
    peaks: Floats
    critical_speed: float | None
    #: Across the parasitoid's patch. Fewer than `model.cells()` where time was short.
    cells: int

    def to_frame(self) -> DataFrame:
        """A row for each speed."""
        peaks = {f"peak_after_{n}": y for n, y in zip(self.lengths, self.peaks.T, strict=True)}
        return frame({"c": self.speeds, **peaks, "critical_speed": self.critical_speed or 0.0})


@long_call
def fading(
    habitat: MovingHabitat,
    lengths: Sequence[int] = (200, 500, 1000, 2000, 4000),
    max_seconds: float = math.inf,
) -> Work[Fading]:
    """How many parasitoids are left after each of `lengths` generations, at 50 speeds.

    The speeds reach 1.3 times the critical one and crowd around it, where extinction is slowest.

    Parameters
    ----------
    max_seconds : estimated time. Past it the grid is coarsened, and then `InputError` is raised.

    Examples
    --------
    >>> found = fading(MovingHabitat(), [20, 200])
    >>> bool(found.peaks[-1, 1] < 1e-6 < found.peaks[-1, 0])
    True
    """
    check_habitat(habitat)
    check_count("The number of lengths", len(as_series("lengths", lengths)), 1, 100)
    lengths = tuple(check_count("A length", n, 0, MAX_GENERATIONS) for n in lengths)
    limit = TimeLimit(check_number("max_seconds", max_seconds, 0, math.inf))
    shares = np.union1d(np.linspace(0, 1.3, 27), np.linspace(*NEAR, 25)[1:-1])
    for fineness in (FINE, FINE / 2, COARSEST):
        cells = habitat.cells(fineness)
        if (needed := len(shares) * max(lengths) * habitat.seconds(cells)) <= 0.7 * max_seconds:
            break
    limit.spend(habitat, needed)
    critical = yield from part(find_speed(habitat, "exact", False, limit), 0, 0.05)
    speeds = np.minimum(shares * (critical or 0.1), 10)
    peaks, marks = (
        np.full((len(speeds), len(lengths)), math.nan),
        np.linspace(0.05, 1, 1 + len(speeds)),
    )
    for k, c in enumerate(speeds):
        work = steps(habitat.replace(c=c).run, max(lengths), cells=cells)
        peaks[k] = (yield from part(work, *marks[k : k + 2])).peaks[list(lengths), 1]
        found = Fading(speeds, lengths, peaks.copy(), critical, cells, model=habitat)
        yield Progress(marks[k + 1], found if k % 8 == 1 else None)
    return found
