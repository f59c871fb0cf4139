"""The kernel that advances a band of a lattice's rows by several generations in one pass.

Each generation trails the one before by a row, so it needs only three rows of its own and those
stay in the cache. A band also works out the rows beside it for as long as they can reach it, so
bands need not wait for each other between generations.
"""

from typing import Any

from models.core.compiling import bare_kernel, inline
from models.core.lanewise import at, lanewise
from models.core.limits import flushed
from models.core.results import Floats, Ints
from models.core.stepping import advance


@inline
def _inhabited(value: float, stays: float) -> float:
    return value if stays > 0 else 0.0


@inline
def _mixed(
    up: float, down: float, left: float, right: float, here: float, stays: float, share: float
) -> tuple[float, float]:
    value = _inhabited(flushed(here * stays + share * ((up + down) + (left + right))), stays)
    return value, value


@inline
def _migrate(
    up: Any, here: Any, down: Any, stays: Any, size: int, share: float, wraps: bool, out: Any
) -> float:
    """One row of one species after migration, and its total."""
    before, after = here[-1], here[size]  # lent to the edges for a moment
    here[-1], here[size] = (here[size - 1], here[0]) if wraps else (0.0, 0.0)
    total = lanewise(_mixed, size, out, (up, down, at(here, -1), at(here, 1), here, stays, share))
    here[-1], here[size] = before, after
    return float(total)


@inline
def _slot(ring: Floats, level: int, row: int) -> Any:
    return at(ring, (3 * (3 * level + row % 3) + 1) * ring.shape[2])


@bare_kernel
def run_band(
    program: Floats, state: Floats, p: Floats, stays: Floats, wraps: bool, spills: bool,
    share: float, begin: int, end: int, totals: Floats, firsts: Ints, watch: Ints, watched: Floats,
    halo: Floats, ring: Floats, scratch: Floats,
) -> None:  # fmt: skip
    """Advance the rows `begin` to `end`, and fill their part of `totals` (generations, 2, rows).

    `stays` is the share that stays in a patch, or 0 if none can live there, and `share` that which
    goes each way.
    The rule `spills` if it can fill an empty patch. `halo` holds the rows before the band and those
    after, one of each for every generation, except that a whole lattice refills its own. `watch`
    has the place in `watched` and the column of each patch, and a row's begin at its `firsts`.
    `ring` is (3 generations + 1, a margin and both species, columns).
    """
    size, _, width = state.shape
    depth = len(halo) // 2
    for t in range(0, len(totals), depth):
        levels = min(depth, len(totals) - t)
        for k in range(2 * depth if wraps and end - begin == size else 0):
            for v in range(2):
                for i in range(size):
                    halo[k, v, i] = state[k - depth if k >= depth else size - depth + k, v, i]
        for lead in range(begin - levels, end + levels):
            for level in range(min(levels, (lead - begin + levels) // 2) + 1):
                row = lead - level
                own, last, inside = begin <= row < end, level == levels, 0 <= row < size
                out = at(state, 2 * width * row) if last else _slot(ring, level, row)
                if not (inside or wraps):
                    for i in range(2 * width if row in (-1, size) else 0):
                        out[i] = 0.0
                    continue
                staying = at(stays, size * (row if inside else row % size))
                if level == 0:
                    k = row - begin + depth if row < begin else row - end + depth
                    source = at(state, 2 * width * row) if own else at(halo, 2 * width * k)
                    for v in range(2):
                        lanewise(
                            _inhabited, size, at(out, v * width), (at(source, v * width), staying)
                        )
                for v in range(2 if level else 0):
                    up = at(_slot(ring, level - 1, row - 1), v * width)
                    here = at(_slot(ring, level - 1, row), v * width)
                    down = at(_slot(ring, level - 1, row + 1), v * width)
                    total = _migrate(
                        up, here, down, staying, size, share, wraps, at(out, v * width)
                    )
                    if own:
                        totals[t + level - 1, v, row] = total
                        for k in range(firsts[row], firsts[row + 1]):
                            watched[t + level - 1, watch[k, 0], v] = out[v * width + watch[k, 1]]
                if not last:
                    advance(program, ring[3 * level + row % 3][1:], p, scratch)
                    for v in range(2 if spills else 0):
                        bred = at(out, v * width)
                        lanewise(_inhabited, size, bred, (bred, staying))
