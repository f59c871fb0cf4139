"""What the labs share in which the user chooses a map and sets its parameters."""

from collections.abc import Mapping, Sequence
from typing import ClassVar

from app.shell.controls import Control
from app.shell.lab import About, Fields, Lab, Values, pick
from models import Map
from models.core.parameters import Choice


class ChoosingLab(Lab):
    catalogue: ClassVar[Mapping[str, type[Map]]]
    #: Keys that survive a change of model.
    lasting: ClassVar[tuple[str, ...]] = ("tab",)

    chosen: Map

    def declare_choice(self, values: Values) -> Fields:
        yield "model", Choice({key: kind.title for key, kind in self.catalogue.items()}, "Model")
        yield from self.declare_parameters(values)

    def declare_parameters(self, values: Values) -> Fields:
        yield from self.catalogue[values["model"]].fields().items()

    def choose(self, values: Values) -> Map:
        kind = self.catalogue[values["model"]]
        return kind(**pick(values, kind.fields()))

    def derive(self) -> None:
        self.chosen = self.choose(self.state.values)

    def revise(self, changes: Values) -> tuple[Values, Values]:
        kept = dict(self.state.values)
        if changes.get("model", kept["model"]) != kept["model"]:
            kept = pick(kept, dict.fromkeys(self.lasting))
        return kept, changes

    def about(self) -> About:
        model = self.chosen
        choices = [key for key, field in model.fields().items() if isinstance(field, Choice)]
        return About(["model", *choices], model.story, model.equations, model.citation)

    def sliders(self) -> Sequence[Control]:
        """The chosen map's free parameters."""
        return [name for name in self.chosen.axes() if name not in self.chosen.derived]

    def setting(self, model: Map) -> Values:
        """The keys that choose `model`."""
        return {"model": type(model).__name__, **model.values()}
