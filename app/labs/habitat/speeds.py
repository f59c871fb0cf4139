"""The views of the critical speed."""

from collections.abc import Hashable

from app.labs.habitat.features import CURVES, MovingLab
from app.live.jobs import Job, Linspace
from app.plots.axes import Interval, Window
from app.plots.chart import Chart
from app.plots.speeds import draw_fading, draw_speed_family, draw_speeds
from app.shell.lists import evenly, middle, numbers
from app.shell.view import View
from models import InputError, MovingHabitat, critical_speeds, fading, speed_family
from models.analysis.family import Comparison
from models.habitat.critical_speed import METHODS
from models.habitat.speed_curves import CriticalSpeeds, Fading, setting

POINTS, FEW, LENGTHS = 25, 19, (200, 500, 1000, 2000, 4000)
#: Estimated seconds for each method. A job with over two slow ones shares twice this.
SECONDS = 10
_SLOW = ("simulation", "iterated-geometric")


class SpeedView(View[MovingLab]):
    unsaid = ("c",)

    @property
    def resting(self) -> MovingHabitat:
        """The speed plays no part in these jobs, so moving its slider computes nothing."""
        return self.lab.habitat.model.replace(c=0)

    def look(self) -> Hashable:
        return self.lab.habitat.model.identity


class Outlook(SpeedView):
    key, title, size = "outlook", "Outlook", (12, 0)

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        methods = "exact", "host"
        return Job(critical_speeds, self.resting, methods=methods, max_seconds=SECONDS, after=0.03)

    def draw(self, found: CriticalSpeeds) -> None:
        (parasitoid,), (host,) = found.speeds.values()
        c = abs(self.lab.habitat.model.c)
        hosts = "Hosts are everywhere." if found.model.held else f"Hosts alone manage {host:.4g}."
        if found.problems:
            self.headline = "The critical speed was not found"
            self.note = next(iter(found.problems.values()))
        elif not host:
            self.headline = "Neither can persist, even at rest"
            self.note = "Too many hosts land outside. Lengthen their habitat or shorten dispersal."
        elif not parasitoid:
            self.headline = "Parasitoids cannot persist, even at rest"
            self.note = f"Give them more young or more habitat. {hosts}"
        else:
            behind = "Parasitoids are left behind" if c < host else "Both are left behind"
            self.headline = "Both keep up" if c < parasitoid else behind
            self.note = f"The parasitoids' critical speed is {parasitoid:.4g}. {hosts}"


def _span(habitat: MovingHabitat, name: str, zoom: Window | None = None) -> Interval:
    """The values in view that one of the swept parameters can take."""
    if name == "w":
        (least, most), usual = (habitat.L_p / 100, 1.0), (0.1, 1.0)
    else:
        field = MovingHabitat.fields()["L_p" if name == "L" else name]
        room = {"L_n": (habitat.L_p, 100), "L_p": (0.01, min(100, habitat.L_n))}
        (least, most), usual = room.get(name, field.bounds), field.slider
    low, high = zoom[:2] if zoom else (usual[0], max(usual[1], 1.5 * least))
    if not (low := max(low, least)) < (high := min(high, most)):
        raise InputError(f"{name} cannot take any of the values in view. Reset the zoom.")
    return low, high


def _caption(*curves: CriticalSpeeds) -> str:
    note = "At 0, a species cannot persist even at rest."
    if any(found.problems for found in curves):
        slow = ", or would take too long" * any(found.too_slow for found in curves)
        note += f" Gaps are where a kernel is too narrow for a method's grid{slow}."
    return note


class SweptView(SpeedView):
    axes = ("sweep",)

    def swept(self, points: int = POINTS) -> tuple[MovingHabitat, str, Linspace]:
        habitat, name = self.resting, self.lab.state["sweep"]
        values = Linspace(*_span(habitat, name, self.lab.state[f"zoom_{self.key}"]), points)
        return habitat.replace(**setting(habitat, name, values.low)), name, values


class Limits(SweptView):
    key, title, size = "limits", "Critical speed", (8, 1.95)
    hint = "Click to set both"
    controls = ("sweep",)

    def job(self) -> Job:
        chosen = [key.removeprefix("with_") for key in CURVES if self.lab.state[key]]
        methods = "exact", "host", *sorted(chosen, key=_SLOW.__contains__)
        seconds = round(2 * SECONDS / (2 + ("simulation" in chosen)), 1)
        # Long habitats are slow to simulate, and fewer of them reach further in the time.
        few = "simulation" in chosen and self.lab.state["sweep"] == "L_n"
        return Job(
            critical_speeds, *self.swept(FEW if few else POINTS), methods, max_seconds=seconds
        )

    def draw(self, found: CriticalSpeeds) -> None:
        now = self.lab.habitat.model
        values = now.values() | {"L": now.L_p, "w": now.L_p / now.L_n}
        draw_speeds(self.chart, found, (values[str(found.parameter)], abs(now.c)))
        self.note = _caption(found)

    def click(self, x: float, y: float) -> None:
        name, x = self.lab.state["sweep"], float(f"{x:.3g}")
        values = setting(self.lab.habitat.model, name, min(max(x, 0), 1) if name == "w" else x)
        self.lab.attempt({"c": round(max(y, 0), 3), **values})


class SpeedFamily(SweptView):
    key, title, size = "family", "Critical speed for several values", (12, 1.95)
    controls = ("method", "sweep")

    def job(self) -> Job:
        (habitat, name, values), state = self.swept(), self.lab.state
        over = state["over"]
        members = numbers(state[f"over_{over}"]) or evenly(*middle(*_span(habitat, over)))
        methods = state["method"], *["hosts-everywhere"] * state["with_hosts-everywhere"]
        habitat = habitat.replace(**setting(habitat, over, members[0]))
        return Job(speed_family, habitat, name, values, over, members, methods, SECONDS)

    def draw(self, members: Comparison[CriticalSpeeds]) -> None:
        draw_speed_family(self.chart, members)
        self.note = _caption(*members.values())


class Methods(SpeedView):
    key, title, size = "methods", "Every method", (4, 0)
    hint = "At the current values"

    def build(self) -> list[Chart]:
        return []

    def job(self) -> Job:
        return Job(critical_speeds, self.resting, max_seconds=SECONDS, after=0.1)

    def draw(self, found: CriticalSpeeds) -> None:
        cells = {key: f"{speed:.4f}" if speed else "none" for key, (speed,) in found.speeds.items()}
        cells |= dict.fromkeys(found.problems, "kernel too narrow")
        cells |= dict.fromkeys(found.too_slow, f"would take over {SECONDS} s")
        self.rows = [["", "Critical speed"], *([METHODS[key], cell] for key, cell in cells.items())]
        self.note = (
            "Exact asks whether a rare parasitoid grows among steady hosts. Simulation asks "
            "whether any are left after 1000 generations. The others leave space out."
        )


class SlowFading(SpeedView):
    key, title, size = "fading", "Peak parasitoid density against speed", (12, 1.95)
    hint = "Click to set the speed"
    abreast = True

    def build(self) -> list[Chart]:
        return [Chart(zoomable=False), Chart(zoomable=False)]

    def job(self) -> Job:
        lengths = sorted(numbers(self.lab.state["lengths"])) or LENGTHS
        if odd := [n for n in lengths if n != int(n)]:
            raise InputError(f"A run cannot last {odd[0]:g} generations. List whole numbers.")
        return Job(fading, self.resting, tuple(map(int, lengths)), max_seconds=2 * SECONDS)

    def draw(self, found: Fading) -> None:
        draw_fading(self.charts, found, abs(self.lab.habitat.model.c))
        self.note = (
            "Just past the critical speed, a doomed population takes many generations to go."
        )
        if found.cells < (usual := found.model.cells()):
            self.note += f" To save time, these runs have {found.cells} cells in place of {usual}."

    def click(self, x: float, y: float) -> None:
        self.lab.attempt({"c": round(x, 4)})
