"""Finding the cheapest schedule. Importing this module loads numba."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from apps.methods.errors import InputError, require_positive
from apps.methods.schedule import genetic, loops
from apps.methods.schedule.annealing import SMALL_TABLE, Annealer, Candidate
from apps.methods.schedule.arrays import FREE, Array, model_of, row_order
from apps.methods.schedule.bound import lower_bound
from apps.methods.schedule.cycles import best_periodic
from apps.methods.schedule.periods import reach
from apps.methods.schedule.system import REPLACE, Evaluation, Schedule, System, evaluate

_MOST_ENUMERATED_CELLS = 10
_MOST_ENUMERATED_WORK = 20 * 4**10  # Schedules times the table's cells.
_MOST_CURVE_POINTS = 200
_MOST_PERIODIC_STEPS = 1_500_000
# The other searches, as shares of the main one's steps.
_PERIODIC_SHARE = 0.15
_OTHER_FLOOR_SHARE = 0.05
_SMALL_FLOOR_SHARE = 0.12
_OTHER_LIMIT_SHARE = 0.05
_LIMIT_RISES = (0.04, 0.1, 0.2, 0.4, 0.7)


@dataclass(frozen=True)
class Plan:
    schedule: list[list[int]]
    evaluation: Evaluation  # By the plain evaluator.


@dataclass(frozen=True)
class Status:
    """How far a search is."""

    share: float
    steps: int
    curve: list[tuple[int, float]]  # Steps, and the cost of the best feasible schedule by then.
    lower_bound: float | None


@dataclass(frozen=True)
class Search:
    best: Plan  # If it is not feasible, the nearest to that.
    proven: bool  # Every schedule was tried.
    stopped: bool
    steps: int
    curve: list[tuple[int, float]]
    lower_bound: float | None
    periodic: Plan | None  # The best feasible one found in which each component keeps a fixed cycle.
    other_floors: dict[float, Plan | None]
    leanest: Plan | None  # If `best` is not feasible: one that meets the floor, perhaps over the limit.


class _Stopped(Exception):
    pass


def default_steps(system: System, *, plain: bool = False) -> int:
    """About a second of one core for 10 components by 10 periods, and several for 50 by 24."""
    cells = len(system.components) * system.periods
    if plain:
        return min(600_000_000 // cells, 10_000 * cells)
    # A step costs more in a large subsystem, and over many periods.
    partners = sum(len(rows) ** 2 for rows in system.subsystems.values()) / len(system.components)
    slowness = max(1, partners / 8) * max(1, system.periods / 52) ** 0.5
    return int(min(35_000 * cells, 400_000 * cells**0.5) / slowness)


def search(
    system: System,
    *,
    random: np.random.Generator,
    effort: float = 1.0,
    plain: bool = False,
    start: Schedule | None = None,
    other_floors: Sequence[float] = (),
    watch: Callable[[Status], bool] = lambda status: False,
) -> Search:
    """The cheapest feasible schedule found. The same generator and `effort` give the same answer.

    `effort` multiplies the default steps. `plain` chooses the paper's genetic algorithm, which takes no
    `start`; otherwise the answer is no worse than that. `watch` is called often, and stops it with True.
    """
    require_positive("effort", effort)
    if start is not None:
        system.require_fit("start", start)
    if not reach(system).is_possible:
        raise InputError("reliability_floor", "cannot be met by any schedule; see `reach`")
    return _Searcher(system, random, effort, plain, watch).run(start, other_floors)


class _Searcher:
    def __init__(
        self,
        system: System,
        random: np.random.Generator,
        effort: float,
        plain: bool,
        watch: Callable[[Status], bool],
    ) -> None:
        self.system, self.random, self.plain, self.watch = system, random, plain, watch
        self.order = row_order(system)
        self.main = Annealer(model_of(system), random, self._keep)
        self.free = np.argwhere(self.main.model.locks == FREE)
        self.enumerates = (
            not plain
            and len(self.free) <= _MOST_ENUMERATED_CELLS
            and 4 ** len(self.free) * self.main.model.locks.size <= _MOST_ENUMERATED_WORK
        )
        self.budget = (
            4 ** len(self.free) if self.enumerates else int(effort * default_steps(system, plain=plain))
        )
        self.side_budget = effort * default_steps(system)
        self.best = self.main.scored(REPLACE)
        self.has_best = not plain  # The paper's algorithm gets no head start.
        self.steps = 0
        self.curve: list[tuple[int, float]] = []
        self.bound: float | None = None

    def run(self, start: Schedule | None, floors: Sequence[float]) -> Search:
        steps = int(_PERIODIC_SHARE * min(self.side_budget, default_steps(self.system)))
        periodic = best_periodic(self._aside(), steps=min(max(steps, 20_000), _MOST_PERIODIC_STEPS))
        guests = [] if start is None else [self.main.scored(np.array(start)[self.order])]
        others: dict[float, Plan | None] = {}
        leanest, proven, stopped = None, False, True
        with suppress(_Stopped):
            if not self.plain:
                self._keep(0, min([periodic, *guests]))
            if self.enumerates:
                best, leanest = self._enumerate(self.main)
                proven = True
                self._keep(self.budget, best)
            else:
                self.bound = lower_bound(self.main.model, self._report)
                if self.plain:
                    genetic.evolve_plainly(self.main, steps=self.budget)
                else:
                    genetic.evolve(self.main, periodic, steps=self.budget, guests=guests)
            if not self.best.feasible and not proven:
                leanest = periodic if periodic.feasible else self._with_more_resource()
            others = self._other_floors(floors)
            stopped = False
        if not self.has_best:
            self.best = periodic
        best_plan = self._checked(self.best)
        cost = best_plan.evaluation.total_cost
        return Search(
            best=best_plan,
            proven=proven,
            stopped=stopped,
            steps=self.steps,
            curve=[*self._thinned_curve(), (self.steps, cost)] if self.best.feasible else [],
            lower_bound=cost if proven and self.best.feasible else self.bound,
            periodic=self._checked(periodic) if periodic.feasible else None,
            other_floors=others,
            leanest=None if leanest is None or self.best.feasible else self._checked(leanest),
        )

    def _keep(self, steps: int, found: Candidate) -> None:
        self.steps += steps
        if found < self.best or not self.has_best:
            self.best, self.has_best = found, True
        if self.best.feasible and (not self.curve or self.best.cost < self.curve[-1][1]):
            self.curve.append((self.steps, self.best.cost))
        self._report()

    def _report(self) -> None:
        share = 0.05 + 0.8 * min(self.steps / max(self.budget, 1), 1)
        if self.watch(Status(share, self.steps, self._thinned_curve(), self.bound)):
            raise _Stopped

    def _thinned_curve(self) -> list[tuple[int, float]]:
        return self.curve[:: -1 - len(self.curve) // _MOST_CURVE_POINTS][::-1]

    def _aside(self, **changes: float) -> Annealer:
        """An annealer whose finds are not the main search's. With no changes it cannot be stopped."""
        model = model_of(replace(self.system, **changes))  # type: ignore[arg-type]
        return Annealer(model, self.random, lambda steps, found: self._report() if changes else None)

    def _enumerate(self, annealer: Annealer) -> tuple[Candidate, Candidate]:
        best, leanest = (annealer.scored(REPLACE).actions for _ in range(2))
        loops.enumerate_all(annealer.model, annealer.walk, np.ascontiguousarray(self.free), best, leanest)
        return annealer.scored(best), annealer.scored(leanest)

    def _with_more_resource(self) -> Candidate:
        """A schedule that meets the floor, under the first of some higher limits that allows one."""
        everything, limit = self.main.scored(REPLACE), self.system.resource_limit
        most = float(self.main.walk.used.max())
        found = self.best
        for rise in _LIMIT_RISES:
            annealer = self._aside(resource_limit=limit + rise * (most - limit) / 2)
            found = annealer.improve(annealer.scored(found.actions), steps=self._steps(_OTHER_LIMIT_SHARE))
            if found.feasible:
                everything = self.main.scored(found.actions)
                break
        self._adopt(everything)
        return everything

    def _other_floors(self, floors: Sequence[float]) -> dict[float, Plan | None]:
        """Short searches from the best schedule. Each floor may also take what another has found."""
        annealers = {
            floor: self._aside(reliability_floor=floor)
            for floor in sorted(floors)
            if reach(replace(self.system, reliability_floor=floor)).is_possible
        }
        pool: list[Array] = [self.best.actions]
        for annealer in annealers.values():
            if self.enumerates:
                pool.append(self._enumerate(annealer)[0].actions)
                self._report()
                continue
            start = annealer.scored(self.best.actions, self.best.weights)
            if start.actions.size <= SMALL_TABLE:
                # Another floor can call for another pattern of shutdowns, which is far from this one.
                found = genetic.evolve(annealer, start, steps=self._steps(_SMALL_FLOOR_SHARE), guests=[start])
            else:
                found = annealer.improve(start, steps=self._steps(_OTHER_FLOOR_SHARE), heat=0.06)
            pool.append(found.actions)
        self._adopt(min(map(self.main.scored, pool)))
        plans: dict[float, Plan | None] = dict.fromkeys(sorted(floors))
        for floor, annealer in annealers.items():
            if (found := min(map(annealer.scored, pool))).feasible:
                plans[floor] = self._checked(found, replace(self.system, reliability_floor=floor))
        return plans

    def _adopt(self, found: Candidate) -> None:
        if not self.plain:
            self._keep(0, found)

    def _steps(self, share: float) -> int:
        return int(share * self.side_budget)

    def _checked(self, found: Candidate, system: System | None = None) -> Plan:
        system = system or self.system
        schedule = found.actions[np.argsort(self.order)].tolist()
        evaluation = evaluate(system, schedule)
        rounding = 1e-12 * system.failure_cost * system.periods
        same_cost = math.isclose(evaluation.total_cost, found.cost, rel_tol=1e-9, abs_tol=rounding)
        if not same_cost or any(schedule[row][at] != action for (row, at), action in system.locks.items()):
            raise RuntimeError(
                f"The search's cost {found.cost} is not {evaluation.total_cost}, or a lock broke."
            )
        return Plan(schedule, evaluation)
