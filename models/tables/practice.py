"""Simulated tables: those that the labs open on, and series to practise fitting on."""

import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

import numpy as np


class Practice(NamedTuple):
    """A CSV file, and for a series to be fitted, the `truth` that made it."""

    name: str
    data: bytes
    truth: str = ""


def template(kind: str, about: str, rows: Iterable[Iterable[object]]) -> Practice:
    lines = [f"# Simulated, not observed: {about}.", *(",".join(map(str, row)) for row in rows)]
    return Practice(f"simulated-{kind}.csv", "\n".join([*lines, ""]).encode())


def _counts() -> Iterable[Iterable[object]]:
    random, host, wasp = np.random.default_rng(1), 0.8, 0.1
    yield "year", "moth", "wasp"
    for year in range(1981, 2021):
        yield year, random.poisson(500 * host), random.poisson(200 * wasp)
        escape = np.exp(-4 * wasp)
        host, wasp = host * np.exp(2 * (1 - host)) * escape, host * (1 - escape)


def _series() -> Iterable[Iterable[object]]:
    warming = -0.4 + 1.8 * np.linspace(0, 1, 140) ** 2
    anomalies = warming + np.random.default_rng(1).normal(0, 0.08, 140)
    return [("year", "anomaly"), *((1881 + k, f"{a:.2f}") for k, a in enumerate(anomalies))]


COUNTS = template("counts", "a host and its parasitoid from the Beddington map", _counts())
SERIES = template("series", "a quickening warming with noise", _series())
WEB = template(
    "web",
    "an invented lake. Biomass and body mass are the consumer's and may be left out",
    [
        ("consumer", "resource", "biomass", "body_mass"),
        ("algae", "", 0.5, 1),
        ("pondweed", "", 0.4, 1),
        ("daphnia", "algae", 0.2, 100),
        ("snail", "pondweed", 0.2, 100),
        ("roach", "daphnia", 0.1, 10_000),
        ("roach", "snail", "", ""),
        ("pike", "roach", 0.05, 1_000_000),
    ],
)


def _mystery(
    letter: str, seed: int, step: Callable[[float], float], start: float, years: int, truth: str,
    process: float = 0.0, observation: float = 0.0,
) -> Practice:  # fmt: skip
    random, n, rows = np.random.default_rng(seed), start, list[tuple[int, int]]()
    for year in range(1, years + 1):
        rows.append((year, round(n * math.exp(observation * random.normal()))))
        n = step(n) * math.exp(process * random.normal())
    about = f"series {letter.upper()}, made with seed {seed}"
    noise = (
        f"process error of σ = {process}" if process else f"observation error of σ = {observation}"
    )
    table = template(f"series-{letter}", about, [("year", "beetles"), *rows])
    return table._replace(truth=f"{truth}, with lognormal {noise}. The counts were then rounded.")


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
