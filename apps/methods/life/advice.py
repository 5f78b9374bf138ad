"""The verdict on one part: replace at an age, run to failure, or cannot tell.

The verdict rests on the Weibull. With no stoppages, its saving over running to failure depends only on
the shape and the cost ratio, and rises with both. So the most that replacing can save anywhere within
the bounds is its saving at the upper bound of the shape.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from apps.methods.errors import require_not_negative
from apps.methods.figures import counted, figure, figure_beside, percent
from apps.methods.life.fits import LifeFits
from apps.methods.life.laws import Life, Weibull
from apps.methods.life.replacement import AgeReplacement, Cheapest, break_even_ratio
from apps.methods.limits import ENOUGH_FAILURES, WORTHWHILE_SAVING

Verdict = Literal["replace", "run-to-failure", "cannot-tell"]

_RATIOS = (2.0, 5.0, 10.0)
_CLEARLY_BETTER_AIC = 4.0
# Below this, likelihood-ratio bounds hold the true shape clearly less often than 95% of the time.
_FIRM_FAILURES = 10


@dataclass(frozen=True)
class AgeAtRatio:
    ratio: float  # The cost of a failure over that of a planned replacement.
    age: float | None  # None when no age beats running to failure.
    saving: float
    beyond_data: bool


@dataclass(frozen=True)
class Advice:
    verdict: Verdict
    reason: str
    age: float | None  # `age`, `saving` and `age_range` are None unless the verdict is "replace".
    saving: float | None
    age_range: tuple[float, float | None] | None
    cost_rate: float | None  # Of the advised policy; None for "cannot-tell".
    run_to_failure_cost_rate: float | None
    break_even_ratio: float | None  # This and `ages_by_ratio` are at the best estimate.
    ages_by_ratio: tuple[AgeAtRatio, ...]
    beyond_data: bool  # The advised age is above the oldest observed one.
    warnings: tuple[str, ...]


def advise(
    *,
    fits: LifeFits,
    cost_failure: float | None = None,
    cost_preventive: float | None = None,
    unit: str = "days",
) -> Advice:
    """Give the verdict and its reason. `unit` names the ages' unit in the sentences.

    "replace" needs both costs, five failures, a lower shape bound above 1 and a saving of 5%.
    "run-to-failure" needs a saving under 5% everywhere within the bounds. All else is "cannot-tell".
    A fixed shape is an assumption: it sets the age, but the bounds are those of the data alone.
    """
    case = _Case(fits, cost_failure, cost_preventive, unit)
    verdict, reason = case.decide()
    chosen = case.cheapest if verdict == "replace" else None
    baseline = case.cheapest.run_to_failure_cost_rate if case.cheapest else None
    return Advice(
        verdict=verdict,
        reason=reason,
        age=chosen.age if chosen else None,
        saving=chosen.saving if chosen else None,
        age_range=chosen.age_range if chosen else None,
        cost_rate=chosen.cost_rate if chosen else baseline if verdict == "run-to-failure" else None,
        run_to_failure_cost_rate=baseline,
        break_even_ratio=case.break_even,
        ages_by_ratio=case.ages_by_ratio(),
        beyond_data=chosen is not None and case.is_beyond_data(chosen.age),
        warnings=tuple(case.warnings(verdict)),
    )


def verdict_of(fits: LifeFits, cost_failure: float | None, cost_preventive: float | None) -> Verdict:
    """The verdict of `advise` alone, for a check that compares many."""
    decision = _Case(fits, cost_failure, cost_preventive, "").decision()
    return decision[0] if decision else "cannot-tell"


class _Case:
    """The facts about one part, and the sentences made from them."""

    def __init__(
        self, fits: LifeFits, cost_failure: float | None, cost_preventive: float | None, unit: str
    ) -> None:
        for field, cost in (("cost_failure", cost_failure), ("cost_preventive", cost_preventive)):
            if cost is not None:
                require_not_negative(field, cost)
        self.fits, self.unit = fits, unit
        self.costs = None
        if cost_failure is not None and cost_preventive is not None:
            self.costs = cost_failure, cost_preventive
        self.missing_cost = "the costs of a failure and a planned replacement"
        if cost_failure is not None:
            self.missing_cost = "the cost of a planned replacement"
        elif cost_preventive is not None:
            self.missing_cost = "the cost of a failure"
        self.life = fits.weibull.life if fits.weibull else None
        self.low, self.high = fits.weibull_bounds.shape if fits.weibull_bounds else (None, None)
        suspended = counted(fits.suspensions, "suspension") if fits.suspensions else "no suspensions"
        self.counts = f"{counted(fits.failures, 'failure')} and {suspended}"

    @cached_property
    def cheapest(self) -> Cheapest | None:
        return self._cheapest(self.life) if self.life else None

    @cached_property
    def break_even(self) -> float | None:
        return break_even_ratio(life=self.life) if self.life else None

    def _policy(self, life: Life) -> AgeReplacement | None:
        if self.costs is None:
            return None
        return AgeReplacement(life=life, cost_failure=self.costs[0], cost_preventive=self.costs[1])

    def _cheapest(self, life: Life) -> Cheapest | None:
        policy = self._policy(life)
        return policy.cheapest() if policy else None

    def is_beyond_data(self, age: float | None) -> bool:
        return age is not None and age > (self.fits.oldest_age or 0)

    def ages_by_ratio(self) -> tuple[AgeAtRatio, ...]:
        if self.life is None:
            return ()
        rows = []
        for ratio in _RATIOS:
            best = AgeReplacement(life=self.life, cost_failure=ratio, cost_preventive=1).cheapest()
            rows.append(AgeAtRatio(ratio, best.age, best.saving, self.is_beyond_data(best.age)))
        return tuple(rows)

    def decide(self) -> tuple[Verdict, str]:
        if decision := self.decision():
            return decision
        if self.life is None:
            return "cannot-tell", self._why_no_fit()
        return "cannot-tell", f"{self._what_the_data_show()} {self._what_would_settle_it()}"

    def decision(self) -> tuple[Verdict, str] | None:
        if reason := self._why_costs_never_pay() or self._why_nothing_in_bounds_pays():
            return "run-to-failure", reason
        best = self.cheapest if self._shows_wear_out() else None
        if best and best.age and best.saving >= WORTHWHILE_SAVING:
            return "replace", self._why_replace(best, best.age)
        return None

    def _shows_wear_out(self) -> bool:
        enough = self.fits.failures >= ENOUGH_FAILURES
        return enough and (self.low or 0) > 1 and not self._contradicts_fixed_shape()

    def _contradicts_fixed_shape(self) -> bool:
        shape = self.fits.fixed_shape
        return shape is not None and not (self.low or 0) <= shape <= (self.high or shape)

    def _age(self, age: float) -> str:
        return f"{figure(age)} {self.unit}".strip()

    def _shape(self) -> str:
        assert self.life is not None
        low, high = (None if side is None else figure_beside(side, 1) for side in (self.low, self.high))
        bounds = f"95% bounds {low or 0} to {high}" if high else "no upper bound"
        if self.fits.fixed_shape is None:
            return f"shape {figure_beside(self.life.shape, 1)}, {bounds}"
        return f"shape assumed to be {figure(self.life.shape)}; the data alone give {bounds}"

    def _why_costs_never_pay(self) -> str | None:
        if self.costs is None:
            return None
        failure, planned = self.costs
        if failure <= planned:
            return (
                "A failure costs no more than a planned replacement, "
                "so replacing early cannot pay, however the part fails."
            )
        # Even replacing just before each failure saves only the difference in cost.
        if 1 - planned / failure < WORTHWHILE_SAVING:
            return (
                "A failure costs so little more than a planned replacement "
                "that replacing early cannot save 5%, however the part fails."
            )
        return None

    def _why_no_fit(self) -> str:
        if self.fits.oldest_age is None:
            return "There are no lives to fit. A life needs a known start, such as an earlier replacement."
        if self.fits.failures == 0:
            return (
                f"No failure among {counted(self.fits.suspensions, 'suspension')}, the longest "
                f"{self._age(self.fits.oldest_age)}, so there is no estimate of life. "
                f"Advice to replace needs at least {ENOUGH_FAILURES} failures."
            )
        return (
            f"No Weibull estimate exists from {self.counts}, because {self.fits.no_estimate}. "
            "It takes more failures at different ages, or a shape known from elsewhere."
        )

    def _why_nothing_in_bounds_pays(self) -> str | None:
        if self.high is None:
            return None
        if self.high <= 1:
            return (
                f"{self.counts} show that failures get rarer with age ({self._shape()}), so replacing "
                "early cannot pay at any cost. Look for early failures from fitting or part quality, "
                "and for one failure recorded twice."
            )
        most = self._cheapest(Weibull(shape=self.high, scale=1.0))
        if most is None or most.saving >= WORTHWHILE_SAVING:
            return None
        saves = f"at most {percent(most.saving)}" if most.saving >= 0.001 else "next to nothing"
        return (
            f"{self.counts} show too little wear-out to pay at these costs ({self._shape()}). "
            f"Even at the upper bound, replacing early saves {saves}; it takes 5% to be worthwhile."
        )

    def _why_replace(self, best: Cheapest, age: float) -> str:
        near = ""
        if best.age_range and best.age_range[1]:
            span = f"{figure(best.age_range[0])} to {self._age(best.age_range[1])}"
            near = f", and any age from {span} costs within 5% of that"
        return (
            f"{self.counts} show wear-out ({self._shape()}). Replacing at {self._age(age)}"
            f"{self._beyond(age)} costs {percent(best.saving)} less than running to failure{near}."
        )

    def _beyond(self, age: float) -> str:
        if not self.is_beyond_data(age):
            return ""
        return f" (beyond the oldest life observed, {self._age(self.fits.oldest_age or 0)})"

    def _what_the_data_show(self) -> str:
        if self._contradicts_fixed_shape():
            return f"{self.counts} contradict the assumed shape ({self._shape()})."
        if self.fits.failures < ENOUGH_FAILURES:
            return f"{self.counts} are too few to show wear-out ({self._shape()})."
        if not self._shows_wear_out():
            return f"{self.counts} neither show wear-out nor rule it out ({self._shape()})."
        return f"{self.counts} show wear-out ({self._shape()})."

    def _what_would_settle_it(self) -> str:
        if self._contradicts_fixed_shape():
            return "Check the assumption, or fit without it."
        estimate = "at the best estimate" if self.fits.fixed_shape is None else "at the assumed shape"
        more = "more failures would settle it"
        if self.fits.failures < ENOUGH_FAILURES:
            more = f"advice to replace needs at least {ENOUGH_FAILURES} failures"
        best = self.cheapest
        if best is None:
            pays = "no realistic cost ratio makes replacing pay"
            if self.break_even:
                ratio = figure(self.break_even)
                pays = f"replacing pays once a failure costs {ratio} times a planned replacement"
            also = "" if self._shows_wear_out() else "more failures, and "
            return f"Deciding takes {also}{self.missing_cost}; {estimate}, {pays}."
        if best.shorter_is_cheaper:
            return (
                "With planned replacement costing next to nothing, ever shorter intervals look cheaper; "
                "give its whole cost, with parts and labour."
            )
        if best.age and best.saving >= WORTHWHILE_SAVING:
            return (
                f"Replacing at {self._age(best.age)}{self._beyond(best.age)} would save "
                f"{percent(best.saving)} {estimate}, but that is unproven: {more}."
            )
        saves = f"only {percent(best.saving)}" if best.saving >= 0.001 else "nothing"
        most = self._cheapest(Weibull(shape=self.high, scale=1.0)) if self.high else None
        upper = f", but could save {percent(most.saving)} at the upper bound" if most else ""
        return f"Replacing early saves {saves} {estimate}{upper}; {more}."

    def warnings(self, verdict: Verdict) -> list[str]:
        found = []
        if self.life is None:
            return [f"No Weibull estimate exists: {self.fits.no_estimate}."]
        if self.fits.failures < ENOUGH_FAILURES:
            found.append(f"The fits rest on only {counted(self.fits.failures, 'failure')}, and are rough.")
        elif verdict == "replace" and self.fits.failures < _FIRM_FAILURES:
            found.append(
                f"With only {self.fits.failures} failures the bounds are a little too narrow, and chance "
                "can look like wear-out. Check that the failures share a cause that wears."
            )
        if self.fits.fixed_shape is not None:
            found.append(
                f"The Weibull shape of {figure(self.life.shape)} is an assumption"
                + (", and the data contradict it." if self._contradicts_fixed_shape() else ", not evidence.")
                + " The bounds on scale and B10 hold only if it is right."
            )
        age = self.cheapest.age if self.cheapest and verdict == "replace" else None
        if age and self.is_beyond_data(age):
            found.append(
                f"The advised age, {self._age(age)}, is beyond the oldest life observed, "
                f"{self._age(self.fits.oldest_age or 0)}. Move towards it in steps."
            )
        if rival := self._rival_family(age):
            found.append(rival)
        return found

    def _rival_family(self, age: float | None) -> str | None:
        """Say so when another family fits clearly better, and what it makes of the advice."""
        assert self.fits.weibull is not None
        best = self.fits.ranked[0]
        lead = self.fits.weibull.aic - best.aic
        if lead < _CLEARLY_BETTER_AIC:
            return None
        text = f"The {best.life.family} fits clearly better than the Weibull (AIC lower by {lead:.1f})."
        policy = self._policy(best.life)
        if policy is None:
            return text
        other = policy.cheapest()
        if age and other.run_to_failure_cost_rate > 0:
            saving = 1 - float(policy.cost_rate(age)) / other.run_to_failure_cost_rate
            effect = f"saves {percent(saving)}" if saving > 0 else "costs more than running to failure"
            return f"{text} Under it, replacing at {self._age(age)} {effect}."
        if other.age and other.saving >= WORTHWHILE_SAVING:
            return f"{text} Under it, replacing at {self._age(other.age)} saves {percent(other.saving)}."
        return text
