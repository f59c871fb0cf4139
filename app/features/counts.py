"""A visitor's counts: which are whose, and their scales, so that they lie over the model's run."""

from functools import partial
from typing import Any

import numpy as np

from app.features.reading import NONE, as_key, as_option
from app.features.system import System
from app.features.table import Table
from app.plots.counts import Overlay
from app.shell.controls import Button, Control
from app.shell.fields import Held
from app.shell.state import Fields, Owner, Values, drop
from models import Map, read_counts
from models.continuous.trajectory import MAX_DURATION
from models.core.map import Variable
from models.core.parameters import Choice, Quantity
from models.tables import practice
from models.tables.counts import Counts


def _picks(values: Values, model: Map) -> dict[str, str]:
    """For each variable, its counts as a link names them. Empty leaves it to the guess."""
    return {v.name: values.get(f"col_of_{v.name}", "") for v in model.variables}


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


def _usual_scale(found: Counts, place: int, variable: Variable) -> float:
    """Counts under the variable's own name are taken to be in its units."""
    peak = np.nanmax(found.values[:, place], initial=0)
    if found.names[place] == variable.name or not 1e-50 < peak < 1e50:
        return 1.0
    return float(f"{variable.scale / 2 / peak:.1g}")


class CountsTable(Table):
    called, reader, own_tab = "Counts", staticmethod(read_counts), "counts"
    wanted = "Your counts are drawn over the model's run, each species with a scale that you set."
    examples = (practice.COUNTS, *practice.MYSTERIES)
    guessed = {
        "col_time": "time",
        "col_label": "label",
        "col_values": "values",
        "table_site": "site",
        "table_dates": "dates",
    }
    as_released = {"table_layout": "columns", "table_site": "all"}
    dependent = ("fits", "fitted", "fit_reveal")

    def __init__(self, lab: Owner, system: System) -> None:
        super().__init__(lab)
        self.system = system

    def declare(self, values: Values) -> Fields:
        yield from super().declare(values)
        model = self.system.build(values)
        guess = self.reading.guesses.choices.get("species") if self.reading else None
        options = {as_key("col_", k): name for k, name in guess.options.items()} if guess else {}
        options = {"": "As guessed", NONE: "(none)"} | options
        for v in model.variables:
            yield f"col_of_{v.name}", Choice(options, v.label) if guess else Held()
        places = assigned(self.own, values, model)
        for v in model.variables:
            if v.name in places:
                scale = _usual_scale(self.own, places[v.name], v)
                slider, bounds = (scale / 30, scale * 30), (1e-100, 1e100)
                field = Quantity(scale, bounds, "Multiplied by", slider=slider, log=True)
                yield f"col_scale_{v.name}", field
            else:
                yield f"col_scale_{v.name}", Held()

    def places(self, found: Counts | None = None) -> dict[str, int]:
        return assigned(found or self.found, self.lab.state, self.system.model)

    def scale_of(self, found: Counts, variable: Variable, place: int) -> float:
        """The density that one count stands for."""
        scale = self.read(f"col_scale_{variable.name}")
        return _usual_scale(found, place, variable) if isinstance(scale, str) else float(scale)

    def derive(self) -> None:
        self.system.counts = None
        if not (found := self.found):
            return
        model, places = self.system.model, self.places()
        heights = np.full((len(found.times), len(model.variables)), np.nan)
        for k, v in enumerate(model.variables):
            if (place := places.get(v.name)) is not None:
                heights[:, k] = found.values[:, place] * self.scale_of(found, v, place)
        step = 1 if model.continuous else found.step  # a flow needs no even steps
        self.system.counts = Overlay((found.times - found.times[0]) / step, heights, self.simulated)

    def keywords(self) -> dict[str, Any]:
        picks = _picks(self.lab.state, self.system.model).values()
        chosen = [as_option("col_", pick) for pick in picks if pick not in ("", NONE)]
        species = (*chosen, ...) if "" in picks else tuple(chosen)
        return super().keywords() | ({"species": species} if chosen else {})

    def outdated(self, before: Any) -> list[str]:
        """The scales of those variables that now show other counts."""
        state, model = self.lab.state, self.system.model
        then, now = (
            {v: found.names[k] for v, k in assigned(found, state, model).items()}
            for found in (before, self.own)
        )
        return [f"col_scale_{name}" for name in now if then.get(name) != now[name]]

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        """A scale that suits one column means nothing for another."""
        super().revise(kept, changes)
        drop(kept, [key for key in kept if key.startswith("col_of_") and "col_label" in changes])
        drop(kept, [f"col_scale_{key[7:]}" for key in changes if key.startswith("col_of_")])

    def subject(self) -> str:
        """The counts that the figures of its tab show, for their captions."""
        if not self.found or self.lab.state["tab"] != self.own_tab:
            return ""
        names = ", ".join(self.found.names[k] for k in self.places().values())
        return f"Counts of {names} in {self.read('table') or self.examples[0].name}"

    def use(self) -> str:
        found, model, places = self.found, self.system.model, self.places()
        labels = {v.name: v.label for v in model.variables}
        roles = "; ".join(f"{labels[name]}: {found.names[k]}" for name, k in places.items())
        if model.continuous:
            return (
                f"{roles}. The earliest is at time 0, and rates are per unit of the table's time."
            )
        drawn = np.isfinite(found.values[:, list(places.values())]).sum()
        step = f" One generation is {365.25 * found.step:.3g} days." if found.step != 1 else ""
        return f"{roles}. {drawn:,} counts are drawn, with the earliest at generation 0.{step}"

    def welcome(self) -> Values:
        """A run as long as the counts."""
        last = float(self.system.counts.generations[-1]) if self.system.counts else 0
        if not self.system.model.continuous:
            return {"steps": int(min(max(10, np.ceil(last)), 20_000))}
        return {"duration": min(last, MAX_DURATION)} if last > 0 else {}

    def controls(self, *more: Control) -> list[Control]:
        variables = self.system.model.variables
        shown = super().controls(*(f"col_{k}_{v.name}" for v in variables for k in ("of", "scale")))
        series = (
            Button(f"Series {letter}", partial(self.take_example, k))
            for k, letter in enumerate("ABC", 1)
        )
        return [*shown, tuple(series)] if shown and self.simulated else shown
