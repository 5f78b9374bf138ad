"""Decides one task by the odds that a change beats today's interval."""

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
from scipy import special

from apps.methods.errors import InputError, require_not_negative, require_positive
from apps.methods.life.laws import Floats
from apps.methods.review import ladder
from apps.methods.review.posterior import LATTICE, Lives, Posterior
from apps.methods.review.rates import long_run_rates

LIKELY = 0.8  # A change needs this probability that it pays,
STAKES = 15  # an expected saving this many times its expected loss,
WORTHWHILE = 0.02  # and this share of the task's cost as its saving.
SURE = 0.9  # The probability at which a change usually has all three.
NEARLY = 0.05  # An interval is nearly as good if it costs no more than this share above the best.
STEP = 1.5  # Beyond the data, an interval grows by this factor at most.
FEWEST_FAILURES = 2  # Of its own, before a part gets more PM on what other components show.
COST_UNCERTAINTY = 0.2
_MOST_UNSEEN = 0.2  # Run to failure is within the data if no more parts than this outlive the oldest age.
_NORMALS = special.ndtri(LATTICE[2:])


@dataclass(frozen=True, kw_only=True)
class Policy:
    """What the CMMS does. All spans are on the clock of the lives."""

    interval: float | None  # None: run to failure.
    unit: str = ""
    calendar: bool = False  # The dates are fixed, and a failure does not move them.
    skip_window: float = 0.0
    limit: float | None = None  # The greatest age that a part may reach.

    def __post_init__(self) -> None:
        for name in ("interval", "limit"):
            if (value := getattr(self, name)) is not None:
                require_positive(name, value)
        require_not_negative("skip_window", self.skip_window)
        if self.skip_window and not (self.calendar and self.skip_window <= (self.interval or 0)):
            raise InputError("skip_window", "needs a fixed calendar, and cannot be longer than its interval")

    @property
    def skip_share(self) -> float:
        """A new interval keeps this share as its window."""
        return self.skip_window / self.interval if self.interval else 0.0

    @property
    def longest(self) -> float:
        """The longest interval within the limit. A skipped date lets a part run on by the window."""
        return math.inf if self.limit is None else self.limit / (1 + self.skip_share)

    @property
    def passes_limit(self) -> bool:
        return (self.interval or math.inf) > self.longest * (1 + 1e-12)

    def at_limit(self) -> float:
        return ladder.longest_within(self.longest, unit=self.unit, today=self.interval)

    def window_at(self, interval: float) -> float:
        if interval == self.interval or not self.skip_window:
            return self.skip_window
        window = self.skip_share * interval
        return float(math.floor(window + 1e-9)) if window >= 20 else math.floor(window * 100) / 100


@dataclass(frozen=True, kw_only=True)
class Costs:
    failure: float
    preventive: float
    uncertainty: float = COST_UNCERTAINTY  # Each is 90% sure to lie within a factor of 1 + this.

    def __post_init__(self) -> None:
        require_positive("cost_failure", self.failure)
        require_not_negative("cost_preventive", self.preventive)
        require_not_negative("cost_uncertainty", self.uncertainty)

    def draws(self) -> tuple[Floats, Floats]:
        """Independent lognormal costs, whose means are the stated ones."""
        factors = np.exp(math.log1p(self.uncertainty) / 1.645 * _NORMALS)
        factors /= factors.mean(axis=1, keepdims=True)
        return self.failure * factors[0], self.preventive * factors[1]


class Options:
    """Every interval that the task could have, with one part's rates for each draw. The last is infinite."""

    def __init__(self, laws: Posterior, policy: Policy, costs: Costs) -> None:
        self.laws, self.policy, self.costs = laws, policy, costs
        scale, today = float(np.median(laws.scales)), policy.interval or math.inf
        steps = ladder.rungs(
            min(scale / 30, today / 2, policy.longest / 2),
            max(3 * scale, 2 * (policy.interval or 0)),
            unit=policy.unit,
            today=policy.interval,
        )
        ends = [today, math.inf, *([policy.at_limit()] if policy.limit else [])]
        self.intervals = np.unique([*steps, *ends])
        self.failures, self.pms = long_run_rates(
            laws, self.intervals, calendar=policy.calendar, skip_share=policy.skip_share
        )
        failure, preventive = costs.draws()
        self.cost = self.failures * failure + self.pms * preventive
        self.mean = self.cost.mean(axis=1)
        self.allowed = self.intervals <= policy.longest * (1 + 1e-12)
        self.today = self.place(today)

    def place(self, interval: float) -> int:
        return int(np.searchsorted(self.intervals, interval))

    def odds(self, against: int) -> Floats:
        """The probability that each interval costs less than this one. Draws never prove a certainty."""
        wins = (self.cost < self.cost[against] * (1 - 1e-9)).sum(axis=1)
        return (wins + 0.5) / (self.cost.shape[1] + 1)


@dataclass(frozen=True, kw_only=True)
class Decision:
    """`target`, `step` and `best_other` are places in the options."""

    verdict: str
    target: int
    step: int
    best_other: int | None  # The likeliest change, if none is advised.
    near_best: tuple[float, float]
    beyond_data: bool = False
    limit_binds: bool = False  # Without the limit, a longer interval would be cheaper.
    regret: float = 0.0  # What knowing the truth would save on today, per part and unit of age.
    lacks: str = ""  # For "cannot-tell": "failures", "costs" or "older-parts".
    more_failures: int | None = None  # Roughly how many would settle it.


def decide(options: Options, lives: Lives, *, stated_prior: bool = False) -> Decision:
    policy, intervals, mean, today = options.policy, options.intervals, options.mean, options.today
    base = options.place(policy.at_limit()) if policy.passes_limit else today
    price = np.where(options.allowed, mean, np.inf)
    # A PM that next to no part lives to see is run to failure in all but name.
    idle = (options.pms.mean(axis=1) < 0.02 * options.failures.mean(axis=1)) & (intervals < math.inf)
    price[idle & options.allowed[-1]] = np.inf
    others = np.where(np.arange(len(price)) == base, np.inf, price)
    best_other = int(others.argmin()) if np.isfinite(others.min()) else None
    odds = options.odds(base)
    loss = np.maximum(options.cost - options.cost[base], 0).mean(axis=1)
    good = (odds >= LIKELY) & (mean[base] - price >= np.maximum(STAKES * loss, WORTHWHILE * mean[base]))
    thin = lives.failures < FEWEST_FAILURES and not stated_prior
    if thin:
        good &= intervals > intervals[base]
    target = int(np.where(good, price, np.inf).argmin()) if good.any() else base
    if good[-1] and mean[-1] <= mean[target] * 1.005:
        target = len(intervals) - 1

    near = intervals[options.allowed & (mean <= mean[options.allowed].min() * (1 + NEARLY))]
    regret = max(float(mean[base] - options.cost[options.allowed].min(axis=0).mean()), 0.0)
    verdict, lacks, more = _direction(intervals[today], intervals[target]), "", None
    if verdict == "keep" and best_other is not None and regret > NEARLY * mean[base]:
        verdict = "cannot-tell"
        lacks, more = ("failures", None) if thin else _lacking(options, lives, best_other, odds[best_other])
        if thin and policy.interval and intervals[best_other] > policy.interval:
            lacks = "older-parts"
    beyond = target != today and _is_beyond(options, target, lives.oldest_age)
    return Decision(
        verdict=verdict,
        target=target,
        step=_step(options, target, lives.oldest_age) if beyond and target > today else target,
        best_other=best_other if target == today else None,
        near_best=(float(near[0]), float(near[-1])),
        beyond_data=beyond,
        limit_binds=bool(mean.min() < mean[options.allowed].min() * (1 - WORTHWHILE))
        and not options.allowed[mean.argmin()],
        regret=regret,
        lacks=lacks,
        more_failures=more,
    )


def _direction(today: float, target: float) -> str:
    if target == today:
        return "keep"
    if math.inf in (today, target):
        return "start" if today == math.inf else "stop"
    return "extend" if target > today else "shorten"


def _is_beyond(options: Options, target: int, oldest: float) -> bool:
    if (interval := options.intervals[target]) < math.inf:
        return bool(interval > oldest)
    laws = options.laws
    return bool(np.exp(-(np.minimum(oldest / laws.scales, 1e6) ** laws.shapes)).mean() > _MOST_UNSEEN)


def _step(options: Options, target: int, oldest: float) -> int:
    """The cheapest interval on the way that is within the data, or within `STEP` of today's."""
    today, intervals = options.today, options.intervals
    reach = max(STEP * intervals[today], oldest) * (1 + 1e-9)
    if intervals[target] <= reach:
        return target
    last = max(int(np.searchsorted(intervals, reach, side="right")) - 1, today + 1)
    step = today + 1 + int(options.mean[today + 1 : last + 1].argmin())
    return step if options.mean[step] < options.mean[today] else target


def _lacking(options: Options, lives: Lives, other: int, odds: float) -> tuple[str, int | None]:
    costs, today = options.costs, options.today
    known = options.failures[[other, today]] * costs.failure + options.pms[[other, today]] * costs.preventive
    if odds < SURE and (known[0] < known[1]).mean() >= 0.95:
        return "costs", None
    # The saving's standard error falls with the root of the failures, among which the prior counts as two.
    score, needed = NormalDist().inv_cdf(odds), NormalDist().inv_cdf(SURE)
    growth = min(max((needed / max(score, 1e-3)) ** 2 - 1, 0.25), 3.0)
    hidden = options.pms[today].mean() > 10 * options.failures[today].mean() and other > today
    return "older-parts" if hidden else "failures", math.ceil((lives.failures + 2) * growth)
