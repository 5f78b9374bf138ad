import io
from datetime import date, datetime

import openpyxl
import pytest
from icalendar import Calendar

from apps.kinds import KINDS
from apps.overhauls import services
from apps.overhauls.models import Scenario
from apps.runs.models import Run
from apps.runs.services import start_run
from tests.history.analysis.support import chart_options, exported
from tests.overhauls.support import SMALL, create, finished, solved, text, url
from tests.runs.inline import drain


@pytest.fixture
def done(scenario):
    return solved(scenario)


def by_hand(scenario, plan, pins=(), **more):
    return {"run": scenario.run_id, "start": plan, "pin": list(pins), **more}


def test_the_published_example_gives_the_reference(session, plant):
    session.post(url("example", plant=plant))
    page = text(session.get(url("plan", finished(Scenario.objects.get()))))
    for words in ("Overhaul Machine 4 and Machine 5 in", "Proven optimal", "λ = 0.6336", "226,956", "−7,708"):
        assert words in page


def test_a_move_shows_its_cost_and_the_broken_rules_and_stores_nothing(sign_in, viewer, done):
    page = text(sign_in(viewer).get(url("plan", done), by_hand(done, [0, 1, 1])))
    assert "In January 2030: 2 overhauls at once, with 1 crew." in page
    # B makes 78, 84 or 90 more as its lost month is at the high, likely or low efficiency: by component,
    # (9 × 90 + 2 × 10 × 84 + 12 × 78) / 4 = 856.5, less 105 for the repair.
    assert "Against the solver's plan: profit +752 EUR, repair time +30 hours" in page
    assert "Optimise around the pins" not in page and Scenario.objects.get().plan is None


def test_a_click_on_a_trade_off_opens_that_plan(session, done):
    charts = chart_options(session.get(url("plan", done)))
    [points] = [chart["series"][0]["data"] for chart in charts if chart["series"][0]["type"] == "scatter"]
    plans = [session.get(point["url"]).context["report"].shown.plan for point in points]
    assert plans == [[0, 0, 0], [0, 0, 1], [0, 2, 1]]


def test_pins_hold_until_they_are_taken_off(session, done):
    session.post(url("solve", done), by_hand(done, [0, 2, 0], pins=[3]))
    pinned = finished(done)
    assert (pinned.run.input["pins"], pinned.run.result["plan"][2]) == ([[3, 0]], 0)
    session.post(url("solve", done), by_hand(pinned, [0, 1, 0]))
    assert finished(done).run.result["plan"] == [0, 0, 1]


def test_pins_from_an_old_page_are_refused(session, done):
    old = by_hand(done, [1, 0, 0], pins=[1])
    again = solved(done)
    assert "solved again meanwhile" in text(session.post(url("solve", done), old, follow=True))
    assert session.get(url("plan", done), old, follow=True).context["report"].shown.plan == [0, 0, 1]
    Scenario.objects.update(first_day=date(2031, 1, 1))
    page = session.post(url("solve", done), old | {"run": again.run_id}, follow=True)
    assert "The periods have changed" in text(page) and "Out of date" in text(page)
    assert Run.objects.count() == 2


def test_no_plan_shows_the_remedies_and_a_way_out_of_pins(session, done):
    session.post(url("solve", done), by_hand(done, [1, 1, 0], pins=[1, 2]))
    stuck = finished(done)
    page = session.get(url("plan", stuck))
    for words in ("No plan keeps every rule.", "Add 1 crew in January 2030.", "Drop 1 pin"):
        assert words in text(page)
    remedy = page.context["report"].remedies[0]["address"]
    page = text(session.get(url("plan", stuck), {"plan": remedy}))
    assert "2 overhauls at once" in page and "not optimised" in page
    assert session.get(url("workbook", stuck.run)).status_code == 404
    session.post(url("solve", done), {"run": stuck.run_id})
    assert finished(done).run.result["status"] == "optimal"


def test_a_machine_that_cannot_meet_its_deadline_is_named(session, plant):
    late = {"name": "C", "capacity": 140, "deadline": 2, "lead_time": 2}
    page = text(session.get(url("plan", solved(create(plant, machines=[*SMALL["machines"][:2], late])))))
    assert (
        "of C: its kit cannot arrive in time. Each change below is enough alone. Drop 1 deadline: C." in page
    )


def test_only_a_real_change_makes_the_plan_out_of_date(session, done):
    for typed, changed in (("100", False), ("100.05", True)):
        session.post(url("data", done), {"capacity:machine:A": typed})
        assert ("Out of date" in text(session.get(url("plan", done)))) == changed


def test_a_time_out_says_so(session, plant):
    hurried = {"options": {"time_limit": 1e-9}}
    assert "Best found when time ran out" in text(session.get(url("plan", solved(create(plant, **hurried)))))
    compulsory = create(plant, all_machines=SMALL["all_machines"] | {"deadline": 4}, **hurried)
    assert "One may still exist" in text(session.get(url("plan", solved(compulsory))))


def test_sweeps_are_one_click_away(session, done):
    session.post(url("solve", done), {"sweeps": "1"})
    sweeps = session.get(url("plan", finished(done))).context["sweeps"]
    assert [sweep["title"] for sweep in sweeps] == ["Extra crews", "Demand", "Weights"]
    assert [row["overhauls"] for row in sweeps[0]["rows"][:2]] == [0, 1]


def test_a_plan_is_saved_as_a_scenario_and_compared(session, done):
    session.post(url("keep", done), by_hand(done, [0, 2, 1], copy=""))
    copy, original = Scenario.objects.all()
    assert (copy.plan, original.plan) == ([0, 2, 1], None)
    page = text(session.get(url("compare", plant=done.plant), {"scenario": [copy.pk, original.pk]}))
    assert "Profit 8,328 EUR 8,588 EUR" in page and "B None Feb 2030" in page
    assert solved(copy).plan is None


def test_solving_again_or_deleting_cancels_only_work_that_nobody_waits_for(scenario):
    first, second = services.solve(scenario, user=None), services.solve(scenario, user=None)
    services.delete_scenario(services.copy_scenario(scenario, user=None), user=None)
    assert [Run.objects.get(pk=run.pk).state for run in (first, second)] == ["cancelled", "queued"]


def test_the_exports_give_the_shown_plan_with_its_dates(session, plant):
    kit = {
        "name": "=C",
        "capacity": 140,
        "lead_time": 1,
        "order_periods": [1],
        "purchase_cost": 40,
        "duration": 2,
    }
    run = solved(create(plant, machines=[*SMALL["machines"][:2], kit])).run
    [row] = exported(session.get(url("purchases", run), {"plan": "0-0-3"}))
    dates = ["2030-01-01", "2030-01-01", "2030-02-01", "2030-03-01"]
    assert list(row.values()) == ["'=C", "1", *dates, "40.0", "5.0", "EUR", ""]
    book = openpyxl.load_workbook(io.BytesIO(session.get(url("workbook", run), {"plan": "0-0-3"}).content))
    assert [cell.value for cell in book["Overhauls"][2]] == [
        "=C",
        3,
        4,
        datetime(2030, 3, 1),
        datetime(2030, 4, 30),
    ]
    assert book["Overhauls"]["A2"].data_type == "s"

    def events(plan):
        calendar = Calendar.from_ical(session.get(url("calendar", run), {"plan": plan}).content)
        return {event["uid"]: (event["summary"], event.start, event.end) for event in calendar.events}

    assert list(events("0-0-3").values()) == [
        ("Overhaul =C", date(2030, 3, 1), date(2030, 5, 1)),
        ("Order the kit for =C", date(2030, 1, 1), date(2030, 1, 2)),
    ]
    assert events("0-0-2").keys() == events("0-0-3").keys()


@pytest.mark.parametrize("plan", ["1-2", "0-0-9", "a-b-c", "0-0-" + "9" * 30])
def test_a_plan_that_does_not_fit_is_refused(session, done, plan):
    assert session.get(url("plan", done), {"plan": plan}).status_code == 400


def test_users_text_stays_text(session, plant):
    name = "</script><b>{a}%s"
    scenario = solved(
        create(
            plant,
            name=name,
            unit=name,
            machines=[{"name": name, "capacity": 200}],
            every_period={"demand": 0, "crews": 1},
        )
    )
    pages = [url(page, scenario) for page in ("plan", "data", "tables", "basics", "settings")]
    for address in (*pages, url("compare", plant=plant), url("list", plant=plant)):
        page = session.get(address)
        assert "<b>" not in page.text and name in text(page)


def test_a_run_from_the_api_has_a_page_too(session, plant):
    data = KINDS["overhaul"].example() | {"plan": [3, 0, 0, 2, 0, 3, 2, 0, 3, 1, 0, 0]}
    run = start_run(plant=plant, user=None, kind="overhaul", input=data)
    drain()
    assert "In period 3: 3 overhauls at once" in text(session.get(url("run", run)))
    assert [session.get(url(what, run)).status_code for what in ("workbook", "calendar")] == [200, 404]


def test_viewers_change_nothing_and_other_plants_see_nothing(sign_in, viewer, outsider, other_plant, done):
    reader, stranger = sign_in(viewer), sign_in(outsider)
    for name in ("solve", "keep", "copy", "delete", "data", "tables", "upload", "settings", "basics"):
        assert reader.post(url(name, done)).status_code == 403
        assert stranger.post(url(name, done, other_plant)).status_code == 404
    own = create(other_plant)
    assert stranger.post(url("keep", own), by_hand(done, [0, 0, 0])).status_code == 404


def test_a_kit_that_cannot_come_in_time_stays_on_the_purchase_list(session, plant):
    late = solved(create(plant, all_machines=SMALL["all_machines"] | {"lead_time": 2, "purchase_cost": 40}))
    page = text(session.get(url("plan", late), {"plan": "1-0-0"}))
    assert "no order is in time, for: A" in page and "nothing to order" not in page
    rows = exported(session.get(url("purchases", late.run), {"plan": "1-3-4"}))
    assert [(row["Machine"], row["Order by"], row["Problem"]) for row in rows] == [
        ("B", "2030-01-01", ""),
        ("C", "2030-02-01", ""),
        ("A", "", "No order is in time."),
    ]
    assert "2 kits 80 0" in text(session.get(url("plan", late), {"plan": "1-3-4"}))


@pytest.mark.parametrize("year", [2020, 2400])
def test_an_order_date_in_the_past_is_pointed_out(session, plant, year):
    page = text(session.get(url("plan", solved(create(plant, first_day=date(year, 1, 1))))))
    assert ("check that a kit was ordered for: C" in page) == (year == 2020)


@pytest.mark.parametrize(
    ("rule", "shared", "demand"),
    [
        ("crews", {"deadline": 2}, 0),
        ("deadline", {"deadline": 2}, 0),
        ("pin", {"pin": 2}, 0),
        ("demand", {}, 500),
    ],
)
def test_a_remedy_is_one_click_away_and_gives_a_plan(session, plant, rule, shared, demand):
    values = {"all_machines": SMALL["all_machines"] | shared, "every_period": {"demand": demand, "crews": 1}}
    stuck = solved(create(plant, **values, options={"ranges": "extremes", "trade_offs": 0}))
    assert f'name="remedy" value="{rule}"' in session.get(url("plan", stuck)).text
    session.post(url("solve", stuck), {"run": stuck.run_id, "remedy": rule})
    assert finished(stuck).run.result["status"] == "optimal"


def test_a_remedy_for_earlier_data_is_refused(session, plant):
    stuck = solved(create(plant, all_machines=SMALL["all_machines"] | {"deadline": 2}))
    session.post(url("data", stuck), {"crews:every": "5"})
    page = session.post(url("solve", stuck), {"run": stuck.run_id, "remedy": "crews"}, follow=True)
    assert "since this remedy was found" in text(page) and Scenario.objects.get().periods == [{}] * 4


def test_a_pin_typed_since_the_run_survives_optimising(session, done):
    session.post(url("data", done), {"pin:machine:A": "4"})
    session.post(url("solve", done), by_hand(done, [0, 2, 1], pins=[2]))
    assert finished(done).run.input["pins"] == [[1, 4], [2, 2]]


def test_keeping_a_plan_leaves_its_pins_ticked(session, done):
    page = session.post(url("keep", done), by_hand(done, [0, 2, 1], pins=[2]), follow=True)
    assert [row.pinned for row in page.context["gantt"]] == [False, True, False]
