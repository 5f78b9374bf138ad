import io
from datetime import date

import pytest
from icalendar import Calendar
from openpyxl import load_workbook

from apps.kinds import KINDS
from apps.runs.models import Run
from apps.runs.services import start_run
from apps.schedules import services
from apps.schedules.models import System
from tests.intervals.conftest import decision_of, text_of
from tests.methods.schedule.systems import EXAMPLE, TINY
from tests.runs.inline import drain
from tests.schedules.conftest import QUICK

TIGHT = TINY["tight_resources"]["inputs"]


def test_the_example_shows_the_saving_the_bound_other_floors_and_the_printed_schedule(pages):
    run, page = pages.finish(pages.post("example"))
    assert decision_of(page).startswith("The best schedule found costs 3,")
    assert f"It saves {run.result['periodic']['saving']:.1f} cost units" in text_of(page)
    assert f"None can cost less than {run.result['lower_bound']:,.1f}" in text_of(page)
    assert [row["floor"] for row in page.context["report"].floors] == ["80%", "85%", "90%", "91.3%", "92.6%"]
    assert len(page.context["charts"]) == 4
    assert "Not feasible: 5,258.2 cost units" in text_of(pages.get("system", System.objects.get()))


def test_a_changed_cell_shows_its_effect_and_leaves_the_run_frozen(pages, tiny):
    run, _ = pages.search(tiny)
    page = pages.post("cell", run, row=2, period=2, action=0)
    expected = KINDS["schedule"].compute(TIGHT | {"schedule": [[0, 2, 1], [0, 1, 3], [0, 3, 0]]})[
        "total_cost"
    ]
    assert (
        decision_of(page)
        == f"With your changes, the schedule costs {expected:,.1f} EUR, but fails in period 3."
    )
    assert Run.objects.get().result == run.result
    assert decision_of(pages.post("undo", run)).startswith("The cheapest schedule costs 1,254.4 EUR")
    assert pages.post("cell", run, row=3, period=0, action=0).status_code == 400


def test_a_search_keeps_the_locks_until_they_are_opened(pages, tiny):
    first, _ = pages.search(tiny)
    pages.post("cell", first, row=1, period=0, action=3, locked="on")
    second, page = pages.finish(pages.post("run", first, **QUICK))
    assert decision_of(page).startswith("The cheapest schedule around the locks costs")
    assert second.result["summary"].startswith("The cheapest schedule around the locks costs")
    assert "With these locks, none can cost" in text_of(pages.post("cell", second, row=0, period=0, action=1))
    assert second.input["locks"] == [{"component": "B", "period": 1, "action": 3}]
    assert second.result["total_cost"] == pytest.approx(first.result["total_cost"] + 40)
    assert "a later schedule" in text_of(pages.get("run", first))
    third, _ = pages.search(tiny, keep_locks="on")
    assert third.input["locks"] == second.input["locks"]
    page = pages.post("cell", third, row=1, period=0, action=0)
    assert "can cost less" not in text_of(page)
    assert (
        pages.finish(pages.post("run", third, **QUICK))[0].result["total_cost"] == first.result["total_cost"]
    )


def test_locks_that_cannot_be_kept_are_refused_on_their_page(pages, tiny):
    run, _ = pages.search(tiny)
    pages.post("cell", run, row=2, period=2, action=0, locked="on")
    assert "they break the floor or the limit in period 3" in text_of(pages.post("run", run, **QUICK))
    assert Run.objects.count() == 1


def test_a_proof_that_rests_on_locks_says_so(pages, tiny):
    run, _ = pages.search(tiny)
    pages.post("cell", run, row=2, period=1, action=1, locked="on")
    locked, page = pages.finish(pages.post("run", run, **QUICK))
    assert decision_of(page).startswith("No schedule keeps the locks, the floor and the resource limit")
    assert locked.result["summary"].startswith("Every schedule around the locks was tried")


def test_a_miss_of_the_plain_algorithm_leads_to_the_default_search(pages, build):
    system = build(reliability_floor=0.938, resource_limit=None)
    started = services.start_search(system, user=None, search="plain-ga", effort=0.01)
    run, page = pages.finish(pages.get("run", started))
    assert "the plain GA missed it" in text_of(page) and "may still exist" not in text_of(page)
    again, page = pages.finish(pages.post("adopt", run, offer="limit"))
    assert again.result["feasible"] and again.input["resource_limit"] is None


def test_none_found_shows_the_nearest_and_the_offered_limit_works(pages, build):
    system = build(resource_limit=4)
    run, page = pages.search(system)
    assert decision_of(page).startswith("None found")
    assert "One may still exist. The nearest schedule is shown. Below the floor in period" in text_of(page)
    again, page = pages.finish(pages.post("adopt", run, offer="limit"))
    assert again.result["feasible"] and "Out of date" not in text_of(page)
    assert System.objects.get().settings["resource_limit"] == run.result["workable_limit"]["resource_limit"]
    assert "Out of date" in text_of(pages.get("run", run))


def test_another_floor_can_be_adopted(pages, tiny):
    run, _ = pages.search(tiny)
    offer = run.result["other_floors"][0]
    again, _ = pages.finish(pages.post("adopt", run, offer="0"))
    assert (again.input["reliability_floor"], again.result["total_cost"]) == (0.7, offer["total_cost"])


def test_the_work_list_is_dated_and_holds_the_changes(pages, tiny):
    run, _ = pages.search(tiny)
    pages.post("cell", run, row=0, period=0, action=1, locked="on")
    dates = {"starts_on": "2030-01-01", "usage_per_day": "16"}
    book = load_workbook(io.BytesIO(pages.get("work_list", run, **dates).content))
    header, *jobs = book["Work list"].values
    assert header == (
        "date",
        "period",
        "subsystem",
        "component",
        "action",
        "cost",
        "resource",
        "shutdown",
        "locked",
    )
    assert jobs[0][1:] == (1, "1", "A", "service", 3, 0.1, False, True)
    days = [date(2030, 1, 1), date(2030, 2, 20), date(2030, 4, 11)]  # 800 hours are 50 days.
    assert len(jobs) == 7 and sorted({job[0].date() for job in jobs}) == days
    events = Calendar.from_ical(pages.get("work_list", run, format="ics", **dates).content).events
    assert [event.start for event in events] == days
    assert events[1]["summary"] == "Line: 3 jobs, with a shutdown"
    assert events[1]["description"].startswith("Repair: A (1)\nService: B (1)\nReplace: C (2)")
    for usage, message in (("25", "at most 24"), ("0.001", "over 200 years"), ("", "required")):
        assert message in text_of(pages.get("work_list", run, usage_per_day=usage))

    assert ("Use per calendar day", "16 running hours") in book["About"].values
    assert "Out of date" not in events[0]["description"]
    services.change_settings(tiny, user=None, reliability_floor=0.8)
    assert "Out of date" in str(
        [*load_workbook(io.BytesIO(pages.get("work_list", run).content))["About"].values]
    )
    events = Calendar.from_ical(pages.get("work_list", run, format="ics").content).events
    assert "Out of date" in events[0]["description"]


def test_runs_with_no_system_have_pages_too(pages, plant, tiny):
    orphan, _ = pages.search(tiny)
    pages.post("delete", tiny)
    hostile = "<script>alert(1)</script>"
    named = TIGHT | {"components": [TIGHT["components"][0] | {"id": hostile, "subsystem": hostile}]}
    runs = [
        start_run(plant=plant, user=None, kind="schedule", input=inputs)
        for inputs in (named, EXAMPLE | {"interval": 1276}, TIGHT | {"resource_limit": 3})
    ]
    assert "Waiting" in text_of(pages.get("run", runs[0]))
    drain()
    first, second, third = (pages.get("run", run) for run in runs)
    assert hostile in text_of(first) and hostile not in first.text
    assert decision_of(second).startswith("No schedule can reach the floor")
    assert decision_of(third).endswith("every one was tried.")
    assert pages.get("work_list", runs[1]).status_code == 404
    assert pages.finish(pages.post("run", orphan, **QUICK))[0].result["status"] == "optimal"
