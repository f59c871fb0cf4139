"""Nothing that a visitor must read is cut off or out of view."""

import pytest
from playwright.sync_api import expect

from app.labs import TITLES, open_lab
from app.page.boxes import in_box
from models.core.parameters import Quantity
from tests.browser.harness import PHONE

#: The words of each box that is too narrow, and of each choice that a menu cannot show whole.
CLIPPED = """(all) => all.filter((el) => el.offsetWidth).flatMap((el) => {
  const cut = () => el.scrollWidth > el.clientWidth || el.getBoundingClientRect().right > innerWidth
  if (el.tagName === "INPUT") return cut() ? [el.value] : []
  const chosen = el.selectedIndex, found = []
  for (const option of el.options) {
    option.selected = true
    const [wide, tall] = [el.offsetWidth, el.offsetHeight]
    el.style.cssText = "position: fixed; width: max-content; max-width: none"
    const fits = el.offsetWidth <= wide + 1 || el.offsetHeight < tall  // or it has wrapped
    el.style.cssText = ""
    if (!fits) found.push(option.text)
  }
  el.selectedIndex = chosen
  return found
})"""


def clipped(user):
    return user.page.locator("input.bk-input, select.bk-input").evaluate_all(CLIPPED)


def wordiest(key):
    """The link to the lab as it opens or at a preset, whichever has the longest text in a box."""
    lab, links = open_lab({"lab": key}), {}
    for preset in ({}, *lab.presets().values()):
        lab.attempt(preset | ({"playing": False} if "playing" in lab.state.fields else {}))
        numbers = (
            (f, lab.state[k]) for k, f in lab.state.fields.items() if isinstance(f, Quantity)
        )
        links.setdefault(max(len(in_box(x, field.text(x))) for field, x in numbers), lab.link())
    return links[max(links)]


@pytest.mark.parametrize("lab", TITLES)
def test_no_box_or_menu_is_clipped_in_a_lab_or_its_presets(visit, lab):
    user = visit(wordiest(lab))
    if lab == "patches":
        expect(user.card("automaton")).to_be_in_viewport(ratio=1)
    user.page.locator(".fold button").evaluate_all("all => all.forEach(el => el.click())")
    assert not clipped(user.settle())


def test_long_numbers_the_top_bar_and_two_plots_of_a_lesson_fit_a_phone(visit):
    user = visit("lesson=outrunning-the-climate", **PHONE).press("In the middle, as now")
    for view in ("frame", "totals"):
        expect(user.card(view).locator(".bk-Plot")).to_be_in_viewport(ratio=0.99)
    expect(user.page.locator("nav [aria-current]")).to_be_in_viewport(ratio=0.99)
    assert user.value("delta_p") == "1/15"
    assert user.type("c", "0.0123456789").type("delta_n", "1/7").value("c") == "0.0123456789"
    assert float(user.link()["delta_n"]) == 1 / 7 and not clipped(user)
    assert user.type("c", "0.00123456789012").value("c") == "≈0.00123457" and not clipped(user)
