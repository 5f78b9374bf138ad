"""Counts of failures and PMs: in the coming year from the present ages, and in years held back from a fit."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from apps.methods.errors import InputError
from apps.methods.life.laws import Floats
from apps.methods.review.decision import Policy
from apps.methods.review.posterior import DRAWS, Lives, Posterior
from apps.methods.review.rates import long_run_rates

MOST_PARTS = 200  # More are stood for by this many, evenly spread over their ages.
_MOST_RENEWALS = 25  # Of one part in the period. With more, its present age no longer matters.


@dataclass(frozen=True)
class Counts:
    """One simulated period for each draw of the posterior."""

    failures: Floats
    pms: Floats
    failure_means: Floats  # What each draw expects, without the scatter.


def simulate_period(
    laws: Posterior, policy: Policy, *, ages: Floats, since_pm: Floats, span: float, rng: np.random.Generator
) -> Counts:
    """Run each part for `span` from its present age. NaN is an age, or a time since PM, that is not known.

    A part of unknown age is taken at a random moment of a long history. An overdue PM is done at once.
    """
    interval = policy.interval or math.inf
    rates = long_run_rates(laws, np.array([interval]), calendar=policy.calendar, skip_share=policy.skip_share)
    failing, planned = (np.minimum(rate[0] * span, 1e9) for rate in rates)
    failures = rng.poisson(np.minimum(failing * len(ages), 1e15)).astype(float)
    pms = np.round(planned * len(ages))
    slow = np.flatnonzero(failing + planned <= _MOST_RENEWALS)
    if len(slow) and len(ages):
        chosen = np.lexsort((since_pm, ages))
        if len(ages) > MOST_PARTS:
            chosen = chosen[((np.arange(MOST_PARTS) + 0.5) * len(ages) / MOST_PARTS).astype(int)]
        counts = _run(laws.shapes[slow], laws.scales[slow], policy, ages[chosen], since_pm[chosen], span, rng)
        failures[slow], pms[slow] = (np.round(count * len(ages) / len(chosen)) for count in counts)
    return Counts(failures, pms, failing * failures.mean() / max(float(failing.mean()), 1e-300))


def _run(
    shapes: Floats,
    scales: Floats,
    policy: Policy,
    ages: Floats,
    since_pm: Floats,
    span: float,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    draws, interval = len(shapes), policy.interval or math.inf
    draw = np.repeat(np.arange(draws), len(ages))
    shape, scale, age = shapes[draw], scales[draw], np.tile(ages, draws)
    since = np.tile(since_pm, draws)
    if policy.calendar and policy.interval:
        since = np.where(np.isnan(since), rng.random(len(since)) * interval, since)
    if (unknown := np.isnan(age)).any():
        cap = since[unknown] if policy.calendar and policy.interval else interval
        age[unknown] = _settled_ages(shape[unknown], scale[unknown], cap, policy.calendar, rng)
    due = np.maximum(interval - (since if policy.calendar and policy.interval else age), 0)
    born = -age
    fails = born + scale * ((age / scale) ** shape + rng.standard_exponential(len(age))) ** (1 / shape)
    failures, pms = np.zeros(draws), np.zeros(draws)
    while len(live := np.flatnonzero(np.minimum(fails, due) < span)):
        draw, born, fails, due = draw[live], born[live], fails[live], due[live]
        failed = fails < due
        now = np.minimum(fails, due)
        replaced = ~failed & (now - born >= policy.skip_window)
        failures += np.bincount(draw[failed], minlength=draws)
        pms += np.bincount(draw[replaced], minlength=draws)
        renewed = failed | replaced
        born = np.where(renewed, now, born)
        life = scales[draw] * rng.standard_exponential(len(draw)) ** (1 / shapes[draw])
        fails = np.where(renewed, now + life, fails)
        due = np.where(failed, due, due + interval) if policy.calendar else now + interval
    return failures, pms


def _settled_ages(
    shape: Floats, scale: Floats, cap: Floats | float, calendar: bool, rng: np.random.Generator
) -> Floats:
    """Ages in a fleet that has long been renewed at failure, and at `cap`."""
    ages = scale * rng.standard_gamma(1 / shape) ** (1 / shape)
    if calendar:
        return np.where(
            rng.standard_exponential(len(shape)) > (cap / scale) ** shape, cap, ages % (cap + 1e-9)
        )
    # The density is the survival function, cut off at the cap: draw evenly below it, and thin.
    waiting = np.flatnonzero(ages > cap)
    for _ in range(20):
        if not len(waiting):
            break
        ages[waiting] = rng.random(len(waiting)) * cap
        hazard = (ages[waiting] / scale[waiting]) ** shape[waiting]
        waiting = waiting[rng.standard_exponential(len(waiting)) < hazard]
    return ages


def stock_for(means: Floats, service_level: float) -> int:
    """The fewest spares that meet a Poisson demand, whose mean is one of `means`, with this probability."""
    if not 0 < service_level < 1:
        raise InputError("service_level", f"must be above 0 and below 1, got {service_level}")
    means = np.sort(np.minimum(means, 1e12))[len(means) // 256 :: max(len(means) // 128, 1)]
    low, high = -1, 1
    while special.pdtr(high, means).mean() < service_level:
        low, high = high, 2 * high
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if special.pdtr(middle, means).mean() >= service_level else (middle, high)
    return high


def predicted_failures(laws: Posterior, later: Lives, rng: np.random.Generator) -> Floats:
    """For each draw, a count of failures over the ages at which the `later` lives were at risk."""
    sums = np.log(later.hazard_sums(laws.grid_shapes))[laws.rows]
    means = np.exp(np.minimum(sums + laws.shapes * np.log(later.unit / laws.scales), 25))
    return rng.poisson(means, DRAWS).astype(float)
