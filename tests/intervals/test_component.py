import pytest
from django.core.exceptions import ValidationError

from apps.accounts.services import raise_revision
from apps.equipment.models import Component
from apps.history.analysis.models import Assessment
from apps.intervals.services import start_study
from apps.runs.models import Run
from tests.intervals.conftest import TYPED, WORN, decision_of, fit_component, text_of
from tests.runs.inline import drain

WEIGHTS = {"weight_reliability": "1", "weight_cost": "3", "weight_downtime": "1"}


def change(component, **figures):
    Component.objects.filter(pk=component.pk).update(**figures)


def test_a_study_takes_the_fit_its_evidence_and_the_registry(pages, component):
    assessed = fit_component(component)
    offered = text_of(pages.get("new", component=component.pk))
    assert offered.index("Weibull, shape") < offered.index("Gamma, shape")
    assert f"AIC {assessed['fits']['gamma']['aic']:.1f}" in offered

    study, page = pages.run(WEIGHTS | {"family": "gamma"}, component=component.pk)
    given = study.run.input
    assert given["life"]["shape"] == assessed["fits"]["gamma"]["shape"]
    bounds = assessed["fits"]["weibull"]["shape_bounds"]
    assert given["evidence"] == {"failures": 12, "oldest_age": 980, "shape_bounds": bounds}
    assert [given[key] for key in ("cost_failure", "time_failure", "current_interval")] == [5000, 2, 365]
    assert {figure["from"] for figure in study.run.origins["figures"].values()} == {"registry"}
    assert assessed["advice"]["reason"] in text_of(page) and "Out of date" not in text_of(page)


def test_unknown_costs_are_asked_for_and_the_study_is_no_firmer_than_the_advice(pages, component):
    change(component, cost_failure=None)
    component.cost_failure = None
    fit_component(component)
    assert list(pages.submit(WEIGHTS, component=component.pk).context["form"].errors) == ["cost_failure"]
    _, page = pages.run(WEIGHTS | {"cost_failure": "5000"}, component=component.pk)
    assert decision_of(page).endswith("but the component's own advice is “cannot tell”.")


@pytest.mark.parametrize(
    ("ages", "words"),
    [([500, 560, 610], "only 3 failures"), ([60, 150, 300, 500, 900, 1800], "the data do not show wear-out")],
)
def test_thin_data_read_as_cannot_tell(pages, component, ages, words):
    assert fit_component(component, ages)["advice"]["verdict"] == "cannot-tell"
    _, page = pages.run(WEIGHTS, component=component.pk)
    assert decision_of(page).startswith("Cannot tell yet") and words in decision_of(page)


def test_data_that_rule_out_a_saving_read_as_run_to_failure(pages, component):
    assert fit_component(component, [2, 10, 60, 150, 400, 900, 4000])["advice"]["verdict"] == "run-to-failure"
    _, page = pages.run(WEIGHTS, component=component.pk)
    assert decision_of(page).startswith("Run to failure: the data show no wear-out")
    assert "Propose for approval" not in page.text


def test_choosing_the_exponential_does_not_turn_wear_out_into_run_to_failure(pages, component):
    fit_component(component)
    _, page = pages.run(WEIGHTS | {"family": "exponential"}, component=component.pk)
    assert decision_of(page).startswith("This life law has no clear wear-out")


def test_a_limit_in_the_registry_is_in_the_headline(pages, component):
    component.tasks.update(interval=90, limit=100)
    fit_component(component)
    _, page = pages.run(WEIGHTS, component=component.pk)
    assert decision_of(page).endswith("the registry limits the interval to 100 days.")


@pytest.mark.parametrize("ages", [None, [400]])
def test_a_component_with_no_fit_says_so_and_takes_a_typed_law(pages, component, ages):
    if ages:
        fit_component(component, ages)
    assert "has no fit" in text_of(pages.get("new", component=component.pk))
    study, _ = pages.run(TYPED | WEIGHTS, component=component.pk)
    assert (study.component, study.run.origins["life"]) == (component, "typed")


def test_an_interval_on_another_clock_is_not_filled_in(pages, component):
    fit_component(component)
    fit_component(component, [age * 100 for age in WORN], clock="km")
    study, _ = pages.run(WEIGHTS | {"usage_per_hour": "10"}, component=component.pk, clock="km")
    assert (study.unit, study.run.input["time_failure"]) == ("km", 480)
    assert "current_interval" not in study.run.input


def test_new_costs_put_a_study_out_of_date_and_running_again_keeps_what_was_typed(pages, component):
    fit_component(component)
    study, _ = pages.run(WEIGHTS | {"cost_preventive": "700"}, component=component.pk)
    first = study.run
    change(component, cost_failure=9000)
    assert "the component has changed: its costs." in text_of(pages.get("study", study.pk))
    assert "Out of date" in text_of(pages.get("list"))

    pages.client.post(pages.url("again", study.pk))
    drain()
    study.refresh_from_db()
    assert study.run.input == first.input | {"cost_failure": 9000}
    assert "Out of date" not in text_of(pages.get("study", study.pk))
    assert pages.get("run", first.pk).status_code == 200


def test_only_a_different_fit_puts_a_study_out_of_date(pages, component):
    fit_component(component)
    study, _ = pages.run(WEIGHTS, component=component.pk)
    fit_component(component, WORN[::-1])
    assert "Out of date" not in text_of(pages.get("study", study.pk))
    fit_component(component, [*WORN, 700])
    assert "the component has changed: its fit." in text_of(pages.get("study", study.pk))


def test_a_study_whose_fit_is_gone_leads_to_the_form_with_the_old_law_typed(pages, component):
    fit_component(component)
    study, _ = pages.run(WEIGHTS, component=component.pk)
    Assessment.objects.all().delete()
    page = pages.client.post(pages.url("again", study.pk), follow=True)
    assert "has no fit" in text_of(page) and Run.objects.count() == 1
    assert float(page.context["form"]["weibull_shape"].value()) == pytest.approx(
        study.run.input["life"]["shape"]
    )


def test_ages_typed_for_one_clock_are_not_carried_to_another(pages, component):
    fit_component(component)
    study, _ = pages.run(WEIGHTS | {"grid": "list", "grid_list": "200 300"}, component=component.pk)
    Assessment.objects.update(clock="hours")
    form = pages.client.post(pages.url("again", study.pk), follow=True).context["form"]
    assert not form["grid_list"].value() and not form["current_interval"].value()


def test_a_study_outlives_its_component(pages, component):
    fit_component(component)
    study, page = pages.run(WEIGHTS, component=component.pk)
    component.delete()
    assert decision_of(pages.get("study", study.pk)) == decision_of(page)
    again, _ = pages.run({}, pages.url("change", study.pk))
    assert again.run.result["best"] == study.run.result["best"]


def test_the_form_waits_for_an_analysis_that_is_due(pages, plant, component):
    fit_component(component)
    raise_revision(plant)
    text = text_of(pages.get("new", component=component.pk))
    assert "being renewed" in text and "Run the study" not in text


def test_the_service_takes_weights_or_grades(plant, other_plant, engineer, component):
    start = {"plant": plant, "user": engineer, "component": component}
    with pytest.raises(ValidationError, match="no such fit"):
        start_study(**start, weights=[1, 1, 1])
    fit_component(component)
    assert start_study(**start, weights=[2, 1, 1]).run.input["weights"] == [2, 1, 1]
    assert start_study(**start, experts=[[3, 5, -2]]).run.input["experts"] == [[3, 5, -2]]
    for refused in ({}, {"experts": [[3, 5, 0]]}, {"weights": [1, 1, 1], "plant": other_plant}):
        with pytest.raises(ValidationError):
            start_study(**start | refused)
