"""A visitor without a browser: it speaks Bokeh's websocket protocol as the page does."""

import asyncio
import json
import re
import time
from urllib.parse import parse_qsl

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def _encoded(values):
    return {"type": "map", "entries": list(map(list, values.items()))}


def _decoded(value):
    if isinstance(value, dict) and value.get("type") == "map":
        return {key: _decoded(entry) for key, entry in value.get("entries", ())}
    return value


def _models(value):
    if isinstance(value, dict) and "attributes" in value:
        yield value
    for child in value.values() if isinstance(value, dict) else value:
        if isinstance(child, dict | list):
            yield from _models(child)


class Light:
    """`page` is what the server last told the browser. A playing landscape is asked for frames."""

    def __init__(self, address):
        self.address, self.page, self.others, self.frames = address, {}, [], 0
        self._news, self._wanted, self._ticking = asyncio.Event(), {}, False

    async def open(self, query):
        patience = {"connect_timeout": 300, "request_timeout": 300}  # a hundred may be queueing
        page = await AsyncHTTPClient().fetch(f"{self.address}/app?{query}", **patience)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        request = HTTPRequest(f"ws{self.address[4:]}/app/ws", **patience)
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=2**26
        )
        self._socket.protocol.set_nodelay(True)  # as a browser does
        await self._read()
        self._write("PULL-DOC-REQ", {})
        while (reply := await self._read())[0] != "PULL-DOC-REPLY":
            pass
        self.document, self._boxes = reply[1], {}
        for model in _models(json.loads(reply[1])["doc"]["roots"]):
            classes = model["attributes"].get("css_classes", ())
            if "slider" in classes:
                self._boxes[classes[-1].removeprefix("key-")] = model["attributes"]["children"][0][
                    "id"
                ]
            if "ReactiveESM" in model["name"]:
                self._browser = model["id"]
        self._listening = asyncio.ensure_future(self._listen())
        self._event("document_ready", {})
        self.send("hello")
        return self

    def _write(self, kind, content):
        for part in ({"msgid": "1", "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    async def _read(self):
        header = json.loads(await self._socket.read_message())
        parts = [
            await self._socket.read_message() for _ in range(2 + 2 * header.get("num_buffers", 0))
        ]
        return header["msgtype"], parts[1]

    async def _listen(self):
        while True:
            _, content = await self._read()
            for event in json.loads(content).get("events", ()) if "MessageSent" in content else ():
                if event["kind"] == "MessageSent":
                    self._take(_decoded(event["msg_data"]["values"])["data"])
                    self._news.set()

    def _take(self, message):
        if message["type"] != "show":
            self.others.append(message)
            return
        self.page = message
        if message["interval"] and not message["busy"] and not self._ticking:
            self._ticking = asyncio.get_running_loop().call_later(message["interval"], self._tick)

    def _tick(self):
        self._ticking, self.frames = False, self.frames + 1
        self.send("tick")

    def _event(self, name, values):
        event = {"type": "event", "name": name, "values": _encoded(values)}
        sent = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}
        self._write("PATCH-DOC", {"events": [sent]})

    def send(self, kind, **more):
        self._event(
            "data_event", {"model": {"id": self._browser}, "data": _encoded({"type": kind, **more})}
        )

    def set(self, key, text):
        """Type into a slider's box."""
        self._wanted = {key: text}
        change = {"kind": "ModelChanged", "model": {"id": self._boxes[key]}, "attr": "value"}
        self._write("PATCH-DOC", {"events": [change | {"new": text}]})

    @property
    def link(self):
        return dict(parse_qsl(self.page.get("link", "")))

    async def until(self, reached):
        """Seconds until the last value set has been taken and `reached(page)` holds."""
        start = time.perf_counter()
        while not (self.page and self._wanted.items() <= self.link.items() and reached(self.page)):
            self._news.clear()
            await asyncio.wait_for(self._news.wait(), 120)
        return time.perf_counter() - start

    async def drawn(self, view=None):
        """Seconds until `view`, or every view, has a picture of the present settings."""
        return await self.until(
            lambda page: view not in page["behind"] if view else not page["behind"]
        )

    async def finished(self):
        return await self.until(lambda page: not page["busy"])

    def close(self):
        self._listening.cancel()
        if self._ticking:
            self._ticking.cancel()
        self._socket.close()
