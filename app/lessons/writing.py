"""A lecturer's own lesson: drafted from the views at hand, and carried whole in a link."""

import base64
import contextlib
import zlib
from collections.abc import Callable
from urllib.parse import urlencode

from app.lessons.checking import faults
from app.lessons.lesson import Lesson
from app.lessons.reading import MAX_BYTES, check_length, decoded, parse_lesson
from app.live.jobs import Job
from app.live.runner import Latest, Loop, Report
from app.shell.lab import Lab
from models import InputError

#: The `lesson` of a link whose text follows the #, a part that browsers send to no server's log.
CARRIED = "-"
_HEAD = "# My lesson\n\nFormat: 2\nLab: {lab}\n\nOne line on what it teaches.\n"
_STEP = """
## Step {number}

Predict: What do you expect to happen?
- [x] What does happen
- [ ] What many expect

Set: {settings}
Show: {views}

Look: Say what to move, or where to look.

Question: What do you see?
- [x] The right answer
- [ ] A wrong one | A hint for those who choose it.

Explain: Say why.
"""


def link_to(text: str) -> str:
    """The query and fragment that open a lesson, with no file on the server."""
    data = text.encode(errors="replace")
    check_length(len(data))
    packed = base64.urlsafe_b64encode(zlib.compress(data, 9)).decode().rstrip("=")
    return f"?lab={parse_lesson(text, CARRIED).lab}&lesson={CARRIED}#{packed}"


def carried(fragment: str) -> Lesson:
    """The lesson in the fragment of a link that `link_to` made."""
    unpacking, data = zlib.decompressobj(), b""
    with contextlib.suppress(ValueError, zlib.error):
        data = unpacking.decompress(base64.urlsafe_b64decode(f"{fragment}=="), MAX_BYTES + 1)
    check_length(len(data))
    if not unpacking.eof:
        raise InputError("This lesson's link was cut short. Ask for it again, or for its file.")
    return parse_lesson(decoded(data), CARRIED)


class Draft:
    """The text being written, and what is to be said about it."""

    def __init__(self, text: str, lab: Lab, loop: Loop, publish: Callable[[], None]) -> None:
        self.text, self._lab, self._publish = text[:MAX_BYTES], lab, publish
        self.status, self.sound = "", True
        self._checking = Latest(loop, self._checked)
        if not text.strip():
            self.add_step()

    @property
    def busy(self) -> bool:
        return not self._checking.idle

    def close(self) -> None:
        self._checking.cancel()

    def add_step(self) -> None:
        """Add a step that shows the lab as it is now, before any summary."""
        lab = self._lab
        text = self.text if self.text.strip() else _HEAD.format(lab=lab.key)
        if f"lab:{lab.key}" not in text.lower().replace(" ", "").replace("*", ""):
            self.sound = False
            self.status = (
                "A lesson keeps to one lab. Go back to it, or empty the box to start anew."
            )
            return
        steps, heading, summary = text.partition("\n## Summary")
        views = [view.key for view in lab.visible()]
        plotted = [view.key for view in lab.visible() if view.size[1]]
        number = steps.count("\n## ") + 1
        step = _STEP.format(
            number=number,
            settings=urlencode(lab.brief(), safe=",:"),
            views=", ".join(plotted[:2] or views),
        )
        self.text = f"{steps.rstrip()}\n{step}{heading}{summary}"
        self.sound, self.status = True, f"Step {number} added. Views here: {', '.join(views)}."
        if lab.state.get("table"):
            self.status += " Your table does not travel with a lesson, so give it out too."

    def link(self) -> str:
        """Its link, or "" if it cannot be read. Its steps are then run, to check them."""
        self._checking.cancel()
        try:
            link = link_to(self.text)
        except InputError as error:
            self.sound, self.status = False, str(error)
            return ""
        self.sound, self.status = True, "Running every step…"
        self._checking.submit(Job(faults, parse_lesson(self.text, CARRIED), shared=False))
        return link

    def _checked(self, report: Report) -> None:
        if report.done is None:
            found = [report.problem] if report.problem else report.result
            self.sound, self.status = not found, "\n".join(found[:6]) or "Every step runs."
            self._publish()
