import numpy as np
from pytest import approx

from tests.gallery.seeing import distinct, facts_of

about = facts_of("marcinko")
NS, CASE_1 = "neimark-sacker", "hosts-everywhere"


def attractors(seen):
    return [name[3:] for name in seen.view.chart.layers if name[1:3] == ": "]


def coexisting(seen, layer):
    return [point for point in seen.points(layer).tolist() if min(point) > 0]


def profiles(seen, species):
    """The densities of each profile on the ground."""
    y = seen.y(f"all {species}")
    return y.reshape(np.isnan(y).sum(), -1)[:, :-1]


def speeds(seen, x, *methods):
    return [seen.at(method, x) for method in methods]


@about("Fig. 2.2")
def _(see):
    seen = see()
    for name in ("Beverton-Holt", "Ricker"):
        assert [seen.y(name)[0], seen.at(name, 1)] == approx([5, 1])
        assert (np.diff(seen.y(name)) < 0).all()
        assert (np.diff(seen.y(name, 1)) < 0).any() == (name == "Ricker")
    y, random, clumped = seen.x("Random", 2), seen.y("Random", 2), seen.y("Clumped", 2)
    assert (
        clumped == approx(1 / (1 + y)) and random[0] == approx(1) and (random > clumped)[1:].all()
    )


@about("Fig. 2.3")
def _(see):
    seen = see()
    for b in (1.1, 4, 7.9):
        assert not seen.column("stable", b)[1].any()
    assert seen.column("stable", 0.9)[1].all()
    assert seen.crossings("flip", 1.1, 1)[0] == approx(2.1042391, abs=1e-3)
    assert seen.crossings(NS, 2, 2, level=True) == approx([3.1080125], abs=1e-3)
    ends = [seen.crossings(kind, 2.5, 3, level=True)[0] for kind in ("flip", NS)]
    assert ends == approx([0.9609760, 1.4554340], abs=2e-3)


@about("Fig. 2.4")
def _(see):
    for b, flip, fold in (
        ("1.1", 2.1042391, 0),
        ("1.3 close up", 2.3296888, 2.32776),
        ("1.5", 2.5685818, 2.53834),
    ):
        seen = see(f"b = {b}, Show = x")
        height = seen.y("flip")[np.abs(seen.x("flip") - flip).argmin()]
        # Supercritical, a stable 2-cycle opens after the flip. Subcritical, an unstable one before.
        found = {
            (side, stable)
            for side in (-1, 1)
            for stable in (False, True)
            if seen.has(layer := f"2-cycle {stable}")
            and np.count_nonzero(np.abs(seen.crossings(layer, flip + side * 3e-4) - height) < 0.15)
            == 2
        }
        assert found == {(-1, False) if fold else (1, True)}
        assert np.abs(seen.x("flip") - flip).min() < 1e-6
        assert not fold or np.abs(seen.x("fold") - fold).min() < 1e-5  # ours


@about("Fig. 2.5")
def _(see):
    assert attractors(see("r = 2.92")) == ["Equilibrium", "Chaos"]
    seen = see()
    assert attractors(seen) == ["Equilibrium", "Quasi-periodic"]
    assert coexisting(seen, "Stable") == [approx([0.5263, 2.988], abs=1e-3)]  # ours
    assert seen.y("B: Quasi-periodic").max() < 1.81 and seen.view.chart.y.span[1] > 2.988
    assert see(view="phase", tab="overview").view.chart.y.span[1] > 2.988


@about("Fig. 2.6")
def _(see):  # ours
    seen = see()
    counts = [len(seen.x(label)) for label in seen.result]
    assert [n * (n < 100) for n in counts] == [1, 0, 0, 14, 0, 0, 0, 45, 25]


@about("Fig. 2.7")
def _(see):
    seen = see()
    widths = [np.ptp(seen.inked(b)) for b in (1.5, 3.05, 3.15, 5, 7.9)]
    assert max(widths[:2]) < 0.01 and min(widths[2:]) > 0.1
    assert see(zoom_orbits="8.5,10,0,1").result.sample[:, :, 1].min() > 0


@about("Fig. 2.8")
def _(see):  # ours
    found = see().result
    samples = (found.sample[np.abs(found.values - b).argmin()] for b in (6.6, 6.85, 7, 7.07, 7.12))
    assert [len(distinct(np.log(sample), 4)) for sample in samples] == [23, 24, 25, 50, 25]
    assert len(see().inked(7)) > 5


@about("Fig. 2.9")
def _(see):  # ours
    for b, counts in ((0.96, [0, 2]), (0.98, [1, 1]), (1.2, [1, 0]), (1.5, [0, 1])):
        seen = see(f"b = {b}")
        assert [len(coexisting(seen, kind)) for kind in ("Stable", "Unstable")] == counts
    assert "Quasi-periodic" in attractors(seen) and seen.has("nullcline 1")
    assert coexisting(see("b = 0.98"), "Stable") == [approx([0.5603, 1.0992], abs=1e-4)]


@about("Fig. 2.10")
def _(see):
    seen = see()
    points = {"fold": 0.9590218, "flip": 0.9609760, "transcritical": 1, NS: 1.4554340}
    for kind, b in (*points.items(), ("transcritical", 1.420886)):  # the last is ours
        assert np.abs(seen.x(kind) - b).min() < 1e-6


@about("Fig. 2.11")
def _(see):
    seen = see()
    assert [*seen.x("fold"), *seen.x("flip")] == approx([0.9590218, 0.9609760], abs=1e-6)
    assert np.count_nonzero(seen.crossings("Equilibrium False", 0.96) > 0) == 2
    assert np.nanmin(seen.x("Equilibrium True")) == approx(0.9609760, abs=1e-4)


@about("Fig. 2.12")
def _(see):
    assert attractors(seen := see()) == ["Chaos"]
    assert len(distinct(seen.points("A: Chaos"), 6)) >= 1500
    printed = see(view="exponents").view.headline.partition(":")[2].replace("−", "-")
    assert list(map(float, printed.split(","))) == approx([0.06, -0.03], abs=0.005)
    verdict = see(view="verdict")
    assert verdict.view.headline == "Chaos" and verdict.result.exponent == approx(0.06, abs=0.01)


@about("Fig. 3.2")
def _(see):  # ours
    seen = see(generations=400)
    hosts, parasitoids = (profiles(seen, k)[[0, -1]] for k in (0, 1))
    assert hosts.mean(axis=1) == approx([0.271, 0.446], abs=0.003)
    assert parasitoids.mean(axis=1) == approx([0.260, 0.039], abs=0.003)
    assert parasitoids.max(axis=1) == approx([0.386, 0.217], abs=0.003)
    assert len(profiles(see(), 1)) == 13


@about("Fig. 3.3")
def _(see):  # ours
    peaks = profiles(see(), 1).max(axis=1)
    assert len(peaks) == 11 and peaks[[0, -1]] == approx([0.505, 0.583], abs=0.005)


@about("Fig. 3.4")
def _(see):  # ours
    for delta, means in (("1/40", [0.93, 0.02]), ("1/5", [0.49, 0.45])):
        seen = see(f"δₙ = {delta}")
        front = [seen.y(name)[seen.x(name) > 0.5].mean() for name in ("rest 0", "now 0")]
        assert front == approx(means, abs=0.01)


@about("Fig. 3.5")
def _(see):
    seen = see()
    curves = np.array([seen.y(label) for label in seen.result])
    assert len(curves) == 8 and (np.diff(curves, axis=0) >= 0).all()
    assert (curves.max(axis=1) > curves[:, [0, -1]].T).all()
    found = speeds(seen, 1 / 15, "b = 2.2", "b = 3", "b = 3.6")
    assert found == approx([0.1263, 0.1562, 0.1727], abs=1e-4)  # ours


@about("Fig. 3.6")
def _(see):
    seen = see()
    assert seen.x("limit") == approx([0.06688], abs=2e-5) and seen.y("lost") == [1e-3]
    runs = [f"after {length}" for length in range(200, 4001, 200)]
    assert speeds(seen, 0.03, *runs) == approx([0.0842] * 20, abs=2e-4)  # ours


@about("Fig. 3.7")
def _(see):  # ours
    seen = see()
    assert seen.at("after 1000", 0.066, 1) > seen.y("lost", 1) > seen.at("after 1000", 0.067, 1)
    assert seen.at("after 200", 0.068, 1) == approx(-4, abs=0.2)
    assert seen.crossings("after 4000", 0.068, 1) < -15


@about("Fig. 3.8")
def _(see):
    methods = "simulation", "geometric", "dispersal-success", "modified-success"
    for seen, x in ((see(), 3), (see("Against δₙ"), 0.2)):
        assert speeds(seen, x, *methods) == approx([0.1213, 0.0929, 0.3020, 0.2341], abs=1e-4)


@about("Fig. 3.9")
def _(see):
    found = speeds(
        see(), 3, "row-sum-min", "geometric", "simulation", "row-sum-max", "row-sum-plain"
    )
    assert found == approx([0.068, 0.0929, 0.1213, 0.293, 0.937], abs=1e-3)


@about("Fig. 3.10")
def _(see):
    found = speeds(see(), 3, "geometric", "iterated-geometric", "simulation")
    assert found == approx([0.0929, 0.104, 0.1213], abs=5e-4)


@about("Fig. 3.11")
def _(see):
    seen = see()
    assert seen.y(CASE_1) == approx(0.15621, abs=1e-5)
    assert [seen.at("exact", R0) for R0 in (2, 10, 40)] == approx([0.1211, 0.153, 0.1555], abs=1e-4)
    assert (np.diff(seen.y("exact")) > 0).all() and (seen.y("exact") < seen.y(CASE_1)).all()
    level = see("Against δₙ", with_simulation=0).y(CASE_1)
    assert len(level) == 25 and level == approx(0.15621, abs=1e-5)


@about("Fig. 3.12")
def _(see):
    for seen, labels, expected in (  # ours
        (see(), ["R₀ = 1.1", "R₀ = 2", "R₀ = 10", "R₀ = 40"], [0, 0.0929, 0.1353, 0.1395]),
        (see("δₙ by b"), ["b = 1.25", "b = 1.5", "b = 10"], [0, 0.0204, 0.1619]),
    ):
        assert speeds(seen, 0.2, *labels) == approx(expected, abs=1e-4)
        assert (np.diff([seen.y(label) for label in seen.result], axis=0) >= 0).all()


@about("Fig. 3.13")
def _(see):
    found = speeds(seen := see("Against Lₙ"), 2, "geometric", "exact", CASE_1, "simulation")
    assert found == approx([0.11160, 0.14618, 0.15621, 0.1464], abs=6e-5)
    assert speeds(see(with_simulation=0), 2, "geometric", "exact", CASE_1) == approx(found[:3])
    assert seen.at("simulation", 10) - seen.at(CASE_1, 10) == approx(0.0003, abs=5e-5)  # ours
    assert not np.isnan(seen.y("simulation")).any()


@about("Fig. 3.14")
def _(see):  # ours
    family = see("Lₙ by R₀")
    found = speeds(family, 2, *family.result)
    assert found == approx([0.1116, 0.1256, 0.1305, 0.1330, 0.1346], abs=1e-4)
    found = speeds(see(), 10, "geometric", CASE_1, "simulation")
    assert found == approx([0.1229, 0.1562, 0.1565], abs=1e-4)
    assert speeds(see("Against w", with_simulation=0), 0.1, "geometric", CASE_1) == approx(
        found[:2]
    )


@about("Fig. 3.15")
def _(see):
    parasitoids = profiles(see(), 1)[[0, -1]]
    assert parasitoids.mean(axis=1) == approx([0.2601, 0.1361], abs=0.002)
    assert parasitoids.max(axis=1) == approx([0.386, 0.457], abs=0.002)


@about("Fig. 3.16")
def _(see):  # ours
    parasitoids = profiles(see(), 1).max(axis=1)
    assert parasitoids[[10, 12]] == approx(0.58, abs=0.01) and parasitoids[30] < 1e-3
    assert profiles(see(generations=2000), 0)[-1].max() < 1e-3
