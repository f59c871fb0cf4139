"""`make bench`. Name parts to run only those; `--quick` shortens them."""

import importlib
import sys
import time

from tests.bench.timing import ENOUGH, MISSED, QUICK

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
    "pages",
    "dragging",
    "crowds",
    "classroom",
    "redraw",
    "start",
)

#: Each of them takes a minute or more, however little it repeats.
LONG = ("tables", "studies", "steps", "frames", "dragging", "crowds", "classroom", "redraw")

named, began = [word for word in sys.argv[1:] if word != "--quick"], time.perf_counter()
if QUICK:
    print(
        f"The quick form: medians of up to 3 runs, and fewer past {ENOUGH} s; no cold start; "
        + ("7 slider moves; a class of thirty for 8 s." if named else f"no {', '.join(LONG)}.")
    )
for name in named or [part for part in PARTS if not (QUICK and part in LONG)]:
    if name not in PARTS:
        sys.exit(f"{name} is not a benchmark. Use any of: {', '.join(PARTS)}.")
    part = importlib.import_module(f"tests.bench.{name}")
    print(part.__doc__, flush=True)
    part.main()
print(f"It took {time.perf_counter() - began:.0f} s.")
if MISSED:
    sys.exit(f"Missed: {'; '.join(MISSED)}.")
