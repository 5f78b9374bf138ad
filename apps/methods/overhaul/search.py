"""Solving in stages, each of which keeps what the earlier ones reached.

A stage solves the linear relaxation first. Its bound often proves a known plan good enough. If not, the
integer program is solved on the columns of least reduced cost, and then on all that could still do better.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

import numpy as np

from apps.methods.errors import InputError
from apps.methods.overhaul.evaluation import Evaluation, evaluate
from apps.methods.overhaul.fleet import Flags, Ints
from apps.methods.overhaul.highs import ABSOLUTE_GAP, Problem, solve_integral, solve_relaxation
from apps.methods.overhaul.program import Program
from apps.methods.overhaul.tables import Floats

_CORE_COLUMNS = 600
_CORE_SHARE_OF_TIME = 0.5
_MOST_REJECTIONS = 20


@dataclass(frozen=True)
class Effort:
    gap: float = 0.0  # Relative; for an objective, to its change from the plan with no overhauls.
    time_limit: float = 30.0  # Seconds for each stage.
    tie_stages: bool = True  # Without them a plan may be beaten by one that ties with it.
    until: float = math.inf  # By `time.monotonic`: no stage goes on past it.

    def __post_init__(self) -> None:
        if not 0 <= self.gap < 1:
            raise InputError("gap", f"must be from 0 to below 1, got {self.gap}")
        if not self.time_limit > 0:
            raise InputError("time_limit", f"must be above 0, got {self.time_limit}")


@dataclass(frozen=True)
class Stage:
    name: str
    closed: bool  # Within the gap that was asked for, or proven to have no plan.
    gap: float | None  # What was proven; None if nothing was.


@dataclass(frozen=True, eq=False)
class Aim:
    """Minimise the largest of the terms weights·(losses - origins)."""

    weights: Floats  # [term, loss]
    origins: Floats
    shift: float = 0.0  # Added to the value. The gap is relative to the sum.

    def value(self, losses: Floats) -> float:
        return float((self.weights @ (losses - self.origins)).max()) + self.shift


@dataclass
class Search:
    """Holds every valid plan met so far, to start later stages from, and the record of the stages."""

    program: Program
    effort: Effort
    on_stage: Callable[[str], None] = lambda name: None
    plans: dict[tuple[int, ...], Evaluation] = field(default_factory=dict)
    stages: list[Stage] = field(default_factory=list)

    def offer(self, plan: Iterable[int]) -> Evaluation | None:
        """The plan's evaluation, if it keeps the rules."""
        key = tuple(map(int, plan))
        if key not in self.plans:
            evaluation = evaluate(fleet=self.program.fleet, plan=key)
            if any(rule != self.program.relaxed for rule, _ in evaluation.violations):
                return None
            self.plans[key] = evaluation
        return self.plans[key]


class Chain:
    """A sequence of stages. `best` is the plan so far."""

    def __init__(self, search: Search) -> None:
        self.search, self.program = search, search.program
        self.best: Evaluation | None = None
        self._holds: list[tuple[Floats, float]] = []
        self._rejected: list[Ints] = []
        self._alive = np.ones(self.program.binaries, bool)
        # Of the last stage: each binary lifts that stage's aim to at least this.
        self._least_values = np.full(self.program.binaries, -np.inf)

    @property
    def losses(self) -> Floats:
        assert self.best is not None
        return self.program.measure(self.best)

    def hold(self, weights: Floats, most: float) -> None:
        """From now on, weights·losses ≤ most."""
        self._holds.append((weights, most))

    def hold_aim(self, aim: Aim, slack: Floats) -> None:
        """Keep the value that the last stage reached, within a `slack` on each loss."""
        value, margins = aim.value(self.losses), np.abs(aim.weights) @ slack
        for weights, margin in zip(aim.weights, margins, strict=True):
            self.hold(weights, value - aim.shift + weights @ aim.origins + margin)
        self._alive &= self._least_values <= value + margins.max()
        self._alive[self._chosen()] = True

    def minimise(self, name: str, aim: Aim) -> None:
        """If the stage fails or does no better, the plan stays."""
        search = self.search
        search.on_stage(name)
        deadline = min(time.monotonic() + search.effort.time_limit, search.effort.until)
        self._least_values = np.full(self.program.binaries, -np.inf)
        for evaluation in search.plans.values():
            self._consider(evaluation, aim)
        if self.program.hopeless or not self._alive.any():  # Only the plan with no overhauls is left.
            self._consider(search.offer([0] * self.program.fleet.machines), aim)
            search.stages.append(Stage(name, closed=True, gap=0.0))
            return

        bound, scale = -math.inf, 1.0
        for _ in range(_MOST_REJECTIONS):
            if time.monotonic() >= deadline:
                break
            rejected = len(self._rejected)
            problem, scale = self._problem(aim)
            bound = self._solve(problem, aim, scale, deadline)
            if len(self._rejected) == rejected or self._gap(aim, scale, bound) <= search.effort.gap:
                break
        gap = float(self._gap(aim, scale, bound))
        search.stages.append(Stage(name, gap <= search.effort.gap + 1e-9, gap if gap < math.inf else None))

    def _solve(self, problem: Problem, aim: Aim, scale: float, deadline: float) -> float:
        """Improves `best`, and gives a bound on the aim times `scale`."""
        wanted, count = self.search.effort.gap, self.program.binaries
        others = np.ones(len(problem.cost) - count, bool)

        def left() -> float:
            return max(deadline - time.monotonic(), 0.0)

        self._alive[self._chosen()] = True
        relaxed = solve_relaxation(problem.only(np.r_[self._alive, others]), seconds=left())
        bound, least = relaxed.bound, np.where(self._alive, -np.inf, np.inf)
        if relaxed.values is not None and relaxed.reduced_costs is not None:
            alive = int(self._alive.sum())
            least[self._alive] = bound + relaxed.reduced_costs[:alive]
            self._least_values = (least - 1e-4 - 1e-7 * abs(bound)) / scale
            rounded = np.flatnonzero(self._alive)[relaxed.values[:alive] > 0.5 + 1e-6]
            self._consider(self.search.offer(self.program.plan_of(rounded)), aim)
        elif bound == math.inf and self.best is not None:  # Rounding has hidden the known plan.
            bound = -math.inf

        for core in (True, False):
            if self._gap(aim, scale, bound) <= wanted or not left():
                break
            columns = self._alive.copy()
            if self.best is not None:
                value = scale * aim.value(self.losses)
                columns &= least <= value - wanted * abs(value) + 1e-4 + 1e-7 * abs(value)
            if core:
                if columns.sum() <= 1.5 * _CORE_COLUMNS or relaxed.values is None:
                    continue
                columns &= least <= np.sort(least)[_CORE_COLUMNS]
            columns[self._chosen()] = True
            start = np.isin(np.flatnonzero(columns), self._chosen()).astype(float)
            answer = solve_integral(
                problem.only(np.r_[columns, others]),
                seconds=left() * (_CORE_SHARE_OF_TIME if core else 1),
                gap=wanted,
                target=bound + wanted * abs(bound) / (1 + wanted) if math.isfinite(bound) else -math.inf,
                start=None if self.best is None else start,
            )
            if answer.values is not None:
                chosen = np.flatnonzero(columns)[answer.values[: len(start)] > 0.5]
                if not self._consider(self.search.offer(self.program.plan_of(chosen)), aim):
                    # It passed only by the solver's tolerance. Rule it out, and solve again.
                    self._rejected.append(chosen)
                    return bound
            if answer.bound < math.inf or self.best is None:
                bound = max(bound, min(answer.bound, least[~columns].min(initial=np.inf)))
        return bound

    def _gap(self, aim: Aim, scale: float, bound: float) -> float:
        if self.best is None:
            return 0.0 if bound == math.inf else math.inf
        value = scale * aim.value(self.losses)
        # The solver's values are exact only to its tolerance on rows whose largest coefficient is 1.
        coefficients = np.abs(aim.weights @ self.program.losses).max(initial=0)
        if value - bound <= 2 * ABSOLUTE_GAP * max(1, scale * coefficients) + 1e-12 * abs(value):
            return 0.0
        return (value - bound) / abs(value) if value else math.inf

    def _chosen(self) -> Ints:
        return self.program.columns_of(self.best.plan) if self.best else np.zeros(0, int)

    def _consider(self, evaluation: Evaluation | None, aim: Aim) -> bool:
        """Take the plan if it is better. False if it breaks a rule or a hold."""
        if evaluation is None:
            return False
        losses = self.program.measure(evaluation)
        if any(weights @ losses > most for weights, most in self._holds):
            return False
        if self.best is None or aim.value(losses) < aim.value(self.losses):
            self.best = evaluation
        return True

    def _problem(self, aim: Aim) -> tuple[Problem, float]:
        """The program with the holds, and a last column for the largest of several terms."""
        from scipy import sparse

        program = self.program
        width = program.losses.shape[1]
        terms, offsets = aim.weights @ program.losses, aim.weights @ (program.constants - aim.origins)
        rows = [np.r_[weights @ program.losses, 0] for weights, _ in self._holds]
        most = [float(limit - weights @ program.constants) for weights, limit in self._holds]
        for chosen in self._rejected:
            rows.append(np.r_[np.full(program.binaries, -1.0), np.zeros(width + 1 - program.binaries)])
            rows[-1][chosen] = 1
            most.append(len(chosen) - 1)
        largest = float(np.abs(terms).max(initial=0)) or 1.0
        floor = np.zeros(width + 1)
        if len(terms) == 1:
            scale = 1.0 if 10 <= largest <= 1e6 else 10.0 ** (2 - math.floor(math.log10(largest)))
            cost, offset = np.r_[scale * terms[0], 0], scale * (offsets[0] + aim.shift)
        else:
            # The last column is in units of the smallest term's largest coefficient.
            unit = float(min(np.abs(term).max() or largest for term in terms))
            scale = max(1000.0, 1 / unit) if unit <= 1 else 1000 / unit
            cost, offset, floor[-1] = np.r_[np.zeros(width), scale * unit], scale * aim.shift, -np.inf
            rows += [np.r_[term, -unit] for term in terms]
            most += list(-offsets)
        added = np.array(rows).reshape(len(rows), width + 1)
        sizes = np.abs(added).max(axis=1)
        sizes[sizes == 0] = 1
        base = sparse.hstack([program.matrix, sparse.csc_array((len(program.lower), 1))])
        binary: Flags = np.arange(width + 1) < program.binaries
        problem = Problem(
            cost=cost,
            offset=float(offset),
            floor=floor,
            binary=binary,
            matrix=sparse.vstack([base, sparse.csc_array(added / sizes[:, None])], format="csc"),
            lower=np.r_[program.lower, np.full(len(rows), -np.inf)],
            upper=np.r_[program.upper, np.array(most) / sizes],
        )
        return problem, scale
