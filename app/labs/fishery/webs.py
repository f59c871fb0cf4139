"""Where the fishery's web comes from, and the picture of it."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from app.live.jobs import Job
from app.plots.food_web import WebPicture, kinds_of
from app.plots.picture import Picture
from app.shell.view import Table, View, by_column
from models import FoodWeb, InputError
from models.fishery.fishery import bycatches, targets
from models.tables.table import DataTable
from models.tables.uses import web_in

if TYPE_CHECKING:
    from app.labs.fishery.lab import FisheryLab


@dataclass(frozen=True)
class OwnWeb:
    table: DataTable
    consumer: int
    resource: int
    #: The fish by number, with commas. Empty for the usual ones.
    fish: str

    def web(self) -> FoodWeb:
        fish = {int(k) for k in self.fish.split(",") if k.isdecimal()} if self.fish else None
        return web_in(self.table, self.consumer, self.resource, fish)


def generate(source: int | OwnWeb) -> FoodWeb:
    web = FoodWeb.niche(source, viable=True) if isinstance(source, int) else source.web()
    assert web.burn_in  # computed here, off the event loop, and then kept
    return web


class WebLoader(View["FisheryLab"]):
    """Shown only while a web is being drawn and burnt in."""

    key, title, size = "loading", "Preparing the web", (12, 0)
    note = "A web runs 4000 days without fishing first."
    exports = False

    @classmethod
    def applies(cls, lab: "FisheryLab") -> bool:
        try:
            return lab.web is None and not lab.trouble()
        except InputError:
            return False

    def build(self) -> list[Picture]:
        return []

    def job(self) -> Job:
        source = self.lab.source(self.lab.state.values)
        return Job(generate, source, shared=isinstance(source, int))

    def draw(self, web: FoodWeb, source: Hashable) -> None:
        self.lab.settle(source, web)


class Web(View["FisheryLab"]):
    key, title = "web", "The food web"
    size: ClassVar[tuple[int, float]] = (5, 1.6)
    controls = ("choosing",)
    looks = ("target", "bycatch")

    def build(self) -> list[Picture]:
        self._web = WebPicture()
        return [self._web]

    def job(self) -> Job | None:
        if self.lab.web is None and (trouble := self.lab.trouble()):
            raise InputError(trouble)
        return Job(kinds_of, self.lab.web, shared=False) if self.lab.web else None

    def draw(self, _: object, web: FoodWeb) -> None:
        fishery = self.lab.fishery if self.lab.web is web else None
        roles = {"Target": fishery.target, "Bycatch": fishery.bycatch} if fishery else {}
        self._web.draw(web, web.burn_in.biomass, roles)
        lost = [f"{web.names[species]} (day {day})" for species, day in web.burn_in.extinctions]
        listed = ", ".join(lost[:12]) + (f" and {len(lost) - 12} more" if len(lost) > 12 else "")
        self.note = f"Lost in the burn-in: {listed or 'none'}." if self.lab.state["table"] else ""

    def click(self, x: float, y: float) -> None:
        lab, role = self.lab, self.lab.state["choosing"]
        if lab.web is None or (species := self._web.nearest(lab.web, x, y)) is None:
            return
        allowed, rule = {
            "target": (targets(lab.web), "a living fish"),
            "bycatch": (
                bycatches(lab.web, int(lab.state["target"] or -1)),
                "a living consumer other than the target",
            ),
            "fish": (np.flatnonzero(~lab.web.producer).tolist(), "a consumer"),
        }[role]
        if species not in allowed:
            name = lab.web.names[species]
            lab.refuse("choosing", f"Species {name} cannot be the {role}, which must be {rule}.")
        elif role == "fish":
            lab.mark_fish(species)
        else:
            lab.change({role: str(species)})

    def table(self, kinds: list[str], web: FoodWeb) -> Table:
        """One pair a row, as an uploaded web has them."""
        rows = [
            (
                web.names[i],
                "" if j is None else web.names[j],
                kinds[i],
                web.trophic_level[i],
                web.burn_in.biomass[i],
            )
            for i, prey in enumerate(web.prey)
            for j in prey or [None]
        ]
        return by_column(("consumer", "resource", "kind", "trophic_level", "biomass"), rows)

    def code(self, _: object, web: FoodWeb) -> str:
        return f"web = {web!r}\nprint(web.prey, web.trophic_level, web.burn_in.biomass)"


class OwnWebView(Web):
    key, size = "own_web", (12, 1.5)
