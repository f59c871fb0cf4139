"""A job in the words and symbols of its models, for the caption of a figure."""

import inspect
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from app.live.jobs import Job, Linspace
from models.core.model import Model
from models.typed.typed_map import TypedMap, text_of

#: Arguments that tune the numerics or the page. The file's metadata has the whole call.
_UNSAID = (
    "self", "refine", "max_seconds", "nullclines", "log", "methods", "watch", "intact", "variable",
    "cells", "columns", "keep", "samples", "boundary", "attractors", "equilibrium", "heights",
    "pair", "window", "counts", "times",
)  # fmt: skip
#: A typed line that gives a parameter's value or range, or a start.
_GIVEN = re.compile(r"\w+(\(0\))?\s*(=\s*[-+−]?[\d.]+(e[-+]?\d+)?)?\s*(in\s*\[.*\])?", re.I)
_VALUE = re.compile(r"[^\s,;:][^,;:]*? = (?:\([^)]*\)|[^,;:]+?)(?=[,;:]|\.$)")
#: The habitats that the sweeps over their ratio and their common length move.
_LENGTHS = {"w": ["L_n"], "L": ["L_n", "L_p"]}


def _number(value: float) -> str:
    """Short if it is, a fraction such as 5/12 if it is one, and otherwise to six figures."""
    if not math.isfinite(value):
        return "∞" if value > 0 else "−∞"
    text, ratio = f"{value:.6g}", Fraction(value).limit_denominator(365)
    if isinstance(value, int):
        text = str(value)
    elif abs(float(text) - value) > 1e-13 * abs(value) >= abs(ratio - value):
        text = str(ratio)
    return text.replace("-", "−")


def _value(value: Any) -> str:
    if isinstance(value, Linspace):
        return f"{_number(value.low)} to {_number(value.high)}"
    if isinstance(value, tuple):
        parts = list(map(_value, value))
        listed = ", ".join(parts) if len(parts) <= 8 else f"{len(parts)} entries"
        return f"({listed})" if parts and all(parts) else ""
    if isinstance(value, bool | str):
        return " ".join(str(value).split())
    return _number(value) if isinstance(value, int | float) else ""


def _arguments(job: Job) -> Iterator[tuple[str, Any]]:
    """With those of the jobs inside it, but for a run that only gives this one its start."""
    given = dict(zip(inspect.signature(job.function).parameters, job.args, strict=False))
    if isinstance(owner := getattr(job.function, "__self__", None), Model):
        yield "self", owner
    for name, value in (given | job.keywords).items():
        if not isinstance(value, Job):
            yield name, value
        elif name == "start":
            yield name, "the end of a run at rest"
        else:
            yield from _arguments(value)


def _symbol(model: Model, name: str) -> str:
    field = getattr(model, "derived", {}).get(name) or model.fields().get(name)
    return str(getattr(field, "symbol", "") or getattr(field, "label", "") or name)


def _model(model: Model, varied: Collection[str]) -> str:
    """The values of the `varied` parameters only hold their place, and so are left out."""
    values, ties, parts, own = model.values(), getattr(model, "ties", {}), [], []
    for name in (name for name in model.in_use() if name not in varied):
        if isinstance(value := values[name], Model):
            parts.append(_model(value, varied))
        elif name in ties and ties[name].leader in varied:
            factor = f"{_number(ties[name].factor)} " * (ties[name].factor != 1)
            own.append(f"{_symbol(model, name)} = {factor}{_symbol(model, ties[name].leader)}")
        elif text := _value(value):
            own.append(f"{_symbol(model, name)} = {text}")
    title = model.title or type(model).__name__
    if isinstance(model, TypedMap):
        title = rules_of(text_of(model))
    return "; ".join([f"{title}: {', '.join(own)}" if own else title, *parts])


def rules_of(text: str) -> str:
    """Typed equations on one line, without the values and starts that sliders have replaced."""
    lines = (part.strip() for line in text.splitlines() for part in line.split("#")[0].split(";"))
    return ", ".join(
        " ".join(line.split()) for line in lines if line and not _GIVEN.fullmatch(line)
    )


def _range(ends: Any) -> Linspace:
    return Linspace(ends[0], ends[1], 2)


def _sweeps(given: Sequence[tuple[str, Any]]) -> Iterator[tuple[list[int], str, Any]]:
    """The arguments that make each sweep, the parameter's name, and its values."""
    for k, (name, value) in enumerate(given):
        after, values = given[k + 1] if given[k + 1 :] else ("", None)
        if name in ("x", "y") and isinstance(value, tuple):
            yield [k], value[0], _range(value[1])
        elif name in ("parameter", "over") and after in ("span", "values", "members"):
            yield [k, k + 1], value, _range(values) if after == "span" else values


def _moved(model: Model, name: str) -> list[str]:
    """The parameters that a sweep over `name` changes."""
    derived = getattr(model, "derived", {}).get(name)
    return [derived.moves] if derived else _LENGTHS.get(name, [name])


def _phrases(job: Job, unsaid: Collection[str], result: Any) -> Iterator[str]:
    given = list(_arguments(job))
    models = [value for _, value in given if isinstance(value, Model)]
    if "free" in dict(given):  # the model that a fit is given only has its first guesses
        models = [result.model]
    sweeps, varied = list(_sweeps(given)) if models else [], {*unsaid}
    for _, name, _ in sweeps:
        varied.update(_moved(models[0], name))
    if "names" in dict(given) and models:  # each preset has values of its own
        varied |= {*models[0].fields()}
    yield from (_model(model, varied) for model in models)
    for _, name, values in sweeps:
        joint = "from" if isinstance(values, Linspace) else "="
        yield f"{_symbol(models[0], name)} {joint} {_value(values).strip('()')}"
    used = {k for places, _, _ in sweeps for k in places}
    for k, (name, value) in enumerate(given):
        if name == "parameter" and models and k not in used:
            yield f"the change is in {_symbol(models[0], value)}"
        elif name == "free":
            yield f"fitted: {', '.join(_symbol(models[0], each) for each in value) or 'nothing'}"
        elif name == "name" and not models:
            yield f"The shipped {value} study"
        elif k not in used and name not in _UNSAID and (text := _value(value)):
            yield f"{name.replace('_', ' ')} = {text}"


def in_symbols(job: Job, result: Any, unsaid: Collection[str] = (), more: str = "") -> str:
    """Such as "Ricker: r = 2.2; start = (0.3); steps = 100.", without the parameters `unsaid`."""
    words = "; ".join(filter(None, dict.fromkeys([more, *_phrases(job, unsaid, result)])))[:900]
    return words and f"{words}."


def _swept(result: Any) -> Iterator[str]:
    """The parameters that a result ranges over."""
    inner = getattr(result, "orbits", result)
    yield getattr(inner, "parameter", "")
    yield from (name for name, _ in getattr(inner, "sweeps", ()))
    if hasattr(inner, "speeds"):
        yield "c"
    if isinstance(inner, Mapping) and inner:
        first, *others = inner.values()
        yield from _swept(first)
        for name, value in first.model.values().items():
            if any(other.model.values().get(name) != value for other in others):
                yield name


def of_result(result: Any) -> str:
    """The caption of a result whose call is not known: its model, less what it sweeps."""
    if not isinstance(model := getattr(result, "model", None), Model):
        return ""
    return f"{_model(model, {moved for name in _swept(result) for moved in _moved(model, name)})}."


def differing(caption: str, other: str) -> str:
    """The values in `caption` that `other` does not have."""
    own, others = (_VALUE.findall(words) for words in (caption, other))
    return f"{', '.join(value for value in own if value not in others) or 'the same values'}."
