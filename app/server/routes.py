"""Routes that go before Panel's: redirects, refusals, and the large scripts, compressed once."""

import asyncio
import functools
import gzip
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from bokeh.server.util import check_allowlist
from bokeh.settings import settings
from panel.io.resources import DIST_DIR
from panel.io.server import WSHandler
from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher, PathMatches, Rule
from tornado.web import RequestHandler
from tornado.websocket import WebSocketHandler

from app.server.capacity import is_full

#: Seconds after which a visitor who found the server full tries again.
RETRY = 15
_THIS_COMPUTER = re.compile(r"(localhost|127\.0\.0\.1|\[::1\])(:\d+)?")
_FULL = f"""<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>Boombust</title>
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark"><link rel="icon" href="data:,">
<meta http-equiv="refresh" content="{RETRY}">
<body style="max-width: 30rem; margin: 20vh auto; padding: 0 1rem; font: 1rem/1.5 system-ui">
<h1 style="font-size: 1.3rem">Boombust is full just now</h1>
<p>Every place is taken. This page keeps your link, and tries it again every {RETRY} seconds.</p>"""


class _When(Matcher):
    def __init__(self, path: str, test: Callable[[HTTPServerRequest], bool]) -> None:
        self._path, self._test = re.compile(path), test

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        return {} if self._path.fullmatch(request.path) and self._test(request) else None


class _ToPage(RequestHandler):
    """Relative, so that it also holds behind a proxy that hides part of the path."""

    def get(self) -> None:
        path, query = self.request.path, self.request.query
        prefix = self.application.prefix  # type: ignore[attr-defined]
        page = {f"{prefix}/": "./app", f"{prefix}/app/": "../app"}
        self.redirect(
            page.get(path, f"./{path.rpartition('/')[2]}/app") + f"?{query}" * bool(query)
        )


class _Full(RequestHandler):
    def get(self) -> None:
        self.set_status(503)
        self.set_header("Retry-After", RETRY)
        self.write(_FULL)


class _UnknownName(RequestHandler):
    def get(self) -> None:
        self.set_status(403)
        self.set_header("Content-Type", "text/plain; charset=utf-8")
        name = _name(self.request)
        self.write(f"This server does not answer to {name}. Start it with --host {name}")

    post = get  # a page that cannot connect asks why, and only a POST carries its origin


class _KnownName(RequestHandler):
    def post(self) -> None:
        self.set_status(204)


class _Probe(WebSocketHandler):
    """Lets a page that cannot connect find out whether any websocket gets through."""

    def check_origin(self, origin: str) -> bool:
        return True

    def open(self, *args: str, **kwargs: str) -> None:
        self.close()


class _ThisComputer(WSHandler):
    """`docker run -p` and SSH tunnels show the server at a port that it cannot know."""

    def check_origin(self, origin: str) -> bool:
        return True


@functools.cache
def _compressed(path: Path) -> "asyncio.Future[bytes]":
    return asyncio.get_running_loop().run_in_executor(
        None, lambda: gzip.compress(path.read_bytes(), 6)
    )


class _Script(RequestHandler):
    """Tornado would compress these for each visitor anew, on the event loop."""

    def initialize(self, path: Path) -> None:
        self._path = path

    async def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.set_header("Content-Encoding", "gzip")
        if "v" in self.request.arguments:  # the address changes with the file
            self.set_header("Cache-Control", "max-age=31536000, immutable")
        self.write(await _compressed(self._path))


def _name(request: HTTPServerRequest) -> str:
    """The name in the browser's address bar. `Host` may be a proxy's own, so `Origin` decides."""
    return urlsplit(request.headers.get("Origin", "")).netloc.lower()


def _from_this_computer(request: HTTPServerRequest) -> bool:
    """Whether a page at `localhost`, on any port, is connecting to where it came from."""
    name = _name(request)
    return bool(_THIS_COMPUTER.fullmatch(name)) and name == request.host.lower()


def routes(application: Any, context: Any) -> list[Rule]:
    prefix = re.escape(application.prefix)
    allowed = [
        name.lower() for name in settings.allowed_ws_origin() or application.websocket_origins
    ]

    def unknown(request: HTTPServerRequest) -> bool:
        name = _name(request)
        return bool(name) and not (_from_this_computer(request) or check_allowlist(name, allowed))

    def unzips(request: HTTPServerRequest) -> bool:
        return request.method == "GET" and "gzip" in request.headers.get("Accept-Encoding", "")

    scripts = {f"js/{path.name}": path for path in settings.bokehjs_path().glob("js/*.min.js")}
    scripts["extensions/panel/panel.min.js"] = DIST_DIR / "panel.min.js"
    socket = {"application_context": context.application_context, "bokeh_websocket_path": "/app/ws"}
    return [
        Rule(PathMatches(f"{prefix}(?:/|/app/)?"), _ToPage),
        Rule(_When(f"{prefix}/app/ws", unknown), _UnknownName),
        Rule(_When(f"{prefix}/app/ws", lambda request: request.method == "POST"), _KnownName),
        Rule(_When(f"{prefix}/app/ws", _from_this_computer), _ThisComputer, socket),
        Rule(PathMatches(f"{prefix}/app/probe"), _Probe),
        Rule(_When(f"{prefix}/app", lambda request: is_full(context.sessions)), _Full),
        *(
            Rule(_When(f"{prefix}/static/{re.escape(name)}", unzips), _Script, {"path": path})
            for name, path in scripts.items()
        ),
    ]
