"""Lognormal and gamma fits.

In both, changing the scale only shifts a standard variable z along the log ages. For each shape, Newton
steps find the best shift; Brent's method then finds the best shape. Two nested searches in one dimension
follow the long, curved ridge of heavily suspended data, where a search in two stops short.
"""

import math
from typing import Protocol

import numpy as np
from scipy import special

from apps.methods.life.laws import LOG_ROOT_TWO_PI, Floats, Gamma, Lognormal, gamma_log_survival
from apps.methods.life.sample import Sample
from apps.methods.life.search import falling_root, peak
from apps.methods.life.weibull import exp_or_none


class _Standard(Protocol):
    """The law of z = stretch * ln(age) + shift, at one shape."""

    stretch: float
    width: float  # Roughly the standard deviation of z, at most 1.

    def __init__(self, shape: float) -> None: ...

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        """The value and its first two derivatives."""

    def log_survival(self, z: Floats) -> Floats: ...

    def quantile(self, probability: float) -> float: ...


class _StandardNormal:
    def __init__(self, shape: float) -> None:
        self.stretch, self.width = 1 / shape, 1.0

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        return -0.5 * z * z - LOG_ROOT_TWO_PI, -z, np.full(len(z), -1.0)

    def log_survival(self, z: Floats) -> Floats:
        return special.log_ndtr(-z)

    def quantile(self, probability: float) -> float:
        return float(special.ndtri(probability))


class _LogGamma:
    def __init__(self, shape: float) -> None:
        self.shape, self.stretch, self.width = shape, 1.0, min(1.0, shape**-0.5)

    def log_density(self, z: Floats) -> tuple[Floats, Floats, Floats]:
        age = np.exp(z)
        return self.shape * z - age - math.lgamma(self.shape), self.shape - age, -age

    def log_survival(self, z: Floats) -> Floats:
        return gamma_log_survival(self.shape, z)

    def quantile(self, probability: float) -> float:
        age = float(special.gammaincinv(self.shape, probability))
        if age > 1e-300:
            return math.log(age)
        return (math.log(probability) + math.lgamma(self.shape + 1)) / self.shape


class _Profile:
    """The log-likelihood at a shape, with the best shift for it."""

    def __init__(self, sample: Sample, standard: type[_Standard]) -> None:
        weights = sample.weights
        failure_ages, self._failure_weights = _merge_ties(sample.ages[sample.failed], weights[sample.failed])
        # An entry divides the likelihood by the survival to it: a suspension with a negative weight.
        ages, signed = sample.ages[~sample.failed], weights[~sample.failed]
        if sample.entries is not None:
            late = sample.entries > 0
            ages, signed = np.append(ages, sample.entries[late]), np.append(signed, -weights[late])
        ages, self._survivor_weights = _merge_ties(ages, signed)
        self._failures = sample.failures
        self.centre = float((self._failure_weights * np.log(failure_ages)).sum()) / sample.failures
        self._logs = np.log(np.append(failure_ages, ages)) - self.centre
        self._standard = standard
        self._failed_by_centre = sample.failures / float(weights.sum()) / 2
        self.shift = 0.0

    @np.errstate(all="ignore")
    def __call__(self, log_shape: float) -> float:
        law = self._standard(math.exp(log_shape))
        stretched = law.stretch * self._logs
        split = len(self._failure_weights)
        failures, survivors = self._failure_weights, self._survivor_weights
        loglik = -math.inf

        def score(shift: float) -> tuple[float, float]:
            nonlocal loglik
            z = stretched + shift
            density, first, second = law.log_density(z)
            survival = law.log_survival(z[split:])
            hazard = np.exp(density[split:] - survival)
            # Far out, the two logarithms cancel badly, and the hazard has a simple limit.
            if (far := survival < -1e5).any():
                hazard[far] = (second[split:] / first[split:] - first[split:])[far]
            loglik = float((failures * density[:split]).sum() + (survivors * survival).sum())
            hazards = survivors * hazard
            slope = (failures * first[:split]).sum() - hazards.sum()
            bend = (failures * second[:split]).sum() - (hazards * (hazard + first[split:])).sum()
            return float(slope), float(bend)

        # Starting from the share that had failed at the last shape keeps each search short.
        start = law.quantile(self._failed_by_centre)
        self.shift = falling_root(score, start, 1e-8 * law.width, reach=2 * law.width)
        failed = -math.expm1(float(law.log_survival(np.array([self.shift]))[0]))
        self._failed_by_centre = min(max(failed, 1e-15), 1 - 1e-12)
        total = loglik + self._failures * (math.log(law.stretch) - self.centre)
        return total if math.isfinite(total) else -1e300


def _merge_ties(ages: Floats, weights: Floats) -> tuple[Floats, Floats]:
    distinct, group = np.unique(ages, return_inverse=True)
    return distinct, np.bincount(group, weights, len(distinct)).astype(float)


def _spread(sample: Sample) -> float | None:
    """A rough spread of the log ages to start from; None where the likelihood has no upper limit."""
    if sample.failures == 0:
        return None
    logs = np.log(sample.ages[sample.failed] / sample.oldest_age)
    return -float(np.average(logs, weights=sample.weights[sample.failed])) or None


def best_lognormal(sample: Sample) -> tuple[Lognormal, float] | None:
    """The law and its log-likelihood, or None with no peak for sigma from 1e-9 to 500."""
    if (spread := _spread(sample)) is None:
        return None
    profile = _Profile(sample, _StandardNormal)
    if (log_sigma := peak(profile, math.log(spread), math.log(1e-9), math.log(500))) is None:
        return None
    loglik, sigma = profile(log_sigma), math.exp(log_sigma)
    return Lognormal(mu=profile.centre - sigma * profile.shift, sigma=sigma), loglik


def best_gamma(sample: Sample) -> tuple[Gamma, float] | None:
    """The law and its log-likelihood, or None with no peak for a shape from 1e-4 to 1e7."""
    if (spread := _spread(sample)) is None:
        return None
    profile = _Profile(sample, _LogGamma)
    start = -math.log(spread) * (2 if spread < 1 else 1)
    if (log_shape := peak(profile, start, math.log(1e-4), math.log(1e7))) is None:
        return None
    loglik = profile(log_shape)
    if (scale := exp_or_none(profile.centre - profile.shift)) is None:
        return None
    return Gamma(shape=math.exp(log_shape), scale=scale), loglik
