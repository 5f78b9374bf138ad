import numpy as np
import pytest

from apps.kinds import KINDS, InvalidInput
from tests.methods.fmea.test_fuzzy import REFERENCE
from tests.support import hard_case

FMEA = KINDS["fmea"]
RIGHT, EXTRA = REFERENCE["recomputed"], REFERENCE["extra_cases"]
FACTORS = ("occurrence", "severity", "detection")


def column(result, key):
    return [mode[key] for mode in result["modes"]]


def alone(*ratings, **more):
    modes = [{"name": str(number), "agreed": given} for number, given in enumerate(ratings)]
    return FMEA.compute({"members": [{"name": "A"}], "modes": modes} | more)


def rated(occurrence, severity, detection):
    return dict(zip(FACTORS, (occurrence, severity, detection), strict=True))


@pytest.mark.parametrize("solver", ["closed-form", "linprog"])
def test_the_papers_example(solver):
    result = FMEA.compute(FMEA.example() | {"solver": solver})
    assert [result["modes"][at]["name"][-1] for at in result["order"]] == list("5342176")
    assert column(result, "rank") == REFERENCE["printed"]["table7_ranks"]
    assert column(result, "centroid") == pytest.approx(RIGHT["centroids"], abs=1e-9)
    cuts = np.swapaxes([row[1:] for row in RIGHT["cuts"]["rows"]], 0, 1)
    np.testing.assert_allclose(column(result, "cuts"), cuts, rtol=0, atol=1e-9)
    merged = [[ratings[factor] for factor in FACTORS] for ratings in column(result, "ratings")]
    np.testing.assert_allclose(merged, [row[1:] for row in RIGHT["aggregated_ratings"]["rows"]], atol=1e-12)
    np.testing.assert_allclose(list(result["factor_weights"].values()), RIGHT["factor_weights"], atol=1e-12)


def test_the_printed_cuts_differ_only_in_their_four_misprints():
    printed = np.swapaxes([row[1:] for row in REFERENCE["printed"]["table7_cuts"]["rows"]], 0, 1)
    off = np.argwhere(abs(printed - column(FMEA.compute(FMEA.example()), "cuts")) > 5e-5)
    assert off.tolist() == [[0, 1, 0], [0, 9, 1], [3, 1, 1], [5, 2, 1]]


def test_the_default_scales_are_the_papers():
    terms = FMEA.validate(FMEA.example()).terms
    found = {name: {code: list(number) for code, number in scale.items()} for name, scale in terms.items()}
    assert found == REFERENCE["inputs"]["scales"]


def test_other_levels_and_weights_in_words():
    for change, case in (
        ({"alpha_steps": 100}, RIGHT["with_100_alpha_steps"]),
        ({"alpha_levels": EXTRA["uneven_levels"]["alpha_levels"]}, EXTRA["uneven_levels"]),
    ):
        result = FMEA.compute(FMEA.example() | change)
        assert column(result, "centroid") == pytest.approx(case["centroids"], abs=1e-9)
    data, case = FMEA.example(), EXTRA["linguistic_member_weights"]
    for member, term in zip(data["members"], case["member_terms"], strict=True):
        member["weight"] = term
    result = FMEA.compute(data)
    assert list(result["member_shares"].values()) == pytest.approx(case["member_shares"], abs=1e-12)
    assert column(result, "centroid") == pytest.approx(case["centroids"], abs=1e-9)


def test_a_mode_that_lacks_a_rating_is_unrated_and_blocks_no_other():
    data = FMEA.example()
    del data["modes"][4]["ratings"]["TM2"]["detection"]
    data["modes"][4]["ratings"]["TM5"]["severity"] = "HWOW"
    result = FMEA.compute(data)
    mode = result["modes"][4]
    assert (mode["centroid"], mode["rank"], mode["rpn"], mode["severe"]) == (None, None, None, True)
    assert (mode["missing"], result["unrated"]) == ([{"member": "TM2", "factor": "detection"}], [4])
    assert column(result, "rank") == [4, 3, 1, 2, None, 6, 5]
    assert result["modes"][0]["centroid"] == pytest.approx(RIGHT["centroids"][0], abs=1e-9)
    assert alone({})["order"] == []


def test_the_agreed_rating_stands_in_only_where_a_member_gave_none():
    data = FMEA.example()
    given = data["modes"][0]["ratings"]["TM2"].pop("detection")
    data["modes"][0]["agreed"] = {"detection": given, "severity": "HWOW"}
    mode = FMEA.compute(data)["modes"][0]
    assert (mode["centroid"], mode["severe"]) == (pytest.approx(RIGHT["centroids"][0], abs=1e-9), False)


def test_no_ratings_fall_into_a_gap_between_rules():
    """A rule base scores (10, 1, 5) as nothing. A mean has no rules, so it has no gaps."""
    given, answer = hard_case("fuzzy-rule-gap")
    result = alone(*given["rows"], rated(2, 2, 2))
    assert column(result, "rpn")[:2] == [row["rpn"] for row in answer["rows"]]
    assert column(result, "centroid") == pytest.approx([50 ** (1 / 3), 10, 2])
    assert (column(result, "rank"), column(result, "severe")) == ([2, 1, 3], [True, True, False])


def test_numbers_on_five_have_an_rpn_but_no_action_priority():
    five, ten = (alone(rated(4, 4, 5), rating_max=top)["modes"][0] for top in (5, 10))
    assert (five["rpn"], five["action_priority"], five["severe"]) == (80, None, True)
    assert (ten["rpn"], ten["action_priority"], ten["severe"]) == (80, "L", False)


def test_one_factor_and_an_added_one():
    assert alone({"occurrence": "VH"})["modes"][0]["centroid"] == pytest.approx(9.222222222222)
    mode = alone(rated(2, 2, 2) | {"cost": "dear"}, scales={"cost": {"dear": [32]}})["modes"][0]
    assert (mode["centroid"], mode["rpn"]) == (pytest.approx(4), 8)


def test_the_risk_after_keeps_the_factors_that_were_not_rated_again():
    modes = [
        {"name": "a", "agreed": rated(8, 8, 8), "after": {"occurrence": 1}},
        {"name": "b", "agreed": rated(5, 5, 5)},
    ]
    first, second = alone(modes=modes)["modes"]
    assert (first["after"]["centroid"], first["after"]["rpn"], first["rank"]) == (pytest.approx(4), 64, 1)
    assert (second["after"], second["rank"]) == (None, 2)


@pytest.mark.parametrize(
    ("path", "value", "said"),
    [
        (
            ("modes", 0, "ratings", "TM2", "detection"),
            "AI",
            "modes[0].ratings.TM2.detection: must be a number or a term",
        ),
        (
            ("modes", 1, "ratings", "TM1", "severity"),
            11,
            "modes[1].ratings.TM1.severity: must be from 1 to 10, got 11",
        ),
        (("modes", 1, "ratings", "TM1", "severity"), 0, "must be from 1 to 10, got 0"),
        (("modes", 1, "ratings", "TM1", "severity"), True, "must be a term or a number"),
        (("modes", 1, "ratings", "TM1", "sevrity"), 3, "sevrity: is not one of the factors"),
        (("modes", 1, "ratings", "TM9"), {}, "TM9: is not one of the members"),
        (("members", 1, "importance", "severity"), None, "members[1].importance.severity: is required"),
        (("members", 1, "weight"), 0, "members[1].weight: must be above 0"),
        (("members", 1, "weight"), float("nan"), "members[1].weight"),
        (("members", 1, "name"), "TM1", "is given twice"),
        (("scales",), {"cost": {"a": [0, 1, 2]}}, "scales.cost.a: must lie above 0"),
        (("scales",), {"cost": {"a": [7, 9, 8]}}, "scales.cost.a: must be in rising order"),
        (
            ("scales",),
            {"importance": {code: [0] for code in ("VL", "L", "M", "H", "VH")}},
            "cannot be 0 for every",
        ),
        (("alpha_levels",), [0, 0.6, 0.4, 1], "must rise strictly"),
        (("modes",), [], "modes: must have at least 1"),
    ],
)
def test_bad_input_names_its_cell(path, value, said):
    holder = data = FMEA.example()
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    with pytest.raises(InvalidInput) as error:
        FMEA.validate(data)
    assert said in str(error.value)


def test_too_many_programmes_are_refused_at_once():
    with pytest.raises(InvalidInput, match="solver: must be closed-form"):
        FMEA.validate(
            FMEA.example() | {"solver": "linprog", "alpha_steps": 1000, "modes": FMEA.example()["modes"] * 2}
        )
