"""One visitor's lab, cards, lesson and files. It knows nothing of widgets."""

from collections.abc import Callable, Mapping
from urllib.parse import urlencode

from app.features.table import Table
from app.gallery.opened import OpenedEntry
from app.gallery.page import Gallery
from app.labs import open_lab
from app.lessons.guide import Guide, lesson_of, step_of
from app.lessons.overview import Overview
from app.lessons.writing import CARRIED, Draft
from app.live.runner import Latest, Loop, Report
from app.session.equations import typesetting_job
from app.session.files import Files
from app.shell.cards import Cards
from app.shell.lab import Lab
from models import InputError
from models.core.errors import shown
from models.core.parameters import Flag

MODES = ("projector", "embed")
_PAGE_KEYS = (*MODES, "lesson", "step", "entry")


class Session:
    """Reads the keys of a link that belong to the page, and opens the lab with the others.

    `changed` is called whenever there is something new to show, and `send` with what only the
    browser can do. `drawn` takes the place of `changed` where only cards have. Everything here runs
    on `loop`.
    """

    def __init__(
        self,
        query: Mapping[str, str],
        loop: Loop,
        changed: Callable[[], None],
        send: Callable[..., None],
        drawn: Callable[[], None] | None = None,
    ) -> None:
        settings = {k: v for k, v in query.items() if k not in _PAGE_KEYS}
        self.modes, notices, lesson = dict.fromkeys(MODES, False), [], None
        for key in (key for key in (*MODES, "lesson") if key in query):
            try:
                if key in MODES:
                    self.modes[key] = Flag(False, "").parse(query[key], key)
                elif query[key] != CARRIED:
                    lesson = lesson_of(query)
            except InputError as error:
                notices.append(str(error))
        fresh = bool(lesson and settings.get("lab") != lesson[0].lab)
        if lesson and fresh:
            settings = {**dict(lesson[0].start), "lab": lesson[0].lab}
        elif settings == {"v": "1", "lab": "landscape"}:  # its generation 0 shows nothing yet
            del settings["v"]
        page = {Overview.key: Overview, Gallery.key: Gallery}.get(settings.get("lab", ""))
        self.lab: Lab = page({}) if page else open_lab(settings)
        self.lab.notices[:0] = notices
        self.entry: OpenedEntry | None = None
        try:
            self.entry = OpenedEntry(query["entry"], self.lab) if "entry" in query else None
        except InputError:
            self.lab.notices.append(f"entry = {shown(query['entry'])} is not in the gallery.")
        self.guide = Guide(*lesson, self.lab, loop, changed, fresh) if lesson else None
        #: The keys of a link whose lesson the browser has yet to hand over.
        self.awaited = query if query.get("lesson") == CARRIED else None
        self.draft: Draft | None = None
        self.cards, self.files = (
            Cards(self.lab, loop, drawn or changed),
            Files(self.lab, loop, changed, send),
        )
        #: The model's equations, each as LaTeX and as a drawing.
        self.equations: list[tuple[str, str]] = []
        self._latex: tuple[str, ...] = ()
        self._typesetting, self._changed = Latest(loop, self._typeset), changed
        self.lab.on_change = self.refresh
        self.cards.choose = lambda views: (
            self.guide.choose(views) if self.guide else views if self.awaited is None else []
        )

    def revisit(self, query: Mapping[str, str]) -> None:
        """Go to a link that this page has had before, as the browser's Back and Forward do."""
        if query.get("lab") != self.lab.key:
            return
        self.modes.update({mode: query.get(mode) == "1" for mode in MODES})
        if self.guide and query.get("lesson") == self.guide.lesson.key:
            self.guide.go(step_of(query, self.guide.lesson), arrange=False)
        self.lab.restore({key: text for key, text in query.items() if key not in _PAGE_KEYS})

    def leave_lesson(self) -> None:
        """Close the lesson that is being taken or written."""
        if lesson := self.guide or self.draft:
            lesson.close()
        self.guide = self.draft = None
        self.refresh()

    def refresh(self) -> None:
        """Start whatever work the lab's state calls for."""
        if (latex := tuple(self.lab.about().equations)) != self._latex:
            self._latex = latex
            self._typesetting.submit(typesetting_job(latex))
        self.files.refresh()
        self.cards.refresh()
        self._changed()

    def _typeset(self, report: Report) -> None:
        if report.done is None and report.job.args[0] == self._latex:
            self.equations = report.result or []
            self._changed()

    @property
    def busy(self) -> bool:
        """Whether any work is under way."""
        checking = any(each.busy for each in (self.guide, self.draft) if each)
        return self.cards.working or self.files.busy or not self._typesetting.idle or checking

    @property
    def focused(self) -> bool:
        """Whether only the few views that a lesson's step names are shown."""
        return bool(self.guide and 0 < len(self.cards.shown) <= len(self.guide.stage.show))

    @property
    def hushed(self) -> tuple[str, ...]:
        """The views whose words a lesson keeps back."""
        return self.guide.hushed if self.guide else ()

    def lasting(self) -> str:
        """What a link to another page keeps, ready to append."""
        return "".join(f"&{mode}=1" for mode, on in self.modes.items() if on)

    def link(self) -> str:
        keys = self.guide.keys if self.guide else {"entry": self.entry.text} if self.entry else {}
        return self.lab.link() + (f"&{urlencode(keys)}" if keys else "")

    def left_out(self) -> str:
        """What whoever gets the link will not see."""
        table = self.lab.find(Table)
        if table and not table.simulated:
            return "A link cannot hold your table. Send the file with it, or save a scenario."
        return self.lab.left_out()

    def close(self) -> None:
        if lesson := self.guide or self.draft:
            lesson.close()
        self.cards.close()
        self.files.close()
        self._typesetting.cancel()
