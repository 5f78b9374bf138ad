from datetime import timedelta

import pytest
from icalendar import Calendar

from apps.equipment.checks import today
from apps.equipment.models import Asset, PMTask
from apps.equipment.services import save_asset, save_component
from apps.policies.due_list import due_list
from apps.policies.services import adopt
from tests.history.analysis.support import HEADER, part, queries, renew
from tests.history.intake.support import start
from tests.intervals.conftest import text_of
from tests.runs.inline import drain

DUE = "/api/v1/due/"


@pytest.fixture
def day(plant):
    return lambda number: today(plant) + timedelta(number)


@pytest.fixture
def record(plant, day):
    def import_orders(*orders):
        rows = [
            f'{n},"{asset}",{day(when)},{kind},{text},1' for n, (asset, when, kind, text) in enumerate(orders)
        ]
        start(plant, HEADER + "\n".join(rows))
        drain()
        renew(plant)

    return import_orders


@pytest.fixture
def battery(plant, record):
    record(
        ("A", -150, "failure", "replace battery"),
        ("B", -80, "preventive", "replace battery"),
        ("B", -5, "failure", "replace battery"),
        ("C;<i>", -30, "failure", "replace battery"),
        ("C;<i>", -2, "failure", "charge battery"),
        ("D", -9, "failure", "replace alternator"),
    )
    adopt(component=part(plant), user=None, policy="skip", clock="days", interval=100, skip_window=40)
    renew(plant)
    return part(plant)


def test_the_api_gives_each_assets_next_pm_and_why(api, viewer, battery, day):
    body = api(viewer).get(DUE).json()
    assert (body["fresh"], body["last_order_on"]) == (True, str(day(-2)))
    assert [(row["asset"], row["status"], row["due_on"], row["skipped_on"]) for row in body["results"]] == [
        ("A", "overdue", str(day(-50)), None),
        ("C;<i>", "due", str(day(70)), None),
        ("B", "skipped", str(day(120)), str(day(20))),
        ("D", "unknown", None, None),
    ]
    late, _, skipped, unknown = body["results"]
    assert "50 days late" in late["why"] and "replaced 25 days before it" in skipped["why"]
    assert unknown["last_renewed_on"] is None and "No order shows when" in unknown["why"]
    for query, count in (("status=skipped", 1), ("asset=a", 1), (f"component_id={battery.pk + 99}", 0)):
        assert api(viewer).get(f"{DUE}?{query}").json()["count"] == count


@pytest.mark.parametrize("query", ["status=soon", "component_id=x", "colour=red", "asset=a&asset=b"])
def test_the_api_refuses_a_filter_that_it_cannot_obey(api, viewer, query):
    for route in (DUE, f"{DUE}calendar/"):
        problem = api(viewer).get(f"{route}?{query}").json()
        assert problem["errors"][0]["pointer"] == "#/" + query.partition("=")[0]


def test_the_page_and_the_calendar_files_show_the_same(pages, api, viewer, outsider, battery, day):
    page = pages.get("due", component=battery.pk)
    assert "Overdue 1 Due 1 Skipped 1 Unknown 1" in text_of(page) and "<i>" not in page.text
    files = pages.get("due_calendar"), api(viewer).get(f"{DUE}calendar/", HTTP_ACCEPT="text/calendar")
    for file in files:
        events = Calendar.from_ical(file.content).events
        assert [(event["summary"], event.start) for event in events] == [
            ("Overdue PM: A Battery", day(-50)),
            ("PM: C;<i> Battery", day(70)),
            ("PM: B Battery", day(120)),
        ]
        assert len({event["uid"] for event in events}) == 3
    assert api(outsider).get(DUE, {"component_id": battery.pk}).json()["count"] == 0


def test_more_assets_take_no_more_queries_and_only_those_in_service_are_listed(pages, plant, battery, day):
    before = queries(pages.client, pages.url("due"))
    save_asset(plant=plant, user=None, number="Site")
    save_asset(
        plant=plant, user=None, number="New", parent="Site", in_service_on=day(-20), observed_until=day(-1)
    )
    save_asset(plant=plant, user=None, number="Ordered", in_service_on=day(9))
    save_asset(plant=plant, user=None, asset=Asset.objects.get(number="A"), retired_on=day(-1))
    renew(plant)
    assert queries(pages.client, pages.url("due")) == before
    rows = {row.asset.number: row for row in due_list(plant)}
    assert rows.keys() == {"B", "C;<i>", "D", "New"}
    assert (rows["New"].last.kind, rows["New"].next.due_on) == ("new", day(80))
    assert "later work is not seen" in rows["New"].next.why


def test_no_pm_is_planned_for_after_an_asset_retires(plant, battery, day):
    for number, retired in (("A", 5), ("B", 120), ("C;<i>", 71)):
        save_asset(plant=plant, user=None, asset=Asset.objects.get(number=number), retired_on=day(retired))
    assert [row.asset.number for row in due_list(plant)] == ["A", "C;<i>", "D"]


def test_a_new_window_moves_no_date(pages, plant, battery, day):
    pages.send("rule", battery.pk, changes={"first_date": day(10)})
    pages.send("rule", battery.pk, changes={"skip_window": "5"})
    assert {row.next.due_on for row in due_list(plant)} == {day(10)}
    pages.send("rule", battery.pk, changes={"first_date": ""})
    PMTask.objects.filter(effective_to=None).update(effective_from=day(500))
    assert due_list(plant)[1].next.due_on == day(20)


def test_a_task_on_another_clock_gives_no_date(plant, battery, day):
    adopt(component=battery, user=None, policy="age", clock="hours", interval=100)
    rows = due_list(plant)
    assert {(row.next.status, row.next.due_on) for row in rows} == {("unknown", None)}
    assert "counts running hours" in rows[0].next.why and rows[0].last.day == day(-150)


def test_each_position_has_its_own_date_and_a_vague_order_is_named(plant, record, day):
    record(
        ("A", -90, "failure", "replace left final drive"),
        ("A", -60, "failure", "replace right final drive"),
        ("A", -70, "failure", "replace final drive"),
        ("B", -10, "failure", "replace left final drive"),
    )
    adopt(component=part(plant, "Final drive"), user=None, policy="age", clock="days", interval=100)
    assert [
        (row.asset.number, row.position, row.next.due_on, "may be newer" in row.next.why)
        for row in due_list(plant)
    ] == [
        ("A", "left", day(10), True),
        ("A", "right", day(40), False),
        ("B", "left", day(90), False),
        ("B", "right", None, False),
    ]


def test_like_parts_that_orders_do_not_tell_apart_get_a_date_only_from_a_shared_calendar(plant, battery, day):
    save_component(plant=plant, user=None, component=battery, quantity=8)
    renew(plant)
    assert all(row.next.due_on is None and "several of these" in row.next.why for row in due_list(plant))
    adopt(component=battery, user=None, policy="block", clock="days", interval=100, first_date=day(-130))
    assert {row.next.due_on for row in due_list(plant)} == {day(70)}


def test_an_empty_list_says_what_to_do(pages):
    assert "or adopt a rule from a policy study" in pages.get("due").text


def test_an_assets_own_task_comes_before_its_classs(plant, battery, day):
    for number, interval in (("A", 200), ("B", None)):
        asset = Asset.objects.get(number=number)
        PMTask.objects.create(
            plant=plant, component=battery, asset=asset, interval=interval, effective_from=day(0)
        )
    dates = {row.asset.number: row.next.due_on for row in due_list(plant)}
    assert dates == {"A": day(50), "C;<i>": day(70), "D": None}
    battery.tasks.filter(asset=None).delete()
    assert [(row.asset.number, row.next.due_on) for row in due_list(plant)] == [("A", day(50))]
