"""A user's counts, scaled to lie over the model's run."""

from typing import Any

import numpy as np

from app.plots.counts import Overlay
from app.shell.lab import Fields, Values
from app.shell.uploads import NONE, Held, Uploads, as_key, as_option
from models import Map
from models.core.map import Variable
from models.core.parameters import Choice, Quantity
from models.tables.counts import Counts


def _picks(values: Values, model: Map) -> dict[str, str]:
    """For each variable, its counts as a link names them. Empty leaves it to the guess."""
    return {v.name: values.get(f"col_of_{v.name}", "") for v in model.variables}


def species_of(values: Values, model: Map) -> tuple[Any, ...]:
    """The reader's keyword `species`."""
    picks = _picks(values, model).values()
    chosen = [as_option("col_", pick) for pick in picks if pick not in ("", NONE)]
    return (*chosen, ...) if "" in picks or not chosen else tuple(chosen)


def assigned(found: Counts | None, values: Values, model: Map) -> dict[str, int]:
    """Each variable's place in `found`: as chosen, or by its name, or else the next free."""
    if found is None:
        return {}
    picks, keys = _picks(values, model), [as_key("col_", source) for source in found.sources]
    places = {name: keys.index(pick) for name, pick in picks.items() if pick in keys}
    places |= {
        n: found.names.index(n) for n, pick in picks.items() if not pick and n in found.names
    }
    free = (k for k in range(len(keys)) if k not in places.values())
    places |= dict(zip([n for n in picks if not picks[n] and n not in places], free, strict=False))
    return {name: places[name] for name in picks if name in places}


def declare_counts(uploads: Uploads, values: Values, model: Map) -> Fields:
    found = uploads.found
    guess = uploads.reading.guesses.choices.get("species") if uploads.reading else None
    options = {as_key("col_", k): name for k, name in guess.options.items()} if guess else {}
    for v in model.variables:
        choice = Choice({"": "As guessed", NONE: "(none)"} | options, v.label)
        yield f"col_of_{v.name}", choice if guess else Held()
    places = assigned(found, values, model)
    for v in model.variables:
        if v.name in places:
            scale = _fitting(found, places[v.name], v)
            slider = scale / 30, scale * 30
            yield (
                f"col_scale_{v.name}",
                Quantity(scale, (1e-100, 1e100), "Multiplied by", slider=slider, log=True),
            )
        else:
            yield f"col_scale_{v.name}", Held()


def _fitting(found: Counts, place: int, variable: Variable) -> float:
    """Counts under the variable's own name are taken to be in its units."""
    peak = np.nanmax(found.values[:, place], initial=0)
    if found.names[place] == variable.name or not 1e-50 < peak < 1e50:
        return 1.0
    return float(f"{variable.scale / 2 / peak:.1g}")


def scale_of(found: Counts, values: Values, variable: Variable, place: int) -> float:
    """The density that one count stands for."""
    scale = values[f"col_scale_{variable.name}"]
    return _fitting(found, place, variable) if isinstance(scale, str) else float(scale)


def overlay(found: Counts, values: Values, model: Map, simulated: bool) -> Overlay:
    heights, places = (
        np.full((len(found.times), len(model.variables)), np.nan),
        assigned(found, values, model),
    )
    for k, v in enumerate(model.variables):
        if v.name in places:
            scale = scale_of(found, values, v, places[v.name])
            heights[:, k] = found.values[:, places[v.name]] * scale
    return Overlay((found.times - found.times[0]) / found.step, heights, simulated)
