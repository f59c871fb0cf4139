"""The climate lab's pictures and tables, against the equations written out."""

import io

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from app.plots.defaults import charts_of
from models import (
    Beddington,
    Forcing,
    InputError,
    Logistic,
    climate_experiment,
    end_diagrams,
    end_of_run,
    end_periods,
    moving_cobweb,
    ramp_onsets,
)
from tests.app.driving import Driven

LOGISTIC = "lab=climate&model=Logistic&r=3&start_x=0.5&size=0.4"


def logistic(rates, x=0.5):
    """A state for each rate. The last rate drives no step."""
    return np.array([x] + [x := r * x * (1 - x) for r in rates[:-1]])


def first_swing(series):
    return next(
        t for t in range(len(series) // 2, len(series)) if abs(series[t + 1] - series[t]) > 0.05
    )


def table(visit, key):
    return pd.read_csv(io.StringIO(visit.export("csv", key)), comment="#")


def test_each_run_draws_and_exports_its_own_environment():
    visit = Driven(f"{LOGISTIC}&length=202")
    for key, rates in (("changing", np.linspace(2.6, 3.4, 202)), ("steady", np.full(202, 3.4))):
        rows, truth = table(visit, key), approx(logistic(rates), abs=1e-6)
        assert visit.drawn(key, "line 0")["y"] == truth
        assert rows.x.to_numpy() == truth and rows.r.to_numpy() == approx(rates)
        exec(visit.export("python", key), script := {})
        assert script["table"].x.to_numpy() == truth
    assert visit.view("steady").hint == "r = 3.4 throughout"
    assert ".steady" in visit.export("csv", "steady").splitlines()[1]
    both, tail = table(visit, "delays"), visit.drawn("delays", "pairs", 1)
    assert both.x_constant.to_numpy() == truth and tail["y"] == approx(rows.x[-199:].to_numpy())
    dots = visit.drawn("against", "dots 0")
    assert dots["y"][dots["x"].argsort()] == approx(both.x_changing.to_numpy())


def test_the_delay_runs_from_the_flip_to_the_first_swing():
    visit = Driven(f"{LOGISTIC}&length=1000&noise=0.001")
    rates = np.linspace(2.6, 3.4, 1000)
    seen = first_swing(logistic(rates + 0.001 * np.random.default_rng(0).standard_normal(1000)))
    assert visit.view("tipping").headline == f"{seen - 500} generations late"
    marks = [
        visit.drawn(key, name)["x"][0]
        for key in ("changing", "against")
        for name in ("threshold", "onset")
    ]
    assert marks == approx([500, seen, 3, rates[seen]])
    rows = table(visit, "tipping")
    assert [*rows.generation, *rows.r] == approx(marks)
    assert visit.set(r=2.5).view("tipping").headline == "Not crossed"
    assert visit.set(size=-0.4).view("tipping").headline == "No threshold"


def test_a_run_that_is_past_the_threshold_throughout_has_no_onset_and_no_delay():
    visit = Driven("lab=climate&model=Logistic&r=3&drive=r&shape=constant&size=0.3")
    assert visit.view("tipping").headline == "Past the threshold throughout"
    for key in ("changing", "against"):
        assert not {"onset", "delay"} & visit.view(key).chart.layers.keys()
    assert visit.set(r=2.5).view("tipping").headline == "Not crossed"


def test_noise_alone_takes_no_notice_of_the_size():
    """The exported Python leaves the size out."""
    found = climate_experiment(Logistic(r=2.9), "r", Forcing("noise", -0.5, noise=0.01))
    assert found.delay.threshold.value == approx(3) and (found.steady.values == 2.9).all()


def test_the_ends_of_short_and_long_runs():
    visit = Driven(f"{LOGISTIC}&tab=ends&r=2")
    for key, lengths in (("short", [500, 1000, 2000]), ("long", [4000, 8000, 16_000])):
        rows = table(visit, key)
        assert rows.length.unique().tolist() == lengths
        size = rows["size"].unique()[200]
        for chart, length in enumerate(lengths):
            truth = logistic(np.linspace(2 - size, 2 + size, length))
            assert rows[(rows["size"] == size) & (rows.length == length)].x.to_numpy() == approx(
                truth[-20:]
            )
            image = visit.drawn(key, "orbits", chart)
            inked = np.flatnonzero(image["image"][0][:, 200])[[0, -1]]
            assert image["y"] + inked / 360 * image["dh"] == approx(truth[[-200, -1]], abs=0.01)


def test_the_period_table_has_the_logistic_cycles():
    visit = Driven(f"{LOGISTIC}&tab=periods&r=2.5")
    rows = table(visit, "table").astype({"period": str})
    held = rows.query("environment == 'constant' and length == 16_000")
    for low, high, period in ((2.5, 2.99, "none"), (3.1, 3.44, "2")):
        assert set(held[(2.5 + held["size"]).between(low, high)].period) == {period}
    ramped, constant = (visit.drawn("table", "numbers", k) for k in range(2))
    rates = 2.5 + held["size"]
    visible = rates[
        (rates - 3) * (rates + 1) / rates**2 > 0.01
    ].min()  # the 2-cycle's swing, squared
    assert (constant["text"][0], 2.5 + constant["x"][0]) == ("2", approx(visible))
    assert ramped["x"][0] > constant["x"][0] + 0.1
    fast = rows.query("environment == 'ramp' and length == 500 and period == '2'")
    assert fast["size"].min() == approx(ramped["x"][ramped["text"].index("2")])
    image = visit.drawn("table", "periods", 1)["image"][0]
    chart = visit.view("table").charts[1]
    colours = {entry["label"]: entry["colour"] for entry in chart.legend}
    drawn = [chart.layers["periods"].style["colours"][image[-1, k]] for k in (0, 18)]
    assert drawn == [colours["No cycle seen"], colours["2-cycle"]]


def test_onsets_are_medians_over_seeds():
    visit = Driven(f"{LOGISTIC}&tab=onset&seed=4")
    rates = np.linspace(2.6, 3.4, 1000)
    noises = (0.001 * np.random.default_rng(seed).standard_normal(1000) for seed in range(4, 13))
    middle = sorted(first_swing(logistic(rates + noise)) for noise in noises)[4]
    line = visit.drawn("onsets", "line 0.001")
    assert (10 ** line["x"][1], line["y"][1]) == approx((0.8 / 999, rates[middle]))
    assert visit.drawn("onsets", "threshold")["y"] == approx([3])
    (row,) = table(visit, "onsets").query("noise == 0.001 and length == 1000").itertuples()
    assert (row.onset, row.threshold) == approx((rates[middle], 3))


def test_each_step_of_the_cobweb_is_on_its_own_curve():
    visit = Driven("lab=climate&tab=cobweb&web_steps=3&held=0.1&start_H=0.4")
    series = [0.4]
    for k, epsilon in enumerate((-0.6, 0, 0.6)):
        curve = visit.drawn("web", f"curve {k}")
        x = np.append(curve["x"], series[-1])
        *heights, after = x * np.exp(2 * (1 - x) - 0.3 + epsilon)
        series.append(after)
        assert curve["y"] == approx(heights)
        assert table(visit, "web").query("line == 'curve' and step == @k").next.tolist() == approx(
            heights
        )
    assert visit.drawn("web", "steps")["y"] == approx(series[1:])
    run = table(visit, "web").query("line == 'run'")
    assert [*run.now, *run.next] == approx(series[:-1] + series[1:])


def test_a_cobweb_that_falls_below_zero_stays_there():
    web = moving_cobweb(Logistic(r=3), "r", Forcing(size=0, length=2), 1.5)
    assert web.series.tolist() == [1.5, 0, 0]


def test_the_chosen_species_is_the_one_shown():
    visit = Driven("lab=climate&show=P")
    assert visit.drawn("delays", "pairs")["y"] == approx(table(visit, "changing").P[-199:].tolist())
    image, still = visit.set(tab="ends").drawn("short", "orbits"), table(visit, "short").P[0]
    height = image["y"] + image["image"][0][:, 0].argmax() / 360 * image["dh"]
    assert height == approx([still], abs=0.01)


def test_a_long_run_is_thinned_to_its_extremes():
    visit = Driven(f"{LOGISTIC}&length=9000")
    line, x = visit.drawn("changing", "line 0"), table(visit, "changing").x.to_numpy()
    assert len(line["x"]) <= 2400 and line["x"][-1] > 8990
    assert line["y"] == approx(x[line["x"].astype(int)]) and line["y"].max() == approx(x.max())


def test_sizes_leave_room_for_the_noise_and_for_the_series():
    visit = Driven(f"{LOGISTIC}&tab=periods&r=1&noise=0.01")
    assert visit.result("table").sizes[-1] == approx(1 - 6 * 0.01)
    assert Forcing("observed", observed=(0.1, -0.5)).reach == 0.5


def test_a_series_drives_the_climate_lab():
    visit = Driven(f"{LOGISTIC}&shape=observed")
    assert "no series yet" in visit.cards.all["changing"].problem
    visit.upload("warming.csv", b"Jahr;Anomalie\n2003;0,4\n2002;0,1\n2001;-0,2\n2000;0\n").set(
        size=1
    )
    assert visit.drawn("changing", "line 0")["y"] == approx(logistic([3, 2.8, 3.1, 3.4]))
    visit.upload("cooling.csv", b"Jahr;Anomalie\n2000;0\n2001;-0,5\n2002;-0,2\n")
    assert visit.drawn("changing", "line 0")["y"] == approx(logistic([3, 2.5, 2.8]))
    for tab in visit.lab.tabs:
        assert all(card.drawn for card in visit.set(tab=tab).cards.shown)


def test_pauses_change_no_bit(monkeypatch):
    asked = Beddington(), "epsilon", Forcing(length=900, noise=0.01), np.linspace(0, 1, 20)
    usual, pauses = end_of_run(*asked), []
    monkeypatch.setattr("models.analysis.end_of_run.PIECE", 1000)
    assert (end_of_run(*asked, progress=pauses.append).states == usual.states).all()
    assert len(pauses) > 30


@pytest.mark.parametrize("call", [end_diagrams, end_periods])
@pytest.mark.parametrize("bad", [{"variable": 1}, {"lengths": []}, {"lengths": [100]}])
def test_a_bad_index_or_length_is_refused(call, bad):
    with pytest.raises(InputError):
        call(Logistic(r=3), "r", Forcing(), [0, 0.1], **bad)


def test_results_have_labelled_figures():
    asked = Logistic(r=3), "r", Forcing(size=0.4, length=50)
    found = climate_experiment(*asked)
    swept = (call(*asked, [0, 0.2], lengths=[300]) for call in (end_diagrams, end_periods))
    others = ramp_onsets(*asked, lengths=[300]), moving_cobweb(*asked, 0.5)
    for result in (found, found.steady, found.delay, *swept, *others):
        assert all(chart.x.name and chart.y.name and chart.layers for chart in charts_of(result))
