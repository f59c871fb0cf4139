"""Runs a visitor's callbacks on the server's event loop, and shows their changes together."""

import asyncio
from collections.abc import Callable
from typing import Any

from app.live.workers import Budget

#: Seconds of quiet after which the browser is nudged.
_REST = 0.5


class PageLoop:
    """Callbacks touch only plain data. `show` alone holds the document, and changes it.

    On a busy socket Panel can leave a message queued until it has another to send. So that the
    last picture is never that one, `nudge` sends an empty message once the page has come to rest.
    """

    def __init__(
        self,
        document: Any,
        show: Callable[[], None],
        nudge: Callable[[], None],
        leave: Callable[[], None],
    ) -> None:
        self.budget = Budget()
        self._document, self._show, self._nudge, self._leave = document, show, nudge, leave
        self._loop = asyncio.get_running_loop()
        self._due: asyncio.TimerHandle | None = None
        self._rest: asyncio.TimerHandle | None = None
        #: Whether the browser has said that it is listening.
        self.greeted = self._queued = False

    def soon(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        self._loop.call_soon_threadsafe(self._loop.call_later, delay, self._run, callback)

    def _run(self, callback: Callable[[], None]) -> None:
        context = self._document.session_context
        session = context and context.session
        # The browser has gone well before Bokeh destroys its session.
        if context is None or (session and session.destroyed):
            return
        if self.greeted and session and not session.connection_count:
            self._leave()
        else:
            callback()

    def changed(self, within: float = 0.0) -> None:
        """Show the page `within` so many seconds, along with whatever else changes until then."""
        if self.greeted and not self._queued:
            when = self._loop.time() + within
            if self._due is None or when < self._due.when():
                if self._due:
                    self._due.cancel()
                self._due = self._loop.call_at(when, self._run, self._queue)

    def _queue(self) -> None:
        self._due, self._queued = None, True
        self._document.add_next_tick_callback(self._shown)

    def _shown(self) -> None:
        self._queued = False
        self._show()
        if self._rest:
            self._rest.cancel()
        self._rest = self._loop.call_later(_REST, self._run, self._rested)

    def _rested(self) -> None:
        self._document.add_next_tick_callback(self._nudge)
