"""The fishery lab."""

from collections.abc import Mapping, Sequence

from app.features.table_views import Preview
from app.labs.fishery.features import SECOND, Fishing, WebTable
from app.labs.fishery.policies import POLICY_VIEWS
from app.labs.fishery.views import Earnings, Seasons, Stocks, Summary, ThreeWebs
from app.labs.fishery.webs import BurnInView, OwnWebView, Web, WebLoader
from app.shell.controls import About, Button, Control
from app.shell.lab import Lab, Tab
from app.shell.state import Values, pick
from models.fishery.fishery import Fleet

_POLICIES = {
    "Open access": (0.0, 0.0),
    "Target quota": (0.45, 0.0),
    "Strict quota": (0.6, 0.0),
    "Both quotas": (0.45, 0.6),
}


class FisheryLab(Lab):
    key = "fishery"
    question = "What does a quota buy, for the fish and for the fishers?"
    openings = {"": {"esc_target": "0.45"}}
    tabs = {
        "fishing": Tab("Fishing", (WebLoader, Web, Stocks, Summary)),
        "fishers": Tab("The fishers", (WebLoader, Seasons, Earnings)),
        "policies": Tab("Many webs", POLICY_VIEWS),
        "burn-in": Tab("Before fishing", (WebLoader, BurnInView, ThreeWebs)),
        "own": Tab("Your web", (Preview, OwnWebView, WebLoader)),
    }

    def compose(self) -> None:
        self.table = WebTable(self)
        self.fishing = Fishing(self, self.table)

    def about(self) -> About:
        story = (
            "Five fishers catch one fish, and another species by accident. A quota closes the "
            "season when a stock falls to its escapement, a share of its unfished biomass. "
            "At 0 that quota is off."
        )
        return About((), story, (), Fleet.citation)

    def controls(self) -> Sequence[Control]:
        fishing = self.fishing
        if self.state["tab"] == "policies":
            return ["ensemble", "caught", "esc_target", "esc_bycatch"]
        if self.state["tab"] == "own":
            marking = Button("Switch between fish and not", fishing.mark_fish)
            own: list[Control] = ["burn_in_days"]
            if fishing.web and fishing.web.burn_in.extinctions:
                own.append((Button("End the burn-in before any loss", fishing.shorten_burn_in),))
            own += ["marking", (marking,)] if fishing.web else []
            return self.table.controls(*(own if self.table.own else []))
        species = ["target", "bycatch"] if fishing.fishery else []
        another = [] if self.state["table"] else [(Button("Another web", fishing.another_web),)]
        return ["esc_target", "esc_bycatch", *species, *another]

    def folds(self) -> Mapping[str, Sequence[Control]]:
        return {
            "A second policy": list(SECOND) if self.state["second"] else ["second"],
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
        return f"{self.subject()} under {Fleet(**pick(self.state, Fleet.fields()))!r}"

    def subject(self) -> str:
        if self.state["tab"] == "policies":
            return ""
        if table := self.state["table"]:
            return f"The web in {table}"
        return (
            "An example web" if self.table.on_example else f"The web of seed {self.state['seed']}"
        )


LAB = FisheryLab
