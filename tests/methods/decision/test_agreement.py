import random
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.decision import consensus, contradictions, fuzzy_ahp, merge_grades
from tests.methods.samples import quick

GRADES = st.sampled_from([*range(-9, -1), *range(1, 10)])


def ratio(grades):
    return fuzzy_ahp(judgements=merge_grades(experts=[grades])).consistency_ratio


@pytest.mark.parametrize("slip", range(10))
def test_one_slip_among_consistent_grades_is_found_and_mended(slip):
    true = [a // b if a >= b else -(b // a) for a, b in combinations([8, 1, 4, 2, 4], 2)]
    assert contradictions(grades=true) == ()
    given = [(-9 if grade > 0 else 9) if pair == slip else grade for pair, grade in enumerate(true)]
    first = contradictions(grades=given)[0]
    assert (first.pair, first.grade, first.suggested) == (slip, given[slip], true[slip])
    assert first.ratio_after == pytest.approx(0, abs=1e-9)


@quick
@given(
    st.sampled_from([3, 6, 10, 21]).flatmap(lambda pairs: st.lists(GRADES, min_size=pairs, max_size=pairs))
)
def test_contradictory_grades_always_get_a_suggestion_that_helps_as_stated(grades):
    found = contradictions(grades=grades)
    assert bool(found) == (ratio(grades) >= 0.1)
    for each in found:
        changed = [*grades[: each.pair], each.suggested, *grades[each.pair + 1 :]]
        assert each.ratio_after == pytest.approx(ratio(changed), abs=1e-9)
        assert each.ratio_after < ratio(grades)


def test_consensus_is_the_weight_that_two_experts_place_alike():
    rows = [[0.6, 0.3, 0.1], [0.2, 0.3, 0.5], [0.6, 0.3, 0.1]]
    assert consensus(weights=rows) == pytest.approx((0.6 + 1 + 0.6) / 3)
    assert consensus(weights=rows, expert_weights=[1, 2, 1]) == pytest.approx((2 * 0.6 + 1 + 2 * 0.6) / 5)
    assert consensus(weights=[[1, 0], [0, 1]]) == 0
    assert consensus(weights=rows[:1]) is None
    with pytest.raises(InputError, match="sum to 1"):
        consensus(weights=[[1, 1], [0, 1]])


@pytest.mark.parametrize(("size", "stated"), [(2, 0.65), (3, 0.65), (5, 0.65), (15, 0.78)])
def test_random_answers_reach_the_consensus_that_the_page_states(size, stated):
    draw, scale = random.Random(0), [*range(-9, -1), *range(1, 10)]
    experts = [draw.choices(scale, k=size * (size - 1) // 2) for _expert in range(300)]
    weights = [fuzzy_ahp(judgements=merge_grades(experts=[grades])).weights for grades in experts]
    assert consensus(weights=weights) == pytest.approx(stated, abs=0.03)
