"""What the labs that take a table share: reading it, its guesses, and an example meanwhile."""

import contextlib
import copy
import functools
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, ClassVar, Self

from app.live.jobs import Job
from app.live.runner import Report
from app.shell.controls import Button, Control
from app.shell.lab import Fields, Lab, Values
from app.shell.state import Typed
from app.shell.uploads import READING, Held, Upload, Uploads, as_option
from models import InputError

LAYOUT, AUTO = "table_layout", "auto"


@functools.cache
def read_example(reader: Callable[..., Any], example: Upload) -> Any:
    return reader(example.data)


class TableLab(Lab):
    """Subclasses yield `declare_table`. Keys that choose a column start with `col_`."""

    #: What becomes of the table.
    wanted: ClassVar[str]
    reader: ClassVar[Any]
    example: ClassVar[Upload]
    #: Further simulated tables that the lab ships.
    more_examples: ClassVar[tuple[Upload, ...]] = ()
    own_tab: ClassVar[str]
    #: The keys that override the reader's guesses, with its keywords.
    guessed: ClassVar[Mapping[str, str]]
    #: Keys that change what is made of the reader's result.
    adjusting: ClassVar[tuple[str, ...]] = ()
    #: What a link meant if it chooses columns and no layout, as those of version 0.1 do.
    as_released: ClassVar[Mapping[str, str]]

    def __init__(self, query: Mapping[str, str]) -> None:
        self.on_download: Callable[[Upload], None] = lambda file: None
        super().__init__(self._opening(query))

    def restore(self, query: Mapping[str, str]) -> None:
        super().restore(self._opening(query))

    def _opening(self, query: Mapping[str, str]) -> Mapping[str, str]:
        self.uploads = Uploads()
        # The only tables that a link can bring along.
        self.uploads.offered = next(
            (e for e in self.examples() if e.name == query.get("table")), None
        )
        released = LAYOUT not in query and any(key.startswith("col_") for key in query)
        return {**self.as_released, **query} if released and query.get("table") else query

    def supposing(self, changes: Values) -> Self:
        twin = super().supposing(changes)
        twin.uploads = copy.copy(self.uploads)
        return twin

    def unlinked(self) -> Hashable:
        return self.uploads.read

    def examples(self) -> tuple[Upload, ...]:
        return self.example, *self.more_examples

    def declare_table(self, label: str) -> Fields:
        yield from self.uploads.declare(label)
        yield LAYOUT, self.uploads.choice(LAYOUT, "layout", AUTO)
        for key, keyword in self.guessed.items():
            yield key, self.uploads.choice(key, keyword)

    def use(self) -> str:
        """What was made of `found`, in a sentence."""
        raise NotImplementedError

    def welcome(self) -> None:
        """A new table has been understood."""

    def outdated(self, before: Any) -> Sequence[str]:
        """The keys that lose their meaning, now that the reader's result is no longer `before`."""
        return ()

    @property
    def on_example(self) -> bool:
        return self.state["tab"] == self.own_tab and not self.state["table"]

    @property
    def simulated(self) -> bool:
        return self.state["table"] in ("", *(each.name for each in self.examples()))

    @property
    def found(self) -> Any:
        """The reader's result for the visitor's table, or on its tab for the example."""
        return read_example(self.reader, self.example) if self.on_example else self.uploads.found

    @property
    def missing(self) -> str:
        """The name of the file that the link was made with, while it is not here."""
        return "" if self.uploads.offered else str(self.state["table"])

    def keywords(self) -> dict[str, Any]:
        """The reader's keywords, for the guesses that have been overridden."""
        keys, state = {LAYOUT: "layout", **self.guessed}, self.state
        given = {
            key: text for key in keys if (text := state[key]) and (key, text) != (LAYOUT, AUTO)
        }
        return {keys[key]: as_option(key, text) for key, text in given.items()}

    def reading_job(self) -> Job | None:
        if self.uploads.offered is None:
            return None
        return self.uploads.job(self.reader, self.state.values, self.keywords())

    def _choices(self) -> list[str]:
        own = (LAYOUT, *self.guessed, *self.adjusting)
        return [key for key in self.state.values if key.startswith("col_") or key in own]

    def still_meant(self, kept: Values, changes: Values) -> Values:
        """Choices made for one layout, or one column of species, mean nothing for another."""
        stale = self._choices() if LAYOUT in changes else []
        stale += [key for key in kept if key.startswith("col_of_") and "col_label" in changes]
        return {key: value for key, value in kept.items() if key not in stale}

    def offer(self, upload: Upload) -> None:
        returning, self.uploads.offered = upload.name == self.missing, upload
        self.uploads.read = self.uploads.refused = None
        if not returning and not self.uploads.source:
            self.forget(self._choices())
        fresh = {key: self.state.fields[key].default for key in READING} | {"tab": self.own_tab}
        self.change({} if returning else fresh)

    def adopt(self, report: Report) -> None:
        """Take the result of `reading_job`."""
        uploads, (upload, _, options, _) = self.uploads, report.job.args
        if report.problem:
            uploads.refused = report.job.key
            self.refuse("table", f"{upload.name}: {report.problem}")
            return
        returning = uploads.table is None and upload.name == self.state["table"]
        names, before = report.result.guesses.table.names, uploads.found
        same = returning or (uploads.table and uploads.table.names == names)
        values, fields = self.state.values, self.state.fields
        held = {key: text for key, text in values.items() if text and isinstance(fields[key], Held)}
        uploads.reading, uploads.source, uploads.options = report.result, upload, options
        uploads.read = report.job.key
        self.forget([] if same else self._choices())
        self.forget([] if returning else self.outdated(before))
        self.change({"table": upload.name} if uploads.source is uploads.offered else {})
        for key in (key for key in held if returning and held[key] != self.state[key]):
            with contextlib.suppress(InputError):
                self.change({key: Typed(held[key])})
        if uploads.found and not returning and not (same and before):
            self.welcome()

    def drop_table(self) -> None:
        self.uploads = Uploads()
        self.forget(self._choices())
        self.change({"table": ""})

    def take_example(self) -> None:
        self.offer(self.example)

    def download_example(self) -> None:
        self.on_download(self.example)

    def table_controls(self, *more: Control) -> Sequence[Control]:
        template = Button("download_example", "Download template")
        if self.on_example:
            return ["table", (Button("take_example", "Use the example"),), (template,)]
        return ["table", *more, (Button("drop_table", "Remove the table"),), (template,)]
