"""A document's changes as one Bokeh message, made and sent at a fraction of the usual cost."""

import contextlib
import json
import struct
from collections.abc import Iterator
from typing import Any

from bokeh.core.serialization import Buffer, Serializer
from bokeh.core.types import ID
from bokeh.model import Model
from bokeh.protocol.messages.patch_doc import patch_doc
from tornado.iostream import StreamClosedError


class _Serializer(Serializer):
    """Bokeh's own lists every model that the browser has, for each message. This one asks."""

    def __init__(self, models: Any) -> None:
        super().__init__()
        self._models = models
        self.met: list[Model] = []

    def add_ref(self, obj: Any, ref: Any) -> None:
        super().add_ref(obj, ref)
        self.met.append(obj)

    def _encode_bytes(self, obj: bytes | memoryview) -> Any:
        self._buffers.append(buffer := Buffer(ID(f"b{len(self._buffers)}"), obj))
        return {"type": "bytes", "data": buffer}

    def get_ref(self, obj: Any) -> Any:
        known = isinstance(obj, Model) and obj.id in self._models
        return obj.ref if known and obj not in self._models._new_models else super().get_ref(obj)


def _frame(part: str | bytes) -> bytes:
    """One unmasked websocket frame, as RFC 6455 lays it out."""
    kind, data = (0x81, part.encode()) if isinstance(part, str) else (0x82, part)
    if len(data) < 126:
        return struct.pack("!BB", kind, len(data)) + data
    layout, mark = ("!BBH", 126) if len(data) < 2**16 else ("!BBQ", 127)
    return struct.pack(layout, kind, mark, len(data)) + data


@contextlib.contextmanager
def unwalked(document: Any) -> Iterator[None]:
    """Bokeh walks the whole document when a model joins it. `encoded` adds only the new ones."""
    document.models._freeze_count += 1
    try:
        yield
    finally:
        document.models._freeze_count -= 1


def encoded(document: Any, events: list[Any]) -> bytes:
    serializer = _Serializer(document.models)
    message = patch_doc(patch_doc.create_header(), {}, {"events": serializer.encode(events)})
    message.add_buffers(*serializer.buffers)
    for model in (model for model in serializer.met if model.id not in document.models):
        model._attach_document(document)
        document.models[model.id] = model
    document.models.flush_synced(lambda model: not serializer.has_ref(model))
    parts: list[str | bytes] = [message.header_json, message.metadata_json, message.content_json]
    for buffer in serializer.buffers:
        parts += [json.dumps(buffer.ref), buffer.to_bytes()]
    return b"".join(map(_frame, parts))


async def send(socket: Any, frames: bytes) -> None:
    """In one write. Tornado makes one a frame, and each lets a worker thread take the GIL."""
    with await socket.write_lock.acquire(), contextlib.suppress(StreamClosedError):
        if socket.ws_connection is not None and not socket.ws_connection.is_closing():
            socket.set_nodelay(True)
            await socket.ws_connection.stream.write(frames)
