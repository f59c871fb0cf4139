"""Lets visitors in one at a time, with the slow part of each arrival off the event loop."""

import asyncio
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from bokeh.application.handlers import Handler

from app.labs import open_lab
from app.live import load

#: Seconds left to those who are moving sliders between the building of two pages.
GAP = 0.06
#: Rounds of the event loop between two pages, and the most seconds that they may take. Answering a
#: message takes a dozen, and with a page built in each, a waiting browser is taken to have gone.
ROUNDS, _LONGEST = 60, 1.0


def query_of(arguments: Mapping[str, Sequence[bytes]]) -> dict[str, str]:
    return {key: texts[-1].decode(errors="replace") for key, texts in arguments.items()}


class Admission(Handler):
    """`ready` is done once the kernels that run on the event loop need no compiling."""

    def __init__(self, ready: Future[None]) -> None:
        super().__init__()
        self._ready, self._turn = ready, asyncio.Lock()
        self._readers = ThreadPoolExecutor(2, "boombust-links")

    def modify_document(self, doc: Any) -> None:
        """`main.py` builds the page."""

    async def on_session_created(self, session_context: Any) -> None:
        await asyncio.shield(asyncio.wrap_future(self._ready))
        # Reading the link here imports its lab and parses its equations, both of which are kept.
        query = query_of(session_context.request.arguments)
        await asyncio.wrap_future(self._readers.submit(open_lab, query))
        async with self._turn:
            await asyncio.sleep(GAP if len(load.MOVING) else 0.001)
            deadline = time.monotonic() + _LONGEST
            for _ in range(ROUNDS):
                if time.monotonic() < deadline:
                    await asyncio.sleep(0)
