"""How a lab is presented: with a lesson beside it, in large type, or inside another page."""

from collections.abc import Callable, Mapping
from urllib.parse import urlencode

import segno

from app.labs import open_lab
from app.lessons.guide import Guide, lesson_of
from app.lessons.overview import Overview
from app.live.runner import Loop
from app.shell.lab import Lab
from models import InputError
from models.core.parameters import Flag

MODES = ("projector", "embed")
#: Past this a QR code's squares are too fine for a phone at the back of a room.
MAX_CODED = 1500


class Stage:
    """Reads the keys of a link that belong to the page, and opens the lab with the others."""

    def __init__(self, query: Mapping[str, str], loop: Loop, publish: Callable[[], None]) -> None:
        settings = {k: v for k, v in query.items() if k not in (*MODES, "lesson", "step")}
        self.modes, notices, lesson = dict.fromkeys(MODES, False), [], None
        for key in (key for key in (*MODES, "lesson") if key in query):
            try:
                if key in MODES:
                    self.modes[key] = Flag(False, "").parse(query[key], key)
                else:
                    lesson = lesson_of(query)
            except InputError as error:
                notices.append(str(error))
        if lesson and settings.get("lab") != lesson[0].lab:
            settings = {**dict(lesson[0].start), "lab": lesson[0].lab}
        self.lab: Lab = Overview({}) if settings.get("lab") == Overview.key else open_lab(settings)
        self.lab.notices[:0] = notices
        self.guide = Guide(*lesson, self.lab, loop, publish) if lesson else None

    def lasting(self) -> str:
        """What a link to another page keeps, ready to append."""
        return "".join(f"&{mode}=1" for mode, on in self.modes.items() if on)

    def link(self) -> str:
        return self.lab.link() + (f"&{urlencode(self.guide.keys)}" if self.guide else "")


def qr_code(address: str) -> str:
    """An <svg> of paths alone."""
    if len(address) > MAX_CODED:
        raise InputError(
            f"This link has {len(address):,} characters, and a QR code can hold {MAX_CODED}. "
            "Share the link itself, or a scenario."
        )
    code = segno.make_qr(address, error="l")
    return str(code.svg_inline(dark="#000", light="#fff", omitsize=True))
