"""A view: one card on the page, the job behind it, and its exports."""

from collections.abc import Hashable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from numpy.typing import ArrayLike

from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.picture import Picture
from app.shell.controls import Control

if TYPE_CHECKING:
    from app.shell.lab import Lab

L = TypeVar("L", bound="Lab")
Table = Mapping[str, ArrayLike]
Keys = tuple[str, ...]


def by_column(names: Sequence[str], rows: Sequence[Sequence[Any]]) -> Table:
    return {name: [row[k] for row in rows] for k, name in enumerate(names)}


class View(Generic[L]):
    """Subclasses say what to compute and how to draw it.

    `draw`, `table` and `code` get the job's result and then the job's own arguments. They should
    use those, because the lab may have moved on while the job ran.
    """

    key: ClassVar[str]
    title: str = ""
    #: How to use the picture, or how to read it.
    hint: str = ""
    #: Twelfths of the width, and height in rows. Two rows fill the window; 0 fits the text.
    size: ClassVar[tuple[int, float]] = (6, 1.0)
    #: Its pictures stand side by side, not one above another.
    abreast: ClassVar[bool] = False
    controls: Sequence[Control] = ()
    #: Keys of the state that give the axes their meaning. Changing one drops the zoom.
    axes: ClassVar[Keys] = ()
    #: Keys of the state that change the picture but not the job.
    looks: ClassVar[Keys] = ()

    #: It has data and code to export.
    exports: ClassVar[bool] = True
    #: A drag on its pictures calls `stroke`.
    paintable: ClassVar[bool] = False
    #: Further items of the card's menu, by the ending of the file that `file` makes.
    files: ClassVar[Mapping[str, str]] = {}

    #: Set by `draw`: words about this result, and a small table with a header row.
    headline: str = ""
    note: str = ""
    rows: Sequence[Sequence[str]] = ()

    def __init__(self, lab: L) -> None:
        self.lab = lab
        self.pictures = self.build()

    @classmethod
    def applies(cls, lab: L) -> bool:
        """Whether the view makes sense for the lab's present state."""
        return True

    def build(self) -> Sequence[Picture]:
        return [Chart()]

    @property
    def chart(self) -> Chart:
        assert isinstance(self.pictures[0], Chart)
        return self.pictures[0]

    def job(self) -> Job | None:
        """What to compute for the lab's present state, or None while waiting for something.

        Views on one tab that name the same function must name the same job.
        """
        raise NotImplementedError

    def look(self) -> Hashable:
        """The view is drawn again whenever this changes."""
        return tuple(self.lab.state.values.get(key) for key in self.looks)

    def draw(self, *args: Any, **kwargs: Any) -> None:
        raise NotImplementedError

    def label(self, *args: Any, **kwargs: Any) -> str:
        """The parameters behind the picture, in a line for exports."""
        return self.lab.label()

    def table(self, *args: Any, **kwargs: Any) -> Table:
        """The data behind the picture, by column."""
        raise NotImplementedError

    def code(self, *args: Any, **kwargs: Any) -> str:
        """Python that recomputes the result. The imports are added for it."""
        raise NotImplementedError

    def click(self, x: float, y: float) -> None:
        """The user clicked one of the pictures here."""

    def stroke(self, phase: str, x: float, y: float) -> None:
        """The user is dragging across one of the pictures."""

    def file(self, *args: Any, **kwargs: Any) -> Job:
        """The job that makes the bytes of one of `files`, given its ending and what `draw` gets."""
        raise NotImplementedError

    def zoomed(self, picture: Picture, window: tuple[float, float, float, float]) -> None:
        """The user dragged out a box on `picture`."""
        self.lab.attempt({f"zoom_{self.key}": window})

    def cancelled(self) -> None:
        """The user stopped the job."""
