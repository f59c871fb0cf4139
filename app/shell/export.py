"""A table as a CSV file that is safe to open in a spreadsheet."""

import io
import math
import re
from collections.abc import Iterable, Sequence

from models.core.errors import shown
from models.core.parameters import Quantity
from models.core.results import DataFrame
from models.core.work import Progress, Work

_CELLS = 10_000
#: Millimetres, of a figure for a paper.
SIZES = {"width": Quantity(85, (60, 250), "Width"), "height": Quantity(70, (45, 250), "Height")}


def _inert(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, and some split cells at semicolons."""
    return re.sub(r"(^\s*|[;\t\r\n]\s*)(?=[-=+@])", r"\1'", text)


def _cell(value: object) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if not isinstance(value, str):
        return shown(value)
    # Python's own writer would leave a # bare, and pandas would take it for a comment.
    text = _inert(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[#,"\r\n]', text) else text


def _line(cells: Iterable[object]) -> str:
    return (",".join(map(_cell, cells)) or '""') + "\n"


def as_csv(table: DataFrame, notes: Sequence[str]) -> Work[str]:
    """Each note on a line that starts with #, then a header and the rows at full precision."""
    text = io.StringIO()
    for note in notes:
        # With no commas or quotes a note stays one cell, and its line still starts with #.
        words = " ".join(note.replace(",", ";").replace('"', "'").split())
        text.write(_inert(f"# {words}") + "\n")
    text.write(_line(table))
    rows = _CELLS // max(1, table.shape[1]) + 1
    for first in range(0, len(table), rows):
        columns = (column.tolist() for _, column in table.iloc[first : first + rows].items())
        text.writelines(map(_line, zip(*columns, strict=True)))
        yield Progress(first / len(table))
    return text.getvalue()
