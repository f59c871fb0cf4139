"""The patches lab's own features: two patches of the chosen map, and the automaton."""

from app.features.system import System
from app.shell.state import Feature, Fields, Values
from models import Map, OutbreakAutomaton, TwoPatch
from models.core.parameters import Count


class Pair(System):
    lasting = (*System.lasting, "migration")

    def build(self, values: Values) -> Map:
        return TwoPatch(self.choice.choose(values), values["migration"])

    def declare(self, values: Values) -> Fields:
        yield "migration", TwoPatch.fields()["migration"]
        yield from super().declare(values)


def automaton_of(values: Values) -> OutbreakAutomaton:
    return OutbreakAutomaton(*(values[f"ca_{name}"] for name in OutbreakAutomaton.fields()))


class AutomatonSettings(Feature):
    def declare(self, values: Values) -> Fields:
        yield from ((f"ca_{name}", field) for name, field in OutbreakAutomaton.fields().items())
        length = automaton_of(values).length
        yield "ca_start", Count(length // 2 + 1, (1, length), "Patch 2 starts at step")
