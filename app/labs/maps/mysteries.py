"""Simulated counts to practise on, each with the truth behind it."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from app.shell.templates import template
from app.shell.uploads import Upload


class Mystery(NamedTuple):
    upload: Upload
    truth: str


def _mystery(
    letter: str, seed: int, step: Callable[[float], float], start: float, years: int, truth: str,
    process: float = 0.0, observation: float = 0.0,
) -> Mystery:  # fmt: skip
    random, n, rows = np.random.default_rng(seed), start, list[tuple[int, int]]()
    for year in range(1, years + 1):
        rows.append((year, round(n * math.exp(observation * random.normal()))))
        n = step(n) * math.exp(process * random.normal())
    about = f"series {letter.upper()}, made with seed {seed}"
    noise = (
        f"process error of σ = {process}" if process else f"observation error of σ = {observation}"
    )
    upload = template(f"series-{letter}", about, [("year", "beetles"), *rows])
    return Mystery(upload, f"{truth}, with lognormal {noise}. The counts were then rounded.")


def _ricker(r: float, capacity: float) -> Callable[[float], float]:
    return lambda n: n * math.exp(r * (1 - n / capacity))


def _beverton_holt(growth: float, capacity: float) -> Callable[[float], float]:
    return lambda n: growth * n / (1 + (growth - 1) * n / capacity)


MYSTERIES = (
    _mystery(
        "a", 1, _ricker(1.8, 400), 30, 40, "The Ricker map at r = 1.8 and a scale of 400", 0.1
    ),
    _mystery(
        "b", 2, _beverton_holt(math.exp(0.4), 900), 20, 25,
        "Logistic growth at r = 0.4 and K = 900 beetles, from 20, which once a year is the "
        "Beverton-Holt map at R0 = 1.49",
        observation=0.15,
    ),
    _mystery(
        "c", 3, _ricker(2.9, 2000), 900, 40, "The Ricker map at r = 2.9 and a scale of 2,000", 0.05
    ),
)  # fmt: skip
