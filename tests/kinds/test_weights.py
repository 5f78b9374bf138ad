import re

import pytest

from apps.kinds import KINDS, InvalidInput

WEIGHTS = KINDS["weights"]


def test_the_papers_four_experts():
    result = WEIGHTS.compute(WEIGHTS.example())
    assert result["weights"] == pytest.approx([0.7876, 0.0888, 0.1236], abs=5e-5)
    assert result["consistency_ratio"] == pytest.approx(0.0454, abs=5e-5)
    assert [expert["consistent"] for expert in result["experts"]] == [True, False, False, False]
    assert "3 of the 4 experts" in result["warnings"][0]


@pytest.mark.parametrize(
    ("experts", "summary"),
    [
        ([[1, 1, 1]], "All criteria weigh the same, 33% each, by one expert's answers."),
        (
            [[9, 9, 1], [-9, 1, 9]],
            "43% each, goes to a and b; that tie comes from merging, and holds for none",
        ),
        ([[9, 9, 1], [-2, 1, 2]], "goes to a; it comes first for 1 of the 2 experts."),
        ([[3, 3, 1], [1, 1, 1]], "goes to a; it comes first for 1 of the 2 experts."),
        ([[9, 9, 1], [-2, 1, 2], [-2, 1, 2]], "goes to a; it comes first for 1 of the 3 experts."),
        ([[1, 3, 3], [1, 5, 5]], "a and b; both experts agree on what comes first."),
    ],
)
def test_the_summary_claims_no_agreement_that_is_not_there(experts, summary):
    assert summary in WEIGHTS.compute({"criteria": ["a", "b", "c"], "experts": experts})["summary"]


@pytest.mark.parametrize("size", [2, 15])
def test_the_fewest_and_the_most_criteria(size):
    given = {"criteria": [f"c{n}" for n in range(size)], "experts": [[3] * (size * (size - 1) // 2)]}
    result = WEIGHTS.compute(given)
    assert result["weights"] == sorted(result["weights"], reverse=True)
    assert result["random_index"] == {2: 0, 15: 1.59}[size]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"criteria": ["a"]}, "criteria: must have at least 2"),
        ({"criteria": list("abcdefghijklmnop")}, "criteria: must have at most 15"),
        ({"criteria": ["a", "b", "a"]}, "criteria[2]: must differ"),
        ({"criteria": ["a", " ", "c"]}, "criteria[1]: must not be blank"),
        ({"experts": [[1, 2, 3], [1, 2]]}, "experts[1]: must have 3 grades"),
        ({"experts": [[1, 0, 3]]}, "experts[0][1]: must be from 1 to 9"),
        ({"expert_weights": [1, 2]}, "expert_weights: must have one value for each expert (4)"),
        ({"expert_weights": [1, 2, 0, 1]}, "expert_weights[2]: must be above 0"),
    ],
)
def test_bad_input_is_refused_at_its_field(changes, message):
    with pytest.raises(InvalidInput, match=re.escape(message)):
        WEIGHTS.compute(WEIGHTS.example() | changes)
