"""Seeded links with settings at their bounds, and the jobs that they start."""

import math
import random
from contextlib import suppress

from app.labs import TITLES, open_lab
from app.shell.fields import Typed
from models import InputError
from models.core.parameters import Choice, Flag, Quantity

#: The links that once stopped a class.
KNOWN = [
    "lab=habitat&kernel=gaussian&delta_n=0.02&delta_p=0.02&L_n=3&L_p=3&R0=1.05&tab=fading",
    "lab=landscape&size=512&model=typed&generation=300",
    "lab=landscape&size=512&generation=100000",
    "lab=landscape&size=64&generation=3000&history="
    + ",".join(f"{k}:0.{k % 4}" for k in range(1, 3000)),
]


def _end(field, chance):
    if isinstance(field, Choice):
        return chance.choice(list(field.options))
    if isinstance(field, Flag):
        return chance.choice("01")
    ends = [end for end in (*field.bounds, field.bounds[1], *field.slider) if math.isfinite(end)]
    return field.text(chance.choice(ends))


def extreme_labs(seed):
    """Every tab of every lab, with about a third of its settings at an end of their range."""
    chance = random.Random(seed)
    for key in TITLES:
        for tab in open_lab({"lab": key}).tabs:
            lab, seen = open_lab({"lab": key, "tab": tab}), {"tab"}
            while waiting := [name for name in lab.state.fields if name not in seen]:
                seen.add(name := waiting[0])
                field = lab.state.fields[name]
                if isinstance(field, Choice | Flag | Quantity) and chance.random() < 1 / 3:
                    lab.attempt({name: Typed(_end(field, chance))})
            yield lab


def jobs_of(lab):
    """Each view with its job, unless the page refuses that at once."""
    for kind in lab.visible():
        with suppress(InputError):
            if job := (view := kind(lab)).job():
                job.shared = False
                yield view, job
