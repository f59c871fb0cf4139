"""From a slider move to the painted picture, in Chromium, with the server on one core"""

import numpy as np
from playwright.sync_api import sync_playwright

from tests.bench.timing import QUICK, report
from tests.browser.harness import BIN, Visitor, launch, serving

# Resolves with the time from the next key press until every plot has painted new data.
WATCH = """(ids) => {
  const plots = [...Bokeh.index.query((v) => v.canvas_view && (!ids || ids.includes(v.model.id)))]
  let pressed
  document.addEventListener("keydown", () => (pressed = performance.now()), {once: true, capture: true})
  window.redrawn = Promise.all(plots.map((plot) => new Promise((done) => {
    const source = plot.model.renderers.find((r) => r.visible).data_source
    const before = source.data
    const stamp = JSON.stringify(Array.from(before.y))
    const check = () => {
      if (source.data.image ? source.data === before : JSON.stringify(Array.from(source.data.y)) === stamp) return
      plot.repainted.disconnect(check)
      done(performance.now())
    }
    plot.repainted.connect(check)
  }))).then((times) => Math.max(...times) - pressed)
}"""


def move(page, slider, ids=None):
    slider.focus()
    page.evaluate(WATCH, ids)
    page.keyboard.press("ArrowRight")
    return page.evaluate("window.redrawn")


def figures(user, *views):
    return [user.plot(view, "plot.model.id") for view in views]


def compare(cases, moves=9 if QUICK else 25):
    """Median milliseconds for the minimal page and for each case (query, slider, views)."""
    command = (BIN / "panel", "serve", "app", "tests/bench/minimal_page.py")
    with serving(command, pinned=True) as address, sync_playwright() as playwright:
        browser = launch(playwright)
        minimal = Visitor(browser, address).page
        minimal.goto(f"{address}/minimal_page")
        minimal.wait_for_selector("canvas")
        users = {name: Visitor(browser, address).open(case[0]) for name, case in cases.items()}
        times = {name: [] for name in ("minimal", *cases)}
        for _ in range(moves):
            times["minimal"].append(move(minimal, minimal.locator(".noUi-handle")))
            for name, (_, key, views) in cases.items():
                user = users[name]
                times[name].append(
                    move(user.page, user.control(key, ".noUi-handle"), figures(user, *views))
                )
                user.settle()
    return {name: float(np.median(seen[2:])) for name, seen in times.items()}


def first_pictures():
    """From a slider move to the first picture of each slow view."""
    cases = {
        "basins": ("model=HollingIII&tab=basins", "alpha", ("basins",)),
        "regimes": ("tab=charts", "alpha", ("regimes",)),
        "branches": ("tab=bifurcations", "alpha", ("branches",)),
    }
    times = compare(cases, moves=7)
    for name in cases:
        report(f"first coarse picture of the {name}", times[name] / 1000, "s", at_most=0.5)


def main():
    times = compare(
        {
            "runs": ("", "epsilon", ("series", "phase")),
            "orbits": ("", "alpha", ("series", "phase", "orbits")),
            "flows": ("lab=flows", "K", ("series", "phase")),
            "climate": ("lab=climate", "size", ("changing", "steady")),
            "seasons": ("lab=seasons", "alpha", ("years", "series")),
            "Revilla": ("lab=seasons&model=Revilla", "Tc", ("years", "series")),
        }
    )
    report("a minimal Panel page with one line", times["minimal"], "ms")
    report(
        "time series and phase plane, over the minimal page",
        times["runs"] / times["minimal"],
        at_most=1.5,
    )
    report("with the orbit diagram too", times["orbits"] / times["minimal"], at_most=3)
    for name in ("climate", "seasons", "Revilla"):
        report(f"{name} time series, over the maps lab's", times[name] / times["runs"], at_most=1.2)
    report("continuous time, over the maps lab's", times["flows"] / times["runs"], at_most=1.5)
    first_pictures()
