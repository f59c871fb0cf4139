"""What surrounds the cards: the top bar, the presets, the model and its controls, and the tabs."""

from collections.abc import Callable
from html import escape
from typing import Any
from urllib.parse import urlencode

import panel as pn

from app.gallery.page import Gallery
from app.labs import TITLES, address
from app.lessons.overview import Overview
from app.live.runner import Loop
from app.page.controls import Controls, Fold
from app.page.markup import tag, words
from app.page.styled import box, fill, put, styled
from app.session.session import Session
from app.shell.controls import About
from app.shell.fields import Held
from models.core.parameters import Choice, Flag, Quantity

PAGES = TITLES | {Gallery.key: "Gallery", Overview.key: "Lessons"}
#: The template's names for the roots, in their order.
PLACES = ("presets", "pickers", "beneath", "dock", "tabs")
_MORE = "More…"


def links_to_pages(session: Session) -> str:
    lab, lasting = session.lab, session.lasting()
    return "".join(
        tag(
            "a",
            title,
            href=f"?{address(key, lab.carried())}{lasting}",
            aria_current="page" * (key == lab.key),
        )
        for key, title in PAGES.items()
    )


def _entry_words(session: Session) -> str:
    """What the gallery says of the entry that is open, with links to its neighbours."""
    if (opened := session.entry) is None:
        return ""

    def link(label: str, query: str, key: str) -> str:
        return tag("a", label, href=f"?{query}&entry={key}{session.lasting()}")

    entry, panel = opened.entry, f", {opened.panel}" if opened.panel else ""
    said = tag("strong", escape(f"{opened.work.author} · {entry.name}{panel}. "))
    if opened.changed:
        said += "You have changed its settings. " + link("Restore them", opened.query, opened.text)
    else:
        differs = entry.differs and f" <b>We differ.</b> {escape(entry.differs)}"
        said += escape(entry.sentence) + differs + tag("small", entry.evidence)
    before, after = (
        link(label, each.query, each.key) if each else ""
        for label, each in (("‹ Previous", opened.previous), ("Next ›", opened.next))
    )
    home = tag("a", "Gallery", href=f"?lab={Gallery.key}{session.lasting()}#{entry.key}")
    return tag("p", said) + tag("div.steps", before + home + after)


class Frame:
    """`roots` hold its widgets, and `words` the HTML of each element that the browser fills in."""

    def __init__(self, session: Session, loop: Loop, changed: Callable[[], None]) -> None:
        self._session, self._loop, self._changed, lab = session, loop, changed, session.lab
        self._following = False
        self.words: dict[str, str] = {}
        self._chips = self._widget(pn.widgets.CheckButtonGroup, "chips", self._chip)
        self._more: pn.widgets.Select | None = None
        self._presets, self._dock = box("presets", self._chips), box("controls dock")
        self._pickers, self._beneath = Controls(lab, loop), Controls(lab, loop, "beneath")
        self._controls = Controls(lab, loop)
        self._folded: dict[str, Fold] = {}
        tabs = {tab.title: key for key, tab in lab.tabs.items()}
        self._tabs = self._widget(pn.widgets.RadioButtonGroup, "tabs", self._tab, options=tabs)
        pickers, beneath = self._pickers.layout, self._beneath.layout
        self.roots = [self._presets, pickers, beneath, self._dock, self._tabs]

    def groups(self) -> list[Controls]:
        """Every group of controls beside the plots."""
        folded = (fold.controls for fold in self._folded.values() if fold.controls)
        return [self._pickers, self._beneath, self._controls, *folded]

    def _widget(
        self, kind: Any, classes: str, changed: Callable[[Any], None], **params: Any
    ) -> Any:
        made = styled(kind, classes, **params)
        made.param.watch(lambda event: None if self._following else changed(event), "value")
        return made

    def _tab(self, event: Any) -> None:
        self._session.lab.layout.tab = event.new

    def _chip(self, event: Any) -> None:
        self._preset(next(iter({*event.new} ^ {*event.old}), ""))

    def _preset(self, name: str) -> None:
        lab = self._session.lab
        if name in lab.presets():
            lab.attempt(lab.presets()[name])
        else:
            self._changed()

    def show(self) -> None:
        about = self._session.lab.about()
        self._following = True
        try:
            self._show_presets()
            put(self._tabs, value=self._session.lab.state["tab"])
            self._show_controls(about)
        finally:
            self._following = False
        self.words = self._words(about)

    def _show_presets(self) -> None:
        lab = self._session.lab
        names = list(presets := lab.presets())
        chosen = [name for name, values in presets.items() if lab.is_at(values)]
        few = names[: 4 if len(names) > 6 else 6]
        put(self._chips, options=few, value=[name for name in chosen if name in few])
        if (rest := names[len(few) :]) and not self._more:
            self._more = self._widget(
                pn.widgets.Select, "more", lambda e: self._preset(e.new), label="More presets"
            )
            self._presets.append(self._more)
        if self._more:
            value = next((name for name in chosen if name in rest), _MORE)
            put(self._more, options=[_MORE, *rest], value=value, visible=bool(rest))

    def _show_controls(self, about: About) -> None:
        lab, fields = self._session.lab, self._session.lab.state.fields
        self._pickers.show(about.pickers)
        self._beneath.show(about.beneath)
        # What a lesson's step asks to have moved comes first, even out of a fold.
        named = guide.stage.move if (guide := self._session.guide) else ()
        moved = [k for k in named if isinstance(fields.get(k), Quantity | Choice | Flag)]
        self._controls.show([*moved, *(c for c in lab.controls() if c not in moved)])
        folds = []
        for title, controls in lab.folds().items():
            if any(
                not isinstance(c, str) or not isinstance(fields.get(c), Held | None)
                for c in controls
            ):
                if title not in self._folded:
                    self._folded[title] = Fold(lab, self._loop, title)
                folds += self._folded[title].show(controls)
        fill(self._dock, [self._controls.layout, *folds])

    def _words(self, about: About) -> dict[str, str]:
        session, lab = self._session, self._session.lab
        equations = "".join(
            tag("div", svg, role="math", aria_label=latex) for latex, svg in session.equations
        )
        cautions = tag("p.caution", escape(" ".join(about.notices)), role="status")
        if about.offer:
            there = f"?{urlencode(about.offer[1])}{session.lasting()}"
            cautions = tag("p.caution", tag("a", about.offer[0], href=there)) + cautions
        notices = tag("ul", "".join(tag("li", escape(notice)) for notice in lab.notices))
        plotted = any(card.view.charts for card in session.cards.shown)
        return {
            "labs": links_to_pages(session),
            "noticed": notices and "<strong>Something could not be used.</strong>" + notices,
            "about": cautions
            + tag("p.story", words(about.story))
            + tag("div.equations", equations),
            "entry": _entry_words(session),
            "source": escape(about.source),
            "pin": "Unpin" if session.cards.pinned else "Pin curves" * plotted,
        }
