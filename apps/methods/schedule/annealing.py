"""The local search, which repairs and improves one schedule by simulated annealing."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from apps.methods.schedule import loops
from apps.methods.schedule.arrays import Array, Model, walk_for, with_locks

HOT = 0.2  # Temperatures are shares of the mean replacement cost.
_COLD = 0.005
_FAILING = (0.5, 0.05)
_PACE = 60
_STAGES = 3000  # Of one cooling. The weights of the violations adapt after each.
_FEWEST_MOVES = 20
_MOVES_BETWEEN_REPORTS = 400_000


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
        self, start: Candidate, *, steps: int, heat: float = HOT, cycles: Array | None = None
    ) -> Candidate:
        """The best schedule met in one cooling. With `cycles`, each row is always one of them."""
        model, walk = self.model, self.walk
        if cycles is None:
            cycles = np.zeros((0, model.locks.shape[1]), dtype=np.int8)
        count = max(min(_STAGES, steps // _FEWEST_MOVES), 1)
        moves = max(steps // count, 1)
        stages = self._stages(count, heat)
        weights = (
            np.full((2, len(walk.used)), self._unit_weight) if start.weights is None else start.weights.copy()
        )
        best, current = self.scored(start.actions, weights), start.actions
        at_once = max(_MOVES_BETWEEN_REPORTS // moves, 1)
        for first in range(0, count, at_once):
            some = stages[first : first + at_once]
            # Scoring afresh also clears the rounding errors that small changes add up.
            cost = self.scored(current).cost
            found, found_score = best.actions.copy(), np.array([best.violation, best.cost])
            loops.anneal(
                model,
                walk,
                cost,
                cycles,
                some,
                moves,
                weights,
                self._unit_weight,
                self.state,
                found,
                found_score,
            )
            current = walk.actions.copy()
            best = min(best, self.scored(found, weights))
            self.report(len(some) * moves, best)
        return best

    def _stages(self, count: int, heat: float) -> Array:
        temperatures = np.geomspace(heat * self._mean_price, self._coldest, count)
        temperatures[-max(count // 50, 1) :] *= 0.01
        # A weight is steady when its period fails this share of the time.
        failing = np.geomspace(*_FAILING, count)
        pace = min(_PACE / count, 0.2)
        return np.column_stack([temperatures, np.exp(pace * (1 - failing)), np.exp(-pace * failing)])
