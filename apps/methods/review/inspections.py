"""Intervals for tests that find hidden failures, and for inspections that catch a warning."""

import math
from dataclasses import dataclass

import numpy as np

from apps.methods.errors import InputError, require_not_negative, require_positive

MOST_DEVICES = 10
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(64)


@dataclass(frozen=True)
class FailureFinding:
    interval: float | None  # The longest that meets the target; None if none does.
    availability: float  # At that interval; or the best that any gives.
    rule_of_thumb: float  # The usual first-order formula, which ignores tests and repairs.


def availability(
    *, interval: float, mean_life: float, devices: int = 1, test_time: float = 0.0, repair_time: float = 0.0
) -> float:
    """The share of time in which at least one of the like devices works.

    They fail at random and independently, and are tested together. The function is out during the test,
    and during the repair if all have failed. All times have one unit.
    """
    ratio = interval / mean_life
    reach = min(ratio, 40.0)  # Nothing works after so many mean lives.
    down = (-np.expm1(-reach * (_NODES + 1) / 2)) ** devices
    working = mean_life * reach * (1 - float(_WEIGHTS @ down) / 2)
    return working / (interval + test_time + repair_time * (-math.expm1(-ratio)) ** devices)


def failure_finding(
    *, mean_life: float, target: float, devices: int = 1, test_time: float = 0.0, repair_time: float = 0.0
) -> FailureFinding:
    """The longest time between tests that keeps a hidden function available for `target` of the time."""
    from scipy import optimize

    require_positive("mean_life", mean_life)
    require_not_negative("test_time", test_time)
    require_not_negative("repair_time", repair_time)
    if not 0.5 <= target <= 0.9999999:
        raise InputError("target", f"must be from 50% to 99.99999%, got {100 * target:.10g}%")
    if not 1 <= devices <= MOST_DEVICES:
        raise InputError("devices", f"must be from 1 to {MOST_DEVICES}, got {devices}")

    def gap(log_ratio: float) -> float:
        times = {"test_time": test_time / mean_life, "repair_time": repair_time / mean_life}
        return availability(interval=math.exp(log_ratio), mean_life=1, devices=devices, **times) - target

    thumb = mean_life * ((devices + 1) * (1 - target)) ** (1 / devices)
    best = max(np.linspace(-25, 3, 561).tolist(), key=gap)
    if gap(best) < 0:
        return FailureFinding(None, gap(best) + target, thumb)
    return FailureFinding(mean_life * math.exp(optimize.brentq(gap, best, 5, xtol=1e-12)), target, thumb)


@dataclass(frozen=True)
class OnCondition:
    interval: float
    inspections: float  # That fall within the usable warning, on average.
    detection: float  # The probability of finding the fault in time.
    half_interval_detection: float  # The same under the usual rule, half the P-F time.


def detection(*, interval: float, warning: float, effectiveness: float) -> float:
    """The probability that one of the inspections within `warning` finds the fault."""
    whole, part = divmod(warning / interval, 1)
    return 1 - (1 - effectiveness) ** whole * (1 - part * effectiveness)


def on_condition(
    *, pf_time: float, response_time: float = 0.0, effectiveness: float = 0.9, target: float = 0.95
) -> OnCondition:
    """The longest interval that finds a fault, early enough to act, with the probability `target`.

    `pf_time` runs from the first detectable sign to the failure. Each inspection finds a sign that is
    there with the probability `effectiveness`, whatever the others found.
    """
    require_positive("pf_time", pf_time)
    require_not_negative("response_time", response_time)
    if response_time >= pf_time:
        raise InputError("response_time", "must be shorter than the P-F time, or no inspection can help")
    if not 0.01 <= effectiveness <= 1:
        raise InputError("effectiveness", f"must be from 1% to 100%, got {100 * effectiveness:.10g}%")
    if not 0.5 <= target <= 0.9999999:
        raise InputError("target", f"must be from 50% to 99.99999%, got {100 * target:.10g}%")
    warning, miss = pf_time - response_time, 1 - effectiveness
    whole = math.floor(math.log1p(-target) / math.log(miss)) if miss else 0
    # Never fewer than one: an interval longer than the warning lets faults pass unseen.
    count = max(whole + (1 - (1 - target) / miss**whole) / effectiveness, 1.0)
    found = [
        detection(interval=interval, warning=warning, effectiveness=effectiveness)
        for interval in (warning / count, pf_time / 2)
    ]
    return OnCondition(warning / count, count, *found)
