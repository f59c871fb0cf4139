"""One visitor's page: it shows a session, and passes on what the browser asks for."""

import asyncio
import base64
from collections.abc import Mapping
from typing import Any

import panel as pn
import segno
from panel.io.resources import LOCAL_DIST

from app.gallery.page import Gallery
from app.lessons.library import glossary
from app.lessons.overview import Overview
from app.live import load
from app.page.browser import Browser
from app.page.card import CardPanel
from app.page.frame import PAGES, Frame
from app.page.lesson import LessonPanel
from app.page.loop import PageLoop
from app.page.styled import box, css, fill, put, text
from app.page.writer import WriterPanel
from app.server.admission import query_of
from app.session import scenarios
from app.session.session import Session
from app.session.teaching import Teaching
from app.shell.assets import ASSETS
from app.shell.table_lab import TableLab
from models import InputError
from models.tables.cells import check_size

LOGO = (ASSETS / "logo.svg").read_text(encoding="utf-8").strip()
#: How much larger type is in projector mode. The style sheet has the same figure.
PROJECTED = 1.375
#: Past this a QR code's squares are too fine for a phone at the back of a room.
MAX_CODED = 1500


class Page:
    def __init__(self, document: Any, query: Mapping[str, str]) -> None:
        self._document, self._outbox = document, list[tuple[str, dict[str, Any]]]()
        self._loop = loop = PageLoop(document, self._show, self._nudge, self.close)
        self.session = session = Session(query, loop, self._changed, self._send)
        self._frame, self._browser = (
            Frame(session, loop, loop.changed),
            Browser(self._receive, name="browser"),
        )
        self._grid, self._cards = box("grid", name="cards"), dict[str, CardPanel]()
        self._teaching = Teaching(session, loop, self._changed, self._send)
        self._lesson: LessonPanel | WriterPanel | None = None
        self._veil = text("veil", "<p>The pictures appear once you have made your prediction.</p>")
        self._aside = box("lesson", name="lesson")
        self._told: object = None
        self._answered, self._themes, self._touch = 0, 0, False
        self._signature: object = None
        self.roots = [*self._frame.roots, self._grid, self._aside, self._browser]
        session.refresh()
        self._arrange()

    def close(self) -> None:
        self.session.close()

    def _changed(self) -> None:
        """A quick job's picture is a moment away, and one message costs less than two."""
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
        self._changed()

    def _act(self, kind: str, message: Mapping[str, Any]) -> None:
        session = self.session
        if kind == "hello":
            self._loop.greeted, self._touch = True, bool(message.get("touch"))
        elif kind == "tick" and not session.cards.working:
            session.lab.tick()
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
        elif kind == "figure":
            for card in (c for c in session.cards.shown if c.view.key == message.get("view")):
                session.files.export_for_paper(card, message)
        self._teaching.receive(kind, message)
        self._themes += kind == "theme"
        self._answered = int(message.get("number", self._answered))
        self._told = None if kind in ("hello", "tick", "beat") else self._told

    def _show(self) -> None:
        """Send every change in one message, so that no half-drawn picture shows."""
        session, lab = self.session, self.session.lab
        shown = [self._cards.get(card.view.key) for card in session.cards.shown]
        # Bokeh walks the whole document for each new model, unless it is frozen meanwhile.
        grows = lab.state is not self._signature or any(not panel or panel.grows for panel in shown)
        with pn.io.hold(self._document, freeze=grows):
            self._arrange()
            self._teaching.keep()
            news = {
                "lab": lab.key,
                "link": session.link(),
                "lasting": session.lasting(),
                "modes": self.modes(),
                "busy": session.busy,
                "behind": [c.view.key for c in session.cards.shown if c.behind and not c.problem],
                "answered": self._answered,
                "interval": lab.frame_interval(),
                "missing": lab.missing if isinstance(lab, TableLab) else "",
                "tabular": isinstance(lab, TableLab),
            }
            if news != self._told:
                self._told = news
                self._browser.send("show", **news)
            while self._outbox:
                kind, message = self._outbox.pop(0)
                self._browser.send(kind, **message)

    def _nudge(self) -> None:
        with pn.io.hold(self._document):
            self._browser.send("nudge")

    def modes(self) -> dict[str, bool]:
        """The classes of the whole page."""
        lab = self.session.lab
        more = {"taught": bool(self._lesson), "typed": "equations" in lab.state.fields}
        more["writing"] = bool(self.session.draft)
        more["crowded"] = "crowded" in self._grid.css_classes
        return self.session.modes | more | {"overview": isinstance(lab, Overview | Gallery)}

    @property
    def _focused(self) -> bool:
        """Whether only the few views that a lesson's step names are shown."""
        guide = self.session.guide
        return bool(guide and 0 < len(self.session.cards.shown) <= len(guide.stage.show))

    def _arrange(self) -> None:
        session, self._signature = self.session, self.session.lab.state
        self._frame.show()
        # Panel drops the callbacks of a plot that leaves the page, so one that returns is new.
        keys = {card.view.key for card in session.cards.shown}
        alone = self._focused and len(keys) == 1
        self._cards = {key: panel for key, panel in self._cards.items() if key in keys}
        for card in session.cards.shown:
            if card.view.key not in self._cards:
                self._cards[card.view.key] = CardPanel(card, session, self._loop)
            panel = self._cards[card.view.key]
            hushed = bool(session.guide and card.view.key in session.guide.hushed)
            panel.show(PROJECTED if session.modes["projector"] else 1, hushed, alone)
            panel.adapt(self._themes, self._touch)
        cards = [self._cards[card.view.key].layout for card in session.cards.shown]
        fill(self._grid, [self._veil] if session.guide and session.guide.veiled else cards)
        self._arrange_lesson()

    def _arrange_lesson(self) -> None:
        session, guide = self.session, self.session.guide
        # The few views that a step names share the window between them.
        views = [card.view for card in session.cards.shown]
        square = any(chart.square and not view.abreast for view in views for chart in view.charts)
        focus = ["focus", *["crowded"] * (len(views) > 1)]
        focus += ["abreast-pair"] * (square and [bool(view.charts) for view in views] == [True] * 2)
        put(self._grid, css_classes=["grid", *(focus if self._focused else [])])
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


def serve() -> None:
    """Build the page for the visitor whose request is being handled."""
    # It names no extension, so the browser loads none. Each root would report on the browser anew.
    pn.extension(respect_explicit_sizing=True, browser_info=False)
    document = pn.state.curdoc
    assert document is not None
    try:
        asyncio.get_running_loop()
    except RuntimeError:  # `--dev` and `--warm` run this once before the server starts
        return
    document.config.reconnect_session = False  # the browser opens its link again instead
    page = Page(document, query_of(pn.state.session_args))
    document.on_session_destroyed(lambda context: page.close())
    lab = page.session.lab
    document.template_variables.update(
        style=css("page"),
        logo=LOGO,
        placed=[root.name for root in page.roots if not isinstance(root, Browser)],
        question=lab.question,
        modes=[mode for mode, on in page.modes().items() if on],
        gallery=isinstance(lab, Overview) and lab.gallery,
        published=isinstance(lab, Gallery) and lab,
        glossary=glossary() if isinstance(lab, Overview) else (),
        lasting=page.session.lasting(),
        # Or a page that another server process takes over would call on Panel's CDN.
        dist_url=LOCAL_DIST,
    )
    with document.models.freeze():
        for root in page.roots:
            place = len(document.roots)
            root.servable(title=f"{PAGES[lab.key]} · Boombust", location=False)
            document.roots[place].name = root.name
