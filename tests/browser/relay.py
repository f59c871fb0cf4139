"""A line between a browser and a server, both on loopback, which can be slow or be cut."""

import queue
import socket
import threading
import time
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field


@dataclass
class Line:
    address: str
    #: Once set, it drops all that it carries and closes nothing. `dropped` says the server has.
    cut: threading.Event = field(default_factory=threading.Event)
    dropped: threading.Event = field(default_factory=threading.Event)
    #: While clear, it keeps back all that it is given.
    flowing: threading.Event = field(default_factory=threading.Event)


@contextmanager
def line_to(address, round_trip=0.0, websockets=True):
    """It adds `round_trip` seconds, half in each direction. It may refuse `websockets`."""
    listener, ends = socket.create_server(("127.0.0.1", 0)), []
    port = int(address.split(":")[2].split("/")[0])
    line = Line(address.replace(f":{port}", f":{listener.getsockname()[1]}"))
    line.flowing.set()

    def deliver(waiting, target):
        with suppress(OSError):
            for due, data in iter(waiting.get, None):
                time.sleep(max(0, due - time.monotonic()))
                line.flowing.wait()
                line.cut.is_set() or target.sendall(data)
            line.cut.is_set() or target.shutdown(socket.SHUT_WR)

    def carry(source, target, from_server):
        waiting = queue.SimpleQueue()
        threading.Thread(target=deliver, args=(waiting, target), daemon=True).start()
        with suppress(OSError):
            while data := source.recv(2**20):
                if not websockets and b"upgrade: websocket" in data.lower():
                    break
                waiting.put((time.monotonic() + round_trip / 2, data))
        waiting.put(None)
        if from_server and line.cut.is_set():
            line.dropped.set()

    def accept():
        with suppress(OSError):
            while near := listener.accept()[0]:
                ends.extend([near, far := socket.create_connection(("127.0.0.1", port))])
                for way in ((near, far, False), (far, near, True)):
                    way[0].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
                    threading.Thread(target=carry, args=way, daemon=True).start()

    threading.Thread(target=accept, daemon=True).start()
    try:
        yield line
    finally:
        line.flowing.set()
        for end in [listener, *ends]:
            end.close()
