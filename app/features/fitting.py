"""What a lab keeps of fitting: what is ticked, the fits asked for, and the latest estimates.

A fit always gives the same result, so a link holds only what was asked, as a line of keys.
"""

import contextlib
import math
from collections.abc import Hashable, Mapping
from functools import partial
from typing import Any, NamedTuple, Protocol
from urllib.parse import parse_qsl, urlencode

import numpy as np
import param

from app.features.counts import CountsTable
from app.features.system import ModelLab, System, starts_of
from app.features.table import read_example
from app.live.jobs import Job, TimeLimit
from app.shell import links
from app.shell.fields import Text
from app.shell.state import Feature, Fields, Owner, Values, drop, resolve
from models import InputError, Map, fit
from models.core.parameters import Choice, Count, Flag, Quantity
from models.fitting.fitted import Estimate, Fit
from models.typed.typed_map import TypedMap

MAX_FITS, MAX_ROWS, MAX_FREE, _LONGEST = 6, 2000, 12, 30_000
TIME_LIMIT = TimeLimit(
    20,
    "This fit was stopped after the 20 s that the page allows. Tick fewer unknowns, use fewer "
    "rows, or run fit in Python, which has no limit.",
)
_ERROR = Choice({"process": "the population", "observation": "the counting"}, "Chance lies in")
_NOISE = Choice({"lognormal": "lognormal", "normal": "normal", "poisson": "Poisson"}, "Noise")


class Tick(Flag):
    """Left out of a link while it has its default, since a model may have a great many."""

    __slots__ = ()

    def text(self, value: Any) -> str:
        return "" if value == self.default else super().text(value)


_KEPT = {
    "fit_ahead": Count(10, (1, 1000), "Steps ahead", slider=(1, 100)),
    "fit_reveal": Tick(False, "Reveal the truth"),
    "fits": Text("", "Fits", _LONGEST),
    "fitted": Text("", "Estimates", 2000),
}


class Request(NamedTuple):
    """One fit that was asked for."""

    model: Map
    values: Values

    def ticked(self, kind: str) -> tuple[str, ...]:
        prefix = f"fit_{kind}_"
        return tuple(
            k.removeprefix(prefix) for k, on in self.values.items() if k.startswith(prefix) and on
        )

    @property
    def name(self) -> str:
        typed = isinstance(self.model, TypedMap)
        title = " ".join(self.values["equations"].split())[:40] if typed else self.model.title
        free = ", ".join(self.ticked("p")) or "nothing free"
        return f"{title} ({free}) for {self.counted}"

    @property
    def counted(self) -> str:
        return " and ".join(sorted(self.columns))

    @property
    def columns(self) -> set[str]:
        """The names of the counts that it fits."""
        return {self.values[f"counts_{v.name}"] for v in self.model.variables} - {""}


def _short(value: float, field: Any) -> float:
    """With few enough digits to be read in its box."""
    return float(np.clip(float(f"{value:.6g}"), *field.bounds))


def _declare_ticks(model: Map) -> Fields:
    fields, variables = model.quantities(), model.variables
    axes = {
        k: a for k, a in model.axes().items() if k in fields and not isinstance(fields[k], Count)
    }
    usual = [name for name in axes if fields[name].default or isinstance(model, TypedMap)][:4]
    for name, axis in axes.items():
        yield f"fit_p_{name}", Tick(name in usual, axis.symbol)
    for v in variables:
        # Most built-in maps measure density in capacities, so only a scale can give them a size.
        sizeless = not (model.continuous or isinstance(model, TypedMap)) and v.unit == 1
        yield f"fit_scale_{v.name}", Tick(sizeless, f"scale of {v.name}")
        yield f"fit_start_{v.name}", Tick(True, f"start of {v.name}")
    yield "fit_error", _ERROR
    yield "fit_noise", _NOISE


def estimates_in(state: Values) -> Mapping[str, Estimate]:
    """The fitted parameters, in the labs that fit."""
    found = {}
    for name, text in parse_qsl(state.get("fitted", "")):
        with contextlib.suppress(TypeError, ValueError):
            if math.isfinite((estimate := Estimate(*map(float, text.split(",")))).value):
                found[name] = estimate
    return found


class Fitting(Feature):
    lasting = ("fit_error", "fit_noise", "fit_ahead", "fits")
    pending = param.Boolean(doc="Fit has been pressed, and the sliders have yet to move.")
    refusals: Any = param.Parameter({}, doc="Why each fit that was tried failed, or nothing.")

    def __init__(self, lab: Owner, system: System, table: CountsTable) -> None:
        super().__init__(lab)
        self.system, self.table = system, table
        self._requests: Mapping[str, Request] = {}

    def declare(self, values: Values) -> Fields:
        yield from _declare_ticks(self.system.build(values))
        yield from _KEPT.items()

    def _declare_request(self, values: Values) -> Fields:
        yield from self.system.choice.declare(values)
        model = self.system.build(values)
        yield from starts_of(model.variables)
        yield from _declare_ticks(model)
        for v in model.variables:
            yield f"counts_{v.name}", Text("", "", 1000)
            yield f"per_{v.name}", Quantity(1, (1e-100, 1e100), "")

    def _read(self, line: str) -> Request:
        reader = partial(resolve, [self._declare_request])
        settled, notices = links.read(reader, dict(parse_qsl(line)))
        if notices:
            raise InputError(f"A fit in this link cannot be read: {notices[0]} Forget the fits.")
        return Request(self.system.build(settled.values), settled.values)

    def requests(self) -> list[Request]:
        """The fits that were asked for, the latest last. Those of counts that are not read wait."""
        lines, known = self.read("fits").split()[-MAX_FITS:], self._requests
        self._requests = {line: known.get(line) or self._read(line) for line in lines}
        found, every = self.table.found, self._requests.values()
        return [each for each in every if not found or each.columns.issubset(found.names)]

    @property
    def asked(self) -> bool:
        """Whether there is a fit to show, if only as a problem."""
        try:
            return bool(self.requests())
        except InputError:
            return True

    def _counts(self) -> Any:
        """A table that ships with the lab need not wait to be read."""
        table = self.table
        waiting = table.shipped if table.reading is None else None
        if (found := read_example(table.reader, waiting.data) if waiting else table.found) is None:
            raise InputError("The fit needs its counts. Choose the file, or open its scenario.")
        return found

    def _present(self) -> str:
        """The line that asks for a fit at the present settings."""
        state, found = self.lab.state, self._counts()
        texts, places = state.texts(), self.table.places(found)
        asked = {key: texts[key] for key, _ in self._declare_request(state) if key in texts}
        drop(asked, [key for key in asked if key == "example" or key.startswith("range_")])
        for v in (v for v in self.system.model.variables if v.name in places):
            asked[f"counts_{v.name}"] = found.names[places[v.name]]
            asked[f"per_{v.name}"] = f"{1 / self.table.scale_of(found, v, places[v.name]):.12g}"
        return urlencode({key: text for key, text in asked.items() if text})

    def job(self, request: Request | None = None) -> Job:
        """By default for the present settings."""
        request, found = request or self._read(self._present()), self._counts()
        (model, values), free = request, request.ticked("p")
        if len(found.times) > MAX_ROWS or len(free) > MAX_FREE:
            raise InputError(
                f"The page fits up to {MAX_FREE} parameters to {MAX_ROWS:,} rows, and this is "
                f"{len(free)} to {len(found.times):,}. Use fit in Python."
            )
        names, table = [v.name for v in model.variables], np.full((len(found.times), 0), None)
        for name in names:
            if (column := values[f"counts_{name}"]) and column not in found.names:
                raise InputError(
                    f"A fit used {column}, which is not in this table. Forget the fits."
                )
            counts = found.values[:, found.names.index(column)] if column else found.times * np.nan
            table = np.column_stack([table, np.where(np.isnan(counts), None, counts)])
        times = found.times
        if not model.continuous and found.step != 1:  # months differ in length
            times = (times - times[0]) / found.step
            times = times.round() if np.abs(times - times.round()).max() < 0.2 else times
        keywords = {"free": free, "error": values["fit_error"], "noise": values["fit_noise"]}
        scales = request.ticked("scale")
        keywords["scale"] = tuple(
            "fit" if name in scales and values[f"counts_{name}"] else values[f"per_{name}"]
            for name in names
        )
        held = tuple((k, values[f"start_{k}"]) for k in names if k not in request.ticked("start"))
        keywords |= {"start": held} if held and values["fit_error"] == "observation" else {}
        rows = tuple(map(tuple, table.tolist()))
        return Job(fit, model, rows, tuple(times.tolist()), time_limit=TIME_LIMIT, **keywords)

    def fit_counts(self) -> None:
        """Ask for a fit. It replaces one that came to nothing, and one of the same kind."""
        if self.table.on_example:  # it is named first, so that it is taken for a link's own table
            self.lab.change({**self.table.welcome(), "table": self.table.examples[0].name})
            self.table.take_example()

        def kind(line: str) -> dict[str, Any]:
            model, values = request = self._read(line)
            moved = [k + name for name in request.ticked("p") for k in ("", "p_", "range_")]
            moved += [f"per_{name}" for name in request.ticked("scale")]
            moved += [f"start_{name}" for name in request.ticked("start")]
            return {k: v for k, v in values.items() if k not in (*moved, *model.ties)}

        line, kept = self._present(), []
        for other in self.read("fits").split()[-MAX_FITS : -1 if self.pending else None]:
            with contextlib.suppress(InputError):
                if kind(other) != kind(line):
                    kept.append(other)
        kept = [*kept[1 - MAX_FITS :], line]
        while len(kept) > 1 and len(" ".join(kept)) > _LONGEST:
            del kept[0]
        self.pending = True
        self.lab.attempt({"fits": " ".join(kept), "fitted": ""})

    def forget_fits(self) -> None:
        self.lab.change({"fits": "", "fitted": ""})

    def adopt(self, found: Fit) -> None:
        """Mark the latest fit's estimates, and if it was just asked for, move the sliders."""
        if self.table.reading is None:  # its scales have no controls yet
            return
        state, choice, request = self.lab.state, self.system.choice, self.requests()[-1]
        moving, self.pending, changes = self.pending, False, dict[str, Any]()
        shown = {self.table.found.names[k] for k in self.table.places().values()}
        keys = set(choice.pickers()) - {"example"}
        if request.columns == shown and all(request.values.get(k) == state.get(k) for k in keys):
            rows = {k: ",".join(f"{x:.6g}" for x in found.estimates[k]) for k in found.values}
            changes["fitted"] = urlencode(rows, safe=",")
        if moving and changes:
            for name, value in found.values.items():
                changes[choice.key_of(name)] = _short(value, state.fields[choice.key_of(name)])
            if found.values and state["sweep"] not in found.values:  # so that the marks show
                changes |= zip(("sweep", "up"), found.values, strict=False)
            for v, x, scale in zip(found.model.variables, found.start, found.scale, strict=True):
                changes |= {f"start_{v.name}": _short(x, v)} if abs(x) <= v.bounds[1] else {}
                if isinstance(field := state.fields[f"col_scale_{v.name}"], Quantity):
                    changes[f"col_scale_{v.name}"] = _short(1 / scale, field)
        if any(state[key] != value for key, value in changes.items()):
            self.lab.attempt(changes)
        elif moving:
            self.lab.on_change()

    def revise(self, kept: dict[str, Any], changes: dict[str, Any]) -> None:
        """Estimates mean nothing for other equations or other counts."""
        decisive = "table", "col_", *self.system.choice.pickers()
        for key, value in changes.items():
            other = key.startswith(decisive) and value != self.lab.state.get(key)
            if other and not key.startswith("col_scale_"):
                drop(kept, ["fitted"])

    def derive(self) -> None:
        if self.pending and not self.read("fits") and not self.lab.frozen:
            self.pending = False

    def reopen(self, query: dict[str, str]) -> None:
        self.pending = False

    def unlinked(self) -> Hashable:
        return self.pending

    @property
    def truth(self) -> str:
        """What made the table, if it is one of the series to practise on."""
        return shipped.truth if (shipped := self.table.shipped) else ""


class FittingLab(ModelLab, Protocol):
    """Any lab that fits, as its views see it."""

    table: CountsTable
    fitting: Fitting
