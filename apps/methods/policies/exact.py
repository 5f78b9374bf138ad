"""The long-run cost of each policy, without simulation.

For the calendar policies, one interval is cut into n cells of width h. With m_i the mean number of failures
in cell i, p the share of dates on which PM is done, and L the integral of the survival function R:

    a_0 = 1,  a_k = (L(kh) - L((k-1)h)) / h     a part fitted within a cell is alive k cell edges later
    q_k = a_k - a_(k+1)                         it fails k cells later
    s_j                                         the share of cell j that lies in the skip window

    m_i = p (R(ih) - R((i+1)h)) + sum over j of (q_(i-j) + s_j q_(n+i-j)) m_j
    p + sum over j of s_j a_(n-j) m_j = 1
"""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike
from scipy import linalg

from apps.methods.errors import InputError, require_not_negative, require_positive
from apps.methods.life.laws import Floats, Life
from apps.methods.limits import LARGEST, SMALLEST
from apps.methods.policies.setting import Setting

CELLS = 200


@dataclass(frozen=True)
class Rates:
    """Long-run means per unit of time."""

    failures: float
    replacements: float  # Planned ones.
    cost: float


def mean_running(life: Life, age: ArrayLike) -> Floats:
    """L(t): how long a part runs on average, if it is taken out at this age."""
    return life.partial_mean(age) + np.asarray(age) * life.survival(age)


class Calendar:
    """The equations of one interval, to be solved for any skip window."""

    def __init__(self, life: Life, interval: float, cells: int = CELLS) -> None:
        self.interval, self._cells = interval, cells
        width = interval / cells
        edges = width * np.arange(2 * cells + 1)
        log_survival = life.log_survival(edges)
        running = life.partial_mean(edges) + edges * np.exp(log_survival)
        alive = np.concatenate(([1.0], np.diff(running) / width))
        fails = -np.diff(alive)
        self._first_failures = -np.diff(np.expm1(log_survival[: cells + 1]))
        self._alive_at_date = alive[cells:0:-1]
        # 1 - q_0 is a_1. Subtracting would lose it where a cell is far wider than a life.
        lags = np.concatenate((np.zeros(cells - 1), alive[1:2], -fails[1:cells]))
        self._within = sliding_window_view(lags, cells)[:, ::-1]
        self._carried = sliding_window_view(fails[1:], cells)[:, ::-1]

    def per_interval(self, shares: ArrayLike) -> tuple[Floats, Floats]:
        """The mean number of failures, and p, for each skip window given as a share of the interval."""
        cells, windows = self._cells, np.atleast_1d(np.asarray(shares, dtype=float))
        if not windows.any():
            failures = linalg.solve_triangular(
                self._within, self._first_failures, lower=True, check_finite=False
            )
            return np.full(len(windows), max(failures.sum(), 0.0)), np.ones(len(windows))
        skips = np.clip(windows[:, None] * cells - np.arange(cells - 1, -1, -1), 0, 1)
        # p stays among the unknowns: without it the system is singular when nearly every date is skipped.
        system = np.empty((len(windows), cells + 1, cells + 1))
        system[:, :cells, :cells] = self._within - self._carried * skips[:, None, :]
        system[:, :cells, cells] = -self._first_failures
        system[:, cells, :cells] = skips * self._alive_at_date
        system[:, cells, cells] = 1
        known = np.zeros((len(windows), cells + 1, 1))
        known[:, cells] = 1
        solved = np.linalg.solve(system, known)[:, :, 0]
        return np.maximum(solved[:, :cells].sum(axis=1), 0), np.clip(solved[:, cells], 0, 1)


@dataclass(frozen=True, kw_only=True)
class PolicyModel:
    """One part's life law and the whole cost of each replacement (the paper's EMC and PMC).

    `disruption_cost` is added to each PM under the age policy, whose dates cannot be planned.
    """

    life: Life
    cost_failure: float
    cost_preventive: float
    disruption_cost: float = 0.0

    def __post_init__(self) -> None:
        require_positive("cost_failure", self.cost_failure)
        require_not_negative("cost_preventive", self.cost_preventive)
        require_not_negative("disruption_cost", self.disruption_cost)
        if not SMALLEST <= (mean := self.life.mean_life()) <= LARGEST:
            raise InputError("life", f"must have a mean from {SMALLEST:g} to {LARGEST:g}, got {mean:g}")

    def run_to_failure_cost_rate(self) -> float:
        return self.cost_failure / self.life.mean_life()

    def cost_of_pm(self, setting: Setting) -> float:
        return self.cost_preventive + (self.disruption_cost if setting.policy == "age" else 0)

    def rates(self, setting: Setting) -> Rates:
        length = setting.interval
        if setting.policy == "age":
            failures, done = self.life.failure_probability(length), self.life.survival(length)
            length = float(mean_running(self.life, length))
        else:
            failures, done = Calendar(self.life, length).per_interval(setting.skip_window / length)
        failed, planned = failures.item() / length, done.item() / length
        return Rates(failed, planned, self.cost_failure * failed + self.cost_of_pm(setting) * planned)

    def cost_rate(self, setting: Setting) -> float:
        return self.rates(setting).cost


def calendar_costs(model: PolicyModel, calendar: Calendar, shares: ArrayLike) -> Floats:
    failures, done = calendar.per_interval(shares)
    return (model.cost_failure * failures + model.cost_preventive * done) / calendar.interval
