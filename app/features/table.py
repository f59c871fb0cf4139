"""A visitor's own table: the file, how it is read, and an example meanwhile."""

import contextlib
import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, ClassVar, Protocol

import param

from app.features.reading import OPTIONS, READING, Upload, as_key, as_option, read_upload
from app.live.jobs import Job
from app.live.runner import Report
from app.shell.controls import Button, Control
from app.shell.fields import FileName, Held, Typed
from app.shell.state import Feature, Fields, Owner, Values, drop
from models import InputError
from models.core.parameters import Choice, Field
from models.tables.practice import Practice
from models.tables.table import DataTable

LAYOUT, AUTO = "table_layout", "auto"
#: So many files are kept, for the browser's Back and Forward.
_KEPT = 3


@functools.cache
def read_example(reader: Callable[..., Any], data: bytes) -> Any:
    return reader(data)


class Table(Feature):
    """Keys that choose a column start with `col_`. An unreadable file leaves the last in use."""

    #: The words beside its file's name, and on what becomes of it.
    called: ClassVar[str]
    wanted: ClassVar[str]
    reader: ClassVar[Any]
    #: The simulated tables that the lab ships. Its tab opens on the first.
    examples: ClassVar[Sequence[Practice]]
    own_tab: ClassVar[str]
    #: The keys that override the reader's guesses, with its keywords.
    guessed: ClassVar[Mapping[str, str]]
    #: Keys that change what is made of the reader's result.
    adjusting: ClassVar[Mapping[str, Field]] = {}
    #: What a link meant if it chooses columns and no layout, as those of version 0.1 do.
    as_released: ClassVar[Mapping[str, str]]
    #: Keys of other features that mean nothing for another table.
    dependent: ClassVar[Sequence[str]] = ()

    offered: Any = param.Parameter(doc="The newest file.")
    reading: Any = param.Parameter(doc="What the reader last made of a file.")
    read_by: Any = param.Parameter(doc="The job that gave `reading`.")
    unreadable: Any = param.Parameter(doc="The key of the last job that gave no table.")
    earlier: Any = param.Parameter((), doc="The last few files that were read, the newest first.")

    def __init__(self, lab: Owner) -> None:
        super().__init__(lab)
        self.lasting = ("table", LAYOUT, *READING, *self.guessed, *self.adjusting)
        self.on_download: Callable[[Practice], None] = lambda file: None

    # What each lab adds

    def use(self) -> str:
        """What was made of `found`, in a sentence."""
        raise NotImplementedError

    def welcome(self) -> Values:
        """The changes to make once a new table has been understood."""
        return {}

    def outdated(self, before: Any) -> Sequence[str]:
        """The keys that lose their meaning, now that the reader's result is no longer `before`."""
        return ()

    # Its keys

    def declare(self, values: Values) -> Fields:
        yield "table", FileName("", self.called, 200)
        yield from OPTIONS.items()
        if self.cells and len(self.cells.sheets) > 1:
            sheets = {"": "The first that suits"} | {name: name for name in self.cells.sheets}
            yield "table_sheet", Choice(sheets, "Sheet")
        else:
            yield "table_sheet", Held()
        yield LAYOUT, self._guess(LAYOUT, "layout", AUTO)
        yield from ((key, self._guess(key, keyword)) for key, keyword in self.guessed.items())
        yield from self.adjusting.items()

    def _guess(self, key: str, keyword: str, auto: str = "") -> Field:
        """A reader's guess as a control, whose first option leaves it to the reader."""
        if not self.reading or not (guess := self.reading.guesses.choices.get(keyword)):
            return Held(auto)
        first = "Choose…" if guess.value is None else f"{guess.options[guess.value]} (guessed)"
        first = "Guess again" if keyword in self.reading.keywords else first
        options = {as_key(key, option): words for option, words in guess.options.items()}
        return Choice({auto: first} | options, guess.label)

    def _choices(self) -> list[str]:
        own = (LAYOUT, *self.guessed, *self.adjusting)
        return [key for key in self.fields if key.startswith("col_") or key in own]

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        if LAYOUT in changes:  # choices made for one layout mean nothing for another
            drop(kept, self._choices())

    def reopen(self, query: dict[str, str]) -> None:
        """A link holds only a file's name, which may be an example's or an earlier file's."""
        if LAYOUT not in query and query.get("table") and any(k.startswith("col_") for k in query):
            query |= {**self.as_released, **query}
        files = (*self.earlier, *(Upload(each.name, each.data) for each in self.examples))
        self.offered = next((file for file in files if file.name == query.get("table")), None)
        now = self.texts()
        how = (key for key in now if not key.startswith("col_scale_"))
        if self.offered is not self.source or any(query.get(key, "") != now[key] for key in how):
            self.reading = self.read_by = None
        self.unreadable = None

    def texts(self) -> dict[str, str]:
        """While a file is refused, the link says how the one in use was read."""
        worked = self.read_by.args[2] if self.read_by and self.unreadable else ()
        return super().texts() | dict(zip(READING, worked, strict=False))

    def unlinked(self) -> Hashable:
        return self.read_by and self.read_by.key

    # What has been read

    @property
    def source(self) -> Upload | None:
        """The file behind `reading`."""
        return self.read_by.args[0] if self.read_by else None

    @property
    def cells(self) -> DataTable | None:
        return self.reading.guesses.table if self.reading else None

    @property
    def own(self) -> Any:
        """The reader's result for the visitor's table."""
        return self.reading.found if self.reading else None

    @property
    def found(self) -> Any:
        """The same, or on the table's tab and with no table, that for the example."""
        return read_example(self.reader, self.examples[0].data) if self.on_example else self.own

    @property
    def problem(self) -> str:
        return str(self.reading.problem) if self.reading else ""

    @property
    def on_example(self) -> bool:
        return self.lab.state["tab"] == self.own_tab and not self.read("table")

    @property
    def shipped(self) -> Practice | None:
        """The newest file, if it is one of the examples."""
        data = self.offered and self.offered.data
        return next((each for each in self.examples if each.data == data), None)

    @property
    def simulated(self) -> bool:
        return self.read("table") in ("", *(each.name for each in self.examples))

    @property
    def missing(self) -> str:
        """The name of the file that the link was made with, while it is not here."""
        return "" if self.offered else str(self.read("table"))

    # Reading

    def keywords(self) -> dict[str, Any]:
        """The reader's keywords, for the guesses that have been overridden."""
        keys = {LAYOUT: "layout", **self.guessed}
        given = {key: self.read(key) for key in keys}
        chosen = {k: text for k, text in given.items() if text and (k, text) != (LAYOUT, AUTO)}
        return {keys[key]: as_option(key, text) for key, text in chosen.items()}

    def reading_job(self) -> Job | None:
        """The reading that is due, if any. Visitors' files stay out of the shared cache."""
        if self.offered is None:
            return None
        keywords = tuple(self.keywords().items())
        # Choices made for one file say nothing about the next, until its columns are known.
        known = self.offered is self.source or not self.source
        attempts = [(self.offered, tuple(map(self.read, READING)), keywords if known else ())]
        if self.read_by:
            attempts.append((self.source, self.read_by.args[2], keywords))
        for upload, options, given in attempts:
            job = Job(read_upload, upload, self.reader, options, given, shared=False)
            if job.key != self.unreadable:
                return None if job.key == self.unlinked() else job
        return None

    def offer(self, upload: Upload) -> None:
        """Take a file: the one that the link was made with, or a new one."""
        returning = upload.name == self.missing
        self.offered, self.unreadable = upload, None
        if self.source == upload:  # the very same again
            self.offered = self.source
        if returning:
            self.lab.change({})
        else:
            unknown = () if self.source else self._choices()
            self.lab.change({"tab": self.own_tab}, forget=(*READING, *unknown))

    def keep(self, upload: Upload) -> None:
        """Have a file at hand, for any link that names it."""
        self.earlier = (upload, *(f for f in self.earlier if f.name != upload.name))[:_KEPT]

    def adopt(self, report: Report) -> None:
        """Take the result of `reading_job`."""
        upload, lab = report.job.args[0], self.lab
        if report.problem:
            self.unreadable = report.job.key
            lab.refuse("table", f"{upload.name}: {report.problem}")
            return
        returning = self.cells is None and upload.name == self.read("table")
        another, before = not returning and upload is not self.source, self.own
        same = returning or (self.cells and self.cells.names == report.result.guesses.table.names)
        held = {k: self.read(k) for k, f in self.fields.items() if isinstance(f, Held)}
        self.reading, self.read_by = report.result, report.job
        self.keep(upload)
        stale = [] if same else self._choices()
        stale += [] if returning else self.outdated(before)
        stale += self.dependent if another else []
        lab.change({"table": upload.name} if upload is self.offered else {}, forget=stale)
        for key in (key for key in held if returning and held[key]):
            if held[key] != lab.state[key]:
                with contextlib.suppress(InputError):
                    lab.change({key: Typed(held[key])})
        if self.own and not returning and not (same and before):
            lab.change(self.welcome())

    # Buttons

    def drop_table(self) -> None:
        self.offered = self.reading = self.read_by = None
        self.lab.change({"table": ""}, forget=(*self._choices(), *self.dependent))

    def take_example(self, which: int = 0) -> None:
        self.offer(Upload(self.examples[which].name, self.examples[which].data))

    def download_example(self) -> None:
        self.on_download(self.examples[0])

    def controls(self, *more: Control) -> list[Control]:
        """Those of its own tab."""
        if self.lab.state["tab"] != self.own_tab:
            return []
        template = Button("Download template", self.download_example)
        if self.on_example:
            return ["table", (Button("Use the example", self.take_example),), (template,)]
        return ["table", *more, (Button("Remove the table", self.drop_table),), (template,)]


class TableLab(Owner, Protocol):
    """Any lab that takes a table, as its views see it."""

    @property
    def table(self) -> Table: ...
