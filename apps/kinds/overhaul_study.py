"""Runs the overhaul method on a checked input, and lays out its result."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from apps.kinds.kind import Progress
from apps.kinds.overhaul import OverhaulInput, Overruns, Sweeps
from apps.kinds.overhaul_words import Words
from apps.methods.overhaul import Effort, Evaluation, Fleet, Preferences, Solution, evaluate
from apps.methods.overhaul.compromise import Payoff, solve_in
from apps.methods.overhaul.evaluation import OBJECTIVES
from apps.methods.overhaul.front import efficient_plans
from apps.methods.overhaul.overruns import Delay, simulate, with_longer_overhauls
from apps.methods.overhaul.program import program_of
from apps.methods.overhaul.remedies import explain
from apps.methods.overhaul.search import Search


class _Meter:
    """Counts stages against the number expected."""

    def __init__(self, given: OverhaulInput, progress: Progress) -> None:
        sweeps = given.sweeps or Sweeps()
        payoff, compromise = (9, 5) if given.tie_stages else (3, 1)
        whole = payoff + compromise + 3 * (given.ranges == "extremes")
        self.expected = whole * (1 + len(sweeps.extra_crews) + len(sweeps.demand))
        self.expected += compromise * len(sweeps.weights) + 3 * given.trade_offs
        self.done, self.progress, self.part = 0, progress, "Solving"

    def __call__(self, stage: str) -> None:
        self.progress(min(self.done / self.expected, 0.99), f"{self.part}: {stage.replace('_', ' ')}")
        self.done += 1


def study(given: OverhaulInput, progress: Progress) -> dict[str, Any]:
    progress(0, "Reading the tables")
    fleet = given.fleet()
    words = Words(given, fleet)
    result: dict[str, Any] = {"no_overhauls": figures_of(evaluate(fleet=fleet, plan=[0] * fleet.machines))}
    if given.plan is not None:
        evaluation = evaluate(fleet=fleet, plan=given.plan)
        warnings = words.violations(evaluation) + words.data_warnings()
        result |= {"status": "evaluated", "summary": words.verdict(evaluation), "warnings": warnings}
        return result | _about_plan(given, fleet, evaluation)

    meter = _Meter(given, progress)
    effort = Effort(given.gap, given.time_limit, given.tie_stages, time.monotonic() + given.total_time_limit)
    search = Search(program_of(fleet), effort, meter)
    solution = solve_in(search, given.preferences())
    gaps = [stage.gap for stage in solution.stages if stage.gap is not None]
    result |= {
        "status": solution.status,
        "summary": words.summary(solution),
        "warnings": words.solver_warnings(solution) + words.data_warnings(),
        "stages": [asdict(stage) for stage in solution.stages],
    }
    if solution.status == "infeasible":
        explanation = explain(fleet=fleet, effort=effort, on_stage=meter)
        result["explanation"] = asdict(explanation) | {
            "no_allowed_start": [{"machine": at, "cause": why} for at, why in explanation.no_allowed_start],
            "sentences": words.explanation(explanation),
        }
    if (chosen := solution.evaluation) and (payoff := solution.payoff):
        result |= _about_plan(given, fleet, chosen) | {
            "lambda" if given.method == "max-min" else "g": solution.level,
            "gap": max(gaps) if len(gaps) == len(solution.stages) else None,
            "satisfaction": _named(payoff.satisfaction(chosen)),
            "payoff": {
                "rows": [_point(row) for row in payoff.rows],
                "best": _named(payoff.best),
                "worst": _named(payoff.worst),
            },
        }
        if given.trade_offs:
            known = [chosen, *payoff.rows]
            plans = efficient_plans(search=search, payoff=payoff, known=known, count=given.trade_offs)
            result["trade_offs"] = [_point(plan) for plan in plans]
            if not all(stage.closed for stage in search.stages[len(solution.stages) :]):
                result["warnings"].append("Time ran out among the trade-offs, so some of them may be beaten.")
    if given.sweeps:
        meter.part = "Sweeps"
        result["sweeps"] = _sweep(given.sweeps, search, given.preferences(), solution)
    return result


def _named(values: Iterable[float]) -> dict[str, float]:
    return {name: value + 0.0 for name, value in zip(OBJECTIVES, values, strict=True)}


def _point(evaluation: Evaluation) -> dict[str, Any]:
    return {"plan": evaluation.plan, "objectives": _named(evaluation.objectives)}


def figures_of(evaluation: Evaluation) -> dict[str, Any]:
    return {key: value for key, value in vars(evaluation).items() if key not in OBJECTIVES} | _point(
        evaluation
    )


def purchases_of(fleet: Fleet, plan: Sequence[int]) -> list[dict[str, Any]]:
    """The kits to order, the earliest first."""
    kits = fleet.kits
    purchases = [
        {
            "machine": index + 1,
            "order": int(kits.order[index, start]),
            "last_order": int(kits.last_order[index, start]),
            "arrival": int(kits.order[index, start] + fleet.lead_time[index]),
            "start": start,
            "purchase_cost": float(kits.purchase[index, start]),
            "holding_cost": float(kits.holding[index, start]),
        }
        for index, start in enumerate(plan)
        if kits.order[index, start]
    ]
    return sorted(purchases, key=lambda purchase: (purchase["order"], purchase["start"]))


def risk_of(fleet: Fleet, plan: Sequence[int], overruns: Overruns) -> dict[str, Any]:
    risk = simulate(
        fleet=fleet,
        plan=plan,
        overrun=Delay(overruns.overrun_chance, overruns.longest_overrun),
        late_kit=Delay(overruns.late_kit_chance, overruns.longest_kit_delay),
        trials=overruns.trials,
        generator=np.random.default_rng(overruns.seed),
    )
    longer = with_longer_overhauls(fleet=fleet, plan=plan)
    return asdict(risk) | {
        "trials": overruns.trials,
        "one_period_longer": {"objectives": _named(longer.objectives), "violations": longer.violations},
    }


def _about_plan(given: OverhaulInput, fleet: Fleet, evaluation: Evaluation) -> dict[str, Any]:
    return _point(evaluation) | {
        "violations": evaluation.violations,
        "figures": figures_of(evaluation),
        "purchases": purchases_of(fleet, evaluation.plan),
        "overruns": risk_of(fleet, evaluation.plan, given.overruns) if given.overruns else None,
    }


def _sweep(sweeps: Sweeps, search: Search, preferences: Preferences, base: Solution) -> dict[str, Any]:
    fleet = search.program.fleet

    def point(value: object, solution: Solution) -> dict[str, Any]:
        found = _point(solution.evaluation) if solution.evaluation else {"plan": None, "objectives": None}
        return {"value": value, "status": solution.status} | found

    def changed(**changes: Any) -> Solution:
        if all(np.array_equal(value, getattr(fleet, name)) for name, value in changes.items()):
            return base
        other = Search(program_of(replace(fleet, **changes)), search.effort, search.on_stage)
        for plan in search.plans:
            other.offer(plan)
        return solve_in(other, preferences)

    def weighted(weights: list[float], payoff: Payoff | None) -> Solution:
        if payoff is None:
            return base
        solution = solve_in(search, replace(preferences, weights=weights), payoff)
        # Its ranges are the base's, and no better proven.
        return solution if base.status == "optimal" else replace(solution, status=base.status)

    return {
        "extra_crews": [
            point(extra, changed(crews=np.maximum(fleet.crews + extra, 0))) for extra in sweeps.extra_crews
        ],
        "demand": [point(factor, changed(demand=fleet.demand * factor)) for factor in sweeps.demand],
        "weights": [point(weights, weighted(weights, base.payoff)) for weights in sweeps.weights],
    }
