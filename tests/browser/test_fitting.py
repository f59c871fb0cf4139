"""Chance and fitting, with real clicks and drags."""

import numpy as np
from playwright.sync_api import expect
from pytest import approx

from tests.browser.harness import PHONE


def test_a_fit_is_made_compared_marked_exported_and_kept_in_the_link(visit):
    user = visit("model=BevertonHolt&tab=counts").press("Series A").press("Fit")
    user.choose("model", "Ricker").press("Fit")
    assert float(user.value("r")) == approx(1.8, abs=0.1)  # the series' true value
    expect(user.card("ranking").locator("tr").nth(1)).to_contain_text("2. Ricker")
    assert np.std(user.drawn("residuals", "y", -1)[1:]) == approx(1, abs=0.05)
    assert user.drag("fit_ahead", 1).window("forecast")[1] >= 140
    row = user.save("estimates", "Save data as CSV").decode().split("\nr,")[1].splitlines()[0]
    user.press("Overview").link()
    user.page.reload()
    ends = [user.settle().drawn("orbits", end, -2)[0] for end in ("x0", "x1")]
    assert ends == approx([float(cell) for cell in row.split(",")[1:]], rel=1e-5)


def test_on_a_phone_a_flow_is_fitted_and_its_fan_follows_a_slider(visit):
    user = visit("lab=flows&model=LogisticGrowth&tab=counts&table=simulated-series-b.csv", **PHONE)
    user.choose("fit_error", "observation").control("fit_p_K", "input").uncheck()
    user.control("fit_scale_N", "input").check()
    user.settle().press("Fit")
    expect(user.card("estimates")).to_contain_text("scale of N")
    assert float(user.value("r")) == approx(0.4, abs=0.05)
    assert len(user.drawn("fit", "x")) > 400  # smooth between the 25 counts

    def spread():
        return user.drawn("fan", "y2")[-1] - user.drawn("fan", "y1")[-1]

    narrow = user.press("Chance") and spread()
    assert user.drag("chance_sigma", 0.8, 4) and spread() > 2 * narrow
