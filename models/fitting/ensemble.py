"""What may happen under chance, and how likely is extinction?"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models.core.errors import InputError, check_count, check_number, shown
from models.core.map import Map, as_series, signed_of
from models.core.results import DataFrame, Floats, Ints, Result, frame
from models.core.threads import together
from models.core.work import Work, long_call
from models.fitting.marching import check_model
from models.fitting.noisy_runs import NEVER, Recipe, noisy_runs

MAX_RUNS, MAX_STEPS = 1_000_000, 1_000_000
#: The bytes of runs that an ensemble keeps.
MEMORY = 200_000_000
#: The quantiles of `Ensemble.fan`.
FAN = (0.025, 0.25, 0.5, 0.75, 0.975)
Z95 = 1.959963984540054


def wilson(share: Floats, runs: int) -> tuple[Floats, Floats]:
    """Wilson's 95 % interval for a share of so many runs."""
    pull = Z95**2 / runs
    half = np.sqrt(pull * share * (1 - share) + pull**2 / 4)
    low, high = ((share + pull / 2 + sign * half) / (1 + pull) for sign in (-1, 1))
    return np.where(share > 0, low, 0.0), np.where(share < 1, high, 1.0)


def _quantiles(block: Floats, q: Floats) -> Floats:
    """`np.nanquantile` along the last axis, by a sort, which is many times as fast."""
    ordered = np.sort(block, axis=-1)
    sound = np.full((*block.shape[:-1], 1), block.shape[-1])
    if np.isnan(ordered[..., -1]).any():
        sound = (~np.isnan(ordered)).sum(axis=-1, keepdims=True)
    at = np.maximum(sound - 1, 0) * q
    low, high = (np.take_along_axis(ordered, f(at).astype(int), -1) for f in (np.floor, np.ceil))
    return np.moveaxis(low + (high - low) * (at % 1), -1, 0)


@dataclass(frozen=True, eq=False)
class Ensemble(Result):
    """Many noisy runs: their `quantiles`, and the share that is `extinct` by each step.

    Examples
    --------
    >>> runs = ensemble(Ricker(1.5), 0.5, 20, environmental=0.3)
    >>> runs.quantiles([0.05, 0.95]).shape, runs.extinct_interval[-1].round(5).tolist()
    ((2, 21, 1), [0.0, 0.00383])
    """

    #: (steps + 1): the share of all runs that have been at or below a threshold by then.
    extinct: Floats
    #: How many runs overflowed, turned negative or underflowed. They leave the fan.
    failed: int
    #: (kept runs, steps + 1, variables): the first runs. NaN from a failure on.
    states: Floats
    #: The time of each step.
    times: Floats
    recipe: Recipe
    #: The fan, where it could not be had from `states` afterwards.
    _fan: Floats | None = None

    @property
    def runs(self) -> int:
        """How many runs were made."""
        return self.recipe.runs

    @property
    def extinct_interval(self) -> Floats:
        """(steps + 1, 2): Wilson's 95 % interval for `extinct`."""
        return np.column_stack(wilson(self.extinct, self.runs))

    @property
    def mean_time(self) -> float:
        """The mean time to extinction. It is a lower limit while any run survives."""
        return float((1 - self.extinct[:-1]).sum())

    @functools.cached_property
    def fan(self) -> Floats:
        """`quantiles` at 2.5, 25, 50, 75 and 97.5 %."""
        return self.quantiles(FAN) if self._fan is None else self._fan

    @long_call
    def quantiles(self, q: ArrayLike) -> Work[Floats]:
        """(len(q), steps + 1, variables), over the runs that have not failed, extinct or not.

        If not all runs were kept, they are made again.
        """
        shares = np.array([check_number("q", each, 0, 1) for each in as_series("q", q)])
        found = np.empty((len(shares), *self.states.shape[1:]))

        def take(step: int, block: Floats) -> None:
            found[:, step : step + len(block)] = _quantiles(block, shares)

        if len(self.states) < self.runs:
            yield from noisy_runs(self.recipe, take)
            return found
        length = max(1, 200_000 // self.states[:, 0].size)
        runs, firsts = self.states.transpose(1, 2, 0), range(0, len(self.times), length)
        yield from together(lambda step: take(step, runs[step : step + length]), firsts)
        return found

    def to_frame(self) -> DataFrame:
        """A row for each step: the risk with its interval, and each variable's fan."""
        low, high = self.extinct_interval.T
        risk = {"extinct": self.extinct, "extinct low": low, "extinct high": high}
        fans = {
            f"{v.name} {100 * q:g}%": self.fan[j, :, k]
            for k, v in enumerate(self.model.variables)
            for j, q in enumerate(FAN)
        }
        return frame({"time": self.times} | risk | fans)


def per_variable(name: str, value: Any, model: Map, high: float) -> Floats:
    """One number, or one for each variable, as an array."""
    names = [v.name for v in model.variables]
    given = np.atleast_1d(np.asarray(value, dtype=object))
    if given.shape not in ((1,), (len(names),)):
        raise InputError(
            f"{name} = {shown(value)} does not fit. Give one number, or one for each of: "
            f"{', '.join(names)}."
        )
    return np.array([check_number(name, x, 0, high) for x in np.broadcast_to(given, len(names))])


def _by_step(when: Ints, steps: int) -> Floats:
    return np.cumsum(np.bincount(when[when < NEVER], minlength=steps + 1)) / len(when)


def gathered(recipe: Recipe, keep: int | None, first: float = 0.0) -> Work[Ensemble]:
    """The ensemble of a recipe, whose start lies at the time `first`."""
    shape = recipe.steps + 1, len(recipe.start)
    keep = recipe.runs if keep is None else check_count("keep", keep, 0, MAX_RUNS)
    keep = min(keep, recipe.runs, MEMORY // (8 * math.prod(shape)))
    states = np.empty((*shape, keep))
    fan = np.empty((len(FAN), *shape)) if keep < recipe.runs else None

    def take(step: int, block: Floats) -> None:
        states[step : step + len(block)] = block[..., :keep]
        if fan is not None:
            fan[:, step : step + len(block)] = _quantiles(block, np.array(FAN))

    hit, lost = yield from noisy_runs(recipe, take, states if fan is None else None)
    extinct, times = _by_step(hit, recipe.steps), first + np.arange(shape[0], dtype=float)
    failed, kept = int((lost < NEVER).sum()), states.transpose(2, 0, 1)
    return Ensemble(extinct, failed, kept, times, recipe, fan, model=recipe.model)


def check_size(steps: int, runs: int, seed: int) -> tuple[int, int, int]:
    return (
        check_count("steps", steps, 0, MAX_STEPS),
        check_count("runs", runs, 1, MAX_RUNS),
        check_count("seed", seed, 0, 2**53),
    )


@long_call
def ensemble(
    model: Map,
    start: ArrayLike | None = None,
    steps: int = 100,
    runs: int = 1000,
    environmental: ArrayLike = 0,
    demographic: ArrayLike | None = None,
    threshold: ArrayLike = 0,
    seed: int = 0,
    *,
    memory: float = 0,
    correlation: float = 0,
    keep: int | None = None,
) -> Work[Ensemble]:
    """Run a map or a flow many times, with noise after each step.

    A flow's step is one unit of its time. Signed variables take no noise and are not watched.
    A seed always gives the same bits, and more runs leave the earlier ones unchanged.

    Parameters
    ----------
    environmental : each step is multiplied by exp(e), where e is normal with this deviation.
        Like the next two, it is one number or one for each variable.
    demographic : individuals per unit of density. Their number is then a Poisson draw. 0 is none.
    threshold : a run is extinct once any variable that did not start at 0 is at or below it.
        It only counts, and never changes a run.
    memory : the correlation of e from one step to the next.
    correlation : that of e between every two variables.
    keep : how many runs to keep in `.states`. By default all, up to 200 MB.

    Examples
    --------
    >>> runs = ensemble(typed_map("N' = 1.1 N"), 5, 100, 10_000, demographic=1)
    >>> print(runs.extinct[-1].round(1))
    0.4
    """
    check_model(model)
    steps, runs, seed = check_size(steps, runs, seed)
    state, noisy = model.state(start), ~signed_of(model)
    recipe = Recipe(
        model,
        state,
        steps,
        runs,
        per_variable("environmental", environmental, model, 100) * noisy,
        per_variable("demographic", 0 if demographic is None else demographic, model, 1e18) * noisy,
        per_variable("threshold", threshold, model, 1e300),
        seed,
        check_number("memory", memory, -1, 1),
        check_number("correlation", correlation, -1 / max(1, len(state) - 1), 1),
    )
    return (yield from gathered(recipe, keep))
