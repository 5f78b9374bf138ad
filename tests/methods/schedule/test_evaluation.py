from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize_scalar

from apps.methods import InputError
from apps.methods.schedule import best_availability, evaluate, reach
from tests.methods.samples import quick
from tests.methods.schedule.systems import EXAMPLE, REFERENCE, TINY, system_of, table

RECOMPUTED = REFERENCE["recomputed"]
CASES = {
    "printed": (EXAMPLE, REFERENCE["printed"]["table5_schedule"], RECOMPUTED["printed_schedule"]),
    "best known": (EXAMPLE, RECOMPUTED["best_known"]["schedule"], RECOMPUTED["best_known"]["evaluation"]),
} | {name: (case["inputs"], case["an_optimal_schedule"], case["evaluation"]) for name, case in TINY.items()}


@pytest.mark.parametrize(("inputs", "rows", "expected"), CASES.values(), ids=CASES)
def test_schedules_evaluate_to_the_reference(inputs, rows, expected):
    found = evaluate(system_of(inputs), table(rows))
    for key in ("reliability", "resource", "shutdown", "action_cost", "failure_cost", "shutdown_cost"):
        assert [getattr(each, key) for each in found.periods] == pytest.approx(
            expected[key], rel=1e-9, abs=1e-9
        )
    assert found.total_cost == pytest.approx(expected["total_cost"], rel=1e-9)
    assert found.feasible == expected["feasible"]
    for row, values in enumerate(expected.get("component_reliability", [])):
        assert found.component_reliability[row] == pytest.approx(values, rel=1e-9)


def test_the_large_system_evaluates_to_the_reference():
    case = REFERENCE["benchmark"]
    schedule = [[1 if (row + period) % 4 else 3 for period in range(1, 25)] for row in range(1, 51)]
    found = evaluate(system_of(case["inputs"]), schedule)
    assert found.total_cost == pytest.approx(case["evaluator_check"]["total_cost"], rel=1e-9)


@pytest.mark.parametrize("first", range(4))
def test_an_age_equals_that_long_with_no_action(first):
    new = system_of(TINY["lone_component"]["inputs"])
    aged = replace(new, components=[replace(new.components[0], age=2 * new.interval)], periods=6)
    rest = [first, 0, 1, 2, 0, 3]
    expected = evaluate(new, [[0, 0, *rest]]).component_reliability[0][2:]
    assert evaluate(aged, [rest]).component_reliability[0] == pytest.approx(expected, rel=1e-12)


@quick
@given(shape=st.floats(1.3, 8), pm_time=st.floats(0.5, 50), factor=st.floats(1.5, 10))
def test_the_interval_is_where_availability_peaks(shape, pm_time, factor):
    peak = best_availability(scale=1000, shape=shape, pm_time=pm_time, cm_time_factor=factor)
    plain = minimize_scalar(
        lambda time: (factor * pm_time * (time / 1000) ** shape - time) / (time + pm_time),
        bounds=(1, 3000),
        method="bounded",
    )
    assert (peak.interval, peak.availability) == pytest.approx((plain.x, -plain.fun), rel=1e-4)


def test_a_floor_above_the_ceiling_names_the_weakest_subsystem_and_the_longest_period():
    case = REFERENCE["infeasible_cases"][0]
    found = reach(system_of(EXAMPLE, **case["changes"]))
    assert (found.is_possible, found.weakest_subsystem) == (False, str(case["weakest_subsystem"]))
    assert (found.ceiling, found.longest_interval) == pytest.approx(
        (case["ceiling"], case["longest_interval"]), rel=1e-9
    )


@pytest.mark.parametrize(("inputs", "floor"), [(TINY["lone_component"]["inputs"], 0.995), (EXAMPLE, 1)])
def test_no_period_helps_if_new_parts_miss_the_floor(inputs, floor):
    found = reach(system_of(inputs, reliability_floor=floor))
    assert (found.reaches_floor, found.longest_interval) == (False, None)


def test_locks_that_break_the_floor_or_the_limit_block_their_periods():
    locks = {(5, 3): 0} | {(row, 7): 3 for row in range(6)}
    assert reach(replace(system_of(EXAMPLE), locks=locks)).blocked_periods == [3, 7]


@pytest.mark.parametrize(
    "change",
    [
        {"interval": 0},
        {"reliability_floor": 1.1},
        {"wear_factors": (0, 1, 1)},
        {"locks": {(10, 0): 1}},
        {"components": []},
    ],
)
def test_a_bad_argument_is_named(change):
    with pytest.raises(InputError) as error:
        replace(system_of(EXAMPLE), **change)
    assert [error.value.field] == list(change)
