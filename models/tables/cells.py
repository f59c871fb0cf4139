"""From a file's bytes to rows of cells, for text and for pandas."""

import codecs
import collections
import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from models.core.errors import InputError, check_choice
from models.core.work import Progress, Work

MAX_BYTES, MAX_CELLS, MAX_ROWS, MAX_COLUMNS = 3_000_000, 3_000_000, 50_000, 250
ENCODINGS = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp932": "Japanese",
    "cp949": "Korean",
    "gbk": "Chinese",
    "mac_roman": "Old Macintosh",
}
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_COMMENT = re.compile(r'[ \t]*"?(?:%|#(?!N/A|DIV/0|VALUE!|REF!))')
_WORD = re.compile(r"[^\W_]")
_RULE = re.compile(r"[-=_]{4}")
#: As a separator, it stands for two or more spaces.
_ALIGNED = "  "
Cell = str | float


class Line(NamedTuple):
    """A row that is not blank, with its number in the file."""

    number: int
    cells: tuple[Cell, ...]


class Grid(NamedTuple):
    lines: list[Line]
    #: Empty for a workbook.
    separator: str
    #: Whatever was assumed.
    notes: list[str]
    #: Each with its line's number.
    comments: tuple[tuple[int, str], ...] = ()
    #: Whether the first line is in quotation marks, as R writes it.
    quoted: bool = False


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file has {size / 1e6:.1f} MB, and {MAX_BYTES / 1e6:g} MB is the most. "
            "Keep only the rows and columns that you need."
        )


def too_large(line: int) -> InputError:
    return InputError(
        f"By line {line:,} the table is past {MAX_ROWS:,} rows, {MAX_COLUMNS} columns or "
        f"{MAX_CELLS:,} cells, which is the most. Keep only what you need."
    )


def grid_of(data: bytes, encoding: str | None, decimal: str | None) -> Work[Grid]:
    text, notes = _decoded(data, encoding)
    text = re.sub("\r\n?", "\n", text).replace("\ufeff", "").rstrip("\x1a\0")
    if re.search("[\0-\x08\x0e-\x1f]", text[:100_000]):
        raise InputError("This is not a text table or a workbook. Save it as CSV or xlsx.")
    yield Progress(0)
    declared = re.match(r'"?sep=(.)"?\n', text)
    text = text[declared.end() - 1 :] if declared else text
    rows, comments, inside, filled = text.split("\n"), [], False, 0
    for k, row in enumerate(rows):
        if k % 5000 == 0:
            yield Progress(0)
        if not inside and _COMMENT.match(row):
            rows[k] = ""
            comments += [(k + 1, row.strip(' \t"')[:20_000])] if re.search(r"\w", row) else []
        elif not inside and _is_ornament(row):
            rows[k] = ""
        else:
            filled += not inside and bool(_WORD.search(row))
            if filled > MAX_ROWS + 1:  # `kept` would say so too, but only after all the rest
                raise too_large(k + 1)
            inside ^= row.count('"') % 2 == 1
    text = "\n".join(rows)
    separator = declared[1] if declared else _separator(text, decimal)
    yield Progress(0)
    lines = yield from kept(_split(text, separator), len(rows))
    return Grid(lines, separator, notes, tuple(comments), text.lstrip().startswith('"'))


def _is_ornament(row: str) -> bool:
    """A ruled line, or the fence of a block of code."""
    return row.startswith("```") or (not row.strip("-=_+| \t") and bool(_RULE.search(row)))


def grid_of_frame(table: Any) -> Work[Grid]:
    """A pandas table with its header first. An index that only counts the rows is left out."""
    if len(table) > MAX_ROWS or table.shape[1] > MAX_COLUMNS or table.size > MAX_CELLS:
        raise too_large(len(table))
    indexed = any(table.index.names) or list(table.index) != list(range(len(table)))
    index = [name or "" for name in table.index.names] * indexed
    names = [" ".join(map(str, n)) if isinstance(n, tuple) else n for n in table.columns]

    def rows() -> Iterator[Iterable[Any]]:
        yield [*index, *names]
        for key, *row in table.itertuples(name=None):
            yield [*(key if isinstance(key, tuple) else [key])[: len(index)], *row]

    return Grid((yield from kept(enumerate(rows(), 1), len(table) + 1)), "", [])


def _decoded(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    marked = next((name for mark, name in _MARKS if data.startswith(mark)), None)
    if not marked and data[:400].count(0) > len(data[:400]) / 4:
        marked = "utf-16-le" if data[1:400:2].count(0) > data[:400:2].count(0) else "utf-16-be"
    for attempt in [marked] if marked else ["utf-8", encoding or "cp1252"]:
        try:
            text = data.decode(attempt)
        except UnicodeError:
            continue
        except LookupError:
            check_choice("encoding", encoding, ENCODINGS)
            continue
        guessed = attempt == "cp1252" and not encoding
        note = "It was read as Western European text. If names look wrong, choose its encoding."
        return text, [note] * guessed
    raise InputError("The file's encoding is not known. Choose it, or save the file as UTF-8.")


def _split(text: str, separator: str, strict: bool = True) -> Iterator[tuple[int, list[str]]]:
    if separator == " ":
        text = text.replace("\t", " ")
    elif separator == _ALIGNED:
        rows = enumerate(text.split("\n"), 1)
        yield from ((k, re.split(r"\s{2,}|\t", row.strip())) for k, row in rows)
        return
    reader, last = (
        csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=strict),
        0,
    )
    try:
        for row in reader:
            yield last + 1, row
            last = reader.line_num
    except csv.Error:
        raise InputError(
            f"Line {last + 1} has a quotation mark that does not close its cell, or a huge cell. "
            "Mend that line."
        ) from None


def _separator(text: str, decimal: str | None) -> str:
    """The one that splits the most lines alike. Commas come last, since they may be decimal."""
    sample = [line for line in text[:50_000].split("\n") if line.strip()][:400]
    sample = sample[-200:]  # below any long preamble
    commas = [line for line in sample if re.fullmatch(r"\s*[-−]?\d+,\d+\s*", line)]
    words = [line for line in sample if not re.fullmatch(r"[-−\d,\s]+", line)]
    if commas and not any(re.search("[,;\t|]", line) for line in set(sample) - set(commas)):
        if decimal is None and not words:
            raise InputError(
                f"{commas[0].strip()} could be one number or two. Add a header, or choose the "
                "decimal mark."
            )
        return "," if decimal == "." else ";"

    def agreeing(separator: str) -> int:
        rows = (row for _, row in _split("\n".join(sample), separator, strict=False))
        widths = (sum(map(bool, row)) if separator == " " else len(row) for row in rows)
        return max(collections.Counter(w for w in widths if w > 1).values(), default=0)

    scores = {separator: agreeing(separator) for separator in "\t;|,"}
    spaced, aligned = agreeing(" "), agreeing(_ALIGNED)
    best = max(scores.values())
    # Between spaces, commas may be decimal.
    decimal_commas = re.compile(r"\s*[-−\d.]+( +([-−]?\d*,\d+|[-−\d]+|NaN|NA))+\s*")
    in_numbers = sum("," in line and bool(decimal_commas.fullmatch(line)) for line in sample)
    if best > len(sample) / 3 and not (
        best == scores[","]
        and 2 * in_numbers > len(sample)
        and spaced >= best
        and not re.search("[;|\t]", sample[-1])
    ):
        return next(s for s, score in scores.items() if score >= 0.8 * best)
    if aligned > max(spaced, len(sample) / 2):
        return _ALIGNED
    grouped = sum(bool(re.fullmatch(r"\d{1,3}( \d{3})+(\.\d+)?", s.strip())) for s in sample)
    if spaced > len(sample) / 2 and grouped < spaced - 1 + (not grouped) * 2:
        return " "
    return max(scores, key=scores.__getitem__)


def kept(rows: Iterable[tuple[int, Iterable[Any]]], expected: int) -> Work[list[Line]]:
    lines, work, size = [], 0, 0
    for number, row in rows:
        cells = list(map(_cell, itertools.islice(row, 20_000)))
        if (work := work + len(cells) + 1) > 1000:
            work = 0
            yield Progress(min(1, number / expected))
        while cells and cells[-1] == "":
            cells.pop()
        if cells:
            lines.append(Line(number, tuple(cells)))
        size += len(cells)
        if len(cells) > MAX_COLUMNS or len(lines) > MAX_ROWS + 1 or size > MAX_CELLS:
            raise too_large(number)
    return lines


def _cell(value: Any) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e308:
        return float(value)
    text = "" if value is None else " ".join(str(value).replace("\u200b", "").split())
    # Exports put an apostrophe before whatever a spreadsheet would run.
    return re.sub(r"(^|; ?)'(?=[-=+@])", r"\1", text) if "'" in text else text
