"""The fuzzy risk priority number (FRPN) of Wang, Chin, Poon and Yang (2009), as Vaziri Sereshk applies it.

Every fuzzy number is a trapezoid (a, b, c, d) along the last axis. See docs/methods/fmea.md.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.errors import InputError
from apps.methods.limits import LARGEST

Floats = NDArray[np.float64]

SOLVERS = ("closed-form", "linprog")
_NO_AREA = 1e-12
_TIE_DECIMALS = 9


@dataclass(frozen=True)
class FuzzyRisk:
    levels: Floats
    lower: Floats  # By mode and level: the ends of the FRPN's alpha cuts.
    upper: Floats
    centroids: Floats
    ranks: NDArray[np.int64]  # 1 is the greatest risk. Ties share the better rank.


def merge_team(*, opinions: ArrayLike, member_weights: ArrayLike) -> Floats:
    """The weighted mean of trapezoids over the first axis, which runs over the members."""
    numbers, weights = _trapezoids("opinions", opinions), _array("member_weights", member_weights)
    if numbers.ndim < 2 or weights.shape != numbers.shape[:1]:
        raise InputError("member_weights", "needs one weight for each member")
    if not np.all((weights > 0) & (weights <= LARGEST)):
        raise InputError("member_weights", f"must all be above 0 and at most {LARGEST:g}")
    merged = np.zeros(numbers.shape[1:])
    # Member by member, so that equal opinions give equal sums wherever they stand in the array.
    for share, opinion in zip(weights / weights.sum(), numbers, strict=True):
        merged += share * opinion
    return merged


def fuzzy_risk(
    *,
    ratings: ArrayLike,
    factor_weights: ArrayLike,
    levels: ArrayLike | None = None,
    solver: str = "closed-form",
    progress: Callable[[float], None] | None = None,
) -> FuzzyRisk:
    """Bound the product of x_k ** (w_k / sum of w) at each alpha level, and rank by its centroid.

    `ratings` holds a trapezoid for each mode and factor, and `factor_weights` one for each factor.
    `levels` rise from 0 to 1, by default in 10 steps. The solver "linprog" is the paper's; it is slow, and
    tells `progress` the share that is done.
    """
    values, weights = _trapezoids("ratings", ratings), _trapezoids("factor_weights", factor_weights)
    alphas = np.arange(11) / 10 if levels is None else _array("levels", levels)
    _check(values, weights, alphas, solver)

    least, most = _cuts(weights / weights.max(), alphas)
    # Where no factor has any weight left, the limit from below lets each one that had some stand alone.
    most[~most.any(axis=1)] = weights[:, 3] > 0
    low, high = _cuts(values, alphas)
    logs = np.concatenate([np.log(low), -np.log(high)])  # The largest mean is the least of the negatives.
    if solver == "linprog":
        from apps.methods.fmea.programmes import least_means  # Loads SciPy.

        means = least_means(logs, least, most, progress or (lambda share: None))
    else:
        means = _least_means(logs, least, most)
    lower = np.clip(np.exp(means[: len(values)]), low.min(axis=2), low.max(axis=2))
    upper = np.clip(np.exp(-means[len(values) :]), lower, high.max(axis=2))
    centroids = _centroids(lower, upper, alphas)
    return FuzzyRisk(alphas, lower, upper, centroids, descending_ranks(centroids))


def descending_ranks(scores: ArrayLike) -> NDArray[np.int64]:
    """Such as 1, 2, 2, 4. Scores that agree to 9 decimals tie."""
    keys = -np.round(np.asarray(scores, dtype=float), _TIE_DECIMALS)
    return np.searchsorted(np.sort(keys), keys).astype(np.int64) + 1


def centroid_of(number: ArrayLike) -> float:
    """Of one trapezoid. For a triangle it is (a + b + d) / 3."""
    a, b, c, d = _trapezoids("number", number)
    return float(_centroids(np.array([[a, b]]), np.array([[d, c]]), np.array([0.0, 1.0]))[0])


def _array(field: str, given: ArrayLike) -> Floats:
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(field, "must be numbers, in rows of equal length") from None


def _trapezoids(field: str, given: ArrayLike) -> Floats:
    numbers = _array(field, given)
    if numbers.size == 0 or numbers.shape[-1:] != (4,):
        raise InputError(field, "needs at least one trapezoid of four numbers")
    sound = ((numbers >= 0) & (numbers <= LARGEST)).all(axis=-1)
    sound &= (numbers[..., :-1] <= numbers[..., 1:]).all(axis=-1)
    if not sound.all():
        at = tuple(np.argwhere(~np.atleast_1d(sound))[0].tolist())
        bad = np.atleast_2d(numbers)[at].tolist()
        raise InputError(field, f"must have 0 <= a <= b <= c <= d <= {LARGEST:g}, got {bad} at {list(at)}")
    return numbers


def _check(values: Floats, weights: Floats, levels: Floats, solver: str) -> None:
    if values.ndim != 3:
        raise InputError("ratings", "needs a trapezoid for each mode and factor")
    if weights.shape != values.shape[1:]:
        raise InputError("factor_weights", f"needs a trapezoid for each of the {values.shape[1]} factors")
    if not values.all():
        raise InputError("ratings", f"must be above 0, got 0 at {np.argwhere(values == 0)[0, :2].tolist()}")
    if not weights.any():
        raise InputError("factor_weights", "cannot all be 0")
    rising = levels.ndim == 1 and len(levels) > 1 and np.all(np.diff(levels) > 0)
    if not rising or levels[0] != 0 or levels[-1] != 1:
        raise InputError("levels", "must rise strictly from 0 to 1")
    if solver not in SOLVERS:
        raise InputError("solver", f"must be {' or '.join(SOLVERS)}, got {solver!r}")


def _cuts(numbers: Floats, levels: Floats) -> tuple[Floats, Floats]:
    """Both ends of each cut, with the levels as a new axis before the factors."""
    a, b, c, d = np.moveaxis(numbers[..., None, :, :], -1, 0)
    alpha = levels[:, None]
    return a + alpha * (b - a), c + (1 - alpha) * (d - c)


def _least_means(values: Floats, least: Floats, most: Floats) -> Floats:
    """The least weighted mean over the last axis, with each weight free between its bounds.

    More weight lowers a mean just where the value is below it. So the best choice gives the smallest
    values their most weight and the others their least, and only the switch point is left to try.
    """
    order = np.argsort(values, axis=-1)
    values = np.take_along_axis(values, order, axis=-1)
    level = np.arange(len(least))[:, None]
    base, extra = least[level, order], (most - least)[level, order]
    totals = base.sum(axis=-1, keepdims=True) + extra.cumsum(axis=-1)
    sums = (base * values).sum(axis=-1, keepdims=True) + (extra * values).cumsum(axis=-1)
    return np.divide(sums, totals, out=np.full_like(sums, np.inf), where=totals > 0).min(axis=-1)


def _centroids(lower: Floats, upper: Floats, levels: Floats) -> Floats:
    """Of the polygon through the cuts, measured from the middle of its top so that no digits are lost."""
    middle = (lower[:, -1:] + upper[:, -1:]) / 2
    left, right, steps = lower - middle, upper - middle, np.diff(levels)

    def squares(side: Floats) -> Floats:
        return side[:, :-1] ** 2 + side[:, :-1] * side[:, 1:] + side[:, 1:] ** 2

    width = right - left
    area = (steps * (width[:, :-1] + width[:, 1:])).sum(axis=1) / 2
    moment = (steps * (squares(right) - squares(left))).sum(axis=1) / 6
    return middle[:, 0] + np.divide(moment, area, out=np.zeros_like(area), where=area > _NO_AREA)
