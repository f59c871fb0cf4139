import io
import re

from PIL import Image
from playwright.sync_api import expect

from app.plots.food_web import positions
from models import Fishery, FoodWeb
from models.fishery.fishery import bycatches


def generation(user):
    return int(re.sub(r"\D", "", user.card("lattice").locator(".note strong").inner_text()))


def test_the_landscape_plays_pauses_steps_and_replays(visit):
    user = visit("lab=landscape")
    expect(user.card("lattice")).to_contain_text(re.compile(r"Generation 2,0[1-9]\d"))
    user.drag("migration", 0.4).press("Pause")
    paused = generation(user)
    assert paused > 2010 and generation(user.press("Step").press("Skip 1000")) == paused + 1001
    picture = user.drawn("lattice", "image[0]")
    assert "history" in user.link()
    user.page.reload()
    assert user.settle().drawn("lattice", "image[0]") == picture
    assert user.choose("show", "parasitoids").drawn("lattice", "image[0]") != picture
    assert generation(user.press("Reset")) == 0
    assert b"<image" in user.save("lattice", "Save figure as SVG")


def test_the_pointer_paints_the_lattice_and_the_run_saves_as_an_animation(visit):
    user = visit("lab=landscape&size=32&generation=60&playing=0&brush=1")
    assert user.click("lattice", 5.5, 20.5).link()["row"] == "20"
    user.choose("tool", "destroy").zoom("lattice", 3.5, 28.5, 10.5, 10.5)
    user.page.wait_for_timeout(500)
    row = user.settle().drawn("lattice", "image[0]")[10 * 32 : 11 * 32]
    assert set(row[5:29]) == {255} and 255 not in row[:2] and "destroy" in user.link()["edits"]
    film = Image.open(io.BytesIO(user.save("lattice", "Save the run from here as an animation")))
    assert film.n_frames == 120
    expect(user.press("Intact and damaged").card("pair_trace")).to_contain_text("Intact: Hosts")


def test_patches_fall_into_step_as_migration_grows(visit):
    user = visit("lab=patches")
    expect(user.card("phase")).to_contain_text("Out of phase")
    expect(user.click("lengths", -1, 10).card("phase")).to_contain_text("In phase")
    assert user.drag("migration", 0).value("migration") == "0"
    expect(user.type("ca_migration", "0.7").card("automaton")).to_contain_text("In phase")


def test_the_habitat_outruns_the_parasitoid(visit):
    user = visit("lab=habitat")
    before = user.drawn("totals", "y", 2)[-1]
    expect(user.drag("c", 0.6).card("outlook")).to_contain_text("Parasitoids are left behind")
    assert user.drawn("totals", "y", 2)[-1] < before / 100
    expect(user.drag("L_n", 1).card("outlook")).to_contain_text("0.1562")


def test_the_fishery_follows_its_sliders_and_clicks(visit):
    user = visit("lab=fishery").drag("esc_target", 0.6)
    web = FoodWeb.niche(5, viable=True)
    other = bycatches(web, 27)[0]
    user.choose("choosing", "bycatch").click("web", *positions(web)[other])
    run = Fishery(web, 27, other, esc_target=float(user.value("esc_target"))).run()
    assert user.link()["bycatch"] == str(other)
    assert user.drawn("stocks", "y", -1) == (run.biomass[:, 27] / run.biomass[0, 27]).tolist()
    user.page.mouse.click(*user.pixel("web", *positions(web)[0]))
    expect(user.card("web")).to_contain_text("cannot be the bycatch")
    assert b"Trophic level" in user.save("web", "Save figure as SVG")
    expect(user.press("The fishers").card("earnings")).to_contain_text(
        f"({run.days_fished[0, 0]} d)"
    )
    expect(user.press("Before fishing").card("webs")).to_contain_text("22 after the burn-in")
    assert user.press("Another web").link()["seed"] == "6"
