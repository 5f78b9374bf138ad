"""From the optima to rules that a planner can follow, and the choice among them. This module loads SciPy."""

import math
from collections.abc import Iterator
from decimal import ROUND_FLOOR, ROUND_HALF_EVEN, Decimal

from apps.kinds.policies import PoliciesInput
from apps.methods.policies import Optima, Optimum, PolicyModel, Setting, best_skip_window
from apps.methods.policies.optima import best_within

_ROUNDING_MAY_COST = 5e-4
_SKIPPING_MUST_SAVE = 0.001
# What dates that can be planned are taken to be worth, unless a disruption cost says so.
PLANNING_IS_WORTH = 0.02


def rules_of(given: PoliciesInput, model: PolicyModel, optima: Optima) -> dict[str, Optimum]:
    """By the keys of `Rules`. A limit calls for PM whether it pays or not."""
    found = {name: best for name in ("block", "age", "skip") if (best := getattr(optima, name))}
    if given.limit:
        allowed = {name: best for name, best in found.items() if best.setting.oldest_age <= given.limit}
        within = best_within(model=model, limit=given.limit) if len(allowed) < 3 else {}
        found = {str(name): best for name, best in within.items()} | allowed
    rounding = _Rounding(model, given.limit or math.inf, whole=given.unit == "days")
    rules = {name: rounding.rule(best) for name, best in found.items()}
    if given.calendar_interval:
        rules["calendar"] = rounding.with_window(given.calendar_interval)
    return rules


def recommend(given: PoliciesInput, rules: dict[str, Optimum]) -> str | None:
    """The simplest rule, unless another saves enough to be worth its trouble."""
    if "calendar" in rules:
        return "calendar"
    # A plant that replaces by age today gives up no planned dates by staying with that.
    by_age = given.current is not None and given.current.policy == "age"
    margins = {
        "block": 0,
        "skip": _SKIPPING_MUST_SAVE,
        "age": 0 if given.disruption_cost or by_age else PLANNING_IS_WORTH,
    }
    chosen = None
    for name, margin in margins.items():
        if name in rules and (not chosen or rules[name].cost_rate < rules[chosen].cost_rate * (1 - margin)):
            chosen = name
    return chosen


class _Rounding:
    """The minimum is flat, so a rule takes the fewest digits that cost next to nothing."""

    def __init__(self, model: PolicyModel, limit: float, *, whole: bool) -> None:
        self._model, self._limit, self._whole = model, limit, whole

    def rule(self, best: Optimum) -> Optimum:
        policy, exact = best.setting.policy, best.setting.interval
        for interval in self._shortened(exact, self._limit, interval=exact):
            found = (
                self.with_window(interval) if policy == "skip" else self._costed(Setting(policy, interval))
            )
            if found.cost_rate <= best.cost_rate * (1 + _ROUNDING_MAY_COST):
                break
        return found

    def with_window(self, interval: float) -> Optimum:
        best = best_skip_window(model=self._model, interval=interval, limit=self._limit)
        widest = min(interval, _less(self._limit, interval))
        for window in self._shortened(best.setting.skip_window, widest, interval=interval):
            found = self._costed(Setting("skip", interval, window))
            if found.cost_rate <= best.cost_rate * (1 + _ROUNDING_MAY_COST / 5):
                break
        return found

    def _costed(self, setting: Setting) -> Optimum:
        return Optimum(setting, self._model.cost_rate(setting))

    def _shortened(self, value: float, most: float, *, interval: float) -> Iterator[float]:
        """The value with 1, 2, ... 6 digits, never above `most`. Work is planned in whole days."""
        exact = Decimal(repr(min(value, most)))
        places = range(exact.adjusted(), exact.adjusted() - 6, -1)
        for place in (
            dict.fromkeys(max(each, 0) for each in places) if self._whole and interval >= 10 else places
        ):
            step = Decimal(1).scaleb(place)
            nearest, below = (float(exact.quantize(step, way)) for way in (ROUND_HALF_EVEN, ROUND_FLOOR))
            yield nearest if nearest <= most else below


def _less(whole: float, part: float) -> float:
    # In decimals, so that 0.3 less 0.1 leaves 0.2.
    return float(Decimal(repr(whole)) - Decimal(repr(part)))
