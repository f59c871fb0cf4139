import numpy as np
from pytest import approx

from models import cycle_length
from tests.gallery.seeing import facts_of

about = facts_of("kushal")


def pair(see, panel):
    """The hosts' correlation over 2000 drawn generations, and the verdict's cycle length."""
    seen = see(panel, steps=2000)
    together = np.corrcoef(seen.y("0"), seen.y("1"))[0, 1]
    return together, see(panel, "phase").result.cycle_length[0]


def number_after(words, seen):
    return float(seen.view.note.partition(words)[2].split()[0].rstrip("."))


def mean_hosts(see, panel):
    """Over the last 1000 generations, as printed beneath the trace."""
    return number_after("over 1000 generations", see(panel, "trace"))


def cell(see, panel, measure, column=0):
    """The number printed in a map's bottom row. Column 0 is open access."""
    seen = see(panel, measure)
    printed = {
        (x, y): text
        for layer in ("on dark", "on light")
        for (x, y), text in zip(seen.points(layer).tolist(), seen.data(layer)["text"], strict=True)
    }
    assert all(text == "–" or float(text) > 0 for (x, _), text in printed.items() if x < 5)
    return float(printed[column, 0])


@about("Fig. 1.1")
def _(see):
    seen = see(steps=2000)
    starts = [seen.data(f"stage {k}")["x0"][1:4] for k in range(3)]
    assert np.argsort(np.ravel(starts)).tolist()[:3] in ([0, 3, 6], [3, 6, 0], [6, 0, 3])
    assert np.diff(seen.data("stage 2")["x0"]).mean() == approx(19.3, abs=0.5)


@about("Fig. 1.2")
def _(see):  # ours
    together, lengths = np.transpose([pair(see, f"m = {m}") for m in ("1e-6", "0.01", "0.05")])
    assert together == approx([-0.91, -0.61, 1], abs=0.01) and lengths == approx(
        [16, 8, 19.3], abs=0.5
    )
    assert see("m = 0", "phase").view.headline == "Independent"


@about("Fig. 1.3")
def _(see):  # ours
    level, swinging = (see(f"m = {m}", steps=2000).y("sum") for m in ("1e-6", "0.05"))
    assert [y.std() / y.mean() for y in (level, swinging)] == approx([0.21, 0.85], abs=0.02)
    assert np.median(level) == approx(2.99, abs=0.01)


@about("Fig. 1.4")
def _(see):
    for rule in ("Ricker", "Maynard Smith"):
        assert pair(see, f"{rule}, m = 0.001")[0] < -0.5
        assert pair(see, f"{rule}, m = 0.1")[0] == approx(1, abs=0.005)
        weak, strong = (
            number_after("median correlation is", see(f"{rule}, m = {m}", "lengths"))
            for m in (0.001, 0.1)
        )
        assert weak < -0.5 and strong == 1


@about("Fig. 1.5")
def _(see):
    seen = see()
    x, y = np.vstack([seen.points(phase) for phase in ("in phase", "out of phase", "neither")]).T
    medians = [np.median(y[x == at]) for at in np.unique(x)]
    found = np.interp(np.log10([0.001, 0.004, 0.008]), np.unique(x), medians)
    assert found == approx([10.3, 8.8, 8.0], abs=0.3)
    estimates = [seen.at(dash, np.log10(0.004)) for dash in ("dashed", "dotted")]
    assert estimates == approx([8.60, 9.53], abs=0.01)


@about("Fig. 1.6")
def _(see):
    assert "by -0.82." in see().view.note and "by 0.81." in see("Pull = 0.7").view.note
    assert see("Pull = 0").view.headline == "Independent"


@about("Fig. 2.1")
def _(see):  # ours
    assert pair(see, "m = 0")[1] == approx(19.3, abs=0.5)
    assert [pair(see, f"m = {m}")[0] for m in (0.01, 0.3)] == approx([-0.61, 1], abs=0.01)


@about("Fig. 2.3")
def _(see):
    seen = see()
    assert [seen.at("curve η = 0", m) for m in (0.05, 0.3, 0.5)] == approx(
        [0.582, 1.234, 1.293], abs=0.005
    )
    assert seen.at("curve η = 0.01", 0.5) == approx(0.620, abs=0.005)
    assert seen.at("curve η = 0.01", 0.45) > 1.1


@about("Fig. 2.4")
def _(see):  # ours
    seen = see()
    assert [seen.at("curve η = 0.1", m) for m in (0.05, 0.3, 0.5)] == approx(
        [0.26, 0.97, 0.76], abs=0.01
    )
    assert seen.at("curve η = 0", 0.5) == approx(0.98, abs=0.01)


@about("Fig. 2.5")
def _(see):  # ours
    seen = see()
    assert np.mean(seen.data("lattice")["image"][0] == 255) == approx(0.1, abs=0.01)
    means = [mean_hosts(see, panel) for panel in seen.entry.panels]
    assert means == approx([0.58, 1.23, 1.28, 0.59, 1.23, 0.71], abs=0.0051)


@about("Fig. 2.6")
def _(see):
    (hosts,), (parasitoids,) = (
        see("m = 0.35, t = 0", show=show).data("lattice")["image"]
        for show in ("hosts", "parasitoids")
    )
    assert set(hosts.flat) == {round(254 / 3), 255} and np.count_nonzero(parasitoids % 255) == 1
    means = [mean_hosts(see, f"m = {m}, t = 5000") for m in (0.35, 0.46)]
    assert means == approx([1.26, 0.71], abs=0.0051)  # ours
    assert see().view.headline == "Generation 60"


@about("Fig. 3.1")
def _(see):  # ours
    assert see().view.note == "30 species at the start, 22 after the burn-in and 22 after fishing."


@about("Fig. 3.2")
def _(see):  # ours
    seen, before = see(), see("Burn-in")
    for chart, role, left in (
        (0, "Target", [0.40, 0.62, 0.86]),
        (1, "Bycatch", [0.07, 0.24, 0.66]),
    ):
        unfished = 10 ** before.y(role)
        start = unfished[-1] / unfished[before.x(role) > 4000 - 365].mean()
        shares = [
            seen.y(run, chart)[-365:].mean() for run in ("Open access", "own", "Second policy")
        ]
        assert start * np.array(shares) == approx(left, abs=0.01)


@about("Fig. 3.3")
def _(see):  # ours; tests of the study compare them with the published ones
    measures = "target_extinct", "bycatch_extinct", "secondary_extinction"
    assert [cell(see, "Random bycatch", m) for m in measures] == [9.4, 6.0, 3.0]
    assert [cell(see, "Vulnerable bycatch", m) for m in measures] == [3.9, 44.3, 1.8]


@about("Fig. 3.4")
def _(see):
    best = cell(see, "", "relative_profit", 3)  # the target escapement 0.45
    assert 1 <= best <= 1.2 and see().y("frontier").max() == approx(best, abs=0.005)
    ratios = [cell(see, panel, "bycatch_per_catch") for panel in see().entry.panels]
    assert ratios == [17, 0.17]  # ours, in per cent
    assert cell(see, "", "bycatch_per_catch", 4) <= ratios[0]


@about("Fig. A.1")
def _(see):  # ours
    for lam, least, length in ((3, 4e-10, 19.3), (2, 3e-9, 21.8)):
        heights = see(f"λ = {lam}, Log = 1", steps=2500 - 1).y("line 1")[-2000:]
        assert heights.min() == approx(np.log10(least), abs=0.3)
        assert cycle_length(10**heights, np.log(lam)) == approx(length, abs=0.5)


@about("Fig. A.2")
def _(see):  # ours
    seen = see()
    for m, means in ((0.05, [0.58] * 3), (0.3, [1.23, 1.23, 1.27]), (0.5, [1.28, 1.29, 1.31])):
        found = [seen.at(f"curve {kind}", m) for kind in ("Absorbing", "Reflecting", "Periodic")]
        assert found == approx(means, abs=0.01)
    assert see(curves="eta", boundary="periodic").at("curve η = 0", 0.3) == approx(1.27, abs=0.01)
