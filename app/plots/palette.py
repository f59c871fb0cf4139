"""One colour a role, everywhere. They follow Okabe and Ito, and read on light and dark."""

from bokeh import palettes

HOST = TARGET = "#1f83c9"
PARASITOID = BYCATCH = "#e0651b"
GREEN, PINK, AMBER, SKY = "#009e73", "#cc79a7", "#e69f00", "#56b4e9"
#: Guides, markers and whatever is there for comparison.
INK, FAINT = "#7a8494", "#a9b1bd"
#: The value or the start that the controls have set.
CURRENT = "#c2428f"
SPECIES = (HOST, PARASITOID, GREEN, PINK)
STAGES = (GREEN, AMBER, INK)

#: Colour maps have 255 shades. The last index of an image is kept for "nothing here".
SHADES = 255
NOTHING = 255
DENSITY = (palettes.viridis(SHADES), palettes.magma(SHADES))
UNINHABITABLE = "#d9dce1"


def fading(colour: str) -> tuple[str, ...]:
    """From clear to solid `colour`."""
    return tuple(f"{colour}{round(255 * k / (SHADES - 1)):02x}" for k in range(SHADES))
