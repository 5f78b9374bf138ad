import pytest

from apps.equipment.services import set_task
from tests.history.analysis.support import HEADER, assessed, exported, part, price, renew, replacements, words
from tests.history.intake.support import load, page


def listed(browser, plant, **filters):
    rows = browser.get(page("advice", plant), filters).context["page"]
    return [row.assessment.result["name"] for row in rows]


def test_a_plant_with_no_history_is_told_to_import_some(plant, browser):
    response = browser.get(page("advice", plant))
    assert "No history yet" in words(response)
    assert response.context["status"].run is None


def test_without_costs_nothing_is_replaced_though_the_orders_have_costs(plant, fleet, browser):
    text = words(browser.get(page("advice", plant)))
    assert "The data cannot tell yet whether to replace any of the 2 components" in text
    assert "2 components lack the cost" in text
    assert "Battery Cannot tell yet Needs costs" in text
    assert "replacing pays once a failure costs" in text


def test_with_costs_the_page_opens_with_the_decision_and_what_to_change(plant, fleet, browser):
    price(plant)
    renew(plant)
    text = words(browser.get(page("advice", plant)))
    assert "Of 2 components, 1 is worth replacing at a set age, and for 1 the data cannot tell yet." in text
    assert "Take care: With only 6 failures" in text
    assert listed(browser, plant) == ["Battery", "Alternator"]


def test_the_page_says_what_the_advice_rests_on_and_where_to_change_it(plant, fleet, browser):
    load(plant, HEADER + "X,A,2020-05-05,ZB,replace battery,1\n")
    response = browser.get(page("advice", plant))
    grounds = {ground["url"]: ground["text"] for ground in response.context["grounds"]}
    assert grounds[page("unmatched", plant)] == "No rule matches 1 of the 11 orders. Those cost 55 EUR."
    assert "“ZB” has no meaning yet" in grounds[page("types", plant)]
    assert "its own last order" in grounds[page("reading_settings", plant)]
    assert "pooled" in grounds["/p/north/assets/"]
    assert words(response).count("No rule matches") == 1


def test_filters_narrow_the_list_and_a_bad_one_shows_nothing(plant, fleet, browser):
    assert listed(browser, plant, q="ALTER") == ["Alternator"]
    assert listed(browser, plant, show="fitted") == listed(browser, plant, show="wear-out") == ["Battery"]
    assert listed(browser, plant, verdict="replace") == listed(browser, plant, show="nonsense") == []


def test_few_failures_never_pass_for_wear_out(plant, browser):
    load(plant, HEADER + replacements("A", [100, 104, 108]))
    assert assessed(plant).result["fits"]["weibull"]["shape_bounds"][0] > 1
    assert listed(browser, plant, show="wear-out") == []
    text = words(browser.get(page("component", plant, part(plant).pk)))
    assert "It wears out" not in text
    assert "these ages are no advice" in text


def test_the_export_holds_the_filtered_rows_with_their_figures(plant, fleet, browser):
    price(plant)
    set_task(plant=plant, user=None, component=part(plant), interval=90)
    renew(plant)
    [row] = exported(browser.get(page("advice_export", plant), {"verdict": "replace"}))
    assert (row["component"], row["clock"], row["failures"], row["currency"]) == (
        "Battery",
        "days",
        "6",
        "EUR",
    )
    assert float(row["cheapest_age"]) == pytest.approx(assessed(plant).age)
    assert (float(row["current_interval"]), float(row["cost_failure"])) == (90, 5000)
    assert "only 6 failures" in row["cautions"]
    assert browser.get(page("advice_export", plant), {"format": "xlsx"}).content.startswith(b"PK")


def test_analysing_again_returns_only_to_our_own_pages(plant, browser):
    assert browser.post(page("analyse", plant), {"next": "/p/north/"}).url == "/p/north/"
    assert browser.post(page("analyse", plant), {"next": "//example.invalid/"}).url == page("advice", plant)
