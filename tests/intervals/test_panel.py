"""Studies that take their weights from a panel or from the data."""

import pytest

from apps.experts import services
from apps.kinds import KINDS
from apps.runs.models import Run
from tests.experts.support import make_panel
from tests.intervals.conftest import TYPED, decision_of, text_of
from tests.runs.inline import drain

PAPER = dict(zip("ABCD", KINDS["weights"].example()["experts"], strict=True))


def test_a_later_answer_marks_the_study_and_one_click_takes_it_in(pages, plant, engineer):
    panel = make_panel(plant, engineer, PAPER | {"Late": [-9]})
    study, page = pages.run({}, source="example", panel=panel.pk)
    assert "Replace at 60 days" in decision_of(page)
    late = panel.experts.latest("pk")
    services.record_grades(late, {1: 1})
    services.change_expert(panel.experts.earliest("pk"), user=engineer, name="Renamed")
    assert "Out of date" not in pages.get("study", study.pk).text

    services.record_grades(late, {2: 9})
    stale = pages.get("study", study.pk)
    assert "Out of date" in stale.text
    assert "Out of date" in pages.get("list").text
    assert decision_of(stale) == decision_of(page)
    pages.client.post(pages.url("again", study.pk))
    drain()
    study.refresh_from_db()
    assert study.run.input["expert_names"] == ["Renamed", "B", "C", "D", "Late"]
    assert "Out of date" not in pages.get("study", study.pk).text


def test_a_study_outlives_its_panel(pages, plant, engineer):
    panel = make_panel(plant, engineer, PAPER)
    study, _page = pages.run({}, source="example", panel=panel.pk)
    services.delete_panel(panel, user=engineer)
    pages.client.post(pages.url("again", study.pk))
    drain()
    page = pages.get("study", study.pk)
    assert "Replace at 60 days" in decision_of(page)
    assert "That panel is deleted" in page.text


def test_a_panel_with_the_criteria_in_another_order_gives_the_same_weights(pages, plant, engineer):
    criteria = [{"name": name} for name in ("downtime", "RELIABILITY", "Cost")]
    turned = {name: [-second, -third, first] for name, (first, second, third) in PAPER.items()}
    study, _page = pages.run({}, source="example", panel=make_panel(plant, engineer, turned, criteria).pk)
    assert study.run.input["experts"] == list(PAPER.values())


def test_only_this_plants_answered_panels_on_these_criteria_are_taken(pages, plant, other_plant, engineer):
    unfit = [
        make_panel(other_plant, None, PAPER),
        make_panel(plant, engineer, {"A": [1]}),
        make_panel(plant, engineer, PAPER, [{"name": name} for name in "XYZ"]),
    ]
    for pk in ("", *(panel.pk for panel in unfit)):
        response = pages.submit(TYPED | {"priorities": "panel", "panel": pk})
        assert list(response.context["form"].errors) == ["panel"]


@pytest.mark.parametrize(("method", "name"), [("entropy", "entropy"), ("critic", "CRITIC")])
def test_weights_from_the_data_are_labelled_so(pages, method, name):
    _study, page = pages.run(TYPED | {"priorities": method})
    assert f"These weights come from the data, by {name}" in text_of(page)
    assert "Cost has the weight that reliability leaves" in text_of(page)


def test_the_map_gives_every_interval_on_it_exactly_one_shade(pages):
    _study, page = pages.run({}, source="example")
    option = page.context["sensitivity"]["map"]
    bands = option["visualMap"]["pieces"]
    for best in {cell[-1] for cell in option["series"][0]["data"]}:
        assert sum(band["gte"] <= best <= band["lte"] for band in bands) == 1
    assert len({band["color"] for band in bands}) == len(bands)
    assert len(option["series"][2]["data"]) == 4


def test_a_run_stored_without_a_sensitivity_still_opens(pages):
    study, _page = pages.run({}, source="example")
    del study.run.result["sensitivity"]
    Run.objects.filter(pk=study.run_id).update(result=study.run.result)
    page = pages.get("study", study.pk)
    assert "Replace at 60 days" in decision_of(page)
    assert "A new run does" in page.text


def test_answers_that_no_longer_count_mark_the_study_and_are_not_run_again(pages, plant, engineer):
    panel = make_panel(plant, engineer, {"Planner": [6, 7, 1]})
    study, _page = pages.run({}, source="example", panel=panel.pk)
    services.change_expert(panel.experts.get(), user=engineer, weight=0)
    page = pages.get("study", study.pk)
    assert "Out of date" in page.text
    assert "No answer of that panel counts" in page.text
    assert "Out of date" in pages.get("list").text
    assert pages.client.post(pages.url("again", study.pk)).url == pages.url("change", study.pk)
    assert pages.get("change", study.pk).status_code == 200
    assert Run.objects.filter(kind="interval").count() == 1


def test_one_comparison_is_not_said_to_fit_together(pages):
    _study, page = pages.run(TYPED | {"priorities": "grades", "grade_0_0": "3"})
    assert "One comparison cannot contradict itself" in page.text
    assert "fit together" not in page.text


def test_another_panel_does_not_silently_take_a_deleted_ones_place(pages, plant, engineer):
    taken, other = (make_panel(plant, engineer, {"Planner": [6, 7, 1]}) for _panel in range(2))
    study, _page = pages.run({}, source="example", panel=taken.pk)
    assert "Choose a panel" not in pages.get("change", study.pk).text
    services.delete_panel(taken, user=engineer)
    choices = pages.get("change", study.pk).context["form"].fields["panel"].choices
    assert [value for value, _label in choices] == ["", str(other.pk)]
