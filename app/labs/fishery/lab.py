"""The fishery lab's state and controls."""

from collections.abc import Mapping, Sequence

from app.labs.fishery.policies import POLICY_VIEWS
from app.labs.fishery.views import (
    BurnIn,
    Earnings,
    Seasons,
    Stocks,
    Summary,
    ThreeWebs,
    Web,
    WebLoader,
)
from app.plots.food_web import kinds_of
from app.shell.controls import Button, Control
from app.shell.ensemble import SOURCE
from app.shell.lab import About, Fields, Lab, Tab, Values, pick
from models import Fishery, FoodWeb, InputError
from models.core.parameters import Choice, Count, Field
from models.fishery.fishery import Fleet, bycatches, targets
from models.fishery.web import MAX_SPECIES

#: A web and a pair of species for which both quotas matter.
OPENING = {"seed": 5, "target": "27", "bycatch": "13"}
_SEED = Count(5, (0, 2**32 - 1), "Seed of the web", slider=(0, 100))
_CHOOSING = Choice({"target": "the target", "bycatch": "the bycatch"}, "A click picks")
_CAUGHT = Choice({"random": "Any consumer", "vulnerable": "The rarest consumer"}, "Bycatch")
_POLICIES = {
    "Open access": (0.0, 0.0),
    "Target quota": (0.45, 0.0),
    "Strict quota": (0.6, 0.0),
    "Both quotas": (0.45, 0.6),
}


class FisheryLab(Lab):
    key = "fishery"
    question = "What does a quota buy, for the fish and for the fishers?"
    opening = {"esc_target": "0.45"}
    tabs = {
        "fishing": Tab("Fishing", (WebLoader, Web, Stocks, Summary)),
        "fishers": Tab("The fishers", (WebLoader, Seasons, Earnings)),
        "policies": Tab("Many webs", POLICY_VIEWS),
        "burn-in": Tab("Before fishing", (WebLoader, BurnIn, ThreeWebs)),
    }

    def __init__(self, query: Mapping[str, str]) -> None:
        self._webs: dict[int, FoodWeb] = {}
        super().__init__(query)

    def declare(self, values: Values) -> Fields:
        yield "seed", _SEED
        web = self._webs.get(values["seed"])
        yield "target", _species("Target", web, targets(web) if web else [], values)
        yield (
            "bycatch",
            _species("Bycatch", web, bycatches(web, int(values["target"])) if web else [], values),
        )
        yield "choosing", _CHOOSING
        yield "ensemble", SOURCE
        yield "caught", _CAUGHT
        yield from Fleet.fields().items()
        Fleet(**pick(values, Fleet.fields()))

    def derive(self) -> None:
        state = self.state
        self.web = self._webs.get(state["seed"])
        self.fishery = self.web and Fishery(
            self.web,
            int(state["target"]),
            int(state["bycatch"]),
            **pick(state.values, Fleet.fields()),
        )

    def revise(self, changes: Values) -> tuple[Values, Values]:
        new_web = str(changes.get("seed", self.state["seed"])) != str(self.state["seed"])
        return {
            k: v
            for k, v in self.state.values.items()
            if not (new_web and k in ("target", "bycatch"))
        }, changes

    def adopt(self, seed: int, web: FoodWeb) -> None:
        """The web is ready, so the target and the bycatch that a link asked for can be checked."""
        if seed == self.state["seed"] and self.web is None:
            asked = {role: self.state[role] for role in ("target", "bycatch") if self.state[role]}
            self._webs = {seed: web}
            self.change({})
            for role, species in asked.items():
                try:
                    self.state.fields[role].check(species, role)
                except InputError as error:
                    self.notices.append(str(error))
            self.on_change()

    def about(self) -> About:
        story = (
            "Five fishers catch one fish, and another species by accident. A quota closes the "
            "season when a stock falls to its escapement, a share of its unfished biomass. "
            "At 0 that quota is off."
        )
        return About((), story, (), Fleet.citation)

    def controls(self) -> Sequence[Control]:
        if self.state["tab"] == "policies":
            return ["ensemble", "caught", "esc_target", "esc_bycatch"]
        species = ["target", "bycatch"] if self.web else []
        return ["esc_target", "esc_bycatch", *species, (Button("another_web", "Another web"),)]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        return {
            "Fishers": ["skill_low", "skill_high", "cost"],
            "Catchability": ["q_target", "q_bycatch"],
            "Web": ["seed"],
        }

    def presets(self) -> Mapping[str, Values]:
        return {
            name: {"esc_target": target, "esc_bycatch": bycatch}
            for name, (target, bycatch) in _POLICIES.items()
        }

    def label(self) -> str:
        return repr(self.fishery)

    def another_web(self) -> None:
        self.change({"seed": (self.state["seed"] + 1) % 2**32})


class _Unchecked(Count):
    """A species' number, as text until its web is ready. Empty leaves the choice to the lab."""

    __slots__ = ()

    def check(self, value: object, name: str) -> str:
        if value == "":
            return ""
        whole = isinstance(value, str) and value.isdecimal() and len(value) < 9
        return str(super().check(int(str(value)) if whole else value, name))

    def text(self, value: object) -> str:
        return str(value)


def _species(role: str, web: FoodWeb | None, allowed: list[int], values: Values) -> Field:
    """By default the commonest candidate, except on the opening web."""
    opening = str(OPENING[role.lower()]) if values["seed"] == OPENING["seed"] else ""
    field: Field = _Unchecked(0, (0, MAX_SPECIES - 1), role)
    field.default = ""
    if web is not None:
        kinds = kinds_of(web)
        field = Choice({str(i): f"{web.names[i]}: {kinds[i].lower()}" for i in allowed}, role)
        field.default = (
            opening
            if opening in field.options
            else str(max(allowed, key=lambda i: web.burn_in.biomass[i]))
        )
    return field


LAB = FisheryLab
