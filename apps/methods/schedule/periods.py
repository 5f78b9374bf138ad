"""What is known before any search: the period length, and whether the floor is within reach."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_DOWN, Context

from apps.methods.errors import require_positive
from apps.methods.schedule.system import NONE, REPLACE, SLACK, System, evaluate, survival

_SHORTEST = 1e-60  # Of the upper end of a search for a time.


@dataclass(frozen=True)
class Peak:
    interval: float  # The paper's tp.
    availability: float


def best_availability(*, scale: float, shape: float, pm_time: float, cm_time_factor: float) -> Peak | None:
    """The interval at which A(t) = (t - f ta H(t)) / (t + ta) peaks. None without wear-out: it has no peak.

    `pm_time` (ta) is the duration of preventive work; corrective work takes `cm_time_factor` (f) times that.
    """
    given = {"scale": scale, "shape": shape, "pm_time": pm_time, "cm_time_factor": cm_time_factor}
    for name, value in given.items():
        require_positive(name, value)
    if shape <= 1:
        return None

    def is_before_peak(time: float) -> bool:
        # (t + ta) h(t) - H(t) < 1/f, in logarithms, as H can overflow.
        rest = shape - 1 + shape * pm_time / time
        return shape * math.log(time / scale) + math.log(rest) + math.log(cm_time_factor) < 0

    upper = scale * (cm_time_factor * (shape - 1)) ** (-1 / shape)
    interval = _last_true(is_before_peak, upper) or upper * _SHORTEST
    repair_time = cm_time_factor * pm_time * (interval / scale) ** shape
    return Peak(interval, max((interval - repair_time) / (interval + pm_time), 0.0))


def whole_periods(horizon: float, interval: float) -> int:
    return math.floor(horizon / interval + 1e-9)


@dataclass(frozen=True)
class Reach:
    ceiling: float  # The reliability at the end of a period that starts with everything new.
    weakest_subsystem: str
    weakest_reliability: float
    reaches_floor: bool
    longest_interval: float | None  # That reaches the floor. None if this one does, or if none does.
    blocked_periods: list[int]  # From 0: those that fail whatever is done around the locks.

    @property
    def is_possible(self) -> bool:
        """False proves that no schedule is feasible. True leaves it to the resource limit."""
        return self.reaches_floor and not self.blocked_periods


def reach(system: System) -> Reach:
    """Replacing whatever is not locked gives each period its highest reliability, so these are proofs."""
    subsystems = system.subsystems

    def as_new(interval: float) -> dict[str, float]:
        lost = [1 - c.new_reliability * survival(interval, c.scale, c.shape) for c in system.components]
        return {name: 1 - math.prod(lost[row] for row in rows) for name, rows in subsystems.items()}

    def reaches(interval: float) -> bool:
        return math.prod(as_new(interval).values()) >= system.reliability_floor

    best = as_new(system.interval)
    ceiling, weakest = math.prod(best.values()), min(best, key=best.__getitem__)
    reaches_floor = ceiling >= system.reliability_floor - SLACK
    # At a floor of 1, only rounding would let a very short period pass.
    hopeless = math.prod(as_new(0).values()) <= system.reliability_floor
    return Reach(
        ceiling=ceiling,
        weakest_subsystem=weakest,
        weakest_reliability=best[weakest],
        reaches_floor=reaches_floor,
        longest_interval=None if reaches_floor or hopeless else _last_true(reaches, system.interval),
        blocked_periods=_blocked(system) if reaches_floor and system.locks else [],
    )


def rounded_down(value: float, digits: int = 4) -> float:
    """To significant digits, so that a longest period still works as it is shown."""
    return float(Context(prec=digits, rounding=ROUND_DOWN).create_decimal(repr(value)))


def _around_locks(system: System, action: int) -> list[list[int]]:
    """The schedule with one action in every cell that is not locked."""
    rows = range(len(system.components))
    return [[system.locks.get((row, period), action) for period in range(system.periods)] for row in rows]


def _blocked(system: System) -> list[int]:
    most, least = (evaluate(system, _around_locks(system, action)).periods for action in (REPLACE, NONE))
    return [at for at in range(system.periods) if most[at].below_floor or least[at].over_limit]


def _last_true(holds: Callable[[float], bool], upper: float) -> float | None:
    """The largest value below `upper` for which a condition holds that holds for all smaller ones."""
    lower = upper * _SHORTEST
    if not holds(lower):
        return None
    for _ in range(62):
        middle = math.sqrt(lower) * math.sqrt(upper)
        lower, upper = (middle, upper) if holds(middle) else (lower, middle)
    return lower
