"""The maps lab's own keys: the parameters of its families of curves, and their values."""

from app.features.system import SystemFeature, axis_choice, list_of
from app.shell.state import Fields, Values
from models.core.parameters import Quantity


class Families(SystemFeature):
    def declare(self, values: Values) -> Fields:
        model = self.system.build(values)
        yield "over", axis_choice(model, "for several of", without=[values["sweep"], values["up"]])
        if varied := values["over"] or values["up"]:
            axis = model.axes()[varied]
            low, high = axis.slider
            bounds = max(axis.bounds[0], -1e12), min(axis.bounds[1], 1e12)
            for end, share in (("from", 0.25), ("to", 0.75)):
                default = float(f"{low + share * (high - low):.9g}")
                yield (
                    f"{end}_{varied}",
                    Quantity(default, bounds, f"Family {end}", axis.symbol, slider=axis.slider),
                )
        yield from list_of(model, "over", varied)
        yield "nest", axis_choice(model, "Overlay", model.focus)
        yield from list_of(model, "nest", values["nest"])

    def controls(self) -> list[str]:
        state = self.lab.state
        if state["tab"] == "attractors":
            return ["nest", f"nest_{state['nest']}"]
        varied = state["over"] or state["up"]
        keys = ["over"] if state.get(f"over_{varied}") else ["over", "from", "to"]
        return [f"{key}_{varied}" for key in keys] if state["tab"] == "families" else []
