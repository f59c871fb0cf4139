"""The page: one Panel component that draws the frame, the controls and the cards.

Each of Panel's own widgets and panes is a Bokeh layout, and updating one lays out every plot
again. So all but the plots is plain HTML, drawn by the scripts in `web/` from JSON.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from panel.custom import JSComponent
from panel.models.esm import DataEvent, ESMEvent

ASSETS = Path(__file__).resolve().parents[2] / "assets"
THEME = (ASSETS / "theme.css").read_text(encoding="utf-8")
LOGO = (ASSETS / "logo.svg").read_text(encoding="utf-8").strip()
_SCRIPTS = (
    "dom",
    "wire",
    "lessons",
    "sharing",
    "controls",
    "calendar",
    "files",
    "plots",
    "export",
    "cards",
    "page",
)


class Dashboard(JSComponent):
    """Its contents travel as messages, because setting a parameter makes Panel walk every plot.

    The plots ride in `tags`, which puts them in the document without making them children. The
    scripts then build each as a layout of its own, so that one never lays out another.
    """

    _stylesheets = [THEME]
    _esm = "\n".join(
        (Path(__file__).parent / "web" / f"{name}.js").read_text(encoding="utf-8")
        for name in _SCRIPTS
    )

    # Panel's own paths for messages cost more than a redraw, and can reorder them.

    def __init__(self, receive: Callable[[Any], None]) -> None:
        super().__init__(sizing_mode="stretch_width", margin=0)
        self._receive = receive

    def _server_event(self, doc: Any, event: Any) -> None:
        if isinstance(event, DataEvent):
            self._receive(event.data)

    def send(self, message: dict[str, Any]) -> None:
        for model, _ in self._models.values():
            if model.document:
                model.document.callbacks.send_event(ESMEvent(model=model, data=message))
