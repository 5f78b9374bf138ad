"""VIKOR: rank alternatives by their weighted distance from the best value of each criterion."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.decision.table import ROUNDING, finite_numbers, from_least, shortfalls
from apps.methods.errors import InputError

_CELLS_AT_ONCE = 2**15  # Small enough to stay in the processor's cache.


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
    distances = shortfalls(table, higher_is_better)
    shares = _shares("weights", weights, criteria=distances.shape[1], dimensions=1)
    _check_v(v)
    distances *= shares
    p, r = distances.sum(axis=1), distances.max(axis=1)
    q = v * from_least(p) + (1 - v) * from_least(r)
    order = tuple(np.argsort(q.round(12), kind="stable").tolist())
    if len(order) == 1:
        return Ranking(shares, p, r, q, order, order, None, True, True)

    best, threshold = order[0], 1 / (len(order) - 1)
    close = tuple(row for row in order if q[row] - q[best] < threshold - ROUNDING)
    advantage = len(close) == 1
    stability = bool(p[best] <= p.min() + ROUNDING or r[best] <= r.min() + ROUNDING)
    compromise = order[:2] if advantage and not stability else close
    return Ranking(shares, p, r, q, order, compromise, threshold, advantage, stability)


def vikor_best(
    *, table: ArrayLike, mixes: ArrayLike, higher_is_better: Sequence[bool], v: float = 0.5
) -> NDArray[np.intp]:
    """The row that `vikor` ranks first, for each row of weights in `mixes`."""
    distances = shortfalls(table, higher_is_better)
    shares = _shares("mixes", mixes, criteria=distances.shape[1], dimensions=2).T.copy()
    _check_v(v)
    best = np.empty(shares.shape[1], dtype=np.intp)
    step = max(_CELLS_AT_ONCE // len(distances), 1)
    # NumPy is quick only along the axis that is adjacent in memory, so that must be the longer one.
    layout: Literal["F", "C"] = "F" if len(distances) > step else "C"
    columns = distances.T.copy()[:, :, None]
    for start in range(0, len(best), step):
        part = shares[:, start : start + step]
        p = np.multiply(columns[0], part[0], order=layout)  # Alternatives x mixes.
        r = p.copy(layout)
        for column, share in zip(columns[1:], part[1:], strict=True):
            term = np.multiply(column, share, order=layout)
            p += term
            np.maximum(r, term, out=r)
        q = v * from_least(p) + (1 - v) * from_least(r)
        best[start : start + step] = q.round(12).argmin(axis=0)
    return best


def _shares(field: str, weights: ArrayLike, *, criteria: int, dimensions: int) -> NDArray[np.float64]:
    """Each row of weights, rescaled to sum to 1."""
    shares = finite_numbers(field, weights)
    if shares.ndim != dimensions or shares.shape[-1] != criteria:
        raise InputError(field, f"needs one value for each of the {criteria} criteria")
    largest = shares.max(axis=-1, keepdims=True)
    if (unfit := (shares < 0) | (largest == 0)).any():
        first = np.atleast_2d(shares)[np.atleast_2d(unfit).any(axis=1)][0]
        raise InputError(field, f"must be 0 or more, and not all 0, got {first.tolist()}")
    shares = shares / largest
    return shares / shares.sum(axis=-1, keepdims=True)


def _check_v(v: float) -> None:
    if not 0 <= v <= 1:
        raise InputError("v", f"must be from 0 to 1, got {v}")
