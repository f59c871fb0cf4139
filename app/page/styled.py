"""Panel's components in our look. Each has its own shadow root, so each gets the style sheet."""

import functools
import zlib
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import panel as pn

T = TypeVar("T")


@functools.cache
def css(name: str) -> str:
    return (Path(__file__).parents[1] / "static" / f"{name}.css").read_text(encoding="utf-8")


@functools.cache
def sheet(name: str) -> str:
    """Its address. The version lets browsers keep it, and ends as Panel wants an address to."""
    return f"app/static/{name}.css?v={zlib.crc32(css(name).encode())}.css"


def styled(kind: Callable[..., T], classes: str, *args: Any, **params: Any) -> T:
    name = "layouts" if kind is pn.Row else "text" if kind is pn.pane.HTML else "widgets"
    classes += f" {kind.__name__}" * (name == "widgets")
    return kind(*args, css_classes=classes.split(), stylesheets=[sheet(name)], margin=0, **params)


def box(classes: str, *children: Any, **params: Any) -> pn.Row:
    """A layout that the style sheet arranges, by default as a column. Panel's own costs more."""
    return styled(pn.Row, classes, *children, sizing_mode="stretch_width", **params)


def text(classes: str = "", html: str = "", **params: Any) -> pn.pane.HTML:
    return styled(pn.pane.HTML, classes, html, disable_math=True, visible=bool(html), **params)


def button(label: str, action: Callable[[], None] | str, classes: str = "") -> pn.widgets.Button:
    """`action` is called on the server, or is JavaScript where the browser must act at once."""
    widget = styled(pn.widgets.Button, classes, label=label)
    if isinstance(action, str):
        widget.js_on_click(code=action)
    else:
        widget.on_click(lambda event: action())
    return widget


def put(component: Any, **params: Any) -> None:
    """Set the parameters that differ. Most do not, and Param is slow to find that out."""
    if changed := {name: v for name, v in params.items() if getattr(component, name) != v}:
        component.param.update(changed)


def say(pane: pn.pane.HTML, html: str) -> None:
    """Set a pane's text, and hide it while there is none."""
    put(pane, object=html, visible=bool(html))


def fill(layout: pn.Row, children: Sequence[Any]) -> None:
    """Set a layout's children, and hide it while there are none."""
    put(layout, objects=list(children), visible=bool(children))
