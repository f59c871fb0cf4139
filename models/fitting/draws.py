"""Random numbers that depend only on the seed, the run, the step and the variable.

Each is a hash of those four (Steele, Lea and Flood's SplitMix64), so no run waits for another.
"""

import math
from typing import Any

import numpy as np

from models.core.compiling import bare_kernel, inline
from models.core.lanewise import at, lanewise
from models.core.results import Floats
from models.core.vector import exp, moderate_exp

_GOLDEN = np.uint64(0x9E3779B97F4A7C15)
_FIRST, _SECOND = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
#: Marsaglia and Tsang's (2000) ziggurat of 256 layers: where its tail begins, and a layer's area.
_TAIL, _AREA = 3.6541528853610088, 0.00492867323399


def _widths() -> Floats:
    widths = [_AREA * math.exp(_TAIL**2 / 2), _TAIL]
    for _ in range(254):
        widths.append(
            math.sqrt(-2 * math.log(_AREA / widths[-1] + math.exp(-(widths[-1] ** 2) / 2)))
        )
    return np.array([*widths, 0.0])


_WIDTHS = _widths()
_HEIGHTS = np.exp(-(_WIDTHS**2) / 2)


@inline
def _mixed(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


def keys_of(seed: int, runs: int) -> Any:
    """One key for each run."""
    first = _mixed(np.array([seed], np.uint64) + _GOLDEN)
    return _mixed(first + _GOLDEN * np.arange(runs, dtype=np.uint64))


@inline
def _uniform(bits: Any) -> float:
    return float((np.int64(_mixed(bits) >> np.uint64(12)) + 0.5) * 2.0**-52)


@inline
def _point(bits: Any) -> tuple[int, float]:
    """A layer of the ziggurat, and a place along it on either side of 0."""
    layer = bits & np.uint64(255)
    return layer, np.int64(bits) * 2.0**-63 * _WIDTHS[layer]


@bare_kernel
def _normal(bits: Any) -> float:
    while True:
        layer, x = _point(bits)
        above = np.int64(layer) + 1
        if abs(x) < _WIDTHS[above]:
            return x
        while layer == 0:
            bits += _GOLDEN + _GOLDEN
            beyond = -math.log(_uniform(bits - _GOLDEN)) / _TAIL
            if -2 * math.log(_uniform(bits)) > beyond * beyond:
                return math.copysign(_TAIL + beyond, x)
        height = _HEIGHTS[layer] + _uniform(bits + _GOLDEN) * (_HEIGHTS[above] - _HEIGHTS[layer])
        if height < math.exp(-x * x / 2):
            return x
        bits = _mixed(bits + _GOLDEN + _GOLDEN)


@bare_kernel
def _normals(row: Floats, hashes: Any, keys: Any, salt: Any) -> None:
    for i in range(len(row)):  # by itself, this loop vectorises
        hashes[i] = _mixed(keys[i] ^ salt)
    for i in range(len(row)):
        bits = hashes[i]
        layer, x = _point(bits)
        row[i] = x if abs(x) < _WIDTHS[layer + np.uint64(1)] else _normal(bits)


@bare_kernel
def _poisson(mean: float, bits: Any) -> float:
    """An exact draw: by inversion, or for larger means by Hörmann's (1993) rejection."""
    if not 0 < mean < 1e24:  # beyond, the spread is below a part in 1e12
        return mean
    if mean < 10:
        k, mass, left = 0.0, math.exp(-mean), _uniform(bits + _GOLDEN)
        while left > mass > 0:
            left, k = left - mass, k + 1
            mass *= mean / k
        return k
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = _uniform(bits + _GOLDEN) - 0.5, _uniform(bits + _GOLDEN + _GOLDEN)
        bits, edge = bits + _GOLDEN + _GOLDEN, 0.5 - abs(u)
        k = np.floor((2 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return float(k)
        if k < 0 or (edge < 0.013 and v > edge):
            continue
        if k < 1000:
            chance = k * math.log(mean) - mean - math.lgamma(k + 1)
        else:  # Stirling's series, in which nothing large cancels
            chance = k - mean - k * math.log1p((k - mean) / mean)
            chance -= math.log(2 * math.pi * k) / 2 + 1 / (12 * k)
        if math.log(v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)) <= chance:
            return float(k)


@inline
def _shaken(value: float, draw: float, size: float) -> float:
    return value * moderate_exp(size * draw)


@bare_kernel
def shake(
    x: Floats, e: Floats, z: Floats, hashes: Any, keys: Any, step: int, sigma: Floats,
    units: Floats, memory: float, correlation: float, additive: bool,
) -> None:  # fmt: skip
    """Lay one step's noise on `x` (variables, runs). `e` remembers it; the next two are room."""
    n, lanes = x.shape
    own = math.sqrt(1 - correlation)
    shared = (math.sqrt(max(0.0, 1 + (n - 1) * correlation)) - own) / n
    plain = memory == 0 and correlation == 0 and not additive
    for i in range(0 if plain else lanes):
        z[n, i] = 0.0
    for v in range(n):
        if sigma[v] > 0 or correlation != 0:
            salt, row = _mixed(np.uint64((step << 20) + 2 * v) + _GOLDEN), z[v]
            _normals(row, hashes, keys, salt)
            for i in range(lanes if correlation else 0):
                z[n, i] += row[i]
    for v in range(n):
        state, noise, row, total = x[v], e[v], z[v], z[n]
        size = sigma[v]
        if size > 0 and plain and size < 30:  # no draw is 13 deviations out
            lanewise(_shaken, lanes, at(state, 0), (at(state, 0), at(row, 0), size))
        elif size > 0 and plain:
            for i in range(lanes):
                state[i] *= exp(size * row[i])
        elif size > 0:
            fresh = size * (math.sqrt(1 - memory * memory) if step > 1 else 1.0)
            for i in range(lanes):
                noise[i] = memory * noise[i] + fresh * (own * row[i] + shared * total[i])
            if additive:
                for i in range(lanes):
                    state[i] += noise[i]
            else:
                for i in range(lanes):
                    state[i] *= exp(noise[i])
        if units[v] > 0:
            salt = _mixed(np.uint64((step << 20) + 2 * v + 1) + _GOLDEN)
            for i in range(lanes):
                state[i] = _poisson(units[v] * state[i], _mixed(keys[i] ^ salt)) / units[v]
