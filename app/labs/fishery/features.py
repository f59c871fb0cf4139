"""The fishery lab's features: a visitor's web, and the fishery on that or on a generated one."""

from collections.abc import Hashable
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
import param

from app.features.reading import NONE
from app.features.table import Table
from app.shell.ensemble import SOURCE
from app.shell.fields import Text
from app.shell.state import Feature, Fields, Owner, Values, drop, pick
from models import Fishery, FoodWeb, InputError, read_web
from models.core.parameters import Choice, Count, Field, Flag, Quantity
from models.fishery.dynamics import BURN_IN_DAYS
from models.fishery.fishery import Fleet, bycatches, targets
from models.fishery.web import MAX_SPECIES
from models.tables import practice

#: A web and a pair of species for which both quotas matter.
OPENING = {"seed": 5, "target": "27", "bycatch": "13"}
_SEED = Count(5, (0, 2**32 - 1), "Seed of the web", slider=(0, 100))
_CHOOSING = {"target": "the target", "bycatch": "the bycatch"}
_NUMBER = Count(0, (0, MAX_SPECIES - 1), "Species")
_FISH = Text("", "Fish", 1000)
_DAYS = Count(BURN_IN_DAYS, (1, BURN_IN_DAYS), "Days of burn-in")
_CAUGHT = Choice({"random": "Any consumer", "vulnerable": "The rarest consumer"}, "Bycatch")
SECOND = {
    "second": Flag(False, "Draw a second policy"),
    "second_target": Quantity(0.45, (0, 0.99), "Its target escapement"),
    "second_bycatch": Quantity(0.6, (0, 0.99), "Its bycatch escapement"),
}


@dataclass(frozen=True)
class OwnWeb:
    web: FoodWeb = field(compare=False)
    #: The fish by number, with commas. Empty for the usual ones.
    fish: str
    days: int
    identity: Hashable


class WebTable(Table):
    called, reader, own_tab = "Food web", staticmethod(read_web), "own"
    examples = (practice.WEB,)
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

    def use(self) -> str:
        web = self.found
        producers = ", ".join(np.array(web.names)[web.producer][:6])
        return f"It has {len(web)} species and {web.eats.sum()} links. Producers: {producers}."

    def outdated(self, before: Any) -> list[str]:
        """Another web has other species."""
        now = self.own
        same = before and now and (before.names, before.prey) == (now.names, now.prey)
        return [] if same else ["target", "bycatch", "marking", "fish", "burn_in_days"]

    def welcome(self) -> Values:
        return {"choosing": "fish"}


class Fishing(Feature):
    prepared: Any = param.Parameter(
        {}, doc="The last web to be burnt in, by what it was made from."
    )

    def __init__(self, lab: Owner, table: WebTable) -> None:
        super().__init__(lab)
        self.table = table

    def declare(self, values: Values) -> Fields:
        yield "seed", _SEED
        yield "fish", _FISH
        yield "burn_in_days", _DAYS
        web = self.prepared.get(self.origin(values))
        yield "target", _species("Target", web, targets(web) if web else [], values)
        others = bycatches(web, int(values["target"] or -1)) if web else []
        yield "bycatch", _species("Bycatch", web, others, values)
        eaters = np.flatnonzero(~web.producer).tolist() if web and self.table.own else []
        yield "marking", _species("Species", web, eaters, values)
        yield (
            "choosing",
            Choice(
                _CHOOSING | ({"fish": "fish or not"} if values["table"] else {}), "A click picks"
            ),
        )
        yield "ensemble", SOURCE
        yield "caught", _CAUGHT
        yield from (Fleet.fields() | SECOND).items()
        Fleet(**pick(values, Fleet.fields()))

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        """Another web has other species. A link's wait for their table."""
        another = any(
            str(changes[k]) != str(kept.get(k)) for k in changes.keys() & {"seed", "table"}
        )
        if another and self.web:
            drop(kept, ("target", "bycatch", "marking", "fish"))

    def origin(self, values: Values) -> int | OwnWeb | None:
        """What the web is made from. None while a link's table has yet to arrive."""
        if (web := self.table.own) is None:
            return None if values["table"] else int(values["seed"])
        own = values["fish"], values["burn_in_days"]
        return OwnWeb(web, *own, (web.identity, *own))

    def derive(self) -> None:
        state, fleet = self.lab.state, pick(self.lab.state, Fleet.fields())
        self.web, self.fishery = self.prepared.get(self.origin(state)), None
        if self.web and state["target"] and state["bycatch"]:
            self.fishery = Fishery(self.web, int(state["target"]), int(state["bycatch"]), **fleet)

    def trouble(self) -> str:
        """Why there is no fishery, unless it is only that the web is not ready."""
        source = self.origin(self.lab.state)
        if source is None:
            return (
                self.table.problem
                or f"This web comes from {self.lab.state['table']}. Choose it in the tab Your web."
            )
        if self.web and not self.fishery:
            needs = "Fishing needs a fish and another consumer that survive the burn-in."
            return f"{needs} {self.collapse() if self.web.fish.any() else 'Mark a fish.'}"
        return ""

    def collapse(self) -> str:
        """What the user's web lost before any fishing, why, and what to try."""
        if not self.web or not self.lab.state["table"] or not (losses := self.web.losses()):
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
            self.lab.change({"burn_in_days": first // 2})

    def settle(self, source: int | OwnWeb, web: FoodWeb) -> None:
        """The web is ready, so the target and the bycatch that a link asked for can be checked."""
        if source == self.origin(self.lab.state) and self.web is None:
            asked = {
                role: self.lab.state[role] for role in ("target", "bycatch") if self.lab.state[role]
            }
            first, self.prepared = not self.prepared, {source: web}
            self.lab.change({})
            for role, species in asked.items() if first else ():
                try:
                    self.lab.state.fields[role].check(species, role)
                except InputError as error:
                    self.lab.notices.append(str(error))
            self.lab.on_change()

    def mark_fish(self, species: int | None = None) -> None:
        """Make a species of the user's own web a fish, or no longer one."""
        if self.web and (species is not None or self.lab.state["marking"]):
            marked = {int(self.lab.state["marking"]) if species is None else species}
            fish = sorted(set(np.flatnonzero(self.web.fish).tolist()) ^ marked)
            self.lab.change({"fish": ",".join(map(str, fish)) or NONE})

    def unlinked(self) -> Hashable:
        return tuple(self.prepared)

    def another_web(self) -> None:
        self.lab.change({"seed": (self.read("seed") + 1) % 2**32})


class FishingLab(Owner, Protocol):
    table: WebTable
    fishing: Fishing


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
    words = (web.labels[i] + (", starving" if starving[i] else "") for i in allowed)
    choice = Choice(dict(zip(map(str, allowed), words, strict=True)), role)
    commonest = str(max(allowed, key=lambda i: (not starving[i], biomass[i])))
    choice.default = opening if opening in choice.options else commonest
    return choice
