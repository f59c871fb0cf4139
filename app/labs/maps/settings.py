"""The maps lab's state and controls."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from app.labs.maps.chance import CHANCE, MORE_CHANCE, declare_chance
from app.labs.maps.counts import assigned, declare_counts, overlay, species_of
from app.labs.maps.fitting import FittingLab
from app.shell.controls import Control
from app.shell.lab import Fields, Values
from app.shell.map_lab import MapLab, axis_choice, list_of
from app.shell.templates import COUNTS
from app.shell.uploads import READING
from models import Map, read_counts
from models.core.parameters import Choice, Count, Flag, Quantity
from models.maps import CATALOGUE

_STEPS = Count(100, (1, 20_000), "Generations shown", slider=(10, 1000))
_LAG = Count(1, (1, 100), "Lag", slider=(1, 20))
_DISPLAY = {
    "mean": Flag(False, "Long-run mean"),
    "seed": Count(0, (0, 2**32 - 1), "Seed", slider=(0, 20)),
    "colour": Choice({"period": "period", "exponent": "exponent"}, "Colour by"),
}


class MapsSettings(FittingLab):
    key = "maps"
    question = "When does a population settle, cycle or turn chaotic?"
    catalogue = CATALOGUE
    reader, example, own_tab = staticmethod(read_counts), COUNTS, "counts"
    guessed = {
        "col_time": "time",
        "col_label": "label",
        "col_values": "values",
        "table_site": "site",
        "table_dates": "dates",
    }
    as_released = {"table_layout": "columns", "table_site": "all"}
    lasting = (
        *MapLab.lasting,
        "steps",
        "lag",
        *_DISPLAY,
        "table",
        "table_layout",
        *READING,
        *guessed,
        *("chance_sigma", "chance_memory", "fit_error", "fit_noise", "fit_ahead", "fits"),
    )
    wanted = "Your counts are drawn over the model's run, each species with a scale that you set."
    #: A link's keys for a model with several attractors, and the words of the button to it.
    several_fates = {"model": "HollingIII", "alpha": "21.6", "tab": "basins"}
    winding = {"r": "2.7", "alpha": "5", "tab": "delay"}
    to_several_fates = "Show a model with four fates"

    def __init__(self, query: Mapping[str, str]) -> None:
        # The usual model has one attractor, a point: a basin of one colour, and a lone dot.
        livelier, tab = {"basins": self.several_fates, "delay": self.winding}, query.get("tab", "")
        bare = tab in self.tabs and not query.keys() - {"lab", "tab"}
        super().__init__(livelier.get(tab, query) if bare else query)

    def show_four_fates(self) -> None:
        self.restore(self.several_fates)

    def declare_more(self, values: Values, model: Map) -> Fields:
        yield "steps", _STEPS
        yield "lag", _LAG
        yield from self.declare_sweeps(values, model)
        yield "over", axis_choice(model, "for several of", without=[values["sweep"], values["up"]])
        if varied := values["over"] or values["up"]:
            axis = model.axes()[varied]
            low, high = axis.slider
            bounds = max(axis.bounds[0], -1e12), min(axis.bounds[1], 1e12)
            for end, share in (("from", 0.25), ("to", 0.75)):
                default = float(f"{low + share * (high - low):.9g}")
                yield (
                    f"{end}_{varied}",
                    Quantity(default, bounds, f"Family {end}", axis.symbol, slider=axis.slider),
                )
        yield from list_of(model, "over", varied)
        yield "nest", axis_choice(model, "Overlay", model.focus)
        yield from list_of(model, "nest", values["nest"])
        yield from self.declare_display(values, model)

    def declare_sweeps(self, values: Values, model: Map) -> Fields:
        yield "sweep", axis_choice(model, "against", model.focus)
        yield "show", Choice({v.name: v.label for v in model.variables}, "Show")
        yield "up", axis_choice(model, "and", getattr(model, "partner", ""), [values["sweep"]])

    def declare_display(self, values: Values, model: Map) -> Fields:
        yield from _DISPLAY.items()
        if len(model.variables) > 2:
            names = {v.name: v.label for v in model.variables}
            yield "across", Choice(names, "Across")
            yield "upward", Choice({k: v for k, v in names.items() if k != values["across"]}, "Up")
        yield from self.declare_table("Counts")
        yield from declare_counts(self.uploads, values, model)
        yield from self.declare_fitting(model)
        yield from declare_chance(model)

    def derive(self) -> None:
        super().derive()
        found = self.found
        self.counts = (
            overlay(found, self.state.values, self.model, self.simulated) if found else None
        )

    def keywords(self) -> dict[str, Any]:
        species = species_of(self.state.values, self.model)
        return super().keywords() | ({} if species == (...,) else {"species": species})

    def outdated(self, before: Any) -> list[str]:
        """The scales of those variables that now show other counts."""
        then, now = (
            {v: found.names[k] for v, k in assigned(found, self.state.values, self.model).items()}
            for found in (before, self.uploads.found)
        )
        return [f"col_scale_{name}" for name in now if then.get(name) != now[name]]

    def revise(self, changes: Values) -> tuple[Values, Values]:
        """A scale that suits one column means nothing for another."""
        kept, changes = super().revise(changes)
        kept = self.still_meant(kept, changes)
        stale = {
            key.replace("col_of_", "col_scale_", 1) for key in changes if key.startswith("col_of_")
        }
        return {key: value for key, value in kept.items() if key not in stale}, changes

    def use(self) -> str:
        found, labels = self.found, {v.name: v.label for v in self.model.variables}
        places = assigned(found, self.state.values, self.model)
        roles = "; ".join(f"{labels[name]}: {found.names[k]}" for name, k in places.items())
        drawn = np.isfinite(found.values[:, list(places.values())]).sum()
        step = f" One generation is {365.25 * found.step:.3g} days." * (found.step != 1)
        return f"{roles}. {drawn:,} counts are drawn, with the earliest at generation 0.{step}"

    def welcome(self) -> None:
        if self.counts:
            self.change({"steps": int(min(max(10, np.ceil(self.counts.generations[-1])), 20_000))})

    def controls(self) -> Sequence[Control]:
        varied = self.state.values.get("over") or self.state["up"]
        ends = [] if self.state.values.get(f"over_{varied}") else ["from", "to"]
        family = {
            "families": [f"{key}_{varied}" for key in ("over", *ends)],
            "attractors": ["nest", f"nest_{self.state.values.get('nest')}"],
        }.get(self.state["tab"], [])
        columns = [f"col_{k}_{v.name}" for v in self.model.variables for k in ("of", "scale")]
        counts = self.table_controls(*columns) if self.state["tab"] == "counts" else []
        counts = [*counts, *self.series_controls()] if counts and self.simulated else counts
        chance = CHANCE * (self.state["tab"] == "chance")
        return [*counts, *chance, *super().controls(), *family]

    def presets(self) -> Mapping[str, Values]:
        presets = super().presets()
        if not any(p.steps for p in self.model.presets):
            return presets
        steps = {p.name: p.steps or _STEPS.default for p in self.model.presets}
        return {name: {**values, "steps": steps[name]} for name, values in presets.items()}

    def folds(self) -> Mapping[str, Sequence[Control]]:
        folds = dict(super().folds())
        folds |= {"More chance": MORE_CHANCE} if self.state["tab"] == "chance" else {}
        return {"Start and length": [*folds.pop("Start"), "steps"], **folds}
