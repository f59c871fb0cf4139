import numpy as np
from pytest import approx

from models import Regime
from tests.gallery.seeing import distinct, facts_of

about = facts_of("elias")


def regimes(seen, alpha):
    """Those of the diagram's nearest column, whose cycles must all be painted."""
    found = set(seen.result.regimes[np.abs(seen.result.values - alpha).argmin()].tolist())
    colours = seen.view.chart.layers["cycles"].style["colours"]
    names = {key["colour"]: key["label"] for key in seen.view.chart.legend}
    painted = {names[colours[k]] for k in set(seen.column("cycles", alpha)[1].tolist()) - {255}}
    assert painted == {f"{k}-cycle" if k > 1 else "Equilibrium" for k in found if k > 0}
    return found


@about("Fig. 2")
def _(see):
    # Rounding sets when the run settles, so only that it starts wild and how it ends are held.
    assert len(distinct(see().y("dots 0")[:100], 4)) > 50
    cycle = see(view="coexisting", tab="attractors").x("A: 7-cycle")
    assert len(cycle) == 7 and cycle.max() == approx(0.7179, abs=1e-4)


@about("Fig. 3")
def _(see):  # ours
    def longest_calm(seen):
        n = seen.y("dots 0")
        return np.diff(np.flatnonzero(np.abs(n[45:] - n[:-45]) > 0.01)).max()

    assert longest_calm(see()) > 300 > longest_calm(see(alpha=21.411))


@about("Fig. 4")
def _(see):
    seen = see()
    assert regimes(seen, 10) == regimes(seen, 14.5) == {1} and 1 not in regimes(seen, 14.9)
    assert regimes(seen, 15.7) == {5, Regime.QUASI_PERIODIC}


@about("Fig. 5")
def _(see):
    seen = see()
    assert regimes(seen, 21.5) == {5, 12, Regime.CHAOS} and regimes(seen, 21.6) == {5, 12, 43}


@about("Fig. 6", "Fig. 7")
def _(see):
    seen = see()
    names, shares = {
        "Fig. 6": (["5-cycle", "12-cycle", "Chaos"], [0.084, 0.191, 0.725]),
        "Fig. 7": (["5-cycle", "12-cycle", "43-cycle", "43-cycle"], [0.080, 0.190, 0.665, 0.065]),
    }[seen.entry.name]
    assert [key["label"][3:] for key in seen.view.chart.legend[: len(names)]] == names
    (image,) = seen.data("basins")["image"]
    painted = [np.mean(image == k) for k in range(len(names))]
    assert painted[:2] + sorted(painted[2:], reverse=True) == approx(shares, abs=0.02)
