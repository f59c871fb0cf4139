"""One population in continuous time, harvested or eaten."""

from models.core.flow import Flow
from models.core.map import Variable
from models.core.model import Preset
from models.core.parameters import Quantity


class LogisticGrowth(Flow):
    """Logistic growth, less a fixed quota and a catch in proportion to the stock.

    Parameters
    ----------
    r, K : the growth rate when rare, and the carrying capacity.
    H, E : the quota, and the effort. No quota above r K / 4 can last.

    Examples
    --------
    >>> [e.state.round(6).item() for e in equilibria(LogisticGrowth(H=16))]
    [20.0, 80.0]
    """

    title = "Logistic growth with harvest"
    story = (
        "A stock grows fastest at half its carrying capacity. A quota takes the same catch "
        "however few are left; an effort takes a share."
    )
    citation = "Verhulst (1838); Schaefer (1954)"
    r = Quantity(1, (0, 1000), "Growth rate", "r", slider=(0, 2))
    K = Quantity(100, (1e-6, 1e9), "Carrying capacity", "K", slider=(1.0, 200))
    H = Quantity(0, (0, 1e9), "Quota", "H", slider=(0, 40))
    E = Quantity(0, (0, 1000), "Effort", "E", slider=(0, 1.5))
    variables = (Variable("N", "Stock", 5, 120),)
    focus, duration = "H", 30.0
    partner, brink = "E", 25
    presets = (
        Preset("No harvest"),
        Preset("Safe quota", {"H": 16}, (100,)),
        Preset("Collapse", {"H": 30}, (100,)),
        Preset("Best effort", {"E": 0.5}),
    )

    def catch(self, stock: float) -> float:
        """The catch in a unit of time from a stock of this size: the quota plus the effort's share.

        Examples
        --------
        >>> LogisticGrowth(E=0.5).catch(50), LogisticGrowth(H=30).catch(0)
        (25.0, 0.0)
        """
        return float(self.H + self.E * stock) if stock > 0 else 0.0

    equations = (r"\frac{dN}{dt} = r N \left(1 - \frac{N}{K}\right) - H - E N",)
    formulas = ("dN/dt = r N (1 - N/K) - H - E N",)

    @staticmethod
    def rule(N: float, r: float, K: float, H: float, E: float) -> tuple[float]:
        return (N * (r * (1 - N / K) - E) - H,)


class AlleeGrowth(Flow):
    """Growth that turns negative below a threshold.

    Parameters
    ----------
    r, K, A : the rate, the carrying capacity and the threshold.
    E : the harvesting effort. Raise it for a sudden collapse.

    Examples
    --------
    >>> [e.stable for e in equilibria(AlleeGrowth())]
    [True, False, True]
    """

    title = "Allee effect"
    story = "Too few cannot find mates or defend themselves, so a small population shrinks."
    citation = "Courchamp, Berec and Gascoigne (2008)"
    r = Quantity(1, (0, 1000), "Growth rate", "r", slider=(0, 2))
    K = Quantity(100, (1e-6, 1e9), "Carrying capacity", "K", slider=(1.0, 200))
    A = Quantity(20, (1e-6, 1e9), "Threshold", "A", slider=(0.5, 100))
    E = Quantity(0, (0, 1000), "Effort", "E", slider=(0, 1.2))
    variables = (Variable("N", "Population", 25, 120),)
    focus, duration = "E", 10.0
    partner, brink = "A", 0.8
    presets = (
        Preset("Enough"),
        Preset("Too few", {}, (15,)),
        Preset("Overharvest", {"E": 0.9}, (100,)),
    )
    equations = (
        r"\frac{dN}{dt} = r N \left(\frac{N}{A} - 1\right)\left(1 - \frac{N}{K}\right) - E N",
    )
    formulas = ("dN/dt = r N (N/A - 1) (1 - N/K) - E N",)

    @staticmethod
    def rule(N: float, r: float, K: float, A: float, E: float) -> tuple[float]:
        return (N * (r * (N / A - 1) * (1 - N / K) - E),)


class SpruceBudworm(Flow):
    """An insect whose predators are sated once it is common.

    Parameters
    ----------
    r, q : the scaled growth rate and carrying capacity. Between two folds there are two states.

    Examples
    --------
    >>> [e.state.round(3).item() for e in equilibria(SpruceBudworm()) if e.stable]
    [0.683, 7.317]
    """

    title = "Spruce budworm"
    story = "Birds hold a rare budworm down, but cannot keep up with an outbreak."
    citation = "Ludwig, Jones and Holling (1978), Journal of Animal Ecology 47, 315"
    r = Quantity(0.5, (0, 1000), "Growth rate", "r", slider=(0, 1))
    q = Quantity(10, (1e-6, 1e9), "Carrying capacity", "q", slider=(0.1, 20))
    variables = (Variable("u", "Budworm", 0.1, 12),)
    focus, duration = "r", 100.0
    partner, brink = "q", 0.56
    presets = (
        Preset("Refuge", {"r": 0.3}),
        Preset("Two states"),
        Preset("Outbreak", {"r": 0.6}),
    )
    equations = (r"\frac{du}{dt} = r u \left(1 - \frac{u}{q}\right) - \frac{u^2}{1 + u^2}",)
    formulas = ("du/dt = r u (1 - u/q) - u^2 / (1 + u^2)",)

    @staticmethod
    def rule(u: float, r: float, q: float) -> tuple[float]:
        return (u * (r * (1 - u / q) - u / (1 + u * u)),)
