"""Turns LaTeX's commands and all subscripts into plain names, functions and signs."""

import re
from itertools import pairwise

from models.typed.names import CALLABLE, FUNCTIONS, GREEK
from models.typed.tokens import MAX_NAME, Token

_SIGNS = {
    **dict.fromkeys(("cdot", "times", "ast"), "*"),
    **dict.fromkeys(("le", "leq", "leqslant"), "<="),
    **dict.fromkeys(("ge", "geq", "geqslant"), ">="),
    **dict.fromkeys(("vert", "lvert", "rvert"), "|"),
    **{"div": "/", "lt": "<", "gt": ">", "ne": "!=", "neq": "!=", "in": "in", "prime": "'"},
    **{"land": "and", "wedge": "and", "lor": "or", "vee": "or", "neg": "not", "lnot": "not"},
    **{"lfloor": "⌊", "rfloor": "⌋", "lceil": "⌈", "rceil": "⌉", "{": "{", "}": "}"},
    **{"bmod": "mod", "mod": "mod", "pmod": "pmod", "leftarrow": "=", "gets": "=", "sqrt": "√"},
    **dict.fromkeys(("frac", "dfrac", "tfrac", "cfrac"), "frac"),
}
_LOOKS = re.compile(r"left|right|[bB]igg?[lr]?|(display|text)style|nonumber|notag")
_FONTS = re.compile(r"math(rm|it|bf|sf|cal)|text(rm|it|bf)?|mbox|operatorname|boldsymbol")
DOT = r"\dot"
_PROSE = ("if", "for", "when", "otherwise", "else", "and", "or", "where", "with")


def plain_tokens(lines: list[list[Token]]) -> list[Token]:
    """All the lines as one list, with nothing of LaTeX left but "cases" and its rows."""
    tokens = [token for line in lines for token in line]
    latex = any(token.kind in ("command", "gap") or token.text.endswith("_") for token in tokens)
    return _with_subscripts(_with_layout(_with_commands(tokens), latex))


def _with_commands(tokens: list[Token]) -> list[Token]:
    found: list[Token] = []
    at, tight = 0, True
    while at < len(tokens):
        token = tokens[at]._replace(tight=tight and tokens[at].tight)
        word, at, tight = token.text[1:], at + 1, True
        if token.kind != "command" or word.startswith(("\\", "begin{", "end{")):
            found.append(token)
        elif _LOOKS.fullmatch(word):
            tight, at = token.tight, at + (word in ("left", "right") and tokens[at].is_sign("."))
        elif _FONTS.fullmatch(word):
            end = next((k for k in range(at + 1, len(tokens)) if tokens[k].is_sign("{", "}")), at)
            inside, tight = tokens[at + 1 : end], token.tight
            lowered = found and found[-1].text.endswith("_")
            if tokens[at].is_sign("{") and tokens[end].is_sign("}") and not lowered:
                tokens[at : end + 1] = _unwrapped(token, inside)
        else:
            found.append(_command(token))
    return found


def _unwrapped(font: Token, inside: list[Token]) -> list[Token]:
    words = [token.text for token in inside if token.kind == "name"]
    if font.text.startswith((r"\text", r"\mbox")) and len(inside) > 1 and words[:1]:
        if words[0] not in (*_PROSE, "mod"):
            raise font.error("Are these words a remark? Remove them, or put them after a #.")
    elif words == ["e"] and font.text in (r"\mathrm", r"\text"):
        return [inside[0]._replace(kind="function")]
    return inside


def _command(token: Token) -> Token:
    word = token.text[1:]
    letter = word.removeprefix("var")
    if word in _SIGNS:
        return token.as_sign(_SIGNS[word])
    if letter.lower() in GREEK:
        return token._replace(kind="name", text="λ" if letter == "lambda" else letter)
    if word in FUNCTIONS or word in CALLABLE:
        return token._replace(kind="function", text=word)
    if word == "dot":  # a derivative, which only a flow's left side may hold
        return token._replace(kind="name", text=DOT)
    raise token.error(f"{token.text[:MAX_NAME]} is not understood. Write it with plain signs.")


def _with_layout(tokens: list[Token], latex: bool) -> list[Token]:
    """Settles &, ~ and line breaks, which mean one thing in cases and another outside."""
    found: list[Token] = []
    blocks: list[bool] = []  # for each open environment, whether it is a choice of values
    for token, after in zip(tokens, [*tokens[1:], *tokens[-1:]], strict=True):
        choosing = any(blocks[-1:])
        if token.kind == "command" and token.text.startswith(r"\begin"):
            listing = "cases" in token.text or "{array" in token.text
            while listing and found and found[-1].kind == "end" and _open_ended(found):
                found.pop()
            if found and found[-1].is_sign("{") and "cases" not in token.text:
                found.pop()  # the brace that is drawn beside an array
            blocks.append(listing and bool(found) and found[-1].kind not in ("end", "gap"))
            found += [token.as_sign("cases"), token.as_sign("{")] if blocks[-1] else []
        elif token.kind == "command" and token.text.startswith(r"\end"):
            found.append(token.as_sign("}") if choosing else token._replace(kind="gap"))
            del blocks[-1:]
        elif token.kind == "command":
            found.append(token.as_sign("row") if choosing else token._replace(kind="end"))
        elif token.is_sign("&", "&&") and choosing:
            found.append(token.as_sign("column"))
        elif token.is_sign("&", "&&"):
            aligns = after.is_sign("=") or not found or found[-1].is_sign("=")
            if not aligns and found[-1].kind != "end":
                found.append(token._replace(kind="gap") if blocks else token.as_sign("and"))
        elif token.is_sign("~"):
            found += [] if latex else [token.as_sign("not")]
        elif not (choosing and token.kind in ("end", "gap", "wide")):
            found.append(token)
    if any(blocks):
        opener = next(token for token in reversed(found) if token.is_sign("cases"))
        raise opener.error(r"These cases are never closed. Add \end{cases}.")
    return found


def _open_ended(tokens: list[Token]) -> bool:
    last = next((token for token in reversed(tokens) if token.kind != "end"), tokens[0])
    return last.is_sign("=", "{", "+", "-", "*")


def _with_subscripts(tokens: list[Token]) -> list[Token]:
    """Joins each subscript to its name: a_{1,2} is a_1_2, and N_{t-1} is N_t shifted by -1."""
    found: list[Token] = []
    primed = {name.text for name, after in pairwise(tokens) if after.is_sign("'")}
    at = 0
    while at < len(tokens):
        token, at = tokens[at], at + 1
        power: list[Token] = []
        if token.kind == "low":
            power = _take_power(found)
            if not found or found[-1].kind not in ("name", "function"):
                raise token.error("Start a name with a letter, and put _ straight after it.")
            name = found.pop()
            token = name._replace(text=name.text.replace("λ", "lambda") + token.text)
        if token.kind in ("name", "function") and token.text.endswith("_"):
            # Where a variable is itself called N_, N_(t-1) is its past and not that of N.
            own_index = token.text in primed and tokens[at].is_sign("(")
            token, at = (token, at) if own_index else _subscripted(token, tokens, at)
        if token.kind in ("name", "function") and len(token.text) > MAX_NAME:
            raise token.error(f"A name may have {MAX_NAME} characters at most. Shorten it.")
        if token.is_sign("^") and (size := _raised_prime(tokens[at : at + 3])):
            token, at = token.as_sign("'"), at + size
        found += [token, *power]
    return found


def _take_power(tokens: list[Token]) -> list[Token]:
    """Removes the power that x^2_n has between the name and its subscript."""
    for size in (2, 4):
        texts = [token.text for token in tokens[-size:]]
        lone = texts[1::2] == ["{", "}"] if size == 4 else tokens and tokens[-1].kind == "number"
        if lone and texts[0] == "^":
            power, tokens[-size:] = tokens[-size:], []
            return power
    return []


def _raised_prime(tokens: list[Token]) -> int:
    texts = [token.text for token in tokens]
    return 1 if texts[:1] == ["'"] else 3 if texts == ["{", "'", "}"] else 0


def _subscripted(name: Token, tokens: list[Token], at: int) -> tuple[Token, int]:
    """`name`, which ends in _, with the subscript at `at`, and where the next token is."""
    first = tokens[at]
    if first.kind in ("name", "function") and first.tight:
        return name._replace(text=name.text + first.text), at + 1
    if not first.is_sign("{", "("):
        return name, at
    closer = "}" if first.text == "{" else ")"
    end = next(k for k in range(at, len(tokens)) if tokens[k].text in (closer, "\n", ";"))
    inside = "".join(token.text for token in tokens[at + 1 : end])
    parts = [part for part in inside.split(",") if part]
    parts.sort(key=lambda part: bool(re.fullmatch(r"[tn]|\w*[-+]\d+", part)))  # time goes last
    match = re.fullmatch(r"(\w*?)([-+]\d{1,3})?", "_".join(parts))
    meant = closer == "}" or re.fullmatch(r"\w+|[ijknt][-+]\d+", inside)
    if match and parts and meant and tokens[end].text == closer:
        low = match[1] + "0" * (not match[1] or match[1].endswith("_"))
        shift = int(match[2]) if match[2] else None
        return name._replace(text=name.text + low, shift=shift), end + 1
    if closer == "}":
        raise first.error(
            "This subscript is not understood. Write a name or a number, as in r_{max}, "
            "or a time with a whole number, as in N_{t-2}."
        )
    return name, at
