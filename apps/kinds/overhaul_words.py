"""The sentences of an overhaul result."""

from collections.abc import Iterable, Sequence
from decimal import ROUND_UP, Context
from itertools import groupby

import numpy as np
from numpy.typing import ArrayLike

from apps.kinds.overhaul import OverhaulInput
from apps.methods.figures import counted, figure, percent
from apps.methods.overhaul import Evaluation, Fleet, Solution
from apps.methods.overhaul.remedies import Explanation, Remedy

_MOST_NAMED = 8
_NOTABLE_SURPLUS = 0.05
_CAUSES = {
    "spare": "its kit cannot arrive in time",
    "blackout": "every start that is in time meets a blackout",
    "duration": "the overhaul takes longer than the time to its deadline",
}
_MACHINE_RULES = {
    "spare": "its kit cannot arrive by the start",
    "horizon": "the overhaul runs past the last period",
    "blackout": "the overhaul meets a blackout",
    "deadline": "no overhaul ends by its deadline",
    "pin": "the start is not the pinned one",
}
_RELAXED = {
    "demand": "allowing shortage",
    "crews": "more crews",
    "deadline": "dropping deadlines",
    "pin": "dropping pins",
}


def _listed(words: Iterable[str]) -> str:
    words = list(words)
    if len(words) > _MOST_NAMED:
        words[_MOST_NAMED - 1 :] = [f"{len(words) - _MOST_NAMED + 1:,} more"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def _enough(amount: float) -> str:
    """Rounded up, as a remedy that is rounded down would not do."""
    return figure(float(Context(3, ROUND_UP).create_decimal(f"{amount:.12g}")))


class Words:
    def __init__(self, given: OverhaulInput, fleet: Fleet) -> None:
        self.given, self.fleet = given, fleet

    def machine(self, number: int) -> str:
        return self.given.machine_names[number - 1] if self.given.machine_names else f"machine {number}"

    def period(self, number: int) -> str:
        return self.given.period_names[number - 1] if self.given.period_names else f"period {number}"

    def _machines(self, flags: ArrayLike) -> str:
        return _listed(self.machine(int(index) + 1) for index in np.flatnonzero(flags))

    def plan(self, plan: Sequence[int]) -> str:
        jobs = sorted((start, number) for number, start in enumerate(plan, 1) if start)
        if not jobs:
            return "Overhaul no machine."
        if len(jobs) <= 3:
            together = (
                f"{_listed(self.machine(number) for _, number in group)} in {self.period(start)}"
                for start, group in groupby(jobs, key=lambda job: job[0])
            )
            return f"Overhaul {', then '.join(together)}."
        first = f"{self.machine(jobs[0][1])} in {self.period(jobs[0][0])}"
        count = "all" if len(jobs) == len(plan) else f"{len(jobs):,} of the"
        return f"Overhaul {count} {len(plan):,} machines, beginning with {first}."

    def summary(self, solution: Solution) -> str:
        if solution.evaluation is not None:
            return self.plan(solution.evaluation.plan)
        if solution.status == "infeasible":
            return "No plan keeps every rule."
        return "No plan was found in the time allowed. One may still exist: allow more time."

    def verdict(self, evaluation: Evaluation) -> str:
        if not evaluation.violations:
            return "This plan keeps every rule."
        rules = _listed(dict.fromkeys(rule for rule, _ in evaluation.violations))
        return f"This plan breaks {counted(len(evaluation.violations), 'rule')}: {rules}."

    def violations(self, evaluation: Evaluation) -> list[str]:
        return [self._violation(evaluation, rule, place) for rule, place in evaluation.violations]

    def _violation(self, evaluation: Evaluation, rule: str, place: int) -> str:
        if rule == "crews":
            used = counted(evaluation.crews_used[place - 1], "overhaul")
            crews = counted(int(self.fleet.crews[place - 1]), "crew")
            return f"In {self.period(place)}: {used} at once, with {crews}."
        if rule == "demand":
            return (
                f"In {self.period(place)}: supply is {figure(evaluation.short[place - 1])} short of demand."
            )
        return f"For {self.machine(place)}: {_MACHINE_RULES[rule]}."

    def explanation(self, explanation: Explanation) -> list[str]:
        sentences = []
        for number, cause in explanation.no_allowed_start:
            if self.fleet.pins[number - 1] < 0:
                sentences.append(f"No start meets the deadline of {self.machine(number)}: {_CAUSES[cause]}.")
            else:
                sentences.append(f"The pin of {self.machine(number)} cannot hold: {_MACHINE_RULES[cause]}.")
        sentences += map(self.remedy, explanation.remedies)
        if explanation.undecided:
            rules = _listed(_RELAXED[rule] for rule in explanation.undecided)
            sentences.append(f"Time ran out before it was known whether {rules} would be enough.")
        if not explanation.remedies:
            pins = " and pins" if (self.fleet.pins >= 0).any() else ""
            known = "is known to be" if explanation.undecided else "is"
            sentences.append(
                f"No one kind of change {known} enough alone. Dropping all deadlines{pins} and allowing "
                "shortage always gives a plan."
            )
        return sentences

    def remedy(self, remedy: Remedy) -> str:
        if remedy.rule == "demand":
            parts = _listed(f"{_enough(amount)} in {self.period(at)}" for at, amount in remedy.places)
            words = f"Accept a shortage of {_enough(remedy.amount)} in all: {parts}."
        elif remedy.rule == "crews":
            parts = _listed(
                f"{counted(round(extra), 'crew')} in {self.period(at)}" for at, extra in remedy.places
            )
            words = f"Add {parts}."
        else:
            parts = _listed(self.machine(at) for at, _ in remedy.places)
            words = f"Drop {counted(len(remedy.places), remedy.rule)}: {parts}."
        return words if remedy.smallest else f"{words} Time ran out, so less may do."

    def data_warnings(self) -> list[str]:
        fleet, found = self.fleet, []
        if fleet.shortage != "forbid" and not fleet.shortage_penalty.any():
            found.append("Shortage is allowed with no penalty, so the plan may leave much demand unmet.")
        for name, before, after in (
            ("Efficiency", fleet.crisp(fleet.efficiency_before), fleet.crisp(fleet.efficiency_after)),
            ("Reliability", fleet.reliability_before, fleet.reliability_after),
        ):
            # No overhaul has ended by period 1, so its "after" values are never used.
            if worse := self._machines((after < before - 1e-9)[:, 1:].any(axis=1)):
                found.append(f"{name} is worse after an overhaul than before it for {worse}.")
            if rising := self._machines((np.diff(before, axis=1) > 1e-9).any(axis=1)):
                found.append(
                    f"{name} rises with time, with no overhaul, for {rising}. Check that this is meant."
                )
        free = (fleet.pins < 0) & (fleet.deadline == 0)
        if barred := self._machines(free & ~fleet.allowed()[:, 1:].any(axis=1)):
            found.append(f"Kits, blackouts or the last period leave no possible start for {barred}.")
        if not fleet.crews.any():
            found.append("There are no crews, so no overhaul can be planned.")
        return found

    def solver_warnings(self, solution: Solution) -> list[str]:
        given, found = self.given, []
        if solution.status == "best-found":
            count = f"{sum(not stage.closed for stage in solution.stages)} of {len(solution.stages)}"
            found.append(
                f"{count} stages stopped before closing their gap. This is the best plan found in the time "
                "allowed; a better one may exist."
            )
        if solution.evaluation is None or solution.level is None:
            return found
        if not given.tie_stages:
            found.append(
                "The tie stages were left out, so another plan may be better and no worse in anything."
            )
        if given.method == "max-min" and (given.goals or not given.normalise):
            found.append("Goals and normalise apply only to goal attainment, and were not used.")
        if given.method == "goal-attainment" and not given.normalise:
            found.append("Misses are not divided by their ranges, so the units, not the weights, decide.")
        unequal = len({weight for weight in given.weights if weight}) > 1
        if (
            given.method == "goal-attainment"
            and solution.level < 0
            and unequal
            and not given.favour_beyond_goals
        ):
            found.append(
                "Every goal is beaten, and the weights then work in reverse: the lightest objective gains "
                "the most. Raise the goals, or set favour_beyond_goals."
            )
        supply = np.array(solution.evaluation.supply)
        surplus = np.maximum(supply - self.fleet.need, 0).sum()
        if given.sell_surplus and surplus > _NOTABLE_SURPLUS * supply.sum():
            found.append(
                f"Profit counts all output as sold, though {percent(surplus / supply.sum())} of it is beyond "
                "demand. If that cannot be sold, solve again with only demand sold."
            )
        if 0 in solution.evaluation.plan:
            found.append(
                f"Gains after {self.period(self.fleet.periods)} are not counted, so late overhauls look "
                "useless. For a machine left out that needs one, plan further ahead or give it a deadline."
            )
        return found
