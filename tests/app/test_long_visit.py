"""A long visit keeps its word: after any steps, its link gives a new visitor the same pictures."""

import random
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param
import pytest

from app.features.reading import Upload
from app.features.table import Table
from app.labs import TITLES, open_lab
from app.labs.landscape.history import MAX_LINKED
from app.shell.state import Feature
from models.core.parameters import Choice, Flag, Quantity
from models.tables import practice
from tests.app.driving import Driven

pytestmark = pytest.mark.usefixtures("coarse")
MAPS = [
    "N' = lambda N",
    "N' = N exp(r (1 - N/K))\nK = 500\nN(0) = 20",
    "H' = R H exp(-a P - H)\nP' = H (1 - exp(-a P))\nR = 3\na = 4",
    "x' = 3 x (1 - x) - 0.1 x y\ny' = b x y exp(-y)\nz' = 0.5 z + y",
    "N' = N +",
]
FLOWS = [
    "dN/dt = r N (1 - N/K) - h N",
    "dx/dt = x (1 - x) - a x y\ndy/dt = a x y - m y\na = 3",
    "dS/dt = -b S I\ndI/dt = b S I - g I\ndR/dt = g I\nb = 3\nI(0) = 0.01",
]
_YEARS = np.arange(24)
MOTHS = "year,moths,wasps\n" + "".join(
    f"{1990 + k},{40 + (k * 37) % 23},{9 + (k * 11) % 7}\n" for k in _YEARS
)
WARMING = "year,anomaly\n" + "".join(f"{1900 + k},{k / 150 - 1:.3f}\n" for k in range(300))
POND = "consumer,resource\nflea,alga\nsnail,weed\nroach,flea\nroach,snail\npike,roach\n"
TABLES = {
    "counts": [("moths.csv", MOTHS), ("ants.csv", MOTHS.replace("moths", "ants")), ("x.csv", "?")],
    "series": [("warming.csv", WARMING), ("moths.csv", MOTHS)],
    "own": [("pond.csv", POND), ("lake.csv", practice.WEB.data.decode())],
}
#: Settings that would make a step slow, or the landscape play by itself.
SPARED = {"ensemble", "size", "playing", "chance_runs", "generation", "skip", "length"}


def back(visit, link):
    visit.revisit(dict(parse_qsl(link)))
    return visit.settle()


def reopened(visit):
    """A new visit to the same link, which is then given the same table."""
    again, table = Driven(visit.link()), visit.lab.find(Table)
    if table and table.source and again.lab.table.missing:
        again.upload(table.source.name, table.source.data)
    return again


def assert_same_pictures(visit, again):
    assert [card.view.key for card in again.cards.shown] == [c.view.key for c in visit.cards.shown]
    for one, other in zip(visit.cards.shown, again.cards.shown, strict=True):
        key = one.view.key
        assert one.problem == other.problem, key
        if one.problem:
            continue
        said = [(v.headline, v.note, list(v.rows), v.hint) for v in (one.view, other.view)]
        assert said[0] == said[1], key
        for ours, theirs in zip(one.view.charts, other.view.charts, strict=True):
            assert list(ours.layers) == list(theirs.layers), key
            for name, layer in ours.layers.items():
                assert layer.style == theirs.layers[name].style, (key, name)
                # Arrows and fine curves are fitted to a window that eases after the data.
                fitted = layer.kind == "arrows"
                assert fitted or layer.has_data_of(theirs.layers[name]), (key, name)


def take_a_step(visit, chance, links):
    lab, table, controls = visit.lab, visit.lab.find(Table), visit.controls()
    fields = {k: c for k, c in controls.items() if isinstance(c, Choice | Flag | Quantity)}
    fields = {key: field for key, field in fields.items() if key not in SPARED}
    buttons = [key for key, each in controls.items() if hasattr(each, "action")]
    buttons = [key for key in buttons if key not in ("play", "skip")]
    plotted = [card for card in visit.cards.shown if card.view.charts and not card.problem]
    kinds = ["move"] * 4 + ["tab", "tab", "back", "pin"] + ["preset"] * bool(lab.presets())
    kinds += ["button"] * 2 * bool(buttons) + ["click"] * bool(plotted)
    kinds += ["upload"] * 2 * bool(table) + ["model"] * ("model" in controls)
    kinds += ["type"] * ("typed" in getattr(controls.get("model"), "options", ()))
    match kind := chance.choice(kinds):
        case "move" | "model":
            field = fields[key := "model" if kind == "model" else chance.choice(list(fields))]
            if isinstance(field, Quantity):
                low, high = field.slider
                value = low + (high - low) * chance.choice([0.2, 0.4, 0.7, 2])
                value = round(value) if isinstance(lab.state[key], int) else f"{value:.3g}"
            else:
                value = chance.choice(list(getattr(field, "options", "01")))
            visit.set(**{key: str(value)})
            return f"{key} = {value}"
        case "type":
            text = chance.choice(FLOWS if lab.key == "flows" else MAPS)
            visit.set(model="typed", equations=text)
        case "tab":
            visit.set(tab=chance.choice(list(lab.tabs)))
        case "preset":
            visit.preset(chance.choice(list(lab.presets())))
        case "button":
            visit.press(kind := chance.choice(buttons))
        case "upload":
            name, text = chance.choice(TABLES[table.own_tab])
            visit.upload(name, text.encode())
        case "click":
            x0, x1, y0, y1 = (view := chance.choice(plotted).view).chart.window
            view.click(chance.uniform(x0, x1), chance.uniform(y0, y1))
        case "pin":
            lab.pin()
        case "back":
            back(visit, chance.choice(links[-3:]))
    return kind


def walk(lab, seed, steps):
    chance, done = random.Random(f"{lab} {seed}"), []
    visit = Driven(f"lab={lab}" + "&size=16&generation=30&playing=0" * (lab == "landscape"))
    links = [visit.link()]
    try:
        for _ in range(steps):
            done.append(take_a_step(visit, chance, links))
            links.append(visit.settle().link())
            again = reopened(visit)
            assert not again.lab.notices and again.link() == visit.link()
            assert_same_pictures(visit, again)
    except Exception as error:
        error.add_note(f"After {done}, at {visit.link()}")
        raise


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("lab", TITLES)
def test_a_random_walk_never_fails_a_card_or_parts_from_its_link(lab, seed):
    walk(lab, seed, 8 if lab == "habitat" else 25)  # its critical speeds take seconds


@pytest.mark.parametrize("lab", TITLES)
def test_every_value_is_a_parameter_of_exactly_one_feature(lab):
    opened = open_lab({"lab": lab})
    keys = [key for feature in opened.features for key in feature.fields]
    assert sorted(keys) == sorted(opened.state) and len(set(keys)) == len(keys)
    for key, owner in opened.state.owners.items():
        assert isinstance(owner, Feature) and isinstance(owner.param[key], param.Parameter)
        assert getattr(owner, key) == opened.state[key]


def test_setting_a_parameter_changes_the_lab_or_is_refused():
    visit, heard = Driven("model=Ricker"), []
    choice = visit.lab.choice
    choice.param.watch(lambda event: heard.append(event.new), "r")
    assert (choice.param.r.bounds, choice.param.r.softbounds) == ((0, 10), (0, 4))
    choice.r = 1.25
    assert visit.settle().result("series").model.r == 1.25
    choice.r = 99
    assert visit.set(steps=9).lab.supposing({"r": 2}).state["r"] == 2
    assert choice.r == 1.25 and heard == [1.25]


def test_basins_follow_a_model_with_more_variables():
    visit = Driven("tab=basins&model=typed").set(equations=MAPS[3])
    assert "basins" in visit.view("basins").chart.layers


def test_a_stretched_slider_is_in_the_link():
    visit = Driven("model=typed&tab=bifurcations").set(equations="N' = N exp(r/10 (1 - N)); r = 10")
    assert visit.lab.state.fields["p_r"].slider == (0, 20)
    assert "Flip at 20" in visit.set(p_r=40).set(p_r=10).view("branches").note
    assert_same_pictures(visit, reopened(visit))


def test_a_table_outlasts_back_and_its_own_removal():
    visit = Driven("lab=fishery").upload("pond.csv", POND.encode()).set(tab="fishing")
    links = [visit.set(esc_target=share).link() for share in (0.1, 0.2, 0.3)]
    assert "pike" in back(back(visit, links[1]), links[0]).lab.fishing.web.names
    visit.set(tab="own").press("drop_table")
    assert back(visit, links[2]).result("stocks").model.web.names[0] == "flea"


def test_the_climate_goes_back_to_its_ramp():
    visit = Driven("lab=climate").upload("warming.csv", WARMING.encode())
    assert visit.result("changing").forcing.shape == "observed"
    visit.preset("Fast ramp")
    assert visit.lab.state["tab"] == "experiment"
    assert visit.set(tab="series").result("changing").forcing.shape == "observed"
    visit.set(shape="observed").press("drop_table").set(tab="experiment")
    assert visit.result("changing").forcing.shape == "ramp"
    assert not any(card.problem for card in visit.cards.shown)


def test_models_are_compared_as_far_as_they_can_be():
    visit = Driven("model=Ricker").upload("moths.csv", MOTHS.encode())
    visit.set(col_of_x="2").press("fit_counts").set(col_of_x="3").press("fit_counts")
    assert len(visit.view("ranking").rows) == 2 and "Left out" in visit.view("ranking").note
    assert (
        "wasps" in visit.view("ranking").rows[1][0] and "wasps" in visit.view("estimates").headline
    )
    visit = Driven("model=Ricker").upload("few.csv", b"t,n\n1,1\n2,0\n3,3\n4,0\n5,4\n6,2\n7,5\n")
    assert visit.press("fit_counts").cards.all["estimates"].problem
    again = reopened(visit).set(fit_noise="normal").press("fit_counts")
    assert [row[0][:9] for row in again.view("ranking").rows[1:]] == ["2. Ricker"]


def test_pinned_curves_are_in_the_link_and_in_a_figures_caption():
    visit = Driven("model=Ricker&r=1.5")
    before = visit.drawn("series", "line 0")["y"]
    visit.lab.pin()
    again = reopened(visit.set(r=2.5))
    assert again.drawn("series", "pinned line 0")["y"].tolist() == before.tolist()
    assert "Pinned: r = 1.5." in again.export("svg", "series").decode().replace("\xa0", " ")


def test_every_export_arrives_under_its_own_name():
    visit = Driven()
    for kind, key in (("svg", "series"), ("csv", "phase"), ("python", "orbits")):
        visit.files.export(kind, visit.cards.all[key])
    files = {m["name"]: m["data"] for m in visit.settle().sent if m["type"] == "file"}
    assert files.keys() == {"boombust-maps-series.svg", "boombust-maps-phase.csv"}
    assert b"<svg" in files["boombust-maps-series.svg"]


def test_strokes_are_merged_and_a_link_past_its_limit_warns():
    visit = Driven("lab=landscape&generation=5&playing=0&tool=destroy&brush=0")
    for row in range(4, 128, 8):
        view = visit.view("lattice")
        view.stroke("panstart", 2, row)
        for column in range(3, 126):
            view.stroke("pan", column, row + 0.3 * np.sin(column))
        view.stroke("panend", 126, row)
    assert len(visit.settle().lab.state["edits"]) <= 32 and not visit.left_out()
    assert (~reopened(visit).result("lattice").habitable).sum() >= 16 * 125
    visit.set(edits=",".join(["5:destroy:0:1:1:2:2"] * (MAX_LINKED + 1)))
    assert "scenario" in visit.left_out() and "edits" not in visit.link()


def test_a_scenario_replaces_the_table_in_use():
    saved = Driven("model=Ricker").upload("moths.csv", MOTHS.encode())
    saved.files.save_scenario()
    visit = Driven(urlencode({"model": "Logistic"})).upload("moths.csv", b"t,n\n1,4\n2,6\n3,5\n")
    visit.open_scenario(saved.sent[-1]["data"])
    assert visit.lab.table.source == Upload("moths.csv", MOTHS.encode())
    assert_same_pictures(saved, visit)
