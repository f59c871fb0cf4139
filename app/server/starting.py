"""Readies a server that has just started for a crowd."""

import gc
import logging
import os
import sys
from typing import Any

import panel as pn
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from threadpoolctl import threadpool_limits
from tornado.web import GZipContentEncoding
from tornado.websocket import WebSocketClosedError

from app.server import reloading
from app.server.admission import Admission
from app.server.routes import routes
from app.warming import warm_up

#: Seconds between pings. A browser that misses one is taken to have gone.
PING = 15


def _application(context: Any) -> BokehTornado:
    """Bokeh hands no hook its Tornado application, so it is looked for."""
    servers = (each for each in gc.get_objects() if issubclass(type(each), BokehTornado))
    return next(s for s in servers if context.application_context in s.applications.values())


def is_a_fault(record: logging.LogRecord) -> bool:
    """False for the writes that fail when a visitor leaves in the middle of a message."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def start(context: Any) -> None:
    """`context` is what Bokeh gives to `on_server_loaded`."""
    application = _application(context)
    application.add_handlers(".*", routes(application, context))
    application.add_transform(GZipContentEncoding)
    application.settings.update(websocket_ping_interval=PING, websocket_ping_timeout=PING)
    logging.getLogger("asyncio").addFilter(is_a_fault)
    # Each job has a thread already. The variable reaches a BLAS that has yet to be loaded.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(1)
    # A worker that runs Python holds the event loop up for this long at a time.
    sys.setswitchinterval(0.0005)
    # Checking walks each new page twice, and would only log what is wrong with our own layouts.
    settings.perform_document_validation = False
    # A collection stops every visitor, so make them rare.
    gc.set_threshold(20_000, 20, 100)
    context.application_context.application.add(Admission(warm_up(lambda: list(context.sessions))))
    if pn.config.autoreload:
        reloading.restart_on_change()
