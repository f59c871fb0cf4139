"""The fishery lab's state and controls."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from app.shell.controls import Button, Control
from app.shell.ensemble import SOURCE
from app.shell.lab import About, Fields, Values, pick
from app.shell.state import Text
from app.shell.table_lab import TableLab
from app.shell.templates import WEB
from app.shell.uploads import NONE
from models import Fishery, FoodWeb, InputError, read_web
from models.core.parameters import Choice, Count, Field, Flag, Quantity
from models.fishery.dynamics import BURN_IN_DAYS
from models.fishery.fishery import Fleet, bycatches, targets
from models.fishery.web import MAX_SPECIES

#: A web and a pair of species for which both quotas matter.
OPENING = {"seed": 5, "target": "27", "bycatch": "13"}
_SEED = Count(5, (0, 2**32 - 1), "Seed of the web", slider=(0, 100))
_CHOOSING = {"target": "the target", "bycatch": "the bycatch"}
_NUMBER = Count(0, (0, MAX_SPECIES - 1), "Species")
_FISH = Text("", "Fish", 1000)
_DAYS = Count(BURN_IN_DAYS, (1, BURN_IN_DAYS), "Days of burn-in")
_CAUGHT = Choice({"random": "Any consumer", "vulnerable": "The rarest consumer"}, "Bycatch")
_SECOND = {
    "second": Flag(False, "Draw a second policy"),
    "second_target": Quantity(0.45, (0, 0.99), "Its target escapement"),
    "second_bycatch": Quantity(0.6, (0, 0.99), "Its bycatch escapement"),
}
_POLICIES = {
    "Open access": (0.0, 0.0),
    "Target quota": (0.45, 0.0),
    "Strict quota": (0.6, 0.0),
    "Both quotas": (0.45, 0.6),
}


@dataclass(frozen=True)
class OwnWeb:
    web: FoodWeb = field(compare=False)
    #: The fish by number, with commas. Empty for the usual ones.
    fish: str
    days: int
    identity: Hashable


class FisherySettings(TableLab):
    key = "fishery"
    question = "What does a quota buy, for the fish and for the fishers?"
    opening = {"esc_target": "0.45"}

    reader, example, own_tab = staticmethod(read_web), WEB, "own"
    guessed = {
        "col_consumer": "consumer",
        "col_resource": "resource",
        "table_eats": "eats",
        "table_site": "site",
        "col_biomass": "biomass",
        "col_body_mass": "body_mass",
    }
    as_released = {
        "table_layout": "pairs",
        "table_site": "all",
        "col_biomass": NONE,
        "col_body_mass": NONE,
    }
    wanted = (
        "Your web can be a list of links or a matrix, with or without biomasses and body masses. "
        "A species that eats nothing is a producer, and those at trophic level 3 or more are fish."
    )

    def __init__(self, query: Mapping[str, str]) -> None:
        #: The last web to have been burnt in, by what it was made from.
        self._webs: dict[object, FoodWeb] = {}
        super().__init__(query)

    def declare(self, values: Values) -> Fields:
        yield "seed", _SEED
        yield from self.declare_table("Food web")
        yield "fish", _FISH
        yield "burn_in_days", _DAYS
        web = self._webs.get(self.source(values))
        yield "target", _species("Target", web, targets(web) if web else [], values)
        others = bycatches(web, int(values["target"] or -1)) if web else []
        yield "bycatch", _species("Bycatch", web, others, values)
        eaters = np.flatnonzero(~web.producer).tolist() if web and self.uploads.found else []
        yield "marking", _species("Species", web, eaters, values)
        yield (
            "choosing",
            Choice(
                _CHOOSING | ({"fish": "fish or not"} if values["table"] else {}), "A click picks"
            ),
        )
        yield "ensemble", SOURCE
        yield "caught", _CAUGHT
        yield from (Fleet.fields() | _SECOND).items()
        Fleet(**pick(values, Fleet.fields()))

    def source(self, values: Values) -> int | OwnWeb | None:
        """What the web is made from. None while a link's table has yet to arrive."""
        if (web := self.uploads.found) is None:
            return None if values["table"] else int(values["seed"])
        own = values["fish"], values["burn_in_days"]
        return OwnWeb(web, *own, (web.identity, *own))

    def derive(self) -> None:
        state, fleet = self.state, pick(self.state.values, Fleet.fields())
        self.web, self.fishery = self._webs.get(self.source(state.values)), None
        if self.web and state["target"] and state["bycatch"]:
            self.fishery = Fishery(self.web, int(state["target"]), int(state["bycatch"]), **fleet)

    def trouble(self) -> str:
        """Why there is no fishery, unless it is only that the web is not ready."""
        source = self.source(self.state.values)
        if source is None:
            problem = self.uploads.reading and self.uploads.reading.problem
            return (
                problem
                or f"This web comes from {self.state['table']}. Choose it in the tab Your web."
            )
        if self.web and not self.fishery:
            needs = "Fishing needs a fish and another consumer that survive the burn-in."
            return f"{needs} {self.collapse() if self.web.fish.any() else 'Mark a fish.'}"
        return ""

    def collapse(self) -> str:
        """What the user's web lost before any fishing, why, and what to try."""
        if not self.web or not self.state["table"] or not (losses := self.web.losses()):
            return ""
        basis = "body masses and a general rule" if self.web.body_mass else "trophic levels"
        masses = "" if self.web.body_mass else ", adding columns of body masses and biomasses"
        return (
            f"{losses} The rates come from {basis}, not from your ecosystem, so this is no "
            f"forecast. In the tab Your web, try a shorter burn-in{masses}, or adding the other "
            "prey that these species have."
        )

    def shorten_burn_in(self) -> None:
        """To half the time that the web takes to lose a species."""
        if self.web and (lost := self.web.burn_in.extinctions):
            first = next((day for _, day in lost if day > 1), 2)
            self.change({"burn_in_days": first // 2})

    def use(self) -> str:
        web = self.found
        producers = ", ".join(np.array(web.names)[web.producer][:6])
        return f"It has {len(web)} species and {web.eats.sum()} links. Producers: {producers}."

    def outdated(self, before: Any) -> list[str]:
        """Another web has other species."""
        now = self.uploads.found
        same = before and now and (before.names, before.prey) == (now.names, now.prey)
        return [] if same else ["target", "bycatch", "marking", "fish", "burn_in_days"]

    def welcome(self) -> None:
        self.change({"choosing": "fish"})

    def revise(self, changes: Values) -> tuple[Values, Values]:
        """Another web has other species. A link's wait for their table."""
        values = self.still_meant(self.state.values, changes)
        another = {
            k for k in ("seed", "table") if k in changes and str(changes[k]) != str(values.get(k))
        }
        stale = ("target", "bycatch", "marking", "fish") if another and self.web else ()
        return {key: value for key, value in values.items() if key not in stale}, changes

    def settle(self, source: int | OwnWeb, web: FoodWeb) -> None:
        """The web is ready, so the target and the bycatch that a link asked for can be checked."""
        if source == self.source(self.state.values) and self.web is None:
            asked = {role: self.state[role] for role in ("target", "bycatch") if self.state[role]}
            first, self._webs = not self._webs, {source: web}
            self.change({})
            for role, species in asked.items() if first else ():
                try:
                    self.state.fields[role].check(species, role)
                except InputError as error:
                    self.notices.append(str(error))
            self.on_change()

    def mark_fish(self, species: int | None = None) -> None:
        """Make a species of the user's own web a fish, or no longer one."""
        if self.web and (species is not None or self.state["marking"]):
            marked = {int(self.state["marking"]) if species is None else species}
            fish = sorted(set(np.flatnonzero(self.web.fish).tolist()) ^ marked)
            self.change({"fish": ",".join(map(str, fish)) or NONE})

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
        if self.state["tab"] == "own":
            marking = Button("mark_fish", "Switch between fish and not")
            own: list[Control] = ["burn_in_days"]
            if self.web and self.web.burn_in.extinctions:
                own.append((Button("shorten_burn_in", "End the burn-in before any loss"),))
            own += ["marking", (marking,)] if self.web else []
            return self.table_controls(*(own if self.uploads.found else []))
        species = ["target", "bycatch"] if self.fishery else []
        another = [] if self.state["table"] else [(Button("another_web", "Another web"),)]
        return ["esc_target", "esc_bycatch", *species, *another]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        return {
            "A second policy": list(_SECOND) if self.state["second"] else ["second"],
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
        return repr(self.fishery or self.web) if not self.state["table"] else self._own_label()

    def subject(self) -> str:
        if self.state["tab"] == "policies":
            return ""
        if table := self.state["table"]:
            return f"The web in {table}"
        return "An example web" if self.on_example else f"The web of seed {self.state['seed']}"

    def _own_label(self) -> str:
        fleet = Fleet(**pick(self.state.values, Fleet.fields()))
        return f"The web in {self.state['table']} under {fleet!r}"

    def another_web(self) -> None:
        self.change({"seed": (self.state["seed"] + 1) % 2**32})


class _Unchecked(Field):
    """A species' number, as text until its web is ready. Empty leaves the choice to the lab."""

    __slots__ = ()

    def check(self, value: object, name: str) -> str:
        return "" if value == "" else str(_NUMBER.parse(str(value), name))


def _species(role: str, web: FoodWeb | None, allowed: list[int], values: Values) -> Field:
    """By default the commonest candidate, except on the opening web."""
    usual = values["seed"] == OPENING["seed"] and not values["table"]
    opening = str(OPENING.get(role.lower())) if usual else ""
    if web is None or not allowed:
        return _Unchecked("", role) if web is None else Choice({"": "(none)"}, role)
    starving, biomass = web.starving, web.burn_in.biomass
    words = (
        f"{web.names[i]}: {web.kinds[i].lower()}{', starving' * bool(starving[i])}" for i in allowed
    )
    choice = Choice(dict(zip(map(str, allowed), words, strict=True)), role)
    commonest = str(max(allowed, key=lambda i: (not starving[i], biomass[i])))
    choice.default = opening if opening in choice.options else commonest
    return choice
