"""The intervals that a CMMS can hold: round, whole numbers of the task's own unit."""

import math

DAYS_PER_YEAR = 365.25
UNIT_DAYS = {"days": 1.0, "weeks": 7.0, "months": DAYS_PER_YEAR / 12, "years": DAYS_PER_YEAR}
SHORT_MONTH = 30.0  # SAP's month, where a plan is scheduled by time and not by key date.

_DECADE = (10, 11, 12, 13, 14, 15, 16, 18, 20, 22, 24, 26, 28, 30, 33, 36, 40, 45, 50, 55, 60, 70, 80, 90)
_ROUND = (*range(1, 10), *(number * 10**power for power in range(12) for number in _DECADE))
_MONTHS = (*range(1, 17), 18, 20, 22, 24, 27, 30, 33, 36, 42, 48, 54, 60, *(12 * n for n in _ROUND if n > 5))


def _month(interval: float | None) -> float:
    return SHORT_MONTH if interval and interval % SHORT_MONTH == 0 else UNIT_DAYS["months"]


def rungs(low: float, high: float, *, unit: str = "", today: float | None = None) -> list[float]:
    """The intervals from `low` to `high`, on the task's clock. Short ones fall back on a finer unit."""
    steps: list[float] = [float(count) for count in _ROUND]
    if unit in ("weeks", "months", "years"):
        steps = [days for days in steps if days < 28] + [7.0 * count for count in _ROUND if count >= 4]
    if unit in ("months", "years"):
        month = _month(today) if unit == "months" else UNIT_DAYS["months"]
        steps = [days for days in steps if days < 85] + [month * count for count in _MONTHS if count >= 3]
        steps = sorted([*steps, month, 2 * month])
    return [step for step in steps if low <= step <= high]


def longest_within(limit: float, *, unit: str = "", today: float | None = None) -> float:
    """The longest whole number of units that does not pass `limit`."""
    month = _month(today) if unit == "months" else UNIT_DAYS["months"]
    length = month if unit in ("months", "years") else UNIT_DAYS.get(unit, 1.0)
    length = length if limit >= 3 * length or _is_whole(limit / length) else 1.0
    return min(math.floor(limit / length + 1e-9) * length, limit) or limit


def stated(
    interval: float | None, unit: str, clock: str, *, today: float | None = None
) -> tuple[float | None, str]:
    """An interval as the CMMS writes it, such as (6, "months"): in `unit` if whole, else in a finer one.

    `today` tells how long the task's month is. Three calendar months would pass a limit of 90 days.
    """
    if interval is None:
        return None, unit or clock
    if clock == "days" and unit in UNIT_DAYS:
        names = list(UNIT_DAYS)
        for name in reversed(names[1 : names.index(unit) + 1]):
            count = interval / (_month(today or interval) if name == unit == "months" else UNIT_DAYS[name])
            if _is_whole(count):
                return round(count), name
    return (round(interval) if _is_whole(interval) else interval), clock


def _is_whole(count: float) -> bool:
    return count > 0.5 and abs(count - round(count)) < 1e-9
