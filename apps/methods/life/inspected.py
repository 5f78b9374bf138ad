"""Fits for samples in which some failures were only found at an inspection.

Such a life failed between its last good age and its age, and adds ln(R(last good) - R(age)) to the
log-likelihood. The Weibull's scale then has no closed form, but at each shape the likelihood is concave in
the logarithm of the hazard's factor, so Newton steps find it.
"""

import math
from collections.abc import Callable
from typing import TypeVar

import numpy as np
from scipy import optimize

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats, Life
from apps.methods.life.sample import Sample
from apps.methods.life.search import falling_root, highest, peak
from apps.methods.life.weibull import DROP, Bounds, exp_or_none, shape_bounds

LifeT = TypeVar("LifeT", bound=Life)

_SHAPES = (1e-3, 1e3)
_IMPOSSIBLE = -1e300


def one_age_fits_all(sample: Sample) -> bool:
    """Whether every part could have failed at one and the same age, so that no spread can be estimated."""
    assert sample.last_good is not None
    return bool(sample.last_good.max() <= sample.ages[sample.failed].min())


class _AtShape:
    """The log-likelihood at one shape, by the level: ln of the cumulative hazard at the oldest age."""

    @np.errstate(all="ignore")
    def __init__(self, sample: Sample, shape: float) -> None:
        assert sample.last_good is not None
        weights, found = sample.weights, sample.last_good < sample.ages
        exact = sample.failed & ~found
        survived = (sample.last_good / sample.oldest_age) ** shape
        entered = 0.0 if sample.entries is None else (sample.entries / sample.oldest_age) ** shape
        self._log_exposure = float(np.log((weights * (survived - entered)).sum()))
        self._exact = float(weights[exact].sum())
        logs = np.log(sample.ages / sample.oldest_age)
        self._constant = self._exact * math.log(shape / sample.oldest_age)
        self._constant += (shape - 1) * float((weights * logs)[exact].sum())
        self._weights = weights[found]
        ratios = np.log(sample.last_good[found] / sample.ages[found])
        self._log_spans = shape * logs[found] + np.log(-np.expm1(shape * ratios))
        start = math.log(sample.failures) - np.logaddexp(self._log_exposure, self._log_spans.max())
        self.level, self.best = 0.0, _IMPOSSIBLE
        if math.isfinite(self._log_exposure):
            self.level = falling_root(self._score, float(start), 1e-10)
            self.best = self.loglik(self.level)

    def _hazards(self, level: float) -> tuple[float, Floats]:
        exposure = math.exp(min(level + self._log_exposure, 600))
        return exposure, np.exp(np.clip(level + self._log_spans, -600, 6))

    def _score(self, level: float) -> tuple[float, float]:
        exposure, spans = self._hazards(level)
        shares = spans / np.expm1(spans)
        slope = float((self._weights * shares * (1 - spans - shares)).sum()) - exposure
        return self._exact + float((self._weights * shares).sum()) - exposure, slope

    def loglik(self, level: float) -> float:
        exposure, spans = self._hazards(level)
        found = float((self._weights * np.log(-np.expm1(-spans))).sum())
        return self._constant + self._exact * level - exposure + found

    def level_at(self, loglik: float, side: int) -> float:
        """The level on this side of the best one at which the log-likelihood has fallen to `loglik`."""
        if self.best <= loglik:
            return self.level
        step = 0.5 * side
        while self.loglik(self.level + step) > loglik and abs(step) < 1e4:
            step *= 2
        if self.loglik(self.level + step) > loglik:
            return self.level + step
        return float(optimize.brentq(lambda at: self.loglik(at) - loglik, self.level, self.level + step))


class InspectedProfile:
    """Answers as `WeibullProfile` does, with the level in the place of its ln S."""

    def __init__(self, sample: Sample) -> None:
        self._sample = sample
        self._shapes: dict[float, _AtShape] = {}

    def _at(self, shape: float) -> _AtShape:
        if shape not in self._shapes:
            self._shapes[shape] = _AtShape(self._sample, shape)
        return self._shapes[shape]

    def maximum(self) -> tuple[float, float] | None:
        if one_age_fits_all(self._sample):
            return None
        found = peak(lambda point: self._at(math.exp(point)).best, 0.3, *map(math.log, _SHAPES))
        return None if found is None else (math.exp(found), self._at(math.exp(found)).level)

    def log_total(self, shape: float) -> float:
        """Infinite where no part was ever seen good, so that the best scale is 0."""
        at = self._at(shape)
        return at.level if at.best > _IMPOSSIBLE else math.inf

    def loglik(self, shape: float, log_total: float) -> float:
        return self._at(shape).best

    def log_scale(self, shape: float, log_total: float) -> float:
        return math.log(self._sample.oldest_age) - log_total / shape

    def shape_bounds(self, shape: float, loglik: float) -> Bounds:
        return shape_bounds(lambda trial: self._at(trial).best, shape, loglik, self._sample.failures, _SHAPES)

    def age_bounds(self, cumulative_hazard: float, shapes: Bounds, loglik: float) -> Bounds:
        least, most = shapes
        if least is None or most is None:
            return None, None

        def log_age(log_shape: float, side: int) -> float:
            shape = math.exp(log_shape)
            level = _AtShape(self._sample, shape).level_at(loglik - DROP, -side)
            return self.log_scale(shape, level - math.log(cumulative_hazard))

        def extreme(side: int) -> float | None:
            low, high = math.log(least), math.log(most)
            if least == most:
                return exp_or_none(log_age(high, side))
            found = highest(lambda point: side * log_age(point, side), low, high, (high - low) * 1e-4)
            return exp_or_none(side * found[1])

        return extreme(-1), extreme(1)


@np.errstate(all="ignore")
def log_likelihood(sample: Sample, life: Life) -> float:
    assert sample.last_good is not None
    found = sample.last_good < sample.ages
    exact = sample.failed & ~found
    terms = life.log_survival(sample.last_good)
    terms[found] += np.log(-np.expm1(life.log_survival(sample.ages[found]) - terms[found]))
    terms[exact] = life.log_density(sample.ages[exact])
    if sample.entries is not None:
        terms -= life.log_survival(sample.entries)
    total = float((sample.weights * terms).sum())
    return total if math.isfinite(total) else _IMPOSSIBLE


def best_law(
    sample: Sample, law: Callable[[float, float], LifeT], start: tuple[float, float]
) -> tuple[LifeT, float] | None:
    """The best of `law(log spread, log age)` near `start`, or None if the likelihood has no peak there."""

    def loss(point: Floats) -> float:
        try:
            return -log_likelihood(sample, law(*point.tolist())) / sample.failures
        except (InputError, OverflowError):
            return -_IMPOSSIBLE

    simplex = np.array(start) + np.array([[0, 0], [0.2, 0], [0, 0.2]])
    options = {"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-10, "maxfev": 1000}
    found = optimize.minimize(loss, start, method="Nelder-Mead", options=options)
    if not found.success or found.fun >= -_IMPOSSIBLE or abs(found.x[0] - start[0]) > 6:
        return None
    return law(*found.x.tolist()), -float(found.fun) * sample.failures
