"""A tree as LaTeX, so that the page can show how the text was understood."""

from models.typed.expressions import Node
from models.typed.names import latex_of
from models.typed.system import System

_FENCES = {"abs": "||", "floor": "⌊⌋", "ceil": "⌈⌉"}


def equations_of(system: System) -> tuple[str, ...]:
    lines = [f"{latex_of(name)}' = {_latex(node)}" for name, node in system.rules.items()]
    return (
        *lines,
        *(f"{latex_of(name)} = {_latex(node)}" for name, node in system.helpers.items()),
    )


def _bracketed(text: str) -> str:
    return rf"\left({text}\right)" if r"\frac" in text else f"({text})"


def _within(node: Node, *loose: str) -> str:
    return _bracketed(_latex(node)) if node.kind in loose else _latex(node)


def _factors(nodes: list[Node], fraction: bool) -> str:
    if fraction and len(nodes) == 1:
        return _latex(nodes[0])
    text = _within(nodes[0], "sum")
    for node in nodes[1:]:
        factor = _within(node, "sum", "negative")
        text += (r" \cdot " if factor[0].isdigit() or factor[0] == "." else r"\,") + factor
    return text


def _latex(node: Node) -> str:
    kind, parts = node.kind, node.parts
    if kind == "number":
        front, _, power = node.token.text.lower().partition("e")
        return rf"({front} \times 10^{{{power}}})" if power else front
    if kind == "name":
        return latex_of(node.token.text)
    if kind == "negative":
        return "{-}" + _within(parts[0], "sum", "negative")
    if kind == "sum":
        rest = zip(node.signs[1:], parts[1:], strict=True)
        return _latex(parts[0]) + "".join(f" {s} {_within(p, 'sum', 'negative')}" for s, p in rest)
    if kind == "product":
        above, below = ([p for s, p in zip(node.signs, parts, strict=True) if s == k] for k in "*/")
        if below:
            return rf"\frac{{{_factors(above, True)}}}{{{_factors(below, True)}}}"
        return _factors(above, False)
    if kind == "pow":
        base = _within(parts[0], "sum", "product", "negative", "pow")
        return f"{{{base}}}^{{{_latex(parts[1])}}}"
    inside = ", ".join(map(_latex, parts))
    if kind == "sqrt":
        return rf"\sqrt{{{inside}}}"
    if kind in _FENCES:
        return inside.join(_FENCES[kind])
    return rf"\mathrm{{{'ln' if kind == 'log' else kind}}}{_bracketed(inside)}"
