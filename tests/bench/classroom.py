"""A class of thirty on one server process, each moving a slider once a second"""

import asyncio
import itertools
import multiprocessing
import random
import time

import numpy as np
import psutil
from playwright.sync_api import sync_playwright

from tests.app.driving import Driven
from tests.bench.redraw import figures, move
from tests.bench.timing import report
from tests.browser.harness import BIN, Visitor, launch, serving
from tests.browser.light import Light

#: Each lab's opening page: the slider moved, its range, and the view that follows it.
LABS = [
    ("lab=maps", "alpha", (2, 5), "series"),
    ("lab=climate", "size", (0.2, 0.9), "changing"),
    ("lab=seasons", "alpha", (5, 30), "years"),
    ("lab=patches", "migration", (0.001, 0.1), "series"),
    ("lab=landscape&playing=0", "eta", (0, 0.3), "lattice"),
    ("lab=habitat", "c", (0, 0.2), "frame"),
    ("lab=fishery", "esc_target", (0.2, 0.8), "stocks"),
]
HEAVY = [
    ("model=HollingIII&tab=basins", "alpha", (15, 25)),
    ("lab=fishery&tab=policies&ensemble=quick", "cost", (0.2, 0.3)),
]
CLASS, SECONDS = 29, 20
RANDOM = random.Random(0)


async def joined(address, query):
    visitor = await Light(address).open(query)
    await visitor.drawn()
    return visitor


async def moving(visitor, lab, moves, pause=1.0):
    """No two moves are alike, so the cache cannot answer them."""
    _, key, span, view = lab
    times, first = [], time.perf_counter() + RANDOM.random() * pause
    for k in range(moves):
        await asyncio.sleep(first + k * pause - time.perf_counter())
        visitor.last = repr(RANDOM.uniform(*span))
        visitor.send("set", key, visitor.last)
        times.append(await visitor.drawn(view))
    return times


async def toiling(address, query, key, span):
    visitor = await Light(address).open(query)
    try:
        while True:
            await visitor.drawn()
            visitor.send("set", key, repr(RANDOM.uniform(*span)))
    finally:
        visitor.close()


async def wrong_pictures(visitors):
    """How many end on other data than a fresh visit to their last value gives."""
    wrong = 0
    for visitor, (query, key, _, view) in visitors:
        await visitor.drawn()
        visitor.send("csv", view)
        await visitor.drawn()
        fresh = Driven(query).set(**{key: visitor.last}).export("csv", view)
        wrong += visitor.others[-1]["text"] != fresh or any(c["stale"] for c in visitor.cards)
    return wrong


def browsing(address, pipe):
    """A real browser, which moves a slider once a second for as long as it is told."""
    with sync_playwright() as playwright:
        user = Visitor(launch(playwright), address).open()
        slider, ids = user.control("epsilon", "[type=range]"), figures(user, "series", "phase")
        pipe.send(None)
        while moves := pipe.recv():
            times = []
            for _ in range(moves):
                times.append(move(user.page, slider, ids) / 1000)
                time.sleep(max(0, 1 - times[-1]))
            fresh = Driven(f"epsilon={user.settle().value('epsilon')}").result("series")
            pipe.send((times, user.drawn("series", "y") != fresh.shown.states[:, 0].tolist()))


async def lecture(address, pipe):
    lone = []
    for lab in LABS:
        visitor = await joined(address, lab[0])
        lone += await moving(visitor, lab, 6)
        visitor.close()
    pipe.send(8)
    alone = np.median(pipe.recv()[0])
    report("a lone light visitor's redraw, median over the labs", 1000 * np.median(lone), "ms")
    labs, start = list(itertools.islice(itertools.cycle(LABS), CLASS + 1)), time.perf_counter()
    everyone = await asyncio.gather(*(joined(address, lab[0]) for lab in labs))
    report("thirty join at once, until every picture is finished", time.perf_counter() - start, "s")
    everyone.pop().close()
    visitors = list(zip(everyone, labs, strict=False))
    for name, heavy in (("thirty", []), ("with basins and an ensemble", HEAVY)):
        toil = [asyncio.ensure_future(toiling(address, *each)) for each in heavy]
        await asyncio.sleep(4)  # their pages are built, and their work has begun
        pipe.send(SECONDS)
        times = np.concatenate(
            await asyncio.gather(*(moving(v, lab, SECONDS) for v, lab in visitors))
        )
        for task in toil:
            task.cancel()
        seen, wrong = pipe.recv()
        report(
            f"{name}: median over a lone visitor's", np.median(times) / np.median(lone), at_most=3
        )
        report(
            f"{name}: 95th percentile over a lone visitor's",
            np.percentile(times, 95) / np.percentile(lone, 95),
            at_most=8,
        )
        report(f"{name}: 95th percentile", 1000 * np.percentile(times, 95), "ms")
        report(
            f"{name}: the browser's median over its own alone", np.median(seen) / alone, at_most=3
        )
        report(
            f"{name}: left on a wrong picture",
            wrong + await wrong_pictures(visitors),
            "",
            at_most=0,
        )
    for visitor in everyone:
        visitor.close()


async def memory(address, server):
    def megabytes():
        return server.memory_info().rss / 1e6

    async def visits(count):
        labs = itertools.islice(itertools.cycle(LABS), count)
        return [await joined(address, lab[0]) for lab in labs]

    for visitor in await visits(len(LABS)):
        visitor.close()
    levels = [megabytes()]
    for batch in range(5):
        visitors = await visits(40)
        if batch == 0:
            report("memory a visitor", (megabytes() - levels[0]) / 40, "MB")
        for visitor in visitors:
            visitor.close()
        await asyncio.sleep(20)  # until their sessions are destroyed and collected
        levels.append(megabytes())
    print(f"  memory after each 40 of 200 visits: {', '.join(f'{m:.0f}' for m in levels)} MB")
    report("memory after 200 visits over that after 80", levels[5] / levels[2], at_most=1.1)


def main():
    with serving([BIN / "boombust"]) as address:
        ours, theirs = (spawning := multiprocessing.get_context("spawn")).Pipe()
        browser = spawning.Process(target=browsing, args=(address, theirs), daemon=True)
        browser.start()
        ours.recv()
        asyncio.run(lecture(address, ours))
        ours.send(0)
        browser.join()
    with serving([BIN / "boombust"]) as address:
        (server,) = (
            p for p in psutil.Process().children() if address.split(":")[-1] in p.cmdline()
        )
        asyncio.run(memory(address, server))
