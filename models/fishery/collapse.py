"""Why a web lost species in its burn-in, in words."""

import numpy as np

from models.core.results import Bools
from models.fishery.dynamics import BurnIn
from models.fishery.niche import all_fed


def unfed(burn_in: BurnIn) -> Bools:
    """Those alive at the end with no chain of living prey down to a producer."""
    web, alive = burn_in.model, burn_in.biomass > 0
    return np.asarray(alive & ~all_fed(web.eats & alive & alive[:, None], web.producer & alive))


def _some(names: list[str]) -> str:
    return ", ".join(names[:6]) + (f" and {len(names) - 6} more" if len(names) > 6 else "")


def _cause(burn_in: BurnIn, species: int, day: int) -> str:
    web, alive = burn_in.model, burn_in.series[max(day - 1, 0)] > 0
    if day <= 1:
        return "it started with next to no biomass"
    eaters = [k for k in np.flatnonzero(web.eats[:, species] & alive) if k != species]
    rivals = [
        k
        for k in np.flatnonzero((web.eats & web.eats[species]).any(axis=1) & alive)
        if k != species
    ]
    if both := [web.labels[k] for k in eaters if k in rivals]:
        them = "them" if both[1:] else "it"
        return f"it is both eaten by {_some(both)} and in competition with {them}"
    causes = [f"is eaten by {_some([web.labels[k] for k in eaters])}"] if eaters else []
    causes += [f"shares its food with {_some([web.labels[k] for k in rivals])}"] if rivals else []
    return f"it {' and '.join(causes)}" if causes else "its food was too scarce"


def losses(burn_in: BurnIn) -> str:
    names, lost, said = burn_in.model.labels, burn_in.extinctions, []
    if lost:
        first, day = lost[0]
        said.append(
            f"Lost in the burn-in: {len(lost)} of {len(names)} species. The first was "
            f"{names[first]}, on day {day}: {_cause(burn_in, first, day)}."
        )
    hungry = _unfed_at_death(burn_in)
    for words, starved in (("Then these starved", True), ("Also lost", False)):
        if some := [f"{names[k]} (day {day})" for k, day in lost[1:] if hungry[k] == starved]:
            said.append(f"{words}: {_some(some)}.")
    if starving := [names[k] for k in np.flatnonzero(unfed(burn_in))]:
        said.append(f"Alive but starving, with no food left: {_some(starving)}.")
    return " ".join(said)


def _unfed_at_death(burn_in: BurnIn) -> Bools:
    """Those that had lost their food by the day they died."""
    web, last = burn_in.model, (burn_in.series > 0).sum(axis=0).astype(float)
    fed_until = np.where(web.producer, last, 0)
    for _ in range(len(last)):
        supply = np.where(web.producer, last, (web.eats * fed_until).max(axis=1))
        if ((longer := np.minimum(last, supply)) == fed_until).all():
            break
        fed_until = longer
    return np.asarray(fed_until < last)
