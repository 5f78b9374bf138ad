"""Long-run failures and PMs per unit of age, for every draw of a posterior at every interval.

A Weibull part's rates depend only on its shape and on interval / scale, so one table serves a whole plant.
The calendar tables solve the equations of `apps.methods.policies.exact` for all their nodes at once, on
coarse cells: solving that model for each draw and interval would take seconds for each task.
"""

from functools import cache, lru_cache

import numpy as np
from scipy import special

from apps.methods.life.laws import Floats
from apps.methods.review.posterior import SHAPES, Posterior

_SHAPES = np.geomspace(SHAPES[0], SHAPES[-1], 121)
_LOGS = np.linspace(-7.0, 5.5, 501)  # Of interval / scale.
_STEP = _LOGS[1] - _LOGS[0]
_CELLS = 24
_FLOOR = -60.0
Table = tuple[Floats, Floats]  # The logarithms of failures per mean life, and of PMs per interval.


def long_run_rates(
    laws: Posterior, intervals: Floats, *, calendar: bool = False, skip_share: float = 0.0
) -> tuple[Floats, Floats]:
    """Failures and PMs, each by interval and draw. An infinite interval is run to failure.

    On a calendar, a date is skipped if the part is younger than `skip_share` of the interval.
    """
    table = _calendar_table(round(skip_share, 2)) if calendar else _age_table()
    shapes = laws.grid_shapes
    below = np.clip(np.searchsorted(_SHAPES, shapes) - 1, 0, len(_SHAPES) - 2)
    part = ((shapes - _SHAPES[below]) / np.diff(_SHAPES)[below])[:, None]
    planned = np.isfinite(intervals)
    lengths = np.where(planned, intervals, 1.0)[:, None]
    place = np.minimum((np.log(lengths) - np.log(laws.scales) - _LOGS[0]) / _STEP, len(_LOGS) - 1)
    left = np.clip(place.astype(np.intp), 0, len(_LOGS) - 2)
    place -= left
    left += laws.rows * len(_LOGS)
    found = []
    for values in table:
        own = (values[below] * (1 - part) + values[below + 1] * part).ravel()
        start = own.take(left)
        found.append(np.exp(start + (own[1:].take(left) - start) * place))
    failures, pms = found
    failures[~planned], pms[~planned] = 1.0, 0.0
    return failures / (special.gamma(1 + 1 / shapes)[laws.rows] * laws.scales), pms / lengths


def _running(shapes: Floats, ages: Floats) -> Floats:
    """The integral of the survival function up to each age, in mean lives."""
    return special.gammainc(1 / shapes, ages**shapes)


def _age_logs(shapes: Floats, logs: Floats) -> Table:
    shapes, ages = shapes[:, None], np.exp(logs)
    hazard, running = ages**shapes, np.log(_running(shapes, ages))
    pms = logs - hazard - running - special.gammaln(1 + 1 / shapes)
    return np.log(-np.expm1(-hazard)) - running, np.maximum(pms, _FLOOR)


@cache
def _age_table() -> Table:
    return _age_logs(_SHAPES, _LOGS)


@lru_cache(maxsize=101)
def _calendar_table(skip_share: float) -> Table:
    from scipy.interpolate import CubicSpline

    shapes = _SHAPES[::6]
    logs = np.concatenate(([-7, -6, -5, -4, -3, -2.5], np.arange(-2, 1.55, 0.1), [1.8, 2.2, 3, 4, 5.5]))
    failures, done = _calendar(shapes[:, None, None], np.exp(logs)[None, :, None], skip_share)
    per_life = np.log(failures) - logs + special.gammaln(1 + 1 / shapes)[:, None]

    def refined(values: Floats) -> Floats:
        return CubicSpline(np.log(shapes), CubicSpline(logs, values, axis=1)(_LOGS))(np.log(_SHAPES))

    # The ratio to the age policy is nearly flat, so few nodes carry it.
    excess = refined(per_life - _age_logs(shapes, logs)[0])
    return _age_table()[0] + excess, np.log(np.clip(refined(done), 1e-12, 1))


def _calendar(shapes: Floats, intervals: Floats, skip_share: float) -> tuple[Floats, Floats]:
    """The mean number of failures in an interval, and the share of dates on which PM is done."""
    cells, width = _CELLS, intervals / _CELLS
    edges = width * np.arange(2 * cells + 1)
    alive = np.diff(_running(shapes, edges)) * special.gamma(1 + 1 / shapes) / width
    alive = np.concatenate((np.ones_like(alive[..., :1]), alive), axis=-1)
    fails = -np.diff(alive)
    first = -np.diff(np.expm1(-(edges[..., : cells + 1] ** shapes)))
    lag = np.subtract.outer(np.arange(cells), np.arange(cells))
    skips = np.clip(skip_share * cells - np.arange(cells - 1, -1, -1), 0, 1)
    system = np.zeros((*first.shape[:2], cells + 1, cells + 1))
    within = np.where(lag > 0, -fails[..., np.abs(lag)], np.where(lag == 0, alive[..., 1, None, None], 0))
    system[..., :cells, :cells] = within - fails[..., cells + lag] * skips
    system[..., :cells, cells] = -first
    system[..., cells, :cells] = skips * alive[..., cells:0:-1]
    system[..., cells, cells] = 1
    known = np.zeros((*first.shape[:2], cells + 1, 1))
    known[..., cells, 0] = 1
    solved = np.linalg.solve(system, known)[..., 0]
    done = np.clip(solved[..., cells], 0, 1)
    # Where hardly any part fails, rounding swamps the solution; the first failures are then all there are.
    rare = edges[..., 2 * cells] ** shapes[..., 0] < 1e-6
    return np.where(rare, first.sum(axis=-1), np.maximum(solved[..., :cells].sum(axis=-1), 1e-300)), done
