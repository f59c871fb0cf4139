"""Hosts that build up, sit at a ceiling and crash."""

import numpy as np

from models.core.map import Map, Variable
from models.core.model import Preset
from models.core.parameters import Quantity
from models.core.results import Floats, Ints
from models.core.vector import exp, expm1


class Outbreak(Map):
    """An insect outbreak cycle. The map has a kink at h = 1.

    h' = lam min(h, 1) exp(-p) and p' = gamma min(h, 1) (1 - exp(-p)).

    Parameters
    ----------
    lam, gamma : the growth factors of hosts and parasitoids. A higher `gamma` deepens the crash.

    Examples
    --------
    >>> Outbreak(lam=3).step([2, 0]).tolist()
    [3.0, 0.0]
    """

    title = "Outbreak"
    story = "Hosts build up to a ceiling and stay there until the parasitoids catch up."
    citation = "Kushal (2025), Of patches, predators and policies, UC Davis"
    lam = Quantity(3, (1, 1000), "Host growth factor", "λ", slider=(1, 6))
    gamma = Quantity(6, (0, 1000), "Parasitoid growth", "γ", slider=(0, 10))
    variables = (Variable("h", "Hosts", 1, scale=3), Variable("p", "Parasitoids", 0.1, scale=6))
    equations = (r"h' = \lambda \min(h, 1)\,e^{-p}", r"p' = \gamma \min(h, 1)\,(1 - e^{-p})")
    formulas = ("h' = lam min(h, 1) exp(-p)", "p' = gamma min(h, 1) (1 - exp(-p))")
    stages = ("Buildup", "Outbreak", "Crash")
    focus = "gamma"
    presets = (Preset("Long cycle"), Preset("Short cycle", {"lam": 3.375, "gamma": 4.875}))

    @staticmethod
    def rule(h: float, p: float, lam: float, gamma: float) -> tuple[float, float]:
        fed = np.minimum(h, 1.0)
        return lam * fed * exp(-p), -gamma * fed * expm1(-p)

    @property
    def crash_level(self) -> float:
        """The parasitoid density above which hosts decline."""
        return float(np.log(self.lam))

    def stage_of(self, states: Floats) -> Ints:
        return np.where(states[:, 1] > self.crash_level, 2, states[:, 0] >= 1)
