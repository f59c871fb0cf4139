"""What happens between one census and the next."""

from dataclasses import dataclass

from numpy.typing import ArrayLike

from models.analysis.trajectory import trajectory
from models.core.errors import InputError, check_count
from models.core.map import Map
from models.core.results import Floats, Result

MAX_YEARS = 1000


@dataclass(frozen=True, eq=False)
class Course(Result):
    """Densities in continuous time. A time is repeated where a density jumps."""

    time: Floats
    #: (times, names).
    states: Floats
    names: tuple[str, ...]


class YearlyMap(Map):
    """A map whose step is a year in continuous time."""

    generation = "Year"

    def course(self, start: ArrayLike | None = None, years: int = 4, skip: int = 0) -> Course:
        """The `years` that follow the first `skip`. Time is in years, whole on 1 January."""
        years, skip = check_count("years", years, 1, MAX_YEARS), check_count("skip", skip, 0, 1e5)
        run = trajectory(self, start, skip + years)
        if run.valid <= skip:
            raise InputError(f"skip = {skip} is past the end of the run. {run.message}")
        return self._within(run.states[skip : min(run.valid, skip + years)], skip)

    def _within(self, censuses: Floats, first: int) -> Course:
        """The year that follows each census."""
        raise NotImplementedError
