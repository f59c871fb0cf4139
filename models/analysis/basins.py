"""Which start leads to which fate, and how safely?"""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
import scipy
from numpy.typing import ArrayLike

from models.analysis.arrival import LONGEST, arrivals
from models.analysis.attractors import UNDECIDED, Finder
from models.analysis.behaviour import Behaviour
from models.analysis.dynamics import Dynamics
from models.analysis.fates import Attractor as Attractor
from models.analysis.fates import Attractors
from models.analysis.fates import Basins as Basins
from models.analysis.levels import Family, families
from models.analysis.lyapunov import lyapunov
from models.analysis.plane import MAX_CELLS, centres
from models.analysis.traps import Trap
from models.core.errors import InputError, check_count, check_number, shown
from models.core.map import Map, check_map
from models.core.results import Floats, Ints
from models.core.threads import together
from models.core.work import Progress, Work, long_call, part, steps

_PILOT, _LANES = 32, 16_384


@long_call
def basins(
    model: Map,
    window: ArrayLike | None = None,
    cells: int = 100,
    start: ArrayLike | None = None,
    pair: Sequence[str] | None = None,
    refine: bool = False,
) -> Work[Basins]:
    """Find the attractors, and which starts on a grid lead to each.

    Each attractor is confirmed and given a trap, and a start that enters none in 30,720 generations
    is undecided. Starts that collapse count toward an attractor of the kind "species lost". If the
    map conserves a total, each level has attractors of its own, and those of one kind count as one.
    Each start of a flow is followed until Newton's method confirms where it has arrived. Neutral
    cycles attract nothing, so their starts are undecided.

    Parameters
    ----------
    window : one (low, high) for each of two variables, or one for a map of one variable.
    cells : starts a side. Time grows with its square; shares are good to about 1 / cells.
    start, pair : `pair` names the two variables, by default the first. `start` sets the others.
    refine : whether to work up through coarser grids, each a partial result. It stops at one that
        leaves over a quarter undecided, since those starts are slow and more would tell no more.
        Where all starts share one short cycle, it also gives their `.arrival`.

    Examples
    --------
    >>> [a.period for a in basins(HollingIII(7, 21.6, 2.5)).attractors]
    [5, 12, 43, 43]
    """
    check_map(model)
    rows, cells = model.plane(pair), check_count("cells", cells, 2, MAX_CELLS)
    spans, state, done = _spans(model, window, rows), model.state(start), 0.0
    finder = functools.cache(lambda: Finder(model))
    lines = yield from part(separatrices_of(model, spans, rows), 0, 0)
    for size in [*(size for size in (_PILOT, 120) if refine and size < 0.7 * cells), cells]:
        survey = _survey(model, finder, spans, size, state, rows)
        found = yield from part(survey, done, done := (size / cells) ** 2)
        attractors = Attractors(replace(a, model=model) for a in found.attractors)
        found = replace(found, attractors=attractors, pair=(*rows,), window=(*spans,), model=model)
        found = replace(found, separatrices=lines)
        if refine and not found.labels.any() and not (found.conserving or model.continuous):
            found = yield from part(_timed(found, _grid(spans, size, state, rows)), done, done)
        if size == cells or (found.undecided > 0.25 and size > _PILOT):
            break
        yield Progress(done, found)
    return found


def attractors_near(model: Map, starts: Floats, cells: int) -> Work[Attractors]:
    """Those of a grid over the usual window, and those of `starts`, whose share of it may be 0."""
    finder, rows = Finder(model), model.plane(None)
    spans = _spans(model, None, rows)
    found = yield from _survey(model, lambda: finder, spans, cells, starts[0], rows, starts.T)
    return Attractors(replace(a, model=model) for a in found.attractors)


def _timed(found: Basins, starts: Floats) -> Work[Basins]:
    (only,) = found.attractors
    if only.kind == Behaviour.SPECIES_LOST or not 0 < (only.period or 0) <= LONGEST:
        return found
    times = yield from arrivals(found.model, starts.T, only.points)
    return replace(found, arrival=times.reshape(found.labels.shape))


def _survey(
    model: Map,
    finding: Callable[[], Finder],
    spans: list[tuple[float, float]],
    cells: int,
    state: Floats,
    rows: list[int],
    others: Floats | None = None,
) -> Work[Basins]:
    starts = _grid(spans, cells, state, rows)
    x, y = centres(spans[0], cells), centres(spans[1], cells) if len(spans) > 1 else np.zeros(1)
    if grouped := (yield from fates_by_kind(model, starts)):
        (labels, kinds), found = grouped, []
        conserving = not getattr(model, "forced", False) and len(Dynamics.of(model).totals) > 0
        for k, (kind, period, points, exponent) in enumerate(kinds):
            push = None if conserving else (yield from _resilience(points, starts, labels, k))
            found.append(
                Attractor(kind, period, points, exponent, float(np.mean(labels == k)), push)
            )
        grid = labels.reshape(len(y), cells)
        return Basins(x, y, grid, Attractors(found), 0.0, conserving=conserving)
    finder = finding()
    # A small fixed grid goes first, so that the attractors are known before the bulk is run.
    if not finder.traps and cells > _PILOT:
        yield from part(finder.fates(_grid(spans, _PILOT, state, rows)), 0, 0)
    sample = np.random.default_rng(0).choice(
        starts.shape[1], min(starts.shape[1], 400), replace=False
    )
    fates = yield from part(finder.fates(starts), 0, 0.95)
    moved = yield from part(finder.fates(starts[:, sample] * (1 + 1e-15)), 0.95, 0.95)
    more = fates[:0] if others is None else (yield from part(finder.fates(others), 0.95, 0.95))
    traps = finder.traps
    merged = np.array([*(_first_alike(traps, trap) for trap in traps), -3, -2, -1])
    labels = merged[fates]
    fragile = float(np.mean(labels[sample] != merged[moved]))
    order = sorted(
        np.flatnonzero(np.bincount(np.append(labels, merged[more]) + 3)[3:]).tolist(),
        key=lambda k: (traps[k].found.period or math.inf, *traps[k].points.max(axis=0)),
    )
    renumbered = np.array(
        [*(order.index(k) if k in order else 0 for k in range(len(traps))), -3, -2, -1]
    )
    describing = together(lambda k: _describe(model, traps[k], starts, labels, k), order)
    described = yield from part(describing, 0.95, 1)
    return Basins(x, y, renumbered[labels].reshape(len(y), cells), Attractors(described), fragile)


@functools.singledispatch
def fates_by_kind(model: Map, starts: Floats) -> Work[tuple[Ints, list[Family]] | None]:
    """Each start's label and the attractors, for a model whose starts cannot be caught in traps."""
    return (yield from families(model, starts)) if len(Dynamics.of(model).totals) else None


@functools.singledispatch
def separatrices_of(
    model: Map, spans: list[tuple[float, float]], rows: list[int]
) -> Work[Floats | None]:
    """The basins' edges as one broken line, for a model that has a way to trace them."""
    yield from ()
    return None


def _first_alike(traps: list[Trap], trap: Trap) -> int:
    """A collapse and a slow decline are one fate if they end in the same place."""
    for k, other in enumerate(traps):
        lost = other.found.behaviour == trap.found.behaviour == Behaviour.SPECIES_LOST
        if other is trap or (lost and other.distances(trap.points[:1].T, 1e-6)[0] < np.inf):
            return k
    raise AssertionError


def _spans(model: Map, window: ArrayLike | None, rows: list[int]) -> list[tuple[float, float]]:
    variables = [model.variables[k] for k in rows]
    given = np.asarray([v.span for v in variables] if window is None else window, dtype=object)
    if given.size == 2 * len(variables):
        spans = [
            (check_number("window", a, *v.bounds), check_number("window", b, *v.bounds))
            for v, (a, b) in zip(variables, given.reshape(-1, 2), strict=True)
        ]
        if all(low < high for low, high in spans):
            return spans
    names = " and ".join(v.name for v in variables)
    raise InputError(
        f"window = {shown(window)} does not fit. Give a rising (low, high) for {names}."
    )


def _grid(spans: list[tuple[float, float]], cells: int, state: Floats, rows: list[int]) -> Floats:
    axes = np.meshgrid(*(centres(span, cells) for span in spans))
    starts = np.repeat(state[:, None], axes[0].size, axis=1)
    starts[rows] = [axis.ravel() for axis in axes]
    return starts


def _resilience(points: Floats, starts: Floats, labels: Ints, label: int) -> Work[float | None]:
    pushes = [math.inf]

    def look(first: int) -> Work[None]:
        some = labels[first : first + _LANES]
        others = starts[:, first : first + _LANES].compress(
            (some != label) & (some != UNDECIDED), 1
        )
        if others.size:
            tree = scipy.spatial.KDTree(others.T, balanced_tree=False, compact_nodes=False)
            pushes.append(float(tree.query(points, distance_upper_bound=min(pushes))[0].min()))
        yield Progress(0)

    # With more variables the grid is only a slice, and a push need not stay in it.
    yield from part(together(look, range(0, len(labels) * (len(starts) <= 2), _LANES)), 0, 0)
    return min(pushes) if len(pushes) > 1 else None


def _describe(model: Map, trap: Trap, starts: Floats, labels: Ints, label: int) -> Work[Attractor]:
    found, points = trap.found, trap.points[-4000:] + 0.0
    push = yield from _resilience(points, starts, labels, label)
    exponent = found.exponent
    if exponent is None:  # a species is lost, or the cycle is on a jump and has none
        smooth = found.behaviour == Behaviour.SPECIES_LOST and not trap.empty.any()
        exponent = math.nan
        if smooth:
            exponent = (yield from steps(lyapunov, model, points[-1], 4000, 100)).exponents[0]
    return Attractor(
        found.behaviour,
        found.period,
        points,
        float(exponent),
        float(np.mean(labels == label)),
        push,
    )
