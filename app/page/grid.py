"""The cards, as messages from which `cards.js` draws them, and what the visitor does to them."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from app.live.runner import Loop
from app.page import markup
from app.page.controls import Controls
from app.plots.backends.wire import Parcel
from app.plots.chart import PINNED, Layer
from app.session.session import Session
from app.shell.cards import Card
from app.shell.view import View
from models import InputError


def numbers_in(value: Any, count: int) -> tuple[Any, ...]:
    """The `count` finite numbers of a message from the browser."""
    listed = isinstance(value, list) and len(value) == count
    if not listed or not all(isinstance(x, int | float) and math.isfinite(x) for x in value):
        raise InputError("The browser sent a place that is not on the page. Reload it.")
    return tuple(map(float, value))


def _menu_of(view: View[Any]) -> dict[str, str]:
    if not view.exports:
        return {}
    items = {}
    if view.charts:
        items["png"], items["svg"] = "Save figure as PNG", "Save figure as SVG"
        items["paper"] = "Save for a paper…"
    items |= view.files | {"csv": "Save data as CSV", "python": "Show the Python"}
    if view.charts and view.chart.zoomable:
        items |= {"closer": "Zoom in", "wider": "Zoom out"}
    return items


def _shape_of(view: View[Any]) -> dict[str, Any]:
    """What changes about a card only with its number of charts."""
    plots = [
        {"weight": c.weight, "square": c.square, "zoomable": c.zoomable, "grid": c.grid}
        for c in view.charts
    ]
    return {
        "size": view.size,
        "abreast": view.abreast,
        "banner": markup.is_banner(view),
        "paintable": view.paintable,
        "menu": list(_menu_of(view).items()),
        "plots": plots,
    }


class _Sent:
    """What the browser holds of one card. It keeps a card that has left the page."""

    def __init__(self, charts: int) -> None:
        self.charts = charts
        self.fields: dict[str, Any] = {}
        self.drawn: object = None
        self.layers: dict[int, dict[str, Layer]] = {}


class Grid:
    def __init__(self, session: Session, loop: Loop) -> None:
        self._session, self._loop = session, loop
        self._sent: dict[str, _Sent] = {}
        #: The widgets in each card's head, for the cards that have had any.
        self.controls: dict[str, Controls] = {}

    def show_controls(self) -> None:
        for card in self._session.cards.shown:
            key, wanted = card.view.key, card.view.controls_now()
            if wanted and key not in self.controls:
                self.controls[key] = Controls(self._session.lab, self._loop, "inline")
            if key in self.controls:
                self.controls[key].show(wanted)

    def layout(self) -> dict[str, Any]:
        """Which cards are shown. The few that a lesson's step names share the window."""
        session = self._session
        views, focused = [card.view for card in session.cards.shown], session.focused
        square = any(chart.square and not view.abreast for view in views for chart in view.charts)
        pair = square and len(views) == 2 and all(view.charts for view in views)
        return {
            "cards": [view.key for view in views],
            "focus": focused,
            "pair": focused and pair,
            "veiled": bool(session.guide and session.guide.veiled),
        }

    def changes(self) -> bytes | None:
        """A parcel of all that differs from what the browser holds, if anything does."""
        parcel = Parcel()
        changes = {card.view.key: self._changes(card, parcel) for card in self._session.cards.shown}
        changes = {key: fields for key, fields in changes.items() if fields}
        return parcel.packed(changes) if changes else None

    def _changes(self, card: Card, parcel: Parcel) -> dict[str, Any]:
        view, changes = card.view, dict[str, Any]()
        if view.key not in self._sent or self._sent[view.key].charts != len(view.charts):
            self._sent[view.key], changes["shape"] = _Sent(len(view.charts)), _shape_of(view)
        sent, hushed = self._sent[view.key], view.key in self._session.hushed
        fields: dict[str, Any] = {
            "stale": card.stale,
            "stopped": card.stopped,
            "progress": round(card.progress or 0, 2) if card.slow else None,
            "zoomed": bool(view.lab.state[f"zoom_{view.key}"]),
            "painting": view.painting,
        }
        if sent.drawn != (card.drawings, hushed):
            sent.drawn = card.drawings, hushed
            fields |= markup.card(view, card.problem, hushed)
            pinned = any(chart.pinned for chart in view.charts)
            fields["pinned"] = markup.legend_entries([PINNED]) if pinned else ""
            changes["charts"] = [
                parcel.chart(chart, sent.layers.get(k)) for k, chart in enumerate(view.charts)
            ]
            sent.layers = {k: dict(chart.layers) for k, chart in enumerate(view.charts)}
        changes |= {k: v for k, v in fields.items() if (k, v) not in sent.fields.items()}
        sent.fields |= fields
        return changes

    def hold(self, windows: Any) -> None:
        """Take over the axes that a drag has led to."""
        for card in self._session.cards.shown:
            if isinstance(windows, Mapping) and isinstance(
                held := windows.get(card.view.key), list
            ):
                card.hold([numbers_in(window, 4) for window in held])

    def receive(self, message: Mapping[str, Any]) -> None:
        """Act on a click, a zoom, a stroke or a button of one of the cards."""
        session, action = self._session, str(message.get("action"))
        card = next((c for c in session.cards.shown if c.view.key == message.get("view")), None)
        if card is None:  # the tab changed while this was on its way
            return
        view = card.view
        if action == "click":
            view.click(*numbers_in(message.get("at"), 2))
        elif action in ("panstart", "pan", "panend"):
            view.stroke(action, *numbers_in(message.get("at"), 2))
        elif action == "zoom" and message.get("chart") in range(len(view.charts)):
            view.zoomed(view.charts[int(message["chart"])], numbers_in(message.get("window"), 4))
            card.drawings += 1  # the browser has zoomed already, even if that was refused
        elif action == "unzoom":
            session.lab.attempt({f"zoom_{view.key}": None})
        elif action == "stop":
            session.cards.stop(card)
        elif action == "resume":
            session.cards.resume(card)
        elif action == "figure":
            session.files.export_for_paper(card, message)
        elif action in ("closer", "wider") and view.charts:
            view.zoomed(view.chart, _scaled(view.chart.window, 0.5 if action == "closer" else 2))
        elif action in _menu_of(view):
            session.files.export(action, card)


def _scaled(window: Sequence[float], factor: float) -> tuple[float, float, float, float]:
    x0, x1, y0, y1 = window
    dx, dy = ((1 - factor) / 2 * span for span in (x1 - x0, y1 - y0))
    return x0 + dx, x1 - dx, y0 + dy, y1 - dy
