"""A view: one card on the page, and the job behind it."""

import operator
from collections.abc import Hashable, Sequence
from typing import Any, ClassVar, Generic, TypeVar

from app.live.jobs import Job
from app.plots.axes import Window
from app.plots.chart import Chart
from app.shell.controls import Control
from app.shell.state import Owner
from models.core.results import DataFrame

Keys = tuple[str, ...]


L = TypeVar("L", bound=Owner)


class View(Generic[L]):
    """Subclasses name a job and draw its result. The CSV, Python and caption follow from the job.

    `draw` takes what it shows from the result, because the lab may have moved on meanwhile.
    """

    key: ClassVar[str]
    title: str = ""
    #: How to use the picture, or how to read it.
    hint: str = ""
    #: Twelfths of the width, and height in rows. Two rows fill the window; 0 fits the text.
    size: ClassVar[tuple[int, float]] = (6, 1.0)
    #: Its charts stand side by side, not one above another.
    abreast: ClassVar[bool] = False
    controls: Sequence[Control] = ()
    #: Keys of the state that give the axes their meaning. Changing one drops the zoom.
    axes: ClassVar[Keys] = ()
    #: Keys of the state that change the picture but not the job.
    looks: ClassVar[Keys] = ()
    #: The attribute of the result that it shows and exports, such as "steady", if not the whole.
    part: ClassVar[str] = ""
    #: Parameters whose values in the job play no part, and so must stay out of its caption.
    unsaid: ClassVar[Keys] = ()

    #: Its job takes milliseconds, so its frames are sent ahead of a drag. `draw` changes no lab.
    quick: ClassVar[bool] = False
    #: It has data and Python to export.
    exports: ClassVar[bool] = True
    #: Other views wait for its result, so it is never left out.
    prepares: ClassVar[bool] = False
    #: A drag on its charts calls `stroke`.
    paintable: ClassVar[bool] = False
    #: Further items of the card's menu, by the ending of the file that `file` makes.
    files: ClassVar[dict[str, str]] = {}

    #: Set by `draw`: words about this result, and a small table with a header row.
    headline: str = ""
    note: str = ""
    rows: Sequence[Sequence[str]] = ()

    def __init__(self, lab: L) -> None:
        self.lab = lab
        self.charts = self.build()

    @classmethod
    def applies(cls, lab: L) -> bool:
        """Whether the view makes sense for the lab's present state."""
        return True

    def build(self) -> Sequence[Chart]:
        return [Chart()]

    def controls_now(self) -> Sequence[Control]:
        """The controls in its head. By default `controls`, which `draw` may set."""
        return self.controls

    @property
    def chart(self) -> Chart:
        return self.charts[0]

    @property
    def painting(self) -> bool:
        """Whether a finger on its charts draws, in place of scrolling the page."""
        return False

    def job(self) -> Job | None:
        """What to compute for the lab's present state, or None while waiting for something."""
        raise NotImplementedError

    def look(self) -> Hashable:
        """The view is drawn again whenever this changes."""
        return tuple(self.lab.state.get(key) for key in self.looks)

    def draw(self, result: Any) -> None:
        raise NotImplementedError

    def arrived(self, result: Any) -> None:
        """The finished result of the present job has been drawn. This may change the lab."""

    def table(self, result: Any) -> DataFrame:
        """The data behind the picture. The exported Python gives the same."""
        return (operator.attrgetter(self.part)(result) if self.part else result).to_frame()

    def click(self, x: float, y: float) -> None:
        """The user clicked one of the charts here."""

    def stroke(self, phase: str, x: float, y: float) -> None:
        """The user is dragging across a chart: "panstart", any number of "pan", and "panend"."""

    def file(self, ending: str, result: Any) -> Job:
        """The job that makes the bytes of one of `files`."""
        raise NotImplementedError

    def zoomed(self, chart: Chart, window: Window) -> None:
        """The user dragged out a box on `chart`."""
        self.lab.attempt({f"zoom_{self.key}": window})

    def cancelled(self) -> None:
        """The user stopped the job."""
