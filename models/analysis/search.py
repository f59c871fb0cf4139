"""Where to start Newton's method, so that it finds equilibria whatever their size."""

import functools
import itertools

import numpy as np

from models.analysis.dynamics import Dynamics
from models.analysis.jacobian import images, jacobians
from models.analysis.newton import denoised, newton
from models.analysis.pacing import batches
from models.analysis.sweeping import run_lanes
from models.core.compiling import kernel
from models.core.results import Bools, Floats
from models.core.stepping import unchecked
from models.core.work import Progress, Work, finished

#: Shares of a variable's scale.
_CLOSE = (1e-5, 1e-3, 0.01, 0.04, 0.1, 0.17, 0.25, 0.35, 0.48, 0.65, 0.9, 1.3, 2.5, 6, 30, 1e3)
#: Powers of ten either side of it.
_DECADES = 15
_BUDGET = 4096
#: More distinct roots than this lie on a line.
_MANY = 400


def roots(
    dynamics: Dynamics, period: int = 1, stride: int = 1, quick: bool = False
) -> Work[Floats]:
    """The distinct points (points, variables) of `period`-cycles that the guesses lead to.

    Guesses lie close to the scale, and for equilibria also far from it and on short runs. If
    those show that the scale is another, the close ones are tried again. Only every `stride`-th
    is used. A `quick` search leaves out the states in which only some species are absent.
    """
    faces, scale = _faces(dynamics, quick), dynamics.scale
    guesses = [_close(faces, tuple(dynamics.signed), stride) * scale]
    if period == 1:
        guesses += [_far(faces, tuple(dynamics.signed))[::stride] * scale, _visited(dynamics)]
        guesses += [_crossings(dynamics)] if len(scale) == 1 else []
    found = yield from _settle(dynamics, np.vstack(guesses), period)
    if period == 1 and _endless(dynamics, found):
        return _nearest(dynamics, found)
    sizes = np.abs(found[isolated(dynamics, found)] if period == 1 else found).max(
        axis=0, initial=0
    )
    if np.any((sizes > 0) & ((sizes < scale / 30) | (sizes > 4 * scale))):
        again = _close(faces, tuple(dynamics.signed), stride) * np.where(
            sizes > 0, 1.5 * sizes, scale
        )
        found = distinct(np.vstack([found, (yield from _settle(dynamics, again, period))]))
    return found


def few_roots(dynamics: Dynamics, count: int, rounds: int) -> Floats:
    """The equilibria that the `count` likeliest guesses lead to: the means of short runs, then
    each species alone, then all at once in units of every size."""
    n, scale = len(dynamics.scale), dynamics.scale
    visited = _visited(dynamics)[::-1]
    units = np.outer(10.0 ** np.array([0, 3, -3, 6, -6, 9, -9, 12, -12]), scale)
    alone = [np.eye(n) * state for state in (*visited[3:4], *units[:5])]
    guesses = [visited[:8], alone[0], units, _signs(units, tuple(dynamics.signed)), *alone[1:]]
    return finished(_settle(dynamics, distinct(np.vstack(guesses), 0.1)[:count], 1, rounds))


def _endless(dynamics: Dynamics, points: Floats) -> bool:
    """Whether equilibria of the same species turn up however far out the guesses lie."""
    far = points[np.abs(points / dynamics.scale).max(axis=1) > 30]
    if len(far) <= 12:
        return False
    supports = (far[isolated(dynamics, far, 1e-4)] != 0) | dynamics.signed
    return bool(np.unique(supports, axis=0, return_counts=True)[1].max(initial=0) > 12)


def _nearest(dynamics: Dynamics, points: Floats) -> Floats:
    """Those in or near the ranges, and at least two."""
    reach = np.abs(points / dynamics.scale).max(axis=1)
    return np.asarray(points[reach <= max(1.5, 1.001 * np.sort(reach)[1])])


def isolated(dynamics: Dynamics, points: Floats, gap: Floats | float = 1e-7) -> Bools:
    """The equilibria with no multiplier within `gap` of 1, among the species that are present."""
    if not len(points):
        return np.zeros(0, dtype=bool)
    present = (points != 0) | dynamics.signed
    inner = jacobians(dynamics.program, points, dynamics.p)
    inner = np.where(present[:, :, None] & present[:, None, :], inner, 0)
    if not np.isfinite(inner).all():
        inner = np.nan_to_num(inner, posinf=1e150, neginf=-1e150)
    return np.asarray(np.abs(np.linalg.eigvals(inner) - 1).min(axis=1) >= gap)


def distinct(points: Floats, tolerance: float = 1e-5) -> Floats:
    """The rows of `points` without those that repeat an earlier one, in relative terms."""
    points = np.array(points, dtype=float, order="C")
    if (kept := _first_of_each(points, tolerance, _MANY)).sum() <= _MANY:
        return np.asarray(points[kept])
    # A line of them, on which a repeat does no harm. Comparing every pair would be slow.
    with np.errstate(divide="ignore"):
        keys = np.hstack([np.sign(points), np.round(np.log(np.abs(points)) / tolerance)])
    return np.asarray(points[np.sort(np.unique(keys, axis=0, return_index=True)[1])])


@kernel
def _first_of_each(points: Floats, tolerance: float, most: int) -> Bools:
    """Marks the rows that repeat no marked row before them, and stops once it is past `most`."""
    kept, firsts, count = np.zeros(len(points), np.bool_), np.empty(most + 1, np.int64), 0
    for row in range(len(points)):
        new = True
        for first in firsts[:count]:
            new = False
            for v in range(points.shape[1]):
                new |= abs(points[row, v] - points[first, v]) > tolerance * abs(points[first, v])
            if not new:
                break
        if new:
            kept[row], firsts[count] = True, row
            count += 1
            if count > most:
                break
    return kept


def solving(dynamics: Dynamics, x: Floats, p: Floats, period: int, rounds: int) -> Work[Bools]:
    """`newton`, in pieces."""
    found = np.zeros(x.shape[1], dtype=bool)
    for batch in batches(len(found), rounds * dynamics.newton_cost(period)):
        some = x[:, batch].copy()
        found[batch] = newton(dynamics.program, some, p[:, batch].copy(), period, rounds)
        x[:, batch] = some
        yield Progress(0)
    return found


def _settle(dynamics: Dynamics, guesses: Floats, period: int, rounds: int = 0) -> Work[Floats]:
    x, count = guesses.T.copy(), len(dynamics.totals)
    p = np.repeat(dynamics.p, len(guesses), axis=1)
    found = x.T[(yield from solving(dynamics, x, p, period, rounds or (60 if period == 1 else 40)))]
    # Rounding leaves a signed variable a hair from a true 0.
    peak = np.minimum(np.abs(found).max(axis=0, initial=0), dynamics.scale)
    found = np.where(dynamics.signed & (np.abs(found) < 1e-13 * peak), 0.0, found)
    if dynamics.signed.any() and len(found):
        slopes = jacobians(dynamics.program, found, dynamics.p).transpose(1, 2, 0)
        found = denoised(found.T, slopes, dynamics.signed).T
    if count:  # where all that make up a total are absent, the held step cannot restore it
        miss = np.abs(found @ dynamics.totals.T - dynamics.p[-count:, 0])
        found = found[np.all(miss <= 1e-8 * np.abs(found) @ np.abs(dynamics.totals.T), axis=1)]
    found = distinct(found[dynamics.are_roots(found.T, dynamics.p)])
    if period > 1 or not len(found):
        return found
    # Beside a jump Newton can close in on a point that itself is sent elsewhere.
    tidy = np.array([float(f"{value:.13g}") for value in found.ravel()]).reshape(found.shape)
    after = images(unchecked(dynamics.program), tidy, dynamics.p)
    found = np.where(np.all(after == tidy, axis=1, keepdims=True), tidy, found)
    return found[dynamics.near(after, tidy, 1e-5)]


def _faces(dynamics: Dynamics, quick: bool) -> tuple[tuple[bool, ...], ...]:
    """The sets of variables that can be present while the others stay absent."""
    options = [(True,) if signed else (False, True) for signed in dynamics.signed]
    faces = np.array(list(itertools.product(*options)))
    if quick:
        faces = faces[faces.all(axis=1) | ((faces & ~dynamics.signed).sum(axis=1) == 1)]
    if faces.shape[1] > 3:  # there are too many to try them all
        sizes = np.array([1e-6, 0.03, 0.4, 1e6])[:, None, None] * dynamics.scale
        probes = (sizes * faces).reshape(-1, faces.shape[1])
        after = images(unchecked(dynamics.program), probes, dynamics.p)
        closed = np.all((after == 0) | (probes != 0), axis=1)
        faces = faces[closed.reshape(len(sizes), -1).any(axis=0)]
    return tuple(map(tuple, faces.tolist()))


def _signs(block: Floats, signed: tuple[bool, ...]) -> Floats:
    """`block`, and the same with random signs and a row of zeros where a variable is signed."""
    if not any(signed):
        return block
    flips = np.where(signed, np.random.default_rng(0).choice([-1, 1], block.shape), 1)
    blocks = [block * flips, block * np.where(signed, -flips, 1), np.where(signed, 0, block[::8])]
    return np.vstack(blocks)


@functools.lru_cache(maxsize=64)
def _close(faces: tuple[tuple[bool, ...], ...], signed: tuple[bool, ...], stride: int) -> Floats:
    blocks, random = [], np.random.default_rng(0)
    for face in faces:
        count, share = sum(face), max(16, _BUDGET // len(faces) // stride)
        values = _CLOSE[stride // 2 :: stride]
        if count <= 2 and len(values) ** count <= max(share, 256 // len(signed) ** 2):
            grid = np.array(list(itertools.product(values, repeat=count)))
        else:
            grid = random.choice(_CLOSE[2:-2], (min(share, 1024 // stride), count))
        blocks.append(np.zeros((len(grid), len(face))))
        blocks[-1][:, np.array(face)] = grid
    return _signs(np.vstack(blocks), signed)


@functools.lru_cache(maxsize=64)
def _far(faces: tuple[tuple[bool, ...], ...], signed: tuple[bool, ...]) -> Floats:
    blocks, random = [np.empty((0, len(signed)))], np.random.default_rng(0)
    for face in filter(any, faces):
        step = 0.25 if len(face) == 1 else 1.5 if len(faces) <= 16 or all(face) else 6
        powers = np.repeat(np.arange(-_DECADES, _DECADES + 0.1, step)[:, None], len(face), axis=1)
        if all(face) and len(face) > 1:  # each variable may have a unit of its own
            powers = np.vstack([powers, random.uniform(-9, 9, (48 * len(face), len(face)))])
        blocks.append(10**powers * face)
    return _signs(np.vstack(blocks), signed)


def _visited(dynamics: Dynamics) -> Floats:
    """The ends and the means of short runs, which find the right size by themselves."""
    x = np.outer(dynamics.scale, [1e-9, 1e-6, 1e-3, 0.05, 0.4, 1e3, 1e6, 1e9])
    kept = np.empty((48, *x.shape))
    run_lanes(dynamics.program, x, np.repeat(dynamics.p, x.shape[1], axis=1), kept, 0)
    with np.errstate(all="ignore"):
        guesses = np.hstack([x, kept[24:].mean(axis=0)]).T + 0.0
    return np.asarray(guesses[np.isfinite(guesses).all(axis=1)])


def _crossings(dynamics: Dynamics) -> Floats:
    """For one variable, where growth changes sign. This finds equilibria on kinks and steps too."""
    bare, grid = unchecked(dynamics.program), np.logspace(-_DECADES, _DECADES, 40 * _DECADES + 1)
    grid = dynamics.scale * (np.append(-grid[::-1], grid) if dynamics.signed[0] else grid)

    def growing(x: Floats) -> Bools:
        return np.asarray(images(bare, x.reshape(-1, 1), dynamics.p).reshape(x.shape) > x)

    cuts = np.flatnonzero(np.diff(growing(grid)))[:64]
    low, high, rows = grid[cuts], grid[cuts + 1], np.arange(len(cuts))
    for _ in range(5 * bool(len(cuts))):
        finer = np.linspace(low, high, 65, axis=1)
        cut = np.diff(growing(finer)).argmax(axis=1)
        low, high = finer[rows, cut], finer[rows, cut + 1]
    ends = np.append(low, high)[:, None]
    guesses = np.vstack([ends, images(bare, ends, dynamics.p)])
    return np.asarray(guesses[dynamics.signed[0] | (guesses[:, 0] >= 0)])
