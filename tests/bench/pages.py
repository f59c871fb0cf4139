"""The server's processor time to build a page and send its first pictures, which are cached"""

import asyncio

import numpy as np

from tests.bench.timing import report, rounds
from tests.browser.harness import BIN, server_at, serving
from tests.browser.light import Light

LABS = ("maps", "flows", "fishery")
EACH = 8


async def cost(server, address, lab):
    """Seconds for one page, and its number of Bokeh models."""
    before, visitors = sum(server.cpu_times()[:2]), []
    for _ in range(EACH):
        if lab:
            visitors.append(await Light(address).open(f"lab={lab}"))
            await visitors[-1].finished()
        else:
            visitors.append(await Light(address, "minimal_page").open(""))
    await asyncio.sleep(0.1)
    spent = sum(server.cpu_times()[:2]) - before
    for visitor in visitors:
        visitor.close()
    return spent / EACH, len(visitors[0].models)


async def compare(address):
    server, kinds = server_at(address), (None, *LABS)
    for lab in kinds:
        await cost(server, address, lab)
    await asyncio.sleep(4)  # the server is still loading its kernels
    turns = [[await cost(server, address, lab) for lab in kinds] for _ in range(rounds(5))]
    (minimal, few), *ours = np.median(turns, axis=0)
    report(f"a minimal Panel page, of {few:.0f} Bokeh models", 1000 * minimal, "ms")
    for lab, (seconds, models) in zip(LABS, ours, strict=True):
        report(f"the {lab} lab, of {models:.0f}, over that", seconds / minimal, at_most=2.5)


def main():
    # No page is destroyed meanwhile, since collecting it would be charged to whichever came next.
    lifetime = "--unused-session-lifetime", "600000"
    command = BIN / "panel", "serve", "app", "tests/bench/minimal_page.py", *lifetime
    with serving(command, BOOMBUST_PAGES="1000") as address:
        asyncio.run(compare(address))
