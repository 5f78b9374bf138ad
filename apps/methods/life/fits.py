"""Maximum-likelihood fits with suspensions, late entry and grouped counts.

Every fit takes the same columns, one row per life or per group of equal lives:

- `ages`: the age at failure or suspension, above 0, in any one unit.
- `failed`: true for a failure, false for a suspension. Without it, all failed.
- `entries`: the age at which watching began, from 0 to below the row's age. Without it, 0.
- `counts`: how many lives the row stands for. Without it, 1.
- `last_good`: for a failure that was only found at `age`, the age at which it was last seen working; for
  any other row, its age. Only `fit_weibull` and `fit_lives` take it.

The log-likelihood is the sum of ln f(failure ages) + ln R(suspension ages) - ln R(entry ages).
A fit is None when no estimate exists.
"""

import math
from dataclasses import dataclass
from typing import Generic, TypeVar

from numpy.typing import ArrayLike

from apps.methods.errors import InputError
from apps.methods.life.inspected import InspectedProfile, best_law, one_age_fits_all
from apps.methods.life.laws import Exponential, Gamma, Life, Lognormal, Weibull
from apps.methods.life.log_location import best_gamma, best_lognormal
from apps.methods.life.sample import Sample, check_sample
from apps.methods.life.weibull import Bounds, WeibullProfile, exp_or_none
from apps.methods.limits import LARGEST_SHAPE, SMALLEST_SHAPE

LifeT = TypeVar("LifeT", bound=Life, covariant=True)
_Profile = WeibullProfile | InspectedProfile


@dataclass(frozen=True)
class Fit(Generic[LifeT]):
    life: LifeT
    loglik: float
    parameters: int  # How many were estimated.

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.loglik

    @property
    def b10(self) -> float:
        """The age by which a tenth have failed."""
        return float(self.life.quantile(0.1))

    @property
    def mean(self) -> float:
        return self.life.mean_life()


@dataclass(frozen=True)
class WeibullBounds:
    """Two-sided 95% likelihood-ratio bounds. A side that the data leave open is None."""

    shape: Bounds  # What the data say, also where the fit used a fixed shape.
    scale: Bounds
    b10: Bounds


@dataclass(frozen=True)
class LifeFits:
    failures: int
    suspensions: int
    oldest_age: float | None
    weibull: Fit[Weibull] | None
    weibull_bounds: WeibullBounds | None
    lognormal: Fit[Lognormal] | None
    gamma: Fit[Gamma] | None
    exponential: Fit[Exponential] | None
    fixed_shape: float | None
    no_estimate: str | None  # Why there is no Weibull fit, as a clause.

    @property
    def ranked(self) -> list[Fit[Life]]:
        """The fits that exist, lowest AIC first."""
        fits: list[Fit[Life] | None] = [self.exponential, self.weibull, self.lognormal, self.gamma]
        return sorted((fit for fit in fits if fit), key=lambda fit: round(fit.aic, 8))


def fit_weibull(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    last_good: ArrayLike | None = None,
    fixed_shape: float | None = None,
) -> Fit[Weibull] | None:
    """Fit a Weibull, or only its scale when `fixed_shape` is given."""
    sample = check_sample(ages, failed, entries, counts, last_good)
    _check_shape(fixed_shape)
    return _weibull(_profile(sample), fixed_shape) if sample.failures else None


def fit_lognormal(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> Fit[Lognormal] | None:
    return _two_parameters(best_lognormal(check_sample(ages, failed, entries, counts)))


def fit_gamma(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> Fit[Gamma] | None:
    return _two_parameters(best_gamma(check_sample(ages, failed, entries, counts)))


def fit_exponential(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
) -> Fit[Exponential] | None:
    return _exponential(check_sample(ages, failed, entries, counts))


def fit_lives(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    last_good: ArrayLike | None = None,
    fixed_shape: float | None = None,
) -> LifeFits:
    """Fit all four families, with bounds on the Weibull. No rows, or no failure, gives no fits."""
    sample = check_sample(ages, failed, entries, counts, last_good)
    _check_shape(fixed_shape)
    weibull = bounds = None
    if sample.failures:
        profile = _profile(sample)
        if weibull := _weibull(profile, fixed_shape):
            bounds = _bounds(profile, weibull)
    lognormal, gamma = _other_families(sample)
    return LifeFits(
        failures=sample.failures,
        suspensions=sample.suspensions,
        oldest_age=sample.oldest_age or None,
        weibull=weibull,
        weibull_bounds=bounds,
        lognormal=lognormal,
        gamma=gamma,
        exponential=_exponential(sample),
        fixed_shape=fixed_shape,
        no_estimate=None if weibull else _why_no_estimate(sample, fixed_shape),
    )


def fit_shape(
    *,
    ages: ArrayLike,
    failed: ArrayLike | None = None,
    entries: ArrayLike | None = None,
    counts: ArrayLike | None = None,
    last_good: ArrayLike | None = None,
) -> LifeFits:
    """Only the Weibull and the bounds on its shape: all that a verdict needs, at a fraction of the cost."""
    sample = check_sample(ages, failed, entries, counts, last_good)
    weibull = bounds = None
    if sample.failures and (weibull := _weibull(profile := _profile(sample), None)):
        shape = profile.shape_bounds(weibull.life.shape, weibull.loglik)
        bounds = WeibullBounds(shape=shape, scale=(None, None), b10=(None, None))
    return LifeFits(
        failures=sample.failures,
        suspensions=sample.suspensions,
        oldest_age=sample.oldest_age or None,
        weibull=weibull,
        weibull_bounds=bounds,
        lognormal=None,
        gamma=None,
        exponential=None,
        fixed_shape=None,
        no_estimate=None if weibull else _why_no_estimate(sample, None),
    )


def _profile(sample: Sample) -> _Profile:
    return WeibullProfile(sample) if sample.last_good is None else InspectedProfile(sample)


def _other_families(sample: Sample) -> tuple[Fit[Lognormal] | None, Fit[Gamma] | None]:
    if sample.last_good is None:
        return _two_parameters(best_lognormal(sample)), _two_parameters(best_gamma(sample))
    if (weibull := _weibull(InspectedProfile(sample), None)) is None:
        return None, None
    shape, scale = math.log(weibull.life.shape), math.log(weibull.life.scale)
    lognormal = best_law(
        sample, lambda spread, age: Lognormal(mu=age, sigma=math.exp(spread)), (-shape, scale)
    )
    gamma = best_law(
        sample,
        lambda spread, age: Gamma(shape=math.exp(spread), scale=math.exp(age - spread)),
        (1.7 * shape, scale),
    )
    return _two_parameters(lognormal), _two_parameters(gamma)


def _check_shape(fixed_shape: float | None) -> None:
    if fixed_shape is not None and not SMALLEST_SHAPE <= fixed_shape <= LARGEST_SHAPE:
        allowed = f"from {SMALLEST_SHAPE:g} to {LARGEST_SHAPE:g}"
        raise InputError("fixed_shape", f"must be {allowed}, got {fixed_shape}")


def _weibull(profile: _Profile, fixed_shape: float | None) -> Fit[Weibull] | None:
    best = profile.maximum() if fixed_shape is None else (fixed_shape, profile.log_total(fixed_shape))
    if best is None or (scale := exp_or_none(profile.log_scale(*best))) is None:
        return None
    return Fit(Weibull(shape=best[0], scale=scale), profile.loglik(*best), 2 if fixed_shape is None else 1)


def _bounds(profile: _Profile, fit: Fit[Weibull]) -> WeibullBounds:
    free = profile.maximum()
    shape = profile.shape_bounds(free[0], profile.loglik(*free)) if free else (None, None)
    region = shape if fit.parameters == 2 else (fit.life.shape, fit.life.shape)
    return WeibullBounds(
        shape=shape,
        scale=profile.age_bounds(1.0, region, fit.loglik),
        b10=profile.age_bounds(-math.log(0.9), region, fit.loglik),
    )


def _two_parameters(best: tuple[LifeT, float] | None) -> Fit[LifeT] | None:
    return None if best is None else Fit(best[0], best[1], 2)


def _exponential(sample: Sample) -> Fit[Exponential] | None:
    if sample.failures == 0:
        return None
    if sample.last_good is not None:
        fit = _weibull(InspectedProfile(sample), 1.0)
        return Fit(Exponential(rate=1 / fit.life.scale), fit.loglik, 1) if fit else None
    watched = sample.ages if sample.entries is None else sample.ages - sample.entries
    rate = sample.failures / float((sample.weights * watched).sum())
    return Fit(Exponential(rate=rate), sample.failures * (math.log(rate) - 1), 1)


def _why_no_estimate(sample: Sample, fixed_shape: float | None) -> str:
    if len(sample.ages) == 0:
        return "there are no lives to fit"
    if sample.failures == 0:
        return "nothing has failed"
    if sample.last_good is not None:
        if one_age_fits_all(sample):
            return "the inspections are so far apart that every part could have failed at one age"
        return "the inspections do not show how the chance of failure changes with age"
    if fixed_shape is None and sample.ages[sample.failed].min() == sample.oldest_age:
        which = "the only failure is" if sample.failures == 1 else "every failure is at"
        return f"{which} the longest life"
    if fixed_shape is None and sample.all_entered_late:
        return "no life was watched from new, and the failures come early in the ages that were watched"
    return "the scale is beyond the range of numbers"
