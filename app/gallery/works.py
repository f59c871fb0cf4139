"""The published figures and tables, read from `assets/gallery`: a TOML file for each work.

An entry has a `name`, a `sentence`, the key of the `view` that shows it and the `link` that opens
it. In a link, `$word` stands for one of the file's `[settings]` and `{7/12}` for that quotient.
`checked` says where its tested fact comes from.
`differs` says how our result departs from the source's. A figure's panels are the changes in
`panels`, by label, times every combination in `vary`, whose rows are a symbol, a key and values.
"""

import functools
import itertools
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from string import Template
from typing import Any
from urllib.parse import parse_qsl, urlencode

from app.shell import links
from app.shell.assets import ASSETS

FOLDER = ASSETS / "gallery"
CHECKED = {
    "work": "Tested against a fact in the published work.",
    "program": "Tested against a separate program's result.",
    "boombust": "Tested only against Boombust's own earlier result.",
}


@dataclass(frozen=True)
class Entry:
    work: str
    name: str
    sentence: str
    differs: str
    #: Where the fact that tests hold it to comes from: a key of `CHECKED`.
    checked: str
    view: str
    query: str
    #: The query for each of the figure's panels, by its label.
    panels: Mapping[str, str]

    @property
    def key(self) -> str:
        return re.sub(r"\W+", "-", f"{self.work} {self.name}".lower())

    @property
    def evidence(self) -> str:
        return CHECKED[self.checked]

    @property
    def thumbnail(self) -> Path:
        return FOLDER / "thumbnails" / f"{self.key}.webp"


@dataclass(frozen=True)
class Work:
    key: str
    author: str
    title: str
    entries: tuple[Entry, ...]


def _entry(work: str, settings: Mapping[str, str], given: Mapping[str, Any]) -> Entry:
    def query(*changes: str) -> str:
        text = "&".join([f"first={given['view']}", given["link"], *changes])
        while "$" in text:
            text = Template(text).substitute(settings)
        text = re.sub(r"\{(\d+)/(\d+)\}", lambda it: repr(int(it[1]) / int(it[2])), text)
        # A later key replaces an earlier one, and an empty value drops it.
        keys = {k: v for k, v in dict(parse_qsl(text, keep_blank_values=True)).items() if v}
        return urlencode({"v": links.VERSION, "lab": keys.pop("lab")} | keys, safe=",:/")

    choices = [list(given["panels"].items())] if "panels" in given else []
    choices += [
        [(f"{symbol} = {value.strip('{}')}", f"{key}={value}") for value in values.split()]
        for symbol, key, values in given.get("vary", ())
    ]
    panels = {
        ", ".join(label for label, _ in chosen): query(*(change for _, change in chosen))
        for chosen in itertools.product(*choices)
        if chosen
    }
    words = given["name"], given["sentence"], given.get("differs", ""), given["checked"]
    return Entry(work, *words, given["view"], query(), panels)


@functools.cache
def works() -> tuple[Work, ...]:
    found = []
    for path in sorted(FOLDER.glob("*.toml")):
        file, key = tomllib.loads(path.read_text(encoding="utf-8")), path.stem.partition("-")[2]
        entries = tuple(_entry(key, file["settings"], given) for given in file["entry"])
        found.append(Work(key, file["author"], file["title"], entries))
    return tuple(found)
