"""The shape of a web: the niche model (Williams and Martinez 2000), and questions about links."""

import math

import numpy as np

from models.core.results import Bools, Floats

SPECIES, CONNECTANCE = 30, 0.15


def draw_web(random: np.random.Generator) -> Bools:
    """Links of one accepted web: of the right connectance, in one piece, and fed by producers."""
    wanted = CONNECTANCE * SPECIES**2
    while True:
        niche = np.sort(random.random(SPECIES))
        width = niche * random.beta(1, 1 / (2 * CONNECTANCE) - 1, SPECIES)
        centre = np.minimum(random.uniform(width / 2, niche), 1 - width / 2)
        eats = np.abs(niche - centre[:, None]) <= width[:, None] / 2
        eats[0] = False
        if (
            math.ceil(0.975 * wanted) <= eats.sum() <= math.floor(1.025 * wanted)
            and connected(eats)
            and all_fed(eats, eats.sum(axis=1) == 0).all()
        ):
            return np.asarray(eats)


def all_fed(eats: Bools, sources: Bools) -> Bools:
    """The species from which a chain of links leads to one of `sources`."""
    reached = sources
    while ((wider := reached | (eats @ reached)) != reached).any():
        reached = wider
    return reached


def connected(eats: Bools) -> bool:
    """Whether the web is in one piece when the direction of links is ignored."""
    return bool(all_fed(eats | eats.T, np.arange(len(eats)) == 0).all())


def trophic_levels(eats: Bools) -> Floats:
    """1 for a producer; otherwise 1 plus the mean level of the prey, leaving out cannibalism."""
    others = eats & ~np.eye(len(eats), dtype=bool)
    diet = others / np.maximum(1, others.sum(axis=1, keepdims=True))
    return np.linalg.solve(np.eye(len(eats)) - diet, np.ones(len(eats))).astype(float)
