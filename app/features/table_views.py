"""A visitor's table: what was guessed, the controls that change it, and a plot of the result."""

from collections.abc import Hashable, Sequence
from typing import Any

from app.features.reading import READING
from app.features.table import LAYOUT, TableLab
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.tables import draw_read
from app.shell.controls import Control
from app.shell.state import meaning
from app.shell.view import View
from models.tables.block import text_of

_ROWS, _COLUMNS = 4, 6
_HOW = "Choose a file, drop one on the page, or paste cells from a spreadsheet."


def _as_given(found: Any) -> tuple[Any]:
    return (found,)


class Preview(View[TableLab]):
    key, title, size = "preview", "Your table", (5, 0)
    hint = "Text, xlsx, xls or ods"
    exports = False

    def build(self) -> list[Chart]:
        return []

    def controls_now(self) -> Sequence[Control]:
        table = self.lab.table
        guesses = (LAYOUT, *table.guessed, *table.adjusting) if table.cells else ()
        return (*guesses, *(READING if table.offered else ()))

    def job(self) -> Job:
        return Job(_as_given, None, shared=False)

    def look(self) -> Hashable:
        state, table = self.lab.state, self.lab.table
        chosen = map(table.read, table.fields)
        return table.unlinked(), table.missing, meaning(state, ["model"]), *chosen

    def draw(self, result: object) -> None:
        own = self.lab.table
        reading, table = own.reading, own.cells
        self.headline, self.rows = "", ()
        if own.on_example:
            about, *lines = own.examples[0].data.decode().splitlines()
            self.rows = [line.split(",") for line in lines[: _ROWS + 1]]
            self.headline, self.note = "An example.", f"{about.lstrip('# ')}\n{_HOW} {own.wanted}"
        elif reading is None or table is None:
            self.headline = f"This link was made with {own.read('table')}."
            self.note = "A link cannot hold a table. Choose the file, or open its scenario."
        else:
            width = min(len(table.names), _COLUMNS)
            self.rows = [["Line", *table.names[:width]]] + [
                [str(line.number), *(text_of(c)[:24] for c in (*line.cells, *[""] * width)[:width])]
                for line in table.lines[:_ROWS]
            ]
            size = f"{len(table):,} rows and {len(table.names)} columns."
            said = " ".join([size, *reading.guesses.said])
            if reading.problem:
                self.headline = (
                    "One question." if reading.guesses.asked else "It cannot be used yet."
                )
                self.note = f"{reading.problem}\n{said}"
            else:
                self.note = f"{said}\n{own.use()}"


class AsRead(View[TableLab]):
    key, title, size = "read", "As it was read", (7, 0.85)
    exports = False

    @classmethod
    def applies(cls, lab: TableLab) -> bool:
        return lab.table.found is not None

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False)]

    def look(self) -> Hashable:
        return self.lab.table.simulated

    def job(self) -> Job:
        return Job(_as_given, self.lab.table.found, shared=False)

    def draw(self, result: tuple[Any]) -> None:
        self.hint = "Simulated" if self.lab.table.simulated else ""
        self.chart.refit()
        draw_read(self.chart, result[0])
