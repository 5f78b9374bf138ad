"""Student's t for the replications of a simulation."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats


@dataclass(frozen=True)
class Estimate:
    mean: float
    half_width: float | None  # Of the two-sided confidence interval. None from one replication.


@dataclass(frozen=True)
class PairedTest:
    """The last three are None from one replication, or when all differences are equal."""

    saving: Estimate
    critical: float | None
    statistic: float | None
    p_value: float | None  # One-sided.
    saving_shown: bool | None


def estimate(*, values: ArrayLike, alpha: float = 0.05) -> Estimate:
    sample = _sample("values", values)
    if not 0 < alpha < 1:
        raise InputError("alpha", f"must be above 0 and below 1, got {alpha}")
    if len(sample) == 1:
        return Estimate(float(sample[0]), None)
    return Estimate(float(sample.mean()), _upper_quantile(alpha / 2, sample) * _standard_error(sample))


def paired_test(
    *, baseline: ArrayLike, rival: ArrayLike, least_saving: float = 0.0, alpha: float = 0.05
) -> PairedTest:
    """Whether `rival` is shown to cost less than `baseline` by more than `least_saving` (the paper's D0)."""
    first, second = _sample("baseline", baseline), _sample("rival", rival)
    if len(first) != len(second):
        raise InputError("rival", f"must have {len(first)} values like the baseline, got {len(second)}")
    if not math.isfinite(least_saving):
        raise InputError("least_saving", f"must be finite, got {least_saving}")
    savings = first - second
    saving = estimate(values=savings, alpha=alpha)
    if len(savings) == 1:
        return PairedTest(saving, None, None, None, None)
    critical, error = _upper_quantile(alpha, savings), _standard_error(savings)
    if error <= 1e-14 * np.abs(first).max():  # Only rounding is left.
        return PairedTest(saving, critical, None, None, None)
    statistic = (saving.mean - least_saving) / error
    p_value = float(special.stdtr(len(savings) - 1, -statistic))
    return PairedTest(saving, critical, statistic, p_value, statistic > critical)


def _sample(field: str, values: ArrayLike) -> Floats:
    sample = np.asarray(values, dtype=float)
    if sample.ndim != 1 or len(sample) == 0 or not np.isfinite(sample).all():
        raise InputError(field, "must be a list of at least one finite number")
    return sample


def _upper_quantile(tail: float, sample: Floats) -> float:
    return -float(special.stdtrit(len(sample) - 1, tail))


def _standard_error(sample: Floats) -> float:
    return float(sample.std(ddof=1)) / math.sqrt(len(sample))
