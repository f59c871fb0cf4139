"""A card on the page: a title, a legend, one or more plots, and words about the result."""

import re
from functools import partial
from html import escape
from typing import Any

import panel as pn
from bokeh.models import BoxZoomTool

from app.live.runner import Loop
from app.page import markup
from app.page.controls import Controls
from app.page.styled import box, button, css, fill, put, say, styled, text
from app.plots.backends.bokeh import BokehPlot
from app.session.session import Session
from app.shell.cards import Card


class CardPanel:
    def __init__(self, card: Card, session: Session, loop: Loop) -> None:
        self._card, self._session, view = card, session, card.view
        self.plots = [BokehPlot(chart) for chart in view.charts]
        for plot in self.plots:
            plot.on_click(partial(self._later, loop, view.click))
            plot.on_zoom(partial(self._later, loop, view.zoomed, plot.chart))
            if view.paintable:
                plot.on_stroke(partial(self._later, loop, self._stroke))
            looks = ["square"] * plot.chart.square + ["bare"] * (not plot.chart.y.visible)
            plot.figure.update(stylesheets=[css("plot")], css_classes=looks)
        self._title, self._legend, self._words = text("title"), text(), text("words")
        self._controls = Controls(session.lab, loop, "inline")
        self._menu = [self._offers()] if view.exports else []
        self._head, self._extras = box("head"), dict[str, Any]()
        slots = (
            box("slot", plot.figure, styles={"flex": str(plot.chart.weight)}) for plot in self.plots
        )
        pictures = [self._legend, box("pictures" + " abreast" * view.abreast, *slots)]
        self._parts = [self._head, *(pictures if self.plots else []), self._words]
        banner = not self.plots and not view.size[1] and not view.hint
        self._classes = [
            "card",
            f"view-{view.key}",
            *["plotted"] * bool(self.plots),
            *["banner"] * banner,
        ]
        sizes = zip(
            ("--columns", "--rows", "--pictures"), (*view.size, len(self.plots)), strict=True
        )
        self.layout = box("", *self._parts, styles={name: str(size) for name, size in sizes})
        self._drawn: object = None
        self._adapted = 0, False
        self._last = 0.0, 0.0

    @staticmethod
    def _later(loop: Loop, callback: Any, *args: Any) -> None:
        loop.soon(partial(callback, *args))

    def _stroke(self, phase: str, x: float, y: float) -> None:
        view, touch = self._card.view, self._adapted[1]
        # A touch that the browser takes over ends at the window's corner, not under the finger.
        if not (touch and phase == "panend"):
            self._last = x, y
        if view.painting or not touch:  # otherwise the finger is scrolling
            view.stroke(phase, *self._last)

    def _offers(self) -> Any:
        view = self._card.view
        figures = (
            {"png": "Save figure as PNG", "svg": "Save figure as SVG", "paper": "Save for a paper…"}
            if self.plots
            else {}
        )
        zooms = (
            {"closer": "Zoom in", "wider": "Zoom out"} if self.plots and view.chart.zoomable else {}
        )
        items = (
            figures | view.files | {"csv": "Save data as CSV", "python": "Show the Python"} | zooms
        )
        menu = styled(
            pn.widgets.MenuButton, "menu", label="⋯", items=[(v, k) for k, v in items.items()]
        )
        menu.on_click(lambda event: self._chosen(event.new))
        return menu

    def _chosen(self, item: str) -> None:
        view = self._card.view
        if item in ("closer", "wider"):
            x0, x1, y0, y1 = view.chart.window
            dx, dy = ((0.25 if item == "closer" else -0.5) * span for span in (x1 - x0, y1 - y0))
            view.zoomed(view.chart, (x0 + dx, x1 - dx, y0 + dy, y1 - dy))
        else:
            self._session.files.export(item, self._card)

    def _extra(self, name: str) -> Any:
        """What few cards ever need is made when one does."""
        if name not in self._extras:
            card, cards, lab = self._card, self._session.cards, self._session.lab
            if name == "zoom":
                made: Any = button(
                    "Reset zoom", partial(lab.attempt, {f"zoom_{card.view.key}": None}), "quiet"
                )
            elif name == "stopped":
                made = box(
                    "busy",
                    text("", "Stopped early"),
                    button("Resume", partial(cards.resume, card), "quiet"),
                )
            else:
                made = box("busy", text(), button("Stop", partial(cards.stop, card), "quiet"))
            self._extras[name] = made
        return self._extras[name]

    @property
    def grows(self) -> bool:
        """Whether the next `show` is likely to make new Bokeh models."""
        waits = self._card.slow and "working" not in self._extras
        return waits or any(plot.grows for plot in self.plots)

    def show(self, magnified: float, hushed: bool = False, alone: bool = False) -> None:
        """A `hushed` card keeps back its table and its note, which would answer a lesson's step.

        One that is `alone` in the window is to be read off, and has room for more ticks.
        """
        card, view = self._card, self._card.view
        if self._drawn != (drawn := (card.drawings, magnified, hushed, alone, self._adapted[1])):
            self._drawn = drawn
            self._draw(magnified, hushed, alone)
        self._controls.show(view.controls)
        if view.paintable:
            put(self._parts[2], styles={"touch-action": "none" if view.painting else "auto"})
        if self._session.lab.state[f"zoom_{view.key}"] or "zoom" in self._extras:
            put(self._extra("zoom"), visible=bool(self._session.lab.state[f"zoom_{view.key}"]))
        for name, wanted in (("working", card.slow), ("stopped", card.stopped)):
            if wanted or name in self._extras:
                put(self._extra(name), visible=wanted)
        if card.slow:
            done = f' value="{card.progress:.2f}"' if card.progress else ""
            say(
                self._extra("working")[0],
                f'Computing <progress aria-label="Progress"{done}></progress>',
            )
        unzoom = [self._extras["zoom"]] if "zoom" in self._extras else []
        fill(self._head, [self._title, self._controls.layout, *unzoom, *self._menu])
        fill(
            self.layout,
            self._parts + [made for name, made in self._extras.items() if name != "zoom"],
        )
        states = ["stale"] * card.stale + ["failed"] * bool(card.problem)
        states += ["waiting"] * (not self.plots and (card.slow or card.stopped))
        put(self.layout, css_classes=self._classes + states)

    def adapt(self, themes: int, touch: bool) -> None:
        """Repaint after a change of theme, and let a finger on a plot scroll the page."""
        if self._adapted != (themes, touch):
            self._adapted = themes, touch
            for plot in self.plots:
                plot.figure.min_border_right = 14 + themes % 2  # a new layout repaints it all
                if touch:  # zooming is then in the card's menu
                    plot.figure.tools = [
                        t for t in plot.figure.tools if not isinstance(t, BoxZoomTool)
                    ]

    def _draw(self, magnified: float, hushed: bool, alone: bool) -> None:
        card, view = self._card, self._card.view
        for plot in self.plots:
            plot.update(magnified, alone and len(self.plots) == 1 and not self._adapted[1])
        title = escape(view.title) if "banner" in self._classes else markup.words(view.title)
        hint = (
            re.sub("[Dd]rag to zoom", "zoom with ⋯", view.hint) if self._adapted[1] else view.hint
        )
        say(self._title, markup.tag("h2", title) + markup.tag("span.hint", escape(hint)))
        say(self._legend, markup.legend(entry for chart in view.charts for entry in chart.legend))
        note = markup.tag("strong", markup.words(view.headline)) + markup.words(view.note)
        words = markup.table(view.rows, view.title) + markup.tag("p.note", note)
        if hushed and words:
            words = markup.tag("p.note", "Its numbers appear once you have answered.")
        say(self._words, words + markup.problem(card.problem))
