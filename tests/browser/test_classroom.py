import html
import io
import re
from pathlib import Path

import axe_playwright_python
import pytest
import segno
from playwright.sync_api import expect

from app.labs import TITLES

AXE = (Path(axe_playwright_python.__file__).parent / "axe.min.js").read_text("utf-8")
SERIOUS = """async () => (await axe.run(document, {resultTypes: ["violations"]})).violations
  .filter((v) => ["serious", "critical"].includes(v.impact))
  .flatMap((v) => v.nodes.map((node) => `${v.id}: ${node.html.slice(0, 120)}`))"""


def test_pinned_curves_stay_while_a_slider_moves(visit):
    user = visit()
    before = user.drawn("series", "y")
    user.press("Pin curves").drag("alpha", 0.6)
    assert user.drawn("series", "y") == before != user.drawn("series", "y", 4)
    expect(user.card("series")).to_contain_text("Pinned")
    assert user.press("Unpin").drawn("series", "y") != before


def test_projector_qr_code_and_embedding(visit, tmp_path):
    user = visit("r=2.5")

    def sizes():
        words = user.card("series").locator("h2").evaluate("(h) => getComputedStyle(h).fontSize")
        axis = user.plot("series", "plot.model.below[0].major_label_text_font_size")
        return [float(size[:-2]) for size in (words, axis)]

    usual = sizes()
    user.press("Projector")
    assert all(large > 1.3 * small for large, small in zip(sizes(), usual, strict=True))
    assert user.link()["projector"] == "1"
    user.press("Projector").link()
    expected = io.BytesIO()
    segno.make_qr(user.page.url, error="l").save(expected, "svg")
    modules = user.share("QR code").page.locator("#dialog-picture path").last.get_attribute("d")
    assert modules in expected.getvalue().decode()
    snippet = (
        user.press("Close").share("Embed in a course page").page.locator("dialog pre").inner_text()
    )
    assert "r=2.5" in html.unescape(re.search('src="([^"]*)"', snippet)[1])
    (tmp_path / "course.html").write_text(snippet)
    user.page.goto((tmp_path / "course.html").as_uri())
    inner = user.page.frame_locator("iframe")
    expect(inner.get_by_role("link", name="Open in Boombust")).to_be_visible()
    expect(inner.locator(".top")).to_be_hidden()
    user.faults.remove((tmp_path / "course.html").as_uri())


@pytest.mark.parametrize(("scheme", "width"), [("light", 1366), ("dark", 390)])
def test_axe_finds_nothing_serious_and_nothing_overflows(visit, scheme, width):
    user = visit("lab=overview", color_scheme=scheme, width=width)
    pages = [f"lab={lab}" + "&playing=0" * (lab == "landscape") for lab in TITLES]
    for query in ["lab=overview", *pages, "model=typed&tab=counts&oops=1", "lesson=road-to-chaos"]:
        user.open(query)
        if "lesson" in query:
            user.press("It settles at one density")
        user.page.wait_for_timeout(450)  # new widgets are named for screen readers after a pause
        user.page.evaluate(AXE)
        assert not user.page.evaluate(SERIOUS), query
        assert user.page.evaluate("document.documentElement.scrollWidth") <= width, query


@pytest.mark.parametrize("scheme", ["light", "dark"])
def test_open_menus_can_be_read(visit, scheme):
    user = visit("entry=elias-fig-5&tab=delay", color_scheme=scheme)
    user.page.evaluate(AXE)
    contrast = "async () => (await axe.run('.items:not([hidden])', {runOnly: 'color-contrast'}))"
    for opener in ("Share", "Export and more"):
        user.page.get_by_role("button", name=opener).first.click()
        found = user.page.evaluate(contrast)
        assert found["passes"] and not found["violations"]
