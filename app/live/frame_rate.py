"""Shares out a fixed number of animation frames a second among all who are watching one."""

import time

#: For one visitor, and for the whole server.
EACH, TOTAL = 25, 120

_last_seen: dict[int, float] = {}


def frame_drawn(viewer: object) -> None:
    _last_seen[id(viewer)] = time.monotonic()


def interval() -> float:
    """Seconds that each viewer should leave between frames."""
    now = time.monotonic()
    for viewer in [viewer for viewer, seen in _last_seen.items() if now - seen > 2]:
        del _last_seen[viewer]
    return round(max(1 / EACH, len(_last_seen) / TOTAL), 3)
