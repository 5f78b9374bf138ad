"""One-dimensional searches that the fits share."""

import math
from collections.abc import Callable

from scipy import optimize


def falling_root(
    function: Callable[[float], tuple[float, float]], start: float, tolerance: float, reach: float = 2.0
) -> float:
    """The root of a falling function that returns its value and slope: Newton steps inside a bracket.

    SciPy has no bracketed Newton method, and its plain one costs more per call than a whole small fit.
    The last point evaluated lies within `tolerance` of the root. A step is at most `reach` long, which
    doubles each time that it binds.
    """
    low, high, point, last_step = -math.inf, math.inf, start, math.inf
    for _ in range(300):
        value, slope = function(point)
        if value == 0:
            return point
        if value > 0:
            low = point
        else:
            high = point
        step = -value / slope if -math.inf < slope < 0 else math.nan
        if abs(step) <= tolerance:
            return point + step
        if high - low < math.inf:
            if not (low < point + step < high and abs(step) < 0.7 * last_step):
                step = (low + high) / 2 - point
            if abs(step) <= tolerance or point + step == point:
                return point
        elif not abs(step) < min(reach, 0.9 * last_step):
            step = reach if value > 0 else -reach
            reach *= 2
        point += step
        last_step = abs(step)
    raise ArithmeticError("the search for a root did not converge")


def peak(function: Callable[[float], float], start: float, low: float, high: float) -> float | None:
    """Where a function with one peak is highest, or None if it still rises at `low` or `high`."""
    step = 0.3
    behind = min(max(start, low + 2 * step), high - 2 * step)
    here = behind + step
    value_behind, value = function(behind), function(here)
    if value < value_behind:
        behind, here, value, step = here, behind, value_behind, -step
    while low < here < high:
        step *= 1.6
        ahead = min(max(here + step, low), high)
        value_ahead = function(ahead)
        if value_ahead < value or not low < ahead < high:
            found, best = highest(function, min(behind, ahead), max(behind, ahead), tolerance=1e-7)
            return found if best > value_ahead + 1e-7 else None
        behind, here, value = here, ahead, value_ahead
    return None


def highest(
    function: Callable[[float], float], low: float, high: float, tolerance: float
) -> tuple[float, float]:
    """The place and height of the peak between two points, by Brent's method."""
    found = optimize.minimize_scalar(
        lambda point: -function(float(point)),
        bounds=(low, high),
        method="bounded",
        options={"xatol": tolerance},
    )
    return float(found.x), -float(found.fun)
