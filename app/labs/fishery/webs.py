"""Where the fishery's web comes from, and the pictures of it alone."""

from typing import ClassVar

import numpy as np

from app.labs.fishery.features import FishingLab, OwnWeb
from app.live.jobs import Job
from app.plots.chart import Chart
from app.plots.fishing import draw_burn_in
from app.plots.food_web import draw_web, species_at
from app.shell.view import Keys, View
from models import FoodWeb, InputError
from models.core.work import Work, long_call, part, steps
from models.fishery.dynamics import BurnIn
from models.fishery.fishery import bycatches, targets

#: What a web was made from, and the web.
Prepared = tuple[int | OwnWeb, FoodWeb]


@long_call
def _prepare(source: int | OwnWeb) -> Work[Prepared]:
    if isinstance(source, int):
        return source, (yield from steps(FoodWeb.niche, source, viable=True))
    marked = [int(k) for k in source.fish.split(",") if k.isdecimal()]
    fish = np.isin(range(len(source.web)), marked) & ~source.web.producer if source.fish else None
    web = source.web.replace(fish, source.days)
    yield from part(steps(web.run_burn_in), 0.1, 1)
    return source, web


class WebLoader(View[FishingLab]):
    """Shown only while a web is being drawn and burnt in."""

    key, title, size = "loading", "Preparing the web", (12, 0)
    note = "A web runs without fishing first."
    exports, prepares = False, True

    @classmethod
    def applies(cls, lab: FishingLab) -> bool:
        return lab.fishing.web is None and not lab.fishing.trouble() and not lab.table.on_example

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        source = self.lab.fishing.origin(self.lab.state)
        return Job(_prepare, source, shared=isinstance(source, int))

    def draw(self, prepared: Prepared) -> None:
        """It has only its note."""

    def arrived(self, prepared: Prepared) -> None:
        self.lab.fishing.settle(*prepared)


class BurnInView(View[FishingLab]):
    key, title = "burn_in", "The burn-in"
    size: ClassVar[tuple[int, float]] = (12, 0.95)
    hint = "The web runs by itself before anyone fishes"
    axes: ClassVar[Keys] = ("seed", "table")
    looks = ("target", "bycatch")

    def job(self) -> Job | None:
        if self.lab.fishing.web is None and (trouble := self.lab.fishing.trouble()):
            raise InputError(trouble)
        return (
            Job(FoodWeb.run_burn_in, self.lab.fishing.web, shared=False)
            if self.lab.fishing.web
            else None
        )

    def roles(self, web: FoodWeb) -> dict[str, int]:
        fishery = self.lab.fishing.fishery
        if not fishery or fishery.web.identity != web.identity:
            return {}
        return {"Target": fishery.target, "Bycatch": fishery.bycatch}

    def draw(self, burn_in: BurnIn) -> None:
        draw_burn_in(self.chart, burn_in, self.roles(burn_in.model))


class Web(BurnInView):
    key, title, size, hint = "web", "The food web", (5, 1.6), ""
    controls: Keys = ("choosing",)
    part = "model"

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False, grid=False)]

    def draw(self, burn_in: BurnIn) -> None:
        web = burn_in.model
        draw_web(self.chart, web, burn_in.biomass, self.roles(web))
        own = (
            self.lab.state["table"]
            and self.lab.fishing.web
            and self.lab.fishing.web.identity == web.identity
        )
        self.note = (self.lab.fishing.collapse() or "Lost in the burn-in: none.") if own else ""

    def click(self, x: float, y: float) -> None:
        lab, role = self.lab, self.lab.state["choosing"]
        if (
            lab.fishing.web is None
            or (species := species_at(self.chart, lab.fishing.web, x, y)) is None
        ):
            return
        allowed, rule = {
            "target": (targets(lab.fishing.web), "a living fish"),
            "bycatch": (
                bycatches(lab.fishing.web, int(lab.state["target"] or -1)),
                "a living consumer other than the target",
            ),
            "fish": (np.flatnonzero(~lab.fishing.web.producer).tolist(), "a consumer"),
        }[role]
        if species not in allowed:
            name = lab.fishing.web.labels[species]
            lab.refuse("choosing", f"{name} cannot be the {role}, which must be {rule}.")
        elif role == "fish":
            lab.fishing.mark_fish(species)
        else:
            lab.change({role: str(species)})


class OwnWebView(Web):
    key, size = "own_web", (7, 1.9)

    def controls_now(self) -> Keys:
        return () if self.lab.table.on_example else Web.controls

    def job(self) -> Job | None:
        return (
            Job(FoodWeb.run_burn_in, self.lab.table.found)
            if self.lab.table.on_example
            else super().job()
        )

    def click(self, x: float, y: float) -> None:
        if not self.lab.table.on_example:
            super().click(x, y)
