import itertools
import json
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from apps.methods import InputError
from apps.methods.fmea import action_priority, fuzzy_risk, merge_team
from apps.methods.fmea.fuzzy import descending_ranks
from tests.methods.samples import quick
from tests.support import ROOT

REFERENCE = json.loads((ROOT / "tests/reference/fmea.json").read_text())
ONE = [[1, 1, 1, 1]]


def trapezoids(values):
    return st.lists(values, min_size=4, max_size=4).map(sorted)


@st.composite
def cases(draw, modes=3):
    factors = draw(st.integers(1, 5))
    each = {"min_size": factors, "max_size": factors}
    ratings = draw(st.lists(st.lists(trapezoids(st.floats(1, 10)), **each), min_size=1, max_size=modes))
    quarters = st.integers(0, 4).map(lambda step: step / 4)
    weights = draw(st.lists(trapezoids(quarters), **each).filter(np.any))
    return {"ratings": np.array(ratings), "factor_weights": np.array(weights)}


@pytest.mark.parametrize("solver", ["closed-form", "linprog"])
@pytest.mark.parametrize("case", REFERENCE["extra_cases"]["single_mode"], ids=lambda case: case["case"])
def test_the_reference_edge_cases(case, solver):
    risk = fuzzy_risk(ratings=[case["ratings"]], factor_weights=case["factor_weights"], solver=solver)
    assert [risk.lower[0, 0], risk.upper[0, 0]] == pytest.approx(case["cut_at_0"], abs=1e-9)
    assert [risk.lower[0, -1], risk.upper[0, -1]] == pytest.approx(case["cut_at_1"], abs=1e-9)
    assert risk.centroids[0] == pytest.approx(case["centroid"], abs=1e-9)


@settings(quick, max_examples=25)
@given(cases(modes=1))
def test_the_closed_form_equals_the_linear_programmes(case):
    fast, slow = (fuzzy_risk(**case, levels=[0, 0.3, 1], solver=name) for name in ("closed-form", "linprog"))
    np.testing.assert_allclose([fast.lower, fast.upper], [slow.lower, slow.upper], rtol=1e-6)


@quick
@given(cases(modes=1))
def test_the_ends_are_the_extremes_over_every_corner_of_the_weights(case):
    risk = fuzzy_risk(**case, levels=[0, 0.5, 1])
    ends = [((a + b) / 2, (c + d) / 2) for a, b, c, d in case["ratings"][0]]
    corners = itertools.product(*(((a + b) / 2, (c + d) / 2) for a, b, c, d in case["factor_weights"]))
    means = [
        [
            math.prod(end[side] ** (w / sum(corner)) for end, w in zip(ends, corner, strict=True))
            for side in (0, 1)
        ]
        for corner in corners
        if sum(corner)
    ]
    assert risk.lower[0, 1] == pytest.approx(min(low for low, _ in means), rel=1e-12)
    assert risk.upper[0, 1] == pytest.approx(max(high for _, high in means), rel=1e-12)


@quick
@given(cases())
def test_cuts_are_nested_and_lie_within_the_ratings(case):
    risk, ratings = fuzzy_risk(**case), case["ratings"]
    assert (np.diff(risk.lower) >= -1e-12).all() and (np.diff(risk.upper) <= 1e-12).all()
    assert (risk.lower <= risk.upper).all()
    assert (ratings.min(axis=(1, 2)) <= risk.lower[:, 0] + 1e-12).all()
    assert (risk.upper[:, 0] <= ratings.max(axis=(1, 2)) + 1e-12).all()
    assert ((risk.lower[:, 0] - 1e-9 <= risk.centroids) & (risk.centroids <= risk.upper[:, 0] + 1e-9)).all()


@quick
@given(cases(), st.floats(1e-6, 1e6), st.randoms(use_true_random=False))
def test_scaled_weights_reordered_factors_and_other_modes_change_nothing(case, scale, random):
    ratings, weights, risk = case["ratings"], case["factor_weights"], fuzzy_risk(**case)
    order = random.sample(range(len(weights)), len(weights))
    other = fuzzy_risk(ratings=ratings[:, order], factor_weights=scale * weights[order])
    assert other.centroids == pytest.approx(risk.centroids, abs=1e-9)
    assert fuzzy_risk(ratings=ratings[:1], factor_weights=weights).centroids[0] == risk.centroids[0]


@quick
@given(
    st.lists(st.tuples(trapezoids(st.floats(1, 10)), st.floats(0.01, 9)), min_size=1), st.floats(1e-6, 1e6)
)
def test_scaling_the_members_weights_changes_nothing(members, scale):
    opinions, weights = zip(*members, strict=True)
    merged = merge_team(opinions=opinions, member_weights=scale * np.array(weights))
    assert merged == pytest.approx(np.average(opinions, axis=0, weights=weights), abs=1e-12)


def test_an_interval_has_its_middle_as_centroid_however_narrow():
    assert fuzzy_risk(ratings=[[[4, 4, 6, 6]]], factor_weights=ONE).centroids[0] == pytest.approx(5)
    narrow = fuzzy_risk(ratings=[[[9, 9, 9, 9 + 3e-9]]], factor_weights=ONE)
    assert narrow.centroids[0] - 9 == pytest.approx(1e-9, rel=1e-4)


def test_ties_share_the_better_rank():
    assert descending_ranks([5, 7, 5 + 1e-12, 1]).tolist() == [2, 1, 2, 4]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"ratings": []}, "ratings"),
        ({"ratings": [[[0, 1, 1, 2]]]}, "ratings"),
        ({"ratings": [[[7, 9, 9, 8]]]}, "ratings"),
        ({"ratings": [[[1, 2, 3, math.nan]]]}, "ratings"),
        ({"ratings": [[[1, 2, 3, 4], [1]]]}, "ratings"),
        ({"factor_weights": [[0, 0, 0, 0]]}, "factor_weights"),
        ({"factor_weights": [[-1, 0, 0, 1]]}, "factor_weights"),
        ({"factor_weights": ONE * 2}, "factor_weights"),
        ({"levels": [0, 0.5, 0.5, 1]}, "levels"),
        ({"levels": [0, 0.9]}, "levels"),
        ({"solver": "simplex"}, "solver"),
    ],
)
def test_bad_arguments_are_named(change, field):
    with pytest.raises(InputError) as error:
        fuzzy_risk(**{"ratings": [ONE], "factor_weights": ONE} | change)
    assert error.value.field == field


def test_action_priority_follows_the_published_table_in_all_1000_cells():
    # Severity down; occurrence 8-10, 6-7, 4-5, 2-3, 1 across; in each word detection 7-10, 5-6, 2-4, 1.
    table = {
        (9, 10): "HHHH HHHH HHHM HMLL LLLL",
        (7, 8): "HHHH HHHM HMMM MMLL LLLL",
        (4, 5, 6): "HHMM MMML MLLL LLLL LLLL",
        (2, 3): "MMLL LLLL LLLL LLLL LLLL",
        (1,): "LLLL LLLL LLLL LLLL LLLL",
    }
    for severities, row in table.items():
        for occurrences, word in zip([(8, 9, 10), (6, 7), (4, 5), (2, 3), (1,)], row.split(), strict=True):
            for detections, letter in zip([(7, 8, 9, 10), (5, 6), (2, 3, 4), (1,)], word, strict=True):
                for s, o, d in itertools.product(severities, occurrences, detections):
                    assert action_priority(severity=s, occurrence=o, detection=d) == letter
    assert action_priority(severity=8.5, occurrence=3.5, detection=1.5) == "H"
    with pytest.raises(InputError, match="detection"):
        action_priority(severity=5, occurrence=5, detection=0)
