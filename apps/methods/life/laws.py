"""Life laws. Every function of age takes a number or an array, for ages of 0 or more."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from apps.methods.errors import InputError, require_not_negative, require_positive

Floats = NDArray[np.float64]

LOG_ROOT_TWO_PI = 0.5 * math.log(2 * math.pi)

# Far out in a tail, 0 and infinity are the right answers.
_tails = np.errstate(over="ignore", divide="ignore", under="ignore")


def _floats(values: ArrayLike) -> Floats:
    return np.asarray(values, dtype=float)


class Life(ABC):
    """The distribution of the age at failure."""

    family: ClassVar[str]

    @abstractmethod
    def log_survival(self, age: ArrayLike) -> Floats: ...

    @abstractmethod
    def log_density(self, age: ArrayLike) -> Floats: ...

    @abstractmethod
    def quantile(self, probability: ArrayLike) -> Floats:
        """The age by which this share has failed; B10 is `quantile(0.1)`."""

    @abstractmethod
    def partial_mean(self, age: ArrayLike) -> Floats:
        """m(t), the integral of x f(x) from 0 to t. It is not divided by F(t)."""

    @property
    @abstractmethod
    def wears_out(self) -> bool:
        """Whether an old part is likelier to fail than a young one."""

    def mean_life(self) -> float:
        """Infinite when it is too large for a float."""
        return float(self.partial_mean(math.inf))

    def survival(self, age: ArrayLike) -> Floats:
        return np.exp(self.log_survival(age))

    def failure_probability(self, age: ArrayLike) -> Floats:
        return 0.0 - np.expm1(self.log_survival(age))

    @_tails
    def density(self, age: ArrayLike) -> Floats:
        return np.exp(self.log_density(age))

    @np.errstate(over="ignore", invalid="ignore")
    def hazard(self, age: ArrayLike) -> Floats:
        """Failures per unit of time among the survivors; infinite where none survive."""
        log_survival = self.log_survival(age)
        return np.where(np.isneginf(log_survival), np.inf, np.exp(self.log_density(age) - log_survival))


@dataclass(frozen=True, kw_only=True)
class Weibull(Life):
    """R(t) = exp(-(t / scale) ** shape)."""

    shape: float
    scale: float
    family: ClassVar[str] = "weibull"

    def __post_init__(self) -> None:
        require_positive("shape", self.shape)
        require_positive("scale", self.scale)

    @property
    def wears_out(self) -> bool:
        return self.shape > 1

    @_tails
    def log_survival(self, age: ArrayLike) -> Floats:
        return -np.exp(self.shape * (np.log(_floats(age)) - math.log(self.scale)))

    def _log_hazard(self, age: ArrayLike) -> Floats:
        constant = math.log(self.shape) - self.shape * math.log(self.scale)
        return special.xlogy(self.shape - 1, _floats(age)) + constant

    def log_density(self, age: ArrayLike) -> Floats:
        return self._log_hazard(age) + self.log_survival(age)

    @_tails
    def hazard(self, age: ArrayLike) -> Floats:
        return np.exp(self._log_hazard(age))

    @_tails
    def quantile(self, probability: ArrayLike) -> Floats:
        return np.exp(math.log(self.scale) + np.log(-np.log1p(-_floats(probability))) / self.shape)

    @_tails
    def partial_mean(self, age: ArrayLike) -> Floats:
        order = 1 + 1 / self.shape
        share = special.gammainc(order, -self.log_survival(age))
        return np.exp(math.log(self.scale) + math.lgamma(order) + np.log(share))


@_tails
def gamma_log_survival(shape: float, log_age: Floats) -> Floats:
    """ln Q(shape, x) from ln x, which stays exact where x or Q is too small for a float."""
    logs = np.atleast_1d(log_age)
    age = np.exp(logs)
    result = np.empty_like(age)
    early = age < shape
    result[early] = np.log1p(-special.gammainc(shape, age[early]))
    result[~early] = np.log(special.gammaincc(shape, age[~early]))
    if (tiny := logs < -600).any():
        result[tiny] = np.log1p(-np.exp(shape * logs[tiny] - math.lgamma(shape + 1)))
    if (far := (result < -600) & (age < math.inf)).any():
        # Legendre's continued fraction needs few terms this far out.
        tail = np.zeros(np.count_nonzero(far))
        for term in range(12, 0, -1):
            tail = term * (term - shape) / (age[far] + 2 * term + 1 - shape - tail)
        result[far] = shape * logs[far] - age[far] - math.lgamma(shape) - np.log(age[far] + 1 - shape - tail)
    return result.reshape(np.shape(log_age))


@dataclass(frozen=True, kw_only=True)
class Gamma(Life):
    """Density in proportion to t ** (shape - 1) exp(-t / scale)."""

    shape: float
    scale: float
    family: ClassVar[str] = "gamma"

    def __post_init__(self) -> None:
        require_positive("shape", self.shape)
        require_positive("scale", self.scale)

    @property
    def wears_out(self) -> bool:
        return self.shape > 1

    @_tails
    def log_survival(self, age: ArrayLike) -> Floats:
        return gamma_log_survival(self.shape, np.log(_floats(age)) - math.log(self.scale))

    @_tails
    def log_density(self, age: ArrayLike) -> Floats:
        constant = self.shape * math.log(self.scale) + math.lgamma(self.shape)
        return special.xlogy(self.shape - 1, _floats(age)) - _floats(age) / self.scale - constant

    @_tails
    def quantile(self, probability: ArrayLike) -> Floats:
        return self.scale * special.gammaincinv(self.shape, _floats(probability))

    @_tails
    def partial_mean(self, age: ArrayLike) -> Floats:
        return special.gammainc(self.shape + 1, _floats(age) / self.scale) * self.shape * self.scale


@dataclass(frozen=True, kw_only=True)
class Lognormal(Life):
    """The natural logarithm of the age at failure is normal, with mean `mu` and deviation `sigma`."""

    mu: float
    sigma: float
    family: ClassVar[str] = "lognormal"

    def __post_init__(self) -> None:
        if not math.isfinite(self.mu):
            raise InputError("mu", f"must be finite, got {self.mu}")
        require_positive("sigma", self.sigma)

    @property
    def wears_out(self) -> bool:
        # The hazard always rises and then falls, so go by the spread: a deviation below the mean life,
        # which is also what a shape above 1 means for the Weibull and the gamma.
        return self.sigma**2 < math.log(2)

    @_tails
    def _score(self, age: ArrayLike) -> Floats:
        return (np.log(_floats(age)) - self.mu) / self.sigma

    def log_survival(self, age: ArrayLike) -> Floats:
        return special.log_ndtr(-self._score(age))

    @_tails
    def log_density(self, age: ArrayLike) -> Floats:
        score = self._score(age)
        return -score * (score / 2 + self.sigma) - self.mu - math.log(self.sigma) - LOG_ROOT_TWO_PI

    @_tails
    def quantile(self, probability: ArrayLike) -> Floats:
        return np.exp(self.mu + self.sigma * special.ndtri(_floats(probability)))

    @_tails
    def partial_mean(self, age: ArrayLike) -> Floats:
        return np.exp(self.mu + self.sigma**2 / 2 + special.log_ndtr(self._score(age) - self.sigma))


@dataclass(frozen=True, kw_only=True)
class Normal(Life):
    """A normal law cut off at age 0 and rescaled, as no life is negative.

    `mean` and `sd` describe the law before the cut, so `mean_life()` is a little above `mean`.
    """

    mean: float
    sd: float
    family: ClassVar[str] = "normal"

    def __post_init__(self) -> None:
        require_positive("mean", self.mean)
        require_positive("sd", self.sd)

    @property
    def wears_out(self) -> bool:
        return True

    @property
    def share_cut_off(self) -> float:
        """The mass that the uncut law has below age 0."""
        return float(special.ndtr(-self.mean / self.sd))

    @property
    def _close_to_zero(self) -> float:
        """Below this age, the density is all but constant."""
        return 1e-7 * self.sd / (1 + self.mean / self.sd)

    def log_survival(self, age: ArrayLike) -> Floats:
        ages, at_zero = _floats(age), self.mean / self.sd
        exact = special.log_ndtr((self.mean - ages) / self.sd) - special.log_ndtr(at_zero)
        # Close to age 0 that difference cancels, and the midpoint rule is the more exact.
        young = np.minimum(ages, self._close_to_zero)
        return np.where(ages < self._close_to_zero, np.log1p(-young * self.density(young / 2)), exact)

    @_tails
    def log_density(self, age: ArrayLike) -> Floats:
        score = (_floats(age) - self.mean) / self.sd
        return -score * score / 2 - math.log(self.sd * (1 - self.share_cut_off)) - LOG_ROOT_TWO_PI

    def quantile(self, probability: ArrayLike) -> Floats:
        share, cut = _floats(probability), self.share_cut_off
        exact = np.maximum(self.mean + self.sd * special.ndtri(cut + share * (1 - cut)), 0)
        young = share / max(float(self.density(0)), 1e-300)
        return np.where(young < self._close_to_zero, young, exact)

    def partial_mean(self, age: ArrayLike) -> Floats:
        spread = self.sd**2 * (self.density(0) - self.density(age))
        # The two terms nearly cancel close to age 0, where rounding could leave the allowed range.
        failed = self.failure_probability(age)
        return np.clip(self.mean * failed + spread, 0, _floats(age) * failed)


@dataclass(frozen=True, kw_only=True)
class Exponential(Life):
    """A constant hazard: `rate` failures per unit of time."""

    rate: float
    family: ClassVar[str] = "exponential"

    def __post_init__(self) -> None:
        require_positive("rate", self.rate)

    @property
    def wears_out(self) -> bool:
        return False

    def log_survival(self, age: ArrayLike) -> Floats:
        return -self.rate * _floats(age)

    def log_density(self, age: ArrayLike) -> Floats:
        return math.log(self.rate) + self.log_survival(age)

    def hazard(self, age: ArrayLike) -> Floats:
        return np.full(np.shape(age), self.rate, dtype=float)

    @_tails
    def quantile(self, probability: ArrayLike) -> Floats:
        return -np.log1p(-_floats(probability)) / self.rate

    def partial_mean(self, age: ArrayLike) -> Floats:
        return special.gammainc(2, self.rate * _floats(age)) / self.rate


@dataclass(frozen=True, kw_only=True)
class Uniform(Life):
    """Every age at failure from `low` to `high` is equally likely."""

    low: float
    high: float
    family: ClassVar[str] = "uniform"

    def __post_init__(self) -> None:
        require_not_negative("low", self.low)
        if not self.low < self.high < math.inf:
            raise InputError("high", f"must be finite and above low ({self.low}), got {self.high}")

    @property
    def wears_out(self) -> bool:
        return True

    def failure_probability(self, age: ArrayLike) -> Floats:
        return np.clip((_floats(age) - self.low) / (self.high - self.low), 0, 1)

    @_tails
    def log_survival(self, age: ArrayLike) -> Floats:
        return np.log1p(-self.failure_probability(age))

    def log_density(self, age: ArrayLike) -> Floats:
        inside = (_floats(age) >= self.low) & (_floats(age) <= self.high)
        return np.where(inside, -math.log(self.high - self.low), -np.inf)

    def quantile(self, probability: ArrayLike) -> Floats:
        return self.low + _floats(probability) * (self.high - self.low)

    def partial_mean(self, age: ArrayLike) -> Floats:
        return self.failure_probability(age) * (np.clip(_floats(age), self.low, self.high) + self.low) / 2
