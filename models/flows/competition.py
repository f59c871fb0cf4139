"""Two species that compete: directly, or through what they eat."""

from models.core.flow import Flow
from models.core.map import Variable
from models.core.model import Preset
from models.core.parameters import Quantity


class Competition(Flow):
    """Two logistic species, each of which uses up some of the other's room.

    Parameters
    ----------
    r1, r2, K1, K2 : their growth rates and carrying capacities.
    a12, a21 : what one of species 2 counts for to species 1, and the reverse.

    Examples
    --------
    >>> equilibria(Competition())[-1].state.round(6).tolist()
    [75.0, 50.0]
    """

    title = "Lotka-Volterra competition"
    story = "Two species coexist only if each holds itself back more than it holds back the other."
    citation = "Volterra (1926); Lotka (1932)"
    r1 = Quantity(1, (0, 1000), "1st growth rate", "r₁", slider=(0, 2))
    r2 = Quantity(0.5, (0, 1000), "2nd growth rate", "r₂", slider=(0, 2))
    K1 = Quantity(100, (1e-6, 1e9), "1st capacity", "K₁", slider=(1.0, 200))
    K2 = Quantity(80, (1e-6, 1e9), "2nd capacity", "K₂", slider=(1.0, 200))
    a12 = Quantity(0.5, (0, 1000), "Effect of 2nd on 1st", "a₁₂", slider=(0, 2.5))
    a21 = Quantity(0.4, (0, 1000), "Effect of 1st on 2nd", "a₂₁", slider=(0, 2.5))
    variables = (
        Variable("N1", "First species", 10, 120),
        Variable("N2", "Second species", 10, 120),
    )
    focus, duration = "a12", 50.0
    partner, brink = "a21", 1.25
    presets = (
        Preset("Coexistence"),
        Preset("Species 1 wins", {"a21": 1.2}),
        Preset("Species 2 wins", {"a12": 2}),
        Preset("Founder control", {"a12": 2, "a21": 1.2}),
    )
    equations = (
        r"\frac{dN_1}{dt} = r_1 N_1 \left(1 - \frac{N_1 + a_{12} N_2}{K_1}\right)",
        r"\frac{dN_2}{dt} = r_2 N_2 \left(1 - \frac{N_2 + a_{21} N_1}{K_2}\right)",
    )
    formulas = (
        "dN1/dt = r1 N1 (1 - (N1 + a12 N2)/K1)",
        "dN2/dt = r2 N2 (1 - (N2 + a21 N1)/K2)",
    )

    @staticmethod
    def rule(
        N1: float, N2: float, r1: float, r2: float, K1: float, K2: float, a12: float, a21: float
    ) -> tuple[float, float]:
        return r1 * N1 * (1 - (N1 + a12 * N2) / K1), r2 * N2 * (1 - (N2 + a21 * N1) / K2)


class ResourceCompetition(Flow):
    """Two consumers of one resource. The one that can live on less of it wins.

    Parameters
    ----------
    D, S : the resource's turnover rate, and its level without consumers.
    u1, k1, m1, u2, k2, m2 : each consumer's greatest growth rate, half-saturation and death rate.

    Examples
    --------
    >>> verdict(ResourceCompetition()).points.round(3).tolist()
    [[0.167, 0.0, 24.583]]
    """

    title = "Competition for a resource"
    story = (
        "The winner is not the faster grower, but the one that breaks even on less: R* = k m / (u"
        " − m)."
    )
    citation = "Tilman (1982)"
    D = Quantity(0.5, (0, 1000), "Turnover", "D", slider=(0, 2))
    S = Quantity(10, (0, 1000), "Supply", "S", slider=(0, 20))
    u1 = Quantity(1, (0, 1000), "1st top growth", "u₁", slider=(0, 2))
    k1 = Quantity(2, (1e-6, 1e9), "1st half-saturation", "k₁", slider=(0.02, 4))
    m1 = Quantity(0.2, (0, 1000), "1st death rate", "m₁", slider=(0, 1))
    u2 = Quantity(0.5, (0, 1000), "2nd top growth", "u₂", slider=(0, 2))
    k2 = Quantity(0.25, (1e-6, 1e9), "2nd half-saturation", "k₂", slider=(0.02, 4))
    m2 = Quantity(0.2, (0, 1000), "2nd death rate", "m₂", slider=(0, 0.6))
    variables = (
        Variable("R", "Resource", 10, 12),
        Variable("N1", "Fast grower", 0.1, 30),
        Variable("N2", "Slow grower", 0.1, 30),
    )
    focus, duration = "m2", 100.0
    partner, brink = "m1", 0.33
    presets = (
        Preset("The fast grower loses"),
        Preset("The fast grower wins", {"m2": 0.4}),
    )
    equations = (
        r"\frac{dR}{dt} = D (S - R) - f_1 N_1 - f_2 N_2",
        r"\frac{dN_i}{dt} = (f_i - m_i) N_i",
        r"f_i = \frac{u_i R}{k_i + R}",
    )
    formulas = (
        "dR/dt = D (S - R) - f1 N1 - f2 N2",
        "dN1/dt = (f1 - m1) N1",
        "dN2/dt = (f2 - m2) N2",
        "f1 = u1 R / (k1 + R)",
        "f2 = u2 R / (k2 + R)",
    )

    @staticmethod
    def rule(
        R: float, N1: float, N2: float, D: float, S: float, u1: float, k1: float, m1: float,
        u2: float, k2: float, m2: float,
    ) -> tuple[float, float, float]:  # fmt: skip
        f1, f2 = u1 * R / (k1 + R), u2 * R / (k2 + R)
        return D * (S - R) - f1 * N1 - f2 * N2, (f1 - m1) * N1, (f2 - m2) * N2
