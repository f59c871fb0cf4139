"""What the seasons lab draws and exports."""

import numpy as np
from pytest import approx

from tests.app.driving import Driven
from tests.app.exports import exported
from tests.app.test_maps import points


def test_the_years_begin_at_the_censuses_and_shade_the_seasons():
    visit = Driven("lab=seasons").set(skip=2)
    time, consumers = points(visit, "years", "1")
    assert (time[0], time[-1]) == (2, 7)
    assert points(visit, "years", "births")[1] == approx(exported(visit, "series").c[3:8].tolist())
    early = time < 2.8
    assert consumers[early] == approx(consumers[0] * np.exp(-0.5 * (time[early] - 2)))
    assert visit.drawn("years", "Both active")["x0"] == approx(np.arange(2, 7) + 0.25)
    assert exported(visit, "years")["Consumers c"].to_numpy() == approx(consumers)


def test_lotka_volterra_keeps_its_constant_of_motion():
    visit = Driven("lab=seasons&tab=flow&lv_r=1.5")
    F, C = points(visit, "flow_plane", "run")
    assert np.ptp(0.5 * F - 0.5 * np.log(F) + C - 1.5 * np.log(C)) < 1e-6 < np.ptp(F)
    assert np.ravel(points(visit, "flow_plane", "rest")) == approx([1, 1.5])
    assert exported(visit, "flow")["Resources F"].to_numpy() == approx(F)
    assert visit.view("flow").headline == "Neutral cycles"
    visit.view("flow_plane").click(3, 0.25)
    assert visit.settle().result("flow").states[0].tolist() == [3, 0.25]


def test_the_consumer_peaks_either_side_of_no_mismatch():
    visit = Driven("lab=seasons&tab=mismatch&alpha=10")
    (early, late), heights = points(visit, "mismatch", "peaks")
    assert early < 0 < late and f"{heights[0]:.3f} at" in visit.view("mismatch").note
    table = exported(visit, "mismatch").set_index("mismatch")
    assert heights.max() == table.equilibrium_c.max()
    row = table.iloc[200]
    model = visit.lab.system.model.replace(mismatch=row.name)
    state = [row.equilibrium_f, row.equilibrium_c]
    assert model.step(state) == approx(state) and row.stable == 1
    assert visit.drawn("mismatch", "mean 1")["y"][200] == approx(row.equilibrium_c)


def test_the_orbit_diagram_has_the_equilibrium_of_the_variable_shown():
    visit = Driven("lab=seasons&tab=orbits&sweep=mu&zoom_orbits=1.5,1.6,0,4")
    mu, drawn = points(visit, "orbits", "equilibrium 1")
    row = visit.view("orbits").table(visit.result("orbits")).iloc[-1]
    assert (mu[-1], drawn[-1]) == approx((1.6, row.c)) and row.equilibrium_f == approx(row.f)


def test_seasons_keep_their_ties_and_explain_what_cannot_be():
    visit = Driven("lab=seasons").set(mu=1, tau_f_end=0.9)
    assert (visit.lab.system.model.gamma_c, visit.lab.system.model.tau_c_end) == (0.5, 0.9)
    assert "before it starts" in visit.set(tau_c=0.95).lab.problems["tau_c"]
    assert "do not overlap" in visit.set(same_end=0, tau_c_end=0.2).view("years").note


def test_revilla_has_the_costly_diagrams_too():
    visit = Driven("lab=seasons&model=Revilla&tab=mismatch")
    assert visit.view("mismatch").chart.x.name.endswith("in days")
    assert points(visit, "mismatch", "mean 1")[0][[0, -1]].tolist() == [-100, 100]
    visit.set(tab="stability", zoom_stability="-80,-20,0.01,0.3")
    mismatch, attack = points(visit, "stability", "transcritical")
    assert np.corrcoef(mismatch, attack)[0, 1] < -0.5  # the earlier it is, the harder it must hunt
