"""Frames sent ahead of a drag, and the parcels that carry them."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from app.live import load
from app.page import ahead
from app.page.ahead import Ahead
from app.page.controls import Controls
from app.page.grid import Grid
from app.plots.backends.wire import PARTS, Parcel
from app.plots.chart import Chart
from tests.app.driving import Driven
from tests.app.parcels import unpacked


@pytest.fixture(autouse=True)
def unhurried(monkeypatch):
    """Which frames are drawn must not depend on the machine's speed."""
    monkeypatch.setattr(ahead, "MOST_SECONDS", 1e9)
    monkeypatch.setattr(ahead, "LONGEST", 1e9)


class Hand:
    """Points at one of a visit's sliders, and keeps the frames that come."""

    def __init__(self, visit, key, grabbed=True):
        self.visit, self.parcels = visit, []
        self.ahead = Ahead(visit, visit, lambda kind, parcel, **about: self.parcels.append(parcel))
        group = Controls(visit.lab, visit)
        group.show([key])
        key, stops = group.tracks()[0].stops(0)
        self.values = dict(stops)
        self.ahead.ask("slider", key, stops, grabbed)
        while self.ahead.busy:
            visit.turn()

    def frames(self, view):
        """Each value of the slider, with the view's frame there."""
        frames = (frame for parcel in self.parcels for frame in unpacked(parcel)["frames"])
        return {self.values[at]: cards[view] for at, cards in frames if view in cards}


def layer_of(frame, name, charts="charts"):
    return next(layer["data"] for layer in frame[charts][0]["layers"] if layer["name"] == name)


def first_layer(frame):
    return frame["charts"][0]["layers"][0]["data"]


@pytest.mark.parametrize(
    ("query", "key", "views"),
    [
        ("lab=maps", "alpha", ("series", "phase")),
        ("lab=flows", "K", ("series", "phase")),
        ("lab=climate", "size", ("changing", "steady", "against", "tipping")),
        ("lab=seasons", "alpha", ("years", "series", "phase")),
        ("lab=patches", "migration", ("series", "against")),
        ("lab=habitat", "c", ("frame", "totals")),
        ("lab=fishery", "esc_target", ("stocks", "summary")),
    ],
)
def test_a_frame_is_the_picture_that_its_value_gives(query, key, views):
    hand = Hand(visit := Driven(query), key)
    for view in views:
        frames = hand.frames(view)
        assert len(frames) >= 9
        for value in sorted(frames)[1 :: len(frames) // 3]:
            visit.set(**{key: repr(value)})
            exact, frame = visit.view(view), frames[value]
            assert ahead.markup.card(exact, "", False).items() <= frame.items()
            for chart, drawing in zip(exact.charts, frame["charts"], strict=True):
                assert [layer["name"] for layer in drawing["layers"]] == list(chart.layers)
                for layer in drawing["layers"]:
                    if layer["kind"] in ("line", "dots") and "y" in layer["data"]:
                        part = np.ptp(drawing["axes"][1]["span"]) / PARTS
                        true = chart.layers[layer["name"]].data["y"]
                        assert np.allclose(layer["data"]["y"], true, 0, part, equal_nan=True)


def test_the_frames_of_the_logistic_map_follow_its_rule():
    frames = Hand(Driven("model=Logistic&start_x=0.2&steps=10"), "r").frames("series")
    assert len(frames) == 65
    for r, frame in frames.items():
        x = first_layer(frame)["y"]
        assert x[0] == 0.2 and np.allclose(x[1:], r * x[:-1] * (1 - x[:-1]))


def test_visitors_share_frames_wherever_their_slider_stands_but_not_across_settings():
    first, second, other = (
        Hand(Driven(f"model=Ricker&{query}"), "r").parcels
        for query in ("r=1&steps=21", "r=3&steps=21", "r=1&steps=22")
    )
    assert first and all(a is b for a, b in zip(first, second, strict=True))
    assert not set(first) & set(other)


def test_two_tables_of_one_name_never_share_frames():
    def counts_drawn(third):
        visit = Driven("model=Ricker&tab=counts")
        visit.upload("moths.csv", f"year,moths\n1,4\n2,6\n3,{third}\n4,5\n5,3\n".encode())
        return Hand(visit.set(col_scale_x=0.1), "r").parcels

    assert not set(counts_drawn(7)) & set(counts_drawn(2))


def test_a_diagram_over_the_dragged_parameter_gets_only_its_marker():
    frames = Hand(Driven("sweep=alpha"), "alpha").frames("orbits")
    assert len(frames) == 65
    for alpha, frame in frames.items():
        assert "charts" not in frame and layer_of(frame, "mark", "markers")["x"] == [alpha]


def test_frames_end_with_any_other_change_and_outlast_their_own_slider():
    hand = Hand(visit := Driven(), "alpha")
    visit.set(alpha=4)
    hand.ahead.check()
    assert hand.ahead.number
    visit.set(r=2.5)
    hand.ahead.check()
    assert not hand.ahead.number


def test_a_lesson_holds_frames_back_until_its_prediction_is_made():
    visit = Driven("lesson=road-to-chaos&step=2")
    assert visit.cards.shown and not Hand(visit, "r").parcels
    visit.guide.act("set", "1")
    assert len(Hand(visit.settle(), "r").frames("series")) == 65


def test_a_lesson_keeps_the_answer_out_of_the_frames_words(monkeypatch):
    assert "words" in (shown := Hand(Driven("lab=climate"), "size").frames("tipping")).popitem()[1]
    assert not any("once you have answered" in frame["words"] for frame in shown.values())
    monkeypatch.setattr(Driven, "hushed", ("tipping",))
    hushed = Hand(Driven("lab=climate"), "size").frames("tipping")
    assert hushed and all("once you have answered" in f["words"] for f in hushed.values())


def test_the_landscape_and_views_that_prove_slow_keep_to_round_trips(monkeypatch):
    landscape = Hand(Driven("lab=landscape&size=16&playing=0"), "migration")
    assert landscape.ahead.frameless and not landscape.parcels
    monkeypatch.setattr(ahead, "LONGEST", -1)
    slow = Hand(Driven("r=2.0123"), "alpha")
    assert slow.ahead.frameless and not slow.frames("series")


def test_in_a_crowd_a_passing_pointer_gets_one_batch(monkeypatch):
    monkeypatch.setattr(load, "MOVING", range(30))
    assert len(Hand(Driven(), "alpha", grabbed=False).parcels) == 1
    assert load.drag_pace(framed=True) is None and load.drag_pace(framed=False) == 1.25


def test_only_what_has_changed_is_sent_again():
    grid = Grid(visit := Driven("sweep=alpha"), visit)
    whole = grid.changes()
    assert grid.changes() is None
    visit.set(alpha=4)
    layers = unpacked(moved := grid.changes())["orbits"]["charts"][0]["layers"]
    assert [layer["name"] for layer in layers if "data" in layer] == ["mark"]
    assert len(moved) < len(whole)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(st.lists(st.floats(), min_size=17, max_size=40), st.booleans())
def test_a_parcel_keeps_numbers_exactly_or_to_a_part_of_the_axis(numbers, rounding):
    chart, parcel, y = Chart(), Parcel(rounding), np.array(numbers)
    chart.line("run", np.arange(len(y)), y, "#000000")
    chart.y.span = -3.0, 5.0
    sent = unpacked(parcel.packed(parcel.chart(chart)))["layers"][0]["data"]["y"]
    y = np.asarray(chart.layers["run"].data["y"])
    if not rounding:
        assert np.array_equal(sent, y, equal_nan=True)
        return
    near, finite = np.abs(y) < 1e5, np.isfinite(y)
    assert np.all(np.abs(sent[near] - y[near]) <= 8 / PARTS / 2 + 1e-9)
    assert np.array_equal(np.isnan(sent), ~finite)
    assert np.all(sent[finite & ~near] * np.sign(y[finite & ~near]) > 9e4)
