"""A visitor's own table: the file, how it is read, and the columns chosen from it."""

import hashlib
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from app.live.jobs import Job
from app.shell.state import Text
from models import InputError
from models.core.parameters import Choice, Field
from models.core.work import Work, long_call, steps
from models.tables.cells import ENCODINGS
from models.tables.guesses import Guesses
from models.tables.table import DataTable

NONE = "none"
_OPTIONS = {
    "table_header": Choice({"auto": "Detect", "yes": "A header", "no": "Data"}, "First row"),
    "table_decimal": Choice({"auto": "Detect", "point": "Point", "comma": "Comma"}, "Decimal mark"),
    "table_encoding": Choice({"auto": "Detect"} | ENCODINGS, "Encoding"),
}
READING = (*_OPTIONS, "table_sheet")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes

    @cached_property
    def identity(self) -> bytes:
        return hashlib.sha256(self.data).digest()


class FileName(Text):
    """Shown as a file picker. A link holds only the name."""

    __slots__ = ()


class Held(Text):
    """A setting that waits, unchecked, for the table that gives it meaning."""

    __slots__ = ()

    def __init__(self) -> None:
        super().__init__("", "", 100)


class Reading(NamedTuple):
    """What a reader made of a file, or why it could make nothing."""

    found: Any
    problem: str
    guesses: Guesses
    keywords: Mapping[str, Any]


@long_call
def _read(
    upload: Upload, reader: Callable[..., Any], options: tuple[str, ...], given: tuple[Any, ...]
) -> Work[Reading]:
    (header, decimal, encoding, sheet), guesses, keywords = options, Guesses(), dict(given)
    work = steps(
        reader,
        upload.data,
        header={"yes": True, "no": False}.get(header),
        decimal={"point": ".", "comma": ","}.get(decimal),
        encoding=None if encoding == "auto" else encoding,
        sheet=sheet or None,
        guesses=guesses,
        **keywords,
    )
    try:
        return Reading((yield from work), "", guesses, keywords)
    except InputError as error:
        if guesses.table is None:
            raise
        return Reading(None, str(error), guesses, keywords)


class Uploads:
    """A file that cannot be read leaves the last good table in use."""

    def __init__(self) -> None:
        self.reading: Reading | None = None
        #: The file behind `reading`, with the values of `READING`, and the newest file.
        self.source: Upload | None = None
        self.options: tuple[str, ...] = ()
        self.offered: Upload | None = None
        #: The keys of the last job that gave a table, and of the last that gave none.
        self.read: Hashable = None
        self.refused: object = None

    @property
    def table(self) -> DataTable | None:
        return self.reading.guesses.table if self.reading else None

    @property
    def found(self) -> Any:
        return self.reading.found if self.reading else None

    def declare(self, label: str) -> Iterator[tuple[str, Field]]:
        yield "table", FileName("", label, 200)
        yield from _OPTIONS.items()
        if self.table and len(self.table.sheets) > 1:
            sheets = {"": "The first that suits"} | {name: name for name in self.table.sheets}
            yield "table_sheet", Choice(sheets, "Sheet")
        else:
            yield "table_sheet", Held()

    def choice(self, key: str, keyword: str, auto: str = "") -> Field:
        """A reader's guess as a control, whose first option leaves it to the reader."""
        if not self.reading or not (guess := self.reading.guesses.choices.get(keyword)):
            held = Held()
            held.default = auto
            return held
        first = "Choose…" if guess.value is None else f"{guess.options[guess.value]} (guessed)"
        first = "Guess again" if keyword in self.reading.keywords else first
        options = {as_key(key, option): words for option, words in guess.options.items()}
        return Choice({auto: first} | options, guess.label)

    def job(
        self, reader: Callable[..., Any], values: Mapping[str, Any], keywords: Mapping[str, Any]
    ) -> Job | None:
        """The reading that is due, if any. Visitors' files stay out of the shared cache."""
        options = tuple(values[key] for key in READING)
        # Choices made for one file say nothing about the next, until its columns are known.
        known = self.offered is self.source or (self.offered and not self.source)
        attempts = (
            (self.offered, options, keywords if known else {}),
            (self.source, self.options, keywords),
        )
        for upload, how, given in attempts:
            job = Job(_read, upload, reader, how, tuple(given.items()), shared=False)
            if upload and job.key != self.refused:
                return None if job.key == self.read else job
        return None


def as_key(key: str, option: str | int) -> str:
    """A reader's value as a link holds it. Columns count from 1, and a colon marks a label."""
    if isinstance(option, int):
        return str(option + 1)
    return f":{option}" if key.startswith("col_") and option != NONE else option


def as_option(key: str, text: str) -> str | int:
    if not key.startswith("col_"):
        return text
    return int(text) - 1 if text.isdecimal() else text.removeprefix(":")
