"""What a fleet's failures show with no model: their mean cumulative function, and a trend."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats
from apps.methods.repairable.systems import Fleet, System, check_systems


@dataclass(frozen=True)
class MeanCumulative:
    """One value for each distinct failure age, youngest first."""

    ages: Floats
    means: Floats  # Per system, up to and with that age.
    errors: Floats  # Standard errors; 0 with one system, which cannot show how systems differ.
    at_risk: NDArray[np.intp]


@dataclass(frozen=True)
class Trend:
    score: float  # Above 0 when failures come faster with age.
    p_value: float  # Two-sided; rough with few failures.


def mean_cumulative(*, systems: Sequence[System], costs: ArrayLike | None = None) -> MeanCumulative:
    """Nelson's estimate, with the variance of Lawless and Nadeau, which assumes no Poisson process.

    `costs` has one value for each failure, system by system; the mean is then of cost, not of count.
    """
    fleet = check_systems(systems)
    values = np.ones(len(fleet.ages)) if costs is None else np.asarray(costs, dtype=float)
    if values.shape != fleet.ages.shape or not np.isfinite(values).all():
        raise InputError("costs", f"must have one finite value for each of the {len(fleet.ages)} failures")
    ages, steps = np.unique(fleet.ages, return_inverse=True)
    at_risk = np.searchsorted(np.sort(fleet.entries), ages) - np.searchsorted(np.sort(fleet.ends), ages)
    rises = np.bincount(steps, values, len(ages)) / at_risk
    variances = _variances(fleet, ages, steps, values / at_risk[steps], rises / at_risk, at_risk)
    return MeanCumulative(ages, np.cumsum(rises), np.sqrt(np.maximum(variances, 0)), at_risk)


def _variances(
    fleet: Fleet,
    ages: Floats,
    steps: NDArray[np.intp],
    gains: Floats,
    shares: Floats,
    at_risk: NDArray[np.intp],
) -> Floats:
    """The sum over systems of the square of (own gains - shares while watched), at every age, in one pass.

    A watched system's term is its `level` less the running total of shares, so the sums of the levels and
    of their squares are enough.
    """
    totals = np.cumsum(shares)
    before = np.append(0, totals)
    first = np.searchsorted(ages, fleet.entries, side="right")
    last = np.searchsorted(ages, fleet.ends, side="right")
    order = np.lexsort((steps, fleet.owners))
    owners, steps, gains = fleet.owners[order], steps[order], gains[order]
    own = np.bincount(owners, gains, len(first))
    opening, closing = before[first], before[first] + own
    levels = opening[owners] + np.cumsum(gains) - (np.cumsum(own) - own)[owners]

    def running(*changes: tuple[NDArray[np.intp], Floats]) -> Floats:
        return np.cumsum(np.sum([np.bincount(at, by, len(before)) for at, by in changes], axis=0))[:-1]

    sums = running((first, opening), (steps, gains), (last, -closing))
    gone = (closing - before[last]) ** 2
    squares = running((first, opening**2), (steps, gains * (2 * levels - gains)), (last, gone - closing**2))
    variances: Floats = squares - 2 * totals * sums + at_risk * totals**2
    return variances if len(first) > 1 else np.zeros(len(ages))


def laplace_trend(*, systems: Sequence[System]) -> Trend | None:
    """Laplace's test, pooled over systems that may each have their own rate. None with no failure to test.

    A failure at the very end of a system's record is taken to have ended it, and so tells nothing.
    """
    fleet = check_systems(systems)
    inside = fleet.ages < fleet.ends[fleet.owners]
    if not inside.any():
        return None
    entries, ends = fleet.entries[fleet.owners][inside], fleet.ends[fleet.owners][inside]
    lead = (fleet.ages[inside] - (entries + ends) / 2).sum()
    score = float(lead / math.sqrt(((ends - entries) ** 2).sum() / 12))
    return Trend(score=score, p_value=float(2 * special.ndtr(-abs(score))))
