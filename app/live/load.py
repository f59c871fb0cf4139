"""How many visitors are busy at once, and how each must make room for the others."""

import asyncio
import threading
import time

#: Animation frames a second: for one visitor, and for the whole server when quiet and when crowded.
EACH, TOTAL, TOTAL_IN_A_CROWD = 25, 120, 12
#: So many visitors can move sliders at once before work that is not urgent has to wait.
ROOMY = 8
#: Seconds that it then waits, with twice as many.
_WAIT = 0.3
#: Seconds for which a visitor counts as busy after doing something.
_LATELY = 2.5
#: Round trips a second for all the drags on the server together.
_ROUND_TRIPS = 24
#: So many drags that have frames still make round trips, for the sake of their slower views.
_FEW_DRAGS = 3
#: Seconds within which an event loop that has nothing to do answers a thread.
_PROMPT = 0.002


class _Recent:
    """Counts those who have done something in the last few seconds."""

    def __init__(self) -> None:
        self._until: dict[int, float] = {}

    def note(self, who: object, seconds: float = _LATELY) -> None:
        now = time.monotonic()
        others = {key: until for key, until in self._until.items() if until > now}
        self._until = others | {id(who): now + seconds}

    def __len__(self) -> int:
        now = time.monotonic()
        return sum(until > now for until in self._until.values())


class _EventLoop:
    """The server's, as a worker thread sees it. All messages pass through it."""

    loop: asyncio.AbstractEventLoop | None = None

    def await_lull(self, most: float) -> None:
        """Wait up to `most` seconds for a moment at which it has no backlog."""
        deadline = time.monotonic() + most
        while self.loop and self.loop.is_running() and (asked := time.monotonic()) < deadline:
            self.loop.call_soon_threadsafe((answered := threading.Event()).set)
            if answered.wait(deadline - asked) and time.monotonic() - asked < _PROMPT:
                return


WATCHING, MOVING, EVENT_LOOP = _Recent(), _Recent(), _EventLoop()


def frame_interval() -> float:
    """Seconds that each viewer should leave between frames."""
    total = TOTAL + (TOTAL_IN_A_CROWD - TOTAL) * crowding()
    return round(max(1 / EACH, len(WATCHING) / total), 2)


def crowding() -> float:
    """From 0 while there is room, to 1 in a full class."""
    return min(max(len(MOVING) / ROOMY - 1, 0), 1)


def patience(seconds: float) -> float:
    """A wait before a lesser view or a sharper picture. In a crowd, until the slider rests."""
    return max(seconds, _WAIT * crowding())


def drag_pace(framed: bool) -> float | None:
    """Seconds between the round trips of a drag. With None it makes them only when it rests."""
    moving = max(1, len(MOVING))
    if framed and moving > _FEW_DRAGS:
        return None
    return round((6 if framed else 1) * moving / _ROUND_TRIPS, 2)
