import subprocess
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.kinds import KINDS, InvalidInput
from tests.methods.samples import quick
from tests.methods.schedule.systems import EXAMPLE, REFERENCE, TINY, table
from tests.support import ROOT

compute = KINDS["schedule"].compute
PRINTED = table(REFERENCE["printed"]["table5_schedule"])
UNTIMED = {key: value for key, value in EXAMPLE.items() if key not in ("interval", "periods")}


def with_part(inputs=EXAMPLE, **changes):
    return inputs | {"components": [inputs["components"][0] | changes, *inputs["components"][1:]]}


def test_stage_one_gives_a_period_at_which_the_example_is_infeasible():
    result, expected = compute(UNTIMED), REFERENCE["recomputed"]["stage_one"]
    peaks = result["stage_one"]["components"]
    assert [each["interval"] for each in peaks] == pytest.approx(expected["intervals"], rel=1e-6)
    assert [each["availability"] for each in peaks] == pytest.approx(expected["availabilities"], rel=1e-6)
    for key in ("interval", "periods", "uncovered_time"):
        assert result[key] == result["stage_one"][key] == pytest.approx(expected[key], rel=1e-6)
    assert (result["status"], result["feasible"], result["schedule"], result["steps"]) == (
        "infeasible",
        False,
        None,
        0,
    )
    assert "weakest subsystem is 3. Periods of up to 1,057 time units reach it" in result["summary"]


def test_the_printed_schedule_misses_the_floor():
    result = compute(EXAMPLE | {"schedule": PRINTED})
    assert (result["status"], result["feasible"], result["schedule"]) == ("evaluated", False, PRINTED)
    assert result["failing_periods"] == list(range(2, 11))
    assert result["total_cost"] == pytest.approx(5258.17987261, rel=1e-9)
    assert result["costs"] == pytest.approx({"actions": 1049.8, "failure": 3208.37987261, "shutdown": 1000})


def test_a_row_may_be_a_string_of_digits():
    written = REFERENCE["printed"]["table5_schedule"]
    assert compute(EXAMPLE | {"schedule": written}) == compute(EXAMPLE | {"schedule": PRINTED})


@pytest.mark.parametrize("limit", [100, None])
def test_a_miss_of_the_plain_algorithm_is_not_blamed_on_the_limit(limit):
    inputs = EXAMPLE | {"reliability_floor": 0.938, "resource_limit": limit}
    result = compute(inputs | {"search": "plain-ga", "effort": 0.01})
    assert result["status"] == "none-found" and result["summary"].endswith("Use the default search.")
    assert result["workable_limit"]["resource_limit"] == limit
    assert compute(inputs | {"schedule": result["workable_limit"]["schedule"]})["feasible"]


def test_enumeration_proves_that_too_few_resources_allow_no_schedule():
    result = compute(TINY["tight_resources"]["inputs"] | {"resource_limit": 3})
    assert (result["status"], result["feasible"]) == ("infeasible", False)
    assert (
        result["workable_limit"]["resource_limit"]
        == REFERENCE["infeasible_cases"][1]["least_feasible_resource_limit"]
    )


@pytest.mark.parametrize("limit", [6, None])
def test_a_loose_limit_or_none_gives_the_free_optimum(limit):
    result = compute(TINY["tight_resources"]["inputs"] | {"resource_limit": limit, "other_floors": []})
    assert (result["status"], result["total_cost"]) == ("optimal", pytest.approx(1191.22427533, rel=1e-9))


def test_a_failed_search_says_none_found_and_offers_a_limit_that_works():
    result = compute(EXAMPLE | {"resource_limit": 4, "effort": 0.1})
    assert (result["status"], result["feasible"], result["curve"]) == ("none-found", False, [])
    assert result["summary"].startswith("None found") and "one may exist" in result["summary"]
    nearest = compute(EXAMPLE | {"resource_limit": 4, "schedule": result["schedule"]})
    assert nearest["failing_periods"] == result["failing_periods"] != []
    offer = result["workable_limit"]
    assert 4 < offer["resource_limit"] < 10
    assert compute(EXAMPLE | {key: offer[key] for key in ("resource_limit", "schedule")})["feasible"]


def test_locks_that_break_the_floor_need_no_search():
    result = compute(EXAMPLE | {"locks": [{"component": 31, "period": 4, "action": 0}]})
    assert (result["status"], result["failing_periods"], result["steps"]) == ("infeasible", [4], 0)


def test_a_part_without_wear_out_is_left_out_of_stage_one_with_a_warning():
    result = compute(with_part(UNTIMED, shape=1))
    assert result["stage_one"]["components"][0] == {"id": "11", "interval": None, "availability": None}
    assert result["interval"] == pytest.approx(1276.137383)
    assert result["warnings"][0].startswith('No wear-out (a shape of 1 or less): "11".')


def test_a_schedule_that_needs_its_services_says_so():
    [warning] = compute(EXAMPLE | {"schedule": table(REFERENCE["recomputed"]["best_known"]["schedule"])})[
        "warnings"
    ]
    assert "If services did nothing, reliability would fall to" in warning
    assert compute(EXAMPLE | {"schedule": [[1] + [3] * 9] * 10, "resource_limit": None})["warnings"] == []


def test_periods_past_the_horizon_get_a_warning():
    result = compute(EXAMPLE | {"horizon": 8000, "schedule": PRINTED, "unit": "hours"})
    assert result["warnings"] == ["The periods end 510 hours after the horizon."]


LOCK = {"component": "11", "period": 1, "action": 3}
MANY = [EXAMPLE["components"][0] | {"id": number} for number in range(1001)]
REFUSED = [
    *(
        (EXAMPLE | {key: 0}, f"{key}: must be")
        for key in ("horizon", "cm_time_factor", "interval", "periods")
    ),
    *(
        (EXAMPLE | {key: -1}, f"{key}: must be 0 or more")
        for key in ("failure_cost", "shutdown_cost", "resource_limit")
    ),
    *(
        (with_part(**{key: 0}), f"components[0].{key}: must be")
        for key in ("scale", "shape", "pm_time", "r0")
    ),
    (EXAMPLE | {"horizon": float("inf")}, "horizon: must be a finite number"),
    (EXAMPLE | {"reliability_floor": 90}, "reliability_floor: must be at most 1"),
    (EXAMPLE | {"m1": [0, 1, 1]}, "m1[0]: must be above 0"),
    (EXAMPLE | {"m2": [0, 1.5, 1]}, "m2[1]: must be at most 1"),
    (EXAMPLE | {"m2": [0, 0.5, 0.9]}, "m2[2]: must be 1"),
    (EXAMPLE | {"search": "fast"}, "search: must be default or plain-ga"),
    (with_part(cost=[1, -1, 1]), "components[0].cost[1]: must be 0 or more"),
    (with_part(resource=[1, 1]), "components[0].resource: must have at least 3"),
    (with_part(id=12), "components[1].id: must be unique"),
    (with_part(subsystem=" "), "components[0].subsystem: must be a whole number, or one line"),
    (EXAMPLE | {"components": []}, "components: must have at least 1"),
    (EXAMPLE | {"components": MANY}, "components: must have at most 1,000"),
    (EXAMPLE | {"components": MANY[:1000], "periods": 31}, "periods: must be at most 30"),
    (UNTIMED | {"interval": 1}, "interval: must be long enough to give at most 366 periods"),
    (UNTIMED | {"interval": 9000}, "interval: must be at most the horizon"),
    (UNTIMED | {"horizon": 1000}, "interval: is required, as the period of best availability (1,276)"),
    (UNTIMED | {"components": [MANY[0] | {"shape": 1}]}, "interval: is required, as no component"),
    (EXAMPLE | {"schedule": PRINTED[1:]}, "schedule: must have one row per component (10), got 9"),
    (EXAMPLE | {"start": [[0], *PRINTED[1:]]}, "start[0]: must have one action per period (10), got 1"),
    (EXAMPLE | {"schedule": [[4] * 10, *PRINTED[1:]]}, "schedule[0][0]: must be at most 3"),
    (EXAMPLE | {"schedule": ["4" * 10, *PRINTED[1:]]}, "schedule[0][0]: must be at most 3, got 4"),
    (EXAMPLE | {"locks": [LOCK | {"component": "x"}]}, "locks[0].component: must be a component's id"),
    (EXAMPLE | {"locks": [LOCK | {"period": 11}]}, "locks[0].period: must be at most 10"),
    (EXAMPLE | {"locks": [LOCK, LOCK]}, "locks[1]: names a cell that is locked already"),
    (EXAMPLE | {"locks": [LOCK], "schedule": PRINTED}, "locks[0].action: must be that of the schedule"),
]


@pytest.mark.parametrize(("inputs", "message"), REFUSED, ids=[message for _, message in REFUSED])
def test_bad_input_is_refused_at_its_field(inputs, message):
    with pytest.raises(InvalidInput) as error:
        KINDS["schedule"].validate(inputs)
    assert str(error.value).startswith(message)


extreme = st.sampled_from([1e-30, 1e-3, 1, 900, 1e30])


@settings(quick, max_examples=40)
@given(
    part=st.fixed_dictionaries(
        {},
        optional={
            "scale": extreme,
            "pm_time": extreme,
            "age": extreme,
            "shape": st.sampled_from([0.01, 1 + 1e-15, 1000]),
        }
        | dict.fromkeys(("cost", "resource"), st.lists(extreme | st.just(0), min_size=3, max_size=3)),
    ),
    rest=st.fixed_dictionaries(
        {"reliability_floor": st.sampled_from([0, 1e-12, 0.5, 1])},
        optional=dict.fromkeys(
            ("cm_time_factor", "interval", "failure_cost", "shutdown_cost", "resource_limit"), extreme
        ),
    ),
)
def test_extreme_figures_give_a_result_that_evaluates_the_same(part, rest):
    inputs = with_part(TINY["tight_resources"]["inputs"], **part) | rest | {"periods": 4, "effort": 0.02}
    result = compute(inputs)
    again = compute(inputs | {"schedule": result["schedule"] or [[3] * 4] * 3})
    assert again["feasible"] == result["feasible"]
    if result["feasible"]:
        assert (
            result["lower_bound"] <= again["total_cost"] * (1 + 1e-9)
            and again["total_cost"] == result["total_cost"]
        )


def test_only_a_search_loads_numba():
    code = (
        "import os, sys, django\n"
        "os.environ['DJANGO_SETTINGS_MODULE'] = 'tests.settings'; django.setup()\n"
        "import maintsite.urls, apps.kinds\n"
        "kind = apps.kinds.KINDS['schedule']; kind.compute(kind.example() | {'schedule': [[0] * 10] * 10})\n"
        "print('numba' in sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=ROOT, capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "False"
