import math

import numpy as np
import pytest

from apps.kinds import KINDS, InvalidInput
from tests.reference import reference

INTERVAL = KINDS["interval"]
REFERENCE = reference("interval")
PRINTED, RECOMPUTED = REFERENCE["printed"], REFERENCE["recomputed"]
NO_STOPPAGES = {"time_failure": None, "time_preventive": None}


def study(**changes):
    if "weights" in changes or "fuzzy_matrix" in changes:
        changes.setdefault("experts", None)
    return INTERVAL.compute(INTERVAL.example() | changes)


def table(result, *columns):
    return [[row[column] for column in columns] for row in result["candidates"]]


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=1e-9, atol=1e-11)


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


def test_the_example_gives_the_reference_criteria_and_gains():
    result = study()
    assert_close(
        table(result, "interval", "reliability", "cost_rate", "downtime_share"),
        RECOMPUTED["criteria"]["rows"],
    )
    assert_close(
        list(result["gains_percent"].values()), RECOMPUTED["improvement_percent_over_200_days"]["at_60_days"]
    )
    assert_close(result["consistency_ratio"], RECOMPUTED["ahp_from_expert_grades"]["consistency_ratio"])
    assert (result["cheapest_candidate"], result["least_downtime_candidate"]) == (85, 90)
    assert (result["best"], result["compromise_set"]) == (60, list(range(45, 95, 5)))
    assert result["warnings"] == []


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({}, "ranking_default_from_expert_grades"),
        ({"weights": PRINTED["table7_weights"]}, "ranking_with_printed_weights"),
    ],
)
def test_rankings_match_the_reference(changes, name):
    result, expected = study(**changes), RECOMPUTED[name]
    assert_close(table(result, "interval", "p", "r", "q"), expected["rows"])
    assert_close(
        [*result["weights"], result["threshold"]], [*expected["weights_used"], expected["threshold"]]
    )
    for key in ("best", "compromise_set", "acceptable_advantage", "acceptable_stability"):
        assert result[key] == expected[key]


def test_the_printed_weights_give_the_printed_q():
    printed = dict(PRINTED["table11_q"]["rows"])
    printed |= {
        fix["interval"]: fix["correct"]
        for fix in REFERENCE["printed_corrections"]
        if fix["where"] == "table11_q"
    }
    assert dict(table(study(weights=PRINTED["table7_weights"]), "interval", "q")) == pytest.approx(
        printed, abs=2e-5
    )


@pytest.mark.parametrize("expected", RECOMPUTED["other_grids_with_default_weights"])
def test_other_grids_match_the_reference(expected):
    result = study(candidates={key: expected[key] for key in ("start", "stop", "step")})
    for key in ("best", "compromise_set", "acceptable_advantage", "acceptable_stability"):
        assert result[key] == expected[key]


def test_a_merged_fuzzy_matrix_matches_the_reference():
    matrix = PRINTED["table5_aggregated_matrix"]
    result = study(fuzzy_matrix=[matrix[0][1], matrix[0][2], matrix[1][2]])
    expected = RECOMPUTED["ahp_from_table5_upper_triangle_with_exact_reciprocals"]
    assert_close(result["ahp"]["fuzzy_weights"], expected["fuzzy_weights"])
    assert_close(
        [*result["weights"], result["consistency_ratio"]],
        [*expected["weights"], expected["consistency_ratio"]],
    )


def test_the_choice_is_priced_against_the_cheapest_age_and_running_to_failure():
    result = study(unit="days")
    rate, never = result["chosen"]["cost_rate"], 1e9 / (1002.2285 * math.gamma(1 + 1 / 2.2164) + 120)
    assert result["run_to_failure"]["extra_cost_percent"] == pytest.approx(100 * (rate / never - 1))
    assert 80 < result["cheapest"]["age"] < 85
    [at_cheapest] = study(candidates=[result["cheapest"]["age"]])["candidates"]
    for criterion in ("reliability", "cost_rate", "downtime_share"):
        assert result["cheapest"][criterion] == pytest.approx(at_cheapest[criterion], rel=1e-12)
    assert result["cheapest"]["extra_cost_rate"] == pytest.approx(rate - result["cheapest"]["cost_rate"])
    assert "60 days, which costs 89% less than running to failure and 6.0% more" in result["summary"]


@pytest.mark.parametrize(
    "life",
    [
        {"family": "weibull", "shape": 3, "scale": 0.02},
        {"family": "gamma", "shape": 4, "scale": 250},
        {"family": "lognormal", "mu": 20, "sigma": 0.4},
        {"family": "normal", "mean": 1000, "sd": 20},
        {"family": "uniform", "low": 200, "high": 800},
    ],
)
def test_the_default_grid_is_round_and_finds_the_cheapest_age_when_only_cost_counts(life):
    result = study(
        life=life, candidates=None, cost_failure=5, cost_preventive=1, weights=[0, 1], **NO_STOPPAGES
    )
    grid = result["grid"]
    assert grid["default"]
    assert 40 <= grid["count"] <= 103
    assert f"{grid['step']:e}"[:8] in ("1.000000", "2.000000", "5.000000")
    assert result["best"] == pytest.approx(result["cheapest"]["age"], abs=grid["step"])


def test_the_default_grid_of_the_example():
    assert study(candidates=None)["grid"] == {
        "start": 40,
        "stop": 1480,
        "step": 20,
        "count": 73,
        "default": True,
    }


@pytest.mark.parametrize("missing", [NO_STOPPAGES, {"time_failure": None}, {"time_preventive": None}])
def test_unknown_stoppages_drop_downtime_visibly(missing):
    result = study(weights=[3, 1, 4], **missing)
    assert (result["criteria"], result["weights"]) == (["reliability", "cost"], pytest.approx([0.75, 0.25]))
    assert {row["downtime_share"] for row in result["candidates"]} == {None}
    assert result["gains_percent"]["downtime"] is None
    assert warned(result, "left out")
    zero = study(weights=[3, 1, 4], time_failure=0, time_preventive=0)
    assert_close(table(result, "cost_rate", "q"), table(zero, "cost_rate", "q"))


def test_one_comparison_is_enough_without_downtime():
    result = study(experts=[[9]], **NO_STOPPAGES)
    assert (result["weights"], result["consistency_ratio"]) == (pytest.approx([0.9, 0.1]), 0)


@pytest.mark.parametrize(
    "life", [{"family": "weibull", "shape": 0.85, "scale": 400}, {"family": "exponential", "rate": 0.01}]
)
def test_no_wear_out_and_a_dearer_choice_are_flagged(life):
    result = study(life=life, cost_failure=5, cost_preventive=1, **NO_STOPPAGES)
    assert result["no_wear_out"] and result["dearer_than_run_to_failure"]
    assert result["cheapest"]["age"] is None
    assert warned(result, "no wear-out") and warned(result, "dearer")


def test_weak_evidence_adds_warnings_and_changes_no_figure():
    result = study(evidence={"failures": 3, "oldest_age": 384, "shape_bounds": [0.8, None]})
    assert result["no_wear_out"]
    assert all(warned(result, words) for words in ("do not show wear-out", "only 3 failures", "oldest life"))
    assert result["candidates"] == study()["candidates"]
    assert study(evidence={"failures": 30, "oldest_age": 700, "shape_bounds": [1.5, 3]})["warnings"] == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"experts": [[7, -7, 7]]}, "consistency ratio"),
        ({"candidates": [200, 300, 400]}, "shortest candidate"),
        ({"candidates": [200, 300, 400]}, "outside the grid"),
        ({"candidates": [200]}, "only one candidate"),
        ({"cost_failure": 4800000}, "no more than a planned"),
        ({"cost_preventive": 0}, "whole cost"),
        ({"evidence": {"oldest_age": 50}}, "best interval is beyond"),
        ({"life": {"family": "normal", "mean": 300, "sd": 200}}, "below age 0"),
    ],
)
def test_doubtful_studies_warn_and_still_compute(changes, words):
    assert warned(study(**changes), words)


def test_candidates_are_sorted_and_distinct_and_decimal_steps_stay_exact():
    assert table(study(candidates=[90, 30, 60, 30]), "interval") == [[30], [60], [90]]
    assert table(study(candidates={"start": 0.1, "stop": 0.3, "step": 0.1}), "interval") == [
        [0.1],
        [0.2],
        [0.3],
    ]


def test_free_planned_work_has_no_cheapest_age_to_compare_with():
    cheapest = study(cost_preventive=0)["cheapest"]
    assert (cheapest["age"], cheapest["extra_cost_percent"]) == (None, None)


def test_a_gain_over_a_baseline_of_zero_is_null():
    gains = study(current_interval=1e9, time_failure=0, time_preventive=0)["gains_percent"]
    assert (gains["reliability"], gains["downtime"]) == (None, None)
    assert gains["cost"] > 0


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"life": {"family": "weibull", "shape": 2, "scale": -1}}, "life.scale: must be above 0, got -1"),
        ({"life": {"family": "exponential", "rate": 1, "mu": 2}}, "life.mu: is not a known key here"),
        ({"life": {"family": "beta"}}, "life.family: must be one of weibull, gamma, lognormal, normal,"),
        ({"life": {}}, "life.family: is required"),
        ({"life": 3}, "life: must be an object, got 3"),
        ({"life": {"family": "uniform", "low": 5, "high": 2}}, "life.high: must be above low (5), got 2"),
        ({"cost_failure": math.inf}, "cost_failure: must be a finite number, got Infinity"),
        ({"time_failure": -1}, "time_failure: must be 0 or more, got -1"),
        ({"candidates": []}, "candidates: must have at least 1 value, got 0"),
        ({"candidates": [30, 0]}, "candidates[1]: must be above 0, got 0"),
        ({"candidates": "30"}, "candidates: must be a list of intervals, or an object"),
        ({"candidates": {"start": 9, "stop": 3, "step": 1}}, "candidates.stop: must be start (9) or more"),
        ({"candidates": {"start": 1, "stop": 1e30, "step": 1e-30}}, "candidates.step: must be large enough"),
        ({"candidates": None, "life": {"family": "exponential", "rate": 1e-30}}, "candidates: is required"),
        ({"experts": None}, "weights: is required, unless experts, fuzzy_matrix or weights_from is given"),
        ({"weights": [1, 1, 1], "experts": [[1, 1, 1]]}, "experts: cannot be given together with weights"),
        ({"weights": [0, 0, 0]}, "weights: must not all be 0"),
        ({"weights": [1, 1]}, "weights: must have 3 values (reliability, cost, downtime), got 2"),
        ({"weights": [0, 0, 1], **NO_STOPPAGES}, "weights: weigh only downtime, which needs both stoppages"),
        ({"experts": [[1, 0, 1]]}, "experts[0][1]: must be from 1 to 9, or from -1 to -9"),
        ({"experts": [[1, 1, 1], [1]]}, "experts[1]: must have 3 comparisons"),
        ({"fuzzy_matrix": [[1, 1, 1], [3, 2, 4], [1, 1, 1]]}, "fuzzy_matrix[1]: must be low, middle, high"),
        ({"vikor_v": 2}, "vikor_v: must be at most 1, got 2"),
        ({"evidence": {"shape_bounds": [3, 2]}}, "evidence.shape_bounds: must have the lower first"),
    ],
)
def test_bad_input_is_refused_at_its_field(changes, message):
    with pytest.raises(InvalidInput) as error:
        study(**changes)
    assert str(error.value).startswith(message)
