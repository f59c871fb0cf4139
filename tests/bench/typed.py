"""Typed Beddington, 1024 chaotic orbits x 2000 generations"""

import itertools

import numpy as np

from models import orbit_diagram, typed_map
from models.typed.typed_map import as_text
from tests.bench.orbits import MODEL, chaotic_values
from tests.bench.timing import race, report

NUMBERS = itertools.count()


def main():
    typed, values = typed_map(as_text(MODEL)), chaotic_values()
    results, times = race(
        15,
        typed=lambda: orbit_diagram(typed, "epsilon", values, None, 1800, 200).states,
        built_in=lambda: orbit_diagram(MODEL, "epsilon", values, None, 1800, 200).states,
        fresh=lambda: typed_map(f"{as_text(MODEL)}\nk = {next(NUMBERS)}").step([1, 1]),
    )
    assert abs(np.nanmean(results["typed"]) - np.nanmean(results["built_in"])) < 0.002
    report("over the built-in map", times["typed"] / times["built_in"], at_most=1.85, floor=True)
    report("from new text to its first step", times["fresh"] * 1000, "ms")
