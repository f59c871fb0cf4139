"""Users' tables in the labs, and what comes after reading them."""

import numpy as np
import pytest
from pytest import approx

from models import (
    Beddington,
    Fishery,
    FoodWeb,
    Forcing,
    Logistic,
    climate_experiment,
    read_web,
    typed_map,
)
from tests.app.driving import Driven
from tests.models.tables.test_readers import ANSWERS, FILES, TABLES, C, S

LABS = {
    "counts": "lab=maps&tab=counts",
    "series": "lab=climate&tab=series",
    "web": "lab=fishery&tab=own",
}


def uploaded(name, query=""):
    visit = Driven(query or LABS[name.split("_")[0]])
    return visit.upload(name, (TABLES / name).read_bytes())


@pytest.mark.parametrize("name", FILES)
def test_the_page_shows_what_the_reader_gives_and_a_link_keeps_it(name):
    visit, answers = uploaded(name), ANSWERS.get(name, {})
    for key, answer in answers.items():
        assert visit.view("preview").headline == "One question."
        assert answer in visit.controls()[f"table_{key}"].options
        visit.set(**{f"table_{key}": answer})
    right = visit.lab.table.reader(TABLES / name, **answers)
    assert " ".join(right.assumed) in visit.view("preview").note
    assert all(card.drawn for card in visit.cards.shown)
    if name.startswith("web"):
        assert visit.lab.fishing.web.identity == right.identity
    else:
        drawn = visit.drawn("read", "line 0")
        assert drawn["x"] == approx(right.times)
        assert drawn["y"] == approx(right.values.reshape(len(right.times), -1)[:, 0], nan_ok=True)
    assert uploaded(name, visit.lab.link()).lab.state == visit.lab.state


def shown_counts(visit):
    return visit.lab.system.counts.heights / [visit.lab.state[f"col_scale_{v}"] for v in "HP"]


def test_each_guess_can_be_changed():
    visit = uploaded("counts_predator_first.csv")
    assert shown_counts(visit) == approx(C)
    assert shown_counts(visit.set(col_of_H="2")) == approx(C[:, ::-1])
    assert 0.2 < visit.lab.system.counts.heights.max(axis=0).min() < 2
    assert shown_counts(uploaded("counts_wide.csv").set(col_of_P=":owl"))[3] == approx([380, 6])
    visit = uploaded("series_year_by_month.csv").set(col_series="2")
    assert visit.lab.environment.forcing.observed[0] == -0.24
    assert visit.set(col_series="").lab.environment.forcing.observed == approx(S)
    assert uploaded("counts_readme_first.xlsx").set(table_sheet="Read me").lab.system.counts is None


@pytest.mark.parametrize("query", LABS.values())
def test_every_option_of_every_guess_gives_a_picture_or_a_message(query):
    name = {
        "counts": "counts_long.csv",
        "series": "series_two_sources.csv",
        "own": "web_extra_columns.csv",
    }[query.split("=")[-1]]
    visit = uploaded(name)
    for key in [key for key in visit.controls() if key.startswith(("col_", "table_"))]:
        for option in list(getattr(visit.lab.state.fields[key], "options", ()))[::-1]:
            assert visit.set(**{key: option}).view("preview").note


def test_released_links_keep_their_columns():
    old = "v=1&table={}&table_header=auto&table_decimal=auto&table_encoding=auto&"
    name = "counts_r_rownames.csv"
    visit = uploaded(
        name, old.format(name) + "col_time=none&col_of_H=4&col_scale_H=2&col_of_P=1&col_scale_P=1"
    )
    assert (
        visit.lab.system.counts.heights == approx(np.c_[2 * C[:, 1], 1:11])
        and not visit.lab.notices
    )
    name = "counts_long.csv"
    visit = uploaded(name, old.format(name) + "col_time=1&col_of_H=3&col_scale_H=1&col_of_P=none")
    assert visit.lab.system.counts.heights[:3, 0].tolist() == [120, 8, 340]
    name = "series_index_absolute.csv"
    visit = uploaded(
        name, old.format(name) + "lab=climate&shape=observed&size=0.01&col_time=2&col_series=3"
    )
    assert visit.lab.environment.forcing.observed == approx(S + 14.32)
    name = "web_resource_first.csv"
    web = uploaded(
        name, old.format(name) + "lab=fishery&col_consumer=2&col_resource=1&fish=2"
    ).lab.fishing.web
    assert web.names[:3] == ("daphnia", "algae", "snail") and np.flatnonzero(web.fish) == [2]


def test_an_unreadable_file_leaves_the_last_table_and_its_controls_working():
    visit = uploaded("counts_predator_first.csv").upload("photo.png", b"\x89PNG\0\1\2\3" * 9)
    assert shown_counts(visit.set(col_of_H="2")) == approx(C[:, ::-1])
    assert "photo.png" in visit.lab.problems["table"]


@pytest.mark.parametrize("query", LABS.values())
def test_each_tab_opens_on_a_simulated_example_that_is_also_a_template(query):
    visit = Driven(query)
    assert "Simulated" in visit.view("preview").note and all(c.drawn for c in visit.cards.shown)
    file, shown = visit.press("download_example").sent[-1], visit.lab.table.found.to_frame()
    assert visit.upload("mine.csv", file["data"]).lab.table.found.to_frame().equals(shown)
    taken = Driven(query).press("take_example")
    assert Driven(taken.lab.link()).lab.table.own.to_frame().equals(shown)
    assert Driven(query).set(tab=next(iter(visit.lab.tabs))).lab.table.found is None


def test_the_example_web_can_be_fished():
    visit = Driven(LABS["web"]).press("take_example").set(tab="fishing")
    assert not visit.lab.fishing.web.losses() and visit.result("stocks").policy.season_days[0] > 0


def test_absolute_temperatures_lose_their_mean_until_that_is_undone():
    visit = uploaded("series_index_absolute.csv")
    assert "14.45375, is subtracted" in visit.view("preview").note
    assert visit.result("changing").changing.values == approx(0.6 * (S + 14.32 - 14.45375))
    assert visit.set(table_centre="no").lab.environment.forcing.observed == approx(S + 14.32)


@pytest.mark.parametrize("seed", range(5))
def test_a_series_own_noise_is_no_onset(seed):
    values = np.random.default_rng(seed).normal(-0.3, 0.12, 140)
    rows = "".join(f"{1880 + k},{v}\n" for k, v in enumerate(values))
    visit = Driven("lab=climate").upload("noise.csv", f"year,anomaly\n{rows}".encode())
    assert visit.result("changing").delay.seen is None
    assert "onset" not in visit.view("changing").chart.layers
    assert "environment's own jumps" in visit.view("tipping").note


@pytest.mark.parametrize("seed", range(5))
def test_a_real_onset_is_still_seen_through_noise(seed):
    """The logistic map flips at r = 3, and a fold drops a population for good."""
    found = climate_experiment(Logistic(r=2.8), "r", Forcing(size=0.5, noise=0.05, seed=seed))
    assert found.changing.jolted < 1300 and 2.98 < found.delay.seen_at < 3.06
    harvested = typed_map("x' = x + x (1 - x) - h x / (0.01 + x); h = 0.22 in [0, 0.4]")
    found = climate_experiment(harvested, "h", Forcing(size=0.05, noise=0.002, seed=seed), 0.8)
    assert found.delay.seen_at == approx(0.255, abs=0.005)
    assert (
        climate_experiment(
            Beddington(epsilon=-0.3), "epsilon", Forcing("noise", noise=0.07, seed=seed)
        ).delay.seen
        is None
    )


def test_a_collapse_is_explained_and_a_shorter_burn_in_lets_the_web_be_fished():
    visit = uploaded("web_collapses.csv")
    note = visit.view("own_web").note
    assert "first was copepod" in note and "both eaten by krill and in competition" in note
    assert all(name in note.split("starved")[1] for name in ("sprat", "cod", "seal"))
    problem = visit.set(tab="fishing").cards.all["stocks"].problem
    assert "trophic levels, not from your ecosystem" in problem and "Mark a fish" not in problem
    visit.set(tab="own").press("shorten_burn_in").set(tab="fishing")
    assert visit.result("stocks").policy.season_days[0] > 0 and not visit.lab.fishing.web.losses()
    exec(visit.export("python", "stocks"), scope := {})
    assert (scope["result"].policy.biomass == visit.result("stocks").policy.biomass).all()


def test_a_survivor_can_be_starving():
    names = ["diatom", "copepod", "sprat", "cod", "seal", "orca"]
    web = FoodWeb([[], [0], [1], [2], [3], [4]], names=names)
    assert web.starving.tolist() == [False] * 5 + [True]
    assert "starving, with no food left: orca" in web.losses()


def test_a_web_brings_its_own_biomasses_and_body_masses():
    rows = "con.name,res.name,con.mass.g,res.mass.g,con.biomass,res.biomass\n"
    rows += "flea,alga,32,2,50,200\nperch,flea,20000,32,10,50\n"
    web = read_web(rows.encode(), burn_in_days=10)
    assert web.biomass == approx([0.25, 1, 0.05]) and len(web.burn_in.series) == 11
    assert web.metabolic_rate == approx([0.314 / 2, 0, 0.88 / 10])
    assert eval(repr(web)).identity == web.identity and Fishery(web, 2, 0).run().profit[0] > 0
    plain = read_web(rows.encode(), biomass=False, body_mass={"alga": 1, "flea": 81})
    assert set(plain.biomass) == {0.5} and plain.metabolic_rate[0] == approx(0.314 / 3)
    matrix = read_web(b",algae,flea,biomass\nalgae,0,1,8\nflea,0,0,2\n")
    assert matrix.prey == ((), (0,)) and matrix.biomass == approx([1, 0.25])
