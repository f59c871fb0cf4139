"""The settings of chance."""

from app.features.system import SystemFeature
from app.shell.state import Fields, Values
from models.core.parameters import Count, Quantity

CHANCE = ("chance_sigma", "chance_individuals", "chance_threshold")
MORE_CHANCE = ("chance_memory", "chance_correlation", "chance_runs", "seed")
_WEATHER = Quantity(
    0.1, (0, 5), "Weather", "σ", slider=(0, 0.6),
    doc="Good and bad years. Each step is multiplied by exp(σ z), where z is normal",
)  # fmt: skip
_MEMORY = Quantity(
    0, (-1, 1), "Memory", slider=(-0.95, 0.95),
    doc="The correlation of one step's luck with the next",
)  # fmt: skip
_SEED = Count(0, (0, 2**32 - 1), "Seed", slider=(0, 20))


class Noise(SystemFeature):
    lasting = ("chance_sigma", "chance_memory", "seed")

    def declare(self, values: Values) -> Fields:
        model = self.system.build(values)
        size = float(f"{min(max(min(v.scale for v in model.variables), 1e-9), 1e9):.1g}")
        yield "chance_sigma", _WEATHER
        doc = "Individuals per unit of density. Their number is drawn at each step. 0 draws none"
        slider, label = (float(f"{1 / size:.1g}"), float(f"{1e5 / size:.1g}")), "Individuals a unit"
        usual = slider[1] / 10
        yield (
            "chance_individuals",
            Quantity(usual, (0, 1e15), label, slider=slider, log=True, doc=doc),
        )
        doc = "A run counts as extinct once any species is at or below it"
        yield "chance_threshold", Quantity(0, (0, 1e12), "Threshold", slider=(0, size / 2), doc=doc)
        yield "chance_memory", _MEMORY
        if len(model.variables) > 1:
            bounds, doc = (
                (-1 / (len(model.variables) - 1), 1),
                "The correlation of the species' luck",
            )
            yield "chance_correlation", Quantity(0, bounds, "Shared luck", slider=(0, 1), doc=doc)
        runs = 200 if model.continuous else 1000
        yield "chance_runs", Count(runs, (10, 100_000), "Runs", slider=(100, 5 * runs))
        yield "seed", _SEED
