"""The server as processes: what each may open, and how they stop."""

import contextlib
import os
import signal
import sys

import psutil
from tornado.ioloop import PeriodicCallback
from tornado.process import task_id

#: A browser holds up to seven sockets, and a Mac allows a process only 256 files at first.
OPEN_FILES = 10_240


def allow_open_files() -> None:
    if sys.platform == "win32":
        return
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = OPEN_FILES if hard == resource.RLIM_INFINITY else min(OPEN_FILES, hard)
    if soft != resource.RLIM_INFINITY and soft < wanted:
        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))


def _stop(*_: object) -> None:
    for child in psutil.Process().children():
        with contextlib.suppress(psutil.Error):
            child.terminate()
    sys.exit(0)


def stop_on_sigterm() -> None:
    """Call before the server forks. A container's first process ignores SIGTERM by default, and
    Tornado's parent process would leave its children serving."""
    with contextlib.suppress(ValueError):  # only the main thread may set a handler
        signal.signal(signal.SIGTERM, _stop)


def stop_with_parent() -> None:
    """A forked server stops when its parent has gone, even if that was killed outright."""
    if task_id() is not None:
        parent = os.getppid()
        PeriodicCallback(lambda: None if os.getppid() == parent else _stop(), 500).start()
