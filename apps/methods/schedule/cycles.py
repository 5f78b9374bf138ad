"""Simple periodic schedules: what a planner would set up without a search."""

import numpy as np

from apps.methods.schedule.annealing import Annealer, Candidate
from apps.methods.schedule.arrays import Array
from apps.methods.schedule.system import NONE, REPAIR, REPLACE, SERVICE

_LENGTHS = (*range(1, 14), 15, 16, 18, 20, 24, 26, 30, 36, 40, 48, 52, 60, 72, 90, 104, 120)
_SERVICE_GAPS = (1, 2, 3, 4)
_HEATS = (2.0, 0.5, 0.5)  # A change of cycle moves the cost by whole replacements.
_SWEEPS = 12  # How often a start should try each cycle in each row.
_MOST_STARTS = 8


def cycles_of(periods: int) -> Array:
    """Each row repairs or replaces every k periods or never, and services every j in between or never.

    The first repair or replacement may come early, so that parallel components can take turns.
    """
    period = np.arange(periods)
    rows = [np.zeros(periods)]
    rows += [SERVICE * ((period % gap == 0) & (period > 0)) for gap in range(1, periods)]
    # A cycle as long as the horizon comes round once, which a part that starts old may need.
    for length in (*(length for length in _LENGTHS if length < periods), periods):
        for first in range(length + 1):
            since = np.where(period < first, period, (period - first) % length)
            major = (period >= first) & (since == 0)
            services = [SERVICE * ((since % gap == 0) & (since > 0)) for gap in _SERVICE_GAPS if gap < length]
            rows += [
                np.where(major, action, rest) for action in (REPAIR, REPLACE) for rest in (NONE, *services)
            ]
    return np.unique(np.array(rows, dtype=np.int8), axis=0)


def best_periodic(annealer: Annealer, *, steps: int) -> Candidate:
    """The best choice found of one cycle for each component: some hot starts, each then warmed again."""
    cycles = cycles_of(annealer.model.locks.shape[1])
    starts = min(max(steps // (len(annealer.model.locks) * len(cycles) * _SWEEPS), 1), _MOST_STARTS)
    found = []
    for _ in range(starts):
        best = annealer.scored(REPLACE)
        for heat in _HEATS:
            best = annealer.improve(best, steps=steps // (starts * len(_HEATS)), heat=heat, cycles=cycles)
        found.append(best)
    return min(found)
