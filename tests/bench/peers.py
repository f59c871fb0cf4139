"""Beddington's map in pynamicalsys, which is optional and under the GPL."""

import numba
import numpy as np


@numba.njit
def _step(u, p):
    attack = -p[1] * u[1]
    return np.array([u[0] * np.exp(p[0] * (1 - u[0]) + attack + p[2]), -u[0] * np.expm1(attack)])


@numba.njit
def _jacobian(u, p, *args):
    growth, escape = np.exp(p[0] * (1 - u[0]) - p[1] * u[1] + p[2]), np.exp(-p[1] * u[1])
    return np.array(
        [[growth * (1 - p[0] * u[0]), -p[1] * u[0] * growth], [1 - escape, p[1] * u[0] * escape]]
    )


def beddington():
    try:
        from pynamicalsys import DiscreteDynamicalSystem
    except ImportError:
        print("  pynamicalsys is not installed, so it is left out")
        return None
    return DiscreteDynamicalSystem(
        mapping=_step, jacobian=_jacobian, system_dimension=2, number_of_parameters=3
    )
