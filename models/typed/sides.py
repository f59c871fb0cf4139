"""Reads the left sides: what each line defines, and for which generation."""

import re
from typing import NamedTuple

from models.typed.lines import ASSIGNS
from models.typed.names import FUNCTIONS
from models.typed.tokens import Token
from models.typed.tree import CLOSERS

EXAMPLE = "such as N' = r N (1 - N)"
_CODE = ("for", "while", "def", "function", "import", "from", "return", "if", "end", "library")


class Line(NamedTuple):
    #: "rule", "start", "plain", or "indexed" for N[t] = ..., which is a rule or a helper.
    role: str
    #: What the right sides call it. That is f_t for f_t = ..., whose `stem` is f.
    name: Token
    stem: str
    #: From the = or the "in".
    rest: list[Token]
    #: The index's letter, and what is added to it. For a start, `shift` is the whole index.
    time: str = ""
    shift: int = 0
    #: How the index is written: "bracket", "subscript", "flat" (Nt+1) or "spaced" (Nt + 1).
    style: str = ""
    #: The name of a next generation that is written as a word, such as N_next.
    alias: str = ""


def left_sides(equations: list[list[Token]], notices: list[str]) -> list[Line]:
    primed = {tokens[0].text for tokens in equations if tokens[1].is_sign("'")}
    lines = [_line(tokens, primed) for tokens in equations]
    times = {line.time for line in lines if line.time and line.shift} or _times_on_right(lines)
    lines = _with_worded_rules([_settled(line, lines, times or {"t"}) for line in lines], notices)
    stems = {line.stem for line in lines if line.role in ("rule", "indexed")}
    lines = [
        line._replace(role="start")
        if line.role == "plain" and line.stem in stems and line.rest[0].is_sign("in")
        else line
        for line in lines
    ]
    seen: dict[str, Line] = {}
    for line in (line for line in lines if line.role != "start"):
        name = line.name.text
        if (other := seen.setdefault(name, line)) is line:
            continue
        if (line.role == "plain") == (other.role == "plain"):
            raise line.name.error(f"{name} is given twice. Remove one of the lines.")
        raise is_a_variable(line.name if line.role == "plain" else other.name)
    return lines


def is_a_variable(name: Token) -> Exception:
    return name.error(f"{name.text} is a variable. For its start write {name.text}(0) = ...")


def _line(tokens: list[Token], primed: set[str]) -> Line:
    name = tokens[0]
    split = next((k for k, token in enumerate(tokens) if token.is_sign(*ASSIGNS)), 0)
    left, rest = "".join(token.text for token in tokens[1:split]), tokens[split:]
    if name.text in _CODE and not (split and re.fullmatch(r"'?|.(\w\+1|0).", left)):
        raise name.error("Only equations are read. Leave out the loops and the other code.")
    if name.kind != "name" or not split:
        raise name.error(f"Each line needs a name and an =, {EXAMPLE}.")

    def line(role: str, stem: str, time: str = "", shift: int = 0, style: str = "") -> Line:
        # In N_[0] the mark leads to the index, unless a variable is itself called N_.
        stem = stem.rstrip("_") if (role == "start" or time) and stem not in primed else stem
        if stem in FUNCTIONS:
            raise name.error(f"{stem} is a function. Choose another name, such as {stem}_1.")
        return Line(role, name._replace(text=stem, shift=None), stem, rest, time, shift, style)

    inside = left[1:-1] if CLOSERS.get(left[:1]) == left[-1:] else ""
    low = re.fullmatch(r"(.+_\d*)([a-z])|(.+)_(0)", name.text)
    if name.shift is not None:
        if low and low[4] and not left:
            return line("start", low[3], shift=name.shift)
        if low and not left:
            return line(
                "rule" if name.shift > 0 else "indexed", low[1], low[2], name.shift, "subscript"
            )
    elif left == "'":
        return line("rule", name.text, shift=1)
    elif not left:
        return line("plain", name.text)
    elif re.fullmatch(r"-?\d{1,3}", inside):
        return line("start", name.text, shift=int(inside))
    elif index := re.fullmatch(r"([A-Za-z]+)_?([-+]\d{1,3})?", inside):
        shift = int(index[2] or 0)
        return line("rule" if shift > 0 else "indexed", name.text, index[1], shift, "bracket")
    elif re.fullmatch(r"\+[1-9]", left) and re.fullmatch(r".+[tnki]", name.text):
        style = "flat" if tokens[1].tight else "spaced"
        return line("rule", name.text[:-1], name.text[-1], int(left), style)
    raise _not_understood(name, tokens[1])


def _not_understood(name: Token, place: Token) -> Exception:
    n = name.text
    return place.error(
        f"The left side is not understood. Write {n}' or {n}[t+1] for the next generation, "
        f"{n}(0) for a start, or {n} alone for a parameter or a helper."
    )


def _times_on_right(lines: list[Line]) -> set[str]:
    """The letters that count time in N[t] = ... N[t-1], where no left side shows it."""
    brackets = {(line.stem, line.time) for line in lines if line.time}
    found = set()
    for line in lines:
        for at, token in enumerate(line.rest):
            texts = [each.text for each in line.rest[at + 1 : at + 4]]
            if token.shift and token.text[-1].isalpha():
                found.add(token.text[-1])
            elif texts[2:] == ["-"] and texts[0] in CLOSERS:
                found |= {t for stem, t in brackets if t == texts[1] and token.text.endswith(stem)}
    return found


def _settled(line: Line, lines: list[Line], times: set[str]) -> Line:
    """Whether a lone letter is an index, as in f_t and f[t], depends on the other lines."""
    if line.role == "indexed" and line.time not in times:
        raise _not_understood(line.name, line.name)
    low = re.fullmatch(r"(.+_\d*)([a-z])", line.stem)
    if line.role != "plain" or not low or low[2] not in times:
        return line
    stem, time = low[1].rstrip("_"), low[2]
    rule = next((each for each in lines if each.role == "rule" and each.stem == stem), None)
    if rule and rule.time == time:
        raise line.name.error(
            f"{line.stem} is the variable {stem} now. For its start write {stem}(0) = ..., "
            "and for anything else choose another name."
        )
    if rule or not any(token.kind == "name" for token in line.rest):
        return line
    return line._replace(role="indexed", stem=stem, time=time, style="subscript")


def _with_worded_rules(lines: list[Line], notices: list[str]) -> list[Line]:
    """N_next = ... is N's rule, unless the text uses it as a helper beside other rules."""
    ruled = any(line.role in ("rule", "indexed") for line in lines)
    defined = {line.stem for line in lines if line.role != "start"}
    used = {token.text for line in lines for token in line.rest}
    for word in ("next", "new"):
        found = {}
        for at, line in enumerate(lines):
            match = re.fullmatch(rf"(?i)(.+?)_?{word}|{word}_?([^\W\d_].*)", line.stem)
            if line.role != "plain" or not match or not any(t.kind == "name" for t in line.rest):
                continue
            stem = match[1] or match[2]
            own = word == "next" and any(token.text == stem for token in line.rest)
            beside = stem in used and stem not in defined and (own or line.stem not in used)
            if stem not in FUNCTIONS and (beside or not ruled):
                name = line.name._replace(text=stem)
                found[at] = Line("rule", name, stem, line.rest, shift=1, alias=line.stem)
                notices.append(name.notice(f"{line.stem} is read as {stem}', the next generation."))
        if found:
            return [found.get(at, line) for at, line in enumerate(lines)]
    return lines
