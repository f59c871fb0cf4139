"""Run by `panel serve app` once, as the server starts."""

import gc
import sys
from pathlib import Path

# `panel serve` does not put the project on the path, and cached kernels need absolute imports.
sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

gc.disable()  # imports make much and free nothing
try:
    from app.server.processes import stop_on_sigterm

    stop_on_sigterm()
    from app.server.starting import start
finally:
    gc.freeze()
    gc.enable()


def on_server_loaded(server_context: object) -> None:
    start(server_context)
