"""A real drag in Chromium, through a proxy that adds 100 ms to each round trip"""

import asyncio
import time

import numpy as np
from playwright.async_api import async_playwright

from tests.bench.timing import report, rounds
from tests.browser.harness import BIN, free_port, launch, serving
from tests.browser.relay import line_to

#: Each lab's slider and main view, and a setting whose change puts its frames out of the cache.
LABS = {
    "maps": ("alpha", "series", "r=2.0{}"),
    "flows": ("K", "series", "r=1.0{}"),
    "climate": ("size", "changing", "r=2.0{}"),
    "seasons": ("alpha", "years", "start_f=0.5{}"),
    "patches": ("migration", "series", "lam=3.0{}"),
    "habitat": ("c", "frame", "b=3.0{}"),
    "fishery": ("esc_target", "stocks", "esc_bycatch=0.1{}"),
}
#: Seconds that a drag takes, there and back, and that the pointer is over the slider beforehand.
SECONDS, HOVER = 4, 0.3
# Counts the paintings of a plot in which some of its data are new.
COUNT = """(el) => {
  const plot = Bokeh.index.query_one((view) => view.el === el)
  const stamp = () => plot.model.renderers.filter((r) => r.visible)
    .map((r) => Array.from(r.data_source.data.y ?? []).reduce((sum, y) => sum + (y || 0), 0)).join()
  let before = stamp()
  window.pictures = 0
  plot.repainted.connect(() => { if (before !== (before = stamp())) window.pictures++ })
}"""


async def pictures_a_second(page, slider, plot):
    """The pointer moves 60 times a second. Like a real one, it does not wait for the page."""
    await plot.evaluate(COUNT)
    track = await slider.locator(".noUi-base").bounding_box()
    handle = await slider.locator(".noUi-handle").bounding_box()
    x, y = handle["x"] + handle["width"] / 2, handle["y"] + handle["height"] / 2
    places = x, track["x"] + 0.95 * track["width"], track["x"] + 0.05 * track["width"], x
    times = SECONDS * np.cumsum([0, *np.abs(np.diff(places))]) / np.abs(np.diff(places)).sum()
    await page.mouse.move(x, y)
    await asyncio.sleep(HOVER)
    await page.mouse.down()
    start, moves = time.perf_counter(), []
    while (now := time.perf_counter() - start) < SECONDS:
        moves.append(asyncio.ensure_future(page.mouse.move(np.interp(now, times, places), y)))
        await asyncio.sleep(1 / 60)
    count = await page.evaluate("window.pictures")
    seconds = time.perf_counter() - start
    await asyncio.gather(*moves)
    await page.mouse.up()
    return count / seconds


async def compare(address):
    rates = {name: [] for name in ("minimal", *LABS)}
    async with async_playwright() as playwright:
        page = await (await launch(playwright)).new_page(viewport={"width": 1366, "height": 768})
        for turn in range(1, rounds(3) + 1):
            await page.goto(f"{address}/minimal_page")
            await page.wait_for_selector("canvas")
            await asyncio.sleep(0.5)
            rates["minimal"].append(await pictures_a_second(page, page, page.locator(".bk-Figure")))
            for lab, (key, view, setting) in LABS.items():
                await page.goto(f"{address}/app?lab={lab}&{setting.format(turn)}")
                await page.wait_for_function("window.boombust")
                await page.evaluate("boombust.settled()")
                assert not await page.locator(".notice li").count(), lab
                plot = page.locator(f".view-{view} .bk-Plot").first
                rates[lab].append(await pictures_a_second(page, page.locator(f".key-{key}"), plot))
    return rates


def main():
    port = free_port()
    with line_to(f"http://127.0.0.1:{port}", 0.1) as line:
        origin = "--allow-websocket-origin", line.address.removeprefix("http://")
        command = BIN / "panel", "serve", "app", "tests/bench/minimal_page.py", *origin
        with serving(command, port=port):
            rates = asyncio.run(compare(line.address))
    minimal = np.median(rates.pop("minimal"))
    report("pictures a second on a minimal Panel page", minimal, "")
    for lab, seen in rates.items():
        what = f"the {lab} lab's main plot, {np.median(seen):.0f} a second, over that"
        report(what, np.median(seen) / minimal, at_least=0.9)
