"""Shares visitors evenly among the processes of one server.

They all listen on one socket, and whichever is idle takes every connection that waits. A class
that joins at once would then mostly land on one. So a process with more pages holds back.
"""

import mmap
import socket
import time
from typing import Any

from bokeh.application.handlers import Handler
from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop

from app.server.admission import has_ticket

#: For each process, one more than its pages, or 0 if there is none. It is made before the fork.
_PLACES = memoryview(mmap.mmap(-1, 4096)).cast("i")
#: Seconds between two looks at the socket, and that a connection may wait for another process.
_PAUSE, _LONGEST = 0.004, 0.4


class _Listener(socket.socket):
    """Its `accept` finds nothing while another process has fewer pages."""

    process = 0
    _since = _looked = _accepted = 0.0

    def accept(self) -> Any:
        now = time.monotonic()
        if now - self._looked > _LONGEST / 2:  # nobody has been waiting
            self._since = now
        self._looked = now
        fuller = _PLACES[self.process] > min(filter(None, _PLACES)) + 1
        # The pause after a connection lets its page be counted.
        if (fuller and now - self._since < _LONGEST) or now - self._accepted < _PAUSE:
            loop = IOLoop.current()
            loop.update_handler(self, 0)
            loop.call_later(_PAUSE, loop.update_handler, self, IOLoop.READ)
            raise BlockingIOError
        accepted = super().accept()
        self._since = self._accepted = now
        return accepted


class Sharing(Handler):
    """Counts the pages of one forked `process`, and takes over its server's `listeners`."""

    def __init__(self, process: int, server: HTTPServer, listeners: list[socket.socket]) -> None:
        super().__init__()
        self._process, _PLACES[process] = process, 1
        fair = [_Listener(fileno=each.dup().detach()) for each in listeners]
        for listener in fair:
            listener.process = process
            listener.setblocking(False)
        server.stop()
        server.add_sockets(fair)

    def modify_document(self, doc: Any) -> None:
        """`main.py` builds the page."""

    async def on_session_created(self, session_context: Any) -> None:
        _PLACES[self._process] += has_ticket(session_context)

    async def on_session_destroyed(self, session_context: Any) -> None:
        _PLACES[self._process] -= has_ticket(session_context)
