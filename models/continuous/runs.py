"""Many runs of one flow, carried forward together in pieces of some 20 ms."""

import functools
import math

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.euler import with_time
from models.analysis.pacing import PIECE, TANGENT
from models.continuous import driver
from models.continuous.driver import CAP, LEFT, OVERFLOWED, RUNNING, STATUS, STIFFNESS, TIME, UNTIL
from models.continuous.field import VectorField
from models.continuous.implicit import implicit_piece
from models.continuous.stages import ROOMS, tableau
from models.core.compiling import kernel
from models.core.memory import aligned
from models.core.results import Bools, Floats, Ints
from models.core.threads import free_threads, together
from models.core.work import Progress, Work

#: The relative error allowed in a step: of a single run, and of each run of a sweep.
EXACT, SWEEP = 1e-11, 1e-8
#: A lane whose tally of stiff steps has reached this is stiff.
_STIFF = 600
#: A signed variable's error is relative down to this share of its scale.
_SIGNED = 1e-3
#: Lanes at a time: enough to hide the cost of a call, few enough to stay in the L1 cache.
_WIDTH = 96


class Runs:
    """The lanes `x` (variables, lanes), with parameters `p`, from the times `t`.

    With `pushes` (pushes, variables, lanes), those are carried along by the exact derivatives.
    `alone` lets a stiff lane be handed to an implicit method, which is far too slow for sweeps.
    """

    def __init__(
        self, field: VectorField, x: Floats, p: Floats, t: ArrayLike = 0.0, *,
        tolerance: float = EXACT, cap: ArrayLike = math.inf, pushes: Floats | None = None,
        alone: bool = False,
    ) -> None:  # fmt: skip
        n, count = x.shape
        self.field, self.tolerance, self.alone = field, tolerance, alone
        self.rows = np.array(x if pushes is None else np.vstack([x, *pushes]), float, order="C")
        self.p = with_time(np.broadcast_to(p, (len(p), count))).copy()
        #: What is added to a row's size before its error is measured against it.
        self.floors = np.empty(self.rows.shape)
        self.floors[:n] = (_SIGNED * field.scale * field.signed)[:, None]
        self.floors[n:] = np.tile(30 * field.sizes(x), (len(self.rows) // n - 1, 1))
        self.clocks = np.zeros((count, driver.COLUMNS))
        self.clocks[:, TIME], self.clocks[:, CAP] = t, cap
        self.clocks[:, driver.STEP] = 0.01 / field.rate
        #: (lanes, variables): when each density collapsed or underflowed.
        self.zeroed = np.full((count, n), math.nan)
        #: A run ends where a variable outgrows this.
        self.ceiling = np.full(n, 1e290)
        #: -1 runs the flow backwards.
        self.direction = 1.0
        #: (parameters, intervals): values that take turns, each from one sample to the next.
        self.series = np.empty((0, 0))

    @property
    def x(self) -> Floats:
        return self.rows[: len(self.ceiling)]

    @property
    def pushes(self) -> Floats:
        return self.rows[len(self.ceiling) :].reshape(-1, *self.x.shape)

    @property
    def time(self) -> Floats:
        return self.clocks[:, TIME]

    @property
    def status(self) -> Ints:
        return self.clocks[:, STATUS].astype(np.int64)

    @property
    def stiff(self) -> Bools:
        return self.clocks[:, STIFFNESS] >= _STIFF

    def stiffen(self, lanes: Bools) -> None:
        """Mark lanes that are known to be stiff."""
        self.clocks[lanes, STIFFNESS] = 2 * _STIFF

    def keep(self, lanes: Bools) -> None:
        """Drop the other lanes."""
        self.rows, self.p, self.floors = (
            a.compress(lanes, axis=1) for a in (self.rows, self.p, self.floors)
        )
        self.clocks, self.zeroed = self.clocks[lanes], self.zeroed[lanes]

    def run(
        self, until: ArrayLike, steps: ArrayLike = 1e7, *, samples: int = 0,
        first: ArrayLike | None = None, turns: int = 0,
    ) -> Work[None]:  # fmt: skip
        """Go on to the time `until`, or for so many `steps`.

        `samples` evenly spaced states from `first` on go into `.samples` (lanes, samples,
        variables). Each variable's last `turns` turning points go into the ring `.turns` (lanes,
        variables, turns, time and sign and state), and its least and greatest into `.reach`.
        """
        (n, count), clocks, began = self.x.shape, self.clocks, self.time.copy()
        clocks[:, UNTIL], clocks[:, LEFT], clocks[:, driver.TAKEN] = until, steps, 0
        clocks[:, driver.FIRST] = began if first is None else first
        clocks[:, driver.GAP] = (clocks[:, UNTIL] - clocks[:, driver.FIRST]) / max(1, samples - 1)
        sound = clocks[:, STATUS] < OVERFLOWED
        clocks[sound, STATUS] = np.where(clocks[:, UNTIL] > began, RUNNING, driver.ARRIVED)[sound]
        self.samples = np.full((count, samples, n), math.nan)
        self.samples[:, :1] = self.x.T[:, None] if first is None else math.nan
        self.turns, self.turned = np.empty((count, n, turns, n + 2)), np.zeros((count, n), np.int64)
        self.reach = np.repeat(self.x.T[:, None], 2, axis=1)
        going = np.flatnonzero(clocks[:, STATUS] == RUNNING)
        if (groups := 1 if self.alone else min(free_threads(), len(going) // _WIDTH)) > 1:
            carry = functools.partial(self._carry, began)
            yield from together(carry, [going[k::groups] for k in range(groups)])
        else:
            yield from self._carry(began, going)
        arrived = clocks[:, STATUS] == driver.ARRIVED
        if samples:  # rounding may put the last a hair beyond the end
            self.samples[arrived, -1] = self.x.T[arrived]
        yield Progress(1.0)

    def _carry(self, began: Floats, lanes: Ints) -> Work[None]:
        clocks, queue = self.clocks, np.ascontiguousarray(lanes)
        while len(queue):
            if self.alone and self.stiff[queue[0]] and not self.series.size:
                implicit_piece(self, int(queue[0]))
            else:
                self._piece(queue)
            if len(queue := queue[clocks[queue, STATUS] == RUNNING]):
                until = clocks[queue, UNTIL]
                left = (until - clocks[queue, TIME]) / (until - began[queue])
                yield Progress(1 - float(left.sum()) / len(lanes))

    def _piece(self, queue: Ints) -> None:
        field, rows, n = self.field, len(self.rows), len(self.ceiling)
        width = 1 if len(queue) == 1 else min(-(-len(queue) // 8) * 8, _WIDTH if rows < 5 else 40)
        each = field.cost * (1 + TANGENT * (rows // n - 1)) + rows + n * n * bool(self.turns.size)
        rounds = max(1, int(PIECE / 12 / each / max(width, 8)))
        rounds = min(rounds, 2000) if self.alone else rounds
        k = aligned(ROOMS, rows, width)
        driver.drive(
            field.program, tableau(), self.tolerance, self.direction, field.forced, field.signed,
            self.ceiling, queue, self.rows, self.p, self.series, self.floors, self.clocks,
            self.zeroed, self.reach, self.samples, self.turns, self.turned, k,
            k.reshape(ROOMS, -1), np.ones((len(self.p), width)),
            np.empty((int(field.program[1]), width)), np.zeros((5, width)), np.full(width, -1),
            rounds,
        )  # fmt: skip

    def last_turns(self, most: int) -> Floats:
        """Up to `most` of `.turns`, with the latest first and NaN beyond them."""
        return np.asarray(_unwound(self.turns, self.turned, min(most, self.turns.shape[2])))

    def extremes(self, keep: int) -> Floats:
        """(lanes, keep, variables): each at its last turns, over and over, or else as it is now."""
        return np.asarray(_extremes(self.turns, self.turned, self.rows, keep))


@kernel
def _unwound(turns: Floats, turned: Ints, most: int) -> Floats:
    count, n, size, columns = turns.shape
    ordered = np.full((count, n, most, columns), math.nan)
    for i in range(count):
        for v in range(n):
            for back in range(min(most, turned[i, v])):
                place = (turned[i, v] - 1 - back) % size
                for k in range(columns):
                    ordered[i, v, back, k] = turns[i, v, place, k]
    return ordered


@kernel
def _extremes(turns: Floats, turned: Ints, x: Floats, keep: int) -> Floats:
    count, n, size, _ = turns.shape
    found = np.empty((count, keep, n))
    for i in range(count):
        for v in range(n):
            known = min(size, turned[i, v])
            for back in range(keep):
                if back < known:
                    found[i, back, v] = turns[i, v, (turned[i, v] - 1 - back) % size, 2 + v]
                else:
                    found[i, back, v] = found[i, back - known, v] if known else x[v, i]
    return found
