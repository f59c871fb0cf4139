"""When the pages that have been left are collected as garbage. A collection stops every visitor."""

import contextlib
import gc
from typing import Any

import panel as pn
from bokeh.application.handlers import Handler
from tornado.ioloop import PeriodicCallback

from app.live import load
from app.server.admission import has_ticket

#: So many pages' memory is collected even while people are busy.
MOST_LEFT = 60


class Collector(Handler):
    """Panel would collect after every departure. This waits until nobody is moving anything."""

    def __init__(self) -> None:
        super().__init__()
        self._left = 0

    def start(self) -> None:
        gc.set_threshold(20_000, 20, 100)
        PeriodicCallback(self.collect_if_due, 2000).start()

    def modify_document(self, doc: Any) -> None:
        """`main.py` builds the page."""

    async def on_session_destroyed(self, session_context: Any) -> None:
        with contextlib.suppress(KeyError):
            pn.state.cancel_task("gc.collect")
        self._left += has_ticket(session_context)

    def collect_if_due(self) -> None:
        quiet = not len(load.MOVING) and not len(load.WATCHING)
        if self._left >= (1 if quiet else MOST_LEFT):
            self._left = 0
            gc.collect()
