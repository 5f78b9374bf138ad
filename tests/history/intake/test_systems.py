"""Exports of SAP PM and Maximo, unsure guesses and large files, through the pages."""

import pytest
from django.db import connection
from django.db.migrations.executor import MigrationExecutor

from apps.history.analysis.selectors import current_events
from apps.history.intake import previews
from apps.history.intake.models import Import, RememberedLayout
from apps.history.intake.selectors import current_orders
from tests.history.intake.support import FIRST, as_upload, counts, load, page
from tests.records.exports import MAXIMO_FIELDS, MAXIMO_ROWS, sap_lists
from tests.records.support import read
from tests.records.test_systems import FOREIGN
from tests.runs.inline import drain

ORDER_TYPES = {"PM01": "failure", "PM03": "preventive"}
RELEASED_DIGEST = "148a04ec64bf7106dbe7c95ff4e4ad6b"  # Of the first order of FIRST.


@pytest.fixture
def browser(sign_in, engineer):
    return sign_in(engineer)


def upload(browser, plant, text):
    return browser.post(page("upload", plant), {"file": as_upload(text)})["Location"]


def test_notifications_join_their_orders_until_they_are_undone(plant, browser):
    orders, notices, failures = sap_lists(pumps=3)
    source = load(plant, notices)
    load(plant, orders, types=ORDER_TYPES)
    events = current_events(plant).filter(kind="failure")
    assert [str(event.time) for event in events] == ["06:30:00"] * failures
    assert counts(load(plant, orders))[:2] == (0, 0)

    notice = current_orders(plant).filter(document="notification").first()
    order = current_orders(plant).get(document="", number=notice.link.lstrip("0"))
    assert browser.get(page("order", plant, notice.pk)).context["related"] == [order]
    assert browser.get(page("order", plant, order.pk)).context["related"] == [notice]
    exported = read(browser.get(page("export_orders", plant)).getvalue().decode()).orders
    assert {(o.key, o.link, o.breakdown) for o in exported} == set(
        current_orders(plant).values_list("key", "link", "breakdown")
    )

    browser.post(page("undo_import", plant, source.pk))
    drain()
    assert [event.time for event in events.all()] == [None] * failures


def test_a_task_adds_its_cost_and_no_event(plant):
    source = load(plant, MAXIMO_FIELDS + MAXIMO_ROWS, types={"CM": "failure"})
    assert (float(source.summary["cost_total"]), source.summary["repeats"]) == (275, 0)
    assert [event.cost for event in current_events(plant)] == [175]


def test_an_order_with_no_links_has_the_digest_that_earlier_releases_stored(plant):
    load(plant, FIRST)
    assert current_orders(plant).get(number="1").digest == RELEASED_DIGEST


def test_a_layout_remembered_without_the_newer_roles_keeps_its_keys(plant):
    text = "asset,date,type,labour cost,parts cost\nP1,2020-01-31,failure,5,9\n"
    load(plant, text, columns={"cost": "labour cost"})
    layout = RememberedLayout.objects.get()
    layout.mapping["columns"] = {role: at for role, at in layout.mapping["columns"].items() if at is not None}
    layout.save()
    assert counts(load(plant, text + "P1,2020-03-31,failure,5,9\n")) == (1, 0, 1, 0)


def test_the_rows_of_a_failure_list_that_have_no_code_can_be_typed(plant, browser):
    url = upload(browser, plant, "asset,date,part,failure code\nP1,2020-01-31,Seal,E1\nP1,2020-05-31,Seal,\n")
    assert "The rows with no failure code" in browser.get(url).text
    browser.post(url, {"confirm": "yes", "create_assets": "yes", "default_type": "preventive"})
    drain()
    assert sorted(current_events(plant).values_list("kind", flat=True)) == ["failure", "preventive"]


def test_an_unsure_guess_must_be_confirmed(plant, browser):
    url, said = (
        upload(browser, plant, FOREIGN),
        {"confirm": "yes", "create_assets": "yes", "default_type": "other"},
    )
    changed = browser.post(url, {"columns.text": ""})
    assert [guess["role"] for guess in changed.context["survey"].unsure] == ["asset"]
    assert "Confirm the guesses" in browser.post(url, said).text
    assert browser.post(url, said | {"guesses": "on"}).status_code == 302


def test_a_large_file_is_previewed_in_the_background(plant, browser, monkeypatch):
    monkeypatch.setattr(previews, "QUICK_BYTES", 10)
    url = upload(browser, plant, FIRST)
    assert "is being read" in browser.post(url, {"confirm": "yes", "create_assets": "yes"}).text
    drain()
    assert browser.get(url).context["survey"].totals["cost_total"] == "440.50"
    assert "is being read" in browser.post(url, {"columns.cost": ""}).text
    drain()
    assert browser.get(url).context["survey"].totals["cost_total"] is None
    browser.post(url, {"confirm": "yes", "create_assets": "yes"})
    drain()
    assert current_orders(plant).count() == 3


def test_a_large_file_that_is_no_table_says_so_and_can_be_discarded(plant, browser, monkeypatch):
    monkeypatch.setattr(previews, "QUICK_BYTES", 10)
    url = upload(browser, plant, "%PDF-1.7 and so on")
    drain()
    assert "a PDF document" in browser.get(url).text
    assert "is being read" in browser.post(url, {"again": "yes"}).text
    browser.post(page("discard_import", plant, Import.objects.get().pk))
    drain()
    assert not Import.objects.exists()


@pytest.mark.parametrize(("failure", "end"), ["10", "FE"])
def test_a_table_of_recurrent_events_is_sent_to_the_command(plant, browser, failure, end):
    rows = f"A,50,{failure}\nA,90,{failure}\nA,120,{end}\nB,70,{failure}\nB,130,{end}\nC,99,{end}\n"
    url = upload(browser, plant, f"unit,age,event\n{rows}")
    assert "maintsite analyze FILE" in browser.get(url).text
    assert "maintsite analyze FILE" in browser.post(url, {"confirm": "yes", "component": "Seat"}).text
    assert Import.objects.get().state == "draft"
    browser.post(url, {"kind": "lives"})
    assert Import.objects.get().mapping["kind"] == "lives"


@pytest.mark.django_db(transaction=True)
def test_orders_stored_before_links_existed_survive_the_migration_and_are_known_again(plant):
    load(plant, FIRST)
    stored = list(current_orders(plant).order_by("pk").values())
    try:
        MigrationExecutor(connection).migrate([("history", "0002_analysis")])
        with connection.cursor() as cursor:
            columns = connection.introspection.get_table_description(cursor, "history_order")
        assert {"link", "parent", "breakdown"}.isdisjoint(column.name for column in columns)
    finally:
        executor = MigrationExecutor(connection)
        executor.migrate(executor.loader.graph.leaf_nodes())
    assert list(current_orders(plant).order_by("pk").values()) == stored
    assert current_orders(plant).get(number="1").digest == RELEASED_DIGEST
    assert counts(load(plant, FIRST)) == (0, 0, 3, 0)
