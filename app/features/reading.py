"""A visitor's file, the reading of it as a job, and a reader's keywords as a link holds them."""

import hashlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from models import InputError
from models.core.parameters import Choice
from models.core.work import Work, long_call, steps
from models.tables.cells import ENCODINGS
from models.tables.guesses import Guesses

NONE = "none"
OPTIONS = {
    "table_header": Choice({"auto": "Detect", "yes": "A header", "no": "Data"}, "First row"),
    "table_decimal": Choice({"auto": "Detect", "point": "Point", "comma": "Comma"}, "Decimal mark"),
    "table_encoding": Choice({"auto": "Detect"} | ENCODINGS, "Encoding"),
}
READING = (*OPTIONS, "table_sheet")


@dataclass(frozen=True)
class Upload:
    name: str
    data: bytes

    @cached_property
    def identity(self) -> bytes:
        return hashlib.sha256(self.data).digest()


class Reading(NamedTuple):
    """What a reader made of a file, or why it could make nothing."""

    found: Any
    problem: str
    guesses: Guesses
    keywords: Mapping[str, Any]


@long_call
def read_upload(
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


def as_key(key: str, option: str | int) -> str:
    """A reader's value as a link holds it. Columns count from 1, and a colon marks a label."""
    if isinstance(option, int):
        return str(option + 1)
    return f":{option}" if key.startswith("col_") and option != NONE else option


def as_option(key: str, text: str) -> str | int:
    if not key.startswith("col_"):
        return text
    return int(text) - 1 if text.isdecimal() else text.removeprefix(":")
