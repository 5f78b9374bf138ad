from random import Random

import pytest
from hypothesis import given, settings

from apps.methods.overhaul import Effort, Preferences, evaluate, fleet_of, search, solve
from apps.methods.overhaul.compromise import solve_in
from apps.methods.overhaul.front import efficient_plans
from apps.methods.overhaul.program import losses_of, program_of
from apps.methods.overhaul.remedies import explain
from tests.methods.overhaul import plain


def examples(count):
    return settings(max_examples=count, deadline=None, derandomize=True, database=None)


def valid_losses(plans):
    return [losses for losses, broken in plans.values() if not broken]


@examples(30)
@given(plain.seeds)
def test_every_plan_gets_the_figures_and_faults_of_the_plain_evaluator(seed):
    case = plain.random_case(Random(seed))
    fleet = fleet_of(**case)
    for plan, (losses, broken) in plain.every_plan(case).items():
        evaluation = evaluate(fleet=fleet, plan=plan)
        assert set(evaluation.violations) == set(broken)
        if not any(rule == "spare" for rule, _ in broken):
            assert losses_of(evaluation) == pytest.approx(losses, abs=1e-8)


def check_solver(seed):
    random = Random(seed)
    case = plain.random_case(random)
    plans, fleet = plain.every_plan(case), fleet_of(**case)
    wishes = {
        "method": random.choice(["max-min", "goal-attainment"]),
        "weights": random.choice([(1, 1, 1), (3, 1, 1), (1, 0, 2), (0, 1, 0), (1, 2, 5)]),
        "ranges": random.choice(["payoff", "extremes"]) if case["shortage"] == "forbid" else "payoff",
    }
    solution = solve(fleet=fleet, preferences=Preferences(**wishes))
    if points := valid_losses(plans):
        losses, level = plain.compromise(points, **wishes)
        assert (solution.status, solution.evaluation.violations) == ("optimal", [])
        assert [*losses_of(solution.evaluation), solution.level] == pytest.approx([*losses, level], abs=1e-6)
        return
    least = {}
    for _, broken in plans.values():
        rules = {rule for rule, _ in broken}
        if len(rules) == 1 and (rule := rules.pop()) in ("demand", "crews", "deadline", "pin"):
            least[rule] = min(least.get(rule, 1e9), sum(broken.values()))
    assert solution.status == "infeasible"
    remedies = explain(fleet=fleet, effort=Effort()).remedies
    assert {remedy.rule: remedy.amount for remedy in remedies} == pytest.approx(least, abs=1e-6)


@examples(150)
@given(plain.seeds)
def test_the_solver_finds_what_listing_every_plan_finds(seed):
    check_solver(seed)


def test_a_core_that_is_too_small_loses_no_optimum(monkeypatch):
    monkeypatch.setattr(search, "_CORE_COLUMNS", 1)
    for seed in range(50):
        check_solver(seed)


@examples(30)
@given(plain.seeds)
def test_the_trade_offs_are_distinct_and_no_plan_beats_one(seed):
    case = plain.random_case(Random(seed)) | {"shortage": "lost", "pins": [], "deadline": [0, 0, 0]}
    case["deadline"] = case["deadline"][: len(case["capacity"])]
    points = valid_losses(plain.every_plan(case))
    searching = search.Search(program_of(fleet_of(**case)), Effort())
    payoff = solve_in(searching, Preferences()).payoff
    plans = efficient_plans(search=searching, payoff=payoff, known=payoff.rows, count=6)
    found = [losses_of(plan) for plan in plans]
    assert 1 <= len({tuple(losses.round(6)) for losses in found}) == len(found) <= 6
    for losses in found:
        assert not any((point <= losses + 1e-9).all() and (point < losses - 1e-5).any() for point in points)
