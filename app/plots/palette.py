"""One colour a role, everywhere. They follow Okabe and Ito, and read on light and dark."""

import functools

from bokeh import palettes

HOST = TARGET = "#1f83c9"
PARASITOID = BYCATCH = "#e0651b"
GREEN, PINK, AMBER, SKY = "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
#: Guides, markers and whatever is there for comparison.
INK, FAINT = "#7a8494", "#a9b1bd"
#: The value or the start that the controls have set.
CURRENT = "#c2428f"
SPECIES = (HOST, PARASITOID, GREEN, PINK, AMBER, SKY, "#8e5bd0", "#999933")
PATCHES = ("#8e5bd0", GREEN)
ESTIMATES = (PARASITOID, AMBER, "#8e5bd0", SKY, PINK, INK)
COUNTS = "#8e5bd0"
STAGES = (GREEN, AMBER, INK)

#: Colour maps have 255 shades. The last index of an image is kept for "nothing here".
SHADES = 255
NOTHING = 255
DENSITY = (palettes.viridis(SHADES), palettes.magma(SHADES))
UNINHABITABLE = "#d9dce1"

KINDS = {
    "fold": "#8e5bd0",
    "transcritical": SKY,
    "flip": PARASITOID,
    "neimark-sacker": HOST,
    "hopf": HOST,
    "undecided": INK,
}
#: Periods 1, 2 and so on. The last serves all longer ones. They follow Paul Tol's muted scheme.
PERIODS = (
    "#44aa99",
    "#88ccee",
    "#ddcc77",
    "#cc6677",
    "#117733",
    "#aa4499",
    "#999933",
    "#6a5acd",
    "#882255",
    "#ee8866",
)
LONG_PERIODS = ("#e69f00", "#0077bb", "#33bbee", "#cc3311")
FATES = (HOST, AMBER, GREEN, PINK, PARASITOID, SKY, "#8e5bd0", "#999933")
SIGNED = palettes.interp_palette(palettes.RdBu11, SHADES)
#: Members of a family, in order.
ORDERED = palettes.viridis(8)[2:7]


@functools.cache
def ordered(count: int) -> tuple[str, ...]:
    """Colours for a family of any size, in order."""
    return tuple(palettes.interp_palette(("#7a4fc0", *ORDERED, AMBER), max(2, count))[:count])


@functools.cache
def fading(colour: str, strength: float = 1.0) -> tuple[str, ...]:
    """From clear to solid `colour`."""
    return tuple(f"{colour}{round(255 * strength * k / (SHADES - 1)):02x}" for k in range(SHADES))
