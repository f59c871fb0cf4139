"""A gallery entry that has been opened in its lab."""

from urllib.parse import parse_qsl

from app.gallery.works import works
from app.lessons.marking import FREE
from app.shell.lab import Lab
from models.core.errors import check_choice


class OpenedEntry:
    """`text` is an entry's key, with a panel's number after a slash if it is one of those."""

    def __init__(self, text: str, lab: Lab) -> None:
        every = [(work, entry) for work in works() for entry in work.entries]
        keys, (key, _, number) = [entry.key for _, entry in every], text.partition("/")
        place = keys.index(check_choice("entry", key, keys))
        self.text, self._lab, (self.work, self.entry) = text, lab, every[place]
        self.previous = every[place - 1][1] if place else None
        self.next = every[place + 1][1] if place + 1 < len(every) else None
        panels = {str(k): panel for k, panel in enumerate(self.entry.panels.items(), 1)}
        self.panel, self.query = panels.get(number, ("", self.entry.query))
        self._settings = lab.texts_at(dict(parse_qsl(self.query)))

    @property
    def changed(self) -> bool:
        """Whether the lab has left the entry's settings, for which its sentence holds."""
        now = self._lab.state.texts()
        settings = (k for k in self._settings if k not in FREE and not k.startswith("zoom_"))
        return any(now.get(key) != self._settings[key] for key in settings)
