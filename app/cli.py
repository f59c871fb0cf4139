"""The `boombust` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from app.studies import options as study_options


def main(arguments: Sequence[str] | None = None) -> None:
    """Serve the dashboard from any folder, or run a study."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if list(arguments[:1]) == ["study"]:
        options = study_options.parser().parse_args(arguments[1:])
        from app.studies.command import run  # after the checks, since it is slow to import

        return run(options)
    parser = argparse.ArgumentParser(
        prog="boombust",
        description="Serve the Boombust dashboard. For ensembles, see `boombust study --help`.",
        epilog="Other options go to `panel serve`, such as --address or --allow-websocket-origin.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "--port", type=int, default=5006, help="the port to listen on (default 5006)"
    )
    parser.add_argument("--show", action="store_true", help="open the dashboard in a browser")
    known, others = parser.parse_known_args(arguments)
    if not 0 <= known.port <= 65535:
        parser.error(f"--port {known.port} is out of range. Use a number from 0 to 65535.")

    from panel.command import main as panel  # after the checks, since it is slow to import

    show = ["--show"] if known.show else []
    sys.argv = [
        "panel",
        "serve",
        str(Path(__file__).parent),
        "--port",
        str(known.port),
        *show,
        *others,
    ]
    panel()
