"""A real server and a real Chromium, shared by the browser tests and the benchmark."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from urllib.parse import parse_qsl, urlsplit

import psutil
import pytest
from playwright.sync_api import expect

ROOT = Path(__file__).parents[2]
BIN = Path(sys.executable).parent
# The headless shell builds no window for each visitor, which spares a quarter of the work.
_BROWSERS = "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"
CHROMIUM = next(filter(None, map(shutil.which, _BROWSERS)), None)
NO_CHROMIUM = "Chromium is not on PATH. Install it, on Debian with: apt-get install chromium"
PHONE = {"width": 390, "height": 844, "has_touch": True, "is_mobile": True}
#: Milliseconds that any wait may take. A server may be compiling, on a shared core.
PATIENCE = float(os.environ.get("BOOMBUST_TIMEOUT", 60)) * 1000
expect.set_options(timeout=PATIENCE)


def needing(program, folder="/usr/sbin"):
    """A program's path. Without it a test skips, except in CI."""
    if not (path := shutil.which(program) or shutil.which(program, path=folder)):
        strict = os.environ.get("BOOMBUST_REQUIRE_BROWSER")
        (pytest.fail if strict else pytest.skip)(f"{program} is not installed.")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serving(
    command=(BIN / "panel", "serve", "app"), cwd=ROOT, pinned=False, port=None, **environment
):
    """Yields the address of a server on loopback. Its log must end free of tracebacks."""
    port = port or free_port()
    options = [
        "--port",
        str(port),
        "--address",
        "127.0.0.1",
        "--allow-websocket-origin",
        f"127.0.0.1:{port}",
    ]
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(
            [*command, *options],
            cwd=cwd,
            env=os.environ | environment,
            stdout=log,
            stderr=log,
            start_new_session=True,
        )
        try:
            if pinned and hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(server.pid, {min(os.sched_getaffinity(0))})
            deadline = time.monotonic() + 120
            while server.poll() is None and time.monotonic() < deadline:
                with socket.socket() as probe:
                    if probe.connect_ex(("127.0.0.1", port)) == 0:
                        break
                time.sleep(0.05)
            yield f"http://127.0.0.1:{port}"
        finally:
            with suppress(ProcessLookupError):
                os.killpg(server.pid, signal.SIGTERM)  # with any processes that it has forked
            server.wait(30)
            log.seek(0)
            text = log.read()
            assert "Traceback" not in text, text[-6000:]


def server_at(address):
    """The process that `serving` started."""
    port = address.split(":")[2].partition("/")[0]
    living = (c for c in psutil.Process().children() if c.status() != psutil.STATUS_ZOMBIE)
    (server,) = (child for child in living if port in child.cmdline())
    return server


def launch(playwright):
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    return playwright.chromium.launch(executable_path=CHROMIUM, args=quiet)


class Visitor:
    """One tab. It notes console errors and any request to another host."""

    def __init__(self, browser, address, width=1366, height=768, **options):
        self.address, self.faults = address, []
        origin = "/".join(address.split("/")[:3])
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.page = page = self.context.new_page()
        page.set_default_timeout(PATIENCE)
        page.on("websocket", lambda socket: setattr(self, "_socket", socket))
        page.on("console", lambda m: m.type in ("error", "warning") and self.faults.append(m.text))
        page.on("pageerror", lambda error: self.faults.append(str(error)))
        page.on(
            "request",
            lambda r: r.url.startswith((origin, "data:", "blob:")) or self.faults.append(r.url),
        )

    def open(self, query=""):
        self.page.goto(f"{self.address}/app?{query}")
        return self.settle()

    def settle(self):
        self.page.wait_for_function("window.boombust")
        self.page.wait_for_timeout(80)  # Panel gathers a widget's changes for 50 ms
        self.page.evaluate("boombust.settled()")
        self.page.evaluate(
            "new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))"
        )
        return self

    def control(self, key, part):
        """Part of a key's control. The folds are opened if it is in one."""
        found = self.page.locator(f".key-{key}")
        for heading in self.page.locator(".fold button:not(.bk-active)").all()[::-1]:
            if not found.count():
                heading.click()
                self.settle()
        return found.locator(part).first

    def value(self, key):
        return self.control(key, "input").input_value()

    def type(self, key, text):
        self.control(key, "input").fill(text)
        self.control(key, "input").press("Enter")
        return self.settle()

    def write(self, text):
        """Type equations, and wait for the pause after which they are read."""
        self.control("equations", "textarea").fill(text)
        self.settle().page.wait_for_timeout(800)
        return self.settle()

    def choose(self, key, value):
        options = self.control(key, "select").evaluate(
            "(el) => Bokeh.index.query_one((view) => view.input_el === el).model.options"
        )
        self.control(key, "select").select_option(label=dict(options)[value])
        return self.settle()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).first.click()
        return self.settle()

    def drag(self, key, to, steps=25):
        """Drag a slider's handle to the share `to` of its track."""
        self.control(key, ".noUi-handle").scroll_into_view_if_needed()
        handle, track = (
            self.control(key, part).bounding_box() for part in (".noUi-handle", ".noUi-base")
        )
        to += 0.03 * ((to == 1) - (to == 0))  # past an end, as a hand would go
        y = handle["y"] + handle["height"] / 2
        return self.stroke(
            (handle["x"] + handle["width"] / 2, y), (track["x"] + to * track["width"], y), steps
        )

    def stroke(self, start, end, steps=8):
        self.page.mouse.move(*start)
        self.page.mouse.down()
        self.page.mouse.move(*end, steps=steps)
        self.page.mouse.up()
        return self.settle()

    def card(self, view):
        return self.page.locator(f".card.view-{view}")

    def plot(self, view, expression, argument=None, index=0):
        """Evaluate JavaScript in which `plot` is the Bokeh view of one of a card's plots."""
        script = (
            f"(el, argument) => ((plot) => {expression})"
            "(Bokeh.index.query_one((view) => view.el === el))"
        )
        return self.card(view).locator(".bk-Plot").nth(index).evaluate(script, argument)

    def window(self, view):
        return self.plot(
            view, "['x_range', 'y_range'].flatMap((r) => [plot.model[r].start, plot.model[r].end])"
        )

    def drawn(self, view, column, layer=0):
        assert self.plot(view, "plot.canvas_view.events_el.getBoundingClientRect().width") > 100
        layers = "plot.model.renderers.filter((r) => r.visible)"
        return self.plot(view, f"Array.from({layers}.at({layer}).data_source.data.{column})")

    def pixel(self, view, x, y):
        self.card(view).scroll_into_view_if_needed()
        box = "plot.el.getBoundingClientRect()"
        scales = (
            "plot.frame.x_scale.compute(argument[0])",
            "plot.frame.y_scale.compute(argument[1])",
        )
        return self.plot(view, f"[{box}.left + {scales[0]}, {box}.top + {scales[1]}]", [x, y])

    def _changing_the_link(self, act):
        self.page.wait_for_timeout(450)
        before = self.page.url
        act()
        self.page.wait_for_url(lambda url: url != before)
        return self.settle()

    def click(self, view, x, y):
        return self._changing_the_link(lambda: self.page.mouse.click(*self.pixel(view, x, y)))

    def zoom(self, view, x0, x1, y0, y1):
        return self._changing_the_link(
            lambda: self.stroke(self.pixel(view, x0, y1), self.pixel(view, x1, y0))
        )

    def link(self):
        self.page.wait_for_timeout(450)  # the address follows the state after a pause
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def menu(self, view, item):
        self.card(view).get_by_role("button", name="Export and more").click()
        self.page.get_by_role("menuitem", name=item, exact=True).click()
        return self

    def save(self, view, item):
        with self.page.expect_download() as download:
            self.menu(view, item)
        return Path(download.value.path()).read_bytes()

    def upload(self, key, path):
        with self.page.expect_file_chooser() as chooser:
            self.control(key, "button").click()
        with self._socket.expect_event("framesent", lambda frame: '"upload"' in frame):
            chooser.value.set_files(path)
        return self.settle()

    def share(self, item):
        self.page.get_by_role("button", name="Share").click()
        self.page.get_by_role("menuitem", name=item, exact=True).click()
        return self
