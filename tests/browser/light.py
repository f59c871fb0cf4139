"""A visitor without a browser: it speaks Bokeh's websocket protocol as the page does."""

import asyncio
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import parse_qsl

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.app.parcels import content_of


def apart(coroutine):
    """Runs it on a thread of its own, since Playwright keeps an event loop on the main one."""
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(asyncio.run, coroutine).result()


def _encoded(values):
    return {"type": "map", "entries": list(map(list, values.items()))}


def _models(value):
    if isinstance(value, dict) and "attributes" in value:
        yield value
    for child in value.values() if isinstance(value, dict) else value:
        if isinstance(child, dict | list):
            yield from _models(child)


class Light:
    """`page` is what the server has told the browser. A playing landscape is asked for frames.

    `held` has the positions of the frames that have been sent ahead, for each card.
    """

    def __init__(self, address, path="app"):
        self.address, self.page, self.others, self.frames = f"{address}/{path}", {}, [], 0
        self.held, self.received, self.reports = {}, 0, 0
        self._news, self._wanted, self._ticking = asyncio.Event(), {}, False
        self._boxes, self.sliders, self._browser, self._listening = {}, {}, None, None

    async def open(self, query):
        patience = {"connect_timeout": 300, "request_timeout": 300}  # a hundred may be queueing
        page = await AsyncHTTPClient().fetch(f"{self.address}?{query}", **patience)
        token = re.search(r'"token":\s*"([^"]+)"', page.body.decode())[1]
        request = HTTPRequest(f"ws{self.address[4:]}/ws", **patience)
        self._socket = await websocket_connect(
            request, subprotocols=["bokeh", token], max_message_size=2**26
        )
        self._socket.protocol.set_nodelay(True)  # as a browser does
        await self._read()
        self._write("PULL-DOC-REQ", {})
        while (reply := await self._read())[0] != "PULL-DOC-REPLY":
            pass
        self.document = reply[1]
        self.models = list(_models(json.loads(reply[1])["doc"]["roots"]))
        for model in self.models:
            classes = model["attributes"].get("css_classes", ())
            if "slider" in classes:
                box, slider = model["attributes"]["children"]
                key = classes[-1].removeprefix("key-")
                self._boxes[key], self.sliders[key] = box["id"], slider
            if "ReactiveESM" in model["name"]:
                self._browser = model["id"]
        self._listening = asyncio.ensure_future(self._listen())
        self._event("document_ready", {})
        if self._browser:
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
        self.received += sum(map(len, parts))
        names = (json.loads(name)["id"] for name in parts[2::2])
        return header["msgtype"], parts[1], dict(zip(names, parts[3::2], strict=True))

    async def _listen(self):
        while True:
            _, content, buffers = await self._read()
            for event in json.loads(content).get("events", ()) if "MessageSent" in content else ():
                if event["kind"] == "MessageSent":
                    text, array = dict(event["msg_data"]["values"]["entries"])["data"]
                    self._take(json.loads(text), array and buffers[array["array"]["data"]["id"]])
                    self._news.set()

    def _take(self, message, parcel):
        if message["type"] == "frames":
            for position, cards in content_of(parcel)["frames"]:
                for card in cards:
                    self.held.setdefault(card, []).append(position)
        elif message["type"] != "show":
            self.others.append(message)
        else:
            self.held = {} if "frames" in message else self.held
            page = self.page = self.page | message
            if page["interval"] and not page["busy"] and not self._ticking:
                self._ticking = asyncio.get_running_loop().call_later(page["interval"], self._tick)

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
        self._change(self._boxes[key], text)

    def _change(self, model, value):
        change = {"kind": "ModelChanged", "model": {"id": model}, "attr": "value", "new": value}
        self._write("PATCH-DOC", {"events": [change]})

    def press(self, label):
        (button,) = (m for m in self.models if m["attributes"].get("label") == label)
        self._event("button_click", {"model": {"id": button["id"]}})

    def grab(self, key):
        self.send("ahead", slider=self.sliders[key]["attributes"]["tags"][0], handle=0, held=True)

    def slide(self, key, position, held):
        """Report a dragged slider's place, and on letting go its value too, as the page does."""
        slider, self.reports, self._wanted = self.sliders[key], self.reports + 1, {}
        report = {"position": position, "held": held, "number": self.reports}
        self.send("slide", slider=slider["attributes"]["tags"][0], handle=0, **report)
        if not held:
            self._change(slider["id"], position)

    @property
    def link(self):
        return dict(parse_qsl(self.page.get("link", "")))

    def _caught_up(self):
        return self.page.get("slid") == self.reports and self._wanted.items() <= self.link.items()

    async def until(self, reached):
        """Seconds until the last value set has been taken and `reached(page)` holds."""
        start = time.perf_counter()
        while not (self._caught_up() and reached(self.page)):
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
