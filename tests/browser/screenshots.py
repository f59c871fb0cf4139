"""`make screenshots`: the overview's thumbnails and the manual's pictures."""

import io

import numpy as np
from PIL import Image, ImageOps
from playwright.sync_api import sync_playwright

from tests.browser.harness import ROOT, Visitor, launch, serving

SPIRALS = "lab=landscape&migration=0.5&eta=0.01&generation=2000&playing=0"
THUMBNAILS = {
    "maps": ("r=2.7&alpha=5&sweep=r", "orbits"),
    "flows": ("lab=flows", "phase"),
    "lesson-sustainable-yield": ("lab=flows&model=LogisticGrowth&H=16", "growth"),
    "lesson-four-outcomes": ("lab=flows&tab=basins", "basins"),
    "lesson-paradox-of-enrichment": ("lab=flows&tab=bifurcations", "branches"),
    "lesson-which-model": (
        "model=Ricker&r=2.3&tab=counts&table=simulated-series-a.csv&steps=40",
        "series",
    ),
    "lesson-small-populations": (
        "model=BevertonHolt&R0=1.2&start_x=1&tab=chance&chance_individuals=20",
        "fan",
    ),
    "climate": ("lab=climate", "against"),
    "seasons": ("lab=seasons", "years"),
    "patches": ("lab=patches", "lengths"),
    "landscape": ("lab=landscape&migration=0.3&generation=2000&playing=0", "lattice"),
    "habitat": ("lab=habitat", "trail"),
    "fishery": ("lab=fishery", "web"),
    "lesson-nicholson-bailey": (
        "model=NicholsonBailey&R0=1.2&start_H=1.2&start_P=0.2&steps=60",
        "series",
    ),
    "lesson-road-to-chaos": ("model=Logistic&tab=bifurcations&zoom_branches=2.8,4,0,1", "branches"),
    "lesson-four-fates": ("model=HollingIII&alpha=21.6&tab=basins", "basins"),
    "lesson-delayed-tipping": ("lab=climate&length=4000&noise=0.001", "changing"),
    "lesson-is-synchrony-best": ("lab=seasons&tab=mismatch&alpha=20", "mismatch"),
    "lesson-two-patches": ("lab=patches&lam=3.375&gamma=4.875&steps=40", "series"),
    "lesson-spirals": (SPIRALS, "lattice"),
    "lesson-outrunning-the-climate": ("lab=habitat", "frame"),
    "lesson-what-a-quota-buys": ("lab=fishery", "stocks"),
}
#: The README's animation: the attack rate is dragged from a stable focus to chaos.
ANIMATED, SHARES = "r=2.2&alpha=2.8&sweep=alpha&start_H=0.5&start_P=0.3", (0.35, 0.63)
FRAME = "(({left, top}, {x0, y0, width, height}) => ({x: left + x0 + 2, y: top + y0, width: width - 2, height: height - 2}))"


def picture(user):
    return Image.open(io.BytesIO(user.page.screenshot())).convert("RGB")


def animate(user, path, count=22):
    """Each frame waits for its plots, so it shows what is drawn and not how fast."""
    track = user.open(ANIMATED).control("alpha", ".noUi-base").bounding_box()
    mouse, y, frames = user.page.mouse, track["y"] + track["height"] / 2, []
    user.control("alpha", ".noUi-handle").hover()
    mouse.down()
    for share in np.linspace(*SHARES, count):
        mouse.move(track["x"] + share * track["width"], y)
        frames.append(picture(user.settle()).resize((1024, 576), Image.Resampling.LANCZOS))
    mouse.up()
    colours = frames[count // 2].quantize(128, Image.Quantize.FASTOCTREE)
    first, *rest = (f.quantize(palette=colours, dither=Image.Dither.NONE) for f in frames)
    pauses = [900, *[160] * (count - 2), 1400]
    first.save(path, save_all=True, append_images=rest, duration=pauses, loop=0)


with serving() as address, sync_playwright() as playwright:
    user = Visitor(launch(playwright), address, height=900)
    for name, (query, view) in THUMBNAILS.items():
        user.open(query).page.wait_for_timeout(300)
        frame = user.plot(view, f"{FRAME}(plot.el.getBoundingClientRect(), plot.frame.bbox)")
        image = Image.open(io.BytesIO(user.page.screenshot(clip=frame))).convert("RGB")
        image = ImageOps.fit(image, (480, 240)) if view == "lattice" else image.resize((480, 240))
        image.save(ROOT / "assets" / "thumbnails" / f"{name}.webp", quality=80)
    user.page.set_viewport_size({"width": 1366, "height": 768})
    user.open(f"{SPIRALS}&lesson=spirals&step=3").press("By half").page.wait_for_timeout(300)
    picture(user).save(ROOT / "docs" / "images" / "lesson.png", optimize=True)
    animate(user, ROOT / "docs" / "images" / "maps.gif")
