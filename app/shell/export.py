"""What a card offers besides its picture: its data as CSV, and the Python that recomputes it."""

import csv
import io
import math
import re
from collections.abc import Sequence

import numpy as np

import models
from app.shell.view import Table
from models.core.errors import shown


def _inert(text: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, and some split cells at semicolons."""
    return re.sub(r"(^\s*|[;\t\r\n]\s*)(?=[-=+@])", r"\1'", text)


def _cell(value: object) -> str:
    if isinstance(value, str):
        return _inert(value)
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    return shown(value)


def as_csv(table: Table, notes: Sequence[str]) -> str:
    """Each note on a line that starts with #, then a header and the rows at full precision."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    for note in notes:
        # With no commas or quotes a note stays one cell, and its line still starts with #.
        writer.writerow([_inert("# " + " ".join(note.replace(",", ";").replace('"', "'").split()))])
    writer.writerow(map(_cell, table))
    columns = (np.asarray(column).tolist() for column in table.values())
    writer.writerows(map(_cell, row) for row in zip(*columns, strict=True))
    return text.getvalue()


def as_script(code: str) -> str:
    """`code` under the imports that it needs."""
    used = set(re.findall(r"(?<![\w.])(\w+)[(.]", code))
    imports = ["import numpy as np"] if "np" in used else []
    imports.append(f"from models import {', '.join(sorted(used.intersection(models.__all__)))}")
    return "\n".join([*imports, "", code.strip(), ""])
