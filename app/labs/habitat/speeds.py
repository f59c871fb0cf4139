"""The views of the critical speed."""

import contextlib
import math
from collections.abc import Hashable
from typing import TYPE_CHECKING

import numpy as np

from app.live.jobs import Job, Step, Steps
from app.plots import palette
from app.plots.axes import Interval, extent, scaled
from app.plots.chart import Chart
from app.shell.view import Table, View, by_column
from models import InputError, MovingHabitat, critical_speed
from models.core.parameters import Quantity
from models.core.results import Floats
from models.habitat.critical_speed import METHODS
from models.habitat.survival import ESTIMATES

if TYPE_CHECKING:
    from app.labs.habitat.lab import HabitatLab  # noqa: F401

Speeds = tuple[float | None, float | None]
SWEPT = {
    name: f"{field.label} {field.symbol}"
    for name in ("delta_p", "delta_n", "R0", "b", "L_n", "L_p")
    for field in [MovingHabitat.fields()[name]]
} | {"L": "Both habitats L"}
#: The close-up, in shares of the critical speed.
NEAR = (0.975, 1.045)
POINTS, LENGTHS = 25, (200, 500, 1000, 2000, 4000)


def compute_limits(habitat: MovingHabitat) -> Speeds:
    return critical_speed(habitat), critical_speed(habitat, species="host")


class SpeedView(View["HabitatLab"]):
    @property
    def resting(self) -> MovingHabitat:
        """The speed plays no part in these jobs, so moving its slider computes nothing."""
        return self.lab.habitat.replace(c=0)

    def look(self) -> Hashable:
        return self.lab.habitat.identity


class Outlook(SpeedView):
    key, title, size = "outlook", "Outlook", (12, 0)

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        return Job(compute_limits, self.resting, after=0.03)

    def draw(self, limits: Speeds, habitat: MovingHabitat) -> None:
        (parasitoid, host), c = limits, abs(self.lab.habitat.c)
        if host is None:
            self.headline = "Neither can persist, even at rest"
            self.note = "Too many hosts land outside. Lengthen their habitat or shorten dispersal."
            return
        hosts = "Hosts are everywhere." if habitat.held else f"Hosts alone manage {host:.4g}."
        if parasitoid is None:
            self.headline = "Parasitoids cannot persist, even at rest"
            self.note = f"Give them more young or more habitat. {hosts}"
        else:
            behind = "Parasitoids are left behind" if c < host else "Both are left behind"
            self.headline = "Both keep up" if c < parasitoid else behind
            self.note = f"The parasitoids' critical speed is {parasitoid:.4g}. {hosts}"

    def table(self, limits: Speeds, habitat: MovingHabitat) -> Table:
        return by_column(("parasitoids", "hosts_alone"), [limits])

    def code(self, limits: Speeds, habitat: MovingHabitat) -> str:
        return (
            f"habitat = {habitat!r}\n"
            "print(critical_speed(habitat), critical_speed(habitat, species='host'))"
        )


def _at(habitat: MovingHabitat, name: str, value: float) -> MovingHabitat:
    return habitat.replace(**dict.fromkeys(("L_n", "L_p") if name == "L" else (name,), value))


def compute_curves(habitat: MovingHabitat, name: str, span: Interval) -> Steps[dict[str, Floats]]:
    """Each method's speed along `span`: 0 where there is none, and NaN where it does not apply."""
    curves: dict[str, Floats] = {}
    order = ["exact", "host", *sorted(ESTIMATES, key="iterated-geometric".__eq__)]
    for key in order:
        curve = np.full(POINTS, math.nan)
        how = ("exact", None, "host") if key == "host" else (key,)
        for k, value in enumerate(np.linspace(*span, POINTS)):
            with contextlib.suppress(InputError):
                curve[k] = critical_speed(_at(habitat, name, value), *how) or 0.0
            if k % 3 == 2:
                yield Step((len(curves) + k / POINTS) / len(order))
        curves[key] = curve
        yield Step(len(curves) / len(order), dict(curves))
    return curves


class Limits(SpeedView):
    key, title, size = "limits", "Critical speed", (8, 1.95)
    hint = "Click to set both"
    controls = axes = ("sweep",)

    def _field(self, name: str) -> Quantity:
        return MovingHabitat.fields()["L_p" if name == "L" else name]

    def job(self) -> Job:
        habitat, name, zoom = self.resting, self.lab.state["sweep"], self.lab.state["zoom_limits"]
        field = self._field(name)
        least, most = {"L_n": (habitat.L_p, 100), "L_p": (0.01, min(100, habitat.L_n))}.get(
            name, field.bounds
        )
        low, high = zoom[:2] if zoom else (field.slider[0], max(field.slider[1], 1.5 * least))
        span = max(low, least), min(high, most)
        if not span[0] < span[1]:
            raise InputError(f"{name} cannot take any of the values in view. Reset the zoom.")
        return Job(compute_curves, _at(habitat, name, span[0]), name, span)

    def draw(
        self, curves: dict[str, Floats], habitat: MovingHabitat, name: str, span: Interval
    ) -> None:
        chart, x, exact = self.chart, np.linspace(*span, POINTS), curves["exact"]
        here = getattr(self.lab.habitat, str(self._field(name).name)), abs(self.lab.habitat.c)
        with chart.drawing(SWEPT[name], "Speed c"):
            known = ~np.isnan(exact)
            chart.area("both", x[known], 0, exact[known], palette.GREEN, "Both persist")
            if "host" in curves:
                top = np.minimum(curves["host"], 1e3)[known]
                chart.area("host", x[known], exact[known], top, palette.HOST, "Hosts alone")
            for (key, label), colour in zip(ESTIMATES.items(), palette.ESTIMATES, strict=True):
                if key in curves:
                    chart.line(key, x, curves[key], colour, label, width=1.6, dash="dashed")
            chart.line("exact", x, exact, palette.GREEN, "Exact", width=3.2)
            chart.here(*here)
            chart.fit(span, extent(*curves.values(), here[1], zero=True), exact=(True, False))
        gaps = any(np.isnan(curve).any() for curve in curves.values())
        self.note = "At 0, a species cannot persist even at rest." + gaps * (
            " Gaps are where a kernel is too narrow for a method's grid."
        )

    def click(self, x: float, y: float) -> None:
        name = self.lab.state["sweep"]
        values = dict.fromkeys(("L_n", "L_p") if name == "L" else (name,), float(f"{x:.3g}"))
        self.lab.attempt({"c": round(max(y, 0), 3), **values})

    def table(
        self, curves: dict[str, Floats], habitat: MovingHabitat, name: str, span: Interval
    ) -> Table:
        return {name: np.linspace(*span, POINTS), **curves}

    def code(self, curves: object, habitat: MovingHabitat, name: str, span: Interval) -> str:
        change = "L_n=x, L_p=x" if name == "L" else f"{name}=x"
        return (
            f"habitat = {habitat!r}\nfor x in np.linspace({span[0]}, {span[1]}, {POINTS}):\n"
            f"    print(x, critical_speed(habitat.replace({change}), method='exact'))"
        )


def compute_methods(habitat: MovingHabitat) -> Steps[dict[str, str | float]]:
    speeds: dict[str, str | float] = {}
    for method in METHODS:
        try:
            speeds[method] = critical_speed(habitat, method) or "none"
        except InputError:
            speeds[method] = "kernel too narrow"
        yield Step(len(speeds) / len(METHODS))
    return speeds


class Methods(SpeedView):
    key, title, size = "methods", "Every method", (4, 0)
    hint = "At the current values"

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        return Job(compute_methods, self.resting, after=0.1)

    def draw(self, speeds: dict[str, str | float], habitat: MovingHabitat) -> None:
        rows = ([METHODS[k], v if isinstance(v, str) else f"{v:.4f}"] for k, v in speeds.items())
        self.rows = [["", "Critical speed"], *rows]
        self.note = (
            "Exact asks whether a rare parasitoid grows among steady hosts. Simulation asks "
            "whether any are left after 1000 generations. The others leave space out."
        )

    def table(self, speeds: dict[str, str | float], habitat: MovingHabitat) -> Table:
        return by_column(("method", "critical_speed"), list(speeds.items()))

    def code(self, speeds: dict[str, str | float], habitat: MovingHabitat) -> str:
        known = [method for method, speed in speeds.items() if speed != "kernel too narrow"]
        return f"for method in {known}:\n    print(method, critical_speed({habitat!r}, method))"


Faded = tuple[Floats, Floats, float | None]


def compute_fading(habitat: MovingHabitat) -> Steps[Faded]:
    """The speeds, the parasitoids' peaks (speeds, lengths) and the critical speed."""
    limit = Job(compute_limits, habitat).now()[0]
    shares = np.union1d(np.linspace(0, 1.3, 27), np.linspace(*NEAR, 25)[1:-1])
    speeds = np.minimum(shares * (limit or 0.1), 10)
    peaks = np.full((len(speeds), len(LENGTHS)), math.nan)
    for k, c in enumerate(speeds):
        peaks[k] = habitat.replace(c=c).run(LENGTHS[-1]).peaks[list(LENGTHS), 1]
        yield Step(k / len(speeds), (speeds, peaks.copy(), limit) if k % 8 == 1 else None)
    return speeds, peaks, limit


class Fading(SpeedView):
    key, title, size = "fading", "Peak parasitoid density against speed", (12, 1.95)
    hint = "Click to set the speed"
    abreast = True

    def build(self) -> list[Chart]:
        self._charts = [Chart(zoomable=False), Chart(zoomable=False)]
        return self._charts

    def job(self) -> Job:
        return Job(compute_fading, self.resting)

    def draw(self, result: Faded, habitat: MovingHabitat) -> None:
        speeds, peaks, limit = result
        near = NEAR[0] * (limit or 0.1), NEAR[1] * (limit or 0.1)
        for chart, log in zip(self._charts, (False, True), strict=True):
            heights = scaled(peaks, log)
            with chart.drawing("Speed c" + log * ", close up", "Peak density", (False, log)):
                for length, y, colour in zip(LENGTHS, heights.T, palette.ORDERED, strict=True):
                    chart.line(colour, speeds, y, colour, f"After {length}")
                if limit:
                    chart.rule("limit", palette.INK, "Critical speed", dash="dashed", x=limit)
                chart.mark(abs(self.lab.habitat.c))
                whole = extent(speeds), extent(peaks, 1e-3, zero=True)
                across, up = (near, (-10, 0)) if log else whole
                chart.fit(across, up, exact=(True, False))
        self.note = (
            "Just past the critical speed, a doomed population takes many generations to go."
        )

    def click(self, x: float, y: float) -> None:
        self.lab.attempt({"c": round(x, 4)})

    def table(self, result: Faded, habitat: MovingHabitat) -> Table:
        peaks = zip(LENGTHS, result[1].T, strict=True)
        return {"c": result[0], **{f"peak_after_{length}": y for length, y in peaks}}

    def code(self, result: Faded, habitat: MovingHabitat) -> str:
        return (
            f"habitat = {habitat!r}\nfor c in {result[0].round(6).tolist()}:\n"
            f"    print(c, habitat.replace(c=c).run({LENGTHS[-1]}).peaks[{list(LENGTHS)}, 1])"
        )
