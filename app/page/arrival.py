"""A visit takes two requests: one for the HTML, and one for the websocket.

The two may reach different processes. So the first gets only the template, with a ticket for a new
session, and the page itself is built once, by the process that the browser then connects to.
"""

import asyncio
from collections.abc import Callable, Mapping
from typing import Any

import panel as pn
from bokeh.models import Spacer
from panel.io.resources import LOCAL_DIST

from app.gallery.page import Gallery
from app.lessons.library import glossary
from app.lessons.overview import Overview
from app.live.workers import Budget
from app.page.frame import PAGES, PLACES, links_to_pages
from app.page.page import Page, modes_of
from app.page.styled import css
from app.server.admission import has_ticket, query_of, ticket_for
from app.session.session import Session
from app.shell.assets import ASSETS

LOGO = (ASSETS / "logo.svg").read_text(encoding="utf-8").strip()


class _NoLoop:
    """For a session that is only read, and so starts no work."""

    budget = Budget()

    def soon(self, callback: Callable[[], None], delay: float = 0.0) -> None:
        raise NotImplementedError


def serve() -> None:
    """Answer the request that is being handled."""
    pn.config.respect_explicit_sizing = True
    pn.config.browser_info = False  # or each root would report on the browser anew
    pn.config.apply_signatures = False  # they help in notebooks, and are made for each page
    document = pn.state.curdoc
    assert document is not None
    try:
        asyncio.get_running_loop()
    except RuntimeError:  # `--dev` and `--warm` run this once before the server starts
        return
    query = query_of(pn.state.session_args)
    if has_ticket(document.session_context):
        _build(document, query)
    else:
        _outline(document, query)


def _outline(document: Any, query: Mapping[str, str]) -> None:
    """The template, with a stand-in for each of the page's roots in the same order."""
    pn.extension()  # it names none, so the browser loads none
    session = Session(query, _NoLoop(), lambda: None, lambda *args, **message: None)
    lab, context = session.lab, document.session_context
    document.title = f"{PAGES[lab.key]} · Boombust"
    document.template_variables.update(
        ticket=ticket_for(context),
        style=css("text") + css("page") + css("cards"),
        logo=LOGO,
        labs=links_to_pages(session),
        question=lab.question,
        modes=[mode for mode, on in modes_of(session).items() if on],
        gallery=isinstance(lab, Overview) and lab.gallery,
        published=isinstance(lab, Gallery) and lab,
        glossary=glossary() if isinstance(lab, Overview) else (),
        lasting=session.lasting(),
    )
    with document.models.freeze():
        for name in (*PLACES, "lesson", "browser"):
            document.add_root(Spacer(name=name))
    # Nobody will connect to this session, which exists once this script has run.
    asyncio.get_running_loop().call_soon(lambda: context.session.request_expiration())


def _build(document: Any, query: Mapping[str, str]) -> None:
    document.config.reconnect_session = False  # the browser opens its link again instead
    document.template_variables["dist_url"] = LOCAL_DIST  # or widgets would call on Panel's CDN
    page = Page(document, query)
    document.on_session_destroyed(lambda context: page.close())
    title = f"{PAGES[page.session.lab.key]} · Boombust"
    with document.models.freeze():
        for root in page.roots:
            root.servable(title=title, location=False)
