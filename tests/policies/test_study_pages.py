import io

import pytest
from openpyxl import load_workbook

from apps.equipment.services import save_asset, save_component, set_task
from apps.history.analysis.models import Assessment
from apps.kinds import KINDS
from apps.policies.models import PolicyStudy
from apps.runs.models import Run
from tests.history.analysis.support import chart_options, queries
from tests.intervals.conftest import WORN, decision_of, fit_component, text_of
from tests.policies.conftest import QUICK, TYPED
from tests.runs.inline import drain


def test_the_page_opens_with_the_rule_and_its_yearly_savings(pages):
    today = {"current_policy": "block", "current_interval": "500.14", "current_skip_window": "unread"}
    study, page = pages.study(TYPED | today)
    assert decision_of(page) == "Replace every 500 days; skip it if the part was replaced in the last 250."
    # The reference gives 2.848 per day for that calendar, 2.743 with skipping and 5.557 with no PM.
    assert "Against today's practice Saves 38.3 EUR per year 3.7%" in text_of(page)
    assert "Against running to failure Saves 1,030 EUR per year 51%" in text_of(page)
    assert "costs over 10.2 EUR extra" in text_of(page)
    curves, heat_map, time_line = chart_options(page)
    assert curves["series"][3]["data"][0][1] == pytest.approx(5.557117 * 365.25)
    assert len(heat_map["series"][0]["data"]) == 4
    assert all(series["data"] for series in time_line["series"])
    assert pages.get("adopt", study.pk, "skip").status_code == 404


def test_the_published_example_is_the_kinds(pages):
    sent = pages.send("new", changes={}, source="example")
    kind = KINDS["policies"]
    assert kind.validate(PolicyStudy.objects.get().run.input) == kind.validate(kind.example())
    assert "data-run-state" in pages.client.get(sent.url).text


def test_another_clock_has_yearly_costs_only_with_its_yearly_use(pages):
    assert "2.74 EUR per running hour" in text_of(pages.study(TYPED | {"unit": "hours"})[1])
    assert "5,490 EUR per year" in text_of(
        pages.study(TYPED | {"unit": "hours", "usage_per_year": "2000"})[1]
    )


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"weibull_shape": "3,5"}, "weibull_shape", "Use a point for decimals"),
        ({"cost_failure": "0"}, "cost_failure", "must be above 0"),
        ({"disruption_cost": "nan"}, "disruption_cost", "finite"),
        ({"intervals": "30 -1"}, "intervals", "Value 2 must be above 0"),
        ({"skip_windows": "900"}, "skip_windows", "longest interval (500)"),
        ({"events": "1e6", "replications": "999"}, "events", "at most 125,125"),
        ({"alpha": "0"}, "alpha", "above 0"),
        ({"seed": "1.5"}, "seed", "whole number"),
        ({"current_policy": "age"}, "current_interval", "required"),
        (
            {"current_policy": "skip", "current_interval": "9", "current_skip_window": "10"},
            "current_skip_window",
            "at most the interval",
        ),
        ({"unit": "km", "usage_per_year": "-4"}, "usage_per_year", "above 0"),
    ],
)
def test_a_refusal_stands_at_its_field_and_keeps_what_was_typed(pages, changes, field, words):
    form = pages.send("new", changes=TYPED | QUICK | changes).context["form"]
    assert list(form.errors) == [field] and words in form.errors[field][0]
    assert all(form[name].value() == text for name, text in changes.items())
    assert not Run.objects.exists()


def test_a_study_of_a_fit_carries_its_evidence_and_the_registry(pages, plant, component):
    for number in "ABC":
        save_asset(plant=plant, user=None, number=number)
    component.quantity = 2
    component.save()
    fit = fit_component(component)
    assert pages.get("list").context["fitted"] == [component]
    study, page = pages.study({}, component=component.pk)
    assert study.run.input["evidence"] == {
        "failures": 12,
        "oldest_age": 980,
        "shape_bounds": fit["fits"]["weibull"]["shape_bounds"],
        "verdict": "replace",
    }
    assert study.run.input["current"] == {"policy": "block", "interval": 730}
    assert "for all 6 parts" in text_of(page) and "5,000 EUR from the registry" in text_of(page)
    assert "Adopt this rule" in page.text


def test_weak_data_give_no_firm_rule_on_any_page(pages, component):
    fit_component(component, WORN[:3])
    study, page = pages.study({}, component=component.pk)
    assert decision_of(page).startswith("Cannot tell yet: the life law rests on only 3 failures")
    assert "Adopt this rule" not in page.text
    assert all(
        "Cannot tell yet" in each.text for each in (pages.get("list"), pages.get("adopt", study.pk, "age"))
    )


def test_a_component_without_a_fit_is_not_offered_but_takes_a_typed_law(pages, component):
    fit_component(component, [500])
    assert pages.get("list").context["fitted"] == []
    assert "own advice is “cannot tell”" in decision_of(pages.study(TYPED, component=component.pk)[1])


def test_a_study_cannot_lift_the_tasks_limit_and_names_one_on_another_clock(pages, component):
    fit_component(component)
    component.tasks.update(limit=250)
    for typed in ("", "251"):
        assert (
            "limit"
            in pages.send("new", changes={"limit": typed}, component=component.pk).context["form"].errors
        )
    component.tasks.update(clock="hours")
    study, page = pages.study({}, component=component.pk)
    assert "limit of 250 running hours" in decision_of(page) and "current" not in study.run.input


def test_a_changed_component_puts_the_study_out_of_date_until_it_runs_again(pages, plant, component):
    fit_component(component)
    study, _ = pages.study({}, component=component.pk)
    save_component(plant=plant, user=None, component=component, cost_failure=9000)
    set_task(plant=plant, user=None, component=component, interval=None)
    fit_component(component, [*WORN, 400])
    assert "has changed: its fit, its costs, today's practice." in text_of(pages.get("study", study.pk))
    assert "Out of date" in pages.get("list").text
    pages.client.post(pages.url("again", study.pk))
    drain()
    assert "Out of date" not in pages.get("study", study.pk).text
    given = PolicyStudy.objects.get().run.input
    assert (given["cost_failure"], given["current"]) == (9000, {"policy": "run-to-failure"})
    assert "A frozen run" in pages.get("run", study.run_id).text


def test_ages_are_never_carried_to_a_fit_on_another_clock(pages, component):
    fit_component(component)
    study, _ = pages.study({"calendar_interval": "365"}, component=component.pk)
    Assessment.objects.update(clock="hours")
    form = pages.client.post(pages.url("again", study.pk), follow=True).context["form"]
    assert {form[name].value() for name in ("calendar_interval", "intervals", "current_interval")} == {""}
    assert Run.objects.filter(kind="policies").count() == 1


def test_the_workbook_holds_the_unrounded_result_and_text_stays_text(pages):
    study, page = pages.study(TYPED | {"name": "=1+1 <b>{a}"})
    assert "<b>{a}" not in page.text
    book = load_workbook(io.BytesIO(pages.get("export", study.run_id).content))
    assert book.sheetnames == ["Summary", "Rules", "Optima", "Grid", "Best windows", "Curves"]
    assert (book["Summary"]["B2"].value, book["Summary"]["B2"].data_type) == ("=1+1 <b>{a}", "s")
    header, *rows = book["Grid"].values
    assert len(rows) == 8
    cell = study.run.result["grid"][1]
    assert rows[1][0] == cell["policy"]
    assert rows[1][1:] == pytest.approx([cell[name] for name in header[1:]], rel=1e-14)


def test_a_run_from_the_api_has_a_page_even_with_an_empty_grid(pages, api, engineer):
    given = KINDS["policies"].example() | {
        "intervals": None,
        "skip_windows": [99],
        "events": 5,
        "replications": 1,
    }
    pk = api(engineer).post("/api/v1/runs/", {"kind": "policies", "input": given}).json()["id"]
    drain()
    assert decision_of(pages.get("run", pk)).startswith("Replace every 4.8 time units")
    assert pages.get("export", pk).status_code == 200


def test_the_list_takes_no_more_queries_for_more_studies_and_deleting_keeps_the_run(pages, component):
    fit_component(component)
    counts = []
    for _ in range(2):
        pages.send("new", changes=QUICK, component=component.pk)
        counts.append(queries(pages.client, pages.url("list")))
    assert counts[0] == counts[1]
    pages.client.post(pages.url("delete", PolicyStudy.objects.first().pk))
    assert (PolicyStudy.objects.count(), Run.objects.count()) == (1, 2)
