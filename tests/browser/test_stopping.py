"""Long work, on a server where it never ends, so that no machine is too fast for these tests."""

import sys

import pytest
from playwright.sync_api import expect

from tests.browser.harness import serving

STALLING = """
import time, app.cli
from app.live.runner import _Run
advance = _Run._advance
def stalling(run, until):
    if run.report.result is None:
        return advance(run, until)
    time.sleep(0.02)
    return run.report
_Run._advance = stalling
app.cli.main()
"""


@pytest.fixture(scope="module")
def address(browser):
    with serving([sys.executable, "-c", STALLING]) as address:
        yield address


def test_long_work_shows_progress_and_can_be_stopped(visit):
    user = visit("lab=overview")
    user.page.goto(f"{user.address}/app?lab=landscape&size=512&generation=9000&playing=0")
    expect(user.card("lattice").locator("progress")).to_be_visible()
    expect(user.card("lattice")).to_contain_text("Generation")
    reached = int(user.press("Stop").link()["generation"])
    assert reached < 9000
    expect(user.card("lattice")).to_contain_text(f"Generation {reached:,}")


def test_a_quick_ensemble_fills_in_and_can_be_stopped(visit):
    user = visit("lab=fishery&tab=policies")
    user.control("ensemble", "select").select_option(index=1)
    expect(user.card("ensemble")).to_contain_text("a sampled pair")
    expect(user.card("ensemble").locator("progress")).to_be_visible()
    expect(user.press("Stop").card("frontier")).to_contain_text("Stopped early")
    assert int(user.card("ensemble").locator("strong").inner_text().split()[0]) < 30
