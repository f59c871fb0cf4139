"""Equations as SVG outlines, so that the page needs no maths fonts and no outside host.

Run as a script, it turns a JSON list of equations on its input into a list of drawings.
"""

import functools
import json
import re
import sys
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


def effort(latex: str) -> int:
    """About how many symbols' worth of work it takes. Each level of nesting doubles that."""
    total = depth = 0
    for token in re.findall(r"\\[a-zA-Z]+|\\.|\S", latex):
        if token in ("{", r"\left", r"\begin"):
            depth += 1
        elif token in ("}", r"\right", r"\end"):
            depth -= 1
        else:
            total += 2 ** min(max(depth, 0), 20)
    return total


if __name__ == "__main__":
    json.dump(list(map(typeset, json.load(sys.stdin))), sys.stdout)
