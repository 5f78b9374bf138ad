import csv
import html
import io

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from apps.intervals.models import Study
from apps.intervals.services import start_study
from apps.kinds import KINDS
from apps.runs import jobs
from apps.runs.models import Run
from apps.runs.services import cancel_run
from tests.intervals.conftest import TYPED, Pages, decision_of, fit_component, text_of
from tests.runs.inline import drain
from tests.support import hard_case


def test_no_interval_pays_reads_as_run_to_failure(pages):
    given, answer = hard_case("no-interval-pays")
    _, page = pages.run(TYPED | given)
    assert decision_of(page).startswith("Run to failure: this life law has no wear-out")
    _, cheapest, failure = page.context["report"].options()
    assert cheapest["interval"] == "none beats running to failure"
    assert failure["cost"] == pytest.approx(answer["cost_per_unit_time"] * 365.25)
    assert decision_of(page) in text_of(pages.get("list"))


def test_a_choice_dearer_than_running_to_failure_says_so_in_the_headline(pages):
    study, page = pages.run(TYPED | {"weight_reliability": "1", "weight_cost": "0"})
    result = study.run.result
    ratio = result["chosen"]["cost_rate"] / result["run_to_failure"]["cost_rate"]
    assert decision_of(page).endswith(f"but that costs {ratio:.2g} times as much as running to failure.")


def test_a_saving_under_5_percent_is_not_advice_to_replace(pages):
    _, page = pages.run(TYPED | {"cost_failure": "1500", "weight_reliability": "0"})
    assert "but it saves little" in decision_of(page)


def test_a_loss_against_today_is_worded_as_one(pages):
    _, page = pages.run(TYPED | {"grid": "list", "grid_list": "200", "current_interval": "500"})
    gains = {str(name): words.split()[1] for name, words in page.context["report"].gains()}
    assert gains == {"Reliability": "higher", "Cost": "higher"}


def test_a_broken_compromise_set_is_not_shown_as_one_range(pages):
    _, page = pages.run({}, source="example")
    report = page.context["report"]
    report.compromise = {45, 50, 55, 70, 85, 90}
    assert report.compromise_words() == "45 to 55, 70, 85 to 90 days"


def test_the_cost_chart_has_run_to_failure_as_a_line_in_the_same_unit(pages):
    study, page = pages.run({}, source="example")
    series = {each["name"]: each["data"] for each in page.context["charts"][0].option["series"]}
    result = study.run.result
    assert series["VIKOR's choice"] == [[60, result["chosen"]["cost_rate"] * 365.25]]
    assert {cost for _, cost in series["Run to failure"]} == {result["run_to_failure"]["cost_rate"] * 365.25}


def test_ten_thousand_candidates_make_a_small_page_and_a_whole_export(pages):
    study, page = pages.run(TYPED | {"grid": "range", "grid_start": 1, "grid_stop": 10_000, "grid_step": 1})
    assert len(page.content) < 300_000
    rows = list(
        csv.DictReader(io.StringIO(pages.get("candidates", study.run_id).content.decode("utf-8-sig")))
    )
    assert len(rows) == 10_000
    best = next(row for row in rows if row["rank"] == "1")
    assert float(best["cost_rate"]) == pytest.approx(study.run.result["chosen"]["cost_rate"])
    assert (best["unit"], best["currency"]) == ("days", "EUR")


def test_a_waiting_study_shows_progress_and_a_cancelled_one_can_run_again(pages):
    page = pages.client.get(pages.submit(TYPED).url)
    assert b'data-run-state="queued"' in page.content
    study = Study.objects.get()
    assert pages.get("candidates", study.run_id).status_code == 404
    cancel_run(study.run)
    assert "Run again" in text_of(pages.get("study", study.pk))
    pages.client.post(pages.url("again", study.pk))
    drain()
    assert decision_of(pages.get("study", study.pk)).startswith("Replace at")


def test_a_run_from_the_api_has_a_page_that_guesses_no_unit(pages, api, engineer):
    body = {"kind": "interval", "input": KINDS["interval"].example()}
    api(engineer).post("/api/v1/runs/", body, format="json")
    drain()
    page = pages.client.get(jobs.page_of(Run.objects.get()))
    assert decision_of(page).startswith("Replace at 60 time units")
    assert "cost units per time unit" in text_of(page) and "EUR" not in text_of(page)


def test_a_deleted_study_leaves_its_run_readable(pages):
    study, page = pages.run({}, source="example")
    assert pages.get("run", study.run_id).url == study.get_absolute_url()
    pages.client.post(pages.url("delete", study.pk))
    assert not Study.objects.exists()
    kept = pages.get("run", study.run_id)
    assert decision_of(kept) == decision_of(page) and "rial per year" in text_of(kept)


def test_a_name_stays_text(pages):
    name = "<script>alert(1)</script>"
    _, page = pages.run(TYPED | {"name": name})
    for response in (page, pages.get("list")):
        assert name not in response.content.decode() and html.escape(name) in response.content.decode()


def test_the_list_takes_no_more_queries_for_more_studies(pages, plant, component):
    fit_component(component)

    def queries_with(more):
        for _ in range(more):
            start_study(plant=plant, user=None, component=component, weights=[1, 1, 1])
        drain()
        with CaptureQueriesContext(connection) as queries:
            assert "Replace at" in text_of(pages.get("list"))
        return len(queries)

    assert queries_with(1) == queries_with(4)


def test_a_viewer_reads_but_changes_nothing(pages, sign_in, viewer, plant):
    study, _ = pages.run(TYPED)
    theirs = Pages(sign_in(viewer), plant)
    text = text_of(theirs.get("study", study.pk)) + text_of(theirs.get("list"))
    assert "Replace at" in text
    assert not any(button in text for button in ("Delete", "Change and run again", "Type the values"))
    assert theirs.get("candidates", study.run_id).status_code == 200
    for route in (["new"], ["change", study.pk], ["again", study.pk], ["delete", study.pk]):
        assert theirs.client.post(theirs.url(*route), TYPED).status_code == 403
    assert Run.objects.count() == Study.objects.count() == 1


def test_another_plant_finds_nothing(pages, sign_in, outsider, plant, other_plant, component):
    study, _ = pages.run(TYPED)
    for place in (plant, other_plant):
        theirs = Pages(sign_in(outsider), place)
        for name in ("study", "change"):
            assert theirs.get(name, study.pk).status_code == 404
        for name in ("run", "candidates"):
            assert theirs.get(name, study.run_id).status_code == 404
        for name in ("again", "delete"):
            assert theirs.client.post(theirs.url(name, study.pk)).status_code == 404
        for wanted in (component.pk, "x", "9" * 30):
            assert theirs.get("new", component=wanted).status_code == 404
    assert "No studies yet" in text_of(theirs.get("list"))
