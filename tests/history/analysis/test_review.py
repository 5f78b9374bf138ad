"""The review queue, decisions on events, and the data-quality page."""

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from apps.accounts.models import AuditEntry
from apps.history.analysis.models import Analysis, Assessment, Correction
from apps.history.analysis.queue import open_cases
from apps.history.analysis.selectors import current_events, current_lives
from apps.history.analysis.trials import start_trial
from apps.history.intake.services import undo as undo_import
from apps.runs.models import Run
from tests.history.analysis.support import (
    FLEET,
    HEADER,
    assessed,
    exported,
    order,
    part,
    price,
    renew,
    replacements,
    words,
)
from tests.history.intake.support import load, page
from tests.runs.inline import drain
from tests.support import public_data

# C-2 follows C-1 by nine days, which hides the wear-out. D-1 and D-2 are two days apart, and so one event.
DOUBTFUL = FLEET + replacements("C", [100, 9]) + replacements("D", [105, 2, 300], "replace radiator")
DOUBTFUL += "E-0,E,2020-01-01,failure,replace battery,100\n"
DOUBTFUL += "E-1,E,2020-04-15,failure,replace battery after accident,100\n"


@pytest.fixture
def doubtful(plant):
    source = load(plant, DOUBTFUL)
    price(plant, 1350, 1000)
    renew(plant)
    return source


def event_of(plant, number):
    return current_events(plant).get(orders=order(plant, number))


def decide(browser, plant, action, *numbers, reason="Asked the fitter"):
    marks = [event_of(plant, number).mark for number in numbers]
    response = browser.post(
        page("queue", plant), {"event": marks, "decide-action": action, "decide-reason": reason}
    )
    renew(plant)
    return response


def undo(browser, plant):
    step = browser.get(page("queue", plant)).context["last_step"]
    browser.post(page("undo_correction", plant, step.pk))
    renew(plant)


def test_the_case_that_changes_the_verdict_comes_first_and_merging_it_does_as_foretold(
    plant, doubtful, browser
):
    first, *others = open_cases(plant)
    assert (first["doubt"], first["outcome"], assessed(plant).verdict) == ("short", "replace", "cannot-tell")
    assert {case["doubt"] for case in others} == {"not-worn", "rework"}
    assert "3 would each change a verdict" in words(browser.get(page("queue", plant)))

    decide(browser, plant, "merge", "C-2")
    assert event_of(plant, "C-2") == event_of(plant, "C-1")
    assert assessed(plant).verdict == "replace"
    assert assessed(plant).result["fits"]["weibull"]["shape"] == pytest.approx(first["shapes"][1])
    assert "short" not in {case["doubt"] for case in open_cases(plant)}
    entry = AuditEntry.objects.get(action="merged order")
    assert (entry.user.username, entry.changes["reason"]) == ("engineer", [None, "Asked the fitter"])


def test_a_merge_and_a_split_outlive_a_new_import(plant, doubtful, browser, engineer):
    decide(browser, plant, "merge", "C-2")
    decide(browser, plant, "split", "D-1")
    undo_import(doubtful, user=engineer)
    drain()
    load(plant, DOUBTFUL.replace(",100\n", ",120\n"))
    renew(plant)
    assert event_of(plant, "C-2") == event_of(plant, "C-1")
    assert sorted(life.age for life in current_lives(plant).filter(asset__number="D")) == [2, 105, 300]


def test_steps_in_bulk_add_up_and_are_undone_one_by_one(plant, doubtful, browser):
    failures = assessed(plant).failures
    decide(browser, plant, "preventive", "A-1", "B-1")
    decide(browser, plant, "not-replaced", "A-1", "A-2")
    decide(browser, plant, "exclude", "B-3")
    assert (event_of(plant, "A-1").kind, event_of(plant, "A-1").effect) == ("preventive", "none")
    seen = [assessed(plant).failures]
    for _ in range(3):
        undo(browser, plant)
        seen.append(assessed(plant).failures)
    assert [failures - count for count in seen] == [4, 3, 2, 0]
    assert not Correction.objects.exists()


def test_accepting_closes_a_case_and_changes_no_life(plant, doubtful, browser):
    before = assessed(plant).result["fits"]
    decide(browser, plant, "accept", "C-2", "E-1", "D-1")
    assert (open_cases(plant), assessed(plant).result["fits"]) == ([], before)
    assert "Right as read" in words(browser.get(page("corrections", plant)))


@pytest.mark.parametrize("gap", [2, 9])
def test_accepting_settles_the_doubt_about_the_merge_window(plant, browser, gap):
    load(plant, FLEET + replacements("C", [100, gap]))
    price(plant, 1350, 1000)
    renew(plant)
    assert [check["code"] for check in assessed(plant).result["checks"]] == ["merge-window"]
    decide(browser, plant, "accept", "C-2")
    assert assessed(plant).result["checks"] == []


@pytest.mark.parametrize(
    ("action", "numbers", "reason", "message"),
    [
        ("merge", ["A-1", "A-0"], "Why", "no earlier event"),
        ("split", ["A-1"], "Why", "only one order"),
        ("exclude", [], "Why", "Choose from 1"),
        ("exclude", ["A-1"], "", "required"),
    ],
)
def test_a_step_that_cannot_be_taken_changes_nothing(
    plant, doubtful, browser, action, numbers, reason, message
):
    response = decide(browser, plant, action, *numbers, reason=reason)
    assert message in words(response)
    assert (response.context["decision"]["reason"].value(), Correction.objects.count()) == (reason, 0)


def test_an_event_that_gained_an_order_meanwhile_is_not_decided_on(plant, doubtful, browser):
    mark = event_of(plant, "C-1").mark
    decide(browser, plant, "merge", "C-2")
    posted = {"event": mark, "decide-action": "exclude", "decide-reason": "Old page"}
    assert "changed meanwhile" in words(browser.post(page("events", plant), posted))


def test_a_found_failure_is_stored_shown_exported_and_tried_as_an_interval(plant, fleet, browser):
    load(plant, HEADER + "look,A,2020-03-01,inspection,inspect battery,0\n")
    renew(plant)
    decide(browser, plant, "found", "A-1")
    life = current_lives(plant).get(closed_by=event_of(plant, "A-1"))
    assert (life.lower, life.upper, life.age) == (60, 80, 80)
    assert "last good at 60" in words(browser.get(page("component", plant, part(plant).pk)))
    assert exported(browser.get(page("lives_export", plant, part(plant).pk)))[0]["last_good"] == "60.0"
    first = exported(browser.get(page("all_lives_export", plant), {"for": "minitab"}))[1]
    assert (first["Group"], first["Start"], first["End"]) == ("Battery", "60.0", "80.0")
    assert start_trial(assessed(plant), user=None, shape=4).input["last_good"][0] == 60


def test_an_assumed_shape_does_not_get_round_a_check(plant, browser):
    load(plant, HEADER + replacements("A", [9, 9, 10, 12, 15, 20, 27, 38]))
    price(plant)
    renew(plant)
    trial = start_trial(assessed(plant), user=None, shape=2)
    drain()
    trial.refresh_from_db()
    assert trial.result["advice"]["verdict"] == "replace"
    text = words(browser.get(page("trial", plant, trial.pk)))
    assert "cannot tell yet" in text and "may come from merging" in text and "Replace it at" not in text


def test_the_quality_page_says_what_limits_each_component_and_what_mends_it(plant, doubtful, browser):
    response = browser.get(page("quality", plant))
    found = {
        limit.title: [row.result["name"] for row, _ in limit.components]
        for limit in response.context["limits"]
    }
    assert found["The verdict depends on the merge window"] == ["Battery"]
    assert found["Too few failures"] == ["Radiator", "Alternator"]
    assert all(text in words(response) for text in ("0 of 3 components", "Give them classes", "See them"))


def test_repairs_that_renew_nothing_get_their_curve(plant, browser):
    load(plant, HEADER + replacements("A", [400, 200, 100, 50, 25, 12, 10, 9], "repair battery"))
    renew(plant)
    response = browser.get(page("component", plant, part(plant).pk))
    assert "are coming faster" in words(response)
    assert response.context["cumulative_chart"]["series"][0]["data"][-1] == [806, 8]


def test_three_files_make_one_history_in_which_lives_enter_when_failures_begin_to_be_recorded(plant, browser):
    load(plant, public_data("simulated-maintenance.csv").read_bytes(), default_type="preventive")
    load(plant, public_data("simulated-failures.csv").read_bytes())
    renew(plant)
    events, weibull = current_events(plant), assessed(plant, "comp1").result["fits"]["weibull"]
    assert (events.count(), events.filter(kind="failure").count()) == (3304, 761)
    assert (weibull["shape"], weibull["scale"]) == pytest.approx((1.73, 144), rel=0.015)
    # The reference figures let every machine run to the last day, not only to its own last order.
    browser.post(page("reading_settings", plant), {"observed_until": "2016-01-01"})
    renew(plant)
    weibull = assessed(plant, "comp1").result["fits"]["weibull"]
    assert (weibull["shape"], weibull["scale"]) == pytest.approx((1.73, 144), rel=0.005)
    assert "failures only from about 2015-01-01" in words(browser.get(page("advice", plant)))


def test_an_analysis_by_the_last_release_still_opens(plant, fleet, browser, api, engineer):
    trial = start_trial(assessed(plant), user=None, shape=5)
    drain()
    trial.refresh_from_db()
    del trial.origins["checks"]
    Run.objects.filter(pk=trial.pk).update(origins=trial.origins)
    for row in Assessment.objects.all():
        row.result = {key: row.result[key] for key in row.result.keys() - {"checks", "modes", "recurrence"}}
        row.save()
    analysis = Analysis.objects.get(current=True)
    analysis.summary = {
        key: analysis.summary[key]
        for key in analysis.summary.keys() - {"topics", "periods", "unusable_meters"}
    }
    analysis.save()
    for name, *args in (
        ["advice"],
        ["quality"],
        ["queue"],
        ["component", part(plant).pk],
        ["trial", trial.pk],
    ):
        assert browser.get(page(name, plant, *args)).status_code == 200
    assert [row["checks"] for row in api(engineer).get("/api/v1/advice/").json()["results"]] == [[], []]


@pytest.mark.django_db(transaction=True)
def test_a_correction_by_the_last_release_survives_the_migration_and_its_analysis_is_renewed(plant, browser):
    released = [("history", "0002_analysis")]
    MigrationExecutor(connection).migrate(released)
    try:
        old = MigrationExecutor(connection).loader.project_state(released).apps
        said = {"order_key": "n:a-1", "kind": "preventive", "reason": "Planned", "batch": "0" * 32}
        old.get_model("history", "Correction").objects.create(plant_id=plant.pk, **said)
        made = {"current": True, "revision": plant.revision, "version": "0.1.0", "basis": "x"}
        old.get_model("history", "Analysis").objects.create(plant_id=plant.pk, **made)
    finally:
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
    assert not Analysis.objects.get().reflects(plant)
    load(plant, FLEET)
    renew(plant)
    assert event_of(plant, "A-1").kind == "preventive"
    browser.post(page("undo_correction", plant, Correction.objects.get().pk))
    renew(plant)
    assert event_of(plant, "A-1").kind == "failure"
