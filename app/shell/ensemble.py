"""What the views of a study share: a shipped result, or a quick one that fills in as it runs."""

import functools
import time
from collections.abc import Hashable
from typing import Any, ClassVar

from app.live.jobs import Job, Step, Steps
from app.plots.ensembles import Figure
from app.plots.holo import StudyPicture
from app.plots.picture import Picture
from app.shell.page import ASSETS
from app.shell.view import L, Table, View
from models.core.parameters import Choice
from models.core.results import Floats
from models.studies.running import completing
from models.studies.study import Study
from models.studies.summary import Summary

SOURCE = Choice({"shipped": "Large, precomputed", "quick": "Quick, with my settings"}, "Ensemble")
#: Seconds between pictures, since HoloViews is slow to redraw.
_PACE = 1.5


@functools.cache
def shipped(name: str) -> Summary:
    return Summary.load(ASSETS / "studies" / name)


def compute_ensemble(study: Study | str) -> Steps[Summary]:
    """Run a study, or read the shipped one of that name."""
    if isinstance(study, str):
        return shipped(study)
    records: dict[int, Floats] = {}
    yield Step(0, rest=0.3)
    due = 0.0
    for _ in completing(study, records, None, 1):
        partial = study.summary(records) if time.monotonic() > due else None
        due = time.monotonic() + _PACE if partial else due
        yield Step(len(records) / study.tasks, partial)
    return study.summary(records)


class EnsembleView(View[L]):
    """One figure of a study. The lab has `ensemble`, a `SOURCE`, among its keys."""

    study: ClassVar[str]
    _drawn: tuple[Summary | None, Hashable] = (None, None)

    def quick(self) -> Study:
        raise NotImplementedError

    def figure(self, summary: Summary) -> Figure:
        raise NotImplementedError

    def variant(self) -> Hashable:
        """Whatever besides the summary decides the figure."""
        return None

    def build(self) -> list[Picture]:
        self.picture = StudyPicture(self.figure(shipped(self.study)))
        self.picture.clear()
        return [self.picture]

    def job(self) -> Job:
        return Job(
            compute_ensemble, self.quick() if self.lab.state["ensemble"] == "quick" else self.study
        )

    def draw(self, summary: Summary, *_: Any) -> None:
        if self._drawn[0] is not summary or self._drawn[1] != self.variant():
            self._drawn = summary, self.variant()
            self.picture.show(self.figure(summary))
        self.picture.figure.visible = True

    def label(self, summary: Summary, *_: Any) -> str:
        return summary.source

    def table(self, summary: Summary, *_: Any) -> Table:
        return summary.table()

    def code(self, summary: Summary, *_: Any) -> str:
        return f"study = {summary.source}\nprint(run_study(study).table())"
