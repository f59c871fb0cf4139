"""Which values of a model's parameters make these counts most likely?"""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from models.analysis.lyapunov import lyapunov
from models.core.errors import InputError, shown
from models.core.map import Map
from models.core.results import Floats
from models.core.work import Work, long_call, part, steps
from models.fitting.doubts import CHAOTIC, doubts_of
from models.fitting.fitted import Estimate, Fit, Residuals
from models.fitting.likelihood import Likelihood
from models.fitting.marching import Marcher, check_model
from models.fitting.paths import path_of
from models.fitting.profiles import profiles, shape_at
from models.fitting.scoring import FLOOR
from models.fitting.search import Peaks, climb, search
from models.fitting.terms import Terms, terms_of
from models.fitting.unknowns import Unknowns


def _nominal(problem: Likelihood) -> int:
    return len(problem.unknowns.names) + len(problem.seen) * (problem.noise != "poisson")


def _problem(model: Map, terms: Terms, free: Any, start: Any, scale: Any) -> Likelihood:
    marcher = Marcher(model, float(np.ptp(terms.times)) or 1.0)
    problem = Likelihood(Unknowns(model, terms, free, start, scale), marcher)
    if (n := len(problem.y)) <= (k := _nominal(problem)):
        raise InputError(
            f"Only {n} counts can be predicted, too few for {k} estimates, the noise included. "
            "Fit fewer parameters, or give more counts."
        )
    return problem


def _impossible(problem: Likelihood) -> Work[InputError]:
    """Names the count that the fewest starts of the search could give."""
    theta, chances = problem.unknowns.spread(), np.zeros(len(problem.y))
    for some in problem.pieces(theta.shape[1], 1):
        chances += np.isfinite((yield from problem.residuals(theta[:, some]))).sum(axis=1)
    term = np.lexsort((problem.row, chances))[0]
    name = problem.unknowns.variables[problem.variable[term]].name
    return InputError(
        f"No values that were tried can give {name} = {shown(problem.y[term])} in "
        f"{problem.terms.place(problem.row[term])}: the model predicts 0 there, or its run fails. "
        "Check that count and the scale, or try another model, error or noise."
    )


def _state(problem: Likelihood, theta: Floats, row: int) -> tuple[Map, Floats]:
    """The model at `theta`, and its state at the start or, under process error, at `row`."""
    unknowns, (_, x, scale) = problem.unknowns, problem.unknowns.unpacked(theta)
    model = unknowns.model.replace(**dict(zip(unknowns.free, theta[:, 0].tolist(), strict=False)))
    return model, problem.terms.counts[row] / scale[:, 0] if problem.process else x[:, 0]


def _is_chaotic(problem: Likelihood, theta: Floats) -> Work[bool]:
    model, state = _state(problem, theta, int(problem.row.min()) - 1)
    if model.continuous and len(state) + getattr(model, "forced", False) < 3:
        return False  # a flow in the plane cannot be
    lengths = (20 * problem.times[-1],) if model.continuous else (3000, 300)
    try:
        found = yield from steps(lyapunov, model, state, *lengths)
    except InputError:  # a state too large to start a run from
        return False
    return bool(found.bounded and found.exponents[0] > 0.01)


def _stepwise(problem: Likelihood, scale: Any) -> Work[tuple[Floats | None, bool]]:
    """Starts for an observation fit from the process fit, and whether that one is chaotic."""
    unknowns, terms = problem.unknowns, problem.terms
    noise = "lognormal" if terms.noise != "normal" and np.nanmin(terms.counts) > 0 else "normal"
    try:
        stepwise = terms_of(unknowns.model, terms.counts, terms.times, "process", noise)
        other = _problem(unknowns.model, stepwise, unknowns.free, None, scale)
    except InputError:  # as when a species was not counted
        return None, False
    peaks = yield from part(search(other), 0, 0.8)
    if not np.isfinite(peaks.cost[0]):
        return None, False
    hints, k = unknowns.spread()[:, :8], len(unknowns.free)
    before = unknowns.unpacked(hints)[2]
    hints[:k], hints[k + len(unknowns.starts) :] = peaks.theta[:k, :1], peaks.theta[k:, :1]
    hints[k : k + len(unknowns.starts)] *= (before / unknowns.unpacked(hints)[2])[unknowns.starts]
    chaotic = yield from part(_is_chaotic(other, peaks.theta[:, :1]), 0.8, 1)
    return np.clip(hints, unknowns.low, unknowns.high), chaotic


def _residuals(problem: Likelihood, theta: Floats, model: Map) -> Work[tuple[Residuals, Floats]]:
    """With each variable's sigma."""
    terms, r = problem.terms, (yield from problem.residuals(theta))
    predicted, standardised = np.full((2, *terms.counts.shape), math.nan)
    predicted[problem.row, problem.variable] = (yield from problem.predicted(theta))[:, 0]
    standardised[problem.row, problem.variable] = (r / problem.deviations(r))[:, 0]
    sigma = np.full(terms.counts.shape[1], math.nan)
    if problem.noise != "poisson":
        sigma[problem.seen] = np.sqrt(problem.scored(r)[1][:, 0]) * problem.unit
    counts = np.where(terms.source == np.arange(len(sigma)), terms.counts, math.nan)
    return Residuals(terms.times.copy(), counts, predicted, standardised, model=model), sigma


def _last(problem: Likelihood, theta: Floats) -> Work[tuple[float, Floats]]:
    terms, (p, x, scale) = problem.terms, problem.unknowns.unpacked(theta)
    if problem.process:
        row = np.flatnonzero(~np.isnan(terms.counts).any(axis=1))[-1]
        return float(terms.times[row]), terms.counts[row] / scale[:, 0]
    states = yield from problem.marcher.march(x, p, problem.gaps)
    return float(terms.times[-1]), states[-1, :, 0] + 0.0


@long_call
def fit(
    model: Map,
    counts: ArrayLike | Mapping[str, ArrayLike],
    times: ArrayLike | None = None,
    free: Sequence[str] | None = None,
    error: str = "process",
    noise: str = "lognormal",
    *,
    start: Mapping[str, float] | None = None,
    scale: float | str | Sequence[float | str] = 1,
    intervals: bool = True,
) -> Work[Fit]:
    """Fit a map or a flow to counts by maximum likelihood, from 256 fixed starts.

    The result has `.values`, `.intervals`, `.aicc`, `.forecast(steps)` and `.doubts`, which says in
    words what cannot be trusted. The same input always gives the same fit.

    Parameters
    ----------
    counts : (times, variables) with NaN for missing, or a dict from variable name to a sequence.
    times : rising, by default 0, 1, 2 and so on. A map's differ by whole numbers.
    free : the parameters to estimate, by default all. The others keep their values.
    error : "process" takes the counts as exact, and predicts each row from the one before.
        "observation" takes the dynamics as exact, and fits one run and its start to all rows.
    noise : "lognormal", "normal" or "poisson". Each variable has its own sigma.
    start : starts to hold under observation error, by name and in the model's units.
    scale : counts per unit of density: a number or "fit", or one of those for each variable.
    intervals : False leaves them NaN, which saves much of the time.

    Examples
    --------
    >>> found = fit(typed_map("N' = R N"), [4, 6, 3, 1, 0, 0], noise="poisson")
    >>> round(found.values["R"], 3), np.round(found.intervals["R"], 2).tolist()
    (0.714, [0.36, 1.25])
    """
    check_model(model)
    problem = _problem(model, terms_of(model, counts, times, error, noise), free, start, scale)
    unknowns, hints, chaotic = problem.unknowns, None, False
    if not problem.process:
        hints, chaotic = yield from part(_stepwise(problem, scale), 0, 0.2)
    peaks = yield from part(search(problem, hints), 0.2, 0.7)
    if not np.isfinite(peaks.cost[0]):
        raise (yield from _impossible(problem))
    if not problem.process and not chaotic:
        chaotic = yield from part(_is_chaotic(problem, peaks.theta[:, :1]), 0.7, 0.7)
    for tries_left in (3, 2, 1, 0):
        theta, cost, ends = peaks.theta[:, :1], float(peaks.cost[0]), None
        fitted, first = _state(problem, theta, 0)
        residuals, sigma = yield from part(_residuals(problem, theta, fitted), 0.7, 0.7)
        noiseless = problem.seen[sigma[problem.seen] <= 1.001 * FLOOR * problem.unit]
        shape = yield from part(shape_at(problem, theta), 0.7, 0.7)
        if chaotic or len(noiseless) or not intervals:
            break
        ends, higher = yield from part(profiles(problem, theta, cost, shape), 0.7, 1)
        if higher is None or not tries_left:
            break
        better = yield from part(climb(problem, higher, 300, 1e-10), 0.7, 0.7)
        peaks = Peaks(*(np.hstack(pair) for pair in zip(better, peaks, strict=True)))
    n, k = len(problem.y), _nominal(problem) - shape.flat
    exact = [unknowns.variables[v].name for v in noiseless]
    table = np.hstack([theta, np.full((len(theta), 2), math.nan) if ends is None else ends])
    estimates = {
        name: Estimate(*row) for name, row in zip(unknowns.names, table.tolist(), strict=True)
    }
    return Fit(
        values={name: estimates[name].value for name in unknowns.free},
        intervals={name: (estimates[name].low, estimates[name].high) for name in unknowns.free},
        log_likelihood=-cost,
        aicc=2 * cost + 2 * k + (2 * k * (k + 1) / (n - k - 1) if n > k + 1 else math.inf),
        sigma=sigma,
        doubts=(*[CHAOTIC] * chaotic, *doubts_of(problem, peaks, shape, ends, k, exact)),
        estimates=estimates,
        start=first,
        scale=unknowns.unpacked(theta)[2][:, 0],
        n=n,
        k=k,
        residuals=residuals,
        terms=problem.terms,
        last=(yield from part(_last(problem, theta), 1, 1)),
        path=(yield from part(path_of(problem, theta), 1, 1)) if model.continuous else None,
        model=fitted,
    )
