"""A page that lists others, and so has no settings and no views."""

import base64
import functools
from pathlib import Path

from app.shell import links
from app.shell.lab import Lab, Tab


@functools.lru_cache(maxsize=256)
def picture(path: Path) -> str:
    """A thumbnail travels in the page, so it needs no route."""
    return "data:image/webp;base64," + base64.b64encode(path.read_bytes()).decode()


class Contents(Lab):
    tabs = {"all": Tab("All", ())}

    def link(self) -> str:
        return links.write(self.key, {})
