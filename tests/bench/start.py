"""From the command to the first plot in Chromium, with the server on one core"""

import tempfile
import time
import urllib.request
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from models.core.compiling import cache_root
from tests.bench.timing import QUICK, report, rounds
from tests.browser.harness import BIN, Visitor, launch, serving

STAGES = "it listens", "the page is built", "it has loaded", "the first plot"
PLOTTED = """() => Boolean(window.Bokeh?.index.query_one(
  (view) => view.canvas_view && view.model.renderers.length && view.has_finished()))"""


def first_plot(browser, cache, script="app"):
    user, began = Visitor(browser, ""), time.perf_counter()
    # As after `pip install`, both have their bytecode.
    settings = {"BOOMBUST_CACHE": cache, "PYTHONDONTWRITEBYTECODE": ""}
    with serving([BIN / "panel", "serve", script], pinned=True, **settings) as address:
        seconds = [time.perf_counter() - began]
        for wait in (
            lambda: user.page.goto(f"{address}/{Path(script).stem}", wait_until="commit"),
            user.page.wait_for_load_state,
            lambda: user.page.wait_for_function(PLOTTED),
        ):
            wait()
            seconds.append(time.perf_counter() - began)
        if script == "app":
            user.settle().page.wait_for_timeout(3000)
        user.context.close()
    return seconds


def compiled(cache):
    return {(file, file.stat().st_mtime) for file in Path(cache).rglob("*.nbc")}


def health_while_compiling():
    """Seconds until the first answer, and for the slowest one after it, with nothing compiled."""
    with tempfile.TemporaryDirectory() as cache:
        began, waits = time.perf_counter(), []
        with serving([BIN / "boombust"], pinned=True, BOOMBUST_CACHE=cache) as address:
            for _ in range(20):
                urllib.request.urlopen(f"{address}/liveness").close()
                waits.append(time.perf_counter() - began)
                time.sleep(0.5)
                began = time.perf_counter()
    return waits[0], max(waits[1:])


def main():
    if not QUICK:
        first, slowest = health_while_compiling()
        report("the first health check, as on a new kind of processor", first, "s", at_most=30)
        report("the slowest health check while compiling", slowest, "s", at_most=5)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as empty:
        browser, cache = launch(playwright), str(cache_root()) if QUICK else empty
        cold, before = first_plot(browser, cache)[-1], compiled(cache)
        scripts = "app", "tests/bench/minimal_page.py"
        starts = [[first_plot(browser, cache, each) for each in scripts] for _ in range(rounds(7))]
        again = compiled(cache) - before
    if not QUICK:
        report("with an empty compile cache", cold, "s", at_most=30)
    warm, minimal = np.median(starts, axis=0)
    for stage, ours, theirs in zip(STAGES, warm, minimal, strict=True):
        report(f"warm, until {stage}; the minimal page, {theirs:.2f} s", ours, "s")
    report(
        "the warm start over a minimal Panel page's", warm[-1] / minimal[-1], at_most=2, floor=True
    )
    report("kernels compiled by the later starts", len(again), "", at_most=0)
