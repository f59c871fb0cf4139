"""What the maps lab draws and exports, against closed forms and plain iteration."""

from urllib.parse import urlencode

import numpy as np
import pytest
from pytest import approx

from tests.app.driving import Driven
from tests.app.exports import exported
from tests.reference import DATA

THREE = "x' = v x (1 - x); y' = model y + x; z' = z/2 + y\nv = 3.2 in [0, 4]; model = 0.3"


def typed(text, **more):
    return Driven(urlencode({"model": "typed", "equations": text, **more}))


def points(visit, key, layer):
    drawn = visit.drawn(key, layer)
    return drawn["x"][np.isfinite(drawn["x"])], drawn["y"][np.isfinite(drawn["x"])]


def legend(visit, key):
    return {entry["label"]: entry["colour"] for entry in visit.view(key).chart.legend}


def test_the_series_and_the_plane_show_the_plain_iteration():
    visit, run = Driven("r=2&alpha=3&start_H=0.4&start_P=0.2&steps=30"), [(0.4, 0.2)]
    for _ in range(30):
        H, P = run[-1]
        run.append((H * np.exp(2 * (1 - H) - 3 * P), H * (1 - np.exp(-3 * P))))
    H, P = np.array(run).T
    assert visit.drawn("series", "line 1")["y"].tolist() == approx(P.tolist())
    assert np.array(points(visit, "phase", "early")) == approx(np.array([H, P]))
    assert exported(visit, "series").to_numpy() == approx(np.column_stack([range(31), H, P]))
    rows = exported(visit, "phase").groupby("what").last()
    assert rows.generation["long run"] == 16_500
    assert points(visit, "phase", "Stable")[0] == approx([rows.H["long run"]])


def test_the_orbit_diagram_and_cobweb_of_the_logistic_map():
    visit = Driven("model=Logistic&r=3.2&zoom_orbits=2.2,2.8,0,1")
    r, ink = np.linspace(2.2, 2.8, 1024), visit.drawn("orbits", "orbits")["image"][0]
    assert (np.arange(360) + 0.5) @ ink / ink.sum(axis=0) / 360 == approx(1 - 1 / r, abs=0.0015)
    assert visit.drawn("orbits", "exponent", 1)["y"] == approx(np.log(r - 2))
    table = exported(visit, "orbits")
    assert table.x.to_numpy() == approx(1 - 1 / table.r.to_numpy())
    x, y = points(visit, "cobweb", "curve")
    assert y == approx(3.2 * x * (1 - x))
    assert exported(visit, "cobweb")["next x"].dropna().to_numpy() == approx(y)
    x, y = points(visit.set(tab="delay", r=3.9), "delay", "pairs")
    assert y == approx(3.9 * x * (1 - x)) and np.ptp(x) > 0.2


@pytest.mark.parametrize("more", ["", "&log=1", "&zoom_nullclines=0.4,0.6,0.2,0.4"])
def test_the_nullclines_exported_are_those_drawn(more):
    visit = Driven(f"r=2&alpha=3&tab=equilibria{more}")
    H, P = (10**v if "log" in more else v for v in points(visit, "nullclines", "nullcline 0"))
    assert np.abs(2 * (1 - H) - 3 * P).max() < 0.01
    table = exported(visit, "nullclines").query("what == 'H unchanged'").dropna(subset="H")
    assert table[["H", "P"]].to_numpy() == approx(np.column_stack([H, P]))
    assert "zoom" not in more or 0.4 <= H.min() < H.max() <= 0.6


def test_multipliers_are_those_of_the_jacobian():
    visit = Driven("r=2&alpha=3&tab=equilibria")
    row = exported(visit, "equilibria").iloc[-1]
    H, escape = row.H, np.exp(-3 * row.P)
    jacobian = np.array([[1 - 2 * H, -3 * H], [1 - escape, 3 * H * escape]])
    first = np.linalg.eigvals(jacobian)[0]
    assert (row.multiplier_1_real, row.multiplier_1_imaginary) == approx((first.real, first.imag))
    assert points(visit, "multipliers", "last")[1] == approx([first.imag, -first.imag])
    jury = np.ravel(points(visit, "jury", "last"))
    assert jury == approx([np.trace(jacobian), np.linalg.det(jacobian)])


def test_flips_and_periods_are_where_theory_puts_them():
    visit = Driven("model=Logistic&tab=bifurcations&zoom_branches=2.5,3.5,0,1")
    assert points(visit, "branches", "flip")[0] == approx([3, 1 + 6**0.5])
    r, x = points(visit, "branches", "Equilibrium True")
    assert x == approx(1 - 1 / r) and r.max() == approx(3)
    assert exported(visit, "branches").r[0] == approx(3)
    table = exported(visit, "starts")
    assert set(table.query("3.05 < r < 3.4").regime) == {"period 2"}
    calm = table.query("1.2 < r < 2.9")
    assert calm["mean"].to_numpy() == approx(1 - 1 / calm.r.to_numpy())
    assert set(visit.drawn("starts", "cycles")["image"][0][:, 610]) == {1, 255}


def test_charts_put_the_invasion_threshold_where_it_is():
    visit = Driven("tab=charts&sweep=r&up=alpha&epsilon=0.5&zoom_regimes=1,1.3,1.4,1.6")
    r, alpha = points(visit, "stability", "transcritical")
    assert alpha == approx(r / (r + 0.5), abs=1e-4)
    assert np.ravel(points(visit, "stability", "here")) == approx([2, 3])
    table = exported(visit, "stability").query("kind == 'transcritical'")
    assert table.r.to_numpy() == approx(r)
    cells = visit.view("regimes").table(visit.result("regimes"))
    assert set(cells.regime) == {"period 1"} and cells.r.max() < 1.35 < cells.alpha.min()


def test_each_member_of_a_family_has_its_own_curves():
    visit = Driven("tab=families&sweep=alpha&up=r&from_epsilon=0&to_epsilon=0.4&show=H")
    alpha, r = points(visit, "boundaries", "4 transcritical")
    assert alpha == approx(r / (r + 0.4), abs=1e-4)
    alpha, mean = points(visit, "means", "ε = 0.2")
    assert mean[alpha < 0.8] == approx(1.1)
    assert exported(visit, "means").query("member == 'ε = 0.2'").mean_H.to_numpy() == approx(mean)


def test_basins_split_at_an_allee_threshold():
    visit = typed("N' = 2.5 N^2 / (1 + N^2); N(0) = 1 in [0, 4]", tab="basins")
    assert visit.drawn("basins", "basins")["image"][0].tolist() == [[0] * 50 + [1] * 350]
    assert exported(visit, "attractors").share.tolist() == [0.125, 0.875]
    assert exported(visit, "basins").fate[[49, 50]].tolist() == [
        "A: Species lost",
        "B: Equilibrium",
    ]
    assert visit.view("attractors").rows[2][:2] == ["B: Equilibrium", "87.5%"]


def test_the_building_blocks_are_drawn_and_compared():
    visit = Driven("model=HostParasitoid&R0=3")
    x, grown = points(visit, "blocks", "curve")
    assert grown == approx(3 * x / (1 + 2 * x))
    table = exported(visit, "blocks")
    assert table["Escape f(y)"].to_numpy() == approx(np.exp(-table.y.to_numpy()))
    edge = exported(visit.set(tab="charts"), "classics").query("kind == 'transcritical'")
    assert edge.query("member == 'Model 3' and R0 > 1.5").b.to_numpy() == approx(1, abs=1e-4)


def test_moving_the_swept_parameter_moves_only_the_marker():
    visit = Driven("sweep=r")
    before = visit.result("orbits")
    assert visit.set(r=3).result("orbits") is before
    assert visit.drawn("orbits", "mark")["x"].tolist() == [3]


def test_the_orbit_diagram_keeps_to_the_values_that_do_not_collapse():
    visit = Driven("model=Logistic&r=4.5")
    assert visit.drawn("orbits", "collapsed")["x0"] == approx([4], abs=0.01)
    assert visit.view("orbits").chart.window[3] < 1.1


def test_a_tie_takes_its_slider_away():
    visit = Driven().set(tie="alpha", tie_to="r", tie_factor=2, r=1.25)
    assert visit.lab.system.model.alpha == 2.5 and "alpha" not in visit.controls()
    assert visit.set(tie="").lab.system.model.alpha == 2.5


def test_an_attractor_keeps_its_colour_when_others_come_and_go():
    def colours(visit):
        return {label.split(": ")[-1]: c for label, c in legend(visit, "basins").items()}

    visit = Driven("model=HollingIII&tab=basins&alpha=21.5")
    before, after = colours(visit), colours(visit.set(alpha=22.5))
    assert "12-cycle" in before and "12-cycle" not in after
    assert (before["Chaos"], before["5-cycle"]) == (after["Chaos"], after["5-cycle"])


def test_the_page_says_where_a_method_cannot_decide():
    assert "kink" in Driven("model=Outbreak&tab=bifurcations").view("branches").note
    rows = Driven("model=Ricker&r=0&tab=equilibria").view("equilibria").rows
    assert "line of equilibria" in rows[-1][-1]
    note = Driven("model=Logistic&r=3&tab=basins").view("attractors").note
    assert "no confirmed attractor" in note


def test_very_slow_equations_are_refused_where_they_would_take_minutes():
    terms = " + ".join(f"sin({k}.5 N)" for k in range(150))
    visit = typed(f"N' = N exp(r (1 - N) + ({terms}) / 1000); r = 1", tab="basins")
    assert "Shorten them" in visit.cards.all["basins"].problem


def test_a_click_on_a_derived_axis_moves_its_parameter():
    visit = Driven("tab=charts&sweep=rare_growth&up=r")
    visit.view("stability").click(2.5, 3)
    assert (visit.lab.system.model.r, visit.lab.system.model.epsilon) == (3, -0.5)


def test_planes_and_basins_take_any_pair():
    visit = typed(THREE, across="z", upward="x")
    visit.view("phase").click(1.5, 0.25)
    assert visit.lab.system.start == (0.25, 0.5, 1.5)
    assert np.ravel(points(visit.set(tab="basins"), "basins", "start")) == approx([1.5, 0.25])
    assert visit.export("csv", "basins").splitlines()[3] == "z,x,fate,arrival"


def test_counts_lie_over_the_run_with_their_scales():
    visit = Driven("tab=counts").upload("pelts.csv", (DATA / "counts.csv").read_bytes())
    assert visit.set(col_scale_P=0.002).drawn("series", "counts 1")["x"].tolist() == [*range(12)]
    assert np.array(points(visit, "phase", "counts"))[:, 3] == approx([0.774, 0.704])
    visit.upload("broken.csv", b"a,b\n1,2,3\n4,5\n").set(r=1)
    assert "broken.csv: Line 2" in visit.lab.problems["table"] and visit.lab.system.counts


def test_the_delay_plot_opens_on_chaos_and_explains_a_lone_dot():
    visit = Driven("tab=delay")
    assert len(np.unique(points(visit, "delay", "pairs")[0].round(3))) > 100
    assert not visit.view("delay").note and "one dot" in visit.set(r=2, alpha=3).view("delay").note
