"""The analysis follows every change, one run at a time."""

import threading
from datetime import date, timedelta
from unittest import mock

import pytest
from django.db import connection
from django.utils import timezone

from apps.equipment.models import Asset
from apps.equipment.services import assign_class, delete_component, save_asset, save_component
from apps.history.analysis import corrections, rules, work
from apps.history.analysis.models import Analysis, Life
from apps.history.analysis.refresh import analysis_status
from apps.history.analysis.selectors import current_analysis, current_assessments, current_lives
from apps.history.intake.services import set_meanings, undo
from apps.records import Rule
from apps.runs.models import Run
from apps.runs.services import cancel_run
from tests.history.analysis.support import HEADER, assessed, order, part, price, renew, replacements, words
from tests.history.intake.support import load, page
from tests.runs.inline import drain

BATTERY_RENAMED = Rule("component", "Accumulator cell", ("battery",))


def asset(plant, number):
    return Asset.objects.get(plant=plant, number=number)


def summary(plant):
    rows = current_assessments(plant)
    return {row.result["name"]: (row.failures, row.suspensions, row.verdict) for row in rows}


def exclude(plant):
    corrections.exclude_orders(plant=plant, user=None, orders=[order(plant, "A-1")], reason="Not done")


@pytest.mark.parametrize(
    ("change", "name", "expected"),
    [
        (price, "Battery", (6, 0, "replace")),
        (exclude, "Battery", (5, 0, "cannot-tell")),
        (
            lambda p: corrections.correct_order(user=None, order=order(p, "A-1"), reason="x", kind="other"),
            "Battery",
            (5, 1, "cannot-tell"),
        ),
        (
            lambda p: rules.save_rule(plant=p, user=None, rule=BATTERY_RENAMED),
            "Accumulator cell",
            (6, 0, "cannot-tell"),
        ),
        (
            lambda p: rules.save_settings(
                plant=p, user=None, merge_days=None, observed_until=date(2021, 1, 1)
            ),
            "Battery",
            (6, 2, "cannot-tell"),
        ),
        (
            lambda p: assign_class(plant=p, user=None, assets=Asset.objects.filter(number="A"), name="Truck"),
            "Truck / Battery",
            (3, 0, "cannot-tell"),
        ),
        (
            lambda p: save_asset(plant=p, user=None, asset=asset(p, "A"), retired_on=date(2021, 1, 1)),
            "Battery",
            (6, 1, "cannot-tell"),
        ),
        (
            lambda p: save_component(plant=p, user=None, component=part(p), quantity=4),
            "Battery",
            (8, 0, "cannot-tell"),
        ),
    ],
    ids=["costs", "exclusion", "correction", "rule", "settings", "class", "retirement", "quantity"],
)
def test_a_change_is_announced_and_then_reaches_the_advice(plant, fleet, browser, change, name, expected):
    assert summary(plant).get(name) != expected
    change(plant)
    assert "from before the change" in words(browser.get(page("advice", plant)))
    drain()
    assert "from before the change" not in words(browser.get(page("advice", plant)))
    assert summary(plant)[name] == expected


def test_an_import_and_its_undoing_reach_the_advice(plant, fleet):
    more = load(plant, HEADER + replacements("C", [95, 105]))
    assert assessed(plant).failures == 8
    undo(more, user=None)
    renew(plant)
    assert assessed(plant).failures == 6
    undo(fleet, user=None)
    renew(plant)
    assert summary(plant) == {}


def test_a_types_new_meaning_reaches_the_advice(plant):
    load(plant, HEADER + replacements("A", [80, 100]).replace("failure", "ZB"))
    assert summary(plant) == {}
    set_meanings(plant=plant, user=None, types={"ZB": "failure"})
    renew(plant)
    assert assessed(plant).failures == 2


def test_a_deleted_component_returns_while_orders_name_it(plant, fleet):
    delete_component(part(plant), user=None)
    renew(plant)
    assert assessed(plant).failures == 6


def test_an_order_dated_ahead_counts_once_its_day_has_come(plant, fleet):
    later = timezone.now() + timedelta(30)
    load(plant, f"{HEADER}A-9,A,{later.date() - timedelta(5)},failure,replace battery,1\n")
    assert (assessed(plant).failures, analysis_status(plant).fresh) == (6, True)
    with mock.patch("django.utils.timezone.now", return_value=later):
        assert not analysis_status(plant).fresh
        renew(plant)
    assert assessed(plant).failures == 7


def test_a_new_version_of_the_product_analyses_again(plant, fleet, settings):
    settings.VERSION = "999"
    assert not analysis_status(plant).fresh
    renew(plant)
    assert current_analysis(plant).version == "999"


def test_new_costs_keep_the_lives_and_a_correction_leaves_no_old_rows(plant, fleet):
    before = set(current_lives(plant).values_list("pk", flat=True))
    price(plant)
    renew(plant)
    assert set(current_lives(plant).values_list("pk", flat=True)) == before
    exclude(plant)
    renew(plant)
    assert Analysis.objects.count() == 1
    assert not Life.objects.filter(pk__in=before).exists()


def test_changes_made_while_a_run_waits_share_it(plant, fleet):
    price(plant)
    run = analysis_status(plant).run
    exclude(plant)
    assert analysis_status(plant).run == run
    assert drain() == 1
    assert analysis_status(plant).fresh


def test_a_change_made_during_a_run_leaves_its_result_out_of_date(plant, fleet):
    exclude(plant)
    analysis_status(plant)
    pools_of = work.pools_of

    def interfere(*args):
        pools = pools_of(*args)
        price(plant)
        return pools

    with mock.patch.object(work, "pools_of", interfere):
        drain()
    assert not assessed(plant).has_costs
    assert not analysis_status(plant).fresh
    renew(plant)
    assert assessed(plant).has_costs


@pytest.mark.django_db(transaction=True)
def test_pages_that_load_together_queue_one_run(plant, fleet):
    price(plant)
    gate, seen = threading.Barrier(4), []

    def look():
        gate.wait()
        try:
            seen.append(analysis_status(plant).run.pk)
        finally:
            connection.close()

    threads = [threading.Thread(target=look) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert seen == [Run.objects.get(state="queued").pk] * 4


def test_a_failed_run_keeps_the_old_advice_marked_and_waits_to_be_restarted(plant, fleet, browser):
    exclude(plant)
    analysis_status(plant)
    with mock.patch.object(work, "assess", side_effect=work.JobError("No room.")):
        drain()
    text = words(browser.get(page("advice", plant)))
    assert "The analysis failed. No room. The figures below are out of date." in text
    assert (assessed(plant).failures, Analysis.objects.count(), drain()) == (6, 1, 0)
    browser.post(page("analyse", plant))
    drain()
    assert assessed(plant).failures == 5


def test_a_cancelled_run_is_started_again_by_the_next_change(plant, fleet):
    price(plant)
    cancel_run(analysis_status(plant).run)
    assert analysis_status(plant).stopped
    exclude(plant)
    assert analysis_status(plant).run


def test_nothing_out_of_date_is_exported(plant, fleet, browser):
    exclude(plant)
    for name, back, *args in (("advice",) * 2, ("events",) * 2, ("lives", "component", part(plant).pk)):
        response = browser.get(
            page(f"{name}_export", plant, *args), {"format": "xlsx", "q": "a"}, follow=True
        )
        assert response.redirect_chain == [(page(back, plant, *args) + "?q=a", 302)]
        assert "Nothing was exported" in words(response)


def test_an_orders_page_says_when_its_reading_is_out_of_date(plant, fleet, browser):
    url = page("order", plant, order(plant, "A-1").pk)
    assert "Something has changed" not in words(browser.get(url))
    rules.save_rule(plant=plant, user=None, rule=BATTERY_RENAMED)
    assert "Something has changed" in words(browser.get(url))
