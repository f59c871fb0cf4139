"""Equations as SVG outlines, so that the page needs no maths fonts and no outside host."""

import functools
import re
import threading

_one_at_a_time = threading.Lock()  # ziamath's fonts are shared


@functools.lru_cache(maxsize=128)
def typeset(latex: str) -> str:
    """An <svg> of paths alone, in the colour of the text around it."""
    spelled = re.sub(r"'+", lambda primes: "^{" + r"\prime" * len(primes[0]) + "}", latex)
    with _one_at_a_time:
        import ziamath  # slow to import, and the first page need not wait for it

        ziamath.config.svg2, ziamath.config.precision = False, 2
        return str(ziamath.Latex(spelled, size=17).svg()).replace('"black"', '"currentColor"')


def typeset_all(equations: tuple[str, ...]) -> list[tuple[str, str]]:
    """Each with its drawing. A long typed equation takes seconds, so this runs as a job."""
    return [(latex, typeset(latex)) for latex in equations]
