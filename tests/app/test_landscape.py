"""The landscape lab: what it draws and exports, and what it costs."""

import io
from urllib.parse import urlencode

import numpy as np
import pytest
from PIL import Image
from pytest import approx

from app.labs.landscape import animation, ensemble
from app.plots.catalogue import charts_of
from models import InputError, Landscape, Replay
from models.space.lattice import Lattice
from tests.app.driving import Driven
from tests.app.exports import exported
from tests.reference import landscape_step

SLOW = "N' = N exp(2 - 2 N - P)" + "".join(f" + 0.0001 sin({k} N + P)^2" for k in range(1, 60))
SLOW = "lab=landscape&" + urlencode({"model": "typed", "equations": SLOW + "\nP' = N - N exp(-P)"})


@pytest.fixture
def generations(monkeypatch):
    """The length of every stretch that a lattice is advanced by."""
    stretches, advance = [], Lattice.advance
    monkeypatch.setattr(
        Lattice, "advance", lambda it, n, *more: stretches.append(n) or advance(it, n, *more)
    )
    return stretches


def test_the_lattice_and_its_trace_are_those_of_plain_numpy():
    visit = Driven("lab=landscape&size=12&eta=0.1&generation=6&playing=0&row=2&column=7")
    start = visit.lab.player.landscape.lattice()
    step, past = landscape_step(start.habitable, 0.3, "reflecting"), []
    past.append((start.hosts, start.parasitoids))
    for _ in range(6):
        past.append(step(*past[-1]))
    past, ground = np.array(past), start.habitable
    table = exported(visit, "lattice").pivot(index="row", columns="column")
    assert table["hosts"].to_numpy() == approx(past[-1, 0])
    assert table["parasitoids"].to_numpy() == approx(past[-1, 1])
    for k, name in enumerate(("hosts", "parasitoids")):
        top = visit.lab.choice.chosen.variables[k].span[1]
        shades = np.where(ground, np.round(254 * np.minimum(past[-1, k] / top, 1)), 255)
        assert (visit.set(show=name).drawn("lattice", "lattice")["image"][0] == shades).all()
    assert [visit.drawn("lattice", "watched")[axis][0] for axis in "xy"] == [7.5, 2.5]
    trace, label = exported(visit, "trace"), visit.lab.choice.chosen.variables[0].label
    means, patch = visit.drawn("trace", label), visit.drawn("trace", label, 1)
    assert means["x"].tolist() == trace["generation"].tolist() == list(range(7))
    for found in (means["y"], trace["mean_hosts"].to_numpy()):
        assert found == approx(past[:, 0, ground].mean(axis=1))
    for found in (patch["y"], trace["patch_hosts"].to_numpy()):
        assert found == approx(past[:, 0, 2, 7])
    assert trace["mean_parasitoids"].to_numpy() == approx(past[:, 1, ground].mean(axis=1))
    assert trace["patch_parasitoids"].to_numpy() == approx(past[:, 1, 2, 7])
    visit.view("lattice").click(3.9, 10.1)
    assert visit.lab.player.watch == (10, 3)


def test_migration_acts_on_the_running_lattice_and_its_link_replays_it():
    visit = Driven("lab=landscape&size=24&migration=0.1&generation=40&playing=0")
    visit.set(migration=0.2).set(migration=0.4).press("step").press("step")
    lattice = visit.lab.player.landscape.lattice()
    lattice.advance(40, 0.1)
    lattice.advance(2, 0.4)
    for seen in (visit, Driven(visit.lab.link())):
        assert (exported(seen, "lattice")["hosts"] == lattice.hosts.ravel()).all()
    assert visit.set(eta=0.1).result("lattice").generation == 0


@pytest.mark.parametrize(
    ("preset", "mean"),
    [("Speckle", 0.58), ("Landscape-wide outbreaks", 1.23), ("Spiral waves", 0.62)],
)
def test_presets_open_in_their_regime(preset, mean):
    trace = Driven("lab=landscape&generation=0").preset(preset).result("trace").trace
    assert trace.means[:, 0].mean() == approx(mean, abs=0.06)


def test_strokes_act_on_the_running_lattice_and_its_link_and_python_replay_them():
    visit = Driven("lab=landscape&model=Beddington&size=24&generation=40&playing=0&brush=1")
    lattice, whole = visit.lab.player.landscape.lattice(), visit.lab.player.landscape.lattice()
    for each in (lattice, whole):
        each.advance(40, 0.3)
    for tool, start, end in (
        ("destroy", (2, 3), (20, 9)),
        ("restore", (2, 3), (2, 3)),
        ("release", (9, 20), (9, 20)),
    ):
        visit.set(tool=tool).lab.player.point(start, end)
        visit.press("step")
        for each in (lattice, whole) if tool == "release" else (lattice,):
            each.paint(tool, start, end, 1)
        for each in (lattice, whole):
            each.advance(1, 0.3)
    assert lattice.habitable[2, 3] and not lattice.habitable[11, 6]
    for seen in (visit, Driven(visit.lab.link())):
        assert (exported(seen, "lattice")["parasitoids"] == lattice.parasitoids.ravel()).all()
    assert (exported(visit.set(tab="pair"), "pair")["hosts_intact"] == whole.hosts.ravel()).all()
    lost = [(visit.drawn("pair", "lattice", k)["image"][0] == 255).any() for k in (0, 1)]
    assert lost == [False, True] and visit.view("pair").charts[0].x.name == "Intact"
    drawn, table = visit.drawn("pair_trace", "Intact")["y"], exported(visit, "pair_trace")
    assert drawn[-1] == table["mean_hosts_intact"].iloc[-1] == approx(whole.hosts.mean())
    visit.set(tab="lattice", tool="destroy", brush=50).press("use_tool")
    assert "No habitat is left" in visit.view("lattice").note


@pytest.mark.parametrize("generation", [40, 599, 600, 750, 2000])
def test_a_chosen_patch_shows_its_own_past(generation, generations):
    visit = Driven(f"lab=landscape&size=16&generation={generation}&playing=0").set(row=3)
    generations.clear()
    trace = visit.set(column=5).result("trace").trace
    assert sum(generations) <= 600
    _, past = visit.lab.player.landscape.lattice().advance(generation, 0.3, [(3, 5)])
    assert (trace.patch[-min(300, generation) :] == past[-300:, 0]).all()


@pytest.mark.parametrize(("tab", "lattices"), [("lattice", 1), ("pair", 2)])
def test_a_frame_costs_one_generation_however_many_views_show_it(tab, lattices, generations):
    visit = Driven(f"lab=landscape&size=32&generation=890&history=5:0.1&tab={tab}")
    for _ in range(20):
        visit.lab.tick()
        visit.settle()
    assert visit.view(tab).headline == "Generation 910" and sum(generations) == 910 * lattices


def test_a_replay_does_not_depend_on_what_was_asked_before():
    random, replay = np.random.default_rng(0), Replay()
    strokes = [(250, "destroy", 1, 1, 1, 5, 5), (300, "release", 2, 6, 6, 6, 6)]
    for _ in range(150):
        flip = random.random(5) < 0.2
        land = Landscape(size=8, migration=0.2 if flip[0] else 0.3, seed=int(flip[1]))
        asked = land, int(random.choice([0, 250, 299, 300, 301, 598, 599, 600, 700]))
        asked += [(280, 0.1)] * int(flip[2]), strokes[int(flip[3]) :], (1, int(flip[4]))
        found, fresh = replay.run(*asked), Replay().run(*asked)
        assert found.to_frame().equals(fresh.to_frame()) and found.model.identity == land.identity
        assert found.trace.to_frame().equals(fresh.trace.to_frame())


def test_long_runs_pause_after_a_bounded_number_of_patches(generations):
    pauses = []
    Replay().run(Landscape(size=512), 120, progress=pauses.append)
    assert max(generations) * 512**2 < 2e6 and len(pauses) >= len(generations)
    assert pauses[-1].done == 1 and any(at.partial for at in pauses)


def test_what_would_take_minutes_is_refused_at_once(generations):
    visit = Driven("lab=landscape&size=512&generation=100000")
    assert "generation = 100000" in visit.cards.all["lattice"].problem
    assert not visit.set(generation=99000).lab.frame_interval() and not generations
    assert visit.press("reset").view("lattice").headline == "Generation 0"
    assert "size = 512 is too large" in Driven(f"{SLOW}&size=512").cards.all["trace"].problem
    quick = Driven(f"{SLOW}&tab=ensemble&ensemble=quick")
    assert "too slow" in quick.cards.all["densities"].problem
    history = ",".join(f"{k}:0.{k % 4}" for k in range(1, 2002))
    long = Driven(f"lab=landscape&size=4&playing=0&generation=2001&history={history}")
    assert len(long.lab.state["history"]) == 2001
    assert "2000 changes" in long.set(generation=2002).set(migration=0.25).lab.problems["migration"]


@pytest.mark.parametrize(
    "bad",
    [{"watch": (0, 8)}, {"watch": 3}, {"history": [(5, 0.1), (5, 0.2)]}, {"edits": [(1, "dig")]}],
)
def test_a_replay_refuses_bad_arguments_by_name(bad):
    with pytest.raises(InputError, match=next(iter(bad))):
        Replay().run(Landscape(size=8), 10, **bad)


def test_a_lattice_refuses_what_its_kernel_could_not_index():
    lattice = Landscape(size=8).lattice()
    for watch in ([[1]], [1, 2], [[0.5, 1]]):
        with pytest.raises(InputError, match="watch"):
            lattice.advance(1, 0.3, watch)
    with pytest.raises(InputError, match="habitable"):
        lattice.set_habitat(np.ones(8, bool))


def test_the_animation_goes_on_from_the_frame_shown(monkeypatch):
    monkeypatch.setattr(animation, "FRAMES", 4)
    visit = Driven("lab=landscape&size=16&generation=50&playing=0")
    film = Image.open(io.BytesIO(visit.export("gif", "lattice")))
    assert (film.n_frames, film.info["loop"], film.info["duration"]) == (4, 0, 80)
    shades = visit.set(generation=53).drawn("lattice", "lattice")["image"][0][::-1] & 0xFC
    colours = visit.view("lattice").chart.layers["lattice"].style["colours"]
    film.seek(3)
    seen = np.array(film.convert("RGB"))[16:512:32, 16::32].reshape(-1, 3)
    assert [f"#{bytes(rgb).hex()}" for rgb in seen] == [colours[k].lower() for k in shades.ravel()]


def test_the_ensembles_draw_their_tables(monkeypatch):
    visit = Driven("lab=landscape&tab=ensemble&boundary=absorbing")
    table = exported(visit, "densities").query("boundary == 'absorbing' and eta == 0.1")
    hosts, curve = table.query("measure == 'mean_host'"), visit.drawn("densities", "curve η = 0.1")
    assert (curve["x"] == hosts["migration"]).all() and (curve["y"] == hosts["value"]).all()
    assert (visit.drawn("densities", "band η = 0.1")["y2"] == hosts["high"]).all()
    assert "Spiral waves" in visit.drawn("densities", "regimes")["text"]
    visit.view("densities").click(0.123, 0.4)
    assert visit.settle().drawn("densities", "mark")["x"] == [0.12]
    monkeypatch.setattr(ensemble, "QUICK", {"replicates": 2, "transient": 5, "generations": 5})
    quick = exported(visit.set(size=8, ensemble="quick"), "correlations")
    assert set(quick["boundary"]) == {"absorbing"} and "8 × 8" in visit.view("densities").note


def test_a_run_has_a_table_and_a_figure():
    run = Landscape(size=8).run(10, 5)
    _, means = charts_of(run)
    (hosts, _), table = means.layers.values(), run.to_frame()
    assert hosts.data["x"].tolist() == table["generation"].tolist() == [11, 12, 13, 14, 15]
    assert hosts.data["y"][-1] == table["mean_hosts"].iloc[-1] == approx(run.hosts.mean())
    frame = Replay().run(Landscape(size=8), 3, intact=True)
    assert [chart.x.name for chart in charts_of(frame)] == ["Intact", "Damaged"]
    assert charts_of(frame.trace)[1].y.name == "Row 4, column 4"


def test_a_drag_paints_a_line_and_skip_runs_on():
    visit = Driven("lab=landscape&size=8&playing=0&tool=destroy&brush=0")
    visit.view("lattice").stroke("panstart", 1.5, 2.5)
    visit.view("lattice").stroke("panend", 4.5, 2.5)
    lost = visit.press("skip").drawn("lattice", "lattice")["image"][0] == 255
    assert np.argwhere(lost).tolist() == [[2, 1], [2, 2], [2, 3], [2, 4]]
    assert visit.view("lattice").headline == "Generation 1,000"


def test_the_long_mean_is_that_of_the_last_1000_generations():
    land, replay = Landscape(size=8, migration=0.2), Replay()
    assert replay.run(land, 998).trace.long_means is None
    means = land.run(transient=234, generations=1000).means.mean(axis=0)
    assert replay.run(land, 1234).trace.long_means == pytest.approx(means, rel=1e-12)
