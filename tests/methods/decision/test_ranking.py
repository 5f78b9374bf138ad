import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.decision import vikor
from tests.methods.samples import quick
from tests.reference import reference
from tests.support import hard_case

SENSES = [True, False, False]


@pytest.mark.parametrize("case", reference("interval")["extra_cases"]["vikor"], ids=lambda case: case["case"])
def test_reference_cases(case):
    result = vikor(table=case["table_R_C_D"], weights=case["weights"], higher_is_better=SENSES)
    assert result.q == pytest.approx(case["q"], rel=1e-9, abs=1e-11)
    assert (result.best, sorted(result.compromise_set)) == (case["best_row"], case["compromise_rows"])
    assert result.acceptable_advantage is case["acceptable_advantage"]
    assert result.acceptable_stability is case["acceptable_stability"]


def test_equal_regret_counts_as_zero():
    data, answer = hard_case("vikor-equal-regret")
    names, table = zip(*data.pop("alternatives").items(), strict=True)
    result = vikor(table=table, **data)
    np.testing.assert_allclose([result.p, result.r, result.q], [answer[key] for key in "SRQ"], atol=1e-9)
    assert [names[row] for row in result.order] == answer["order"]
    assert [names[row] for row in result.compromise_set] == answer["compromise_set"]


def test_one_alternative_is_its_own_set():
    result = vikor(table=[[1, 2, 3]], weights=[1, 1, 1], higher_is_better=SENSES)
    assert (result.compromise_set, result.q.tolist(), result.threshold) == ((0,), [0], None)


def test_a_column_that_varies_only_by_rounding_is_constant_and_ties_keep_their_order():
    result = vikor(table=[[0.1 + 0.2], [0.3]], weights=[1], higher_is_better=[False])
    assert (result.q.tolist(), result.compromise_set) == ([0, 0], (0, 1))


def test_a_lead_of_exactly_the_threshold_is_an_advantage():
    result = vikor(table=[[0.1], [0.2], [0.3], [0.4]], weights=[1], higher_is_better=[False])
    assert (result.acceptable_advantage, result.compromise_set) == (True, (0,))


@quick
@given(
    table=st.lists(st.lists(st.integers(0, 20), min_size=3, max_size=3), min_size=2, max_size=12),
    weights=st.lists(st.integers(1, 9), min_size=3, max_size=3),
)
def test_units_do_not_matter_and_no_row_dominates_the_best(table, weights):
    table = np.array(table)
    result = vikor(table=table, weights=weights, higher_is_better=[False] * 3)
    rescaled = vikor(
        table=table * [-0.5, 1e9, 1e-9], weights=np.multiply(weights, 7), higher_is_better=SENSES
    )
    assert rescaled.q == pytest.approx(result.q, abs=1e-9)
    best = table[result.best]
    assert not ((table <= best).all(axis=1) & (table < best).any(axis=1)).any()


@pytest.mark.parametrize(
    "change",
    [
        {"table": []},
        {"table": [[1, 2, float("nan")]]},
        {"weights": [0, 0, 0]},
        {"weights": [1, -1, 1]},
        {"weights": [1, 1]},
        {"v": 1.5},
    ],
)
def test_bad_input_names_its_field(change):
    with pytest.raises(InputError) as error:
        vikor(**{"table": [[1, 2, 3]], "weights": [1, 1, 1], "higher_is_better": SENSES} | change)
    assert [error.value.field] == list(change)
