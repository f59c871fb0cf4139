"""Equations as SVG outlines, so that the page needs no maths fonts and no outside host."""

import functools
import re

import ziamath

ziamath.config.svg2 = False
ziamath.config.precision = 2


@functools.lru_cache(maxsize=512)
def typeset(latex: str) -> str:
    """An <svg> of paths alone, in the colour of the text around it."""
    spelled = re.sub(r"'+", lambda primes: "^{" + r"\prime" * len(primes[0]) + "}", latex)
    return str(ziamath.Latex(spelled, size=17).svg()).replace('"black"', '"currentColor"')
