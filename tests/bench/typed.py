"""Typed Beddington, 1024 chaotic orbits x 2000 generations"""

import itertools

import numpy as np

from models import Beddington, orbit_diagram, typed_map
from models.typed.typed_map import as_text
from tests.bench.timing import race, report

MODEL, VALUES, NUMBERS = Beddington(2.7, 5), np.linspace(0, 0.1, 1024), itertools.count()


def main():
    typed = typed_map(as_text(MODEL))
    results, times = race(
        typed=lambda: orbit_diagram(typed, "epsilon", VALUES, None, 1800, 200).states,
        built_in=lambda: orbit_diagram(MODEL, "epsilon", VALUES, None, 1800, 200).states,
        fresh=lambda: typed_map(f"{as_text(MODEL)}\nk = {next(NUMBERS)}").step([1, 1]),
    )
    assert abs(np.nanmean(results["typed"]) - np.nanmean(results["built_in"])) < 0.002
    report("over the built-in map", times["typed"] / times["built_in"], at_most=2.5)
    report("from new text to its first step", times["fresh"] * 1000, "ms")
