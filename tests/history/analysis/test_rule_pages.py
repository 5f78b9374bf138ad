from apps.history.analysis.rules import numbered_rules, plant_rules, reading_settings
from apps.history.analysis.selectors import current_events
from apps.records import starter_rules
from tests.history.analysis.support import HEADER, assessed, renew, words
from tests.history.intake.support import as_upload, load, page

WOBBLER = {"kind": "component", "name": "Wobbler", "phrases": "wobbler, wobble unit", "parts": "one"}


def tried(browser, plant, text):
    found = browser.get(page("rules", plant), {"text": text}).context["found"]
    return [(event.component, event.renewed) for event in found]


def number_of(plant, name):
    return next(number for number, rule in numbered_rules(plant).items() if rule.name == name)


def test_a_text_can_be_tried_against_the_rules(plant, browser):
    assert tried(browser, plant, "replace engine") == [("Engine", True)]
    assert ("Engine", True) not in tried(browser, plant, "replace rh engine dipstick")
    assert tried(browser, plant, "replace wobbler") == tried(browser, plant, "?!") == []


def test_a_new_rule_takes_its_orders_off_the_unmatched_list(plant, other_plant, fleet, browser):
    unmatched = browser.get(page("unmatched", plant), {"q": "WOBB"})
    assert [reading.order.number for reading in unmatched.context["page"]] == ["B-odd"]
    assert browser.post(page("new_rule", plant) + "?text=wobbler", WOBBLER).url == page("unmatched", plant)
    renew(plant)
    assert "No unmatched orders" in words(browser.get(page("unmatched", plant)))
    assert assessed(plant, "Wobbler").result["renewals"] == 1
    assert plant_rules(other_plant) == starter_rules()


def test_an_exclusion_word_keeps_a_rule_off_a_text(plant, browser):
    assert tried(browser, plant, "replace battery in torch") == [("Battery", True)]
    url = page("rule", plant, number_of(plant, "Battery"))
    browser.post(url, browser.get(url).context["form"].initial | {"exclude": "torch"})
    assert tried(browser, plant, "replace battery in torch") == []
    assert tried(browser, plant, "replace battery") == [("Battery", True)]


def test_a_faulty_rule_is_refused_at_its_field(plant, browser):
    for field, value in (("name", ""), ("phrases", ",,"), ("exclude", "word " * 9), ("kind", "colour")):
        response = browser.post(page("new_rule", plant), WOBBLER | {field: value})
        assert response.context["form"].errors.keys() == {field}
    assert not reading_settings(plant).own_rules


def test_a_deleted_rule_is_gone_until_the_rules_are_reset(plant, browser):
    number = number_of(plant, "Battery")
    browser.post(page("delete_rule", plant, number))
    assert tried(browser, plant, "replace battery") == []
    assert browser.get(page("rule", plant, number)).status_code == 404
    assert "deleted this rule meanwhile" in words(
        browser.post(page("delete_rule", plant, number), follow=True)
    )
    browser.post(page("reset_rules", plant))
    assert plant_rules(plant) == starter_rules()


def test_exported_rules_import_unchanged(plant, browser):
    browser.post(page("new_rule", plant), WOBBLER | {"name": "=Wobbler", "exclude": "-test rig"})
    before, file = plant_rules(plant), browser.get(page("rules_export", plant)).content
    browser.post(page("reset_rules", plant))
    browser.post(page("rules_import", plant), {"file": as_upload(file)})
    assert plant_rules(plant) == before


def test_a_faulty_rules_file_names_its_line_and_changes_nothing(plant, browser):
    file = as_upload("kind,name,phrases\ncomponent,Fan,fan\ncolour,Red,red\n")
    assert "line 3" in words(browser.post(page("rules_import", plant), {"file": file})).lower()
    assert plant_rules(plant) == starter_rules()


def test_the_last_rule_cannot_be_deleted(plant, browser):
    browser.post(page("rules_import", plant), {"file": as_upload("kind,name,phrases\ncomponent,Fan,fan\n")})
    response = browser.post(page("delete_rule", plant, number_of(plant, "Fan")), follow=True)
    assert "The last rule cannot be deleted" in words(response)


def test_the_rules_can_be_searched(plant, browser):
    rows = browser.get(page("rules", plant), {"q": "ALTERNATOR", "kind": "component"}).context["page"]
    assert [rule.name for _number, rule, *_ in rows] == ["Alternator", "Alternator belt"]


def test_the_merge_window_decides_what_is_one_event(plant, browser):
    load(
        plant, HEADER + "1,A,2020-01-01,failure,replace battery,1\n2,A,2020-01-04,failure,replace battery,1\n"
    )
    assert current_events(plant).count() == 1
    browser.post(page("reading_settings", plant), {"merge_days": 0})
    renew(plant)
    assert current_events(plant).count() == 2


def test_impossible_settings_are_refused(plant, browser):
    response = browser.post(
        page("reading_settings", plant), {"merge_days": 366, "observed_until": "2999-01-01"}
    )
    assert response.context["form"].errors.keys() == {"merge_days", "observed_until"}
    assert reading_settings(plant).pk is None
