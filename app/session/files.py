"""Files that pass between a visitor and the server: tables, scenarios and exports."""

import copy
import textwrap
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from app.features.reading import Upload
from app.features.table import Table
from app.labs import TITLES
from app.live.jobs import Job
from app.live.runner import Latest, Loop, Report
from app.plots.chart import MARKERS
from app.session import scenarios
from app.shell.captions import differing, in_symbols
from app.shell.cards import Card
from app.shell.export import SIZES, as_csv
from app.shell.lab import Lab
from app.shell.view import View
from models import InputError
from models.core.errors import check_choice
from models.core.work import Work, long_call

_MOST_AT_ONCE = 6


@long_call
def _table_file(view: View[Any], result: Any, notes: tuple[str, ...]) -> Work[bytes]:
    return (yield from as_csv(view.table(result), notes)).encode("utf-8-sig")  # as Excel needs


def _figure_file(*args: Any) -> bytes:
    from app.plots.backends.matplotlib import figure_file  # slow to import

    return figure_file(*args)


class Files:
    """Reading and making them is background work, like any other."""

    def __init__(
        self, lab: Lab, loop: Loop, changed: Callable[[], None], send: Callable[..., None]
    ) -> None:
        self._lab, self._loop, self._changed, self._send = lab, loop, changed, send
        self._reading, self._making = Latest(loop, self._read), list[Latest]()
        self._remembered: object = None
        self._table = lab.find(Table)
        if self._table:
            self._table.on_download = lambda file: send("file", name=file.name, data=file.data)

    @property
    def busy(self) -> bool:
        return not all(runner.idle for runner in (self._reading, *self._making))

    def close(self) -> None:
        for runner in (self._reading, *self._making):
            runner.cancel()

    def refresh(self) -> None:
        if self._table and (job := self._table.reading_job()):
            self._reading.submit(job)
        else:
            self._reading.cancel()

    def upload(self, upload: Upload, remembered: bool = False) -> None:
        if self._table:
            self._remembered = upload if remembered else None
            self._table.offer(upload)

    def _read(self, report: Report) -> None:
        if report.done is not None or not self._table:
            return
        self._table.adopt(report)
        if (upload := self._table.source) and upload is not self._remembered:
            # The browser keeps a copy, so that a reload can send it again.
            self._remembered = upload
            self._send("remember", **scenarios.packed(upload))

    def export(self, kind: str, card: Card, form: Mapping[str, Any] | None = None) -> None:
        """Give the visitor a card's "python", "csv", "png" or "svg", or one of its own files.

        `form` has the size of a figure for a paper, and what it is to show.
        """
        view, report = card.view, card.drawn
        if report is None or (kind not in view.files and (card.behind or report.done is not None)):
            self._send("told", text="There is no finished picture to export yet.")
            return
        call = ".".join(filter(None, [textwrap.shorten(repr(report.job), 600), view.part]))
        name = f"boombust-{self._lab.key}-{view.key}.{kind}"
        if kind == "paper":
            self._send("paper", text=view.key)
        elif kind == "python":
            self._send("python", text=report.job.script(view.part))
        elif kind == "csv":
            notes = f"Boombust: {view.title}", call, f"?{self._lab.link().replace(',', '%2C')}"
            self._make(name, Job(_table_file, view, report.result, notes, shared=False))
        elif kind in ("png", "svg", "pdf"):
            charts, shape = tuple(map(copy.deepcopy, view.charts)), (*view.size, view.abreast)
            paper = None
            if form:
                width, height = (f.parse(str(form.get(key)), key) for key, f in SIZES.items())
                paper = width, height, bool(form.get("captioned"))
                for chart in () if form.get("marked") else charts:
                    chart.remove(MARKERS)
            words = view.title, self._caption(card, report), "" if paper else view.note, call
            self._make(name, Job(_figure_file, kind, charts, shape, words, paper, shared=False))
        else:
            self._make(name, view.file(kind, report.result))

    def _caption(self, card: Card, report: Report) -> str:
        view = card.view
        words = in_symbols(report.job, report.result, view.unsaid, self._lab.subject())
        if card.pinned and any(chart.pinned for chart in view.charts):
            then = in_symbols(card.pinned.job, card.pinned.result, view.unsaid)
            words += f" Pinned: {differing(then, words)}"
        return words

    def export_for_paper(self, card: Card, form: Mapping[str, Any]) -> None:
        self.export(check_choice("format", form.get("ending"), ("pdf", "svg", "png")), card, form)

    def _make(self, name: str, job: Job) -> None:
        self._making = [runner for runner in self._making if not runner.idle]
        if len(self._making) >= _MOST_AT_ONCE:
            self._send("told", text=f"{_MOST_AT_ONCE} files are being made. Wait for them first.")
            return
        self._making.append(runner := Latest(self._loop, partial(self._made, name)))
        runner.submit(job)
        self._changed()

    def _made(self, name: str, report: Report) -> None:
        if report.done is None and not report.problem:
            self._send("file", name=name, data=report.result)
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
        upload = self._table.source if self._table else None
        text = scenarios.write(scenarios.Scenario(query, upload))
        self._send("file", name=f"{lab.key}.boombust.json", data=text.encode())

    def open_scenario(self, data: bytes) -> None:
        lab = self._lab
        query, upload = scenarios.read(data)
        key = check_choice("lab", query.get("lab"), TITLES)
        if key != lab.key:  # the browser goes to that lab, and sends the file again
            self._send("elsewhere", text=key)
            return
        if upload and self._table:
            self._table.keep(upload)
        lab.restore(query)
