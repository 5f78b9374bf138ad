import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.life import AgeReplacement, Lognormal, Weibull, advise, fit_lives
from tests.methods.samples import even_lives, quick, records, simulated

WORN = even_lives(30, shape=3)


def advice(failures, suspensions=(), costs=(5, 1), **options):
    fits = fit_lives(**records(failures, suspensions), **options)
    return advise(fits=fits, cost_failure=costs[0], cost_preventive=costs[1])


def test_proven_wear_out_that_pays_is_replace():
    result = advice(WORN)
    assert result.verdict == "replace"
    assert result.age_range[0] < result.age < result.age_range[1]
    assert result.saving == pytest.approx(1 - result.cost_rate / result.run_to_failure_cost_rate)
    assert result.reason.startswith("30 failures and no suspensions show wear-out (shape 3.0")
    assert f"Replacing at {result.age:.0f} days" in result.reason


def test_replace_needs_five_failures():
    four, five = advice(even_lives(4, shape=8)), advice(even_lives(5, shape=8))
    assert (four.verdict, four.age, four.cost_rate, five.verdict) == ("cannot-tell", None, None, "replace")
    assert "at least 5 failures" in four.reason
    assert "chance can look like wear-out" in five.warnings[0]


def test_bounds_that_span_one_cannot_tell():
    result = advice(even_lives(8, shape=1.5), costs=(10, 1))
    assert result.verdict == "cannot-tell"
    assert "neither show wear-out nor rule it out" in result.reason


def test_a_small_saving_is_run_to_failure_only_when_the_upper_bound_agrees():
    few, many = (advice(even_lives(count, shape=2), costs=(2, 1)) for count in (15, 1000))
    assert (few.verdict, many.verdict) == ("cannot-tell", "run-to-failure")
    assert "at the upper bound" in few.reason
    assert (many.age, many.cost_rate) == (None, many.run_to_failure_cost_rate)


@pytest.mark.parametrize("costs", [(None, None), (5, None), (None, 1)])
def test_without_both_costs_it_gives_the_break_even_ratio_and_ages(costs):
    result = advice(WORN, costs=costs)
    assert (result.verdict, result.run_to_failure_cost_rate) == ("cannot-tell", None)
    assert [row.ratio for row in result.ages_by_ratio] == [2, 5, 10]
    assert result.ages_by_ratio[1].age == pytest.approx(advice(WORN).age)
    assert advice(WORN, costs=(result.break_even_ratio * 1.001, 1)).verdict == "replace"
    assert advice(WORN, costs=(result.break_even_ratio * 0.999, 1)).verdict == "cannot-tell"


def test_without_costs_run_to_failure_needs_an_upper_bound_of_at_most_one():
    assert advice(even_lives(40, shape=0.6), costs=(None, None)).verdict == "run-to-failure"
    assert advice(even_lives(400, shape=1), costs=(None, None)).verdict == "cannot-tell"


@pytest.mark.parametrize("costs", [(1, 1), (1, 5), (0, 0), (1.04, 1)])
@pytest.mark.parametrize("failures", [WORN, []])
def test_a_failure_hardly_dearer_than_planned_work_is_run_to_failure_whatever_the_data(failures, costs):
    result = advice(failures, [100], costs=costs)
    assert result.verdict == "run-to-failure"
    assert "however the part fails" in result.reason


def test_free_planned_work_asks_for_the_whole_cost():
    result = advice(WORN, costs=(5, 0))
    assert (result.verdict, result.age) == ("cannot-tell", None)
    assert "whole cost" in result.reason


@pytest.mark.parametrize(
    ("failures", "suspensions", "words"),
    [([], [], "no lives"), ([], [50, 70], "No failure among 2"), ([90], [50], "only failure is the longest")],
)
def test_no_fit_cannot_tell_and_says_why(failures, suspensions, words):
    result = advice(failures, suspensions)
    assert (result.verdict, result.age, result.ages_by_ratio) == ("cannot-tell", None, ())
    assert words in result.reason


def test_advice_beyond_the_oldest_life_says_so():
    failures = [age for age in even_lives(2000, shape=3) if age < 300]
    result = advice(failures, [300] * (2000 - len(failures)))
    assert (result.verdict, result.beyond_data) == ("replace", True)
    assert "beyond the oldest life observed, 300 days" in result.reason
    assert not advice(WORN).beyond_data


def test_a_fixed_shape_is_not_evidence_for_either_verdict():
    for shape in (0.8, 2):
        result = advice(even_lives(6, shape=1.2), costs=(10, 1), fixed_shape=shape)
        assert result.verdict == "cannot-tell"
        assert "assumed" in result.reason
    assert advice([90], [50], fixed_shape=3).verdict == "cannot-tell"


def test_a_fixed_shape_sets_the_age_only_if_the_data_allow_it():
    allowed, contradicted = advice(WORN, fixed_shape=2.5), advice(WORN, fixed_shape=8)
    assert allowed.verdict == "replace"
    assert allowed.age != pytest.approx(advice(WORN).age, rel=0.001)
    assert contradicted.verdict == "cannot-tell"
    assert "contradict the assumed shape" in contradicted.reason


def test_a_family_that_fits_clearly_better_is_named_with_its_saving():
    result = advice(Lognormal(mu=6, sigma=0.5).quantile(np.linspace(0.005, 0.995, 100)).tolist())
    (warning,) = result.warnings
    assert "lognormal fits clearly better" in warning
    assert "Under it, replacing at" in warning


@quick
@given(seed=st.integers(0, 999), lives=st.integers(4, 80), shape=st.floats(0.6, 4), ratio=st.floats(1.1, 20))
def test_the_verdict_follows_the_rules_on_any_sample(seed, lives, shape, ratio):
    fits = fit_lives(**simulated(seed, lives=lives, shape=shape))

    def saving(at):
        policy = AgeReplacement(life=Weibull(shape=at, scale=1), cost_failure=ratio, cost_preventive=1)
        return 1 - policy.cost_rate(np.geomspace(0.01, 10, 3000)).min() / policy.run_to_failure_cost_rate()

    expected = "cannot-tell"
    if fits.weibull:
        low, high = fits.weibull_bounds.shape
        if fits.failures >= 5 and low > 1 and saving(fits.weibull.life.shape) >= 0.05:
            expected = "replace"
        elif all(saving(at) < 0.05 for at in np.linspace(low, high, 5)):
            expected = "run-to-failure"
    assert advise(fits=fits, cost_failure=ratio, cost_preventive=1).verdict == expected


def test_a_negative_cost_is_refused():
    with pytest.raises(InputError, match="cost_preventive"):
        advice([], costs=(None, -1))
