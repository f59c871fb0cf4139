"""Parses the right side of an equation into a tree."""

import difflib
from collections.abc import Collection, Iterator
from typing import NamedTuple

from models.typed.names import GREEK
from models.typed.tokens import Token

MAX_DEPTH = 20
#: The functions of one argument. min and max take two or more, and pow two.
UNARY = (
    "exp", "log", "sqrt", "abs", "expm1", "log1p", "log10", "log2",
    "sin", "cos", "tan", "atan", "sinh", "cosh", "tanh", "floor", "ceil",
)  # fmt: skip
FUNCTIONS = {name: name for name in (*UNARY, "min", "max", "pow")} | {"ln": "log", "arctan": "atan"}
CLOSERS = {"(": ")", "[": "]", "{": "}"}


class Node(NamedTuple):
    """`kind` is "number", "name", "sum", "product", "negative", "pow" or another function."""

    kind: str
    token: Token
    parts: tuple["Node", ...] = ()
    #: For a sum or a product, the sign before each part.
    signs: str = ""

    def walk(self) -> Iterator["Node"]:
        yield self
        for part in self.parts:
            yield from part.walk()


class Reader:
    """Reads one line. `variables` may carry the index `time`; `named` have their own lines."""

    def __init__(
        self, tokens: list[Token], variables: Collection[str], named: Collection[str], time: str
    ) -> None:
        self.tokens, self.at, self._depth = tokens, 0, 0
        self._variables, self._named, self._time = variables, named, time

    @property
    def next(self) -> Token:
        return self.tokens[self.at]

    def take(self, *texts: str) -> Token | None:
        """The next token, if it is one of these signs."""
        if self.next.kind != "sign" or self.next.text not in texts:
            return None
        self.at += 1
        return self.tokens[self.at - 1]

    def close(self, opener: Token) -> None:
        if not self.take(CLOSERS[opener.text]):
            if self.next.text == ",":
                raise self.next.error("A comma cannot stand here. Write decimals with a point.")
            raise opener.error(f"This {opener.text} is never closed. Add {CLOSERS[opener.text]}.")

    def finish(self) -> None:
        if (token := self.next).kind != "end":
            advice = {
                ",": "Write decimals with a point.",
                "=": "Put each equation on its own line.",
            }
            raise token.error(
                f"{token.text} cannot stand here. {advice.get(token.text, 'Remove it.')}"
            )

    def sum(self) -> Node:
        first, parts, signs = self.next, [self._product()], "+"
        while sign := self.take("+", "-"):
            parts.append(self._product())
            signs += sign.text
        return Node("sum", first, tuple(parts), signs) if len(parts) > 1 else parts[0]

    def _implied(self) -> bool:
        return self.next.kind in ("name", "number") or self.next.text in CLOSERS

    def _product(self) -> Node:
        first, parts, signs = self.next, [self._signed()], "*"
        while (sign := self.take("*", "/")) or self._implied():
            if not sign and self.next.kind == "number":
                raise self.next.error(f"A sign is missing before {self.next.text}. Add * or ^.")
            if not sign and signs[-1] == "/" and self.next.tight and parts[-1].kind == "number":
                raise self.next.error("Is this above or below the line? Add brackets, or a *.")
            parts.append(self._signed())
            signs += sign.text if sign else "*"
        return Node("product", first, tuple(parts), signs) if len(parts) > 1 else parts[0]

    def _signed(self) -> Node:
        self._depth += 1
        if self._depth > MAX_DEPTH:
            raise self.next.error(f"This is nested more than {MAX_DEPTH} deep. Use a helper line.")
        if sign := self.take("+", "-"):
            node = self._signed()
            node = Node("negative", sign, (node,)) if sign.text == "-" else node
        else:
            node = self._atom()
            if sign := self.take("^"):
                bare, node = self.next.text == "-", Node("pow", sign, (node, self._signed()))
                if bare and node.parts[0].token.text == "e" and self._implied():
                    raise self.next.error(
                        "Is this part of the exponent? Write exp(...) around it all."
                    )
        self._depth -= 1
        return node

    def _atom(self) -> Node:
        token = self.next
        if opener := self.take(*CLOSERS):
            node = self.sum()
            self.close(opener)
            return node
        if token.kind not in ("name", "number"):
            what = "The line ends" if token.kind == "end" else f"{token.text} stands"
            raise token.error(f"{what} where a number, a name or a bracket should come.")
        self.at += 1
        if token.kind == "number":
            return Node("number", token)
        if token.text in FUNCTIONS:
            return self._call(token)
        stem, _, index = token.text.rpartition("_")
        if stem in self._variables and index in ("", self._time) and token.text not in self._named:
            token = token._replace(text=stem)
        if self.next.text == "'":
            raise token.error(
                f"{token.text}' is the next generation, which the right side cannot use. "
                "Put the shared part in a helper line, such as f = exp(-a P)."
            )
        if self.next.text in CLOSERS:
            self._after_name(token)
        return Node("name", token)

    def _after_name(self, name: Token) -> None:
        """A bracket after a name is a time index or a product. Refuse what looks like neither."""
        opener, *inside = self.tokens[self.at : self.at + 3]
        lone = len(inside) == 2 and inside[1].text == CLOSERS[opener.text]
        if name.text in self._variables and inside[0].text == self._time:
            if not lone:
                raise name.error(
                    f"Only {name.text} at time {self._time} can be used. For a delay, add a "
                    f"variable that remembers it, such as M' = {name.text}."
                )
            self.at += 3
        elif (
            opener.tight
            and name.text not in self._named
            and len(name.text) > 2
            and name.text.isalpha()
            and name.text.lower() not in GREEK
        ):
            close = difflib.get_close_matches(name.text.lower(), FUNCTIONS, 1)
            advice = (
                f"Did you mean {close[0]}?" if close else f"Use one of: {', '.join(FUNCTIONS)}."
            )
            raise name.error(f"{name.text} is not a function. {advice} For a product, add a *.")
        elif opener.tight and lone:
            raise name.error(
                f"Is {name.text}{opener.text}{inside[0].text}{inside[1].text} a product? If so, "
                f"add a *. If not, write {name.text} alone: it takes no argument."
            )

    def _call(self, name: Token) -> Node:
        if not (opener := self.take(*CLOSERS)):
            raise name.error(f"{name.text} is a function. Write {name.text}(...) with brackets.")
        kind, parts = FUNCTIONS[name.text], [self.sum()]
        while self.take(","):
            parts.append(self.sum())
        self.close(opener)
        if (len(parts) == 1) != (kind in UNARY) or (kind == "pow" and len(parts) != 2):
            wanted = "one argument" if kind in UNARY else "two arguments"
            raise name.error(
                f"{name.text} takes {wanted}, not {len(parts)}. Decimals take a point."
            )
        return Node(kind, name, tuple(parts))
