"""A visitor without a browser: it speaks Bokeh's websocket protocol as the page does."""

import asyncio
import json
import re
import time

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def _encoded(values):
    return {"type": "map", "entries": list(map(list, values.items()))}


class Light:
    def __init__(self, address):
        self.address, self.panel, self.cards, self.others = address, {}, [], []
        self._sent, self._news = 0, asyncio.Event()

    async def open(self, query):
        page = await AsyncHTTPClient().fetch(f"{self.address}/app?{query}", request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        request = HTTPRequest(
            f"ws{self.address[4:]}/app/ws", connect_timeout=120, request_timeout=120
        )
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=2**26
        )
        self._socket.protocol.set_nodelay(True)  # as a browser does
        await self._read()
        self._write("PULL-DOC-REQ", {})
        while (reply := await self._read())[0] != "PULL-DOC-REPLY":
            pass
        roots = json.loads(reply[1])["doc"]["roots"]
        self._page = next(root["id"] for root in roots if "ReactiveESM" in root["name"])
        self._listening = asyncio.ensure_future(self._listen())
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
            for event in json.loads(content).get("events", ()):
                if event["kind"] == "MessageSent":
                    self._take(
                        dict(dict(event["msg_data"]["values"]["entries"])["data"]["entries"])
                    )
            self._news.set()

    def _take(self, message):
        if message["type"] != "show":
            self.others.append(message)
        for part in message.keys() & {"panel", "cards"}:
            setattr(self, part, json.loads(message[part]))

    def send(self, kind, key=None, text=None):
        self._sent += 1
        data = _encoded({"type": kind, "key": key, "text": text, "number": self._sent})
        values = _encoded({"model": {"id": self._page}, "data": data})
        event = {"type": "event", "name": "data_event", "values": values}
        self._write(
            "PATCH-DOC",
            {"events": [{"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": event}]},
        )

    async def drawn(self, view=None):
        """Seconds until the last message is answered and `view`, or every view, has caught up."""
        start = time.perf_counter()
        while self.panel.get("answered") != self._sent or any(
            card["working"] for card in self.cards if view in (None, card["key"])
        ):
            self._news.clear()
            await asyncio.wait_for(self._news.wait(), 120)
        return time.perf_counter() - start

    def close(self):
        self._listening.cancel()
        self._socket.close()
