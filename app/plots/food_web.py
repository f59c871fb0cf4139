"""A food web drawn by trophic level. It changes seldom, so HoloViews draws it."""

from typing import Any

import holoviews as hv
import numpy as np

from app.plots import palette
from app.plots.holo import HoloPicture
from models import FoodWeb
from models.core.results import Floats

_KINDS = {"Producer": palette.GREEN, "Invertebrate": palette.FAINT, "Fish": palette.SKY}
_TIPS = [
    ("Species", "@species"),
    ("Kind", "@kind"),
    ("Level", "@level{0.00}"),
    ("Biomass", "@biomass"),
]
_ROLES = {"Target": palette.TARGET, "Bycatch": palette.BYCATCH}


def kinds_of(web: FoodWeb) -> list[str]:
    return [
        "Producer" if p else "Fish" if f else "Invertebrate"
        for p, f in zip(web.producer, web.fish, strict=True)
    ]


def positions(web: FoodWeb) -> Floats:
    """(species, 2): x in [0, 1], spread so that species of like level keep apart, and the level."""
    level = web.trophic_level
    x = np.full(len(web), np.nan)
    producers = np.flatnonzero(web.producer)
    x[producers] = (np.arange(len(producers)) + 0.5) / len(producers)
    places = np.linspace(0.03, 0.97, 48)
    height = max(1.0, float(np.ptp(level))) * 1.6
    for i in np.argsort(level, kind="stable"):
        if np.isnan(x[i]):
            placed = ~np.isnan(x)
            room = np.hypot(places[:, None] - x[placed], (level[i] - level[placed]) / height).min(
                axis=1
            )
            above = x[placed & web.eats[i]].mean() if (placed & web.eats[i]).any() else 0.5
            x[i] = places[np.argmax(np.minimum(room, 0.13) - 0.03 * np.abs(places - above))]
    return np.column_stack([x, level])


def web_figure(web: FoodWeb, biomass: Floats, roles: dict[str, int], size: float) -> Any:
    """Living species as discs, the larger the more biomass, and extinct ones as crosses."""
    at, alive = positions(web), biomass > 0
    eater, eaten = np.nonzero(web.eats & alive & alive[:, None])
    touched = np.isin(eater, list(roles.values())) | np.isin(eaten, list(roles.values()))
    kinds = kinds_of(web)
    colours = np.array([_KINDS[kind] for kind in kinds])
    for role, species in roles.items():
        colours[species] = _ROLES[role]
    nodes = {
        "x": at[:, 0],
        "level": at[:, 1],
        "species": list(web.names),
        "kind": kinds,
        "biomass": biomass,
        "colour": colours,
        "marker": np.where(alive, "circle", "x"),
        "size": size * np.where(alive, 1 + np.log10(np.clip(biomass, 1e-6, 1)) / 14, 0.45),
    }
    links = {
        "x0": at[eater, 0],
        "y0": at[eater, 1],
        "x1": at[eaten, 0],
        "y1": at[eaten, 1],
        "alpha": np.where(touched, 0.75, 0.2),
    }
    # A name too long for its disc stands beneath it.
    short = np.array([len(name) < 3 for name in web.names])
    names = np.array([name if len(name) < 19 else name[:17] + "…" for name in web.names])
    inside, beneath = (
        hv.Labels((at[shown, 0], at[shown, 1] - drop, names[shown]), ["x", "level"], "text")
        for shown, drop in ((alive & short, 0), (~short, 0.09 * max(1, np.ptp(at[:, 1]))))
    )
    plain = {"default_tools": [], "backend": "bokeh"}
    discs = {"color": "colour", "size": "size", "marker": "marker", "line_width": 2}
    return [
        hv.Segments(links, ["x0", "y0", "x1", "y1"], "alpha").opts(
            color=palette.INK, alpha="alpha", **plain
        ),
        hv.Points(nodes, ["x", "level"], list(nodes)[2:]).opts(
            tools=["hover"], hover_tooltips=_TIPS, **discs, **plain
        ),
        inside.opts(text_font_size="10px", text_color="#10151c", **plain),
        beneath.opts(text_font_size="11px", text_color=palette.INK, **plain),
    ]


class WebPicture(HoloPicture):
    def __init__(self, caption: str = "", size: float = 27) -> None:
        super().__init__(web_figure(FoodWeb([[], [0]]), np.ones(2), {}, 0))
        self._caption, self._size = caption, size
        self._shown: object = None
        self.figure.xaxis[0].update(
            major_label_text_font_size="0px", major_tick_line_color=None, axis_line_color=None
        )

    def draw(self, web: FoodWeb, biomass: Floats, roles: dict[str, int]) -> None:
        if (shown := (web, biomass.tobytes(), roles)) != self._shown:
            self._shown, top = shown, max(2.0, web.trophic_level.max())
            levels = 1 - 0.13 * (top - 1), top + 0.07 * (top - 1)
            layers = web_figure(web, biomass, roles, self._size)
            self.send(layers, (self._caption, "Trophic level"), (-0.02, 1.02), levels)
        self.figure.visible = True
        colours = _KINDS | {role: _ROLES[role] for role in roles}
        self.legend = [
            {"label": label, "colour": colour, "mark": "circle"}
            for label, colour in colours.items()
        ]
        self.legend.append({"label": "Extinct", "colour": palette.INK, "mark": "x"})

    def nearest(self, web: FoodWeb, x: float, y: float) -> int | None:
        """The species under a click, if any."""
        width, height = self.figure.inner_width or 400, self.figure.inner_height or 400
        span = self.figure.y_range.end - self.figure.y_range.start
        distance = np.hypot(*((positions(web) - (x, y)) * (width, height / span)).T)
        return int(distance.argmin()) if distance.min() < self._size else None
