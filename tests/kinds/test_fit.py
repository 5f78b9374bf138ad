import json
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.kinds import KINDS, InvalidInput
from apps.kinds.fit import MOST_ROWS, assess
from tests.methods.samples import even_lives, quick
from tests.reference import reference

FIT = KINDS["fit"]
COSTS = {"cost_failure": 5, "cost_preventive": 1}


def test_the_example_gives_the_reference_fit():
    result, expected = FIT.compute(FIT.example()), reference("interval")["extra_cases"]["weibull_fits"][0]
    weibull = result["fits"]["weibull"]
    assert (weibull["shape"], weibull["scale"]) == pytest.approx(
        (expected["shape"], expected["scale"]), rel=1e-9
    )
    assert (result["failures"], result["suspensions"], result["oldest_age"]) == (4, 11, 384)
    assert result["best_family"] == min(result["fits"], key=lambda family: result["fits"][family]["aic"])
    assert [point["index"] for point in result["plot"]["points"]] == [3, 0, 1, 2]
    assert result["cost_curve"] is None


def test_assess_gives_the_same_result_and_charts_only_on_request():
    data = FIT.example() | COSTS | {"unit": "hours"}
    result = FIT.compute(data)
    assert assess(**data, charts=True) == result
    assert assess(**data) == result | {"plot": None, "curves": None, "cost_curve": None}


@pytest.mark.parametrize("charts", [False, True])
def test_assess_takes_no_rows(charts):
    result = assess(ages=[], failed=[], entries=[], counts=[], charts=charts)
    assert set(result["fits"].values()) == {None}
    assert result["advice"]["verdict"] == "cannot-tell"
    assert FIT.result_model.model_validate(result).oldest_age is None


def test_the_cost_curve_is_lowest_at_the_advised_age():
    result = FIT.compute({"ages": even_lives(30, shape=3), "unit": "km"} | COSTS)
    curve, advice = result["cost_curve"], result["advice"]
    rate, age = min(zip(curve["cost_rate"], curve["ages"], strict=True))
    assert (rate, age) == pytest.approx((advice["cost_rate"], advice["age"]), rel=0.01)
    assert " km " in advice["reason"]


def test_an_unnamed_unit_is_not_called_days():
    assert "days" not in FIT.compute({"ages": even_lives(30, shape=3)} | COSTS)["advice"]["reason"]


def test_a_long_plot_keeps_its_ends_and_counts_what_it_leaves_out():
    plot = FIT.compute({"ages": even_lives(2500, shape=2)})["plot"]
    assert (len(plot["points"]), plot["points_left_out"]) == (2000, 500)
    assert (plot["points"][0]["index"], plot["points"][-1]["index"]) == (0, 2499)


def test_flags_and_counts_may_be_written_as_spreadsheets_do():
    assert FIT.compute({"ages": [5, 9, 12], "failed": [1, 0, 1.0], "counts": [2.0, 1, 1]})["failures"] == 3


@quick
@given(
    rows=st.lists(
        st.tuples(
            st.floats(1e-20, 1e30), st.booleans(), st.sampled_from([0, 0.5, 0.999999]), st.integers(1, 10**9)
        ),
        min_size=1,
        max_size=6,
    )
)
def test_any_valid_rows_give_finite_json(rows):
    ages, failed, shares, counts = zip(*rows, strict=True)
    entries = [age * share for age, share in zip(ages, shares, strict=True)]
    result = assess(ages=ages, failed=failed, entries=entries, counts=counts, charts=True, **COSTS)
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert all(0 < point["probability"] < 1 for point in result["plot"]["points"])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"ages": []}, "ages: must have at least 1 value, got 0"),
        ({"ages": [1] * (MOST_ROWS + 1)}, "ages: must have at most 200,000 values, got 200,001"),
        ({"ages": [5, -2]}, "ages[1]: must be above 0, got -2"),
        ({"ages": [5, "6"]}, 'ages[1]: must be a number, got "6"'),
        ({"ages": [5, True]}, "ages[1]: must be a number, got true"),
        ({"ages": [5, math.nan]}, "ages[1]: must be a finite number, got NaN"),
        ({"failed": [True, "no"]}, 'failed[1]: must be true or false, got "no"'),
        ({"failed": [True, 2]}, "failed[1]: must be true or false, got 2"),
        ({"failed": [True]}, "failed: must have one value for each of the 2 ages, got 1"),
        ({"entries": [0, 7]}, "entries[1]: must be below its age (6), got 7"),
        ({"counts": [1, 0]}, "counts[1]: must be 1 or more, got 0"),
        ({"counts": [1, 1.5]}, "counts[1]: must be a whole number, got 1.5"),
        ({"fixed_shape": 0}, "fixed_shape: must be 0.01 or more, got 0"),
        ({"cost_failure": -5}, "cost_failure: must be 0 or more, got -5"),
        ({"unit": "a\nb"}, 'unit: must be a word such as days, hours or km, got "a\\nb"'),
    ],
)
def test_bad_input_is_refused_in_plain_words(change, message):
    with pytest.raises(InvalidInput) as error:
        FIT.compute({"ages": [5, 6]} | change)
    assert str(error.value) == message
