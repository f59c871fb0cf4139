"""What the browser asks of lessons: kept progress, and lessons that come as links or files."""

import base64
from collections.abc import Callable, Mapping
from typing import Any
from urllib.parse import parse_qsl

from app.labs import TITLES
from app.lessons import progress
from app.lessons.guide import Guide, step_of
from app.lessons.reading import check_length, decoded
from app.lessons.writing import Draft, carried, link_to
from app.live.runner import Loop
from app.session.session import Session
from models import InputError


class Teaching:
    def __init__(
        self, session: Session, loop: Loop, changed: Callable[[], None], send: Callable[..., None]
    ) -> None:
        self._session, self._loop, self._changed, self._send = session, loop, changed, send
        #: The progress that the browser holds. None until it has said.
        self._kept: str | None = None

    def receive(self, kind: str, message: Mapping[str, Any]) -> None:
        session, text = self._session, str(message.get("text") or "")
        if kind == "hello":
            if session.awaited is not None:
                self._open(str(message.get("fragment", "")), session.awaited)
            if session.guide:
                self._send("recall", keys=progress.names_of(session.guide.lesson))
        elif kind == "progress" and session.guide:
            session.guide.resume(text)
            self._kept = progress.written(session.guide.records)
        elif kind == "lesson":
            try:
                check_length(int(message["size"]))
                self._send("go", text=link_to(decoded(base64.b64decode(message["base64"]))))
            except InputError as error:
                raise InputError(f"{message.get('name')}: {error}") from None
        elif kind == "write":
            if session.lab.key not in TITLES:
                raise InputError("A lesson is written from a lab's views. Open a lab first.")
            session.leave_lesson()
            session.draft = Draft(text, session.lab, self._loop, self._changed)
        elif kind == "revisit":
            session.revisit(dict(parse_qsl(text.lstrip("?"))))

    def _open(self, fragment: str, query: Mapping[str, str]) -> None:
        session = self._session
        session.awaited = None
        try:
            lesson = carried(fragment)
            if lesson.lab != session.lab.key:
                self._send("go", text=f"?lab={lesson.lab}&lesson={lesson.key}#{fragment}")
                return
            if (fresh := "v" not in query) and lesson.start:
                session.lab.restore(dict(lesson.start))
            step = step_of(query, lesson)
            session.guide = Guide(lesson, step, session.lab, self._loop, self._changed, fresh)
        finally:
            session.refresh()

    def keep(self) -> None:
        """Hand the browser any progress that it does not have yet."""
        guide = self._session.guide
        if guide and self._kept not in (None, now := progress.written(guide.records)):
            self._kept = now
            self._send("keep", key=progress.fingerprint(guide.lesson), text=now)
