"""One visitor's page: it shows a session, and passes on what the browser asks for."""

import base64
from collections.abc import Mapping
from typing import Any

import panel as pn
import segno

from app.features.table import Table
from app.gallery.page import Gallery
from app.lessons.overview import Overview
from app.live import load
from app.page.ahead import Ahead
from app.page.bound import Track
from app.page.browser import Browser
from app.page.frame import Frame
from app.page.grid import Grid, numbers_in
from app.page.lesson import LessonPanel
from app.page.loop import PageLoop
from app.page.styled import box, fill, put
from app.page.writer import WriterPanel
from app.session import scenarios
from app.session.session import Session
from app.session.teaching import Teaching
from models import InputError
from models.tables.cells import check_size

#: Past this a QR code's squares are too fine for a phone at the back of a room.
MAX_CODED = 1500
#: Seconds for which a visitor who has grabbed a slider counts as moving, though nothing is heard.
_A_DRAG = 8.0


def modes_of(session: Session) -> dict[str, bool]:
    """The classes of the whole page."""
    summing_up = session.guide and session.guide.finished
    return session.modes | {
        "taught": bool(session.guide or session.draft),
        "typed": "equations" in session.lab.state.fields,
        "writing": bool(session.draft),
        "crowded": session.focused and len(session.cards.shown) > 1 and not summing_up,
        "overview": isinstance(session.lab, Overview | Gallery),
    }


class Page:
    def __init__(self, document: Any, query: Mapping[str, str]) -> None:
        self._document, self._outbox = document, list[tuple[str, dict[str, Any]]]()
        self._loop = loop = PageLoop(document, self._show, self._nudge, self.close)
        self.session = session = Session(query, loop, self._changed, self._send, self._drawn)
        self._frame, self._grid = Frame(session, loop, self._changed), Grid(session, loop)
        self._browser = Browser(self._receive)
        self._ahead = Ahead(session, loop, self._send)
        self._teaching = Teaching(session, loop, self._changed, self._send)
        self._lesson: LessonPanel | WriterPanel | None = None
        self._aside = box("lesson")
        self._told: dict[str, Any] = {}
        #: The numbers of the browser's last question, and of its last report of a drag.
        self._answered = self._slid = 0
        self._arranged: object = None
        #: Whether the widgets around the cards are up to date.
        self._in_order = False
        self.roots = [*self._frame.roots, self._aside, self._browser]
        session.refresh()
        self._arrange()

    def close(self) -> None:
        self._ahead.close()
        self.session.close()

    def _changed(self) -> None:
        self._in_order = False
        self._drawn()

    def _drawn(self) -> None:
        """Only cards have changed. If a quick one is a moment away, it goes in the same message."""
        awaited = any(
            card.behind and card.working and not card.wanted.after
            for card in self.session.cards.shown
            if card.wanted
        )
        self._loop.changed(0.04 + load.crowding() / 10 if awaited else 0)

    def _send(self, kind: str, **message: Any) -> None:
        if "data" in message:
            message["base64"] = base64.b64encode(message.pop("data")).decode()
        self._outbox.append((kind, message))
        self._loop.changed()

    def _receive(self, message: Mapping[str, Any]) -> None:
        try:
            self._act(str(message.get("type")), message)
        except InputError as error:
            if message.get("type") == "upload":
                self.session.lab.refuse("table", str(error))
            else:
                self.session.lab.notices = [str(error)]
        if message.get("type") in ("ahead", "beat") and not self.session.lab.notices:
            self._drawn()
        else:
            self._changed()

    def _act(self, kind: str, message: Mapping[str, Any]) -> None:
        session = self.session
        if kind == "hello":
            self._loop.greeted = True
        elif kind == "tick" and not session.cards.working:
            session.lab.tick()
        elif kind == "projector":
            session.modes["projector"] = not session.modes["projector"]
        elif kind == "dismiss":
            session.lab.notices = []
        elif kind == "pin":
            session.lab.pin()
        elif kind == "card":
            self._grid.receive(message)
        elif kind in ("ahead", "slide"):
            self._drag(kind, message)
        elif kind == "upload":  # the browser sends only the size of a file that is too large
            check_size(int(message["size"]))
            session.files.upload(scenarios.unpacked(dict(message)), bool(message.get("remembered")))
        elif kind == "open":
            scenarios.check_length(int(message["size"]))
            session.files.open_scenario(base64.b64decode(message["base64"]))
        elif kind == "save":
            session.files.save_scenario()
        elif kind == "qr":
            self._send("qr", text=qr_code(str(message.get("text"))))
        elif kind == "ask":
            self._answered = int(message["number"])
        self._teaching.receive(kind, message)
        if kind in ("hello", "tick", "beat"):  # the browser waits for an answer, news or none
            self._told.pop("busy", None)

    def _drag(self, kind: str, message: Mapping[str, Any]) -> None:
        """The browser wants frames for a slider, or says where it has come to."""
        self._slid = int(message.get("number", self._slid))
        if (track := self._track(message.get("slider"))) is None:
            return
        handle, held = int(bool(message.get("handle"))), bool(message.get("held"))
        if kind == "ahead":
            self._ahead.ask((track.name, handle), *track.stops(handle), grabbed=held)
        else:
            self._grid.hold(message.get("windows"))
            (position,) = numbers_in([message.get("position")], 1)
            track.slide(handle, position, held)
            self.session.cards.refresh()  # the axes may have changed though the value has not
        if held:
            load.MOVING.note(self.session.lab, _A_DRAG)
        elif kind == "slide":
            load.MOVING.note(self.session.lab)

    def _track(self, name: object) -> Track | None:
        groups = (*self._frame.groups(), *self._grid.controls.values())
        return next((t for group in groups for t in group.tracks() if t.name == name), None)

    def _show(self) -> None:
        """Send every change in one message, so that no half-drawn picture shows."""
        session = self.session
        self._ahead.check()
        # Bokeh walks the whole document for each new model, unless it is frozen meanwhile.
        grows = self._arranged != (list(session.lab.state), session.cards.shown)
        with pn.io.hold(self._document, freeze=grows):
            self._arrange()
            self._teaching.keep()
            news = {k: v for k, v in self._news().items() if (k, v) not in self._told.items()}
            self._told |= news
            if (parcel := self._grid.changes()) or news:
                self._browser.send("show", parcel, **news)
            while self._outbox:
                kind, message = self._outbox.pop(0)
                self._browser.send(kind, **message)

    def _news(self) -> dict[str, Any]:
        session, lab = self.session, self.session.lab
        table = lab.find(Table)
        return {f"#{name}": html for name, html in self._frame.words.items()} | {
            "lab": lab.key,
            "link": session.link(),
            "lasting": session.lasting(),
            "modes": modes_of(session),
            "layout": self._grid.layout(),
            "busy": session.busy,
            "behind": [c.view.key for c in session.cards.shown if c.behind and not c.problem],
            "answered": self._answered,
            "slid": self._slid,
            "frames": self._ahead.number,
            "framing": self._ahead.busy,
            "frameless": self._ahead.frameless,
            "pace": None if self._ahead.complete else load.drag_pace(not self._ahead.frameless),
            "interval": lab.frame_interval(),
            "missing": table.missing if table else "",
            "tabular": table is not None,
            "leftOut": session.left_out(),
        }

    def _nudge(self) -> None:
        with pn.io.hold(self._document):
            self._browser.send("nudge")

    def _arrange(self) -> None:
        """Bring the widgets up to date."""
        session, guide = self.session, self.session.guide
        self._arranged = list(session.lab.state), session.cards.shown
        self._grid.show_controls()
        inline = self._grid.controls
        put(self._browser, owners=list(inline), controls=[each.layout for each in inline.values()])
        if self._in_order and not (guide or session.draft):
            return
        self._in_order = True
        self._frame.show()
        if (guide or session.draft) is not (self._lesson and self._lesson.owner):
            leave, self._lesson = session.leave_lesson, None
            if guide:
                self._lesson = LessonPanel(guide, leave, self._send)
            elif session.draft:
                self._lesson = WriterPanel(session.draft, session.lab.key, leave, self._send)
        if self._lesson:
            self._lesson.show(f"?lab={Overview.key}{session.lasting()}")
        fill(self._aside, self._lesson.parts if self._lesson else [])


def qr_code(address: str) -> str:
    """An <svg> of paths alone."""
    if len(address) > MAX_CODED:
        raise InputError(
            f"This link has {len(address):,} characters, and a QR code can hold {MAX_CODED}. "
            "Share the link itself, or a scenario."
        )
    return str(
        segno.make_qr(address, error="l").svg_inline(dark="#000", light="#fff", omitsize=True)
    )
