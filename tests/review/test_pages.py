from datetime import date
from decimal import Decimal

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from apps.equipment.models import Asset
from apps.history.intake.mapping import ImportMapping
from apps.history.intake.services import import_file
from apps.review.overview import History
from tests.history.intake import support as intake
from tests.records.exports import sap_lists
from tests.runs.inline import drain

HEADER = "date,asset,component,type,cost\n"
ORDERS = """2022-11-05,P-1,Seal,failure,100
2022-11-05,P-1,Seal,failure,100
2023-01-20,P-1,Seal,failure,200
2023-01-21,P-2,<b>Motor</b>,failure,900
2023-06-01,P-2,<b>Motor</b>,other,-50
2023-12-31,P-1,Seal,preventive,30
"""


def load(plant, user, rows, *, finish=True):
    mapping = ImportMapping(create_assets=True)
    import_file(plant=plant, user=user, name="orders.csv", content=(HEADER + rows).encode(), mapping=mapping)
    if finish:
        drain()


@pytest.fixture
def history(plant, engineer):
    load(plant, engineer, ORDERS)
    return History.of(plant)


def test_rankings_count_a_repeat_once_and_credits_too(history):
    def ranked(rows):
        return [(row.name, row.value) for row in rows]

    assert ranked(history.assets_by_cost()) == [("P-2", 850), ("P-1", 330)]
    assert ranked(history.assets_by_failures()) == [("P-1", 2), ("P-2", 1)]
    assert ranked(history.components_by_cost()) == [("<b>Motor</b>", 850), ("Seal", 330)]
    assert ranked(history.components_by_failures()) == [("Seal", 2), ("<b>Motor</b>", 1)]


def test_the_trend_has_every_month_and_adds_up_to_the_totals(history):
    months = history.months()
    assert len(months) == 14
    assert [(month.cost, month.failures) for month in months[:3]] == [(100, 1), (0, 0), (1100, 2)]
    assert sum(month.cost for month in months) == history.totals()["cost"] == Decimal(1180)


def test_the_last_year_counts_back_from_the_last_order(history, sign_in, viewer):
    page = sign_in(viewer).get("/p/north/?years=1")
    assert page.context["since"] == date(2023, 1, 1)
    assert page.context["totals"]["orders"] == 4


def test_without_costs_the_dashboard_asks_for_them(history, sign_in, engineer):
    assert "State what a failure and a planned replacement cost" in sign_in(engineer).get("/p/north/").text


def test_an_empty_plant_says_what_to_do_first_and_then_shows_the_work(plant, sign_in, engineer):
    assert "Import work orders" in sign_in(engineer).get("/p/north/").text
    load(plant, engineer, ORDERS, finish=False)
    assert "Import of orders.csv" in sign_in(engineer).get("/p/north/").text


def test_an_assets_time_line_has_its_own_events_and_each_opens(history, sign_in, viewer):
    session = sign_in(viewer)
    page = session.get(f"/p/north/assets/{Asset.objects.get(number='P-1').pk}/")
    series = {line["name"]: line["data"] for line in page.context["time_line"]["series"]}
    assert {name: len(marks) for name, marks in series.items()} == {
        "Failed, renewed": 2,
        "Renewed before failure": 1,
    }
    assert session.get(series["Failed, renewed"][0]["url"], follow=True).status_code == 200


def test_users_text_stays_text(history, sign_in, viewer):
    for address in ("/p/north/", f"/p/north/assets/{Asset.objects.get(number='P-2').pk}/"):
        page = sign_in(viewer).get(address).text
        assert "&lt;b&gt;Motor" in page
        assert "<b>" not in page


def test_query_counts_do_not_grow_with_rows(history, plant, sign_in, engineer):
    session, asset = sign_in(engineer), Asset.objects.get(number="P-1")

    def queries():
        with CaptureQueriesContext(connection) as seen:
            session.get("/p/north/")
            session.get(f"/p/north/assets/{asset.pk}/")
        return len(seen)

    before = queries()
    load(plant, engineer, "".join(f"2021-03-{n:02},P-{n % 9},Part {n},failure,5\n" for n in range(1, 29)))
    assert queries() == before


def test_notifications_are_not_counted_as_orders(plant, sign_in, viewer):
    orders, notifications, count = sap_lists(pumps=2)
    intake.load(plant, notifications)
    assert (
        f"and {count} notifications"
        in sign_in(viewer).get(reverse("review:dashboard", args=[plant.slug])).text
    )
    added = intake.load(plant, orders).summary["added"]
    assert History.of(plant).totals()["orders"] == added
