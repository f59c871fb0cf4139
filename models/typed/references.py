"""Settles what each name on a right side refers to, and takes off its time index."""

import re

from models.typed.names import FUNCTIONS, GREEK, symbol_of
from models.typed.sides import Line
from models.typed.tokens import Token
from models.typed.tree import CLOSERS
from models.typed.words import mod_is_a_name, not_a_function, with_words


class Scope:
    """The names that the left sides define."""

    def __init__(self, lines: list[Line], notices: list[str]) -> None:
        self._notices = notices
        lines = [line for line in lines if line.role != "start"]
        self.named = {line.name.text for line in lines}
        self.times = list(dict.fromkeys(line.time for line in lines if line.time)) or ["t"]
        self._styles = {line.style for line in lines if line.shift or line.role == "indexed"}
        self._flat = bool(self._styles & {"flat", "spaced"})
        self._aliases = {line.alias: line.stem for line in lines if line.alias}
        #: The lines that change with time, by their stems.
        self._timed = {
            line.stem: line.name.text for line in lines if line.role in ("rule", "indexed")
        }
        self._subscripted = {name for stem, name in self._timed.items() if name != stem}
        self._computed = {
            line.stem for line in lines if any(token.kind == "name" for token in line.rest)
        }
        #: Names that are shown alike, such as R0 and R_0, are one, unless both have lines.
        self._spellings = {symbol_of(name): name for name in sorted(self.named)}
        self._stems = {symbol_of(stem): name for stem, name in self._timed.items()}
        self._words = self.named | ({"mod"} if mod_is_a_name([x.rest for x in lines]) else set())
        if self._flat:
            name = next(line.name for line in lines if line.style in ("flat", "spaced"))
            notices.append(
                name.notice(
                    f"{name.text}{self.times[0]}+1 is read as the next generation. Text copied "
                    "from a page also loses its powers and fractions, so check the equations shown."
                )
            )

    def resolved(self, tokens: list[Token]) -> list[Token]:
        tokens = with_words(tokens, self._words, self._notices)
        airy = any(token.is_sign("+", "-") and not token.tight for token in tokens[2:])
        if self._flat and not tokens[0].tight:
            _check_lost_power(tokens)
        found: list[Token] = []
        at = 0
        while at < len(tokens):
            token, at = tokens[at], at + 1
            if token.kind != "name":
                found.append(token)
                continue
            after = tokens[at : at + 5]
            if token.shift is None and (size := self._index(token, after)):
                shift = int("".join(each.text for each in after[2 : size - 1]) or 0)
                body = token.text if token.text in self._timed else token.text.rstrip("_")
                found += self._indexed(token, body, shift)
                at += size
            elif after[0].is_sign("'") and token.shift is None:
                found += self._indexed(token, token.text, 1)
                at += 1
            else:
                pieces = self._pieces(token)
                braced = after[0].tight and after[0].column - token.column > len(token.text)
                if token.shift is None and pieces[-1].shift == 0 and not braced:
                    self._check_flattened(token, after, airy)
                if pieces[-1].kind == "name" and after[0].is_sign(*CLOSERS):
                    self._check_bracket(pieces[-1], after)
                found += pieces
        return found

    def _spelled(self, name: str) -> str:
        return name if name in self.named else self._spellings.setdefault(symbol_of(name), name)

    def _changing(self, stem: str) -> str | None:
        """The line that `stem` with a time index refers to."""
        found = self._timed.get(stem) or self._stems.get(symbol_of(stem))
        return found or (stem if stem in self._computed else None)

    def _index(self, name: Token, after: list[Token]) -> int:
        """How many tokens after `name` are a time index in brackets."""
        if not after[0].is_sign(*CLOSERS) or after[1].text.rstrip("_") not in self.times:
            return 0
        time, closer = after[1].text, CLOSERS[after[0].text]
        text = "".join(token.text for token in after[2:])
        variable = name.text.rstrip("_") in self._timed
        if time in self.named and not variable:
            return 0
        if text.startswith(closer):
            return 3
        if re.fullmatch(r"[-+]\d{1,3}", text[:-1]) and text[-1] == closer:
            if time in self.named and closer == ")":
                raise name.error(
                    f"Is this a delay? Write {name.text}[{time}{text[:-1]}]. For a product, add *."
                )
            return 5
        if variable:
            raise name.error(
                f"This index is not understood. A delay is a whole number: {name.text}[{time}-2]."
            )
        return 0

    def _indexed(self, token: Token, body: str, shift: int) -> list[Token]:
        """`body` ends where an index begins, so it ends with a variable: rN is r N."""
        if name := self._changing(body):
            return [token._replace(text=name, shift=shift)]
        cuts = [] if body in self.named or body.lower() in GREEK else range(1, len(body))
        cut = next((k for k in cuts if symbol_of(body[k:]) in self._stems), 0)
        if not cut:
            raise token.error(
                f"{body} has a time index, but no line gives its next generation. Add one, "
                f"{body}' = ..., or for a parameter leave out the index."
            )
        front, name = body[:cut], self._stems[symbol_of(body[cut:])]
        whole = front in self.named or _is_symbol(front)
        if not (whole or set(front) <= self.named):
            spaced = " ".join(front) if len(front) < 3 else front
            raise token.error(
                f"Is {body} a product? Put spaces between its names, as in {spaced} {body[cut:]}."
            )
        factors = [(0, self._spelled(front))] if whole else list(enumerate(front))
        *pieces, last = (
            token._replace(
                text=text, column=token.column + k, tight=token.tight or k > 0, shift=None
            )
            for k, text in [*factors, (cut, name)]
        )
        return [*pieces, last._replace(shift=shift)]

    def _pieces(self, token: Token) -> list[Token]:
        """The names in one word: cN_tP_t is c, N and P."""
        word = token.text
        if word in self._aliases:
            return [token._replace(text=self._aliases[word], shift=1)]
        if word in self.named:
            return [token._replace(shift=token.shift or 0) if word in self._subscripted else token]
        if word.endswith("_") and word[:-1] in self._timed:
            return [token._replace(text=word[:-1])]
        pieces, start = [], 0
        for mark in self._marks(token):
            place = token._replace(column=token.column + start, tight=token.tight or start > 0)
            shift = token.shift if mark.end() == len(word) else 0
            pieces += self._indexed(place, word[start : mark.start()].rstrip("_"), shift or 0)
            start = mark.end()
        tail = word[start:]
        if pieces and not tail:
            return pieces
        if token.shift is not None:
            raise token.error(
                f"This index is not understood. Time is {self.times[0]} here, as in "
                f"N_{{{self.times[0]}-1}}."
            )
        if not pieces:
            return [token._replace(text=self._spelled(word))]
        last = token._replace(text=tail, column=token.column + start, tight=True)
        if tail in FUNCTIONS:
            return [*pieces, last._replace(kind="function")]
        if not (tail in self.named or _is_symbol(tail)):
            raise last.error(f"What is {tail} in {word}? Put a space, a * or a ^ before it.")
        return [*pieces, last._replace(text=self._spelled(tail))]

    def _marks(self, token: Token) -> list[re.Match[str]]:
        """The places in a word where a time subscript stands."""
        word, time = token.text, "|".join(self.times)
        printed = self._flat or "subscript" in self._styles
        if self._flat and "_" not in word:
            marks = [
                mark
                for mark in re.finditer(time, word)
                if word[: mark.start()].endswith(tuple(self._timed))
                or (mark.end() == len(word) in (2, 3) and word[-2].isupper())
            ]
            return [] if word.lower() in GREEK else marks
        marks = list(re.finditer(rf"(?:_|(?<=_\d))(?:{time})", word))
        if not marks:
            return []
        stem, tail = word[: marks[0].start()], word[marks[-1].end() :]
        fronts = [stem.removesuffix(name) for name in self._timed if stem.endswith(name)]
        known = symbol_of(stem) in self._stems or (
            stem.lower() not in GREEK and any(printed or _is_symbol(front) for front in fronts)
        )
        if not tail:
            # With no rule, H_t and growth_t are parameters, but aP_t is surely a product.
            word_like = _is_symbol(stem) or (len(stem) > 2 and stem[1:].islower())
            lacking = printed and (stem in self._computed or not word_like)
            return marks if known or token.shift or lacking else []
        # N_th and N_total are names, but N_tK, N_te^r and N_texp(r) are products.
        if tail[0].islower() and tail.isascii() and tail not in ("e", *FUNCTIONS) and not marks[1:]:
            if known and len(tail) == 1 and stem not in self._timed:
                raise token.error(f"Is {word} a product? Put spaces between its names.")
            return []
        return marks if known else []

    def _check_flattened(self, name: Token, after: list[Token], airy: bool) -> None:
        """N_t-1 may be N_{t-1}. It is likely where other signs have spaces, which is `airy`."""
        if not (after[0].is_sign("+", "-") and after[1].text.isdecimal()):
            return
        step = after[0].text + after[1].text
        index = f"[{self.times[0]}{step}]"
        likely = self._flat or (airy and "subscript" in self._styles)
        if "spaced" in self._styles or (after[0].tight and likely):
            raise name.error(
                f"Is {step} part of the subscript? Write the index as {index}, or else put "
                f"brackets around the {after[1].text}."
            )
        if after[0].tight:
            remark = f"{step} is not read as part of the subscript. For that, write {index}."
            self._notices.append(after[0].notice(remark))

    def _check_bracket(self, name: Token, after: list[Token]) -> None:
        """A bracket after a name is a product. Refuse what looks like a call or an index."""
        opener, word = after[0], name.text
        if name.shift is not None or not opener.tight:
            return
        text = "".join(token.text for token in after[1:])
        inside = text.partition(CLOSERS[opener.text])[0] if CLOSERS[opener.text] in text else ""
        written = f"{word}{opener.text}{inside}{CLOSERS[opener.text]}"
        if word not in self.named and len(word) > 2 and word.isalpha() and not _is_symbol(word):
            raise not_a_function(name)
        lone = len(after) > 2 and after[2].text == CLOSERS[opener.text]
        step = re.fullmatch(r"([a-z]?)[-+]\d", inside) if word in self._timed else None
        if step and step[1] not in self.named and (step[1] in "nt" or opener.text == "["):
            raise name.error(
                f"Is {written} another generation? Time is {self.times[0]} here, as in "
                f"{word}[{self.times[0]}-1]. For a product, add a *."
            )
        indexed = len(after) > 3 and after[1].text in self._timed and after[3].text in self.times
        if lone or (indexed and word in ("f", "g") and word not in self.named):
            written = written if lone else f"{word}(...)"
            raise name.error(
                f"Is {written} a product? If so, add a *. If not, write {word} alone: "
                "it takes no argument."
            )
        call = word not in self._timed and (word in self._computed or word in ("F", "G", "h"))
        if (indexed and call) or (step and step[1] in "ijk" and step[1] not in self.named):
            self._notices.append(
                name.notice(f"{word} is read as a factor of the bracket after it.")
            )


def _check_lost_power(tokens: list[Token]) -> None:
    """A page's (1 + a N)^-b is copied as (1 + a N)-b, where a true minus has spaces."""
    for closer, sign, after in zip(tokens, tokens[1:], tokens[2:], strict=False):
        if closer.is_sign(")") and sign.is_sign("-") and sign.tight and after.tight:
            raise sign.error("Is this an exponent? Add a ^, or put spaces around the minus.")


def _is_symbol(name: str) -> bool:
    """Whether it is one letter, perhaps spelled out, with or without a subscript."""
    return bool(re.fullmatch(r"[^\W\d_]([₀-₉]*|_[^_]+)", symbol_of(name))) and name[-1] != "_"
