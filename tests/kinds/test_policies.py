import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.kinds import KINDS, InvalidInput
from tests.methods.policies.cases import REFERENCE, rows_of
from tests.methods.samples import quick

KIND = KINDS["policies"]
SMALL = {"events": 300, "replications": 3, "intervals": [500], "skip_windows": [0, 250]}
WORN = {
    "life": {"family": "weibull", "shape": 3.5, "scale": 1000},
    "cost_failure": 5000,
    "cost_preventive": 1000,
    "unit": "days",
    **SMALL,
}
RANDOM = WORN | {"life": {"family": "weibull", "shape": 1, "scale": 1000}}
FIRM = {"failures": 40, "oldest_age": 1500, "shape_bounds": [2.8, 4.3], "verdict": "replace"}


@pytest.fixture(scope="module")
def example():
    return KIND.compute(KIND.example())


def test_the_example_is_the_papers_first_table(example):
    rows = rows_of("table1")
    assert [(cell["interval"], cell["skip_window"]) for cell in example["grid"]] == [
        (row["pmi"], row["tx"]) for row in rows
    ]
    for cell, row in zip(example["grid"], rows, strict=True):
        assert cell["exact"] == pytest.approx(row["exact_cput"], rel=5e-5)
        assert cell["simulated"] == pytest.approx(cell["exact"], abs=4.5 * row["run_sd"] / 33**0.5)
        assert cell["half_width"] == pytest.approx(2.037 * row["run_sd"] / 33**0.5, rel=0.5)
        assert cell["failures"] + cell["replacements"] == pytest.approx(10_000)
        total = cell["failure_costs"] + cell["preventive_costs"]
        assert total / cell["time"] == pytest.approx(cell["simulated"], rel=1e-3)
    assert example["run_to_failure"] == pytest.approx(1.999075)
    assert example["best"]["block"] is None
    assert example["best"]["skip"]["cost_rate"] == pytest.approx(1.948468, rel=5e-5)
    assert example["break_even_disruption"] == pytest.approx(0.3117, abs=0.0015)
    assert example["summary"].endswith("That is only 2.5% cheaper than no PM at all.")


def test_the_test_compares_the_best_cells_by_their_exact_cost(example):
    test = example["paired_test"]
    assert (test["block"]["interval"], test["skip"]["interval"], test["skip"]["skip_window"]) == (4, 5, 4)
    assert test["saving"] == pytest.approx(2.385554 - 1.949977, abs=2 * test["half_width"])
    assert test["saving_shown"] and test["critical"] == pytest.approx(1.693888748)
    harder = KIND.compute(KIND.example() | {"saving_to_test": 0.5, "events": 1000})
    assert harder["paired_test"]["saving_shown"] is False


def test_the_time_line_shows_a_skip_soon_after_a_failure(example):
    line = example["timeline"]
    at = [each["what"] for each in line["skip"]].index("skip")
    failure, skip = line["skip"][at - 1 : at + 1]
    assert failure["what"] == "failure" and skip["time"] - failure["time"] < line["skip_window"]
    assert "skip" not in {each["what"] for each in line["block"] + line["age"]}


def test_no_pm_pays_in_the_papers_fourth_table():
    case = REFERENCE["inputs"]["table4"]
    result = KIND.compute(
        KIND.example() | {"life": case["life"], "cost_preventive": case["pmc"], "events": 50}
    )
    assert result["best"] == {"block": None, "age": None, "skip": None}
    assert (result["advice"], result["recommended"], result["break_even_disruption"]) == (
        "run-to-failure",
        None,
        None,
    )
    assert "no PM pays" in result["summary"] and result["run_to_failure"] == 0.5


def test_a_seed_repeats_the_run_and_another_changes_only_what_is_simulated():
    first, again, other = (KIND.compute(WORN | {"seed": seed}) for seed in (7, 7, 8))
    assert first == again and first["seed"] == 7
    assert first["grid"] != other["grid"]
    assert (first["best"], first["summary"]) == (other["best"], other["summary"])


def test_the_rule_is_in_round_numbers_that_cost_next_to_nothing():
    result = KIND.compute(WORN)
    assert result["summary"] == "Replace every 500 days; skip it if the part was replaced in the last 250."
    assert result["rules"]["skip"]["exact"] == pytest.approx(result["best"]["skip"]["cost_rate"], rel=5e-4)
    assert result["best"]["skip"]["saving_on_block"] == pytest.approx(1 - 2.742542 / 2.848011, rel=1e-3)


@pytest.mark.parametrize(("disruption", "chosen"), [(5, "age"), (15, "skip")])
def test_a_disruption_cost_decides_between_age_and_calendar(disruption, chosen):
    result = KIND.compute(WORN | {"disruption_cost": disruption})
    assert result["recommended"] == chosen
    assert result["break_even_disruption"] == pytest.approx(10.188, abs=0.085)
    age = result["by_interval"][0]["age"]
    assert age["preventive_costs"] == pytest.approx(age["replacements"] * (1000 + disruption))


def test_a_calendar_that_must_be_kept_gets_its_best_window():
    result = KIND.compute(WORN | {"calendar_interval": 730, "intervals": [730]})
    rule = result["rules"][result["recommended"]]
    assert rule["interval"] == 730
    assert rule["exact"] == pytest.approx(result["by_interval"][0]["best_window"]["cost_rate"], rel=1e-4)
    assert rule["exact"] < result["by_interval"][0]["block"]["exact"]


@pytest.mark.parametrize("given", [WORN, RANDOM, WORN | {"calendar_interval": 365}])
@pytest.mark.parametrize("limit", [365, 616.5])
def test_no_rule_lets_a_part_pass_the_limit(given, limit):
    result = KIND.compute(given | {"limit": limit})
    assert result["recommended"] and result["advice"] == "adopt"
    assert all(rule["interval"] + rule["skip_window"] <= limit for rule in result["rules"].values() if rule)


@pytest.mark.parametrize(
    ("given", "advice", "words"),
    [
        (WORN | {"evidence": FIRM}, "adopt", "Replace every"),
        (WORN | {"evidence": FIRM | {"failures": 3}}, "cannot-tell", "only 3 failures"),
        (WORN | {"evidence": FIRM | {"shape_bounds": [0.9, None]}}, "cannot-tell", "do not show wear-out"),
        (
            WORN | {"evidence": FIRM | {"verdict": "cannot-tell"}},
            "cannot-tell",
            "own advice is “cannot tell”",
        ),
        (WORN | {"evidence": {"verdict": "run-to-failure"}}, "cannot-tell", "“run to failure”"),
        (WORN | {"evidence": FIRM | {"oldest_age": 400}}, "adopt", "Move in steps"),
        (
            WORN | {"cost_preventive": 3900, "evidence": {"verdict": "run-to-failure"}},
            "run-to-failure",
            "only",
        ),
        (WORN | {"current": {"policy": "age", "interval": 520}}, "keep", "when it is 520 days old"),
        (WORN | {"current": {"policy": "age", "interval": 520}, "limit": 510}, "adopt", "Replace"),
        (WORN | {"current": {"policy": "block", "interval": 500}}, "adopt", "skip it"),
        (WORN | {"current": {"policy": "age", "interval": 365}}, "adopt", "when it is 520 days old"),
        (
            WORN
            | {"life": WORN["life"] | {"shape": 1.5}, "cost_failure": 2500}
            | {"current": {"policy": "run-to-failure"}},
            "run-to-failure",
            "as today: PM would save only 0.9%",
        ),
        (
            WORN | {"calendar_interval": 91, "current": {"policy": "block", "interval": 91}},
            "keep",
            "replace every 91 days, on a fixed calendar.",
        ),
        (WORN | {"calendar_interval": 30, "evidence": FIRM}, "adopt", "No PM pays on this calendar"),
        (WORN | {"cost_preventive": 5000, "evidence": {"failures": 2}}, "run-to-failure", "no PM pays"),
        (RANDOM | {"evidence": {"shape_bounds": [0.6, 1.9]}}, "cannot-tell", "leave room"),
        (RANDOM | {"evidence": {"shape_bounds": [0.9, 1.1]}}, "run-to-failure", "no PM pays"),
    ],
)
def test_the_advice_is_no_firmer_than_the_evidence(given, advice, words):
    result = KIND.compute(given)
    assert result["advice"] == advice and words in result["summary"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"cost_preventive": 0}, "at an end of those searched"),
        ({}, "under 100 failures"),
        ({"life": {"family": "normal", "mean": 500, "sd": 300}}, "4.8% of its lives below age 0"),
        ({"replications": 1}, "no confidence interval and no test"),
        ({"skip_windows": [0, 900]}, "such as 900 days, are left out"),
        ({"intervals": [900, 1000]}, "outside the simulated grid"),
        ({"current": {"policy": "block", "interval": 90}}, "more than running to failure"),
    ],
)
def test_it_warns(changes, words):
    assert words in " ".join(KIND.compute(WORN | changes)["warnings"])


def test_one_replication_or_equal_settings_give_a_difference_but_no_test():
    single = KIND.compute(WORN | {"replications": 1})
    assert {cell["half_width"] for cell in single["grid"]} == {single["paired_test"]["statistic"]} == {None}
    equal = KIND.compute(WORN | {"skip_windows": [0]})["paired_test"]
    assert (equal["saving"], equal["statistic"], equal["p_value"]) == (0, None, None)


@pytest.mark.parametrize("cost_preventive", [10, 1000, 4999])
def test_the_default_grid_is_round_and_holds_the_best_interval(cost_preventive):
    life = {"family": "gamma", "shape": 6, "scale": 150}
    result = KIND.compute(
        WORN | {"life": life, "intervals": None, "skip_windows": None, "cost_preventive": cost_preventive}
    )
    intervals = [row["interval"] for row in result["by_interval"]]
    assert 6 <= len(intervals) <= 12 and all(each % 5 == 0 for each in intervals)
    best = result["best"]["skip"]
    assert intervals[1] < (best["interval"] if best else result["mean_life"]) < intervals[-1]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"cost_failure": 0}, "cost_failure: must be above 0"),
        ({"cost_preventive": -1}, "cost_preventive: must be 0 or more"),
        ({"disruption_cost": float("inf")}, "disruption_cost: must be a finite number"),
        ({"intervals": [3, 0]}, "intervals[1]: must be above 0"),
        ({"intervals": list(range(1, 102))}, "intervals: must have at most 100 values"),
        ({"skip_windows": [-1]}, "skip_windows[0]: must be 0 or more"),
        ({"skip_windows": [8]}, "skip_windows: must have a value no longer than the longest interval (7)"),
        (
            {"intervals": [*range(50, 100)], "skip_windows": [*range(50)]},
            "skip_windows: must make at most 2,000",
        ),
        ({"events": 0}, "events: must be 1 or more"),
        ({"events": 10**7}, "events: must be at most"),
        ({"events": 10**6}, "events: must be at most 757,575 for 40 settings and 33 replications"),
        ({"replications": 2.5}, "replications: must be a whole number"),
        ({"alpha": 1}, "alpha: must be above 0"),
        ({"life": {"family": "uniform", "low": 3, "high": 3}}, "life.high: must be above low"),
        ({"current": {"policy": "age"}}, "current.interval: is required"),
        ({"current": {"policy": "weekly"}}, "current.policy: must be one of"),
        (
            {"current": {"policy": "skip", "interval": 3, "skip_window": 4}},
            "current.skip_window: must be at most",
        ),
        ({"calendar_interval": 9, "limit": 8}, "calendar_interval: must be at most the limit"),
    ],
)
def test_bad_input_is_refused_at_its_field_before_any_work(changes, message):
    with pytest.raises(InvalidInput) as error:
        KIND.validate(KIND.example() | changes)
    assert str(error.value).startswith(message)


def powers(low, high):
    return st.floats(low, high).map(lambda power: 10**power)


@pytest.mark.filterwarnings("error")
@settings(quick, max_examples=12)
@given(
    life=st.one_of(
        st.fixed_dictionaries(
            {
                "family": st.sampled_from(["weibull", "gamma"]),
                "shape": powers(-2, 7),
                "scale": powers(-29, 29),
            }
        ),
        st.fixed_dictionaries(
            {"family": st.just("lognormal"), "mu": st.floats(-99, 99), "sigma": powers(-6, 1.3)}
        ),
        st.fixed_dictionaries({"family": st.just("normal"), "mean": powers(-9, 9), "sd": powers(-9, 9)}),
        st.fixed_dictionaries(
            {"family": st.just("uniform"), "low": st.floats(0.1, 1), "high": powers(0.001, 9)}
        ),
    ),
    extra=st.fixed_dictionaries(
        {"cost_preventive": st.just(0) | powers(-29, 4), "events": st.sampled_from([1, 20])},
        optional={"limit": powers(-29, 29), "intervals": st.lists(powers(-29, 29), min_size=1, max_size=2)},
    ),
)
def test_extreme_laws_give_a_result_or_a_refusal_of_the_law(life, extra):
    try:
        result = KIND.compute(WORN | {"life": life, "skip_windows": None} | extra)
    except InvalidInput as error:
        assert str(error).startswith("life: must have a mean")
        return
    assert json.dumps(result, allow_nan=False)
    assert all(best["cost_rate"] < result["run_to_failure"] for best in result["best"].values() if best)
