"""What a lab keeps of fitting: what is ticked, the fits asked for, and the latest estimates.

A fit always gives the same result, so a link holds only what was asked, as a line of keys.
"""

import contextlib
import math
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, NamedTuple
from urllib.parse import parse_qsl, urlencode

import numpy as np

from app.labs.maps.counts import assigned, scale_of
from app.labs.maps.mysteries import MYSTERIES
from app.live.jobs import Job, TimeLimit
from app.shell import links
from app.shell.controls import Button, Control
from app.shell.lab import Fields, Values
from app.shell.map_lab import MapLab, starts_of
from app.shell.state import Text
from app.shell.table_lab import TableLab, read_example
from app.shell.uploads import Upload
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
        return f"{title} ({', '.join(self.ticked('p')) or 'nothing free'})"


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


class FittingLab(MapLab, TableLab):
    """Subclasses yield `declare_fitting`."""

    more_examples: ClassVar[tuple[Upload, ...]] = tuple(each.upload for each in MYSTERIES)
    #: Fit has been pressed, and the sliders have yet to move.
    fit_pending = False
    _requests: Mapping[str, Request] = {}

    def declare_fitting(self, model: Map) -> Fields:
        yield from _declare_ticks(model)
        yield "fit_ahead", Count(10, (1, 1000), "Steps ahead", slider=(1, 100))
        yield "fit_reveal", Tick(False, "Reveal the truth")
        yield "fits", Text("", "Fits", _LONGEST)
        yield "fitted", Text("", "Estimates", 2000)

    def _declare_request(self, values: Values) -> Fields:
        yield from self.declare_choice(values)
        model = self.build(values)
        yield from starts_of(model.variables)
        yield from _declare_ticks(model)
        for v in model.variables:
            yield f"counts_{v.name}", Text("", "", 1000)
            yield f"per_{v.name}", Quantity(1, (1e-100, 1e100), "")

    def _read(self, line: str) -> Request:
        (values, _), notices = links.read(self._declare_request, dict(parse_qsl(line)))
        if notices:
            raise InputError(f"A fit in this link cannot be read: {notices[0]} Forget the fits.")
        return Request(self.build(values), values)

    def requests(self) -> list[Request]:
        """The fits that were asked for, the latest last."""
        lines, known = self.state["fits"].split()[-MAX_FITS:], self._requests
        self._requests = {line: known.get(line) or self._read(line) for line in lines}
        return list(self._requests.values())

    def _counts(self) -> Any:
        """A table that ships with the lab need not wait to be read."""
        waiting = self.uploads.reading is None and self.uploads.offered in self.examples()
        found = read_example(self.reader, self.uploads.offered) if waiting else self.found
        if found is None:
            raise InputError("The fit needs its counts. Choose the file, or open its scenario.")
        return found

    def _present(self) -> str:
        """The line that asks for a fit at the present settings."""
        state, found = self.state, self._counts()
        texts = state.texts()
        asked = {key: texts[key] for key, _ in self._declare_request(state.values) if key in texts}
        places = assigned(found, state.values, self.model)
        for v in (v for v in self.model.variables if v.name in places):
            asked[f"counts_{v.name}"] = found.names[places[v.name]]
            asked[f"per_{v.name}"] = f"{1 / scale_of(found, state.values, v, places[v.name]):.12g}"
        return urlencode({key: text for key, text in asked.items() if text and key != "example"})

    def fit_job(self, request: Request | None = None) -> Job:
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
                raise InputError(f"A fit used {column}, which is no longer read. Forget the fits.")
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
        if self.on_example:
            self.take_example()

        def kind(line: str) -> dict[str, Any]:
            model, values = request = self._read(line)
            moved = [prefix + name for name in request.ticked("p") for prefix in ("", "p_")]
            moved += [f"per_{name}" for name in request.ticked("scale")]
            moved += [f"start_{name}" for name in request.ticked("start")]
            return {k: v for k, v in values.items() if k not in (*moved, *model.ties)}

        line, kept = self._present(), []
        for other in self.state["fits"].split()[-MAX_FITS : -1 if self.fit_pending else None]:
            with contextlib.suppress(InputError):
                kept += [other] * (kind(other) != kind(line))
        kept = [*kept[1 - MAX_FITS :], line]
        while len(kept) > 1 and len(" ".join(kept)) > _LONGEST:
            del kept[0]
        self.fit_pending = True
        self.attempt({"fits": " ".join(kept), "fitted": ""})

    def forget_fits(self) -> None:
        self.fit_pending = False
        self.change({"fits": "", "fitted": ""})

    def adopt_fit(self, found: Fit) -> None:
        """Mark the latest fit's estimates, and if it was just asked for, move the sliders."""
        if self.uploads.reading is None:  # its scales have no controls yet
            return
        moving, self.fit_pending, changes = self.fit_pending, False, dict[str, Any]()
        asked, keys = self.requests()[-1].values, {*map(str, self.about().pickers)} - {"example"}
        if all(asked.get(key) == self.state.values.get(key) for key in keys):
            rows = {
                name: ",".join(f"{x:.6g}" for x in found.estimates[name]) for name in found.values
            }
            changes["fitted"] = urlencode(rows, safe=",")
        if moving and changes:
            for name, value in found.values.items():
                changes[self.key_of(name)] = _short(value, self.state.fields[self.key_of(name)])
            if found.values and self.state["sweep"] not in found.values:  # so that the marks show
                changes |= zip(("sweep", "up"), found.values, strict=False)
            for v, x, scale in zip(self.model.variables, found.start, found.scale, strict=True):
                changes |= {f"start_{v.name}": _short(x, v)} if abs(x) <= v.bounds[1] else {}
                if isinstance(field := self.state.fields[f"col_scale_{v.name}"], Quantity):
                    changes[f"col_scale_{v.name}"] = _short(1 / scale, field)
        if any(self.state[key] != value for key, value in changes.items()):
            self.attempt(changes)
        elif moving:
            self.on_change()

    def estimates(self) -> Mapping[str, Estimate]:
        found = {}
        for name, text in parse_qsl(self.state["fitted"]):
            with contextlib.suppress(TypeError, ValueError):
                if math.isfinite((estimate := Estimate(*map(float, text.split(",")))).value):
                    found[name] = estimate
        return found

    def revise(self, changes: Values) -> tuple[Values, Values]:
        """Estimates mean nothing for other equations or other counts."""
        kept, changes = super().revise(changes)
        decisive = "equations", "example", "table", "col_", *self.about().pickers
        other = any(
            key.startswith(tuple(map(str, decisive))) and not key.startswith("col_scale_")
            for key, value in changes.items()
            if value != self.state.values.get(key)
        )
        return {k: v for k, v in kept.items() if k != "fitted" or not other}, changes

    def restore(self, query: Mapping[str, str]) -> None:
        self.fit_pending = False
        super().restore(query)

    def offer(self, upload: Upload) -> None:
        if upload.name != self.missing:
            self.fit_pending = False
            self.forget(("fits", "fitted", "fit_reveal"))
        super().offer(upload)

    def drop_table(self) -> None:
        self.forget_fits()
        super().drop_table()

    def truth(self) -> str:
        """What made the table, if it is one of the series to practise on."""
        return next((each.truth for each in MYSTERIES if each.upload == self.uploads.offered), "")

    def take_series_a(self) -> None:
        self.offer(MYSTERIES[0].upload)

    def take_series_b(self) -> None:
        self.offer(MYSTERIES[1].upload)

    def take_series_c(self) -> None:
        self.offer(MYSTERIES[2].upload)

    def series_controls(self) -> Sequence[Control]:
        return [tuple(Button(f"take_series_{k}", f"Series {k.upper()}") for k in "abc")]
