"""What a student has done in a lesson. The browser keeps it, and the server never does."""

import json
import zlib
from dataclasses import asdict, dataclass, field

from app.lessons.lesson import Lesson

MAX_TEXT, MAX_TRIES = 300, 20
#: The names that progress had in releases whose lesson asked the same in other words.
_EARLIER = {"what-a-quota-buys": ["what-a-quota-buys-d641bcbd"]}


@dataclass
class Record:
    """One step's. `prediction` is None until the student commits to one."""

    prediction: str | None = None
    answers: list[str] = field(default_factory=list)
    #: "right", "shown" if the student asked for the answer, or "" while it is open.
    outcome: str = ""
    feedback: str = ""


def fingerprint(lesson: Lesson) -> str:
    """Names a lesson's progress. Once its steps are rewritten, old answers no longer count."""
    return f"{lesson.key}-{zlib.crc32(repr(lesson.stages).encode()):08x}"


def names_of(lesson: Lesson) -> list[str]:
    """Every name under which a browser may hold its progress, the present one first."""
    return [fingerprint(lesson), *_EARLIER.get(lesson.key, ())]


def written(records: list[Record]) -> str:
    return json.dumps([asdict(record) for record in records])


def read(text: str, steps: int) -> list[Record] | None:
    """The records that `written` wrote, or None for anything else."""
    try:
        records = [Record(**fields) for fields in json.loads(text)]
    except (ValueError, TypeError, RecursionError):
        return None
    sound = len(records) == steps and all(
        isinstance(r.answers, list)
        and isinstance(r.prediction, str | None)
        and all(isinstance(words, str) for words in (r.feedback, *r.answers))
        and r.outcome in ("", "right", "shown")
        for r in records
    )
    return records if sound else None
