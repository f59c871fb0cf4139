"""`make bench`. Name parts to run only those."""

import importlib
import sys

from tests.bench.timing import MISSED

PARTS = (
    "orbits",
    "landscape",
    "frames",
    "habitat",
    "fishery",
    "typed",
    "flows",
    "fitting",
    "tables",
    "basins",
    "charts",
    "climate",
    "seasons",
    "cores",
    "studies",
    "steps",
    "classroom",
    "redraw",
    "start",
)

for name in sys.argv[1:] or PARTS:
    if name not in PARTS:
        sys.exit(f"{name} is not a benchmark. Use any of: {', '.join(PARTS)}.")
    part = importlib.import_module(f"tests.bench.{name}")
    print(part.__doc__, flush=True)
    part.main()
if MISSED:
    sys.exit(f"Missed: {'; '.join(MISSED)}.")
