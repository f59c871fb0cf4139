import numpy as np
from pytest import approx

from tests.gallery.seeing import distinct, facts_of

about = facts_of("abel")
NS, LOST = "neimark-sacker", "transcritical"
#: Curves are straight between the points at which they are exact.
CHORD = 3e-3


def each(seen, kind, x):
    """The heights of one kind of boundary, for each member of a family."""
    count = len(seen.result)
    return [seen.at(f"{k} {kind}", x) for k in range(count)]


def at_kink(seen):
    """The extinction boundaries have a corner at no mismatch, which a straight piece cuts off."""
    return (2 * np.array(each(seen, LOST, 0.012)) - each(seen, LOST, 0.024)).tolist()


def periods(seen, mu):
    return np.array([seen.at(label, mu) for label in seen.result])


def unstable(seen):
    """The ends of the stretches in which an orbit diagram's equilibrium is not stable."""
    found = seen.result.long_run
    swinging = ~found.stable & ~np.isnan(seen.y(f"equilibrium {seen.result.variable}"))
    flips = np.flatnonzero(np.diff(np.pad(swinging, 1)))
    return found.values[np.minimum(flips, len(swinging) - 1)].tolist()


def swings(seen, x):
    """Whether the long run above `x` is drawn as more than one height."""
    return np.ptp(seen.inked(x)) > np.ptp(seen.view.chart.y.span) / 100


def loose_ends(seen, k):
    """The ends of a member's pieces that join no other piece and are not by the frame."""
    layers = [name for name in seen.view.chart.layers if name.startswith(f"{k} ")]
    points = np.vstack([seen.points(name) for name in layers])
    ends, uses = np.unique(points[~np.isnan(points[:, 0])], axis=0, return_counts=True)
    low, high = np.reshape(seen.view.chart.window, (2, 2)).T
    return ends[(uses == 1) & (np.abs((ends - low) / (high - low) - 0.5).max(axis=1) < 0.49)]


def never_stable_without_a_consumer(seen, threshold):
    pixel = np.ptp(seen.view.chart.y.span) / 300  # its height, and the climb across its width
    for mu in np.linspace(0.06, 0.5, 12):
        assert seen.stable(mu)[0] == approx(seen.at(LOST, mu), abs=pixel)
        assert threshold is None or seen.at(LOST, mu) == approx(threshold(mu), abs=1e-3)


@about("Fig. 2.2")
def _(see):
    never_stable_without_a_consumer(seen := see(), np.expm1)
    assert [seen.at(NS, 0.1), seen.at("flip", 0.81)] == approx([2.7134812, 9.0043903], rel=CHORD)


@about("Fig. 2.3")
def _(see):
    assert [see("Stable").y(f"line {k}")[-1] for k in (0, 1)] == approx(
        [0.67905, 2.51714], abs=1e-5
    )
    assert np.ptp(see("Cycles", steps=1000).y("line 1")[-20:]) > 0.1
    assert sorted(see("Alternating", steps=1000).y("line 1")[-2:]) == approx(
        [2.12360, 2.56116], abs=1e-5
    )


@about("Fig. 2.4")
def _(see):
    seen = see()
    assert [seen.at("Neimark-Sacker", mu) for mu in (0.1, 0.5)] == approx(
        [5.24139, 2.871], rel=CHORD
    )
    assert np.nanmax(seen.x("Neimark-Sacker")) == approx(0.77, abs=0.02)  # ours
    assert np.nanmin(seen.y("Neimark-Sacker")) == approx(2, abs=0.15)


@about("Fig. 3.2")
def _(see):  # ours
    seen = see()
    assert seen.y("births") == approx([0.7354] * 5, abs=1e-4)
    assert [seen.at("0", time) for time in seen.x("births")] == approx([0.6021] * 5, abs=1e-4)


@about("Fig. 3.3")
def _(see):
    never_stable_without_a_consumer(seen := see(), None)
    for mu, kind, ends in (
        (0.5, NS, [1.0057, 8.8005]),
        (1, NS, [2.6198, 18.042]),
        (2.2, "flip", [11.622, 66.817]),
    ):
        assert [seen.at(LOST, mu), seen.at(kind, mu)] == approx(ends, rel=CHORD)
        assert seen.stable(mu) == approx(ends, abs=0.5)


@about("Fig. 3.4")
def _(see):
    seen = see()
    assert [seen.at("Neimark-Sacker", mu) for mu in (0.5, 1)] == approx(
        [3.88933, 3.11453], rel=CHORD
    )
    assert np.nanmax(seen.x("Neimark-Sacker")) == approx(2.1, abs=0.1)


@about("Fig. 4.1")
def _(see):  # ours
    for end, ends in (("3/12", [1.525, 14.678]), ("7/12", [0.840, 7.990]), ("1", [0.649, 6.747])):
        never_stable_without_a_consumer(seen := see(f"End = {end}"), None)
        assert [seen.at(LOST, 0.5), seen.at(NS, 0.5)] == approx(ends, rel=CHORD)


@about("Fig. 4.2")
def _(see):  # ours
    assert periods(see(), 0.5) == approx([6.315, 4.055, 2.871], rel=CHORD)


@about("Fig. 4.3")
def _(see):  # ours
    whole = see("End = 1, Show = c")
    assert unstable(whole)[-3:] == approx([0.713, 0.774, 1.156], abs=0.005)
    assert [len(whole.inked(mu)) for mu in (0.75, 1, 1.5)] == [1, 2, 1]
    alive = ~np.isnan(whole.y("equilibrium 1"))
    assert whole.x("equilibrium 1")[alive].max() == approx(2.398, abs=0.005)
    for end, until in (("3/12", 0.170), ("7/12", 0.662)):
        seen = see(f"End = {end}, Show = c")
        assert unstable(seen) == approx([0, until], abs=0.005)
        assert swings(seen, until - 0.05) and not swings(seen, until + 0.05)


@about("Fig. 4.4")
def _(see):  # ours
    assert unstable(see())[-4:] == approx([0.283, 0.919, 0.977, 1], abs=0.005)
    cycles, steady = see("Cycles, Show = c"), see("Stable, Show = c")
    assert [end for end in unstable(cycles) if end > 1 / 12] == approx([0.907, 1], abs=0.005)
    assert swings(cycles, 0.98) and not swings(cycles, 0.8)
    assert all(end < 1 / 12 for end in unstable(steady))
    assert [steady.at("mean 1", end) for end in (1 / 12, 1)] == approx([1.788, 2.517], abs=0.002)


@about("Fig. 4.5")
def _(see):  # ours
    first, second = (each(see(f"{who} earlier"), NS, 1) for who in ("Consumer", "Resource"))
    assert first == approx([18.042, 17.122, 16.238, 15.388], rel=CHORD)
    assert second == approx([24.050, 19.058, 15.789, 15.388], rel=CHORD)
    seen = see()  # one of its stable regions thins to a sliver, which leaves by the top
    assert not any(len(loose_ends(seen, k)) for k in range(4))
    assert [np.nanmax(seen.y(f"1 {kind}")) for kind in (NS, "flip")] == approx([80, 80], abs=0.2)


@about("Fig. 4.6")
def _(see):  # ours
    first, second = (10 ** periods(see(f"{who} earlier"), 1) for who in ("Consumer", "Resource"))
    assert first == approx([3.115, 3.151, 3.190, 3.232], rel=CHORD)
    assert second == approx([3.558, 3.327, 3.241, 3.232], rel=CHORD)


@about("Fig. 4.7")
def _(see):  # ours
    assert each(see("Extinction"), LOST, 1) == approx([2.0694, 2.0701, 2.0753, 2.1069], abs=1e-4)
    assert each(see(), NS, 0.1) == approx([3.255, 3.246, 3.494, 4.183], abs=1e-3)


@about("Fig. 4.8")
def _(see):  # ours
    seen = see()
    assert each(seen, LOST, 1) == approx([2.244, 2.476, 2.844, 3.473], rel=CHORD)
    assert each(seen, NS, 1) == approx([16.130, 19.632, 25.632, 35.063], rel=CHORD)


@about("Fig. 4.9")
def _(see):
    seen = see()
    assert [seen.has(f"{k} flip") for k in range(4)] == [False, False, True, True]
    assert all(seen.has(f"{k} {NS}") for k in range(4))
    assert at_kink(seen) == approx([0.1415, 2.107, 7.610, 11.191], rel=CHORD)  # ours


@about("Fig. 5.1")
def _(see):
    seen = see()
    means = [seen.at("mean 1", days) for days in (-90, -60, -10, 30, 90)]
    assert means == approx([0, 2.91, 1.32, 1.74, 0], abs=0.01)
    early, late = seen.y("peaks")
    assert early > late


@about("Fig. 5.2")
def _(see):
    assert [see().at(kind, 0) for kind in (LOST, NS)] == approx([5.0700, 30.917], rel=CHORD)


def has_peaks(seen, alpha, *peaks):
    (x, y), (where, height) = seen.points(f"peaks α = {alpha}").T, np.transpose(peaks)
    assert x == approx(where, abs=0.02) and y == approx(height, abs=0.005)


@about("Fig. 5.3")
def _(see):
    has_peaks(seen := see(), 7, (0, 1.011))
    has_peaks(seen, 10, (-0.12, 1.295), (0.05, 1.295))
    has_peaks(seen, 20, (0.18, 1.135))  # the left edge is higher, but is no peak
    assert seen.y("α = 20")[0] == approx(1.473, abs=0.005) and len(seen.result) == 6


@about("Fig. 5.4")
def _(see):  # ours
    for alpha, ends in ((31, [0, 0.05]), (32, [-0.04, 0.07]), (33, [-0.07, 0.09])):
        assert unstable(seen := see(f"α = {alpha}, Show = c")) == approx(ends, abs=0.01)
        assert swings(seen, 0.025) and not swings(seen, 0.15)


@about("Fig. 5.5")
def _(see):  # ours
    seen = see()
    assert at_kink(seen) + each(seen, NS, 0) == approx([2.882, 5.07, 20.482, 30.917], rel=CHORD)


@about("Fig. 5.6")
def _(see):
    has_peaks(seen := see(), 9, (-0.10, 1.973), (0.32, 3.227))
    assert [seen.x(name)[np.nanargmax(seen.y(name))] > 0 for name in seen.result] == [True] * 6


@about("Fig. 5.7")
def _(see):  # ours
    births = [distinct(see(panel).y("births")).item() for panel in see().entry.panels]
    assert births == approx([2.122, 2.907, 1.277, 0.373], abs=1e-3)
