"""Files that pass between a visitor and the server: tables, scenarios and exports."""

import copy
import textwrap
from collections.abc import Callable, Mapping
from typing import Any

from app.labs import TITLES
from app.live.jobs import Job
from app.live.runner import Latest, Loop, Report
from app.session import scenarios
from app.shell.captions import in_symbols
from app.shell.cards import Card
from app.shell.export import as_csv
from app.shell.lab import Lab
from app.shell.table_lab import TableLab
from app.shell.uploads import Upload
from app.shell.view import View
from models import InputError
from models.core.errors import check_choice
from models.core.parameters import Quantity
from models.core.work import Work, long_call

#: Width and height in mm, and whether the title and the caption are drawn.
Paper = tuple[float, float, bool]
_SIZES = {"width": Quantity(85, (60, 250), "Width"), "height": Quantity(70, (45, 250), "Height")}


@long_call
def _table_file(view: View[Any], result: Any, notes: tuple[str, ...]) -> Work[bytes]:
    return (yield from as_csv(view.table(result), notes)).encode()


def _figure_file(*args: Any) -> bytes:
    from app.plots.backends.matplotlib import figure_file  # slow to import

    return figure_file(*args)


class Files:
    """Reading and making them is background work, like any other."""

    def __init__(
        self, lab: Lab, loop: Loop, changed: Callable[[], None], send: Callable[..., None]
    ) -> None:
        self._lab, self._changed, self._send = lab, changed, send
        self._reading, self._making = Latest(loop, self._read), Latest(loop, self._made)
        self._name = ""
        self._remembered: object = None
        if isinstance(lab, TableLab):
            lab.on_download = lambda file: send("file", name=file.name, data=file.data)

    @property
    def busy(self) -> bool:
        return not (self._reading.idle and self._making.idle)

    def close(self) -> None:
        self._reading.cancel()
        self._making.cancel()

    def refresh(self) -> None:
        lab = self._lab
        if isinstance(lab, TableLab) and (job := lab.reading_job()):
            self._reading.submit(job)
        else:
            self._reading.cancel()

    def upload(self, upload: Upload, remembered: bool = False) -> None:
        if isinstance(self._lab, TableLab):
            self._remembered = upload if remembered else None
            self._lab.offer(upload)

    def _read(self, report: Report) -> None:
        if report.done is not None:
            return
        lab = self._lab
        assert isinstance(lab, TableLab)
        lab.adopt(report)
        if (upload := lab.uploads.source) and upload is not self._remembered:
            # The browser keeps a copy, so that a reload can send it again.
            self._remembered = upload
            self._send("remember", **scenarios.packed(upload))

    def export(self, kind: str, card: Card, paper: Paper | None = None) -> None:
        """Give the visitor a card's "python", "csv", "png" or "svg", or one of its own files."""
        view, report = card.view, card.drawn
        if report is None or (kind not in view.files and (card.behind or report.done is not None)):
            self._send("told", text="There is no finished picture to export yet.")
            return
        caption = ".".join(filter(None, [textwrap.shorten(repr(report.job), 600), view.part]))
        self._name = f"boombust-{self._lab.key}-{view.key}.{kind}"
        if kind == "paper":
            self._send("paper", text=view.key)
        elif kind == "python":
            self._send("python", text=report.job.script(view.part))
        elif kind == "csv":
            notes = f"Boombust: {view.title}", caption, f"?{self._lab.link().replace(',', '%2C')}"
            self._make(Job(_table_file, view, report.result, notes, shared=False))
        elif kind in ("png", "svg", "pdf"):
            charts, shape = tuple(map(copy.deepcopy, view.charts)), (*view.size, view.abreast)
            symbols = in_symbols(report.job, report.result, view.unsaid, self._lab.subject())
            words = view.title, symbols, "" if paper else view.note, caption
            self._make(Job(_figure_file, kind, charts, shape, words, paper, shared=False))
        else:
            self._make(view.file(kind, report.result))

    def export_for_paper(self, card: Card, form: Mapping[str, Any]) -> None:
        """Give the visitor a figure at the size and in the format that a form asks for."""
        width, height = (field.parse(str(form.get(key)), key) for key, field in _SIZES.items())
        ending = check_choice("format", form.get("ending"), ("pdf", "svg", "png"))
        self.export(ending, card, (width, height, bool(form.get("captioned"))))

    def _make(self, job: Job) -> None:
        self._making.cancel()
        self._making.submit(job)
        self._changed()

    def _made(self, report: Report) -> None:
        if report.done is None and not report.problem:
            self._send("file", name=self._name, data=report.result)
        elif report.problem or report.job.function is not _table_file:
            self._send("told", text=report.problem or f"Making it: {report.done:.0%}")
        self._changed()

    def save_scenario(self) -> None:
        lab = self._lab
        if lab.key not in TITLES:
            raise InputError("This page has no settings to save. Open a lab first.")
        query = {"v": "1", "lab": lab.key} | {
            k: text for k, text in lab.state.texts().items() if text
        }
        upload = lab.uploads.source if isinstance(lab, TableLab) else None
        text = scenarios.write(scenarios.Scenario(query, upload))
        self._send("file", name=f"{lab.key}.boombust.json", data=text.encode())

    def open_scenario(self, data: bytes) -> None:
        lab = self._lab
        query, upload = scenarios.read(data)
        key = check_choice("lab", query.get("lab"), TITLES)
        if key != lab.key:  # the browser goes to that lab, and sends the file again
            self._send("elsewhere", text=key)
            return
        lab.restore(query)
        if upload and isinstance(lab, TableLab):
            lab.offer(upload)
