"""What the views of a study share: a shipped result, or a quick one that fills in as it runs."""

from typing import ClassVar

from app.live.jobs import Job
from app.plots.chart import Chart
from app.shell.view import L, View
from models import Summary, run_study
from models.core.parameters import Choice
from models.studies.study import Study

SOURCE = Choice({"shipped": "Large, precomputed", "quick": "Quick, with my settings"}, "Ensemble")


class EnsembleView(View[L]):
    """One figure of a study. The lab has `ensemble`, a `SOURCE`, among its keys."""

    study: ClassVar[str]

    def quick_study(self) -> Study:
        raise NotImplementedError

    def covered(self, summary: Summary, setting: str, key: str) -> str:
        """The lab's value of `key` if the study covers it, and else one that it does cover."""
        covered, wanted = summary.settings[setting].split(","), str(self.lab.state[key])
        return wanted if wanted in covered else covered[0]

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False, grid=self.study == "landscape")]

    def job(self) -> Job:
        if self.lab.state["ensemble"] == "quick":
            return Job(run_study, self.quick_study(), previews=6, after=0.3)
        return Job(Summary.precomputed, self.study)
