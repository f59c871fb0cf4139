"""Equilibria at which a density is 0 only because its inflow happens to vanish there.

An angle that is wrapped with mod has them. Newton's method misses them: in logarithms 0 is out of
reach, and a full step lands beyond the jump.
"""

import numpy as np

from models.analysis.dynamics import Dynamics
from models.analysis.jacobian import images, jacobians, uniform_probes
from models.analysis.search import distinct
from models.core.results import Floats
from models.core.stepping import unchecked
from models.core.work import Progress, Work


def edge_roots(dynamics: Dynamics) -> Work[Floats]:
    """Those with one density at 0, by half steps, which keep to one side of a jump."""
    bare, p, scale = unchecked(dynamics.program), dynamics.p, dynamics.scale
    n, found = len(scale), [np.empty((0, len(scale)))]
    for v in np.flatnonzero(~dynamics.signed & (n > 1)):
        free = np.arange(n) != v
        x = uniform_probes(0.02, 16, n) * scale * free
        inflow = jacobians(bare, x, p)[:, v, free]
        if not np.any((inflow > 0).any(axis=0) & (inflow < 0).any(axis=0)):
            continue
        for _ in range(56):
            with np.errstate(all="ignore"):
                slopes = (jacobians(bare, x, p) - np.eye(n)) * scale / scale[:, None]
                slopes = np.nan_to_num(slopes[:, :, free], posinf=0, neginf=0)
                miss = (images(bare, x, p) - x) / scale
                move = np.einsum("sjv,sv->sj", np.linalg.pinv(slopes), miss)
                x[:, free] -= np.clip(move / 2, -0.2, 0.2) * scale[free]
            yield Progress(0)  # outside errstate, since the work may go on in another thread
        with np.errstate(all="ignore"):
            terms = np.einsum("svj,sj->sv", np.abs(jacobians(bare, x, p)), np.abs(x))
            still = np.all(np.abs(images(bare, x, p) - x) < 1e-11 * terms, axis=1)
        found.append(x[still & np.all((x > 1e-6 * scale) | dynamics.signed | ~free, axis=1)])
    return distinct(np.vstack(found))
