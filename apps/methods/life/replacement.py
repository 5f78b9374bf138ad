"""Age replacement: renew at failure or at a set age, whichever comes first, for ever and undiscounted.

With costs Cf, Cp and stoppages Tf, Tp of a failure and of a planned replacement:

    L(t) = m(t) + Tf F(t) + (t + Tp) R(t)       mean length of a cycle
    C(t) = (Cf F(t) + Cp R(t)) / L(t)           cost per unit of time
    D(t) = (Tf F(t) + Tp R(t)) / L(t)           share of time stopped
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from apps.methods.errors import require_not_negative
from apps.methods.life.laws import Floats, Life
from apps.methods.life.search import highest
from apps.methods.limits import WORTHWHILE_SAVING

# Even in the log odds of failure, so that both tails are covered whatever the law and its unit.
_SEARCH_PROBABILITIES = special.expit(np.r_[-150:-20:2, -20:30:0.25])
_NEAR_CHEAPEST = 1.05
_ROUNDING = 1e-9
_LARGEST_RATIO = 1e6


@dataclass(frozen=True)
class Cheapest:
    age: float | None  # None when no age beats running to failure, or when `shorter_is_cheaper`.
    cost_rate: float  # The lowest found: at that age, at the youngest searched, or of running to failure.
    run_to_failure_cost_rate: float
    saving: float  # As a share of the cost of running to failure.
    age_range: tuple[float, float | None] | None  # Ages within 5% of the cheapest cost. None: no upper end.
    shorter_is_cheaper: bool = False  # The cost falls all the way to age 0, as when planned work is free.


@dataclass(frozen=True, kw_only=True)
class AgeReplacement:
    """One part's life law, with the whole cost of each kind of replacement and its stoppage.

    Stoppages are in the unit of the ages.
    """

    life: Life
    cost_failure: float
    cost_preventive: float
    time_failure: float = 0.0
    time_preventive: float = 0.0

    def __post_init__(self) -> None:
        for field in ("cost_failure", "cost_preventive", "time_failure", "time_preventive"):
            require_not_negative(field, getattr(self, field))

    def _cycle(self, age: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The mean cost, stoppage and length of one cycle."""
        log_survival = self.life.log_survival(age)
        failed, survived = -np.expm1(log_survival), np.exp(log_survival)
        stopped = self.time_failure * failed + self.time_preventive * survived
        running = self.life.partial_mean(age) + np.asarray(age) * survived
        return self.cost_failure * failed + self.cost_preventive * survived, stopped, running + stopped

    @np.errstate(over="ignore", divide="ignore")
    def cost_rate(self, age: ArrayLike) -> Floats:
        cost, _, length = self._cycle(age)
        return cost / length

    def downtime_share(self, age: ArrayLike) -> Floats:
        _, stopped, length = self._cycle(age)
        return stopped / length

    def run_to_failure_cost_rate(self) -> float:
        return self._per_failure(self.cost_failure)

    def run_to_failure_downtime_share(self) -> float:
        return self._per_failure(self.time_failure)

    def _per_failure(self, amount: float) -> float:
        return amount / max(self.life.mean_life() + self.time_failure, 1e-300)

    def cheapest(self) -> Cheapest:
        """Search all ages, since a lognormal's cost can dip and then fall again."""
        baseline = self.run_to_failure_cost_rate()
        ages = _search_ages(self.life)
        rates = self.cost_rate(ages)
        if len(ages) == 0 or not rates.min() < baseline * (1 - _ROUNDING):
            return Cheapest(None, baseline, baseline, 0.0, None)
        index = int(np.flatnonzero(rates <= rates.min() * (1 + 1e-13))[-1])
        if rates[0] <= rates[index] * (1 + _ROUNDING) and not self._is_safe_until(ages[index]):
            return Cheapest(None, float(rates[0]), baseline, float(1 - rates[0] / baseline), None, True)

        age = float(ages[index])
        low, high = float(ages[max(index - 1, 0)]), float(ages[min(index + 1, len(ages) - 1)])
        if self._cost_trend(low) < 0 < self._cost_trend(high):
            root = optimize.brentq(self._cost_trend, low, high, xtol=low * 1e-12, disp=False)
            # Where the hazard jumps, as a uniform law's does, the root can land on the dear side.
            if self.cost_rate(root) <= rates[index] * (1 + _ROUNDING):
                age = root
        rate = float(self.cost_rate(age))
        return Cheapest(age, rate, baseline, 1 - rate / baseline, self._near(age, rate, ages, rates))

    def _is_safe_until(self, age: float) -> bool:
        """Whether the law has a failure-free period that ends at this age."""
        return math.isclose(float(self.life.quantile(0)), age)

    def _cost_trend(self, age: float) -> float:
        """Has the sign of the slope of C. Its root is far sharper than the flat minimum of C itself."""
        cost, _, length = map(float, self._cycle(age))
        extra_cost = self.cost_failure - self.cost_preventive
        extra_time = self.time_failure - self.time_preventive
        return min(float(self.life.hazard(age)), 1e200) * (extra_cost * length - extra_time * cost) - cost

    def _near(self, best: float, rate: float, ages: Floats, rates: Floats) -> tuple[float, float | None]:
        limit = max(rate * _NEAR_CHEAPEST, 1e-300)

        def crossing(dear: float) -> float:
            return optimize.brentq(
                lambda age: float(self.cost_rate(age)) - limit,
                dear,
                best,
                xtol=min(dear, best) * 1e-10,
                maxiter=500,
                disp=False,
            )

        dear = ages[rates > limit * (1 + 1e-6)]
        younger, older = dear[dear < best], dear[dear > best]
        return crossing(younger[-1]) if len(younger) else 0.0, crossing(older[0]) if len(older) else None


def break_even_ratio(*, life: Life) -> float | None:
    """The ratio of failure cost to planned cost from which replacing saves 5%, with no stoppages.

    None if no ratio up to a million does. At age t the saving reaches 5% from the ratio
    R / (0.95 L / mean life - F), so this is the least of those.
    """
    mean, ages = life.mean_life(), _search_ages(life)
    if not 0 < mean < math.inf or len(ages) == 0:
        return None

    def inverse_ratio(age: ArrayLike) -> Floats:
        survived = np.maximum(life.survival(age), 1e-300)
        length = life.partial_mean(age) + np.asarray(age) * survived
        return ((1 - WORTHWHILE_SAVING) * length / mean - life.failure_probability(age)) / survived

    values = inverse_ratio(ages)
    index = int(values.argmax())
    if values[index] <= 0:
        return None
    low, high = math.log(ages[max(index - 1, 0)]), math.log(ages[min(index + 1, len(ages) - 1)])
    refined = highest(lambda point: float(inverse_ratio(math.exp(point))), low, high, 1e-6)[1]
    best = max(refined, float(values[index]))
    return 1 / best if best * _LARGEST_RATIO >= 1 else None


def _search_ages(life: Life) -> Floats:
    ages = life.quantile(_SEARCH_PROBABILITIES)
    # A narrow law leaves the young ages, where only planned work is paid for, outside its quantiles.
    ages = np.unique(np.append(ages[0] * np.array([1e-6, 0.5, 0.9]), ages))
    return ages[(ages > 1e-200) & (ages < 1e200)]
