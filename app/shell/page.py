"""The page: one Panel component that draws the frame, the controls and the cards.

Each of Panel's own widgets and panes is a Bokeh layout, and updating one lays out every plot
again. So all but the plots is plain HTML, drawn by the scripts in `web/` from JSON.
"""

from pathlib import Path

from panel.custom import Children, JSComponent

ASSETS = Path(__file__).resolve().parents[2] / "assets"
THEME = (ASSETS / "theme.css").read_text(encoding="utf-8")
LOGO = (ASSETS / "logo.svg").read_text(encoding="utf-8").strip()
_SCRIPTS = ("dom", "controls", "plots", "export", "cards", "page")


class Dashboard(JSComponent):
    """All but the plots travels as messages: setting a parameter makes Panel walk every plot."""

    figures = Children()

    _render_policy = "manual"
    _stylesheets = [THEME]
    _esm = "\n".join(
        (Path(__file__).parent / "web" / f"{name}.js").read_text(encoding="utf-8")
        for name in _SCRIPTS
    )
