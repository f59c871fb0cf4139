import struct
from xml.etree import ElementTree

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from models import Beddington, trajectory
from tests.browser.harness import BIN, serving


def hosts(model, start=(1, 1)):
    return trajectory(model, start, 100).states[:, 0].tolist()


def test_the_opening_page_fits_a_laptop(visit):
    user = visit()
    parts = [user.control(key, ".noUi-handle") for key in ("r", "alpha", "epsilon")]
    parts += [
        user.page.locator(".equations"),
        *map(user.card, ("verdict", "series", "phase", "orbits")),
    ]
    for box in (part.bounding_box() for part in parts):
        assert box["y"] + box["height"] <= 768 and box["x"] + box["width"] <= 1366
    expect(user.card("verdict")).to_contain_text("Stable equilibrium")
    assert user.drawn("series", "y") == hosts(Beddington())


def test_a_drag_ends_on_the_picture_of_its_last_value(visit):
    user = visit().drag("alpha", 0, steps=60).drag("alpha", 1, steps=60).drag("r", 0.6)
    r = float(user.value("r"))
    assert user.value("alpha") == "8" and r == approx(2.4, abs=0.03)
    assert user.drawn("series", "y") == hosts(Beddington(r, 8))
    assert user.drawn("orbits", "image[0]") == visit(f"r={r}&alpha=8").drawn("orbits", "image[0]")
    assert user.page.evaluate("history.length") <= 2 + 3  # one entry a drag, not one a value


def test_clicks_set_the_start_and_the_parameter(visit):
    user = visit().click("phase", 0.8, 0.6)
    link = user.link()
    start = float(link["start_H"]), float(link["start_P"])
    assert start == approx((0.8, 0.6), abs=0.02) and user.drawn("series", "y") == hosts(
        Beddington(), start
    )
    user.click("orbits", 0.4, 0.5)
    assert (
        user.plot("orbits", "plot.model.center.at(-1).location")
        == float(user.value("epsilon"))
        == approx(0.4, abs=0.01)
    )
    expect(user.card("verdict")).not_to_contain_text("equilibrium")


def test_a_zoom_recomputes_stays_and_ends_with_the_model(visit):
    user = visit().zoom("orbits", 0.2, 0.6, 0.2, 1)
    window = user.window("orbits")
    assert window == approx([0.2, 0.6, 0.2, 1], abs=0.05)
    assert user.drawn("orbits", "dw") == [approx(0.4, abs=0.01)]
    assert user.drag("r", 0.55).window("orbits") == approx(window)
    user.link()
    user.page.reload()
    assert user.settle().window("orbits") == approx(window)
    assert user.choose("model", "Logistic").window("orbits")[:2] == [0, 4]
    expect(user.card("cobweb")).to_be_visible()
    user.zoom("series", 20, 40, 0.4, 0.7).drag("r", 0.9)
    assert user.window("series")[:2] == approx([20, 40], abs=1)
    assert user.press("Reset zoom").window("series")[:2] == [0, 100]


def test_typed_and_stepped_values_are_exact(visit):
    user = visit("model=HollingIII&mu=0").type("alpha", "17.4111")
    for _ in range(10):
        user.control("mu", "input").press("ArrowUp")
    user.control("mu", ".noUi-handle").press("ArrowLeft")
    user.control("mu", ".noUi-handle").press("ArrowRight")
    user.settle()
    assert (user.value("alpha"), user.value("mu")) == ("17.4111", "1")
    assert (user.link()["alpha"], user.link()["mu"]) == ("17.4111", "1")
    assert b"alpha=17.4111" in user.save("series", "Save data as CSV")


def test_bad_values_are_explained_as_text(visit):
    user = visit("r=99&alpha=4&<img>=1")
    expect(user.page.locator(".notice")).to_contain_text("r = 99 is out of range")
    expect(user.page.locator(".notice")).to_contain_text("<img>")
    expect(user.type("alpha", "abc").control("alpha", ".problem")).to_contain_text("from 0 to 50")
    assert user.value("alpha") == "abc" and user.drawn("series", "y") == hosts(Beddington(2, 4))


def test_figures_export_with_their_parameters(visit):
    user = visit("r=2.2", color_scheme="dark")
    svg = ElementTree.fromstring(user.save("series", "Save figure as SVG"))
    assert "Beddington(r=2.2, alpha=3" in "".join(svg.itertext()) and "Generation" in "".join(
        svg.itertext()
    )
    assert len(svg.findall(".//{*}use")) > 100 and not svg.findall(".//{*}image")
    png = user.save("orbits", "Save figure as PNG")
    assert (
        png.startswith(b"\x89PNG")
        and struct.unpack(">I", png[16:20])[0] > 2000
        and len(png) > 50_000
    )
    assert user.drag("r", 0.25).drawn("series", "y") == hosts(Beddington(float(user.value("r"))))


def test_a_blow_up_is_a_picture_and_a_message(visit):
    user = visit("model=NicholsonBailey").drag("a", 0).drag("R0", 1)
    expect(user.card("verdict")).to_contain_text("growth factor of 5")
    assert np.isfinite(user.window("series")).all() and max(user.drawn("series", "y")) > 1e60


def test_two_visitors_keep_their_own_settings(visit):
    users = visit("r=2.61"), visit("r=2.62")
    for user, text in zip(users, ("5.1", "5.2"), strict=True):
        user.control("alpha", "input").fill(text)
        user.control("alpha", "input").press("Enter")
    assert [user.settle().drawn("series", "y") for user in users] == [
        hosts(Beddington(2.61, 5.1)),
        hosts(Beddington(2.62, 5.2)),
    ]


def test_a_plot_still_takes_clicks_after_a_visit_to_another_tab(visit):
    user = visit().press("Delay plot").press("Overview")
    assert float(user.click("phase", 0.7, 0.3).link()["start_H"]) == approx(0.7, abs=0.01)


def test_on_a_phone_a_slider_and_its_plot_show_together(visit):
    user = visit(width=390, height=844, has_touch=True, is_mobile=True)
    plot, slider = (
        user.card("series").bounding_box(),
        user.control("r", ".noUi-handle").bounding_box(),
    )
    assert plot["y"] + plot["height"] < slider["y"] < 844
    assert user.page.evaluate("document.documentElement.scrollWidth") == 390


def test_the_command_serves_from_any_folder(visit, tmp_path):
    with serving([BIN / "boombust"], cwd=tmp_path) as address:
        user = visit(at=address)
        assert user.drawn("series", "y") == hosts(Beddington())
    expect(user.page.locator("#lost")).to_be_visible()
    user.faults.clear()  # the browser rightly complains that the server has gone
    user.page.close()
