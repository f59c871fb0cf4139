"""A table, a plot and a sentence about one quantity agree, and exports say what they show."""

import io
from urllib.parse import urlencode

import holoviews as hv
import numpy as np
import pandas as pd
import pytest
from matplotlib.colors import to_hex
from PIL import Image

import app
from models import (
    Beddington,
    Forcing,
    InputError,
    Landscape,
    Logistic,
    Replay,
    Ricker,
    climate_experiment,
    end_of_run,
    end_periods,
    regime_chart,
    trajectory,
)
from tests.app.driving import Driven


@pytest.mark.parametrize("seed", [5, 1, 12])
def test_the_fisherys_table_has_its_curves_numbers(seed):
    visit = Driven(f"lab=fishery&seed={seed}&esc_target=0.45")
    head, *rows = visit.view("summary").rows
    table = {row[0]: dict(zip(head, row, strict=True)) for row in rows}
    for chart, role in enumerate(("Target", "Bycatch")):
        for name, layer in (("This policy", "own"), ("Open access", "Open access")):
            curve = visit.drawn("stocks", layer, chart)["y"]
            assert table[name][f"{role}, last day"] == f"{curve[-1]:.0%}"
            assert table[name][f"{role}, year 5 mean"] == f"{curve[-365:].mean():.0%}"
        mean = visit.drawn("stocks", "own", chart)["y"][-365:].mean()
        assert visit.drawn("stocks", "mean", chart)["y"] == pytest.approx([mean, mean])
    assert table["Open access"]["Profit, all years"] in ("100", "–")
    assert all(words.startswith("Fish ") for words in visit.controls()["target"].options.values())


def warming(years=140):
    """It passes 0.5 halfway, but has one very warm year near its start."""
    series = np.linspace(0, 1, years)
    series[10] = 0.9
    return series


def test_a_warming_is_drawn_as_one_by_the_cobweb():
    text = "year,t\n" + "".join(f"{k},{x}\n" for k, x in enumerate(warming() ** 2 - 0.2))
    visit = Driven("lab=climate").upload("t.csv", text.encode()).set(tab="cobweb")
    values = visit.result("web").values
    assert (
        len(values) == 10
        and values[-1] > values[5] > values[1]
        and "mean" in visit.view("web").note
    )


def test_the_delay_is_counted_from_the_trend_and_not_from_one_warm_year():
    forcing = Forcing("observed", size=1, length=140, observed=tuple(warming()))
    assert climate_experiment(Logistic(r=2.5), "r", forcing).delay.crossed == pytest.approx(
        70, abs=1
    )


@pytest.mark.parametrize(
    ("forcing", "held", "period"),
    [
        (Forcing("observed", 0.8, 900, observed=tuple(np.linspace(0, 0.25, 900))), 2.7, -1),
        (Forcing("noise", 0.8, 900), 2.5, -1),
        (Forcing("ramp", 0.8, 900), 3.3, 2),
    ],
)
def test_the_constant_environment_is_the_same_on_both_tabs(forcing, held, period):
    model = Logistic(r=2.5)
    assert climate_experiment(model, "r", forcing).steady.values == pytest.approx(held)
    assert end_periods(model, "r", forcing, [0.8], lengths=[900]).periods[1].item() == period


def test_a_harvest_is_shaded_as_collapsed_only_beyond_its_fold():
    visit = Driven("lab=flows&model=LogisticGrowth&tab=bifurcations")
    assert visit.drawn("branches", "collapsed")["x0"] == pytest.approx([25], abs=0.5)
    for view in ("branches", "orbits"):
        assert "From your start, N = 5," in visit.view(view).note


def test_a_csv_opens_in_excel_and_by_our_own_advice():
    text = "consumer,resource\nflea #1,álga\nroach,flea #1\n"
    visit = Driven("lab=fishery").upload("pond.csv", text.encode())
    visit.export("csv", "own_web")
    data = visit.sent[-1]["data"]
    table = pd.read_csv(io.BytesIO(data), comment="#")
    assert data.startswith(b"\xef\xbb\xbf# ") and table.columns[0] == "consumer"
    assert set(table["consumer"]) == {"flea #1", "álga", "roach"} and table["kind"].notna().all()


def words_of(svg):
    return " ".join(svg.decode().replace("\xa0", " ").split())


def test_a_figure_names_typed_equations_and_can_leave_out_the_mark():
    typed = {"model": "typed", "equations": "N' = N exp(r (1 - N))  # Ricker\nr = 2\nN(0) = 0.5"}
    visit = Driven(urlencode(typed)).set(p_r=2.25)
    assert "N' = N exp(r (1 - N)): r = 2.25" in words_of(visit.export("svg", "series"))
    form = {"width": "150", "height": "90", "ending": "svg"}
    for more, marked in (({"marked": "on"}, True), ({}, False)):
        visit.files.export_for_paper(visit.cards.all["orbits"], form | more)
        assert ("Current value" in words_of(visit.settle().sent[-1]["data"])) == marked


def test_save_writes_a_figure_of_the_size_asked_for(tmp_path):
    run = trajectory(Ricker(2.2), 0.3, 50)
    app.save(run, tmp_path / "run.png", size=(127, 76.2))
    assert Image.open(tmp_path / "run.png").size == (3000, 1800)
    app.save(run, tmp_path / "run.svg")
    assert "Ricker: r = 2.2." in words_of((tmp_path / "run.svg").read_bytes())
    for path, size, said in (
        ("run.doc", (85, 70), "ending"),
        ("run.pdf", (1, 70), "width = 1"),
        ("run.pdf", 85, "size = 85"),
        ("nowhere/run.pdf", (85, 70), "cannot be written"),
    ):
        with pytest.raises(InputError, match=said):
            app.save(run, tmp_path / path, size)


def test_a_landscapes_legend_is_true_through_matplotlib():
    frame = Replay().run(Landscape(size=16, eta=0.2), 5)
    chart = app.plots.catalogue.charts_of(frame)[0]
    figure = app.plot(frame)
    first = figure.values()[0] if isinstance(figure, hv.Layout) else figure
    legend = hv.render(first, "matplotlib").axes[0].get_legend()
    drawn = [to_hex(handle.get_facecolor()[0]) for handle in legend.legend_handles[1:]]
    ramp = next(entry for entry in chart.legend if entry["mark"] == "ramp")
    assert drawn[:2] == [ramp["colours"][0].lower(), ramp["colours"][-1].lower()]


def test_a_cooling_is_never_said_to_lose_stability():
    text = "year,t\n" + "".join(f"{k},{0.8 - k / 100:.2f}\n" for k in range(160))
    visit = Driven("lab=climate").upload("t.csv", text.encode())
    assert visit.view("tipping").headline == "No threshold"
    dip = np.concatenate([np.linspace(0.3, -0.2, 100), np.linspace(-0.2, 0.5, 100)])
    forcing = Forcing("observed", 1, 200, observed=tuple(dip))
    assert climate_experiment(Logistic(r=2.9), "r", forcing).regained


def test_one_size_alone_is_applied_at_the_end_of_a_run():
    (ends,) = end_of_run(Logistic(r=2.5), "r", Forcing("constant"), [0.3], keep=1).states
    assert ends == pytest.approx(1 - 1 / 2.8)


def test_a_saved_chart_gives_no_value_for_what_it_sweeps(tmp_path):
    chart = regime_chart(Beddington(2.7, 5), ("r", (0, 4)), ("alpha", (0, 8)), 4)
    app.save(chart, tmp_path / "chart.svg", (170, 120))
    assert "Beddington: ε = 0." in words_of((tmp_path / "chart.svg").read_bytes())
