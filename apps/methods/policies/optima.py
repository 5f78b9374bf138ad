"""The best setting of each policy. The cost can have several minima, so each search starts with a scan."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize

from apps.methods.errors import InputError, require_positive
from apps.methods.life.laws import Floats
from apps.methods.life.replacement import AgeReplacement
from apps.methods.life.search import highest
from apps.methods.policies.exact import Calendar, PolicyModel, calendar_costs, mean_running
from apps.methods.policies.setting import Policy, Setting

_SHORTEST, _LONGEST, _SCAN_POINTS = 0.001, 5.0, 120  # In mean lives.
_SCAN_CELLS = 40
_SCAN_SHARES = np.linspace(0.05, 0.95, 10)
_PAYS = 0.9999


@dataclass(frozen=True)
class Optimum:
    setting: Setting
    cost_rate: float
    at_edge: bool = False  # At an end of the intervals searched, so a better one may lie beyond.


@dataclass(frozen=True)
class Optima:
    """None for a policy under which no PM pays."""

    block: Optimum | None
    age: Optimum | None
    skip: Optimum | None
    # The disruption cost per PM above which the best skip rule beats the best age. None if it does not pay.
    break_even_disruption: float | None


def optimise(*, model: PolicyModel) -> Optima:
    """Search the intervals from 0.001 to 5 mean lives. PM pays if it saves 0.01% over running to failure."""
    worthwhile = _PAYS * model.run_to_failure_cost_rate()
    intervals = model.life.mean_life() * np.geomspace(_SHORTEST, _LONGEST, _SCAN_POINTS)
    # No calendar beats the best age. This also keeps the cells' small error from passing for a saving.
    if _best_age(replace(model, disruption_cost=0), intervals).cost_rate > worthwhile:
        return Optima(None, None, None, None)

    def paying(found: Optimum) -> Optimum | None:
        edge = not intervals[0] * 1.01 < found.setting.interval < intervals[-1] / 1.01
        return replace(found, at_edge=edge) if found.cost_rate <= worthwhile else None

    block, skip = map(paying, _best_calendars(model, intervals, math.inf))
    break_even = _break_even(model, intervals, skip.cost_rate) if skip else None
    return Optima(block, paying(_best_age(model, intervals)), skip, break_even)


def best_within(*, model: PolicyModel, limit: float) -> dict[Policy, Optimum]:
    """The best settings under which no part gets older than `limit`, whether they pay or not."""
    require_positive("limit", limit)
    intervals = np.geomspace(_SHORTEST * min(model.life.mean_life(), limit), limit, _SCAN_POINTS)
    block, skip = _best_calendars(model, intervals, limit)
    return {"block": block, "age": _best_age(model, intervals), "skip": skip}


def best_skip_window(*, model: PolicyModel, interval: float, limit: float = math.inf) -> Optimum:
    """The best window for a calendar that must be kept, with no part older than `limit`. It may be 0."""
    require_positive("interval", interval)
    if not limit >= interval:
        raise InputError("limit", f"must be the interval ({interval}) or more, got {limit}")
    calendar, widest = Calendar(model.life, interval), _widest(interval, limit)
    shares = np.linspace(0, widest, 11)
    share, cost = _refined(
        lambda share: calendar_costs(model, calendar, share).item(),
        shares,
        calendar_costs(model, calendar, shares),
        tolerance=2e-3,
    )
    # Where no failure can fall in the window, all windows cost the same, and none is the simplest.
    if (plain := calendar_costs(model, calendar, 0).item()) <= cost * (1 + 1e-10):
        share, cost = 0.0, plain
    return Optimum(Setting("skip", interval, share * interval), cost)


def rough_skip_cost(model: PolicyModel, interval: float) -> float:
    """The cost with the best of 21 windows, which is close enough for a chart."""
    shares = np.linspace(0, 1, 21)
    best = shares[calendar_costs(model, Calendar(model.life, interval, _SCAN_CELLS), shares).argmin()]
    return calendar_costs(model, Calendar(model.life, interval), best).item()


def _widest(interval: float, limit: float) -> float:
    """The widest window within the limit, as a share of the interval."""
    return min(max(limit / interval - 1, 0.0), 1.0)


def _refined(
    cost: Callable[[float], float], points: Floats, scanned: Floats, tolerance: float
) -> tuple[float, float]:
    """The lowest point between the neighbours of a scan's best, and its cost."""
    index = int(scanned.argmin())
    start = float(points[index])
    low, high = float(points[max(index - 1, 0)]), float(points[min(index + 1, len(points) - 1)])
    found, negated = highest(lambda point: -cost(point), low, high, tolerance)
    # The bounded search never tries its ends.
    return (found, -negated) if -negated < (at_start := cost(start)) else (start, at_start)


def _best_age(model: PolicyModel, intervals: Floats) -> Optimum:
    cost = AgeReplacement(
        life=model.life,
        cost_failure=model.cost_failure,
        cost_preventive=model.cost_preventive + model.disruption_cost,
    ).cost_rate
    age, rate = _refined(lambda age: float(cost(age)), intervals, cost(intervals), intervals[0] * 1e-6)
    return Optimum(Setting("age", age), rate)


def _best_calendars(model: PolicyModel, intervals: Floats, limit: float) -> tuple[Optimum, Optimum]:
    """Without and with a skip rule."""
    shares = np.append(0, _SCAN_SHARES)
    scan = np.array(
        [
            calendar_costs(model, Calendar(model.life, each, _SCAN_CELLS), shares * _widest(each, limit))
            for each in intervals
        ]
    )
    interval, cost = _refined(
        lambda interval: model.cost_rate(Setting("block", interval)),
        intervals,
        scan[:, 0],
        tolerance=intervals[scan[:, 0].argmin()] * 1e-5,
    )
    block = Optimum(Setting("block", interval), cost)
    row, column = np.unravel_index(scan[:, 1:].argmin(), scan[:, 1:].shape)
    skip = _refined_skip(model, intervals, int(row), float(_SCAN_SHARES[column]), limit)
    if skip.cost_rate < block.cost_rate * (1 - 1e-10):
        return block, skip
    return block, Optimum(Setting("skip", interval), cost)


def _refined_skip(model: PolicyModel, intervals: Floats, row: int, share: float, limit: float) -> Optimum:
    first, last, start = (float(intervals[index]) for index in (0, -1, row))
    baseline = model.run_to_failure_cost_rate()

    def setting(point: Floats) -> Setting:
        interval = min(max(start * math.exp(point[0]), first), last)
        return Setting("skip", interval, float(point[1]) * _widest(interval, limit) * interval)

    # The first steps point inwards, as a simplex that is clipped to a bound stays flat.
    across, up = (0.04 if row == 0 else -0.04), (0.04 if share < 0.5 else -0.04)
    found = optimize.minimize(
        lambda point: model.cost_rate(setting(point)) / baseline,
        [0, share],
        method="Nelder-Mead",
        bounds=[(math.log(first / start), math.log(last / start)), (0, 1)],
        options={"initial_simplex": [[0, share], [across, share], [0, share + up]]}
        | {"xatol": 2e-3, "fatol": 1e-6},
    )
    return Optimum(setting(found.x), float(found.fun) * baseline)


def _break_even(model: PolicyModel, intervals: Floats, skip_cost: float) -> float:
    """D* = the most, over all ages T, of (C3 L(T) - Cf F(T)) / R(T) - Cp, with C3 the skip rule's cost."""
    life = model.life

    def negated(age: ArrayLike) -> Floats:
        spare = skip_cost * mean_running(life, age) - model.cost_failure * life.failure_probability(age)
        return model.cost_preventive - spare / np.maximum(life.survival(age), 1e-9)

    ages = intervals[life.survival(intervals) >= 1e-9]
    least = _refined(lambda age: float(negated(age)), ages, negated(ages), intervals[0] * 1e-6)[1]
    return max(0.0, -least)
