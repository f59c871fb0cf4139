"""The server's processes, its sockets, and what a page says when it cannot connect."""

import re
import signal
import socket
import sys
from collections import Counter

import psutil
import pytest
from playwright.sync_api import expect

from app.live import load
from app.server import capacity, collecting
from tests.browser.harness import Visitor, server_at, serving
from tests.browser.light import Light, apart
from tests.browser.relay import line_to

COUNTING = """
import os, app.cli, app.page.page as page, app.server.sharing as sharing
sharing._LONGEST = 60
build = page.Page.__init__
def counted(*args):
    with open(os.environ["BUILT"], "a") as log:
        print(os.getpid(), file=log)
    build(*args)
page.Page.__init__ = counted
app.cli.main()
"""


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGKILL])
def test_two_processes_share_the_pages_build_each_once_and_stop_with_their_parent(tmp_path, stop):
    async def twelve(address):
        visitors = [await Light(address).open("lab=patches") for _ in range(12)]
        for visitor in visitors:
            await visitor.finished()
            visitor.close()

    command = sys.executable, "-c", COUNTING, "--processes", "2"
    with serving(command, BUILT=str(tmp_path / "built")) as address:
        apart(twelve(address))
        builders = Counter((tmp_path / "built").read_text().split())
        assert builders.total() == 12 and max(builders.values()) <= 8
        parent = server_at(address)
        children = parent.children()
        assert len(children) == 2
        parent.send_signal(stop)
        _, left = psutil.wait_procs(children, timeout=60)
        assert all(child.status() == psutil.STATUS_ZOMBIE for child in left)


def test_the_limit_on_open_files_is_raised_and_idle_connections_are_closed():
    script = (
        "import resource as r, app.server.starting as s, app.cli as c; s.IDLE = 1; "
        "r.setrlimit(r.RLIMIT_NOFILE, (256, 1000)); c.main()"
    )
    with serving([sys.executable, "-c", script]) as address:
        with socket.create_connection(("127.0.0.1", int(address.rpartition(":")[2])), 60) as idle:
            idle.sendall(b"GET /app/static/text.css HTTP/1.1\r\nHost: localhost\r\n\r\n")
            assert idle.makefile("rb").read().startswith(b"HTTP/1.1 200")  # it reads until closed
        assert server_at(address).rlimit(psutil.RLIMIT_NOFILE)[0] == 1000


@pytest.mark.parametrize("name", ["localhost", "127.0.0.1"])
def test_a_tunnel_to_another_port_of_this_computer_works(visit, address, name):
    with line_to(address) as line:
        user = visit("r=2.5", at=line.address.replace("127.0.0.1", name))
        assert user.drawn("series", "y")


def test_a_page_says_when_websockets_are_blocked_or_its_scripts_are(browser, address):
    with line_to(address, websockets=False) as line:
        user = Visitor(browser, line.address)
        user.page.goto(f"{line.address}/app")
        expect(user.page.locator("#unconnected")).to_contain_text("blocking websockets")
        user.page.route(re.compile("bokeh-api"), lambda route: route.abort())
        user.page.reload()
        expect(user.page.locator("#unconnected")).to_contain_text("scripts did not load")
        user.context.close()


@pytest.mark.parametrize(
    ("cores", "megabytes", "processes"), [(1, 9e9, 1), (4, 9e9, 4), (4, 1800, 2), (4, 500, 1)]
)
def test_auto_takes_the_cores_that_the_memory_allows(monkeypatch, cores, megabytes, processes):
    monkeypatch.setattr("models.core.cores.usable_cores", lambda: cores)
    monkeypatch.setattr(capacity, "_container_memory", lambda: megabytes)
    monkeypatch.setattr(psutil, "virtual_memory", lambda: type("Memory", (), {"total": 1e12}))
    assert capacity.usable_processes() == processes


def test_departed_pages_are_collected_only_when_nobody_is_moving_or_many_have_gone(monkeypatch):
    class Gone:
        token_payload = {"boombust": True}

    collections, collector = [], collecting.Collector()
    monkeypatch.setattr(collecting.gc, "collect", lambda: collections.append(1))
    monkeypatch.setattr(load, "WATCHING", [])

    def collected(departures, moving):
        monkeypatch.setattr(load, "MOVING", range(moving))
        for _ in range(departures):
            apart(collector.on_session_destroyed(Gone))
        collector.collect_if_due()
        return len(collections)

    assert [collected(0, 0), collected(1, 1), collected(0, 0), collected(0, 0)] == [0, 0, 1, 1]
    assert collected(collecting.MOST_LEFT, 1) == 2
