"""What boxes, ticks, legends and captions say."""

import re
from urllib.parse import parse_qsl

import numpy as np
import pytest
from pytest import approx

from app.labs import open_lab
from app.page.boxes import LONGEST, from_box, in_box
from app.plots.axes import log_ticks
from app.plots.chart import Chart
from app.plots.charts import draw_regimes
from app.shell.captions import in_symbols
from models import Beddington, Regime, regime_chart
from models.analysis.family import labelled
from models.core.errors import shown
from tests.app.driving import Driven


def test_a_box_holds_its_number_exactly_or_says_that_it_is_rounded():
    random = np.random.default_rng(0)
    some = random.normal(size=200) * 10.0 ** random.integers(-120, 120, 200)
    for x in [*some.tolist(), *(k / 360 for k in range(360)), 1e15, 2.0**32, 0.1 + 0.2, np.inf]:
        back = float(from_box(text := in_box(x, shown(x))))
        assert len(text) <= LONGEST and back == approx(x, rel=5e-4, abs=0)
        assert (back != x) == text.startswith("≈")
    assert [in_box(x, shown(x)) for x in (5 / 12, 0.25, 3.56994567)] == [
        "5/12",
        "0.25",
        "3.56994567",
    ]
    assert [from_box(words) for words in ("1/0", "a/b", "1/2/3")] == ["1/0", "a/b", "1/2/3"]


@pytest.mark.parametrize(
    ("ends", "values"),
    [
        ((0.08, 2.1), [0.1, 0.2, 0.5, 1, 2]),
        ((0.95, 1.45), [1, 1.1, 1.2, 1.3, 1.4]),
        ((2e-9, 3), [1e-8, 1e-6, 1e-4, 1e-2, 1]),
    ],
)
def test_a_log_axis_has_its_ticks_at_round_values(ends, values):
    assert 10 ** np.array(log_ticks(tuple(np.log10(ends)), 4)) == approx(values)


def test_a_legend_leaves_out_a_rule_that_is_beyond_the_frame():
    with (chart := Chart()).drawing("x", "y"):
        chart.rule("near", "red", "Near", x=[-3, 0.5])
        chart.rule("far", "red", "Far", y=9)
        chart.fit((0, 1), (0, 1))
    assert [entry["label"] for entry in chart.legend] == ["Near"]


def test_a_familys_labels_write_twelfths_as_such():
    labels = list(labelled("τ", [1 / 12, 0.25, 0.123456789, 2]))
    assert labels == ["τ = 1/12", "τ = 1/4", "τ = 0.12346", "τ = 2"]
    assert list(labelled("τ", [0.25, 0.5])) == ["τ = 0.25", "τ = 0.5"]


def test_the_regimes_legend_is_short_and_names_every_colour_rightly():
    found = regime_chart(Beddington(), ("epsilon", (-1, 1)), ("r", (0, 4)), 60, boundary=False)
    draw_regimes(chart := Chart(), found)
    layer, labels = chart.layers["regimes"], {e["colour"]: e["label"] for e in chart.legend}
    names = np.array([labels.get(colour) for colour in layer.style["colours"]])
    named = names[layer.data["image"][0]]
    assert len(np.unique(found.regimes)) > 17 and len(labels) == len(chart.legend) <= 10
    assert set(named.flat) == set(labels.values())
    expected = {1: "Equilibrium", 4: "3- or 4-cycle", 5: "5- to 8-cycle", 9: "Longer cycle"}
    for regime, label in (expected | {Regime.CHAOS: "Chaos"}).items():
        assert set(named[found.regimes == regime]) == {label}


@pytest.mark.parametrize(
    ("query", "key", "said", "unsaid"),
    [
        ("lab=maps", "orbits", "r = 2, α = 3; ε from −1 to 1", "ε =|epsilon|variable"),
        ("lab=seasons&tab=stability", "stability", "γf = 0.5 μ", "α =|μ =|alpha"),
        ("lab=habitat&tab=speed", "limits", "δₚ from 0.02 to 0.6", "δₚ =|c = "),
    ],
)
def test_a_caption_gives_no_value_for_what_is_swept(query, key, said, unsaid):
    lab = open_lab(dict(parse_qsl(query)))
    (view,) = (kind(lab) for kind in lab.visible() if kind.key == key)
    caption = in_symbols(view.job(), None, view.unsaid)
    assert said in caption and not re.search(unsaid, caption)


def test_a_fits_caption_has_its_estimates():
    visit = Driven("model=Ricker&tab=counts&table=simulated-series-a.csv").press("fit_counts")
    drawn = " ".join(re.findall("<text.*?>(.*?)</text>", visit.export("svg", "fit").decode()))
    assert f"r = {visit.result('fit').values['r']:.6g}" in drawn and "fitted: r" in drawn


@pytest.mark.filterwarnings("error")  # Matplotlib warns when it gives up on a layout
def test_a_long_legend_fits_one_column_or_is_refused():
    visit = Driven("lab=fishery", only=["stocks"])
    for height, kind in ((70, "file"), (45, "told")):
        form = {"width": 85, "height": height, "ending": "svg", "captioned": "on"}
        visit.files.export_for_paper(visit.cards.all["stocks"], form)
        assert (message := visit.settle().sent[-1])["type"] == kind
        assert "no room" in message["text"] if kind == "told" else b"seed 5" in message["data"]
