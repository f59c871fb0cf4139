"""The page's words as HTML. All text is escaped here, so a user's stays text."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any

from app.lessons.library import glossary
from app.plots.chart import PINNED
from app.shell.view import View

_SHAPES = {
    "circle": "M8 2a4 4 0 1 0 .01 0z",
    "square": "M4 2h8v8h-8z",
    "diamond": "M8 0l5 6-5 6-5-6z",
    "triangle": "M8 1l5 9h-10z",
    "inverted_triangle": "M8 11l5-9h-10z",
    "star": "M8 0l1.6 4 4.4.3-3.4 2.8 1.1 4.3L8 9l-3.7 2.4 1.1-4.3L2 4.3 6.4 4z",
    "x": "M4 2l8 8M12 2l-8 8",
    "cross": "M8 1v10M3 6h10",
}


def tag(name: str, inner: str, **attributes: str) -> str:
    """`name` may end in a class, as "p.note". `inner` is HTML, and with none there is no tag."""
    name, _, kind = name.partition(".")
    pairs = {"class": kind, **{key.replace("_", "-"): v for key, v in attributes.items()}}
    listed = "".join(f' {key}="{escape(value)}"' for key, value in pairs.items() if value)
    return f"<{name}{listed}>{inner}</{name}>" if inner else ""


def problem(words: str) -> str:
    return tag("p.problem", escape(words), role="alert")


@functools.cache
def _terms() -> tuple[re.Pattern[str], dict[str, str]]:
    meanings = {t.lower(): f"{terms[0]}: {meaning}" for terms, meaning in glossary() for t in terms}
    options = "|".join(map(re.escape, sorted(meanings, key=len, reverse=True)))
    return re.compile(rf"<a\b.*?</a>|<[^>]*>|(?<![\w-])({options})(?![\w-])", re.I | re.S), meanings


def glossed(html: str) -> str:
    """`html` with the first use of each technical term made to explain itself."""
    (pattern, meanings), seen = _terms(), set()

    def explained(match: re.Match[str]) -> str:
        if (meaning := meanings.get((match[1] or "").lower())) is None or meaning in seen:
            return match[0]
        seen.add(meaning)
        return tag("span.term", match[0], tabindex="0", title=meaning)

    return pattern.sub(explained, html)


@functools.lru_cache(maxsize=512)
def words(plain: str) -> str:
    return glossed(escape(plain))


def _swatch(entry: Mapping[str, Any]) -> str:
    (shape, *hollow), colour = entry["mark"].split(), entry.get("colour")
    if shape == "ramp":
        scale = f"background:linear-gradient(to right,{','.join(entry['colours'])})"
        return f'<i class="ramp" style="{escape(scale)}"></i>'
    if shape in ("band", "block"):
        opacity = 0.3 if shape == "band" else 1
        mark = f'<rect width="16" height="12" rx="2" fill="{colour}" opacity="{opacity}"/>'
    elif shape in _SHAPES:
        fill = "none" if hollow else colour
        mark = f'<path d="{_SHAPES[shape]}" fill="{fill}" stroke="{colour}" stroke-width="1.5"/>'
    else:
        dashes = {"dashed": "5 3", "dotted": "2 3"}.get(shape, "none")
        mark = (
            f'<path d="M0 6h16" stroke="{colour}" stroke-width="2.2" stroke-dasharray="{dashes}"/>'
        )
    return f'<svg width="16" height="12" aria-hidden="true">{mark}</svg>'


def legend(entries: Iterable[Mapping[str, Any]]) -> str:
    return f'<div class="legend">{legend_entries(entries)}</div>'


def legend_entries(entries: Iterable[Mapping[str, Any]]) -> str:
    """Each label once, with a sample of its line, marker, band or colour scale."""
    parts = []
    for label, entry in {entry["label"]: entry for entry in entries}.items():
        low, high = entry.get("ends", ("", ""))
        before, after = (f"{label} {low}", high) if "ends" in entry else ("", label)
        parts.append(tag("span", escape(before) + _swatch(entry) + escape(after)))
    return "".join(parts)


def table(rows: Sequence[Sequence[str]], label: str) -> str:
    """The first row and the first column are headings."""
    lines = (
        "".join(
            f"<{(kind := 'th' if cell and not (k and j) else 'td')}>{escape(cell)}</{kind}>"
            for j, cell in enumerate(row)
        )
        for k, row in enumerate(rows)
    )
    inner = tag("table", "".join(tag("tr", line) for line in lines))
    return tag("div.rows", inner, tabindex="0", role="group", aria_label=label)


def is_banner(view: View[Any]) -> bool:
    """Whether its card is a line of words, with no title to be seen."""
    return not view.charts and not view.size[1] and not view.hint


def card(view: View[Any], trouble: str, hushed: bool) -> dict[str, Any]:
    """A card's words. A `hushed` one keeps back those that would answer a lesson's step."""
    note = tag("strong", words(view.headline)) + words(view.note)
    said = table(view.rows, view.title) + tag("p.note", note)
    if hushed and said:
        said = tag(
            "p.note", "Its numbers appear once you have answered the step that asks for them."
        )
    entries = (entry for chart in view.charts for entry in chart.legend if entry != PINNED)
    return {
        "title": escape(view.title) if is_banner(view) else words(view.title),
        "hint": view.hint,
        "legend": legend_entries(entries),
        "words": said + problem(trouble),
        "failed": bool(trouble),
    }
