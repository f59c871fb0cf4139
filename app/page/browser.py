"""The page's half in the browser: the cards, drags, the address, files and the clipboard."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import param
from panel.custom import Children, JSComponent

from app.plots.backends import glyphs
from app.plots.chart import ASPECT

_SCRIPTS = ("browser", "history", "teaching", "dom", "wire", "plot", "cards", "dragging")
_LOOK = {
    name: getattr(glyphs, name) for name in ("AXIS", "PLOT", "MARK", "SHADES", "LEVELS", "TICKS")
}


class Browser(JSComponent):
    """An invisible component that trades messages with `browser.js`.

    It also carries the widgets that belong in the cards' heads, which the script moves there.
    """

    controls = Children()
    owners = param.List(doc="For each of `controls`, the key of its card.")

    _esm = "\n".join(
        [
            f"const LOOK = {json.dumps(_LOOK | {'ASPECT': ASPECT})}",
            *(Path(__file__).with_name(f"{name}.js").read_text("utf-8") for name in _SCRIPTS),
        ]
    )

    def __init__(self, receive: Callable[[dict[str, Any]], None], **params: Any) -> None:
        super().__init__(margin=0, **params)
        self._receive = receive

    def _handle_msg(self, data: Any) -> None:
        self._receive(data)

    def send(self, kind: str, parcel: bytes | None = None, **message: Any) -> None:
        """It goes as one string and one array, because Bokeh is slow to encode anything nested."""
        array = None if parcel is None else np.frombuffer(parcel, np.uint8)
        # Like `_handle_msg`, this is the documented way for a subclass.
        self._send_msg([json.dumps({"type": kind, **message}, separators=(",", ":")), array])
