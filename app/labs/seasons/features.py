"""The seasons lab's own features: its ties, its sweeps, and the model without seasons."""

from typing import Any, Protocol

from app.features.choice import ModelChoice, built
from app.features.system import SystemFeature, axis_choice, list_of, variable_choice
from app.shell.state import Feature, Fields, Owner, Values, pick
from models import LotkaVolterra, Map, Seasonal
from models.core.parameters import Choice, Flag, Quantity

#: Its keys take a prefix, because `Revilla` has parameters of the same names.
FLOW = "lv_"
_YEARS = Quantity(40, (1, 200), "Time shown", slider=(5, 100))
_SHARES = {"half": 1 / 2, "eighth": 1 / 8}
_RATES = {"free": "Free", "half": "μ / 2", "eighth": "μ / 8"}
_TIES = {
    "tie_gamma_f": Choice(_RATES, "Dormant resource loss"),
    "tie_gamma_c": Choice(_RATES, "Dormant consumer deaths"),
    "same_end": Flag(False, "Both retire together"),
}


def _ties(values: Values) -> dict[str, tuple[str, float]]:
    rates = {name: values.get(f"tie_{name}", "free") for name in ("gamma_f", "gamma_c")}
    ties = {name: ("mu", _SHARES[share]) for name, share in rates.items() if share != "free"}
    return ties | ({"tau_c_end": ("tau_f_end", 1.0)} if values.get("same_end") else {})


def with_ties(values: Values) -> Values:
    """A published setting, with the ties that its charts keep."""
    ties: dict[str, object] = {"same_end": values["tau_c_end"] == values["tau_f_end"]}
    for name in ("gamma_f", "gamma_c"):
        fits = (key for key, share in _SHARES.items() if values[name] == share * values["mu"])
        ties[f"tie_{name}"] = next(fits, "free")
    return ties | {key: value for key, value in values.items() if key not in _ties(ties)}


class SeasonalChoice(ModelChoice):
    def declare_parameters(self, values: Values) -> Fields:
        if values["model"] == "Seasonal":
            yield from _TIES.items()
        tied = _ties(values)
        fields = self.catalogue[values["model"]].fields()
        yield from ((name, field) for name, field in fields.items() if name not in tied)

    def choose(self, values: Values) -> Map:
        kind, ties = self.catalogue[values["model"]], _ties(values)
        followers = {name: factor * values[leader] for name, (leader, factor) in ties.items()}
        given = pick(values, kind.fields()) | followers
        return built(kind, tuple(given[name] for name in kind.fields()), tuple(ties.items()))

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        super().revise(kept, changes)
        if changes.keys() & _TIES:  # a parameter that is set free stays where the tie put it
            kept |= self.chosen.values()


class SeasonalSweeps(SystemFeature):
    def declare(self, values: Values) -> Fields:
        model = self.system.build(values)
        yield "sweep", axis_choice(model, "against", model.focus)
        attack = "alpha" if isinstance(model, Seasonal) else "a"
        yield "up", axis_choice(model, "and", attack, without=[values["sweep"]])
        yield "over", axis_choice(model, "Overlay", "tau_c", [values["sweep"], values["up"]])
        yield from list_of(model, "over", values["over"])
        yield "compare", axis_choice(model, "Overlay", attack, ["mismatch"])
        yield from list_of(model, "compare", values["compare"])
        yield "show", variable_choice(model.variables[::-1])


class Seasonless(Feature):
    """The Lotka-Volterra model, for comparison."""

    def declare(self, values: Values) -> Fields:
        yield from ((FLOW + name, field) for name, field in LotkaVolterra.fields().items())
        for v in LotkaVolterra.variables:
            field = Quantity(v.start, (0, 100), v.label, f"{v.name}(0)", slider=(0, v.scale))
            yield f"{FLOW}start_{v.name}", field
        yield FLOW + "years", _YEARS

    def derive(self) -> None:
        self.flow = LotkaVolterra(*(self.read(FLOW + name) for name in LotkaVolterra.fields()))
        self.start = tuple(self.read(f"{FLOW}start_{v.name}") for v in self.flow.variables)
        self.lasting = tuple(self.fields)


class SeasonlessLab(Owner, Protocol):
    seasonless: Seasonless
