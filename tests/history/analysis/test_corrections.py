import pytest

from apps.accounts.models import AuditEntry
from apps.history.analysis.models import Correction
from apps.history.analysis.rules import save_rule
from apps.history.analysis.selectors import current_readings
from apps.history.intake.selectors import current_orders
from apps.history.intake.services import undo
from apps.records import Rule
from tests.history.analysis.support import FLEET, assessed, order, renew, words
from tests.history.intake.support import load, page

UNNUMBERED = "".join(line.partition(",")[2] for line in FLEET.splitlines(keepends=True))


def correct(browser, row, **said):
    form = {f"correct-{name}": value for name, value in ({"reason": "Asked the fitter"} | said).items()}
    return browser.post(page("correct_order", row.plant, row.pk), form)


@pytest.mark.parametrize("file", [FLEET, UNNUMBERED], ids=["numbered", "unnumbered"])
def test_a_correction_outlives_an_undo_a_new_import_and_a_new_rule(plant, browser, file):
    source = load(plant, file)
    correct(browser, current_orders(plant).get(text="replace wobbler"), component="battery", renewed="True")
    renew(plant)
    assert assessed(plant).failures == 7
    undo(source, user=None)
    assert "This applies again if the order returns" in words(browser.get(page("corrections", plant)))
    save_rule(plant=plant, user=None, rule=Rule("component", "Wobbler", ("wobbler",)))
    header, *rows = file.splitlines(keepends=True)
    load(plant, header + "".join(reversed(rows)))
    renew(plant)
    assert assessed(plant).failures == 7


def test_a_correction_replaces_the_earlier_one_and_is_audited(plant, fleet, browser, engineer):
    row = order(plant, "A-1")
    correct(browser, row, kind="preventive")
    correct(browser, row, renewed="False")
    renew(plant)
    reading = current_readings(plant).get(order=row)
    assert (reading.kind, reading.renewed) == ("failure", False)
    browser.post(page("undo_correction", plant, Correction.objects.get().pk))
    renew(plant)
    assert current_readings(plant).get(order=row).renewed
    actions = AuditEntry.objects.filter(user=engineer).order_by("pk").values_list("action", flat=True)
    assert list(actions) == ["corrected order", "corrected order", "undid correction"]


def test_a_correction_needs_a_change_a_reason_and_the_fate_of_a_named_component(plant, fleet, browser):
    row = order(plant, "A-1")
    assert "Change at least one" in words(correct(browser, row))
    response = correct(browser, row, component="Starter", kind="broken", reason="")
    assert response.context["reading"].correction_form.errors.keys() == {"kind", "reason", "renewed"}
    assert 'value="Starter"' in response.text
    assert not Correction.objects.exists()


def test_an_order_excluded_twice_is_listed_once_and_can_be_searched(plant, fleet, browser):
    for _ in range(2):
        form = {"exclude": "", "exclude-reason": "Training entry"}
        browser.post(page("correct_order", plant, order(plant, "A-alt").pk), form)
    for text, found in (("", 1), ("training", 1), ("alternator", 1), ("battery", 0)):
        assert len(browser.get(page("corrections", plant), {"q": text}).context["rows"]) == found
