"""The page in WebKit, the engine of Safari and of every browser on an iPad."""

import base64
import io
import json
import os
import signal
import subprocess
import time
import urllib.request
from contextlib import suppress

import pytest
from PIL import Image

from tests.browser.harness import PATIENCE, free_port, needing

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


class WebKit:
    """As much of the WebDriver protocol as these tests need."""

    def __init__(self, port):
        self.address = f"http://127.0.0.1:{port}/session"
        deadline = time.monotonic() + PATIENCE / 1000
        while time.monotonic() < deadline:
            with suppress(OSError):
                self.address += "/" + self.ask("", capabilities={})["sessionId"]
                return
            time.sleep(0.2)
        pytest.fail("WebKit did not start.")

    def ask(self, path, method="POST", **body):
        data = json.dumps(body).encode() if method == "POST" else None
        request = urllib.request.Request(self.address + path, data, method=method)
        return json.load(_DIRECT.open(request, timeout=300))["value"]

    def run(self, expression):
        script = f"Promise.resolve().then(async () => {expression}).then(arguments[0])"
        return self.ask("/execute/async", script=script, args=[])

    def settle(self):
        pause = "await new Promise((done) => setTimeout(done, 100))"
        self.run(f"{{ do {pause}; while (!window.boombust); await boombust.settled(); {pause} }}")

    def pointer(self, *places):
        """Press at the first place, and let go at the last."""
        moves = [{"type": "pointerMove", "x": round(x), "y": round(y)} for x, y in places]
        down, up = ({"type": kind, "button": 0} for kind in ("pointerDown", "pointerUp"))
        mouse = {"type": "pointer", "id": "mouse", "actions": [moves[0], down, *moves[1:], up]}
        self.ask("/actions", actions=[mouse])
        self.settle()

    def box(self, element):
        return self.run(f"{element}.getBoundingClientRect().toJSON()")


@pytest.fixture(scope="module")
def webkit():
    port = free_port()
    command = needing("xvfb-run"), "-a", "-s", "-screen 0 1400x1000x24", needing("WebKitWebDriver")
    driver = subprocess.Popen(
        [*command, f"--port={port}"], start_new_session=True, stderr=subprocess.DEVNULL
    )
    try:
        browser = WebKit(port)
        browser.ask("/timeouts", script=int(PATIENCE))
        browser.ask("/window/rect", width=1366, height=900)
        yield browser
    finally:
        os.killpg(driver.pid, signal.SIGKILL)
        driver.wait()


PLOT = "Bokeh.index.query_one((view) => view.el === document.querySelector('.view-{} .bk-Plot'))"


def test_menus_terms_ticks_and_a_drag(webkit, address):
    webkit.ask("/url", url=f"{address}/app?r=2")
    webkit.settle()
    more = webkit.box("document.querySelector('.view-series .menu > button')")
    assert more["height"] > 16
    webkit.pointer((more["x"] + 5, more["y"] + 8))
    assert webkit.box("document.querySelector('.view-series .items')")["height"] > 100
    underline = "getComputedStyle(document.querySelector('.term')).textDecorationLine"
    assert webkit.run(underline) == "underline"

    # The orbit diagram's upper plot has no numbers beneath it.
    plot = PLOT.format("orbits")
    whole, frame = webkit.box(f"{plot}.el"), webkit.run(f"{plot}.frame.bbox.box")
    picture = Image.open(io.BytesIO(base64.b64decode(webkit.ask("/screenshot", "GET"))))
    top = whole["y"] + frame["y"] + frame["height"] + 3
    strip = picture.convert("L").crop((whole["x"] + frame["x"] + 9, top, whole["right"], top + 6))
    assert strip.getextrema()[0] > 180

    slider = "Bokeh.index.query_one((view) => view.model.tags?.[0]?.startsWith('alpha '))"
    handle = webkit.box(f"{slider}.shadow_el.querySelector('.noUi-handle')")
    series = f"Array.from({PLOT.format('series')}.model.renderers[0].data_source.data.y)"
    before = webkit.run(series)
    webkit.pointer(*((handle["x"] + 8 + step, handle["y"] + 8) for step in range(0, 50, 10)))
    assert webkit.run(series) != before
