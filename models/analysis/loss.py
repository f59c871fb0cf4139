"""Which species has a run lost, how, and what becomes of the others?"""

import numpy as np

from models.analysis.behaviour import Behaviour, Verdict
from models.analysis.dynamics import Dynamics
from models.analysis.failure import lost_digits, lowered
from models.analysis.invasion import gone_for_good, noise_when_rare, would_recover
from models.analysis.periodic import settled_cycle
from models.analysis.trajectory import Trajectory, recording, remembered
from models.core.map import Map
from models.core.results import Bools, Floats
from models.core.words import figure, listed
from models.core.work import Progress, Work


def names_of(model: Map, chosen: Bools) -> str:
    """The chosen variables, as they read inside a sentence."""
    return listed(v.noun for v, yes in zip(model.variables, chosen, strict=True) if yes)


def lost_in(dynamics: Dynamics, orbit: Floats) -> Work[Bools]:
    """The densities that are gone, or nearly gone and unable to come back."""
    program, p, last = dynamics.program, dynamics.p, orbit[-1:].T
    gone = gone_for_good(program, last, p)[:, 0]
    fading = fading_in(dynamics, orbit) & ~gone
    rare = (gone | fading)[:, None]
    for v in np.flatnonzero(fading):
        if (yield from would_recover(program, last, p, rare, int(v), dynamics.cost))[0]:
            return gone  # its return may let the others back in
    return np.asarray(gone | fading)


def fading_in(dynamics: Dynamics, orbit: Floats) -> Bools:
    """The densities that end far below their peak, and have not been holding steady."""
    eighth, orbit = len(orbit) // 8 + 1, np.asfortranarray(orbit)  # columns are quicker to scan
    late, earlier = orbit[-eighth:].max(axis=0), orbit[-4 * eighth :].max(axis=0)
    return np.asarray((late <= 1e-12 * orbit.max(axis=0)) & (late < earlier / 2) & ~dynamics.signed)


def still_rare(model: Map, orbit: Floats, rare: Bools) -> Verdict:
    """The verdict on a run that ends while species that are not lost are very rare."""
    evidence = (
        f"after {len(orbit) - 1:,} generations very little is left of {names_of(model, rare)}, but "
        "the rest have not settled against invasion, so no species is known to be lost."
    )
    return Verdict(Behaviour.UNDECIDED, "Undecided", evidence, orbit[-2000:] + 0.0)


def species_lost(
    model: Map, dynamics: Dynamics, run: Trajectory, lost: Bools, absent: Bools, steps: int
) -> Work[Verdict | None]:
    """The verdict on a run that has lost species. The others are followed for `steps` more.

    None if they come to something that a species which had only faded could invade.
    """
    orbit, program, p = remembered(model, run), dynamics.program, dynamics.p
    for v in np.flatnonzero(lost):
        if (state := (yield from _lost_in_noise(dynamics, orbit, lost, int(v)))) is not None:
            return lost_digits(model, int(v), state)
    yield Progress(0)
    when, evidence = yield from _how(model, dynamics, run, orbit, lost)
    rest = np.where(lost, 0.0 * orbit[-1], orbit[-1])  # the product keeps the mark of a collapse
    points, period = rest[None] + 0.0, 1
    if rest.any():
        alone, valid = yield from recording(program, rest, p, steps, dynamics.cost)
        lost = lost | ((yield from lost_in(dynamics, alone[:valid])) & ~absent)
        alone = np.where(lost, 0.0 * alone[:valid], alone[:valid])
        # A species that the equations took to exactly 0 has no remnant to come back from.
        faded = np.any((orbit > 0) & (orbit < 1e-250), axis=0) | (orbit[-1] > 0)
        faded &= lost & ~np.signbit(orbit[-1])
        for v in np.flatnonzero(faded):
            ends = alone[-1:].T, p, (lost | absent)[:, None]
            if (yield from would_recover(program, *ends, int(v), dynamics.cost))[0]:
                return None
        if faded.any():
            early, late = (half.max(axis=0, initial=0) for half in np.array_split(alone, 2))
            if np.any((late > 1.1 * early) & (late < 1e-4 * dynamics.scale) & ~dynamics.signed):
                return None  # another is on its way back, so the others' attractor is not known
        cycle = settled_cycle(dynamics, alone, lost | absent)
        points, period = (cycle.points, len(cycle.points)) if cycle else (alone[-2000:] + 0.0, 0)
        if (others := np.asarray(points.any(axis=0))).any():
            evidence += _others(model, others, period)
    headline = f"{names_of(model, lost)} lost"
    first = model.variables[int(lost.argmax())]
    headline = first.label + headline.removeprefix(first.noun)
    return Verdict(
        Behaviour.SPECIES_LOST,
        headline,
        evidence,
        points,
        period or None,
        transient=when,
        collapsed=tuple(run.collapsed),
    )


def _lost_in_noise(dynamics: Dynamics, orbit: Floats, lost: Bools, v: int) -> Work[Floats | None]:
    """A state at which a lost density's formula gives noise, if just above that it would grow."""
    alive = np.flatnonzero(orbit[:, v])
    if not len(alive) or orbit[alive[-1], v] > 1e-6 * dynamics.scale[v]:
        return None
    state, program, p = orbit[alive[-1]], dynamics.program, dynamics.p
    sizes = dynamics.cost, 1e-6 * dynamics.scale[v]
    if (yield from would_recover(program, state[:, None], p, lost[:, None], v, *sizes))[0]:
        return noise_when_rare(program, state, p, dynamics.scale, v)
    return None


def _how(
    model: Map, dynamics: Dynamics, run: Trajectory, orbit: Floats, lost: Bools
) -> Work[tuple[int, str]]:
    """The generation of the loss, and the words for it."""
    if run.collapsed:
        return min(run.collapsed.values()), lowered(model, run.message)
    visible = orbit[:, lost] > 1e-6 * orbit[:, lost].max(axis=0)
    when, gone = int(np.flatnonzero(visible.any(axis=1))[-1]) + 1, (orbit[-1] == 0)[:, None]
    for v in np.flatnonzero(lost & gone[:, 0]):
        last = int(np.flatnonzero(orbit[:, v])[-1])
        sudden = orbit[last, v] > 1e-6 * orbit[:, v].max()
        trial = would_recover(
            dynamics.program, orbit[-1:].T, dynamics.p, gone, int(v), dynamics.cost
        )
        if sudden and (yield from trial)[0]:
            return when, (
                f"{model.variables[v].noun} is {figure(orbit[last, v], 4)} at generation {last:,}, "
                "and the equations take that to exactly 0. "
                "A remnant would recover, but none is left."
            )
    return when, f"below a millionth of the peak from generation {when:,}, and unable to recover."


def _others(model: Map, others: Bools, period: int) -> str:
    names = names_of(model, others)
    symbolic = any(v.noun == v.label for v, yes in zip(model.variables, others, strict=True) if yes)
    verb, rest = {0: ("keep", "changing"), 1: ("hold", "steady")}.get(
        period, ("follow", f"a {period}-cycle")
    )
    if symbolic:
        return f" {names} {verb}{'s' * int(others.sum() == 1)} {rest}."
    return f" The {names} {verb} {rest}."
