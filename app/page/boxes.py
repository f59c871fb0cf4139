"""A number as its box shows it, whole, and as the visitor may type it."""

import contextlib
from fractions import Fraction

#: The most characters that a box grows to hold.
LONGEST = 12


def in_box(value: float, exact: str) -> str:
    """`exact` if it is short, else a fraction such as 5/12, else six figures marked as rounded."""
    if len(exact) <= LONGEST:
        return exact
    ratio = Fraction(value).limit_denominator(60)
    if float(ratio) == value and len(str(ratio)) <= LONGEST:
        return str(ratio)
    texts = (f"{value:.{digits}g}" for digits in (6, 4))
    marked = ("≈" * (float(text) != value) + text for text in texts)
    return next(text for text in marked if len(text) <= LONGEST)


def from_box(words: str) -> str:
    """What was typed, as a link would have it. What is no number stays, to be refused by name."""
    words = words.strip().removeprefix("≈")
    above, _, below = words.replace("\N{MINUS SIGN}", "-").partition("/")
    with contextlib.suppress(ValueError, ZeroDivisionError):
        return repr(float(above) / float(below))
    return words


def width_of(text: str) -> str:
    """The CSS width that its box needs. A point is half as wide as a digit, and ≈ is wider."""
    size = min(len(text), LONGEST) - 0.5 * ("." in text) + 0.5 * ("≈" in text)
    # Few widths, so that a drag seldom changes it.
    return f"{next(n for n in (0, 6.5, 8.5, 10.5, 12.5) if size <= max(n, 5))}ch + 12px"
