"""The payoff table, and the compromise between profit, repair time and reliability."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from apps.methods.errors import InputError
from apps.methods.overhaul.evaluation import OBJECTIVES, Evaluation
from apps.methods.overhaul.fleet import AMOUNT, Flags, Fleet
from apps.methods.overhaul.program import SIGNS, losses_of, program_of
from apps.methods.overhaul.search import Aim, Chain, Effort, Search, Stage
from apps.methods.overhaul.tables import Floats, Rule, read_list

_EACH = np.eye(3)
_GOAL = Rule(least=-1e30, most=1e30)


@dataclass(frozen=True)
class Preferences:
    """Weights and goals are in the order profit, repair time, reliability."""

    method: str = "max-min"  # Or "goal-attainment", which alone reads the last three fields.
    weights: Sequence[float] = (1, 1, 1)
    ranges: str = "payoff"  # Or "extremes": the worst values of all valid plans, as in the paper.
    goals: Sequence[float | None] | None = None  # None stands for the best value.
    normalise: bool = True
    # Weighting the misses reverses once all goals are beaten: the lightest objective must then beat its
    # goal the most. With this set, the heaviest must.
    favour_beyond_goals: bool = False

    def __post_init__(self) -> None:
        if self.method not in ("max-min", "goal-attainment"):
            raise InputError("method", "must be max-min or goal-attainment")
        if self.ranges not in ("payoff", "extremes"):
            raise InputError("ranges", "must be payoff or extremes")
        if not read_list("weights", self.weights, AMOUNT, (3, "objective")).any():
            raise InputError("weights", "must not all be 0")
        if self.goals is not None:
            read_list("goals", [goal or 0 for goal in self.goals], _GOAL, (3, "objective"))


@dataclass(frozen=True)
class Payoff:
    rows: list[Evaluation]  # The best plan for each objective.
    best: list[float]
    worst: list[float]

    @property
    def spans(self) -> Floats:
        return np.abs(np.subtract(self.best, self.worst))

    @property
    def flat(self) -> Flags:
        return self.spans <= slack_at(np.array(self.best))

    def satisfaction(self, evaluation: Evaluation) -> list[float]:
        """μ: 1 at an objective's best value and 0 at its worst."""
        missed = (losses_of(evaluation) - SIGNS * self.best) / np.where(self.flat, np.inf, self.spans)
        return (1 - missed).tolist()


@dataclass(frozen=True)
class Solution:
    status: str  # optimal, best-found, infeasible or none-found.
    stages: list[Stage]
    evaluation: Evaluation | None = None
    payoff: Payoff | None = None
    level: float | None = None  # λ for max-min, g for goal attainment.


def slack_at(values: Floats) -> Floats:
    return 1e-6 + 1e-12 * np.abs(values)


def solve(
    *,
    fleet: Fleet,
    preferences: Preferences | None = None,
    effort: Effort | None = None,
    on_stage: Callable[[str], None] = lambda name: None,
) -> Solution:
    """The payoff table, then the compromise. `on_stage` hears the name of each stage as it begins."""
    return solve_in(Search(program_of(fleet), effort or Effort(), on_stage), preferences or Preferences())


def solve_in(search: Search, preferences: Preferences, payoff: Payoff | None = None) -> Solution:
    if preferences.ranges == "extremes" and search.program.fleet.shortage != "forbid":
        raise InputError("ranges", "can be extremes only when shortage is forbid")
    first = len(search.stages)
    payoff = payoff or _payoff(search, preferences.ranges)
    if payoff is None:
        return Solution("infeasible" if search.stages[-1].closed else "none-found", search.stages[first:])
    evaluation, level = _compromise(search, payoff, preferences)
    stages = search.stages[first:]
    status = "optimal" if all(stage.closed for stage in stages) else "best-found"
    return Solution(status, stages, evaluation, payoff, level)


def _payoff(search: Search, ranges: str) -> Payoff | None:
    search.offer([0] * search.program.fleet.machines)
    rows: dict[int, Evaluation] = {}
    # An objective that finds no plan in its time gets a second turn if another one finds some.
    for turn, first in enumerate([0, 1, 2, 0, 1]):
        if first in rows or (turn > 2 and not rows):
            continue
        chain = Chain(search)
        later = [other for other in range(3) if other != first and search.effort.tie_stages]
        _in_turn(chain, [first, *later], f"best {OBJECTIVES[first]}")
        if chain.best is not None:
            rows[first] = chain.best
        elif search.stages[-1].closed:
            break
    if not rows:
        return None
    rows = dict(sorted(rows.items()))
    losses = np.array([losses_of(row) for row in rows.values()])
    worst = losses.max(axis=0)
    for index in range(3) if ranges == "extremes" else ():
        chain = Chain(search)
        chain.minimise(f"worst {OBJECTIVES[index]}", Aim(-_EACH[[index]], search.program.unchanged))
        worst[index] = chain.losses[index]
    return Payoff(list(rows.values()), (SIGNS * losses.min(axis=0)).tolist(), (SIGNS * worst).tolist())


def _in_turn(chain: Chain, order: Sequence[int], name: str) -> None:
    for index in order:
        aim = Aim(_EACH[[index]], chain.program.unchanged)
        chain.minimise(name if chain.best is None else f"{name}, then {OBJECTIVES[index]}", aim)
        if chain.best is None:
            return
        chain.hold_aim(aim, slack_at(chain.losses))


def total_satisfaction(search: Search, payoff: Payoff) -> Aim:
    return Aim(1 / np.where(payoff.flat, np.inf, payoff.spans)[None, :], search.program.unchanged)


def _compromise(search: Search, payoff: Payoff, preferences: Preferences) -> tuple[Evaluation, float]:
    weights, best = np.array(preferences.weights, float), SIGNS * payoff.best
    rows = (weights > 0) & ~payoff.flat
    max_min = preferences.method == "max-min"
    chain = Chain(search)
    for index in np.flatnonzero((weights > 0) & payoff.flat):
        chain.hold(_EACH[index], best[index] + 2 * slack_at(best)[index])

    level = None
    if rows.any() and max_min:
        factors = weights[rows].max() / weights[rows] / payoff.spans[rows]
        level = Aim(_EACH[rows] * factors[:, None], SIGNS * payoff.worst)  # -λ
        chain.minimise("max-min", level)
        chain.hold_aim(level, slack_at(chain.losses))
    elif rows.any():
        level = _attain_goals(chain, payoff, preferences, rows)
    if search.effort.tie_stages or level is None:
        total = total_satisfaction(search, payoff)
        chain.minimise("ties: total satisfaction", total)
        chain.hold_aim(total, slack_at(chain.losses))
    if search.effort.tie_stages:
        _in_turn(chain, range(3), "ties")
    assert chain.best is not None  # Each row of the payoff table keeps the holds on flat objectives.
    if level is None:
        return chain.best, float(max_min)
    return chain.best, 0.0 + level.value(chain.losses) * (-1 if max_min else 1)


def _attain_goals(chain: Chain, payoff: Payoff, preferences: Preferences, rows: Flags) -> Aim:
    """Minimises g and holds it. The aim that is returned gives g."""
    best, given = SIGNS * payoff.best, zip(preferences.goals or [None] * 3, payoff.best, strict=True)
    goals = SIGNS * [ideal if goal is None else goal for goal, ideal in given]
    shares = np.array(preferences.weights, float)[rows] / sum(preferences.weights)
    scales = payoff.spans[rows] if preferences.normalise else 1

    def attain(name: str, factors: Floats) -> tuple[Aim, Aim]:
        # The solver gets g less its value at the ideal point. That has the same optimum, and stays near 1
        # however far off the goals are: HiGHS can crash on a row that it takes for unbounded.
        at_ideal, origins = factors * (best - goals)[rows], best.copy()
        origins[rows] += (at_ideal.max() - at_ideal) / factors
        aim = Aim(_EACH[rows] * factors[:, None], origins)
        chain.minimise(name, aim)
        return aim, Aim(aim.weights, goals)

    aim, level = attain("goal attainment", shares / scales)
    if preferences.favour_beyond_goals and level.value(chain.losses) < 0 and np.ptp(shares) > 0:
        # Scaled so that equal weights would give the same g either way.
        aim, level = attain("goal attainment, beyond the goals", shares.mean() ** 2 / shares / scales)
    chain.hold_aim(aim, slack_at(chain.losses))
    return level
