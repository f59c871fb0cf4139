"""Thirty drag sliders at once on one process, and a thirty-first makes a move now and then"""

import asyncio
import random
import time

import numpy as np

from tests.bench.timing import QUICK, report
from tests.browser.harness import BIN, serving
from tests.browser.light import Light

SIZE, SECONDS = 30, 10 if QUICK else 20
#: Seconds that a drag takes, along most of its slider and back, and between two drags.
DRAG, PAUSE = 4.0, 1.0
#: A link, which a number makes different for each visitor, its slider and its main view.
LABS = [
    ("lab=maps&r=2.{:03}", "alpha", "series"),
    ("lab=flows&r=1.{:03}", "K", "series"),
    ("lab=fishery&esc_bycatch=0.1{:03}", "esc_target", "stocks"),
]
LESSON = "lesson=road-to-chaos&step=2"
RANDOM = random.Random(0)


async def dragging(visitor, key, view, until):
    """Drags as `dragging.js` does, at 30 places a second. Returns its pictures a second.

    A picture is a change of the nearest frame held, or an exact one that is nearer still.
    """
    slider, pictures, moving = visitor.sliders[key]["attributes"], 0, 0.0
    low, high, step = slider.get("start", 0), slider["end"], slider["step"]
    await asyncio.sleep(RANDOM.random() * PAUSE)
    while time.perf_counter() < until:
        visitor.grab(key)
        start, shown, places = time.perf_counter(), None, {}
        sent_at = start
        exact, reach = [], RANDOM.uniform(0.8, 1)  # so that few releases are alike
        while (share := (time.perf_counter() - start) / DRAG) < 1:
            share = 0.5 + reach * (0.5 - abs(2 * share - 1))
            position = low + step * round(share * (high - low) / step)
            page, frames = visitor.page, visitor.held.get(view, [])
            pace, now = page["pace"], time.perf_counter()
            free = visitor.reports - page["slid"] < (3 if page["frameless"] else 1)
            if pace is not None and now - sent_at >= pace and free:
                visitor.slide(key, position, held=True)
                sent_at, places[visitor.reports] = now, position
            if view not in page["behind"] and page["slid"] in places:
                exact = [places[page["slid"]]]
            nearest = min(frames + exact, key=lambda at: abs(at - position), default=None)
            pictures, shown = pictures + (nearest != shown), nearest
            await asyncio.sleep(1 / 30)
        visitor.slide(key, position, held=False)
        moving += DRAG
        await asyncio.sleep(PAUSE)
    return pictures / moving


async def moves(visitor, until):
    """Seconds until the time series follows each move, none of which the cache can answer."""
    times = []
    while time.perf_counter() < until:
        visitor.set("alpha", repr(round(RANDOM.uniform(2, 5), 7)))
        times.append(await visitor.drawn("series"))
        await asyncio.sleep(0.4 + 0.2 * RANDOM.random())
    return times


async def crowd(address, name, links, at_most, pictures=None):
    watcher = await Light(address).open("lab=maps")
    everyone = await asyncio.gather(*(Light(address).open(link) for link, _, _ in links))
    for visitor in everyone if links[0][0] == LESSON else ():
        await visitor.finished()
        visitor.press("High and low years alternate")
        await visitor.until(lambda page: not page["layout"]["veiled"])
    for visitor in (watcher, *everyone):
        await visitor.finished()
    await asyncio.sleep(3)
    idle = np.median(await moves(watcher, time.perf_counter() + 5))
    received, until = sum(v.received for v in everyone), time.perf_counter() + SECONDS
    busy, *rates = await asyncio.gather(
        moves(watcher, until),
        *(dragging(v, *link[1:], until) for v, link in zip(everyone, links, strict=True)),
    )

    print(f"  {name}:")
    what = f"  a move over its idle time of {1000 * idle:.0f} ms"
    report(what, np.median(busy) / idle, at_most=at_most)
    report("  the slowest move", max(busy), "s")
    report("  pictures a second each, median", np.median(rates), "", at_least=pictures)
    report("  the same for the worst served", min(rates), "")
    report("  sent to each", (sum(v.received for v in everyone) - received) / SIZE / 1000, "kB")
    for visitor in (watcher, *everyone):
        visitor.close()


def main():
    crowds = [("The same slider on one lesson step", [(LESSON, "r", "series")] * SIZE, 1.5)]
    for link, key, view in LABS:
        links = [(link.format(k), key, view) for k in range(SIZE)]
        crowds.append((f"Different settings, {link.partition('&')[0]}", links, 2, 5))
    for each in crowds:
        with serving([BIN / "boombust"]) as address:
            asyncio.run(crowd(address, *each))
