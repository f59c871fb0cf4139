"""Readies a server that has just started for a crowd."""

import asyncio
import gc
import logging
import os
import socket
import sys
from typing import Any

import panel as pn
from bokeh.server.tornado import BokehTornado
from bokeh.settings import settings
from threadpoolctl import threadpool_limits
from tornado.httpserver import HTTPServer
from tornado.process import task_id
from tornado.web import GZipContentEncoding
from tornado.websocket import WebSocketClosedError

from app.live import load
from app.server import processes, reloading
from app.server.admission import Admission
from app.server.collecting import Collector
from app.server.routes import routes
from app.server.sharing import Sharing
from app.warming import warm_up

#: Seconds between pings. A browser that misses one is taken to have gone.
PING = 15
#: Seconds after which a connection that asks for nothing is closed. Websockets stay.
IDLE = 15


def _servers(context: Any) -> tuple[BokehTornado, list[HTTPServer]]:
    """Bokeh hands no hook its Tornado application or its HTTP server, so they are looked for."""
    found = [each for each in gc.get_objects() if issubclass(type(each), BokehTornado | HTTPServer)]
    application = next(
        each
        for each in found
        if isinstance(each, BokehTornado)
        and context.application_context in each.applications.values()
    )
    servers = (each for each in found if isinstance(each, HTTPServer))
    return application, [server for server in servers if server.request_callback is application]


def _listeners() -> list[socket.socket]:
    """Nor does it hand over the sockets on which the server listens."""
    return [each for each in gc.get_objects() if type(each) is socket.socket and _listens(each)]


def _listens(end: socket.socket) -> bool:
    if end.fileno() < 0 or end.type != socket.SOCK_STREAM:
        return False
    try:
        end.getpeername()
    except OSError:
        return True
    return False


def is_a_fault(record: logging.LogRecord) -> bool:
    """False for the writes that fail when a visitor leaves in the middle of a message."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))


def start(context: Any) -> None:
    """`context` is what Bokeh gives to `on_server_loaded`."""
    application, servers = _servers(context)
    for server in servers:
        server.conn_params.header_timeout = IDLE
    load.EVENT_LOOP.loop = asyncio.get_running_loop()
    processes.allow_open_files()
    processes.stop_with_parent()
    application.add_handlers(".*", routes(application, context))
    application.add_transform(GZipContentEncoding)
    application.settings.update(websocket_ping_interval=PING, websocket_ping_timeout=PING)
    logging.getLogger("asyncio").addFilter(is_a_fault)
    # Each job has a thread already. The variable reaches a BLAS that has yet to be loaded.
    os.environ["OPENBLAS_NUM_THREADS"] = "1"
    threadpool_limits(1)
    # A worker that runs Python holds the event loop up for this long at a time.
    # Windows cannot wait for less than a millisecond, and would spin instead.
    sys.setswitchinterval(0.001 if sys.platform == "win32" else 0.0005)
    # Checking walks each new page twice, and would only log what is wrong with our own layouts.
    settings.perform_document_validation = False
    if (process := task_id()) is not None and (listeners := _listeners()):
        context.application_context.application.add(Sharing(process, servers[0], listeners))
    (collector := Collector()).start()
    context.application_context.application.add(collector)
    context.application_context.application.add(Admission(warm_up(lambda: list(context.sessions))))
    if pn.config.autoreload:
        reloading.restart_on_change()
