"""Classes on one server: every view timed, landscapes playing, and visitors joining meanwhile"""

import asyncio
import itertools
import random
import time

import numpy as np

from tests.bench.timing import QUICK, report
from tests.browser.harness import BIN, server_at, serving
from tests.browser.light import Light

#: Each lab's opening page: the slider moved, its range, and the main view that follows it.
LABS = [
    ("lab=maps", "alpha", (2, 5), "series"),
    ("lab=flows", "K", (2, 5), "series"),
    ("lab=climate", "size", (0.2, 0.9), "changing"),
    ("lab=seasons", "alpha", (5, 30), "years"),
    ("lab=patches", "migration", (0.001, 0.1), "series"),
    ("lab=landscape", "migration", (0.3, 0.5), "lattice"),
    ("lab=habitat", "c", (0, 0.2), "frame"),
    ("lab=fishery", "esc_target", (0.2, 0.8), "stocks"),
]
#: Links that keep a worker busy for as long as the page allows. A new number defeats the cache.
COSTLY = [
    "lab=landscape&size=512&generation=9000&playing=0&eta=0.0{}",
    "lab=flows&tab=charts&r=1.0{}",
    "lab=habitat&kernel=gaussian&delta_n=0.05{}&delta_p=0.05&tab=speed",
]
SECONDS, LATECOMERS = 8 if QUICK else 20, 4
RANDOM = random.Random(0)


async def joined(address, query):
    visitor = await Light(address).open(query)
    await visitor.drawn()
    return visitor


async def moving(visitor, lab, moves, pause):
    """For each move, seconds until the main view and until every view has a picture of it.

    A view that the next move overtakes counts with that move's wait too. No two moves are alike, so
    the cache cannot answer them.
    """
    (_, key, span, view), main, every = lab, [], []
    first, since = time.perf_counter() + RANDOM.random() * pause, []
    for k in range(moves):
        await asyncio.sleep(first + k * pause - time.perf_counter())
        since.append(time.perf_counter())
        visitor.set(key, repr(round(RANDOM.uniform(*span), 7)))
        main.append(await visitor.drawn(view))
        left = first + (k + 1) * pause - time.perf_counter() if k < moves - 1 else 60
        try:
            await asyncio.wait_for(visitor.drawn(), max(left, 1e-3))
        except TimeoutError:
            continue
        every += [time.perf_counter() - at for at in since]
        since = []
    return main, every


async def alone(address):
    times = []
    for lab in LABS:
        visitor = await joined(address, lab[0])
        times += (await moving(visitor, lab, 5, 0.6))[0][1:]
        visitor.close()
    return float(np.median(times))


async def latecomer(address, lab, delay):
    await asyncio.sleep(delay)
    start, visitor = time.perf_counter(), await joined(address, lab[0])
    return visitor, time.perf_counter() - start


async def lecture(address, size, pause, slower=None, caught_up=None):
    lone, labs = await alone(address), list(itertools.islice(itertools.cycle(LABS), size))
    report("a lone visitor's main plot, median over the labs", 1000 * lone, "ms")
    start, present = time.perf_counter(), labs[:-LATECOMERS]
    everyone = await asyncio.gather(*(joined(address, lab[0]) for lab in present))
    report(
        f"{len(present)} join at once, until all have pictures", time.perf_counter() - start, "s"
    )
    await asyncio.sleep(5)
    late = [
        asyncio.ensure_future(latecomer(address, lab, SECONDS * (k + 0.5) / LATECOMERS))
        for k, lab in enumerate(labs[-LATECOMERS:])
    ]
    frames, moves = sum(v.frames for v in everyone), round(SECONDS / pause)
    times = await asyncio.gather(
        *(moving(v, lab, moves, pause) for v, lab in zip(everyone, present, strict=True))
    )
    main, every = (np.concatenate(part) for part in zip(*times, strict=True))
    playing = sum(lab[3] == "lattice" for lab in present)
    name = f"{size} at a move every {pause} s"
    report(f"{name}: main plot over a lone visitor's", np.median(main) / lone, at_most=slower)
    report(f"{name}: main plot, 95th percentile", np.percentile(main, 95), "s")
    report(f"{name}: every view, median", np.median(every), "s")
    report(f"{name}: every view, at worst", every.max(), "s", at_most=caught_up)
    report(
        "frames a second of a playing landscape",
        (sum(v.frames for v in everyone) - frames) / playing / SECONDS,
        "",
    )
    arrivals = await asyncio.gather(*late)
    report("a latecomer's first pictures", np.median([wait for _, wait in arrivals]), "s")
    for visitor in [*everyone, *(visitor for visitor, _ in arrivals)]:
        visitor.close()


async def toiling(address, link):
    for number in itertools.count(1):
        visitor = await Light(address).open(link.format(f"{number:03}"))
        try:
            assert await visitor.finished() > 0.5, f"{link} is no longer costly"
        finally:
            visitor.close()


async def beside_the_costliest(address):
    lone = await alone(address)
    toil = [asyncio.ensure_future(toiling(address, link)) for link in COSTLY]
    await asyncio.sleep(4)  # their pages are built, and their work has begun
    report(
        "beside three on the costliest links, over alone", await alone(address) / lone, at_most=3
    )
    assert not any(task.done() for task in toil)
    for task in toil:
        task.cancel()


async def memory(address, server):
    async def visits(count):
        return [
            await joined(address, lab[0] + "&playing=0" * (lab[3] == "lattice"))
            for lab in itertools.islice(itertools.cycle(LABS), count)
        ]

    for visitor in await visits(len(LABS)):
        visitor.close()
    levels = [server.memory_info().rss / 1e6]
    for batch in range(4):
        visitors = await visits(40)
        if batch == 0:
            report("memory a visitor", (server.memory_info().rss / 1e6 - levels[0]) / 40, "MB")
        for visitor in visitors:
            visitor.close()
        await asyncio.sleep(20)  # until their sessions are destroyed and collected
        levels.append(server.memory_info().rss / 1e6)
    print(f"  memory after each 40 of 160 visits: {', '.join(f'{m:.0f}' for m in levels)} MB")
    report("memory after 160 visits over that after 80", levels[4] / levels[2], at_most=1.1)


def main():
    with serving() as address:  # `panel serve app`; the others are `boombust`
        asyncio.run(lecture(address, 30, 1, slower=5))
    if QUICK:
        return
    print("  With two processes:")
    for each in ((30, 1, 2, 2), (100, 5)):
        with serving([BIN / "boombust", "--processes", "2"]) as address:
            asyncio.run(lecture(address, *each))
    with serving([BIN / "boombust"]) as address:
        asyncio.run(beside_the_costliest(address))
    with serving([BIN / "boombust"]) as address:
        asyncio.run(memory(address, server_at(address)))
