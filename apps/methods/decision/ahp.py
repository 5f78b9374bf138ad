"""Criterion weights from pairwise judgements: fuzzy AHP with Buckley's geometric mean.

A judgement is a triangular number (low, middle, high). Judgements are listed as the upper triangle of the
comparison matrix, row by row: for three criteria, 1 over 2, 1 over 3, 2 over 3.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from apps.methods.errors import InputError

# For 1 to 15 criteria: Saaty and Tran (2007), Mathematical and Computer Modelling 46, 962-975.
# The index grows with the size, so keeping the last for more is the stricter choice.
_RANDOM_INDEX = (0, 0, 0.52, 0.89, 1.11, 1.25, 1.35, 1.40, 1.45, 1.49, 1.52, 1.54, 1.56, 1.58, 1.59)
CONSISTENT_BELOW = 0.1


@dataclass(frozen=True)
class Priorities:
    matrix: NDArray[np.float64]  # Criteria x criteria x (low, middle, high).
    fuzzy_weights: NDArray[np.float64]  # Criteria x (low, middle, high).
    weights: NDArray[np.float64]  # They sum to 1.
    largest_eigenvalue: float  # Of the middle values.
    consistency_ratio: float

    @property
    def consistent(self) -> bool:
        return self.consistency_ratio < CONSISTENT_BELOW

    @property
    def eigenvector_weights(self) -> NDArray[np.float64]:
        """Classic AHP: the principal eigenvector of the middle values, summing to 1."""
        values, vectors = np.linalg.eig(self.matrix[:, :, 1])
        principal = vectors[:, values.real.argmax()].real
        return principal / principal.sum()


def merge_grades(
    *, experts: Sequence[Sequence[int]], expert_weights: Sequence[float] | None = None
) -> list[list[float]]:
    """Merge the experts' grades into one fuzzy judgement per pair, by the geometric mean.

    A grade runs from 1 (equal) to 9 (absolutely more important); -g is the opposite preference, 1/g.
    The experts count equally, or in proportion to `expert_weights`.
    """
    if len(experts) == 0:
        raise InputError("experts", "needs at least one expert")
    _criteria_count("experts", len(experts[0]))
    for index, grades in enumerate(experts):
        if len(grades) != len(experts[0]):
            wanted = f"{len(experts[0])} grades from every expert"
            raise InputError("experts", f"needs {wanted}, got {len(grades)} at index {index}")
    triangles = np.array([[_triangle(grade) for grade in grades] for grades in experts], dtype=float)
    shares = None if expert_weights is None else expert_shares(expert_weights, len(experts))
    return np.exp(np.average(np.log(triangles), axis=0, weights=shares)).tolist()


def expert_shares(expert_weights: Sequence[float] | None, count: int) -> NDArray[np.float64]:
    """How much each expert counts, summing to 1."""
    weights = np.ones(count) if expert_weights is None else np.asarray(expert_weights, dtype=float)
    if weights.shape != (count,) or not (np.isfinite(weights) & (weights > 0)).all():
        raise InputError("expert_weights", f"needs a finite number above 0 for each of the {count} experts")
    weights = weights / weights.max()
    return weights / weights.sum()


def fuzzy_ahp(*, judgements: Sequence[Sequence[float]]) -> Priorities:
    """Weights and consistency for any number of criteria. No judgements means one criterion."""
    size = _criteria_count("judgements", len(judgements))
    matrix = np.ones((size, size, 3))
    for row, column, judgement in zip(*np.triu_indices(size, 1), judgements, strict=True):
        if len(judgement) != 3 or not 0 < judgement[0] <= judgement[1] <= judgement[2] < math.inf:
            raise InputError("judgements", f"each needs 0 < low <= middle <= high, got {list(judgement)}")
        matrix[row, column] = judgement
        matrix[column, row] = 1 / matrix[row, column, ::-1]

    means = np.exp(np.log(matrix).mean(axis=1))
    fuzzy_weights = means / means.sum(axis=0)[::-1]
    crisp = fuzzy_weights @ np.array([0.25, 0.5, 0.25])
    eigenvalue = float(np.linalg.eigvals(matrix[:, :, 1]).real.max())
    return Priorities(matrix, fuzzy_weights, crisp / crisp.sum(), eigenvalue, ratio_of(eigenvalue, size))


def random_index(size: int) -> float:
    return _RANDOM_INDEX[min(size, len(_RANDOM_INDEX)) - 1]


def ratio_of(eigenvalue: float, size: int) -> float:
    """The consistency ratio of a matrix with this largest eigenvalue."""
    return max(eigenvalue - size, 0) / ((size - 1) * random_index(size)) if size > 2 else 0.0


def _criteria_count(field: str, pairs: int) -> int:
    size = (1 + math.isqrt(1 + 8 * pairs)) // 2
    if size * (size - 1) != 2 * pairs:
        raise InputError(field, f"needs one value for each pair of criteria (1, 3, 6, 10...), got {pairs}")
    return size


def _triangle(grade: int) -> tuple[float, float, float]:
    if isinstance(grade, bool) or grade == 0 or grade not in range(-9, 10):
        raise InputError("experts", f"a grade is a whole number from 1 to 9 or from -1 to -9, got {grade!r}")
    middle = abs(grade)
    low, high = (middle, middle) if middle in (1, 9) else (middle - 1, middle + 1)
    return (low, middle, high) if grade > 0 else (1 / high, 1 / middle, 1 / low)
