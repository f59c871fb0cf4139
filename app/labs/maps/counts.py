"""A user's counts, scaled to lie over the model's run."""

import numpy as np

from app.plots.counts import Counts
from app.shell.lab import Fields, Values
from app.shell.uploads import Held, Uploads, chosen
from models import InputError, Map
from models.core.parameters import Quantity
from models.tables.table import DataTable
from models.tables.uses import TIME, counts_in, times_in


def declare_counts(uploads: Uploads, values: Values, model: Map) -> Fields:
    yield from uploads.declare("Counts")
    table = uploads.table
    time = table.find(TIME) if table else None
    spare = [k for k in table.numeric() if k != time] if table else []
    yield "col_time", uploads.column("Time", time, optional=True)
    for k, v in enumerate(model.variables):
        named = table.names.index(v.name) if table and v.name in table.names else None
        default = named if named is not None else spare[k] if k < len(spare) else None
        yield f"col_of_{v.name}", uploads.column(v.label, default, optional=True)
        if table is None:
            yield f"col_scale_{v.name}", Held()
        elif (column := chosen(values[f"col_of_{v.name}"])) is not None:
            # A column under the variable's own name is taken to be in its units.
            scale = 1.0 if column == named else _fitting(table, column, v.scale / 2)
            yield (
                f"col_scale_{v.name}",
                Quantity(
                    scale, (1e-100, 1e100), "times", slider=(scale / 30, scale * 30), log=True
                ),
            )


def _fitting(table: DataTable, column: int, height: float) -> float:
    try:
        peak = np.nanmax(counts_in(table, column), initial=0)
    except InputError:
        return 1.0  # the preview says what is wrong
    return float(f"{height / peak:.1g}") if 1e-50 < peak < 1e50 else 1.0


def counts_of(table: DataTable, values: Values, model: Map) -> Counts:
    heights = np.full((len(table), len(model.variables)), np.nan)
    for k, v in enumerate(model.variables):
        if (column := chosen(values[f"col_of_{v.name}"])) is not None:
            heights[:, k] = (
                np.minimum(counts_in(table, column), 1e100) * values[f"col_scale_{v.name}"]
            )
    times = times_in(table, chosen(values["col_time"]))
    order = np.argsort(times, kind="stable")
    return Counts(times[order], heights[order])
