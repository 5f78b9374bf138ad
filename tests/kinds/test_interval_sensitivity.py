"""Each trial must equal a whole study with those priorities."""

import pytest

from apps.kinds import KINDS, InvalidInput

INTERVAL = KINDS["interval"]
EXPERTS, SHARES = [[9, 9, 1], [-9, 1, 9], [2, -3, -5]], [1, 3, 0.5]
UNTIMED = {"time_failure": None, "time_preventive": None}


def study(**changes):
    return INTERVAL.compute(INTERVAL.example() | {"experts": None, "unit": "days"} | changes)


def same(trial, result):
    assert (trial["best"], trial["cost_rate"]) == (result["best"], result["chosen"]["cost_rate"])
    assert trial["weights"] == pytest.approx(result["weights"])


@pytest.mark.parametrize("base", [{}, UNTIMED], ids=["three criteria", "two"])
def test_every_trial_is_what_a_study_of_its_own_gives(base):
    group = {"experts": EXPERTS, "expert_weights": SHARES, **base}
    found = study(**group, vikor_v=0.3)["sensitivity"]
    for index, expert in enumerate(found["experts"]):
        same(expert["alone"], study(**base, experts=[EXPERTS[index]], vikor_v=0.3))
        others = {key: group[key][:index] + group[key][index + 1 :] for key in ("experts", "expert_weights")}
        same(expert["without"], study(**base, **others, vikor_v=0.3))
    for trial in found["by_v"][::5]:
        same(trial, study(**group, vikor_v=trial["v"]))
    for method, trial in found["from_data"].items():
        same(trial, study(**base, weights_from=method, vikor_v=0.3))
    for i, j in ((0, 0), (100, 0), (30, 55), (85, 2)):
        weights, cell = ([i, 100 - i], 0) if base else ([i, j, 100 - i - j], j)
        assert found["map"]["best"][i][cell] == study(**base, weights=weights, vikor_v=0.3)["best"]
    assert sum(map(len, found["map"]["best"])) == (101 if base else 5151)


def test_the_summary_says_whether_the_disagreement_matters():
    agreed = study(experts=INTERVAL.example()["experts"])["sensitivity"]["summary"]
    assert agreed == "Every expert's own weights give 60 to 65 days, within the compromise set."
    split = study(experts=EXPERTS, expert_weights=SHARES, candidates={"start": 10, "stop": 120, "step": 1})
    assert "of the 3 that lies outside the compromise set" in split["sensitivity"]["summary"]
    typed = study(weights=[1, 1, 1])["sensitivity"]
    assert (typed["experts"], typed["summary"][:36]) == ([], "Weights within 10 percentage points ")


def test_weights_from_the_data_are_labelled_and_refused_where_there_are_none():
    assert any("come from the data" in warning for warning in study(weights_from="critic")["warnings"])
    assert study(weights=[1, 1, 1], candidates=[60])["sensitivity"]["from_data"] == {
        "entropy": None,
        "critic": None,
    }
    with pytest.raises(InvalidInput, match="weights_from: gives no weights"):
        study(weights_from="entropy", candidates=[60])
    with pytest.raises(InvalidInput, match="expert_weights: needs experts"):
        study(weights=[1, 1, 1], expert_weights=[1])
