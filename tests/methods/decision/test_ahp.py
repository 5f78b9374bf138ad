import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.decision import fuzzy_ahp, merge_grades
from apps.methods.decision.ahp import random_index
from tests.methods.samples import quick
from tests.reference import reference
from tests.support import hard_case

REFERENCE = reference("interval")


def test_the_published_grades_give_the_reference_weights():
    result = fuzzy_ahp(judgements=merge_grades(experts=REFERENCE["inputs"]["expert_grades"]["rows"]))
    expected = REFERENCE["recomputed"]["ahp_from_expert_grades"]
    np.testing.assert_allclose(result.matrix, expected["aggregated_matrix"], rtol=1e-9)
    np.testing.assert_allclose(result.matrix, REFERENCE["printed"]["table5_aggregated_matrix"], atol=5e-4)
    np.testing.assert_allclose(result.fuzzy_weights, expected["fuzzy_weights"], rtol=1e-9)
    assert result.weights == pytest.approx(expected["weights"], rel=1e-9)
    assert result.consistency_ratio == pytest.approx(expected["consistency_ratio"], rel=1e-9)


def test_consistency_is_right_for_five_criteria():
    data, answer = hard_case("ahp-five-criteria")
    grades = [
        -int(cell[2:]) if isinstance(cell, str) else cell
        for row in data["upper_triangle_by_row"]
        for cell in row
    ]
    result = fuzzy_ahp(judgements=merge_grades(experts=[grades]))
    assert result.largest_eigenvalue == pytest.approx(answer["lambda_max"], rel=1e-7)
    # The case uses a random index of 1.12; ours is 1.11.
    assert result.consistency_ratio == pytest.approx(answer["consistency_index"] / 1.11, rel=1e-6)


@quick
@given(st.lists(st.floats(0.1, 10), min_size=1, max_size=14))
def test_consistent_judgements_give_back_their_weights(weights):
    judgements = [[one / other] * 3 for index, one in enumerate(weights) for other in weights[index + 1 :]]
    result = fuzzy_ahp(judgements=judgements)
    assert result.weights == pytest.approx(np.array(weights) / sum(weights))
    assert 0 <= result.consistency_ratio < 1e-9


def test_opposite_experts_cancel():
    result = fuzzy_ahp(judgements=merge_grades(experts=[[5, -3, 9], [-5, 3, -9]]))
    assert result.matrix[:, :, 1] == pytest.approx(np.ones((3, 3)))


def test_circular_preferences_are_inconsistent():
    assert not fuzzy_ahp(judgements=merge_grades(experts=[[7, -7, 7]])).consistent


@pytest.mark.parametrize("experts", [[], [[0]], [[10]], [[2.5]], [[True]], [[1, 2]], [[1, 2, 3], [1]]])
def test_bad_grades_are_refused(experts):
    with pytest.raises(InputError, match=r"^experts: "):
        merge_grades(experts=experts)


@pytest.mark.parametrize("judgement", [[0, 1, 2], [3, 2, 4], [1, 2], [1, 2, float("nan")]])
def test_a_broken_triangle_is_refused(judgement):
    with pytest.raises(InputError, match="0 < low <= middle <= high"):
        fuzzy_ahp(judgements=[judgement])


def test_classic_ahp_gives_the_published_eigenvector():
    data, answer = hard_case("ahp-five-criteria")
    cells = [cell for row in data["upper_triangle_by_row"] for cell in row]
    grades = [-int(cell[2:]) if isinstance(cell, str) else cell for cell in cells]
    result = fuzzy_ahp(judgements=merge_grades(experts=[grades]))
    assert result.eigenvector_weights == pytest.approx(answer["weights"], rel=1e-6)


@pytest.mark.parametrize("size", [3, 5, 10, 11, 12, 13, 14, 15])
def test_the_random_index_is_that_of_simulated_random_matrices(size):
    grades = np.random.default_rng(size).choice(
        [*range(-9, -1), *range(1, 10)], (3000, size * (size - 1) // 2)
    )
    logs = np.zeros((len(grades), size, size))
    logs[:, *np.triu_indices(size, 1)] = np.sign(grades) * np.log(np.abs(grades))
    largest = np.linalg.eigvals(np.exp(logs - logs.transpose(0, 2, 1))).real.max(axis=1)
    assert random_index(size) == pytest.approx(
        (largest.mean() - size) / (size - 1), abs=0.012 if size > 5 else 0.03
    )


def test_an_expert_of_double_weight_counts_as_two():
    first, second = [3, -5, 1], [9, 2, -2]
    weighted = merge_grades(experts=[first, second], expert_weights=[1, 0.5])
    np.testing.assert_allclose(weighted, merge_grades(experts=[first, first, second]))
    with pytest.raises(InputError, match="expert_weights"):
        merge_grades(experts=[first, second], expert_weights=[1, 0])
