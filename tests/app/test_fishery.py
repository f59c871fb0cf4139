"""The fishery lab: what it draws and exports."""

import numpy as np
import pytest
from pytest import approx

from app.labs.fishery import policies
from app.plots import palette
from app.plots.catalogue import charts_of
from app.plots.food_web import positions
from models import CycleStudy, Fishery, FoodWeb, Summary, read_table, read_web, run_study
from tests.app.driving import Driven
from tests.app.exports import exported
from tests.reference import DATA

WEB = (DATA / "web.csv").read_bytes()


def test_the_fishery_opens_where_both_quotas_matter():
    visit = Driven("lab=fishery")
    left = [
        visit.preset(name).result("stocks").policy.biomass_left[[27, 13]]
        for name in ("Open access", "Target quota", "Both quotas")
    ]
    assert left[1][0] > left[0][0] + 0.15 and left[2][1] > left[1][1] + 0.3
    assert "changes nothing" in visit.set(esc_target=0.2, esc_bycatch=0).view("summary").note


def test_the_stocks_and_the_summary_are_those_of_three_runs():
    visit = Driven("lab=fishery&esc_target=0.45&esc_bycatch=0.6")
    free = Fishery(FoodWeb.niche(5, viable=True), 27, 13)
    own = free.replace(esc_target=0.45, esc_bycatch=0.6).run()
    runs = {"this_policy": own, "open_access": free.run(), "no_fishing": free.unfished().run()}
    table = exported(visit, "stocks")
    for chart, (role, species, quota) in enumerate((("target", 27, 0.45), ("bycatch", 13, 0.6))):
        assert visit.drawn("stocks", "floor", chart)["y"] == [quota]
        for layer, name in zip(("own", "Open access", "No fishing"), runs, strict=True):
            stock = runs[name].biomass[:, species]
            assert (table[f"{role}_{name}"] == stock).all()
            assert visit.drawn("stocks", layer, chart)["y"] == approx(stock / stock[0])
    assert table["fishing"].sum() == own.season_days.sum()
    assert visit.drawn("stocks", "closed")["x0"][0] == approx(own.season_days[0] / 365)
    last = exported(visit, "summary").query("year == 5")
    for row, run, line in zip(
        visit.view("summary").rows[1:], runs.values(), last.itertuples(), strict=True
    ):
        assert [line.target_left, line.bycatch_left] == approx(run.biomass_left[[27, 13]])
        assert row[:2] == [line.policy, f"{run.season_days[-1]} days"]
        profits = (
            100 * np.array([run.profit[-1], run.profit.mean()]) / runs["open_access"].profit.mean()
        )
        assert list(map(float, row[2:4])) == profits.round().tolist()
        shares = line.target_mean_share_of_start, line.bycatch_last_share_of_start
        assert [row[4], row[7]] == [f"{share:.0%}" for share in shares]


def test_each_fishers_bar_is_the_season_in_the_table():
    visit = Driven("lab=fishery&tab=fishers&esc_target=0.3")
    table, ticks = exported(visit, "seasons"), visit.view("seasons").chart.y.ticks
    assert table["ended_because"].nunique() > 1
    for reason, rows in table.groupby("ended_because"):
        bars = visit.drawn("seasons", reason)
        assert (bars["left"] == rows["year"] - 1).all()
        assert 365 * (bars["right"] - bars["left"]) == approx(np.maximum(rows["days_fished"], 2))
        assert [float(ticks[round(y)]) for y in bars["top"]] == approx(rows["skill"].tolist())
    fishers = exported(visit, "earnings")
    best = fishers.query("skill > 0.89")[["daily_earnings", "daily_earnings_open_access"]].mean()
    usual = fishers["daily_earnings_open_access"].mean()
    assert visit.view("earnings").rows[1][-2:] == [f"{100 * mean / usual:.0f}" for mean in best]


def test_the_burn_in_and_the_three_webs():
    visit = Driven("lab=fishery&tab=burn-in")
    days, species = exported(visit, "burn_in"), exported(visit, "webs")
    assert (days.iloc[-1, 1:].to_numpy() == species["after_burn_in"]).all()
    fish, drawn = (
        species.query("kind == 'Fish' and after_burn_in > 0"),
        visit.drawn("burn_in", "Fish"),
    )
    assert 10 ** drawn["y"][drawn["x"] == 4000] == approx(fish["after_burn_in"].to_numpy())
    for chart, stage in enumerate(("at_start", "after_burn_in", "after_fishing")):
        living = species[species[stage] > 0]
        assert visit.drawn("webs", "living", chart)["y"] == approx(living["trophic_level"].tolist())
        assert f"{living[stage].iloc[-1]:.3g}" in visit.drawn("webs", "living", chart)["tip"][-1]


def test_the_web_draws_its_links_and_reads_back():
    visit = Driven("lab=fishery")
    web, links = visit.lab.fishing.web, exported(visit, "web").dropna()
    alive, at = web.burn_in.biomass > 0, positions(web)
    links = links[["consumer", "resource"]].to_numpy(int)
    fished = links[alive[links].all(axis=1) & np.isin(links, (27, 13)).any(axis=1)]
    assert (visit.drawn("web", "fished links")["y"].reshape(-1, 3)[:, :2] == at[fished, 1]).all()
    colours = dict(zip(np.flatnonzero(alive), visit.drawn("web", "living")["colour"], strict=True))
    assert (colours[27], colours[13]) == (palette.TARGET, palette.BYCATCH)
    again = read_web(visit.export("csv", "web").encode())
    order = np.argsort(list(map(int, again.names)))
    assert (again.eats[order][:, order] == web.eats).all()


def test_a_click_finds_its_species_in_the_charts_proportions():
    visit = Driven("lab=fishery&choosing=bycatch")
    view, at = visit.view("web"), positions(visit.lab.fishing.web)
    _, _, bottom, top = view.chart.window
    for species in list(visit.lab.state.fields["bycatch"].options):
        view.click(*at[int(species)])
        assert visit.settle().lab.state["bycatch"] == species
    x, y = at[0]  # a producer, with nothing below it
    view.click(x, y - 0.08 * (top - bottom))
    assert not visit.lab.problems
    view.click(x, y - 0.06 * (top - bottom))
    assert "Producer 0 cannot be the bycatch" in visit.lab.problems["choosing"]


def test_a_web_is_fished_and_its_fish_can_be_marked():
    visit = Driven("lab=fishery&tab=own").upload("sea.csv", WEB)
    names = visit.lab.fishing.web.names
    assert {names[k] for k in np.flatnonzero(visit.lab.fishing.web.fish)} == {
        "Herring",
        "Cod",
        "=Crab",
    }
    assert f"It has {len(names)} species" in visit.view("preview").note
    assert "Lost in the burn-in" in visit.view("own_web").note
    assert "'=Crab" in visit.export("csv", "own_web")
    assert set(exported(visit, "own_web")["consumer"]) == set(names)
    assert "Mark a fish" in visit.set(fish="none", tab="fishing").cards.all["stocks"].problem
    visit.set(tab="own", marking=names.index("Copepod")).press("mark_fish")
    assert names[visit.set(tab="fishing").result("stocks").policy.target] == "Copepod"
    assert len(exported(visit, "stocks")) == 1826
    assert not visit.set(tab="own").press("mark_fish").lab.fishing.web.fish.any()
    assert len(visit.set(tab="own").press("drop_table").set(tab="fishing").lab.fishing.web) == 30


def test_a_table_that_is_no_web_says_why():
    visit = Driven("lab=fishery&tab=own").upload("ring.csv", b"consumer,resource\na,b\nb,a\n")
    assert "no chain of prey" in visit.view("preview").note
    assert "no chain of prey" in visit.set(tab="fishing").cards.all["stocks"].problem


def test_the_policy_maps_and_the_frontier_draw_their_table(monkeypatch):
    visit = Driven("lab=fishery&tab=policies&caught=vulnerable")
    table = exported(visit, "frontier").query("bycatch == 'vulnerable'")
    value = table.set_index(["measure", "esc_target", "esc_bycatch"])["value"]
    layers = visit.view("bycatch_extinct").chart.layers
    cells = {
        (x, y): text
        for name in ("on dark", "on light")
        for x, y, text in zip(*layers[name].data.values(), strict=True)
    }
    assert cells[3, 1] == f"{100 * value['bycatch_extinct', 0.45, 0.15]:.1f}"
    assert visit.drawn("relative_profit", "on dark")["text"].count("0.00") == 1
    left, profit = value["bycatch_left"].to_numpy(), value["relative_profit"].to_numpy()
    line = visit.drawn("frontier", "frontier")
    assert (line["x"][-1], line["y"][0]) == (left.max(), profit.max())
    assert (np.diff(line["y"]) <= 0).all()
    visit.view("bycatch_extinct").click(3.2, 0.9)
    assert visit.settle().view("frontier").policy == (0.45, 0.15)
    assert visit.drawn("frontier", "here")["x"] == [value["bycatch_left", 0.45, 0.15]]
    monkeypatch.setattr(policies, "QUICK", {"webs": 2, "pairs": 1, "esc_bycatch": 0})
    assert set(exported(visit.set(ensemble="quick"), "ensemble")["size"]) == {2}
    assert visit.view("ensemble").headline == "2 webs"


def test_the_years_hold_the_catch_and_the_extinctions():
    web = FoodWeb.niche(5, viable=True)
    run = Fishery(web, 27, 13, cost=0, q_bycatch=0.05).run()
    years, daily = run.years.to_frame(), (run.biomass[:365] + run.biomass[1:366]).sum(axis=0) / 2
    assert years["target_yield"][0] == approx(0.002 * 0.8 * daily[27], rel=1e-3)
    assert years["bycatch_yield"][0] == approx(0.05 * 0.2 * daily[13], rel=1e-3)
    day = np.argmax(run.biomass[:, 13] == 0)
    assert f"13 (day {day})" in years["extinctions"][np.searchsorted(365 * years["year"], day)]


def test_a_dense_web_pauses_often():
    pauses = []
    FoodWeb([[]] + [list(range(120))] * 119).run_burn_in(progress=pauses.append)
    assert np.diff([0, *(at.done for at in pauses)]).max() < 0.02


def test_a_study_shows_previews_and_keeps_its_result():
    study, pauses = CycleStudy(2, (0.001, 0.01, 0.05, 0.1)), []
    assert run_study(study, previews=2, progress=pauses.append) == run_study(study)
    previews = [at.partial.table("correlation")["size"] for at in pauses if at.partial]
    assert [np.count_nonzero(sizes) for sizes in previews] == [1, 3]
    assert (np.diff([at.done for at in pauses]) >= 0).all()


def test_a_long_table_is_read_in_steps():
    pauses, rows = [], "".join(f"{k},{k / 4},x\n" for k in range(5000))
    table = read_table(f"t,n,note\n{rows}".encode(), progress=pauses.append).to_frame()
    assert len(pauses) > 20 and table.iloc[-1].tolist() == [4999, 1249.75, "x"]


@pytest.mark.parametrize("kind", ["web", "burn-in", "run", "years", "comparison", "study"])
def test_every_result_has_a_table_a_figure_and_a_short_repr(kind):
    fishery = Fishery(FoodWeb.niche(5, viable=True), 27, 13)
    result, column, axis = {
        "web": (fishery.web, "resource", "Trophic level"),
        "burn-in": (fishery.web.burn_in, "species 29", "Biomass"),
        "run": (fishery.run(), "species 27", "Fisher's skill"),
        "years": (fishery.run().years, "profit", "Fisher's skill"),
        "comparison": (fishery.compare(), "target_open_access", "Bycatch ÷ start"),
        "study": (Summary.precomputed("fishery"), "esc_target", "Profit ÷ open access"),
    }[kind]
    assert column in result.to_frame() and len(repr(result)) < 220
    assert charts_of(result)[-1].y.name == axis
