"""Compiles or loads the kernels before a visitor needs them."""

import gc
import importlib
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

import models
from app.labs import TITLES
from app.live.workers import OPEN
from app.shell.typeset import typeset
from models.analysis.totals import conserved
from models.core.compiling import marker
from models.core.map import program_of, scales_of
from models.flows import FLOWS
from models.maps import CATALOGUE
from models.typed.examples import EXAMPLES

#: Seconds that a visitor who is already waiting has the server to themselves.
_HEAD_START = 2.0


def warm_opening_page() -> None:
    model = models.Beddington(2.7, 5)
    models.phase_portrait(model)
    models.orbit_diagram(model, "r", np.linspace(0, 4, 8), exponents=True).density(0, (0, 1), 8)
    models.verdict(model)


def warm_everything() -> None:
    """After this, no preset waits for the compiler."""
    before_any_page()
    warm_opening_page()
    for kind in CATALOGUE.values():
        for preset in kind.presets:
            kind(**preset.values).program()
    model, x, y = models.Beddington(), ("r", (1.0, 3.0)), ("alpha", (1.0, 5.0))
    model.step(model.start)
    models.attractor_diagram(model, "r", [2.0], 2)
    models.continuation(model, *x)
    models.stability_chart(model, x, y, 4)
    models.regime_chart(model, x, y, 4)
    models.basins(model, cells=4)
    models.end_of_run(model, "r", models.Forcing(length=3), [0.1], keep=1)
    models.Seasonal().course()
    models.Revilla().course()
    models.Landscape(size=4).run(1, 1)
    models.synchrony(models.TwoPatch(), 1)
    models.critical_speed(models.MovingHabitat())
    models.MovingHabitat().run(1)
    for example in EXAMPLES.values():
        models.verdict(models.typed_map(example.text))
    models.verdict(models.Logistic(4), 0.5)
    for flow in FLOWS.values():
        models.phase_portrait(flow())
    models.lyapunov(models.RosenzweigMacArthur())
    models.verdict(models.typed_flow("x' = y; y' = 1000 (1 - y) - x"))
    models.verdict(models.Beddington(2, 0.5))  # a species is lost
    models.verdict(models.typed_map("x' = x / 2; y' = y + 1e-6 (2 - y)"))  # and the other drifts
    models.verdict(models.typed_map("x' = x + 1"))  # growth without bound
    models.lyapunov(model)
    for error in ("process", "observation"):
        models.fit(models.Ricker(), [0.2, 0.5, 0.9, 1.1, 1.0], error=error).forecast(1)
    models.Fishery(models.FoodWeb([[], [0], [1]], biomass=[0.5, 0.5, 0.5]), 2, 1).run()


def before_any_page() -> None:
    """Labs call these kernels as their settings change, and so on the event loop."""
    model = models.typed_map(EXAMPLES["epidemic"].text)
    conserved(program_of(model), model.lanes(), scales_of(model))
    model.step(model.start)
    if note := _note():
        with suppress(OSError):
            note.touch()


def _note() -> Path | None:
    return marker("models.typed.typed_map", "models.analysis.totals")


def _before_any_slider() -> None:
    for key in TITLES:
        importlib.import_module(f"app.labs.{key}.lab")
    for name in (
        "integrate",
        "optimize",
        "signal",
        "spatial",
        "special",
    ):  # `models` leaves them till used
        importlib.import_module(f"scipy.{name}")
    typeset("x")


def _around_the_first_page(sessions: Callable[[], list[Any]]) -> None:
    """Load kernels while a waiting visitor's browser fetches its scripts, and so after its page."""
    deadline = time.monotonic() + _HEAD_START
    while time.monotonic() < deadline and not sessions():
        time.sleep(0.02)
    warm_opening_page()
    OPEN.set()
    time.sleep(_HEAD_START if sessions() else 0)


def warm_up(sessions: Callable[[], list[Any]]) -> Future[None]:
    """Start on the kernels in the background. Pages can be built once the future is done.

    That is at once if those of `before_any_page` need only be loaded, which takes a moment.
    """
    ready, note = Future[None](), _note()
    if compiled := bool(note and note.exists()):
        OPEN.clear()
        ready.set_result(None)

    def spare() -> None:
        """A collection stops every visitor, so spare it what is here for good. No page is."""
        if not sessions():
            gc.freeze()

    def warm() -> None:
        try:
            if compiled:
                _around_the_first_page(sessions)
            before_any_page()
            spare()
        finally:
            OPEN.set()
            if not compiled:
                ready.set_result(None)
        warm_opening_page()
        _before_any_slider()
        spare()

    gc.freeze()
    threading.Thread(target=warm, name="boombust-warming", daemon=True).start()
    return ready


if __name__ == "__main__":
    warm_everything()
