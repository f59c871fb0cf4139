"""The climate lab's own features: the changing environment, and a visitor's series."""

from typing import Any, Protocol

from app.features.choice import ModelChoice
from app.features.system import ModelLab, System, axis_choice, variable_choice
from app.features.table import Table
from app.shell.state import Feature, Fields, Owner, Values, drop, pick
from models import Flow, Forcing, InputError, read_series
from models.core.parameters import Choice, Count, Quantity
from models.tables import practice

_LENGTH = Count(2000, (202, 64_000), "Length of the run", "T", slider=(500, 16_000))
_FORCING = {key: field for key, field in Forcing.fields().items() if key != "observed"}
_CENTRE = Choice({"auto": "If far from 0", "yes": "Always", "no": "Never"}, "Subtract the mean")
_WEB_STEPS = Count(10, (2, 20), "Steps")


class TippingChoice(ModelChoice):
    def declare_parameters(self, values: Values) -> Fields:
        """A flow opens where it tips. Its own default may have no room to move both ways."""
        kind = self.kind(values)[0]
        for key, field in super().declare_parameters(values):
            if issubclass(kind, Flow) and key == kind.focus and kind.brink is not None:
                field = field.unbound()
                field.default = float(kind.brink)
            yield key, field


class SeriesTable(Table):
    called, reader, own_tab = "Series", staticmethod(read_series), "series"
    examples = (practice.SERIES,)
    guessed = {
        "col_time": "time",
        "col_series": "values",
        "table_site": "site",
        "table_dates": "dates",
        "table_holes": "holes",
    }
    adjusting = {"table_centre": _CENTRE}
    as_released = {"table_layout": "columns", "table_centre": "no"}
    wanted = (
        "Your series gives one value a generation, which is multiplied by the size of the change "
        "and added to the chosen parameter."
    )
    _series: tuple[object, tuple[float, ...]] = None, ()

    def _offset(self) -> float:
        found, centre = self.found, self.read("table_centre")
        return float({"auto": found.offset, "yes": found.values.mean(), "no": 0}[centre])

    def series(self) -> tuple[float, ...]:
        if self.found is None:
            raise InputError(
                self.problem or "There is no series yet. Choose a table in the tab Your series."
            )
        asked = self.found, self.read("table_centre")
        if self._series[0] != asked:  # every view asks, at every move of a slider
            self._series = asked, tuple((self.found.values - self._offset()).tolist())
        return self._series[1]

    def use(self) -> str:
        values, offset = self.found.values, self._offset()
        centred = f" Its mean, {offset:.7g}, is subtracted, so that it varies about 0." * bool(
            offset
        )
        return f"The series runs from {values.min():.4g} to {values.max():.4g}.{centred}"

    def welcome(self) -> Values:
        return {"shape": "observed"}


class Environment(Feature):
    lasting = ("shape", "length", "noise", "memory", "period", "seed")

    def __init__(self, lab: Owner, system: System, table: SeriesTable) -> None:
        super().__init__(lab)
        self.system, self.table = system, table

    def declare(self, values: Values) -> Fields:
        model = self.system.build(values)
        yield "drive", axis_choice(model, "Change", model.focus)
        if not values["drive"]:
            raise InputError(
                "The climate lab needs a parameter to change. Name one of the numbers."
            )
        low, high = model.axes()[values["drive"]].slider
        half = (high - low) / 2
        size = Quantity(
            0.6 if half == 1 else float(f"{half / 4:.6g}"),
            (-1e12, 1e12),
            "Size of the change",
            slider=(0, half),
        )
        unit, usual = 1 if 0.1 < half < 50 else half, _FORCING["noise"]
        slider = usual.slider[0] * unit, usual.slider[1] * unit
        noise = Quantity(0, usual.bounds, usual.label, "σ", slider=slider, log=True, doc=usual.doc)
        yield from (_FORCING | {"size": size, "length": _LENGTH, "noise": noise}).items()
        yield "show", variable_choice(model.variables)
        yield "web_steps", _WEB_STEPS
        last = model.variables[-1]
        yield (
            "held",
            Quantity(0.05 * last.unit, last.bounds, "Others held at", slider=(0, last.unit)),
        )

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        if "drive" in changes:  # a size that suits one parameter means nothing for another
            drop(kept, ["size"])
        if changes.get("table") == "" and kept.get("shape") == "observed":
            drop(kept, ["shape"])

    @property
    def on_series(self) -> bool:
        """The series' own tab always shows the series, or the example."""
        return bool(self.lab.state["tab"] == self.table.own_tab)

    @property
    def kind(self) -> str:
        return "observed" if self.on_series else str(self.read("shape"))

    @property
    def forcing(self) -> Forcing:
        """Raises `InputError` while the user's own series is chosen but cannot be used."""
        values = pick(self.lab.state, _FORCING) | {"shape": self.kind}
        if self.kind == "observed":
            series = self.table.series()
            values |= {"observed": series, "length": len(series)}
        return Forcing(**values)


class ForcedLab(ModelLab, Protocol):
    environment: Environment
