"""The server as a host meets it: routes, names, limits, weight, and connections that fail."""

import asyncio
import itertools
import logging
import os
import socket
import sys
import time
import urllib.error
import urllib.request
from concurrent.futures import Future
from types import SimpleNamespace

import psutil
import pytest
from playwright.sync_api import expect
from tornado.websocket import WebSocketClosedError

from app import cli
from app.server import capacity, starting
from app.server.admission import Admission
from models.core.cores import usable_cores
from tests.browser.harness import BIN, Visitor, free_port, serving
from tests.browser.light import Light, apart
from tests.browser.relay import line_to

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))


def fetched(address, method="GET", **headers):
    try:
        return _DIRECT.open(urllib.request.Request(address, headers=headers, method=method))
    except urllib.error.HTTPError as refusal:
        return refusal


@pytest.mark.parametrize("path", ["", "/", "/app/"])
def test_a_query_survives_the_way_to_the_page(address, path):
    reply = fetched(f"{address}{path}?lab=fishery&seed=7")
    assert reply.url == f"{address}/app?lab=fishery&seed=7" and b"<title>Fishery" in reply.read()


def test_the_first_load_is_light(visit):
    sizes = visit().page.evaluate(
        "performance.getEntries().map((entry) => [entry.name, entry.transferSize || 0])"
    )
    assert 500_000 < sum(size for _, size in sizes) < 1_200_000
    assert not any("tabulator" in name for name, _ in sizes)


@pytest.fixture(scope="module")
def strict():
    """A server under a prefix, for two pages, that gives up on a silent browser in seconds."""
    script = "import app.server.starting as s, app.cli as c; s.PING = 1; c.main()"
    options = ["--prefix", "/lab", "--host", "Class.Example.org", "--pages", "2"]
    with serving([sys.executable, "-c", script, *options]) as address:
        yield address + "/lab"


@pytest.mark.parametrize(
    ("name", "status"),
    [("class.example.org", 204), ("CLASS.example.ORG", 204), ("localhost:81", 204), ("b.org", 403)],
)
def test_only_the_given_names_and_this_computer_may_connect(strict, name, status):
    reply = fetched(f"{strict}/app/ws", "POST", Origin=f"https://{name}", Host=name)
    assert reply.status == status and (status == 204 or b"--host b.org" in reply.read())
    upgrade = {"Upgrade": "websocket", "Origin": f"https://{name}", "Host": name}
    assert (fetched(f"{strict}/app/ws", **upgrade).status == 403) == (status == 403)


def test_a_full_server_is_polite_and_a_silent_visitor_gives_up_the_place(strict):
    (process,) = (p for p in psutil.Process().children() if "Class.Example.org" in p.cmdline())

    async def crowd():
        with line_to(strict) as line:
            first = await Light(strict).open("lab=maps")
            long = "lab=landscape&size=512&generation=9000&playing=0"
            silent = await Light(line.address).open(long)
            await silent.until(lambda page: page["busy"])
            full = await asyncio.to_thread(fetched, f"{strict}/app?lab=fishery")
            assert full.status == 503 and full.headers["Retry-After"]
            assert b"full just now" in full.read()
            line.cut.set()
            assert await asyncio.to_thread(line.dropped.wait, 30)
            await first.finished()
            await asyncio.sleep(1)
            before = process.cpu_times().user
            await asyncio.sleep(1)
            assert process.cpu_times().user - before < 0.2  # its landscape had seconds to go
            reply = await asyncio.to_thread(fetched, f"{strict}?lab=fishery")
            assert reply.status == 200 and reply.url == f"{strict}/app?lab=fishery"
            first.close()
            silent.close()

    apart(crowd())


def test_a_value_typed_while_the_last_is_being_shortened_is_not_lost(address):
    async def typing():
        visitor = await Light(address).open("lab=maps")
        await visitor.finished()
        for k in range(12):
            visitor.set("alpha", repr(2 + (k + 1) / 77))
            await asyncio.sleep(0.055 + 0.004 * k)  # around when the page answers
            visitor.set("alpha", repr(3 + (k + 1) / 79))
            await asyncio.wait_for(visitor.drawn("series"), 20)
        visitor.close()
        return visitor.link["alpha"]

    assert float(apart(typing())) == 3 + 12 / 79


#: A server that does to every message what Panel does to a few when a socket is busy.
LAGGING = """
import panel.io.document as sending, app.cli
queued = []
def one_behind(document, connections, events):
    for connection in connections:
        queued.append(connection.protocol.create("PATCH-DOC", events))
        if len(queued) > 1:
            sending.dispatch_tornado(connection, msg=queued.pop(0))
sending.write_events = one_behind
app.cli.main()
"""


def test_the_last_picture_arrives_though_panel_leaves_its_message_queued():
    async def moving(address):
        visitor = await Light(address).open("lab=maps")
        visitor.set("alpha", "2.5")
        await visitor.finished()
        visitor.close()
        return visitor.page["behind"], visitor.link["alpha"]

    with serving([sys.executable, "-c", LAGGING]) as address:
        assert apart(moving(address)) == ([], "2.5")


def test_a_visitor_who_leaves_mid_message_is_no_fault_in_the_log():
    def logged(error):
        record = logging.makeLogRecord({"exc_info": error and (type(error), error, None)})
        return starting.is_a_fault(record)

    assert [logged(e) for e in (WebSocketClosedError(), OSError(), None)] == [False, True, True]


def test_messages_get_their_rounds_of_the_loop_between_two_arrivals():
    async def arriving():
        (ready := Future()).set_result(None)
        door, rounds, seen = Admission(ready), 0, []

        async def arrive():
            request, ticket = SimpleNamespace(arguments={}), {"boombust": True}
            await door.on_session_created(SimpleNamespace(request=request, token_payload=ticket))
            seen.append(rounds)

        everyone = asyncio.gather(*(arrive() for _ in range(4)))
        while not everyone.done():
            rounds += 1
            time.sleep(0.002)  # a busy round, so that a short sleep lasts only one
            await asyncio.sleep(0)
        return [after - before for before, after in itertools.pairwise(seen)]

    assert min(apart(arriving())) > 30


def test_memory_closes_the_door_but_never_to_the_first_few(monkeypatch):
    class Open:
        connection_count, expiration_requested = 1, False

    monkeypatch.setenv("BOOMBUST_MEMORY", "1")
    assert capacity.is_full([Open] * 5) and not capacity.is_full([Open] * 4)
    monkeypatch.setenv("BOOMBUST_MEMORY", "1000000")
    assert capacity.is_full([Open] * 150) and not capacity.is_full([Open] * 149)


def test_a_restarted_server_brings_back_the_view_and_its_table(browser, tmp_path):
    port, table = free_port(), tmp_path / "moths.csv"
    table.write_text("year,moths\n" + "".join(f"{1990 + k},{3 + k % 4}\n" for k in range(12)))
    with serving([BIN / "boombust"], port=port) as address:
        user = Visitor(browser, address).open("tab=counts")
        user.page.evaluate("() => { Storage.prototype.setItem = () => { throw Error() } }")
        user.upload("table", table).type("r", "2.345")
    expect(user.page.locator("#lost")).to_be_visible()
    with serving([BIN / "boombust"], port=port):
        expect(user.page.locator("#lost")).to_be_hidden()
        assert user.settle().value("r") == "2.345"
        expect(user.control("table", "button")).to_have_text("moths.csv")
        assert (
            b"moths.csv" in user.page.url.encode() and not user.page.locator(".notice li").count()
        )
        with user.page.expect_download() as saved:
            user.share("Save scenario")
        assert "eWVhcixtb3Rocw" in saved.value.path().read_text()  # "year,moths" in base64
        user.context.close()


def test_a_scenario_too_large_for_the_socket_gets_a_message(visit, tmp_path):
    (large := tmp_path / "large.json").write_bytes(b" " * 30_000_000)
    user = visit()
    with user.page.expect_file_chooser() as chooser:
        user.share("Open scenario…")
    chooser.value.set_files(large)
    expect(user.page.locator(".notice")).to_contain_text("At 30.0 MB")


def test_a_link_is_copied_inside_a_frame_that_has_no_clipboard(visit):
    user = visit()
    user.page.set_content(
        f'<iframe src="{user.address}/app?r=2.5" width="1300" height="700" '
        "allow=\"clipboard-write 'none'\"></iframe>"
    )
    frame = user.page.frame_locator("iframe")
    expect(frame.locator(".view-verdict strong")).to_be_visible()
    frame.get_by_role("button", name="Share").click()
    frame.get_by_text("Copy link").click()
    expect(frame.locator("#toast")).to_have_text("Copied.")


@pytest.mark.parametrize(
    ("given", "environment", "address", "port", "said"),
    [
        ([], {}, "localhost", "5006", "this computer only"),
        ([], {"PORT": "8080"}, "localhost", "8080", "localhost:8080/app"),
        ([], {"PORT": "8080", "BOOMBUST_PORT": "9"}, "localhost", "9", "localhost:9/app"),
        (["--host", "Lab.org:5006"], {}, None, "5006", "students: http://lab.org:5006/app"),
        (["--allow-websocket-origin", "lab.org"], {}, None, "5006", "http://lab.org/app"),
        ([], {"BOKEH_ALLOW_WS_ORIGIN": "lab.org"}, None, "5006", "http://lab.org/app"),
        (["--address", "192.0.2.7"], {}, "192.0.2.7", "5006", "http://192.0.2.7:5006/app"),
        ([], {"BOOMBUST_ADDRESS": "0.0.0.0"}, "0.0.0.0", "5006", "/app"),
    ],
)
def test_where_the_command_listens(monkeypatch, capsys, given, environment, address, port, said):
    monkeypatch.setattr(os, "environ", environment)
    monkeypatch.setattr(sys, "argv", [])
    monkeypatch.setattr("panel.command.main", lambda: None)
    cli.main(given)
    options = dict(zip(sys.argv, sys.argv[1:], strict=False))
    assert (options.get("--address"), options["--port"]) == (address, port)
    assert said in capsys.readouterr().out


def test_dev_mode_starts_again_when_a_source_changes(tmp_path):
    with serving(
        [BIN / "panel", "serve", "app", "--dev"], BOOMBUST_LESSONS=str(tmp_path)
    ) as address:
        assert fetched(f"{address}/app").status == 200
        (tmp_path / "new.md").write_text("Not yet a lesson")
        deadline = time.monotonic() + 30
        while not _refuses(address):
            assert time.monotonic() < deadline
        while _refuses(address):
            assert time.monotonic() < deadline + 60
        assert b"new.md" in fetched(f"{address}/app?lab=overview").read()


def _refuses(address):
    time.sleep(0.1)
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(address.rpartition(":")[2]))) != 0


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({"cpu.max": "150000 100000\n"}, 2),
        ({"cpu.max": "10000 100000\n"}, 1),
        ({"cpu.max": "max 100000\n"}, 64),
        ({"cpu/cpu.cfs_quota_us": "300000\n", "cpu/cpu.cfs_period_us": "100000\n"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1\n", "cpu/cpu.cfs_period_us": "100000\n"}, 64),
        ({}, 64),
    ],
)
def test_a_containers_quota_limits_the_cores(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(64), raising=False)
    (tmp_path / "cpu").mkdir()
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
