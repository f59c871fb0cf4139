"""Runs a visitor's callbacks on the server's event loop, and sends each one's changes whole.

Bokeh sends a message for each change, so a half-drawn picture can show. Panel's `hold` joins
them, but can overtake Bokeh's own messages, so an old picture can arrive last. Here the changes
go as one message through Bokeh's own queue, which keeps the order.
"""

from collections.abc import Callable
from typing import Any

from bokeh.document.events import DocumentPatchedEvent
from panel.io.state import set_curdoc
from tornado.ioloop import IOLoop

from app.live import patches
from app.live.workers import Budget


class SessionLoop:
    """A `Loop` for one Bokeh session."""

    def __init__(self, document: Any) -> None:
        self._document = document
        self.budget = Budget()
        #: Called once the browser has gone, well before Bokeh destroys the session.
        self.on_leave: Callable[[], None] = lambda: None
        self._met = False
        self._context = document.session_context
        self._loop: IOLoop = self._context.server_context.application_context.io_loop

    def soon(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        self._loop.add_callback(self._loop.call_later, delay, self._locked, callback)

    async def _locked(self, callback: Callable[[], None]) -> None:
        if (session := self._context.session) is None:
            self.soon(callback, 0.01)  # the page is still being built
        elif session.destroyed:
            return
        elif self._met and not session.connection_count:
            self.on_leave()
        else:
            self._met |= session.connection_count > 0
            await session.with_document_locked(self._together, session, callback)

    def _together(self, session: Any, callback: Callable[[], None]) -> None:
        document = self._document
        document.hold("combine")
        try:
            with set_curdoc(document), patches.unwalked(document):
                callback()
        finally:
            held = document.callbacks._held_events
            changes = [event for event in held if isinstance(event, DocumentPatchedEvent)]
            held[:] = [event for event in held if not isinstance(event, DocumentPatchedEvent)]
            frames = patches.encoded(document, changes) if changes else b""
            for connection in session._subscribed_connections if frames else ():
                session._pending_writes.append(patches.send(connection._socket, frames))
            document.unhold()
