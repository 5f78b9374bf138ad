"""Points for a probability plot, and the median-rank regression line through them."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from apps.methods.life.laws import Floats, Life
from apps.methods.life.sample import check_sample
from apps.methods.life.weibull import exp_or_none


@dataclass(frozen=True)
class RankRegression:
    shape: float
    scale: float
    r_squared: float


@dataclass(frozen=True)
class ProbabilityPlot:
    """One point for each row that failed, youngest first."""

    indexes: NDArray[np.intp]  # The point's row in the input, from 0.
    ages: Floats
    probabilities: Floats  # The estimated share failed by that age.
    rank_regression: RankRegression | None  # None with late entry, or under two distinct failure ages.


def probability_plot(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    life: Life | None = None,
) -> ProbabilityPlot:
    """Plotting positions: Johnson's adjusted ranks i with Benard's median rank (i - 0.3) / (n + 0.4).

    Failures come before suspensions of the same age. A grouped row stands at the rank of its last member.
    The line is the least-squares regression of ln(age) on ln(-ln(1 - F)): rank regression on X.

    With late entry there is no one n. The position is then i / (n + 1) in its product form, over the lives
    being watched at each failure. If none was watched from new, the data say nothing of the ages before
    the first entry, and the fitted `life` supplies the share that failed there.
    """
    sample = check_sample(ages, failed, entries, counts)
    order = np.lexsort((~sample.failed, sample.ages))
    weights, is_failure = sample.weights[order], sample.failed[order]
    indexes = order[is_failure]
    failure_ages = sample.ages[indexes]
    at_risk = np.cumsum(weights[::-1])[::-1][is_failure]
    if sample.entries is not None:
        by_entry = np.argsort(sample.entries)
        yet_to_enter = np.append(np.cumsum(sample.weights[by_entry][::-1])[::-1], 0)
        at_risk = at_risk - yet_to_enter[np.searchsorted(sample.entries[by_entry], failure_ages)]
    log_survival = np.cumsum(np.log1p(-weights[is_failure] / (at_risk + 1)))

    if sample.entries is not None:
        if life is not None:
            log_survival += life.log_survival(sample.entries.min())
        # Probability paper has no place for 1.
        return ProbabilityPlot(indexes, failure_ages, np.minimum(-np.expm1(log_survival), 1 - 1e-15), None)
    lives = weights.sum()
    probabilities = (-np.expm1(log_survival) * (lives + 1) - 0.3) / (lives + 0.4)
    return ProbabilityPlot(indexes, failure_ages, probabilities, _regression(failure_ages, probabilities))


def _regression(ages: Floats, probabilities: Floats) -> RankRegression | None:
    logs, heights = np.log(ages), np.log(-np.log1p(-probabilities))
    if len(logs) < 2 or logs[0] == logs[-1]:
        return None
    (log_variance, covariance), (_, height_variance) = np.cov(logs, heights).tolist()
    if covariance <= 0:
        return None
    slope = covariance / height_variance
    if (scale := exp_or_none(float(logs.mean() - slope * heights.mean()))) is None:
        return None
    correlation = covariance / math.sqrt(log_variance * height_variance)
    return RankRegression(shape=1 / slope, scale=scale, r_squared=min(correlation**2, 1.0))
