"""The `boombust` command. What is slow to import waits until the options have been checked."""

import argparse
import os
import sys
import urllib.request
from collections.abc import Sequence
from pathlib import Path

from app.server.addresses import EVERYWHERE, announcement, own_numbers
from app.server.capacity import usable_processes
from app.server.processes import stop_on_sigterm
from app.studies import options as study_options

#: Each option's default, unless BOOMBUST_ and its name in capitals is set, and its help.
_OPTIONS = {
    "port": ("5006", "the port to listen on: by default PORT, or else 5006"),
    "host": ("", "the public host names, with commas, and with the port unless it is 80 or 443"),
    "address": ("", "where to listen: by default this computer only, or everywhere with a host"),
    "prefix": ("", "a path in front of every address, such as /boombust"),
    "processes": ("1", "how many server processes to run, or auto for as many as the cores allow"),
    "pages": ("", "how many open pages each process holds: by default 150"),
    "memory": ("", "megabytes past which a process opens no more pages: by default 2000"),
    "lessons": ("", "a folder of your own lessons"),
}


def _serving(arguments: Sequence[str]) -> tuple[argparse.Namespace, list[str]]:
    parser = study_options.Parser(
        prog="boombust",
        description="Serve the Boombust dashboard. The other commands are `boombust study`, "
        "`boombust lessons [FOLDER]` and `boombust health`.",
        epilog="Other options go to `panel serve`, such as --dev or --ssl-certfile.",
        allow_abbrev=False,
    )
    for name, (default, words) in _OPTIONS.items():
        variable = f"BOOMBUST_{name.upper()}"
        platform = os.environ.get("PORT") if name == "port" else None
        parser.add_argument(
            f"--{name}",
            default=os.environ.get(variable) or platform or default,
            help=f"{words}; or set {variable}",
        )
    parser.add_argument("--show", action="store_true", help="open the dashboard in a browser")
    parser.add_argument("--allow-websocket-origin", action="append", default=[], help="as --host")
    known, others = parser.parse_known_args(arguments)
    known.processes = "0" if known.processes == "auto" else known.processes
    for name, most in (("port", 65535), ("processes", 256), ("pages", 10**5), ("memory", 10**7)):
        if (text := getattr(known, name)) and not (text.isdecimal() and int(text) <= most):
            parser.error(f"{name} {text!r} is out of range. Use a whole number up to {most}")
    if "/" in known.host:
        parser.error(f"host {known.host!r} is not a host name. Leave out https:// and any path")
    if known.lessons and not Path(known.lessons).is_dir():
        parser.error(f"lessons {known.lessons!r} is not a folder. Give one with Markdown files")
    known.prefix = f"/{known.prefix.strip('/')}".rstrip("/")
    return known, others


def _serve(known: argparse.Namespace, others: list[str]) -> None:
    stop_on_sigterm()
    from panel.command import main as panel

    known.processes = str(int(known.processes or 1) or usable_processes())
    known.lessons = known.lessons and str(Path(known.lessons).resolve())
    for name in ("lessons", "pages", "memory", "processes"):  # the server reads these from there
        if value := getattr(known, name):
            os.environ[f"BOOMBUST_{name.upper()}"] = value
    origins = [*known.allow_websocket_origin, os.environ.get("BOKEH_ALLOW_WS_ORIGIN", "")]
    listed = ",".join([known.host, *origins]).lower().split(",")
    names = [name.strip() for name in listed if name.strip()]
    address = known.address or ("" if names else "localhost")
    names = names or [f"{number}:{known.port}" for number in own_numbers(address)]
    if any(word.startswith("--unix-socket") for word in others):
        address = ""
    else:
        print(announcement(names, known.port, known.prefix), flush=True)
    allowed = [*names, f"localhost:{known.port}"]
    sys.argv = [
        *("panel", "serve", str(Path(__file__).parent), "--liveness"),
        *("--port", known.port, "--prefix", known.prefix, "--num-procs", known.processes),
        *(("--address", address) if address else ()),
        # A closed tab's memory is freed within these milliseconds.
        *("--unused-session-lifetime", "10000", "--check-unused-sessions", "3000"),
        *(word for name in allowed for word in ("--allow-websocket-origin", name)),
        *["--show"] * known.show,
        *others,
    ]
    panel()


def _health(known: argparse.Namespace) -> None:
    """Ask the server on this machine whether it is alive. That builds no page."""
    host = "127.0.0.1" if known.address in (*EVERYWHERE, "localhost") else known.address
    address = f"http://{f'[{host}]' if ':' in host else host}:{known.port}{known.prefix}/liveness"
    try:
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(
            address, timeout=5
        ).close()
    except OSError as error:
        sys.exit(f"boombust health: {address} does not answer ({error}).")


def main(arguments: Sequence[str] | None = None) -> None:
    """Serve the dashboard from any folder, run a study, or check lessons or a server."""
    arguments = sys.argv[1:] if arguments is None else arguments
    command, rest = "".join(arguments[:1]), arguments[1:]
    if command == "study":
        options = study_options.parser().parse_args(rest)
        from app.studies.command import run

        run(options)
    elif command == "lessons":
        parser = study_options.Parser(
            prog="boombust lessons", description="Check lessons against the models."
        )
        parser.add_argument("folder", nargs="?", help="by default, all that would be served")
        folder = parser.parse_args(rest).folder
        from app.lessons.checking import check

        check(folder)
    elif command == "health":
        _health(_serving(rest)[0])
    else:
        _serve(*_serving(arguments))
