"""How a parameter changes from one generation to the next."""

import functools

import numpy as np

from models.core.compiling import kernel
from models.core.errors import InputError, shown
from models.core.map import Map, as_series, check_map
from models.core.model import Model
from models.core.parameters import Choice, Count, Part, Quantity
from models.core.results import Floats

MAX_LENGTH = 1_000_000


class Forcing(Model):
    """A departure from a parameter's own value: a shape of some size, plus seeded Gaussian noise.

    A ramp runs from -size to +size. A step is 0 for the first half, and +size after it. An
    observed series is multiplied by size, and repeats if the run is longer.

    Parameters
    ----------
    shape : "ramp", "constant", "step", "sine", "noise" or "observed".
    length : the states of the run. A longer ramp is a slower one.
    noise, memory, seed : the noise's standard deviation, lag-1 autocorrelation and seed.
    period : generations in one swing of the sine.
    observed : a tuple with one value a generation.

    Examples
    --------
    >>> Forcing("ramp", size=0.5, length=3).series(Logistic(r=3), "r").tolist()
    [2.5, 3.0, 3.5]
    """

    shape = Choice(
        {
            "ramp": "Ramp",
            "constant": "Constant",
            "step": "Step",
            "sine": "Sine",
            "noise": "Noise alone",
            "observed": "Your own series",
        },
        "Shape",
    )
    size = Quantity(0.6, (-1e12, 1e12), "Size of the change", slider=(0, 1))
    length = Count(2000, (2, MAX_LENGTH), "Length of the run", "T", slider=(500, 16_000))
    noise = Quantity(
        0, (0, 1e12), "Noise", "σ", slider=(1e-9, 0.3), log=True, doc="Its standard deviation"
    )
    memory = Quantity(
        0, (0, 0.999), "Memory of the noise", slider=(0, 0.99), doc="Its lag-1 autocorrelation"
    )
    period = Quantity(200, (2, MAX_LENGTH), "Period of the sine", slider=(2, 1000))
    seed = Count(0, (0, 2**32 - 1), "Seed of the noise", slider=(0, 100))
    observed = Part((), tuple, "Observed series")

    def validate(self) -> None:
        if self.shape == "observed" and not (
            self.observed and np.isfinite(as_series("observed", self.observed)).all()
        ):
            raise InputError(
                "The shape observed needs a series. Give observed, a tuple of numbers."
            )

    def in_use(self) -> tuple[str, ...]:
        idle = {"period": self.shape != "sine", "size": self.shape == "noise"}
        idle["observed"] = self.shape != "observed"
        return tuple(name for name in self.fields() if not idle.get(name))

    @property
    def reach(self) -> float:
        """The furthest that the trend can depart, in units of `size`."""
        if self.shape == "observed":
            return float(np.abs(self.observed).max())
        return 0.0 if self.shape == "noise" else 1.0

    def trend(self) -> Floats:
        """The departure without its noise, for each of the `length` states."""
        time = np.arange(self.length)
        if self.shape == "ramp":
            return np.linspace(-self.size, self.size, self.length)
        if self.shape == "observed":
            return np.asarray(self.size * np.resize(self.observed, self.length))
        if self.shape == "sine":
            return np.asarray(self.size * np.sin(2 * np.pi * time / self.period))
        starts = {"constant": 0, "step": self.length // 2, "noise": self.length}
        return np.where(time >= starts[self.shape], self.size, 0.0)

    def smooth_trend(self) -> Floats:
        """The trend, without an observed series' ups and downs from one value to the next.

        Straight lines are fitted to a moving fifth of the series (a Savitzky-Golay filter).
        """
        if self.shape != "observed" or len(self.observed) < 10:
            return self.trend()
        return np.asarray(self.size * np.resize(_smoothed(self.observed), self.length))

    @property
    def level(self) -> float:
        """Where the change leads, in units of `size`. A constant environment is held there."""
        if self.shape == "observed":
            return float(self.replace(size=1, length=max(2, len(self.observed))).smooth_trend()[-1])
        return 0.0 if self.shape == "noise" else 1.0

    @property
    def rising(self) -> bool:
        """Whether the change is mainly upward. An observed series goes by its longest climb."""
        if self.shape != "observed":
            return bool(self.size * self.reach >= 0)
        trend = self.smooth_trend()
        rise, fall = trend - np.minimum.accumulate(trend), np.maximum.accumulate(trend) - trend
        return bool(rise.max() >= fall.max())

    def condensed(self, steps: int) -> "Forcing":
        """The whole change in a few `steps`: one swing of a sine, or a series' block means."""
        if self.shape == "observed":
            stretches = np.array_split(self.observed, min(steps, len(self.observed)))
            means = tuple(float(each.mean()) for each in stretches)
            return self.replace(observed=means, length=max(2, len(means)))
        return self.replace(length=steps, **({"period": steps} if self.shape == "sine" else {}))

    def jitter(self) -> Floats:
        """The noise alone."""
        white = self.noise * np.random.default_rng(self.seed).standard_normal(self.length)
        return np.asarray(_remembered(white, float(self.memory)))

    def series(self, model: Map, parameter: str) -> Floats:
        """The values that `parameter` takes. The last drives no step, as `length` counts states."""
        check_map(model)
        model.lanes({parameter: []})
        values = model.value(parameter) + (self.trend() + self.jitter())
        check_forced(model, parameter, values.min(), values.max())
        return values


@functools.lru_cache(maxsize=16)
def _smoothed(series: tuple[float, ...]) -> Floats:
    from scipy.signal import savgol_filter  # slow to import

    return np.asarray(savgol_filter(series, max(5, len(series) // 5) | 1, 1))


def check_forcing(forcing: object) -> None:
    if not isinstance(forcing, Forcing):
        raise InputError(f"forcing = {shown(forcing)} is of the wrong kind. Give a Forcing.")
    forcing.validate()


def check_forced(model: Map, parameter: str, low: float, high: float) -> None:
    try:
        model.lanes({parameter: [low, high]})
    except InputError as error:
        raise InputError(
            f"The forcing takes {parameter} from {low:.4g} to {high:.4g}, but {error} "
            f"Make the change or the noise smaller, or move {parameter} itself."
        ) from None


@kernel
def _remembered(white: Floats, memory: float) -> Floats:
    """First-order autoregression, with the same variance as `white` from the first value on."""
    red = white.copy()
    for t in range(1, len(red)):
        red[t] = memory * red[t - 1] + np.sqrt(1 - memory**2) * white[t]
    return red
