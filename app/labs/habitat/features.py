"""The habitat lab's feature: the moving habitat, and what is shown of it."""

from typing import Protocol

from app.shell.lists import Numbers
from app.shell.state import Feature, Fields, Owner, Values, pick
from models import MovingHabitat
from models.core.parameters import Choice, Count, Flag
from models.habitat.critical_speed import METHODS
from models.habitat.families import clash
from models.habitat.speed_curves import BOUNDS, SWEPT
from models.habitat.survival import ESTIMATES, REDUCIBLE

_FIELDS = MovingHabitat.fields()
#: The curves that can stand beside the exact critical speed, by their keys.
CURVES = {
    f"with_{method}": Flag(method in ESTIMATES, words)
    for method, words in (METHODS | BOUNDS).items()
    if method != "exact"
}
_EVERY = "Generations between the profiles on the ground. 0 gives the first, middle and last"
_SHOWN = {
    "generations": Count(40, (1, 2000), "Generations on the move", slider=(5, 300)),
    "every": Count(0, (0, 2000), "A profile every", slider=(0, 50), doc=_EVERY),
    "lengths": Numbers("Lengths of run", 20),
    "method": Choice(METHODS, "Method"),
    "show": Choice({"parasitoids": "Parasitoids", "hosts": "Hosts"}, "Show"),
    "sweep": Choice(SWEPT, "against"),
    "reduction": Choice({key: ESTIMATES[key] for key in REDUCIBLE}, "Survival share"),
}


class Habitat(Feature):
    def declare(self, values: Values) -> Fields:
        yield from _FIELDS.items()
        habitat = MovingHabitat(**pick(values, _FIELDS))
        yield from (_SHOWN | CURVES).items()
        free = (name for name in ("b", *SWEPT) if not clash(habitat, name, values["sweep"]))
        yield "over", Choice({name: SWEPT[name] for name in free}, "Overlay")
        yield f"over_{values['over']}", Numbers(f"Values of {SWEPT[values['over']].split()[-1]}")

    def derive(self) -> None:
        self.model = MovingHabitat(**pick(self.lab.state, _FIELDS))


class MovingLab(Owner, Protocol):
    habitat: Habitat
