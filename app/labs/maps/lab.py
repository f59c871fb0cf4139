"""The maps lab's tabs."""

from app.labs.maps.attractors import Coexisting, Exponents, Nested
from app.labs.maps.basins import AttractorTable, BasinMap
from app.labs.maps.chance import Fan, Risk
from app.labs.maps.charts import Regimes, SideBySide, Stability
from app.labs.maps.families import Boundaries, MeanDensities, Periods
from app.labs.maps.fits import FIT_VIEWS
from app.labs.maps.orbits import Branches, ManyStarts, Orbits
from app.labs.maps.runs import (
    Blocks,
    BlocksCompared,
    Cobweb,
    DelayPlot,
    PhasePlane,
    TimeSeries,
    VerdictBanner,
)
from app.labs.maps.settings import MapsSettings
from app.labs.maps.stability import EquilibriumTable, Jury, Multipliers, Nullclines
from app.shell.lab import Tab
from app.shell.table_views import AsRead, Preview


class MapsLab(MapsSettings):
    tabs = {
        "overview": Tab(
            "Overview",
            (VerdictBanner, TimeSeries, PhasePlane, Cobweb, Orbits, Blocks, BlocksCompared),
        ),
        "delay": Tab("Delay plot", (VerdictBanner, DelayPlot, TimeSeries, PhasePlane, Cobweb)),
        "equilibria": Tab(
            "Equilibria", (VerdictBanner, Nullclines, Multipliers, Jury, EquilibriumTable)
        ),
        "bifurcations": Tab("Bifurcations", (Branches, ManyStarts)),
        "charts": Tab("Two parameters", (VerdictBanner, Stability, Regimes, SideBySide)),
        "families": Tab("Families", (Boundaries, Periods, MeanDensities)),
        "attractors": Tab("Attractors", (VerdictBanner, Coexisting, Nested, Exponents)),
        "basins": Tab("Basins", (BasinMap, AttractorTable)),
        "chance": Tab("Chance", (Fan, Risk)),
        "counts": Tab("Your counts", (Preview, AsRead, *FIT_VIEWS, TimeSeries, PhasePlane)),
    }


LAB = MapsLab
