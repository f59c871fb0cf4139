"""The habitat lab's pictures and tables, against a plain quadrature of the equations."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from app.labs import open_lab
from app.labs.habitat import speeds
from app.plots import palette
from app.plots.defaults import charts_of
from models import InputError, MovingHabitat, critical_speed, critical_speeds, fading, reduced_run
from models.core.work import steps
from tests.app.driving import Driven

X = (np.arange(500) + 0.5) / 500 - 0.5
NARROW = {"kernel": "gaussian", "delta_n": 0.02, "delta_p": 0.02, "L_n": 3, "L_p": 3, "R0": 1.05}


def by_quadrature(c, generations, n=1 + 0 * X, p=1 + 0 * X):
    """The default model's profiles, (generations + 1, 2, X)."""
    hosts, parasitoids = (
        np.exp(-np.abs(X[:, None] + c - X) / delta) / (2 * delta * len(X))
        for delta in (0.2, 1 / 15)
    )
    states = [(n, p)]
    for _ in range(generations):
        young = 2 * n / (1 + n) / (1 + p)
        states.append((n := hosts @ young, p := parasitoids @ (3 * young * p)))
    return np.array(states)


@pytest.fixture(scope="module")
def moved():
    return by_quadrature(0.08, 40, *by_quadrature(0, 300)[-1])


def table(visit, key):
    return pd.read_csv(io.StringIO(visit.export("csv", key)), comment="#")


def test_profiles_start_at_rest_and_travel_with_the_habitat(moved):
    visit = Driven("lab=habitat")
    for k in range(2):
        for view, layer, t, shift in (
            ("frame", f"rest {k}", 0, 0),
            ("frame", f"now {k}", 40, 0),
            ("ground", f"{k} 0.55", 20, 1.6),
            ("ground", f"{k} 1", 40, 3.2),
        ):
            line = visit.drawn(view, layer)
            assert line["y"] == approx(np.interp(line["x"] - shift, X, moved[t, k]), abs=3e-3)
    last = table(visit, "ground").query("generation == 40")
    for k, name in enumerate(("hosts", "parasitoids")):
        expected = np.interp(last.x_on_ground - 3.2, X, moved[40, k])
        assert last[name].to_numpy() == approx(expected, abs=3e-3)


def test_the_trail_is_darkest_where_the_species_peaks(moved):
    visit = Driven("lab=habitat&c=0.08")
    for k, name in enumerate(("hosts", "parasitoids")):
        image = visit.set(show=name).drawn("trail", "density")
        row = image["image"][0][-1]
        ground = image["x"] + (np.arange(len(row)) + 0.5) / len(row) * image["dw"]
        inside = row != palette.NOTHING
        assert ground[inside][[0, -1]] == approx([2.7, 3.7], abs=0.02)
        expected = np.interp(ground[inside] - 3.2, X, moved[40, k]) / moved[:, k].max()
        assert row[inside] / (palette.SHADES - 1) == approx(expected, abs=0.03)


def test_totals_peaks_and_the_reduced_map(moved):
    visit = Driven("lab=habitat")
    rows = table(visit, "totals")
    for k, name in enumerate(("hosts", "parasitoids")):
        for layer, column, truth in (("solid", "total", np.mean), ("dashed", "peak", np.max)):
            expected = approx(truth(moved[:, k], axis=1), abs=2e-3)
            assert visit.drawn("totals", f"{layer} {k}")["y"] == expected
            assert rows[f"{column}_{name}"].to_numpy() == expected
    visit.set(tab="reduced", reduction="dispersal-success")
    stays = [
        np.mean(np.exp(-np.abs(X[:, None] + 0.08 - X) / delta) / (2 * delta))
        for delta in (0.2, 1 / 15)
    ]
    n, p = moved[0].mean(axis=1)
    young = 2 * n / (1 + n) / (1 + p)
    after = [visit.drawn("reduced", f"dashed {k}")["y"][1] for k in range(2)]
    assert after == approx([stays[0] * young, stays[1] * 3 * young * p], abs=2e-3)
    assert table(visit, "reduced").loc[
        1, ["reduced_hosts", "reduced_parasitoids"]
    ].tolist() == approx(after)


def test_the_outlook_says_who_keeps_up_and_what_cannot_be():
    visit = Driven("lab=habitat")
    assert "is 0.1211. Hosts alone manage 0.2544" in visit.view("outlook").note
    assert [visit.set(c=c).view("outlook").headline for c in (0.12, -0.13, 0.26)] == [
        "Both keep up",
        "Parasitoids are left behind",
        "Both are left behind",
    ]
    assert "is above L_n" in visit.set(L_p=2).lab.problems["L_p"]
    assert visit.set(b=1).view("outlook").headline == "Parasitoids cannot persist, even at rest"
    assert "too narrow" in visit.set(delta_p=0.0001).cards.all["frame"].problem
    assert "too narrow" in visit.view("outlook").note


def test_the_speed_curve_passes_through_the_published_value(monkeypatch):
    monkeypatch.setattr(speeds, "POINTS", 3)
    visit = Driven("lab=habitat&tab=speed&c=0.08&sweep=L&zoom_limits=0.2,1.8,0,1")
    exact, hosts = visit.drawn("limits", "exact"), visit.drawn("limits", "host")
    assert exact["x"] == approx([0.2, 1, 1.8]) and exact["y"][:2] == approx([0, 0.1211], abs=1e-4)
    assert (hosts["y1"][1], hosts["y2"][1]) == approx((0.1211, 0.2544), abs=1e-4)
    assert table(visit, "limits").loc[1, ["L", "exact"]].tolist() == approx([1, 0.1211], abs=1e-4)
    assert visit.view("methods").rows[1:3] == [["Exact", "0.1211"], ["Simulation", "0.1213"]]
    assert [visit.drawn("limits", "here")[axis][0] for axis in "xy"] == [1, 0.08]
    visit.view("limits").click(1.5, 0.1)
    assert (
        visit.lab.habitat.model.L_n,
        visit.lab.habitat.model.L_p,
        visit.lab.habitat.model.c,
    ) == (1.5, 1.5, 0.1)


def test_fading_is_the_peak_after_each_length(monkeypatch):
    monkeypatch.setattr(speeds, "LENGTHS", (3, 30))
    visit = Driven("lab=habitat&tab=fading")
    rows = table(visit, "fading")
    assert rows.c.max() == approx(1.3 * 0.1211, abs=1e-4)
    assert visit.drawn("fading", "limit")["x"] == approx([0.1211], abs=1e-4)
    assert "To save time" not in visit.view("fading").note
    for length in (3, 30):
        expected = approx(by_quadrature(rows.c[10], length)[-1, 1].max(), abs=2e-3)
        assert visit.drawn("fading", f"after {length}")["y"][10] == expected
        assert 10 ** visit.drawn("fading", f"after {length}", 1)["y"][10] == expected
        assert rows[f"peak_after_{length}"][10] == expected


def test_what_would_take_minutes_is_refused_before_it_starts():
    lab = open_lab({"lab": "habitat"} | {k: str(v) for k, v in NARROW.items()})
    found = speeds.Outlook(lab).job().now()
    assert found.too_slow == {"exact", "host"} and "delta_p = 0.02" in found.problems["exact"]
    with pytest.raises(InputError, match="Widen dispersal"):
        next(speeds.SlowFading(lab).job().work())


def test_a_time_limit_coarsens_or_leaves_out_the_costliest():
    habitat = MovingHabitat(kernel="gaussian")
    assert fading(habitat, [100], max_seconds=0.15).cells == habitat.cells() // 2
    found = critical_speeds(habitat, "delta_p", [0.004, 0.1], ["exact"], max_seconds=1)
    assert np.isnan(found.speeds["exact"][0])
    assert found.speeds["exact"][1] == critical_speed(habitat.replace(delta_p=0.1))
    found = critical_speeds(habitat, "delta_p", [0.02, 0.1], ["simulation"], max_seconds=2.05)
    assert np.isnan(found.speeds["simulation"]).tolist() == [True, False]
    slow = MovingHabitat(R0=1.05, delta_n=0.02, delta_p=0.6)  # its estimate is far too low
    assert critical_speeds(slow, methods=["host"], max_seconds=0.002).too_slow == {"host"}


def test_pauses_are_frequent_on_a_fine_grid_and_change_no_bit(monkeypatch):
    assert sum(1 for _ in steps(MovingHabitat(**NARROW).run, 50)) >= 10
    habitat = MovingHabitat(c=0.1, L_n=2)
    run, speed = habitat.run(450), critical_speed(habitat)
    for module in ("habitat", "critical_speed"):
        monkeypatch.setattr(f"models.habitat.{module}.PAUSE", 2e-5)
    assert (habitat.run(450).hosts == run.hosts).all() and critical_speed(habitat) == speed


def test_results_have_tables_and_labelled_figures():
    habitat = MovingHabitat()
    reduced = reduced_run(habitat, 5, (0.5, 0.25))
    assert reduced.to_frame().iloc[0].tolist() == [0, 0.5, 0.25]
    assert type(reduced[:, 0]) is type(2 * reduced) is np.ndarray
    swept = critical_speeds(habitat, "b", [2, 3], ["geometric", "host"])
    for result in (habitat.run(0), reduced, swept, critical_speeds(habitat), fading(habitat, [5])):
        assert all(chart.x.name and chart.y.name and chart.layers for chart in charts_of(result))


def test_totals_and_means_differ_by_the_length_of_the_habitat():
    first = MovingHabitat(L_n=2, L_p=0.5).run(0).history.to_frame().iloc[0]
    columns = ["total_hosts", "total_parasitoids", "mean_hosts", "mean_parasitoids"]
    assert first[columns].tolist() == approx([2, 0.5, 1, 1])
