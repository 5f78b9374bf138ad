"""VIKOR: rank alternatives by their weighted distance from the best value of each criterion."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.errors import InputError

_ROUNDING = 1e-12


@dataclass(frozen=True)
class Ranking:
    """Alternatives are named by their row in the table, from 0. Lower p, r and q are better."""

    weights: NDArray[np.float64]  # Rescaled to sum to 1.
    p: NDArray[np.float64]  # The sum of the distances, often written S.
    r: NDArray[np.float64]  # The largest distance: the regret.
    q: NDArray[np.float64]
    order: tuple[int, ...]  # Best first; with equal q, the earlier row.
    compromise_set: tuple[int, ...]  # Best first.
    threshold: float | None  # DQ = 1 / (N - 1); None for one alternative.
    acceptable_advantage: bool
    acceptable_stability: bool

    @property
    def best(self) -> int:
        return self.order[0]


def vikor(
    *, table: ArrayLike, weights: ArrayLike, higher_is_better: Sequence[bool], v: float = 0.5
) -> Ranking:
    """Rank the rows of a table with one column per criterion. `v` is the weight of p against r.

    A criterion, p or r that is the same for every alternative counts as 0.
    """
    values, shares = _numbers("table", table), _numbers("weights", weights)
    if values.ndim != 2 or values.size == 0:
        raise InputError("table", "needs at least one row, and one column for each criterion")
    for field, shape in (("weights", shares.shape), ("higher_is_better", np.shape(higher_is_better))):
        if shape != values.shape[1:]:
            raise InputError(field, f"needs one value for each of the {values.shape[1]} criteria")
    if shares.min() < 0 or shares.max() == 0:
        raise InputError("weights", f"must be 0 or more, and not all 0, got {shares.tolist()}")
    if not 0 <= v <= 1:
        raise InputError("v", f"must be from 0 to 1, got {v}")

    shares = shares / shares.max()
    shares /= shares.sum()
    distances = shares * _from_least(np.where(higher_is_better, -values, values))
    p, r = distances.sum(axis=1), distances.max(axis=1)
    q = v * _from_least(p) + (1 - v) * _from_least(r)
    order = tuple(np.argsort(q.round(12), kind="stable").tolist())
    if len(order) == 1:
        return Ranking(shares, p, r, q, order, order, None, True, True)

    best, threshold = order[0], 1 / (len(order) - 1)
    close = tuple(row for row in order if q[row] - q[best] < threshold - _ROUNDING)
    advantage = len(close) == 1
    stability = bool(p[best] <= p.min() + _ROUNDING or r[best] <= r.min() + _ROUNDING)
    compromise = order[:2] if advantage and not stability else close
    return Ranking(shares, p, r, q, order, compromise, threshold, advantage, stability)


def _numbers(field: str, values: ArrayLike) -> NDArray[np.float64]:
    try:
        numbers = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(field, "must hold only numbers, in rows of equal length") from None
    if not np.isfinite(numbers).all():
        raise InputError(field, f"must hold only finite numbers, got {numbers[~np.isfinite(numbers)][0]}")
    return numbers


def _from_least(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Each column scaled to run from 0 to 1, or all 0 if it varies only by rounding."""
    spread = np.ptp(values, axis=0)
    varies = spread > _ROUNDING * np.abs(values).max(axis=0)
    return (values - values.min(axis=0)) / np.where(varies, spread, np.inf)
