"""A fit's result, and its forecast."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from models.core.results import DataFrame, Floats, Result, frame_of_rows
from models.core.work import Work, long_call
from models.fitting.ensemble import Ensemble, check_size, gathered, per_variable
from models.fitting.noisy_runs import Recipe
from models.fitting.terms import Terms


class Estimate(NamedTuple):
    """A value with its 95 % interval."""

    value: float
    low: float
    high: float


@dataclass(frozen=True, eq=False)
class Residuals(Result):
    """Each count beside its prediction. Arrays are (times, variables), NaN where there is none.

    Examples
    --------
    >>> fit(typed_map("N' = R N"), [10, 12, 20, 18, 30]).residuals.to_frame().shape
    (5, 4)
    """

    times: Floats
    counts: Floats
    #: From the row before under process error, and from the one fitted run under observation error.
    predicted: Floats
    #: In standard deviations of the noise. Under Poisson noise, the signed root of the deviance.
    standardised: Floats

    def to_frame(self) -> DataFrame:
        """A row for each time."""
        kinds = {"count": self.counts, "predicted": self.predicted, "residual": self.standardised}
        names = [f"{v.name} {kind}" for kind in kinds for v in self.model.variables]
        return frame_of_rows(["time", *names], np.column_stack([self.times, *kinds.values()]))


@dataclass(frozen=True, eq=False, kw_only=True)
class Forecast(Ensemble):
    """An ensemble in counts, with the `past` that it goes on from.

    Examples
    --------
    >>> fit(typed_map("N' = R N"), [10, 12, 20, 18, 30]).forecast(2).fan[:, 0, 0].tolist()
    [30.0, 30.0, 30.0, 30.0, 30.0]
    """

    past: Residuals


@dataclass(frozen=True, eq=False)
class Fit(Result):
    """The estimates from counts. `model` is a copy that has them. Read its `doubts` first.

    Examples
    --------
    >>> found = fit(typed_map("N' = R N"), [1, 2, 4, 8, 16])
    >>> round(found.values["R"], 6), found.intervals
    (2.0, {'R': (nan, nan)})
    """

    #: The free parameters, and their 95 % intervals by profile likelihood.
    values: Mapping[str, float]
    intervals: Mapping[str, tuple[float, float]]
    log_likelihood: float
    aicc: float
    #: For each variable, per step. NaN where it has none.
    sigma: Floats
    #: What cannot be trusted, in sentences.
    doubts: tuple[str, ...]
    #: All that was searched for: the parameters, then "start of N" and "scale of N".
    estimates: Mapping[str, Estimate]
    #: The state at the first row, and each variable's counts per unit of density.
    start: Floats
    scale: Floats
    #: The numbers of terms and of estimates in the AICc.
    n: int
    k: int
    residuals: Residuals
    terms: Terms
    #: The time and the state that a forecast starts from.
    last: tuple[float, Floats]
    #: For a flow, the predictions between the rows too: times, and counts (times, variables).
    #: Under process error each arc leaves a complete row, and a row of NaN ends it.
    path: tuple[Floats, Floats] | None = None

    def to_frame(self) -> DataFrame:
        """A row for each estimate and each sigma, then ln L and the AICc. Doubts come last."""
        pairs = zip(self.model.variables, self.sigma, strict=True)
        plain = {f"sigma of {v.name}": sigma for v, sigma in pairs if not math.isnan(sigma)}
        plain |= {"ln L": self.log_likelihood, "AICc": self.aicc}
        plain |= {f"Doubt: {doubt}": math.nan for doubt in self.doubts}
        rows = [(name, *estimate) for name, estimate in self.estimates.items()]
        rows += [(name, value, math.nan, math.nan) for name, value in plain.items()]
        return frame_of_rows(["quantity", "estimate", "low", "high"], rows)

    @long_call
    def forecast(
        self,
        steps: int,
        runs: int = 1000,
        threshold: ArrayLike = 0,
        seed: int = 0,
        *,
        keep: int | None = None,
    ) -> Work[Forecast]:
        """An ensemble of what comes next, in counts. It takes the estimates to be exact.

        Under process error it starts from the last complete row, with the fitted noise at each
        step. Under observation error the fitted run goes on from the last row, and the noise is
        laid on each count without feeding back. The arguments are those of `ensemble`.

        Examples
        --------
        >>> fit(typed_map("N' = R N"), [10, 12, 20, 18, 30]).forecast(2).times.tolist()
        [4.0, 5.0, 6.0]
        """
        steps, runs, seed = check_size(steps, runs, seed)
        terms, (time, state) = self.terms, self.last
        additive = terms.noise == "normal"
        recipe = Recipe(
            self.model,
            state,
            steps,
            runs,
            np.nan_to_num(self.sigma) / (self.scale if additive else 1),
            self.scale * terms.used.any(axis=0) * (terms.noise == "poisson"),
            per_variable("threshold", threshold, self.model, 1e300) / self.scale,
            seed,
            additive=additive,
            observed=terms.error == "observation",
            clock=time - terms.times[0],
            scale=self.scale,
        )
        return Forecast(**vars((yield from gathered(recipe, keep, time))), past=self.residuals)
