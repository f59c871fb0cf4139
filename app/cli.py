"""The `boombust` command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> None:
    """Serve the dashboard from any folder."""
    parser = argparse.ArgumentParser(
        prog="boombust",
        description="Serve the Boombust dashboard.",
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
