"""Every entry of the gallery shows what it should.

The values come from the sources and from separate programs, except those marked "ours". Boombust
itself computed those, so they only guard against change.
"""

import functools
import re
from collections import Counter
from urllib.parse import parse_qsl

import pytest

from app.gallery.works import FOLDER, works
from app.labs import open_lab
from tests.app.driving import Driven
from tests.gallery import abel, elias, kushal, marcinko, petersen  # noqa: F401
from tests.gallery.seeing import FACTS, Seen

ENTRIES = [entry for work in works() for entry in work.entries]


@pytest.mark.parametrize("entry", ENTRIES, ids=lambda entry: entry.key)
def test_each_entry_draws_its_fact(entry):
    FACTS[entry.work, entry.name](functools.partial(Seen, entry))


def test_all_89_are_listed_once_with_a_small_thumbnail():
    page = Driven("lab=gallery").lab
    assert [len(work.entries) for work in page.works] == [18, 6, 22, 26, 17]
    assert {(entry.work, entry.name) for entry in ENTRIES} == FACTS.keys()
    assert {entry.thumbnail for entry in ENTRIES} == {*FOLDER.glob("thumbnails/*")}
    assert sum(len(page.picture(entry.thumbnail)) for entry in ENTRIES) < 600_000


def test_every_link_opens_whole_with_its_view_first():
    for query in (query for entry in ENTRIES for query in (entry.query, *entry.panels.values())):
        lab = open_lab(dict(parse_qsl(query)))
        views = [view for view in lab.visible() if view.size != (12, 0)]
        assert not lab.notices and views[0].key == lab.state["first"], query


def test_the_manual_counts_the_sources_of_the_facts_rightly():
    manual = (FOLDER.parents[1] / "docs" / "gallery.md").read_text("utf-8")
    listed = {kind: int(n) for kind, n in re.findall(r"^\| `(\w+)` .* (\d+) \|$", manual, re.M)}
    assert listed == Counter(entry.checked for entry in ENTRIES)
