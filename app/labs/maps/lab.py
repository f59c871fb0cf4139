"""The maps lab's state and tabs."""

from collections.abc import Mapping, Sequence

from app.labs.maps.orbits import Orbits
from app.labs.maps.runs import Blocks, Cobweb, DelayPlot, PhasePlane, TimeSeries, VerdictBanner
from app.shell.controls import Control
from app.shell.lab import Fields, Tab, Values
from app.shell.map_lab import MapLab, axis_choice
from models import Map
from models.core.parameters import Choice, Count
from models.maps import CATALOGUE

_STEPS = Count(100, (1, 20_000), "Generations shown", slider=(10, 1000))
_LAG = Count(1, (1, 100), "Lag", slider=(1, 20))


class MapsLab(MapLab):
    key = "maps"
    question = "When does a population settle, cycle or turn chaotic?"
    catalogue = CATALOGUE
    lasting = (*MapLab.lasting, "steps", "lag")
    tabs = {
        "overview": Tab(
            "Overview", (VerdictBanner, TimeSeries, PhasePlane, Cobweb, Orbits, Blocks)
        ),
        "delay": Tab("Delay plot", (VerdictBanner, DelayPlot, TimeSeries)),
    }

    def declare_more(self, values: Values, model: Map) -> Fields:
        yield "steps", _STEPS
        yield "lag", _LAG
        yield "sweep", axis_choice(model, "against", model.focus)
        yield "show", Choice({v.name: v.label for v in model.variables}, "Show")

    def folds(self) -> Mapping[str, Sequence[Control]]:
        folds = dict(super().folds())
        return {"Start and length": [*folds.pop("Start"), "steps"], **folds}


LAB = MapsLab
