"""A table of alternatives by criteria: checked, and put on a common scale."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.errors import InputError

ROUNDING = 1e-12


def checked_table(table: ArrayLike) -> NDArray[np.float64]:
    values = finite_numbers("table", table)
    if values.ndim != 2 or values.size == 0:
        raise InputError("table", "needs at least one row, and one column for each criterion")
    return values


def shortfalls(table: ArrayLike, higher_is_better: Sequence[bool]) -> NDArray[np.float64]:
    """Each value's distance from its column's best, from 0 at the best to 1 at the worst."""
    values = checked_table(table)
    if np.shape(higher_is_better) != values.shape[1:]:
        raise InputError("higher_is_better", f"needs one value for each of the {values.shape[1]} criteria")
    return from_least(np.where(higher_is_better, -values, values))


def finite_numbers(field: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(field, "must hold only numbers, in rows of equal length") from None
    if not np.isfinite(numbers).all():
        raise InputError(field, f"must hold only finite numbers, got {numbers[~np.isfinite(numbers)][0]}")
    return numbers


def from_least(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column scaled to run from 0 to 1, or all 0 if it varies only by rounding."""
    spread = np.ptp(values, axis=0)
    varies = spread > ROUNDING * np.abs(values).max(axis=0)
    return (values - values.min(axis=0)) / np.where(varies, spread, np.inf)
