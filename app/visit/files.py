"""Files that pass between a visitor and the server: tables, scenarios and animations."""

import base64
from collections.abc import Callable, Mapping
from typing import Any

from app.labs import TITLES
from app.live.jobs import Job
from app.live.runner import Latest, Loop, Report
from app.shell.lab import Lab
from app.shell.table_lab import TableLab
from app.visit import scenarios
from models import InputError
from models.core.errors import check_choice
from models.tables.cells import check_size


class Files:
    """Reading and making them is background work, like any other."""

    def __init__(self, lab: Lab, loop: Loop, send: Callable[[dict[str, Any]], None]) -> None:
        self._lab, self._send = lab, send
        self._reading, self._making = Latest(loop, self._read), Latest(loop, self._made)
        self._name = ""
        self._remembered: object = None

    @property
    def busy(self) -> bool:
        return not self._reading.idle

    def close(self) -> None:
        self._reading.cancel()
        self._making.cancel()

    def refresh(self) -> None:
        lab = self._lab
        if isinstance(lab, TableLab) and (job := lab.uploads.job(lab.state.values)):
            self._reading.submit(job)
        else:
            self._reading.cancel()

    def upload(self, message: Mapping[str, Any]) -> None:
        """The browser sends only the size of a file that is too large."""
        if isinstance(lab := self._lab, TableLab):
            try:
                check_size(int(message["size"]))
                upload = scenarios.unpacked(dict(message))
            except InputError as error:
                lab.refuse("table", str(error))
                return
            self._remembered = upload if message.get("remembered") else None
            lab.offer(upload)

    def _read(self, report: Report) -> None:
        lab = self._lab
        assert isinstance(lab, TableLab)
        lab.adopt(report)
        if (upload := lab.uploads.source) and upload is not self._remembered:
            # The browser keeps a copy, so that a reload can send it again.
            self._remembered = upload
            self._send({"type": "remember", **scenarios.packed(upload)})

    def make(self, name: str, job: Job) -> None:
        self._name = name
        self._making.submit(job)

    def _made(self, report: Report) -> None:
        if report.done is None and not report.problem:
            self._download(self._name, report.result)
        else:
            self._send({"type": "told", "text": report.problem or f"Making it: {report.done:.0%}"})

    def _download(self, name: str, data: bytes) -> None:
        self._send({"type": "file", "name": name, "text": base64.b64encode(data).decode()})

    def save_scenario(self) -> None:
        lab = self._lab
        if lab.key not in TITLES:
            raise InputError("This page has no settings to save. Open a lab first.")
        query = {"v": "1", "lab": lab.key} | {
            k: text for k, text in lab.state.texts().items() if text
        }
        upload = lab.uploads.source if isinstance(lab, TableLab) else None
        text = scenarios.write(scenarios.Scenario(query, upload))
        self._download(f"{lab.key}.boombust.json", text.encode())

    def open_scenario(self, message: Mapping[str, Any]) -> None:
        lab = self._lab
        scenarios.check_length(int(message["size"]))
        query, upload = scenarios.read(base64.b64decode(message["base64"]))
        key = check_choice("lab", query.get("lab"), TITLES)
        if key != lab.key:  # the browser goes to that lab, and sends the file again
            self._send({"type": "elsewhere", "text": key})
            return
        lab.restore(query)
        if upload and isinstance(lab, TableLab):
            lab.offer(upload)
