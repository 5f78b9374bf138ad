"""How far one expert's grades agree with each other, and the experts with one another."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from apps.methods.decision.ahp import expert_shares, fuzzy_ahp, merge_grades, ratio_of
from apps.methods.errors import InputError

_GRADES = np.array([*range(-9, -1), *range(1, 10)])
_LOGS = np.sign(_GRADES) * np.log(np.abs(_GRADES))


@dataclass(frozen=True)
class Contradiction:
    pair: int  # Its place among the grades, from 0.
    grade: int
    suggested: int  # The grade nearest to what the other comparisons imply.
    ratio_after: float  # The consistency ratio if this one grade is changed.


def contradictions(*, grades: Sequence[int], most: int = 3) -> tuple[Contradiction, ...]:
    """The comparisons whose change lowers the consistency ratio most. None if it is below 0.1.

    The grade of i over j is implied by each third criterion k, as (i over k) times (k over j).
    """
    priorities = fuzzy_ahp(judgements=merge_grades(experts=[grades]))
    if priorities.consistent:
        return ()
    logs = np.log(priorities.matrix[:, :, 1])
    size, sums = len(logs), logs.sum(axis=1)
    rows, columns = np.triu_indices(size, 1)
    implied = (sums[rows] - sums[columns] - 2 * logs[rows, columns]) / (size - 2)
    nearest = np.abs(implied[:, None] - _LOGS).argmin(axis=1)

    pairs = np.arange(len(rows))
    changed = np.repeat(logs[None], len(pairs), axis=0)
    changed[pairs, rows, columns], changed[pairs, columns, rows] = _LOGS[nearest], -_LOGS[nearest]
    eigenvalues = np.linalg.eigvals(np.exp(changed)).real.max(axis=1)
    found = [
        Contradiction(pair, int(grade), int(_GRADES[nearest[pair]]), ratio_of(float(eigenvalues[pair]), size))
        for pair, grade in enumerate(grades)
    ]
    helpful = [each for each in found if each.ratio_after < priorities.consistency_ratio - 1e-9]
    return tuple(sorted(helpful, key=lambda each: round(each.ratio_after, 9))[:most])


def consensus(*, weights: ArrayLike, expert_weights: Sequence[float] | None = None) -> float | None:
    """The share of their weight that two experts place alike, averaged over all pairs of experts.

    `weights` has a row per expert, which sums to 1. Two rows share the sum of the smaller of their weights
    for each criterion. A pair counts by the product of its `expert_weights`. None for one expert.
    """
    own = np.asarray(weights, dtype=float)
    if own.ndim != 2 or own.size == 0 or not (own.min() >= 0 and np.allclose(own.sum(axis=1), 1)):
        raise InputError("weights", "needs a row for each expert, of weights that sum to 1")
    shares = expert_shares(expert_weights, len(own))
    if len(own) == 1:
        return None
    first, second = np.triu_indices(len(own), 1)
    alike = sum(np.minimum(column[first], column[second]) for column in own.T)
    return min(float(np.average(alike, weights=shares[first] * shares[second])), 1.0)
