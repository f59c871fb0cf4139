"""Any result as a figure for a paper."""

from os import PathLike
from pathlib import Path
from typing import Any

from app.plots.backends.matplotlib import figure_file
from app.plots.catalogue import charts_of
from app.shell.captions import of_result
from app.shell.export import SIZES
from models import InputError
from models.core.errors import check_choice, shown


def save(
    result: Any,
    path: str | PathLike[str],
    size: tuple[float, float] = (85, 70),
    caption: str | bool = True,
) -> None:
    """Write any result of `models` as the figure that the page's "Save for a paper" gives.

    Parameters
    ----------
    result : what a call such as `trajectory`, `basins` or `Replay.run` returned.
    path : a file's name, ending in .pdf, .svg or .png. A PNG has 600 dots an inch.
    size : the width and the height in mm. One column is about 85 mm wide, and two about 175.
    caption : by default the model and its parameters. Give your own words, or False for none.

    Examples
    --------
    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     save(trajectory(Ricker(2.2), 0.3, 50), f"{folder}/run.pdf", size=(120, 60))
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"path = {shown(path)} is not a file's name. Give one such as 'run.pdf'.")
    ending = check_choice(
        "The ending of path", Path(path).suffix[1:].lower(), ("pdf", "svg", "png")
    )
    if not isinstance(size, tuple | list) or len(size) != 2:
        raise InputError(f"size = {shown(size)} does not fit. Give a width and a height in mm.")
    width, height = (f.check(mm, key) for (key, f), mm in zip(SIZES.items(), size, strict=True))
    charts = charts_of(result)
    if not charts:
        raise InputError(f"{shown(result)} has nothing to draw. Look at its to_frame() instead.")
    words = caption if isinstance(caption, str) else of_result(result)
    shape = 12, 1.0, all(chart.square for chart in charts)
    data = figure_file(ending, charts, shape, ("", words, ""), (width, height, bool(caption)))
    try:
        Path(path).write_bytes(data)
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Choose another.") from None
