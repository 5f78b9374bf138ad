"""Criterion weights from the table of alternatives alone.

They say how much a criterion sets the alternatives apart, not how much it matters to anyone.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.decision.table import checked_table, from_least, shortfalls
from apps.methods.errors import InputError

_NO_CONFLICT = 1e-9


def entropy_weights(*, table: ArrayLike) -> NDArray[np.float64] | None:
    """Weights in proportion to 1 minus each column's Shannon entropy. None if no column varies.

    A column is first divided by its sum, and its entropy by the logarithm of the number of rows.
    """
    values = checked_table(table)
    if values.min() < 0:
        raise InputError("table", f"must hold no value below 0, got {values.min()}")
    varies = from_least(values).any(axis=0)
    if not varies.any():
        return None
    # In x = value / mean, 1 - entropy is in proportion to the sum of x ln x - (x - 1). No term of that is
    # negative, so it keeps its digits where a column, such as a reliability near 1, hardly varies.
    scaled = values[:, varies] / values[:, varies].max(axis=0)
    ratios = scaled / scaled.mean(axis=0)
    terms = ratios * np.log(np.where(ratios > 0, ratios, 1)) - (ratios - 1)
    divergence = np.zeros(values.shape[1])
    divergence[varies] = np.maximum(terms, 0).sum(axis=0)
    return divergence / divergence.sum() if divergence.any() else None


def critic_weights(*, table: ArrayLike, higher_is_better: Sequence[bool]) -> NDArray[np.float64] | None:
    """CRITIC: each column's standard deviation times the sum of 1 minus its correlations with the others.

    Diakoulaki, Mavrotas and Papayannakis (1995), Computers & Operations Research 22(7), 763-770.
    Columns run from their best value to their worst. None if no two criteria conflict.
    """
    distances = shortfalls(table, higher_is_better)
    varies = distances.any(axis=0)
    if varies.sum() < 2:
        return None
    varying = distances[:, varies]
    conflict = np.maximum(1 - np.corrcoef(varying, rowvar=False), 0).sum(axis=0)
    if conflict.max() < _NO_CONFLICT:
        return None
    information = np.zeros(distances.shape[1])
    information[varies] = varying.std(axis=0) * conflict
    return information / information.sum()
