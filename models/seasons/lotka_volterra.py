"""A consumer and its resource with no seasons, for contrast."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from models.core.errors import InputError, check_number, shown
from models.core.map import Variable, as_series
from models.core.model import Model, Preset
from models.core.parameters import Quantity
from models.core.results import Floats
from models.seasons.course import Course


class LotkaVolterra(Model):
    """A consumer and its resource in continuous time. With no carrying capacity, `K` is infinite.

    F' = r F (1 - F / K) - a F C and C' = q a F C - m C. It is not a map: run it with `course`.

    Parameters
    ----------
    r, K : the resource's growth rate and capacity. Any finite `K` damps the cycles.
    a, q, m : the consumer's attack rate, young per meal and death rate.

    Examples
    --------
    >>> LotkaVolterra(K=5).coexistence
    (1.0, 0.8)
    """

    title = "Lotka-Volterra"
    story = "Both species are always active, and food turns into young at once."
    citation = "The classic model, as given by Abel (2025)"
    r = Quantity(1, (0.01, 10), "Resource growth", "r", slider=(0.1, 3))
    a = Quantity(1, (0.01, 10), "Attack rate", "a", slider=(0.1, 3))
    q = Quantity(0.5, (0.01, 10), "Young per meal", "q", slider=(0.1, 1))
    m = Quantity(0.5, (0.01, 10), "Consumer deaths", "m", slider=(0.1, 3))
    K = Quantity(math.inf, (0.01, math.inf), "Carrying capacity", "K", slider=(0.1, 20))
    variables = (Variable("F", "Resources", 2, scale=5), Variable("C", "Consumers", 0.5, scale=5))
    equations = (r"\dot F = rF(1 - F/K) - aFC", r"\dot C = qaFC - mC")
    presets = (
        Preset("Neutral cycles"),
        Preset("Damped by a capacity", {"K": 5}),
        Preset("Too little food", {"K": 0.8}),
    )

    @property
    def coexistence(self) -> tuple[float, float] | None:
        """The equilibrium of both species, if it is positive."""
        resources = self.m / (self.q * self.a)
        return (
            (resources, self.r / self.a * (1 - resources / self.K)) if resources < self.K else None
        )

    def course(self, start: ArrayLike | None = None, years: float = 40) -> Course:
        """Integrate from `start`, in logarithms so that a deep trough keeps its accuracy.

        Examples
        --------
        >>> LotkaVolterra(K=5).course((2, 0.5), years=200).states[-1].round(3).tolist()
        [1.0, 0.8]
        """
        given = as_series("start", [v.start for v in self.variables] if start is None else start)
        if len(given) != 2:
            raise InputError(f"start = {shown(start)} does not fit. Give the densities F and C.")
        first = np.array([check_number("A start", density, 0, 100) for density in given])
        time = np.linspace(0, check_number("years", years, 1e-3, 200), 2001)
        (F0, C0), r, a, q, m, K = first.tolist(), self.r, self.a, self.q, self.m, self.K

        def slopes(logs: Floats, _: float) -> tuple[float, float]:
            F, C = F0 * math.exp(min(logs[0], 600)), C0 * math.exp(min(logs[1], 600))
            return r * (1 - F / K) - a * C, q * a * F - m

        logs = scipy.integrate.odeint(
            slopes, [0.0, 0.0], time, rtol=1e-10, atol=1e-10, mxstep=20_000
        )
        states = np.where(logs < 600, first * np.exp(np.minimum(logs, 600)), np.nan)
        return Course(
            time, np.where(first > 0, states, 0.0), ("Resources F", "Consumers C"), model=self
        )
