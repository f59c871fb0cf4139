"""Cuts work into pieces of some 20 ms, by its estimated cost. No cut changes a result.

The unit of cost is one step of one lane of a quick map, about 3 ns.
"""

import math
from collections.abc import Callable, Iterator

from models.analysis.sweeping import skip_ahead
from models.core.map import Map
from models.core.results import Floats
from models.core.stepping import BATCH
from models.core.threads import free_threads, together
from models.core.work import Progress, Work

PIECE = 4_000_000
#: A step that also carries a push costs this many plain ones, and so does a lane that runs alone.
TANGENT, ALONE = 3, 10
#: Work that is large beside the cost of handing it to another thread.
_WORTHWHILE = 400_000


def cost_of(model: Map) -> float:
    """The cost of a step. `slowness` cuts up to three dimensions of a sweep, hence its cube."""
    return float(getattr(model, "_step_cost", model.slowness**3))


def batches(count: int, cost: float, most: int = 2**20) -> Iterator[slice]:
    """`count` lanes that each have this `cost`, a piece at a time and in whole vectors."""
    size = min(most, max(8, int(PIECE / max(cost, 1)) // 8 * 8))
    return (slice(first, min(first + size, count)) for first in range(0, count, size))


def shared_out(
    task: Callable[[slice], Work[None] | None], count: int, cost: float, most: int = 2**20
) -> Work[None]:
    """Run `task` on `batches`, cut finer for the free threads. No lane may depend on another."""
    if (threads := free_threads()) > 1:
        # Several for each thread even out lanes that end early, while they are worth handing over.
        each = max(1, min(4, count // (threads * BATCH), int(count * cost / threads / _WORTHWHILE)))
        most = min(
            most, 8 * math.ceil(max(count / threads / each, _WORTHWHILE / 4 / max(cost, 1)) / 8)
        )
    yield from together(task, [*batches(count, cost, most)])


def affordable(model: Map, usual: int, spare: float, dimensions: int = 1, least: int = 8) -> int:
    """`usual` values a side, or fewer if a step costs more than `spare`."""
    share = min(1, spare / cost_of(model)) ** (1 / dimensions)
    return min(usual, max(least, math.floor(usual * share)))


def skipping(program: Floats, x: Floats, p: Floats, steps: int, cost: float) -> Work[None]:
    """`skip_ahead`, in pieces."""
    stretch = max(1, int(PIECE / cost / 8))

    def skip(batch: slice) -> Work[None]:
        some, here = x[:, batch].copy(), p[:, batch].copy()
        for done in range(0, steps, stretch):
            if done:
                yield Progress(done / steps)
            skip_ahead(program, some, here, min(stretch, steps - done))
        x[:, batch] = some

    yield from shared_out(skip, x.shape[1] if steps > 0 else 0, cost * steps)
