"""Lets visitors in one at a time, with the slow part of each arrival off the event loop."""

import asyncio
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from bokeh.application.handlers import Handler
from bokeh.settings import settings
from bokeh.util.token import generate_jwt_token, generate_session_id

from app.labs import open_lab
from app.live import load

#: Seconds left to those who are moving sliders between the building of two pages.
GAP = 0.06
#: Rounds of the event loop between two pages, and the most seconds that they may take. Answering a
#: message takes a dozen, and with a page built in each, a waiting browser is taken to have gone.
ROUNDS, _LONGEST = 60, 1.0
_TICKET = "boombust"


def query_of(arguments: Mapping[str, Sequence[bytes]]) -> dict[str, str]:
    """Tornado reads the keys as Latin-1, though they are UTF-8 like their values."""
    return {
        key.encode("latin-1", "replace").decode(errors="replace"): texts[-1].decode(
            errors="replace"
        )
        for key, texts in arguments.items()
    }


def ticket_for(session_context: Any) -> str:
    """A token that opens a new session, for the same request, in any process of this server."""
    key = settings.secret_key_bytes()
    signing: dict[str, Any] = {"secret_key": key, "signed": key is not None}
    payload = {**session_context.token_payload, _TICKET: True}
    expiration = payload.pop("session_expiry") - int(time.time())
    session = generate_session_id(**signing)
    return generate_jwt_token(session, extra_payload=payload, expiration=expiration, **signing)


def has_ticket(session_context: Any) -> bool:
    return bool(session_context.token_payload.get(_TICKET))


class Admission(Handler):
    """`ready` is done once the kernels that run on the event loop need no compiling."""

    def __init__(self, ready: Future[None]) -> None:
        super().__init__()
        self._ready, self._turn = ready, asyncio.Lock()
        self._readers = ThreadPoolExecutor(2, "boombust-links")
        self._opened: set[str] = set()

    def modify_document(self, doc: Any) -> None:
        """`main.py` builds the page."""

    async def on_session_created(self, session_context: Any) -> None:
        await asyncio.shield(asyncio.wrap_future(self._ready))
        # Reading the link here imports its lab and parses its equations, both of which are kept.
        query = query_of(session_context.request.arguments)
        if (key := query.get("lab", "maps")) not in self._opened or "equations" in query:
            lab = await asyncio.wrap_future(self._readers.submit(open_lab, query))
            self._opened |= {key} & {lab.key}
        if not has_ticket(session_context):  # the HTML alone takes a few milliseconds
            return
        queued = self._turn.locked()
        async with self._turn:
            await asyncio.sleep(GAP if len(load.MOVING) else 0.001)
            deadline = time.monotonic() + _LONGEST
            for _ in range(ROUNDS if queued else 0):
                if time.monotonic() < deadline:
                    await asyncio.sleep(0)
