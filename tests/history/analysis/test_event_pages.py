from apps.history.analysis.models import Correction
from apps.history.analysis.selectors import current_events, current_lives
from tests.history.analysis.support import HEADER, exported, order, part, renew, words
from tests.history.intake.support import load, page

SECOND_ORDER = HEADER + "A-1b,A,2020-03-23,preventive,replace battery,20\n"


def ages(plant):
    lives = current_lives(plant).filter(asset__number="A", component__name="Battery")
    return list(lives.order_by("row").values_list("lower", flat=True))


def exclusion(plant, *numbers, reason="Booked twice"):
    return {"exclude-reason": reason, "order": [order(plant, number).pk for number in numbers]}


def test_filters_narrow_the_events(plant, fleet, browser):
    def count(**filters):
        return browser.get(page("events", plant), filters).context["page"].paginator.count

    assert count() == count(sort="-cost") == 9
    assert count(q="alternator") == 1
    assert count(component=part(plant).pk, asset=order(plant, "A-1").asset_id) == 4
    assert count(date_from="2020-02-01", date_to="2020-03-21") == 2
    assert count(kind="preventive") == count(date_from="never") == count(asset="x") == 0


def test_an_event_shows_its_merged_orders_and_its_lives(plant, fleet, browser):
    load(plant, SECOND_ORDER)
    response = browser.get(page("order_event", plant, order(plant, "A-1b").pk, 1))
    assert [member.number for member in response.context["orders"]] == ["A-1", "A-1b"]
    assert [life.age for life, _ending in response.context["lives"]] == [80, 100]
    assert "Kind Failure Effect Renewed Cost 120.00 EUR" in words(response)
    [row] = exported(
        browser.get(page("events_export", plant), {"date_from": "2020-03-21", "date_to": "2020-03-21"})
    )
    assert (row["orders"], row["order_numbers"], row["effect"]) == ("2", "A-1, A-1b", "as-new")


def test_an_order_for_both_sides_has_an_address_for_each(plant, browser):
    load(plant, HEADER + "1,A,2020-01-01,failure,replace both boom cylinders,\n")
    responses = [browser.get(event.get_absolute_url()) for event in current_events(plant).order_by("pk")]
    assert [response.context["event"].position for response in responses] == ["left", "right"]
    assert "lose them too" in words(responses[0])
    assert "0.00" not in words(responses[0])


def test_excluding_an_event_joins_its_lives_until_it_is_put_back(plant, fleet, browser):
    load(plant, SECOND_ORDER)
    url = page("order_event", plant, order(plant, "A-1").pk, 1)
    browser.post(url, exclusion(plant, "A-1", "A-1b"))
    renew(plant)
    assert ages(plant) == [180, 120]
    assert "It made no event. Excluded by hand. Booked twice" in words(browser.get(url))
    assert "2 orders are excluded by hand" in words(browser.get(page("advice", plant)))
    browser.post(page("undo_correction", plant, Correction.objects.first().pk))
    renew(plant)
    assert ages(plant) == [80, 100, 120]


def test_an_exclusion_needs_a_reason_and_the_orders_that_were_seen(plant, fleet, browser):
    url = page("order_event", plant, order(plant, "A-1").pk, 1)
    assert "reason" in browser.post(url, exclusion(plant, "A-1", reason=" ")).context["form"].errors
    load(plant, SECOND_ORDER)
    assert "has changed meanwhile" in words(browser.post(url, exclusion(plant, "A-1")))
    assert not Correction.objects.exists()


def test_an_events_address_outlives_its_row(plant, fleet, browser):
    event = current_events(plant).get(first_order__number="A-1")
    url = browser.get(page("event", plant, event.pk)).url
    load(plant, HEADER + "A-1,A,2020-03-21,failure,replace battery,999\n")
    assert browser.get(page("event", plant, event.pk)).status_code == 404
    assert browser.get(url).context["event"].cost == 999
