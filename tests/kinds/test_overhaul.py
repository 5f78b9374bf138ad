"""Expected values are those of tests/reference/overhaul.json, found by listing plans in exact arithmetic."""

import math

import pytest

from apps.kinds import KINDS, InvalidInput
from apps.methods.overhaul import search
from apps.methods.overhaul.highs import Answer
from tests.reference import reference

REFERENCE = reference("overhaul")
PAPER, RECOMPUTED, TINY = REFERENCE["inputs"], REFERENCE["recomputed"], REFERENCE["tiny"]
CASES = {"paper": RECOMPUTED | {"inputs": PAPER, "evaluations": RECOMPUTED["evaluations"].values()}} | TINY
SMALL = TINY["ties"]["inputs"]
compute = KINDS["overhaul"].compute


def close(expected):
    return pytest.approx(expected, abs=1e-6, rel=1e-9)


def values(named):
    return [named[name] for name in ("profit", "repair_time", "reliability")]


def each(key):
    return [
        pytest.param(case, row, id=f"{name}-{index}")
        for name, case in CASES.items()
        for index, row in enumerate(case.get(key, []))
    ]


@pytest.mark.parametrize(("case", "row"), each("evaluations"))
def test_a_given_plan_gets_its_figures_and_every_broken_rule(case, row):
    result = compute(case["inputs"] | {"plan": row["plan"]})
    assert (result["status"], sorted(result["violations"])) == ("evaluated", sorted(row["violations"]))
    if "objectives" in row:
        figures = result["figures"] | {"required": result["figures"]["need"]}
        figures["spare_cost"] = figures["purchase_cost"] + figures["holding_cost"]
        figures["objectives"] = values(result["objectives"])
        for key in row.keys() - {"feasible", "violations"}:
            assert figures[key] == close(row[key]), key


@pytest.mark.parametrize(("case", "row"), each("max_min") + each("goal_attainment"))
def test_the_compromise_is_the_reference(case, row):
    level, method = ("g", "goal-attainment") if "g" in row else ("lambda", "max-min")
    options = {key: row[key] for key in ("weights", "ranges", "goals", "normalise") if key in row}
    result = compute(case["inputs"] | options | {"method": method})
    assert (result["status"], result["gap"], result["violations"]) == ("optimal", 0, [])
    assert result[level] == close(row[level])
    for key in ("objectives", "satisfaction"):
        assert values(result[key]) == close(row[key])
    for end in ("best", "worst"):
        assert values(result["payoff"][end]) == close(case[row.get("ranges", "payoff")][end])
    for found, expected in zip(result["payoff"]["rows"], case["payoff"]["rows"], strict=True):
        assert values(found["objectives"]) == close(expected["objectives"])


def test_the_papers_table_10_breaks_the_crew_limit():
    result = compute(PAPER | {"plan": REFERENCE["printed"]["table10_max_min"]["plan"]})
    assert result["violations"] == [["crews", 3]]
    assert result["warnings"][0] == "In period 3: 3 overhauls at once, with 2 crews."


def test_fifty_machines_are_solved_to_the_proven_optimum():
    expected, result = REFERENCE["scale"]["50x12"], compute(reference("overhaul-50x12")["inputs"])
    assert (result["status"], result["lambda"]) == ("optimal", close(expected["max_min"]["lambda"]))
    assert values(result["objectives"]) == close(expected["max_min"]["objectives"])
    assert values(result["payoff"]["worst"]) == close(expected["payoff"]["worst"])


def test_the_trade_offs_reach_the_whole_front_of_the_example():
    found = sorted(values(point["objectives"]) for point in compute(PAPER | {"trade_offs": 20})["trade_offs"])
    assert found == [
        close(point) for point in sorted(row["objectives"] for row in RECOMPUTED["pareto_front"])
    ]


@pytest.mark.parametrize("variant", [REFERENCE["infeasible"], *REFERENCE["infeasible"]["variants"]])
def test_no_plan_comes_with_its_cause_and_the_smallest_remedies(variant):
    result = compute(REFERENCE["infeasible"]["inputs"] | variant.get("change", {}))
    found, expected = result["explanation"], variant["explanation"]
    assert (result["status"], result["plan"]) == ("infeasible", None)
    assert found["no_allowed_start"] == [
        {"machine": at, "cause": "spare"} for at in expected["no_allowed_start"]
    ]
    amounts = {remedy["rule"]: round(remedy["amount"], 6) for remedy in found["remedies"]}
    keys = {
        "demand": "least_shortage",
        "crews": "least_extra_crew_periods",
        "deadline": "fewest_missed_deadlines",
    }
    assert amounts == {rule: expected[key] for rule, key in keys.items() if expected[key]}
    assert ("always gives a plan" in found["sentences"][-1]) == (not amounts)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"duration": 3}, "duration"),
        ({"blackout_periods": [1, 2]}, "blackout"),
        ({"spare_orderable": 0}, "spare"),
        ({"pins": [[1, 3]]}, "deadline"),
    ],
)
def test_a_machine_with_no_start_is_named_with_the_cause(change, cause):
    result = compute(SMALL | {"deadline": [2, 0, 0], "machine_names": ["Mill", "B", "C"]} | change)
    assert result["explanation"]["no_allowed_start"] == [{"machine": 1, "cause": cause}]
    assert "Mill" in result["explanation"]["sentences"][0]


@pytest.mark.parametrize("limit", ["time_limit", "total_time_limit"])
def test_a_time_out_is_never_called_infeasible(limit):
    compulsory = compute(SMALL | {"deadline": 4, limit: 1e-9})
    assert (compulsory["status"], compulsory["explanation"]) == ("none-found", None)
    optional = compute(SMALL | {limit: 1e-9})
    assert (optional["status"], optional["plan"], optional["gap"]) == ("best-found", [0, 0, 0], None)


def test_an_objective_that_finds_no_plan_in_time_starts_again_from_anothers(monkeypatch):
    answers, relax = [Answer(-math.inf, finished=False)] * 2, search.solve_relaxation
    whole = search.solve_integral
    monkeypatch.setattr(
        search, "solve_relaxation", lambda *a, **k: answers.pop() if answers else relax(*a, **k)
    )
    monkeypatch.setattr(
        search, "solve_integral", lambda *a, **k: answers.pop() if answers else whole(*a, **k)
    )
    result = compute(SMALL | {"deadline": 4})
    assert (result["status"], result["stages"][0]["closed"]) == ("best-found", False)
    assert result["objectives"] == close(compute(SMALL | {"deadline": 4})["objectives"])


def test_a_plan_that_passes_only_by_the_solvers_tolerance_is_not_taken():
    # With machine 1 stopped, supply is short by a ten-millionth of its output.
    case = SMALL | {"capacity": [1e6, 1e6], "demand": [500_000.05, 0, 0, 0], "weights": [1, 0, 0]}
    result = compute(case)
    assert (result["status"], result["violations"], sorted(result["plan"])) == ("optimal", [], [0, 2])


@pytest.mark.parametrize("change", [{"crews": 0}, {"spare_orderable": 0}, {"duration": 9}])
def test_no_possible_overhaul_is_a_result(change):
    result = compute(SMALL | change)
    assert (result["status"], result["plan"], result["lambda"]) == ("optimal", [0, 0, 0], 1)
    assert compute(SMALL | change | {"demand": [900] * 4})["status"] == "infeasible"


@pytest.mark.parametrize("factor", [1e-3, 1e7])
def test_the_unit_of_money_changes_no_plan(factor):
    costs = [[[factor * corner for corner in cell] for cell in row] for row in PAPER["repair_cost"]]
    result = compute(PAPER | {"price": [factor * price for price in PAPER["price"]], "repair_cost": costs})
    assert (result["status"], result["lambda"]) == ("optimal", close(0.633633327))


@pytest.mark.parametrize("method", ["max-min", "goal-attainment"])
@pytest.mark.parametrize("index", range(3))
def test_a_larger_weight_favours_its_objective(method, index):
    weights = [8 if other == index else 1 for other in range(3)]
    result = compute(PAPER | {"method": method, "weights": weights})
    assert values(result["satisfaction"])[index] > RECOMPUTED["max_min"][0]["satisfaction"][index]


def test_beyond_the_goals_the_weights_reverse_unless_asked_not_to():
    case = PAPER | {"method": "goal-attainment", "goals": [210_000, 200, 8.2], "weights": [1, 1, 5]}
    as_printed, favouring = compute(case), compute(case | {"favour_beyond_goals": True})
    equal = compute(case | {"weights": [1, 1, 1]})["objectives"]["reliability"]
    assert as_printed["objectives"]["reliability"] < equal < favouring["objectives"]["reliability"]
    assert ["in reverse" in result["warnings"][0] for result in (as_printed, favouring)] == [True, False]


@pytest.mark.parametrize(("goal", "plan"), [(1e30, [0, 2, 1]), (-1e30, [0, 0, 1])])
def test_a_goal_far_out_of_range_decides_alone_or_not_at_all(goal, plan):
    result = compute(SMALL | {"method": "goal-attainment", "goals": [goal, None, None]})
    assert (result["status"], result["plan"]) == ("optimal", plan)


def test_the_rest_is_optimised_around_the_pins():
    plan = compute(PAPER | {"pins": [[4, 0], [1, 2]]})["plan"]
    assert (plan[3], plan[0], plan[4]) == (0, 2, 1)


def test_each_point_of_a_sweep_is_the_changed_case_solved_alone():
    sweeps = {"extra_crews": [-5, 0, 1], "demand": [2, 9], "weights": [[1, 0, 0]]}
    found = compute(SMALL | {"sweeps": sweeps})["sweeps"]
    changes = [{"crews": 0}, {}, {"crews": 2}, {"demand": [[100, 120, 140]] * 4}]
    changes += [{"demand": [[450, 540, 630]] * 4}, {"weights": [1, 0, 0]}]
    for point, change in zip([point for key in sweeps for point in found[key]], changes, strict=True):
        alone = compute(SMALL | change)
        assert (point["status"], point["objectives"]) == (alone["status"], alone["objectives"])


def test_the_purchase_list_gives_the_cheapest_and_the_last_order():
    case = TINY["lost_sales"]["inputs"] | {"plan": [0, 0, 4, 0]}
    expected = {"machine": 3, "order": 1, "last_order": 3, "arrival": 2, "start": 4}
    assert compute(case)["purchases"] == [expected | {"purchase_cost": 30, "holding_cost": 15 + 23}]


def test_overruns_repeat_exactly_and_show_longer_overhauls():
    case = TINY["spares_and_deadline"]["inputs"] | {"plan": [0, 2, 3, 0], "overruns": {}}
    found = compute(case)["overruns"]
    assert found == compute(case)["overruns"]
    assert ["crews", 3] in found["one_period_longer"]["violations"]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"efficiency_after": 0.1}, "Efficiency is worse after an overhaul"),
        ({"shortage": "lost"}, "no penalty"),
        ({"reliability_before": [[0.1, 0.2, 0.2, 0.2]] * 3}, "Reliability rises with time"),
        ({}, "Gains after period 4 are not counted"),
    ],
)
def test_doubtful_data_gets_a_warning(change, words):
    assert any(words in warning for warning in compute(SMALL | change)["warnings"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"capacity": []}, "capacity: must have at least 1 value"),
        ({"capacity": 5}, "capacity: must be a list"),
        ({"capacity": [1, -2, 3]}, "capacity[1]: must be 0 or more, got -2"),
        ({"capacity": [1] * 1001}, "at most 1,000"),
        ({"capacity": [1] * 400, "demand": [1] * 100}, "at most 300 machines with 100 periods"),
        ({"demand": []}, "demand: must have at least 1 value"),
        ({"demand": [1, [3, 2, 4]]}, "demand[1]: must be low, likely, high in rising order, got 3, 2, 4"),
        ({"price": float("nan")}, "price: must be a finite number"),
        ({"price": [1, 2]}, "price: must be one number, or low, likely, high"),
        ({"crews": 1.5}, "crews: must be a whole number"),
        ({"crews": [1, 1]}, "crews: must be a list of 4, one for each period, got 2"),
        ({"efficiency_after": [0.9, 1, 1.1]}, "efficiency_after[2]: must be at most 1"),
        ({"reliability_after": [[1] * 4, [1] * 3, [1] * 4]}, "reliability_after[1]: must be a list of 4"),
        ({"repair_time": [1, 2, 3]}, "repair_time[0]: must be a list of 4"),
        ({"repair_time": "3"}, "repair_time: must be a number, got text"),
        ({"duration": 0}, "duration: must be 1 or more"),
        ({"in_stock": 2}, "in_stock: must be 0 or 1"),
        ({"deadline": [0, 5, 0]}, "deadline[1]: must be at most 4"),
        ({"blackout_periods": [0]}, "blackout_periods[0]: must be 1 or more"),
        ({"machine_blackouts": [[4, 1]]}, "machine_blackouts[0][0]: must be a machine from 1 to 3"),
        ({"pins": [[1, 1], [1, 2]]}, "pins[1]: gives machine 1 a second start"),
        ({"plan": [0, 0, 5]}, "plan[2]: must be at most 4"),
        ({"weights": [0, 0, 0]}, "weights: must not all be 0"),
        ({"ranges": "extremes", "shortage": "lost"}, "ranges: can be extremes only"),
        ({"method": "best"}, "method: must be 'max-min' or 'goal-attainment'"),
    ],
)
def test_bad_input_is_refused_by_field(change, message):
    with pytest.raises(InvalidInput) as error:
        compute(SMALL | change)
    assert message in str(error.value)


def test_the_shortage_to_accept_is_never_rounded_down():
    case = SMALL | {"capacity": [0, 0, 0], "demand": [12_341, 0, 0, 0]}
    assert "12,400 in period 1" in compute(case)["explanation"]["sentences"][0]


@pytest.mark.parametrize("sold", [True, False])
def test_profit_that_rests_on_output_beyond_demand_is_pointed_out(sold):
    assert ("beyond demand" in " ".join(compute(SMALL | {"sell_surplus": sold})["warnings"])) == sold
