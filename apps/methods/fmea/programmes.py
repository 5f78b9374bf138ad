"""The paper's way to each end of a cut: one linear programme."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog

from apps.methods.errors import InputError

Floats = NDArray[np.float64]


def least_means(values: Floats, least: Floats, most: Floats, progress: Callable[[float], None]) -> Floats:
    """For each row and level, minimise the sum of u_k values_k.

    With z = 1 / (sum of w) and u_k = z w_k, the u_k sum to 1 and lie between z least_k and z most_k.
    """
    rows, levels, factors = values.shape
    identity, total = np.eye(factors), [[*[1.0] * factors, 0.0]]
    means = np.empty((rows, levels))
    for level in range(levels):
        bounds = np.block([[identity, -most[level, :, None]], [-identity, least[level, :, None]]])
        for row in range(rows):
            progress((level * rows + row) / means.size)
            solved = linprog(
                [*values[row, level], 0.0], A_ub=bounds, b_ub=np.zeros(2 * factors), A_eq=total, b_eq=[1.0]
            )
            if not solved.success:
                raise InputError("solver", "linprog cannot solve weights this far apart; use closed-form")
            means[row, level] = solved.fun
    return means
