"""The Weibull likelihood with the scale maximised out, and its likelihood-ratio bounds.

With x = ln(age / oldest age), e the same for the entry age, u failures and weights w:

    S(b) = sum of w (exp(b x) - exp(b e))         scale = oldest age * (S / u) ** (1 / b)
    profile(b) = u ln(b u / S) + (b - 1) (sum of w x over failures) - u - u ln(oldest age)

S(b) / b is the integral of exp(b y) over all watched log ages y, so its logarithm is convex. The profile
is therefore concave, with late entry too, and has at most one peak.
"""

import math
from collections.abc import Callable

import numpy as np
from scipy import optimize

from apps.methods.life.laws import Floats
from apps.methods.life.sample import Sample
from apps.methods.life.search import falling_root, highest

Bounds = tuple[float | None, float | None]

# Half the 95% point of chi-squared with one degree of freedom.
DROP = 3.841458820694124 / 2
_LEAST_SHAPE = 1e-6
_LOG_FLOAT_RANGE = 700.0


def exp_or_none(log_value: float) -> float | None:
    """None where a float would hold only 0 or infinity."""
    return math.exp(log_value) if abs(log_value) < _LOG_FLOAT_RANGE else None


class WeibullProfile:
    """Needs a sample with at least one failure."""

    def __init__(self, sample: Sample) -> None:
        self.failures = sample.failures
        self.log_oldest = math.log(sample.oldest_age)
        self._sample = sample
        # Dividing by the oldest age keeps every power at or below 1, so nothing overflows.
        self._logs = logs = sample.ages / sample.oldest_age
        np.log(logs, out=logs)
        self._weighted_logs = logs if sample.counts is None else logs * sample.counts
        self._weighted_squares = self._weighted_logs * logs
        self._powers = np.empty(len(logs))
        self._failure_mean = _dot(self._weighted_logs, sample.failed.astype(float)) / self.failures
        self._last = (1.0, 0.0, 0.0, 0.0)
        if sample.entries is not None:
            self._late = np.flatnonzero(sample.entries)
            entries = sample.entries[self._late]
            self._spans = np.log1p((sample.ages[self._late] - entries) / entries)

    def _moments(self, shape: float) -> tuple[float, float, float]:
        """ln S, and the mean and variance of the watched log ages when weighted by exp(shape * y)."""
        if self._sample.entries is not None:
            return self._moments_with_late_entry(shape)
        powers = np.multiply(self._logs, shape, self._powers)
        np.exp(powers, powers)
        counts = self._sample.counts
        total = float(np.add.reduce(powers)) if counts is None else _dot(powers, counts)
        mean = _dot(powers, self._weighted_logs) / total
        variance = _dot(powers, self._weighted_squares) / total - mean * mean
        return math.log(total), mean - 1 / shape, variance + 1 / (shape * shape)

    def _moments_with_late_entry(self, shape: float) -> tuple[float, float, float]:
        # Each row is integrated on its own: the difference of two sums would lose short spans.
        reach = shape * self._spans
        kept = -np.expm1(-reach)
        ratio = reach * np.exp(-reach) / kept
        short = reach < 1e-3
        weights = self._sample.weights * np.exp(shape * self._logs)
        weights[self._late] *= kept
        lags, spreads = np.ones(len(weights)), np.ones(len(weights))
        lags[self._late] = np.where(short, reach * (0.5 - reach / 12), 1 - ratio)
        spreads[self._late] = np.where(short, reach * reach / 12, 1 - ratio * reach / kept)
        total = float(weights.sum())
        means = self._logs - lags / shape
        mean = _dot(weights, means) / total
        return math.log(total), mean, _dot(weights, (means - mean) ** 2 + spreads / shape**2) / total

    def _score(self, log_shape: float) -> tuple[float, float]:
        # The logarithm of a ratio is nearly straight in ln(shape), so Newton needs fewer steps on it
        # than on the difference of the two means.
        shape = math.exp(log_shape)
        log_total, mean, variance = self._moments(shape)
        self._last = shape, log_total, mean, variance
        return math.log(mean / self._failure_mean), shape * variance / mean

    def maximum(self) -> tuple[float, float] | None:
        """The best shape and ln S there, or None if the likelihood rises towards 0 or infinity."""
        if self._failure_mean == 0:
            return None
        if self._sample.all_entered_late and self._moments(_LEAST_SHAPE)[1] >= self._failure_mean:
            return None
        shape = math.exp(falling_root(self._score, -math.log(-self._failure_mean), 1e-6))
        # The last pass was within 1e-6 of the root, so a Taylor step saves another pass over the rows.
        near, log_total, mean, variance = self._last
        step = shape - near
        return shape, log_total + math.log(shape / near) + step * (mean + step * variance / 2)

    def log_total(self, shape: float) -> float:
        return self._moments(shape)[0]

    def loglik(self, shape: float, log_total: float) -> float:
        per_failure = math.log(shape * self.failures) - log_total + (shape - 1) * self._failure_mean
        return self.failures * (per_failure - 1 - self.log_oldest)

    def log_scale(self, shape: float, log_total: float) -> float:
        return self.log_oldest + (log_total - math.log(self.failures)) / shape

    def shape_bounds(self, shape: float, loglik: float) -> Bounds:
        def profile(trial: float) -> float:
            return self.loglik(trial, self.log_total(trial))

        return shape_bounds(profile, shape, loglik, self.failures, (_LEAST_SHAPE, shape * math.exp(30)))

    def age_bounds(self, cumulative_hazard: float, shapes: Bounds, loglik: float) -> Bounds:
        """Bounds on the age with this cumulative hazard: its extremes over the likelihood region.

        `shapes` are the region's ends; they are equal for a fixed shape.
        """
        least, most = shapes
        if most is None:
            return None, None

        def log_age(log_shape: float, side: int) -> float:
            shape = math.exp(log_shape)
            log_total = self.log_total(shape)
            slack = max(self.loglik(shape, log_total) - loglik + DROP, 0) / self.failures
            shift = math.log(cumulative_hazard) - _hazard_shift(slack, -side)
            return self.log_scale(shape, log_total) + shift / shape

        def extreme(side: int) -> float | None:
            low, high = math.log(least or _LEAST_SHAPE), math.log(most)
            if least == most:
                return exp_or_none(log_age(high, side))
            if least is None and side < 0:
                return None
            found = highest(lambda point: side * log_age(point, side), low, high, (high - low) * 1e-5)
            return exp_or_none(side * found[1])

        return extreme(-1), extreme(1)


def shape_bounds(
    profile: Callable[[float], float], shape: float, loglik: float, failures: int, limits: tuple[float, float]
) -> Bounds:
    """Where a profile log-likelihood has dropped to its 95% bound, on each side of its peak at `shape`."""

    def slack(log_shape: float) -> float:
        return profile(math.exp(log_shape)) - loglik + DROP

    def side(limit: float) -> float | None:
        inside = math.log(shape)
        step = math.copysign(2.5 / math.sqrt(failures), limit - inside)
        while inside != limit:
            outside = limit if abs(step) >= abs(limit - inside) else inside + step
            if slack(outside) < 0:
                return math.exp(optimize.brentq(slack, inside, outside, xtol=1e-11))
            inside, step = outside, 2 * step
        return None

    return side(math.log(limits[0])), side(math.log(limits[1]))


def _hazard_shift(slack: float, side: int) -> float:
    """The d of this sign with exp(d) - 1 - d = slack.

    At a given shape, multiplying the best hazard by exp(d) costs that much log-likelihood per failure.
    """
    shift = side * math.sqrt(2 * slack)
    if slack > 1e-16:
        for _ in range(8):
            shift -= (math.expm1(shift) - shift - slack) / math.expm1(shift)
    return shift


def _dot(left: Floats, right: Floats) -> float:
    # BLAS starts threads for long vectors, which stalls for milliseconds when the cores are busy.
    return float(left.dot(right) if len(left) <= 10_000 else np.einsum("i,i", left, right))
