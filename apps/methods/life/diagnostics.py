"""Tests of what one Weibull for a pool of lives takes for granted. See docs/methods/checks.md."""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import optimize, special

from apps.methods.life.fits import LifeFits, fit_shape
from apps.methods.life.laws import Floats, Weibull
from apps.methods.life.sample import Sample


@dataclass(frozen=True)
class Drift:
    score: float  # Standard normal with no trend; above 0 when failures come sooner than they did.
    p_value: float  # Two-sided.
    factor: float  # Roughly, the hazard at the end of the period over that at its start.


@dataclass(frozen=True)
class Unlike:
    p_value: float
    shape: float  # Once each asset has its own scale.
    ratios: Floats  # Each asset's failures over those expected, shrunk towards 1.


@dataclass(frozen=True)
class Bend:
    p_value: float
    age: float
    early: LifeFits
    late: LifeFits


def as_exact(sample: Sample) -> Sample:
    """With each failure that was found at an inspection put in the middle of its interval."""
    if sample.last_good is None:
        return sample
    ages = (sample.last_good + sample.ages) / 2
    return replace(sample, ages=ages, last_good=None, oldest_age=float(ages.max()))


def _entries(sample: Sample) -> Floats:
    return np.zeros(len(sample.ages)) if sample.entries is None else sample.entries


@np.errstate(all="ignore")
def laplace_drift(sample: Sample, life: Weibull, *, starts: ArrayLike, paces: ArrayLike) -> Drift | None:
    """Laplace's test, with each moment weighted by the fitted hazard of the parts that were running.

    A life is at calendar time `start + pace * age`. The mean time of the failures is compared with the
    mean time of the hazard. With a shape of 1 this is the usual test; with any other, the usual test
    would take wear-out, or a new PM interval, for a trend.
    """
    start, pace = np.asarray(starts, dtype=float), np.asarray(paces, dtype=float)
    start = start - start.mean()
    entries, shape = _entries(sample), life.shape
    at_end, at_entry = -life.log_survival(sample.ages), -life.log_survival(entries)
    mass, first, second = (
        sample.weights * shape / (shape + power) * (sample.ages**power * at_end - entries**power * at_entry)
        for power in range(3)
    )
    mean = (start * mass + pace * first).sum() / mass.sum()
    variance = (start**2 * mass + 2 * start * pace * first + pace**2 * second).sum() / mass.sum() - mean**2
    if not (sample.failures and 0 < variance < math.inf):
        return None
    lead = (sample.weights * (start + pace * sample.ages - mean))[sample.failed].sum() / sample.failures
    score = float(lead * math.sqrt(sample.failures / variance))
    factor = math.exp(min(max(lead * math.sqrt(12 / variance), -50), 50))
    return Drift(score, float(2 * special.ndtr(-abs(score))), factor)


@np.errstate(all="ignore")
def unlike_assets(sample: Sample, life: Weibull, *, assets: NDArray[np.intp]) -> Unlike | None:
    """Whether the assets, numbered from 0, differ: a likelihood-ratio test of a gamma frailty.

    None where the score test, which needs no second fit, already sees no sign of it.
    """
    weights = sample.weights
    failures = np.bincount(assets, weights * sample.failed)
    logs, entry_logs = np.log(sample.ages / life.scale), np.log(_entries(sample) / life.scale)
    failure_logs = float((weights * logs)[sample.failed].sum())

    def expected(shape: float) -> Floats:
        return np.bincount(assets, weights * (np.exp(shape * logs) - np.exp(shape * entry_logs))).astype(
            float
        )

    pooled = expected(life.shape)
    if not ((failures - pooled) ** 2 - failures).sum() > math.sqrt(2 * (pooled**2).sum()):
        return None

    def common(shape: float) -> float:
        return sample.failures * math.log(shape) + shape * failure_logs

    def loss(point: Floats) -> float:
        shape, factor, size = np.exp(point)
        mixing = special.gammaln(size + failures) - special.gammaln(size) - failures * point[2]
        mixing -= (size + failures) * np.log1p(factor * expected(shape) / size)
        total = common(shape) + sample.failures * point[1] + mixing.sum()
        return -float(total) / sample.failures if np.isfinite(total) else 1e30

    start = math.log(life.shape)
    limits = [(start - 2, start + 2.5), (-20, 20), (-4, 8)]
    found = optimize.minimize(loss, [start, 0, 1], method="L-BFGS-B", bounds=limits)
    gain = -found.fun * sample.failures - (common(life.shape) - pooled.sum())
    shape, factor, size = np.exp(found.x).tolist()
    # No difference is the edge of the model, which halves the usual p-value.
    p_value = float(special.chdtrc(1, max(2 * gain, 0))) / 2
    return Unlike(p_value, shape, (size + failures) / (size + factor * expected(shape)))


def bend(sample: Sample, loglik: float, *, share: float) -> Bend | None:
    """Whether one Weibull before and another after this share of the failures fit better than one for all."""
    failures = np.sort(sample.ages[sample.failed])
    later = failures[failures > failures[int(share * len(failures))]]
    if len(later) == 0:
        return None
    age = float(failures[-len(later) - 1] + later[0]) / 2
    entries, weights = _entries(sample), sample.weights
    young, old = entries < age, sample.ages > age
    early = fit_shape(
        ages=np.minimum(sample.ages, age)[young],
        failed=(sample.failed & ~old)[young],
        entries=entries[young],
        counts=weights[young],
    )
    if not early.weibull or early.weibull.life.shape >= 1:
        return None  # Only early failures can hide wear-out, so the second fit is saved.
    late = fit_shape(
        ages=sample.ages[old],
        failed=sample.failed[old],
        entries=np.maximum(entries, age)[old],
        counts=weights[old],
    )
    if not late.weibull:
        return None
    gain = early.weibull.loglik + late.weibull.loglik - loglik
    return Bend(float(special.chdtrc(2, max(2 * gain, 0))), age, early, late)


def unlike_shapes(pooled: LifeFits, modes: list[LifeFits]) -> float:
    """The p-value of one shape for all `modes`, which between them hold every failure of `pooled`."""
    assert pooled.weibull is not None
    apart = sum(mode.weibull.loglik for mode in modes if mode.weibull)
    # With one shape, the mode of a failure is a draw that does not depend on its age.
    shares = sum(mode.failures * math.log(mode.failures / pooled.failures) for mode in modes)
    return float(special.chdtrc(len(modes) - 1, max(2 * (apart - pooled.weibull.loglik - shares), 0)))


@np.errstate(all="ignore")
def influence(sample: Sample, life: Weibull) -> Floats:
    """The inverse of the information on (ln shape, ln scale): it turns a change in score into one of fit."""
    total = np.zeros((2, 2))
    for ages, sign in ((sample.ages, 1), (_entries(sample), -1)):
        z = life.shape * np.log(ages[ages > 0] / life.scale)
        hazard = sign * sample.weights[ages > 0] * np.exp(z)
        cross = -life.shape * (hazard * z).sum()
        total += [[(hazard * z * z).sum(), cross], [cross, life.shape**2 * hazard.sum()]]
    total[0, 0] += sample.failures
    return np.linalg.pinv(total).astype(float) if np.isfinite(total).all() else np.zeros((2, 2))


def life_score(life: Weibull, age: float, failed: bool, entry: float) -> Floats:
    """One life's slope of the log-likelihood in (ln shape, ln scale)."""
    z = life.shape * math.log(age / life.scale)
    hazard = math.exp(min(z, 50))
    by_shape, by_scale = failed * (1 + z) - hazard * z, hazard - failed
    if entry:
        z = life.shape * math.log(entry / life.scale)
        by_shape, by_scale = by_shape + math.exp(min(z, 50)) * z, by_scale - math.exp(min(z, 50))
    return np.array([by_shape, life.shape * by_scale])
