"""Every policy over many webs: the maps, and the frontier of profit against bycatch."""

import numpy as np

from app.labs.fishery.features import FishingLab
from app.plots.chart import Chart
from app.plots.ensembles import MAPS, draw_frontier, draw_policy_map, policy_grid, trade_off
from app.shell.ensemble import EnsembleView
from app.shell.state import pick
from models import FisheryStudy, Fleet, Summary
from models.studies.fishery import BYCATCH, NO_FISHING

QUICK = {"webs": 30, "pairs": 1}


class PolicyView(EnsembleView[FishingLab]):
    study, size = "fishery", (4, 1.0)
    looks = ("caught", "esc_target", "esc_bycatch")
    #: The one that is drawn.
    summary: Summary | None = None

    def quick_study(self) -> FisheryStudy:
        state = self.lab.state
        fleet = Fleet(**pick(state, Fleet.fields())).replace(esc_target=0, esc_bycatch=0)
        return FisheryStudy(bycatch=state["caught"], fleet=fleet, **QUICK)

    def _kind(self, summary: Summary) -> str:
        return self.covered(summary, "bycatch", "caught")

    @property
    def policy(self) -> tuple[float, float]:
        return self.lab.state["esc_target"], self.lab.state["esc_bycatch"]

    def choose(self, esc_target: float, esc_bycatch: float) -> None:
        if esc_target == NO_FISHING[0]:
            self.lab.refuse("esc_target", "No quota stops all fishing. That is the control.")
            return
        self.lab.attempt({"esc_target": float(esc_target), "esc_bycatch": float(esc_bycatch)})


class Ensemble(PolicyView):
    key, title, size = "ensemble", "The ensemble", (12, 0)

    def build(self) -> list[Chart]:
        return []

    def draw(self, summary: Summary) -> None:
        kind, pairs = self._kind(summary), int(summary.settings["pairs"])
        webs = summary.table("profit", bycatch=kind)["size"][0]
        self.headline = f"{webs} webs"
        self.note = (
            f"{BYCATCH[kind]}, {'a sampled pair' if pairs else 'every pair'} of species in each"
            f"{'' if pairs else ', with the usual fishers'}. Click a policy to set the sliders, or "
            "point at it for its 95 % interval. Much extinction comes with no fishing at all."
        )


class PolicyMap(PolicyView):
    def draw(self, summary: Summary) -> None:
        self.summary = summary
        draw_policy_map(self.chart, summary, self.key, self._kind(summary))
        (columns, rows), (x, y) = policy_grid(summary), self.policy
        if x <= columns[-2] and y <= rows[-1]:
            across, up = (np.interp(v, at, range(len(at))) for v, at in ((x, columns), (y, rows)))
            self.chart.here(across + 0.42, up + 0.36)  # in the cell's corner, clear of its number

    def click(self, x: float, y: float) -> None:
        if self.summary:
            columns, rows = policy_grid(self.summary)
            if 0 <= round(x) < len(columns) and 0 <= round(y) < len(rows):
                self.choose(columns[round(x)], rows[round(y)])


class Frontier(PolicyView):
    key, title = "frontier", "Profit against bycatch left"

    def draw(self, summary: Summary) -> None:
        self.summary = summary
        draw_frontier(self.chart, summary, self._kind(summary))
        left, profit = trade_off(summary, self._kind(summary))
        here = (left["esc_target"] == self.policy[0]) & (left["esc_bycatch"] == self.policy[1])
        self.chart.here(left["value"][here], profit["value"][here])

    def click(self, x: float, y: float) -> None:
        if self.summary:
            left, profit = trade_off(self.summary, self._kind(self.summary))
            x0, x1, y0, y1 = self.chart.window
            gaps = np.hypot((left["value"] - x) / (x1 - x0), (profit["value"] - y) / (y1 - y0))
            nearest = np.nan_to_num(gaps, nan=np.inf).argmin()
            self.choose(left["esc_target"][nearest], left["esc_bycatch"][nearest])


POLICY_VIEWS = (
    Ensemble,
    *(type(key, (PolicyMap,), {"key": key, "title": title}) for key, (title, *_) in MAPS.items()),
    Frontier,
)
