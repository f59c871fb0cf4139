import os

import pytest
from playwright.sync_api import sync_playwright

from tests.browser.harness import CHROMIUM, NO_CHROMIUM, Visitor, launch, serving


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        (pytest.fail if os.environ.get("BOOMBUST_REQUIRE_BROWSER") else pytest.skip)(NO_CHROMIUM)
    with sync_playwright() as playwright:
        yield launch(playwright)


@pytest.fixture(scope="session")
def address(browser):
    with serving() as address:
        yield address


@pytest.fixture
def visit(browser, address):
    """Opens pages, and fails the test on any console error or request to another host."""
    visitors = []

    def open_page(query="", at=address, **options):
        visitors.append(Visitor(browser, at, **options))
        return visitors[-1].open(query)

    yield open_page
    faults = [fault for visitor in visitors for fault in visitor.faults]
    for visitor in visitors:
        visitor.context.close()
    assert not faults
