"""How many processes a server runs, and how many pages each holds open in how much memory."""

import math
import os
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import psutil

#: The defaults: pages, and megabytes.
PAGES, MEMORY = 150, 2000
#: Megabytes that a process has been seen to reach, and the most processes that `auto` starts.
PROCESS, MOST_PROCESSES = 840, 8
#: Freed memory seldom goes back to the system, so this many pages are let in whatever it reads.
FEW = 5
_CONTAINER = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def most_pages() -> int:
    return int(os.environ.get("BOOMBUST_PAGES") or PAGES)


def _container_memory() -> float:
    """Megabytes that the processes may use between them, with some to spare."""
    texts = (path.read_text().strip() for path in map(Path, _CONTAINER) if path.exists())
    return min((0.85e-6 * int(text) for text in texts if text.isdecimal()), default=math.inf)


def usable_processes() -> int:
    """One for each core, as far as the memory allows. Windows cannot fork."""
    from models.core.cores import usable_cores  # `boombust health` should not wait for `models`

    if sys.platform == "win32":
        return 1
    memory = min(_container_memory(), 0.85e-6 * psutil.virtual_memory().total)
    return max(1, min(usable_cores(), int(memory / PROCESS), MOST_PROCESSES))


def most_memory() -> float:
    """Megabytes: as set, or else the default or this process's share of most of a container's."""
    if given := os.environ.get("BOOMBUST_MEMORY"):
        return float(given)
    given = os.environ.get("BOOMBUST_PROCESSES", "")
    processes = max(1, int(given)) if given.isdecimal() else 1
    return min(MEMORY, _container_memory() / processes)


def is_full(sessions: Sequence[Any]) -> bool:
    """A page that has been left, or not yet connected to, lingers for a while and counts half."""
    sessions = [session for session in sessions if not session.expiration_requested]
    pages = sum(1 if session.connection_count else 0.5 for session in sessions)
    heavy = pages >= FEW and psutil.Process().memory_info().rss > 1e6 * most_memory()
    return heavy or pages >= most_pages()
