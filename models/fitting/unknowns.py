"""What a fit estimates, and the starts of its search."""

import math
from typing import Any

import numpy as np

from models.core.errors import InputError, check_choice, check_number, shown
from models.core.map import Map
from models.core.parameters import Count
from models.core.results import Bools, Floats, Ints
from models.fitting.terms import Terms

STARTS = 256


def _free(model: Map, free: Any) -> list[str]:
    fields = model.quantities()
    offered = [k for k in model.axes() if k in fields and not isinstance(fields[k], Count)]
    if free is None:
        return [name for name in offered if fields[name].bounds[0] < fields[name].bounds[1]]
    names = list(free) if np.iterable(free) and not isinstance(free, str) else [free]
    for name in names:
        if isinstance(name, str) and name in model.ties:
            raise InputError(f"{name} is tied to {model.ties[name].leader}. Fit that instead.")
    return list(dict.fromkeys(check_choice("free parameter", name, offered) for name in names))


def _held(model: Map, start: Any, error: str) -> dict[int, float]:
    names = [v.name for v in model.variables]
    try:
        given = dict(() if start is None else start)
    except (TypeError, ValueError):
        raise InputError(
            f"start = {shown(start)} does not fit. Name the starts to hold: {{{names[0]!r}: 1}}."
        ) from None
    if given and error == "process":
        raise InputError(
            f"start = {shown(start)} has no use under process error, where each step starts from "
            "the counts. Leave it out, or use observation error."
        )
    places = {names.index(check_choice("variable", k, names)): x for k, x in given.items()}
    return {v: model.variables[v].check(x) for v, x in places.items()}


def _scales(model: Map, scale: Any) -> Floats:
    """NaN where one is to be fitted."""
    given, n = np.atleast_1d(np.asarray(scale, dtype=object)), len(model.variables)
    if given.shape not in ((1,), (n,)):
        raise InputError(
            f'scale = {shown(scale)} does not fit. Give a number or "fit", or one a variable.'
        )
    each = np.broadcast_to(given, n)
    return np.array(
        [math.nan if x == "fit" else check_number("scale", x, 1e-100, 1e100) for x in each]
    )


class Unknowns:
    """The free parameters, then the fitted starts, then the fitted scales: the rows of `theta`."""

    def __init__(self, model: Map, terms: Terms, free: Any, start: Any, scale: Any) -> None:
        self.model, self.terms, self.variables = model, terms, model.variables
        self.free, held = _free(model, free), _held(model, start, terms.error)
        self._rows, self._ties, n = list(model.quantities()), model.ties, len(self.variables)
        self.starts = [v for v in range(n) if v not in held and terms.error == "observation"]
        scales, seen = _scales(model, scale), np.asarray(~np.isnan(terms.counts).all(axis=0))
        self.scales = [
            v for v in range(n) if np.isnan(scales[v]) and seen[v] and terms.source[v] == v
        ]
        self._sources, self._factors = self._layout(held, scales)
        self.names = [
            *self.free,
            *(f"start of {self.variables[v].name}" for v in self.starts),
            *(f"scale of {self.variables[v].name}" for v in self.scales),
        ]
        axes, others = model.axes(), [self.variables[v] for v in self.starts]
        self._sliders = [axes[name].slider for name in self.free]
        bounds = [*map(self._bounds, self.free), *(v.bounds for v in others)]
        bounds += [(1e-100, 1e100)] * len(self.scales)
        self.low, self.high = np.array(bounds, float).reshape(-1, 2).T[:, :, None]
        widths = [min(b - a, 1e12) for a, b in (*self._sliders, *(v.span for v in others))]
        #: The widths of the ranges of interest, which limit the steps of differences.
        self.width = np.array(widths + [0.0] * len(self.scales))[:, None]

    def _bounds(self, name: str) -> tuple[float, float]:
        """A leader also keeps its followers within their bounds."""
        fields = self.model.quantities()
        low, high = fields[name].bounds
        for follower, (leader, factor) in self._ties.items():
            if leader == name and factor:
                least, most = sorted(end / factor for end in fields[follower].bounds)
                low, high = max(low, least), min(high, most)
        return max(low, -1e100), min(high, 1e100)

    def _layout(self, held: dict[int, float], scales: Floats) -> tuple[Ints, Floats]:
        """Each parameter, start and scale as a factor times a row of `theta`, or times 1 (-1)."""
        n, first = len(self.variables), len(self.free)
        p = {
            name: (-1, float(x))
            for name, x in zip(self._rows, self.model.lanes()[:, 0], strict=True)
        }
        p |= {name: (k, 1.0) for k, name in enumerate(self.free)}
        p |= {name: (p[to][0], p[to][1] * factor) for name, (to, factor) in self._ties.items()}
        x = {v: (-1, held.get(v, 0.0)) for v in range(n)}
        x |= {v: (k, 1.0) for k, v in enumerate(self.starts, first)}
        scale = {v: (-1, size) for v, size in enumerate(np.nan_to_num(scales, nan=1.0))}
        scale |= {v: (k, 1.0) for k, v in enumerate(self.scales, first + len(self.starts))}
        rows, factors = zip(
            *p.values(), *x.values(), *map(scale.get, self.terms.source), strict=True
        )
        return np.array(rows), np.array(factors)[:, None]

    def unpacked(self, theta: Floats) -> tuple[Floats, Floats, Floats]:
        """The parameters, starts and scales of each lane."""
        given, n = np.ones((len(theta) + 1, theta.shape[1])), len(self.variables)
        given[:-1] = theta
        rows = given.take(self._sources, axis=0) * self._factors + 0.0
        return rows[: -2 * n], rows[-2 * n : -n], rows[-n:]

    def refused(self, p: Floats) -> Bools | None:
        """The lanes whose parameters are valid alone but not together, if any can be."""
        if type(self.model).check_rows is Map.check_rows:
            return None
        return self._refused(p)

    def _refused(self, p: Floats) -> Bools:
        try:
            self.model.check_rows(dict(zip(self._rows, p, strict=True)))
        except InputError:
            halves = np.array_split(p, 2, axis=1)
            return np.hstack([*map(self._refused, halves)]) if p.shape[1] > 1 else np.ones(1, bool)
        return np.zeros(p.shape[1], bool)

    def spread(self) -> Floats:
        """The starts of the search, (unknowns, 256). The first has the model's own values."""
        count, counts, k = len(self.names), self.terms.counts, len(self.free)
        random, theta = np.random.default_rng(0), np.ones((count, STARTS))
        even = np.tile((np.arange(STARTS) + 0.5) / STARTS, (count, 1))
        u = random.permuted(even, axis=1)  # a Latin hypercube
        u[:, 0] = 0.5
        peaks = np.nan_to_num(np.abs(counts)).max(axis=0)
        for j, v in enumerate(self.scales, k + len(self.starts)):
            theta[j] = (peaks[v] or 1) / self.variables[v].scale * 10 ** (3 * u[j] - 1)
        scale = self.unpacked(theta)[2]
        largest = (peaks[:, None] / scale).max(axis=0)
        largest[largest == 0] = 1
        for j, (low, high) in enumerate(self._sliders):
            value, reach = self.model.value(self.free[j]), 3 + np.abs(np.log10(largest))
            near, kind = 10 ** (2 * u[j] - 1), random.integers(0, 8, STARTS)
            anywhere = 10 ** (reach * (2 * u[j] - 1))
            sizes = np.select([kind == 0, kind == 1], [largest * near, near / largest], anywhere)
            sizes *= np.where(random.random(STARTS) < (0.8 if value < 0 else 0.1), -1, 1)
            wide = (kind < 5) & (np.arange(STARTS) >= STARTS // 4)
            wide &= (self.low[j] < sizes) & (sizes < self.high[j])
            theta[j] = np.where(wide, sizes, low + u[j] * (min(high, 1e12) - low))
            theta[j, 0] = value
        for j, v in enumerate(self.starts, k):
            seen, variable = counts[~np.isnan(counts[:, v]), v], self.variables[v]
            if not len(seen):
                theta[j] = largest * 10 ** (3 * u[j] - 2)
                theta[j] *= random.choice([-1, 1], STARTS) if variable.signed else 1
                theta[j, ::4] = variable.start or theta[j, ::4]
            else:
                least = seen[seen > 0].min(initial=peaks[v] or 1) / 2
                first = seen[0] if variable.signed or seen[0] > 0 else least
                theta[j] = first / scale[v] * np.exp(0.6 * (u[j] - 0.5))
        return np.asarray(np.clip(theta, self.low, self.high))
