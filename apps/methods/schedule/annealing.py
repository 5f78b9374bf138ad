"""The local search, which repairs and improves one schedule by simulated annealing.

It minimises the cost plus weighted violations. A weight rises while its rule is broken and falls while it is
kept, so the walk stays near the edge of the feasible, where the cheapest schedules are.
"""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from apps.methods.schedule import loops
from apps.methods.schedule.arrays import Array, Model, walk_for, with_locks

_HOT, _COLD = 0.2, 0.005  # Temperatures are shares of the mean replacement cost.
_STAGES = 3000  # Of one cooling. The weights adapt after each.
_FEWEST_MOVES = 20
SMALL_TABLE = 400  # Cells.
_MOVES_BETWEEN_REPORTS = 400_000


@dataclass(frozen=True)
class _Weighing:
    """How the weights adapt."""

    together: bool  # One weight for all periods, or one for each.
    failing: tuple[
        float, float, float
    ]  # The share of time failing at which one is steady: early, late, last.
    pace: float  # The most that its logarithm can move in one cooling, up and down together.


# In a small table one action moves a period far, and separate weights keep the walk from ever settling.
_TOGETHER = _Weighing(True, (0.7, 0.7, 0.5), 14)
# In a large one they find what each period's floor and limit are worth, which tight limits need.
_APART = _Weighing(False, (0.65, 0.25, 0.0), 50)


@dataclass(frozen=True, order=True)
class Candidate:
    violation: float
    cost: float
    actions: Array = field(compare=False)
    weights: Array | None = field(compare=False, default=None)  # Of each period's violations.

    @property
    def feasible(self) -> bool:
        return self.violation == 0


# Takes the steps just done and a schedule found in them. It ends a search by raising.
Report = Callable[[int, Candidate], None]


class Annealer:
    def __init__(self, model: Model, random: np.random.Generator, report: Report) -> None:
        self.model, self.random, self.report = model, random, report
        self.walk = walk_for(model)
        self.state = random.integers(2**63, size=1, dtype=np.uint64)
        prices = model.costs[:, 3]
        self._unit_weight = float(prices.sum()) or 1.0
        self._mean_price = float(prices.mean()) or 1.0
        # Beside dear parts, the cheap ones would still be hot at the end.
        self._coldest = min(_COLD * self._mean_price, 2 * _COLD * prices[prices > 0].min(initial=np.inf))

    def scored(self, actions: Array | int, weights: Array | None = None) -> Candidate:
        """The schedule with the locks applied."""
        self.walk.actions[:] = with_locks(self.model, actions)
        return Candidate(*loops.score(self.model, self.walk), self.walk.actions.copy(), weights)

    def improve(
        self,
        start: Candidate,
        *,
        steps: int,
        heat: float = _HOT,
        cycles: Array | None = None,
    ) -> Candidate:
        """The best schedule met in one cooling. With `cycles`, each row is always one of them."""
        model, walk = self.model, self.walk
        weighing = _TOGETHER if walk.actions.size <= SMALL_TABLE or cycles is not None else _APART
        if cycles is None:
            cycles = np.zeros((0, len(walk.used)), dtype=np.int8)
        count = max(min(_STAGES, steps // _FEWEST_MOVES), 1)
        moves, stages = max(steps // count, 1), self._stages(count, heat, weighing)
        weights = np.full((2, len(walk.used)), self._unit_weight if start.weights is None else start.weights)
        best, current = self.scored(start.actions, weights), start.actions
        at_once = max(_MOVES_BETWEEN_REPORTS // moves, 1)
        for first in range(0, count, at_once):
            some = stages[first : first + at_once]
            # Scoring afresh also clears the rounding errors that small changes add up.
            cost = self.scored(current).cost
            found, score = best.actions.copy(), np.array([best.violation, best.cost])
            loops.anneal(
                model, walk, cost, cycles, some, moves, weights, self._unit_weight, self.state, found, score
            )
            current = walk.actions.copy()
            best = min(best, self.scored(found, weights))
            self.report(len(some) * moves, best)
        return best

    def _stages(self, count: int, heat: float, weighing: _Weighing) -> Array:
        temperatures = np.geomspace(heat * self._mean_price, self._coldest, count)
        temperatures[-max(count // 50, 1) :] *= 0.01
        failing = np.interp(np.linspace(0, 1, count), (0, 0.75, 0.97), weighing.failing)
        pace = min(weighing.pace / count, 0.2)
        factors = np.exp(pace * (1 - failing)), np.exp(-pace * failing)
        return np.column_stack([temperatures, *factors, np.full(count, weighing.together)])
