"""Carries many states of a map or a flow forward, so that what follows need not tell them apart."""

import math

import numpy as np

from models.analysis.pacing import cost_of
from models.continuous.driver import ARRIVED
from models.continuous.field import VectorField
from models.continuous.runs import Runs
from models.continuous.trajectory import step_cap
from models.core.compiling import kernel
from models.core.errors import InputError, shown
from models.core.flow import Flow
from models.core.map import Map, program_of, scales_of, step_lanes
from models.core.results import Floats
from models.core.stepping import advance, scratch_for
from models.core.work import Work, part


def check_model(model: object) -> None:
    if not isinstance(model, Map):
        raise InputError(f"model = {shown(model)} is not a map or a flow. Give one like Ricker().")


@kernel
def _march(program: Floats, x: Floats, p: Floats, gaps: Floats, out: Floats) -> None:
    scratch = scratch_for(program, x.shape[1])
    for k in range(len(gaps)):
        for _ in range(int(gaps[k])):
            advance(program, x, p, scratch)
        for v in range(len(x)):
            for i in range(x.shape[1]):
                out[k, v, i] = x[v, i]


@kernel
def _hop(program: Floats, counts: Floats, scale: Floats, p: Floats, gaps: Floats) -> Floats:
    (n, lanes), scratch = scale.shape, scratch_for(program, scale.shape[1])
    out = np.empty((len(gaps), n, lanes))
    for k in range(len(gaps)):
        x = out[k]
        for v in range(n):
            for i in range(lanes):
                x[v, i] = counts[k, v] / scale[v, i] + 0.0
        for _ in range(int(gaps[k])):
            advance(program, x, p, scratch)
    return out


class Marcher:
    """`span` is the whole length of time of interest, which a forced flow's steps must resolve."""

    def __init__(self, model: Map, span: float) -> None:
        self.cost = cost_of(model)
        self.field = VectorField.of(model) if isinstance(model, Flow) else None
        self.program = self.field.program if self.field else program_of(model)
        self.cap = step_cap(model, span) if isinstance(model, Flow) else math.inf
        #: A flow's error in a step, and the steps after which a lane counts as failed.
        self.tolerance, self.patience = 1e-10, 20_000.0

    def march(self, x: Floats, p: Floats, gaps: Floats, t: Floats | float = 0.0) -> Work[Floats]:
        """The states (1 + gaps, variables, lanes) at first and after each gap, till it fails."""
        out = np.empty((1 + len(gaps), *x.shape))
        out[0] = x
        if self.field is None:
            _march(self.program, np.array(x, order="C"), np.ascontiguousarray(p), gaps, out[1:])
            return out
        out[1:] = math.nan
        runs = Runs(self.field, x, p, t, tolerance=self.tolerance, cap=self.cap)
        going = np.arange(x.shape[1])
        for k, gap in enumerate(gaps, 1):
            yield from part(runs.run(runs.time + gap, self.patience + 2 * gap / self.cap), 0, 0)
            if not (sound := runs.status == ARRIVED).all():
                runs.keep(sound)
                going = going[sound]
            if not len(going):
                break
            out[k][:, going] = runs.x
        return out

    def hop(
        self, counts: Floats, scale: Floats, p: Floats, gaps: Floats, t: Floats
    ) -> Work[Floats]:
        """The states (rows, variables, lanes) one gap on from each row of `counts` over `scale`."""
        if self.field is None:
            return _hop(self.program, counts, scale, p, gaps)
        (n, lanes), rows = scale.shape, len(gaps)
        x = (counts.T[:, :, None] / scale[:, None] + 0.0).reshape(n, -1)
        runs = Runs(
            self.field, x, np.tile(p, rows), t.repeat(lanes), tolerance=self.tolerance, cap=self.cap
        )
        gap = gaps.repeat(lanes)
        yield from part(runs.run(runs.time + gap, self.patience + 2 * gap / self.cap), 0, 0)
        ends = np.where(runs.status == ARRIVED, runs.x, math.nan)
        return np.ascontiguousarray(ends.reshape(n, rows, lanes).transpose(1, 0, 2))


def copies_in(model: Map) -> dict[int, int]:
    """For each variable of a map that only copies another, as in `M' = N`, that other's place."""
    n = len(model.variables)
    if model.continuous or n == 1:
        return {}
    random, program = np.random.default_rng(0), program_of(model)
    before = scales_of(model)[:, None] * 10 ** random.uniform(-3, 0.5, (n, 32))
    p = np.repeat(model.lanes(), 32, axis=1)
    p[:, 1:] += random.uniform(0, 0.01, (len(p), 31))  # M' = s N is no copy, even while s is 1
    step_lanes(program, after := before.copy(), p)
    same = ((after[:, None] == before) | np.isnan(after[:, None])).all(axis=2)
    same &= np.isfinite(after).any(axis=1, keepdims=True) & ~np.eye(n, dtype=bool)
    return {int(v): int(u) for v, u in np.argwhere(same)}
