"""The landscape playing at its top speed of 25 frames a second, in Chromium"""

import re
import time

from playwright.sync_api import sync_playwright

from tests.bench.timing import report
from tests.browser.harness import Visitor, launch, serving


def generation(user):
    return int(re.sub(r"\D", "", user.card("lattice").locator(".note strong").inner_text()))


def main():
    with serving(pinned=True) as address, sync_playwright() as playwright:
        user = Visitor(launch(playwright), address)
        for size in (128, 512):
            user.open(f"lab=landscape&size={size}&speed=25&generation=300&playing=0")
            user.page.get_by_role("button", name="Play").click()
            user.page.wait_for_timeout(1000)
            first, start = generation(user), time.perf_counter()
            user.page.wait_for_timeout(5000)
            rate = (generation(user) - first) / (time.perf_counter() - start)
            report(f"frames a second at size {size}", rate, "")
