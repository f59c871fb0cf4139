"""What does each of many runs come to? Regime charts and diagrams from many starts."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.invasion import invasion_rates
from models.analysis.newton import linearise_cycle, multipliers_of, newton
from models.analysis.plane import Sweep, plane
from models.analysis.sweeping import ALIGN, run_lanes, run_with_exponent, skip_ahead
from models.core.compiling import kernel
from models.core.errors import check_count
from models.core.map import Map, check_map
from models.core.results import Floats, Ints, Result
from models.core.stepping import BATCH

MAX_PERIOD = 64
#: Generations over which the exponent of an orbit that does not repeat is measured.
MEASURED = 1000
_WATCHED = 2 * MAX_PERIOD


class Regime(IntEnum):
    """What a run that is not a cycle comes to. A cycle is coded by its period."""

    QUASI_PERIODIC = 0
    CHAOS = -1
    SPECIES_LOST = -2
    ESCAPED = -3
    UNDERFLOWED = -4
    #: Still settling, or a cycle longer than `MAX_PERIOD`.
    UNDECIDED = -5


def regime_names(codes: Ints) -> list[str]:
    return [f"period {k}" if k > 0 else Regime(k).name.lower() for k in codes.ravel().tolist()]


@dataclass(frozen=True, eq=False)
class RegimeChart(Result):
    """Entry [j, i] is for the cell centred on `x[i]`, `y[j]`."""

    x: Floats
    y: Floats
    #: The period, or a `Regime`.
    regimes: Ints
    #: The largest Lyapunov exponent. NaN where a species was lost or the run failed.
    exponents: Floats


@dataclass(frozen=True, eq=False)
class AttractorDiagram(Result):
    """Long-run states from many starts against one parameter."""

    values: Floats
    #: (values, starts, variables).
    starts: Floats
    #: (values, starts): the period, or a `Regime`.
    regimes: Ints
    #: (values, starts, keep, variables). NaN where the run failed.
    states: Floats


def regime_chart(
    model: Map,
    x: Sweep,
    y: Sweep,
    cells: int = 200,
    start: ArrayLike | None = None,
    transient: int = 1000,
) -> RegimeChart:
    """The long run from `start` over two parameters. Raise `transient` to leave less undecided."""
    *_, whole = charting(model, x, y, cells, start, transient, lanes=32_768)
    assert isinstance(whole, RegimeChart)
    return whole


def charting(
    model: Map,
    x: Sweep,
    y: Sweep,
    cells: int,
    start: ArrayLike | None,
    transient: int,
    lanes: int = 4096,
) -> Iterator[float | RegimeChart]:
    """`regime_chart`, giving the share done after each `lanes` cells, and the chart last."""
    xs, ys, p = plane(model, x, y, cells)
    transient, state, parts = (
        check_count("transient", transient, 0, 100_000),
        model.state(start),
        [],
    )
    for first in range(0, p.shape[1], lanes):
        here = p[:, first : first + lanes].copy()
        parts.append(
            classify(model, np.repeat(state[:, None], here.shape[1], axis=1), here, transient)
        )
        yield first / p.shape[1]
    regimes, exponents = (
        np.concatenate(part).reshape(cells, cells) for part in zip(*parts, strict=True)
    )
    yield RegimeChart(xs, ys, regimes, exponents)


def attractor_diagram(
    model: Map,
    parameter: str,
    values: ArrayLike,
    starts: int = 16,
    seed: int = 0,
    transient: int = 3000,
    keep: int = 128,
) -> AttractorDiagram:
    """An orbit diagram from `starts` seeded random starts, which shows attractors that coexist."""
    check_map(model)
    starts, keep = check_count("starts", starts, 1, 1000), check_count("keep", keep, 1, 10_000)
    transient = check_count("transient", transient, 0, 100_000)
    p, scale = model.lanes({parameter: values}), [variable.scale for variable in model.variables]
    count = check_count(
        f"The number of {parameter} values", p.shape[1], 1, 20_000_000 // (starts * keep)
    )
    # Each value has its own starts, so that a small basin is not missed all along the diagram.
    random = np.random.default_rng(check_count("seed", seed, 0, 2**32 - 1))
    first = random.random((count, starts, len(scale))) * scale
    x, p = first.reshape(-1, len(scale)).T.copy(), np.repeat(p, starts, axis=1)
    regimes, _ = classify(model, x, p, transient)
    kept = np.empty((keep, *x.shape))
    run_lanes(model.program(), x, p, kept, 0)
    kept[:, :, np.isin(regimes, (Regime.ESCAPED, Regime.UNDERFLOWED))] = math.nan
    states = kept.reshape(keep, -1, count, starts).transpose(2, 3, 0, 1)
    return AttractorDiagram(
        np.array(values, dtype=float, ndmin=1), first, regimes.reshape(count, starts), states
    )


def classify(model: Map, x: Floats, p: Floats, transient: int) -> tuple[Ints, Floats]:
    """Run the lanes `x` on in place, and give each one's regime and largest exponent."""
    program, (n, lanes), seeded = model.program(), x.shape, x > 0
    skip_ahead(program, x, p, max(0, transient - _WATCHED))
    repeats, (early, late, spread) = np.empty(lanes, dtype=np.int64), np.empty((3, n, lanes))
    for first in range(0, lanes, BATCH):
        batch = slice(first, first + BATCH)
        state = x[:, batch].copy()
        kept = np.empty((_WATCHED, *state.shape))
        run_lanes(program, state, p[:, batch].copy(), kept, 0)
        x[:, batch], repeats[batch] = state, _repeats(kept)
        early[:, batch], late[:, batch], spread[:, batch] = _swings(kept)
    regimes, exponents = np.full(lanes, Regime.UNDECIDED, dtype=np.int64), np.full(lanes, math.nan)
    regimes[~np.all((x >= 0) & (x < np.inf), axis=0)] = Regime.ESCAPED

    scale = np.array([[variable.scale] for variable in model.variables])
    fading = seeded & (late <= early) & (late < 1e-4 * scale)
    if len(rare := np.flatnonzero(fading.any(axis=0) & (regimes == Regime.UNDECIDED))):
        rates = invasion_rates(program, *(a.take(rare, axis=1) for a in (x, p, fading)), 200)
        zero = ((x == 0) & seeded)[:, rare].any(axis=0)
        regimes[rare] = np.select(
            [rates < 0, zero], [Regime.SPECIES_LOST, Regime.UNDERFLOWED], Regime.UNDECIDED
        )

    repeats = np.where(regimes == Regime.UNDECIDED, repeats, 0)
    for period in np.unique(repeats[repeats > 0]):
        some = np.flatnonzero(repeats == period)
        _confirm(
            program,
            x.take(some, axis=1),
            p.take(some, axis=1),
            int(period),
            some,
            regimes,
            exponents,
        )

    rest = np.flatnonzero(regimes == Regime.UNDECIDED)
    for first in range(0, len(rest), BATCH):
        some = rest[first : first + BATCH]
        state, tail = x.take(some, axis=1), np.empty((_WATCHED, n, len(some)))
        found = run_with_exponent(program, state, p.take(some, axis=1), ALIGN, MEASURED, tail, 0)
        steady = np.all(_swings(tail)[2] > 0.8 * spread[:, some], axis=0)
        cases = [
            ~np.all((state >= 0) & (state < np.inf), axis=0),
            ((state == 0) & seeded[:, some]).any(axis=0),
            found > 0.008,
            steady & (np.abs(found) < 0.004) & (n > 1),
        ]
        regimes[some] = np.select(
            cases,
            [Regime.ESCAPED, Regime.UNDECIDED, Regime.CHAOS, Regime.QUASI_PERIODIC],
            Regime.UNDECIDED,
        )
        exponents[some], x[:, some] = np.where(cases[0] | cases[1], math.nan, found), state
    return regimes, exponents


def _confirm(
    program: Floats,
    x: Floats,
    p: Floats,
    period: int,
    lanes: Ints,
    regimes: Ints,
    exponents: Floats,
) -> None:
    """Record the lanes whose near repeat leads Newton to a stable cycle close by."""
    before = x.copy()
    good = newton(program, x, p, period, 6) & np.all(np.abs(x - before) <= 0.02 * x, axis=0)
    orbit = np.empty((period, *x.shape))
    run_lanes(program, x.copy(), p, orbit, 0)
    with np.errstate(all="ignore"):
        least = np.all(np.abs(orbit - x) <= 1e-7 * x, axis=1).argmax(axis=0) + 1
        radius = np.abs(multipliers_of(linearise_cycle(program, x, p, period)[1])).max(axis=1)
        good &= radius < 1 - 1e-7
        regimes[lanes[good]], exponents[lanes[good]] = least[good], np.log(radius[good]) / period


@kernel
def _swings(kept: Floats) -> Floats:
    """For each variable and lane: its peak in the first half, in the second, and its range."""
    length, n, lanes = kept.shape
    found, least = np.zeros((3, n, lanes)), np.full((n, lanes), np.inf)
    for t in range(length):
        for v in range(n):
            now, peak, low = kept[t, v], found[2 * t // length, v], least[v]
            for i in range(lanes):
                peak[i] = now[i] if now[i] > peak[i] else peak[i]
                low[i] = now[i] if now[i] < low[i] else low[i]
    for v in range(n):
        for i in range(lanes):
            found[2, v, i] = max(found[0, v, i], found[1, v, i]) - least[v, i]
    return found


@kernel
def _repeats(kept: Floats) -> Ints:
    """For each lane, the first lag at which its last state all but repeats, or 0."""
    length, n, lanes = kept.shape
    lags = np.zeros(lanes, np.int64)
    for i in range(lanes):
        for lag in range(1, MAX_PERIOD + 1):
            near = True
            for v in range(n):
                now = kept[length - 1, v, i]
                near &= abs(kept[length - 1 - lag, v, i] - now) <= 1e-3 * now
            if near:
                lags[i] = lag
                break
    return lags
