import pytest
from django.urls import reverse

from apps.equipment.models import Asset, MeterReading
from apps.history.analysis.basis import basis_of
from apps.history.analysis.selectors import current_assessments
from tests.history.analysis.support import FLEET, price, renew, words
from tests.history.intake.support import as_upload, load

READINGS = "Machine;Date;Reading\na;01.01.2020;0\nA;31.12.2020;3650\n"
READINGS += "B;01.01.2020;100\nB;31.12.2020;3750\nZ;01.01.2020;1\n"
API = "/api/v1/meter-readings/"


@pytest.fixture
def browser(plant, sign_in, engineer):
    load(plant, FLEET)
    return sign_in(engineer)


def page(name, plant, *args):
    return reverse(f"equipment:{name}", args=[plant.slug, *args])


def upload(browser, plant, text=READINGS):
    return browser.post(page("import_meters", plant), {"file": as_upload(text, "meters.csv")}).url


def test_imported_readings_give_advice_in_hours_until_they_are_deleted(plant, browser):
    preview = upload(browser, plant)
    assert "hours, cycles or km" in words(browser.post(preview))
    text = words(browser.get(preview, {"default_unit": "hours"}))
    assert "Readings to save: 4. Rows set aside: 1." in text and "No asset has the number “Z”" in text
    browser.post(f"{preview}?default_unit=hours")
    price(plant)
    renew(plant)
    days, hours = current_assessments(plant).filter(component__name="Battery").order_by("clock")
    assert (hours.age, days.secondary, hours.secondary) == (pytest.approx(10 * days.age), True, False)
    assert [basis_of(plant, days.component, clock).unit for clock in (None, "days")] == ["hours", "days"]
    leading = reverse("history:component", args=[plant.slug, days.component_id])
    assert browser.get(leading).context["assessment"] == hours
    assert "This page is for comparison" in words(browser.get(days.get_absolute_url()))
    assert "Of 2 components, 1 is worth" in words(browser.get(reverse("history:advice", args=[plant.slug])))

    browser.post(upload(browser, plant, browser.get(page("export_meters", plant)).content.decode()))
    assert MeterReading.objects.count() == 4
    browser.post(page("meters", plant), {"source": "meters.csv"})
    renew(plant)
    assert set(current_assessments(plant).values_list("clock", "secondary")) == {("days", False)}


def test_a_reading_is_entered_and_deleted_by_an_engineer_of_its_plant_only(
    plant, other_plant, browser, sign_in, viewer, outsider
):
    asset = Asset.objects.get(number="A")
    url, typed = page("asset_meters", plant, asset.pk), {"date": "2020-05-01", "value": "12.5", "clock": "km"}
    assert sign_in(viewer).post(url, typed).status_code == 403
    assert sign_in(outsider).post(page("asset_meters", other_plant, asset.pk), typed).status_code == 404
    assert "from 1950 to today" in words(browser.post(url, typed | {"date": "2999-01-01"}))
    assert "12.5 km" in words(browser.post(url, typed, follow=True))
    assert "until it has two readings" in words(sign_in(viewer).get(page("meters", plant)))
    browser.post(url, {"delete": MeterReading.objects.get().pk})
    assert not MeterReading.objects.exists()


def test_the_api_saves_replaces_and_deletes_all_or_nothing(browser, api, engineer, outsider):
    client, row = api(engineer), {"asset": "a", "clock": "cycles", "date": "2020-01-01", "value": 5}
    refused = client.post(API, {"readings": [row, row | {"asset": "Z"}]}).json()
    assert (refused["errors"][0]["pointer"], MeterReading.objects.count()) == ("#/readings/1/asset", 0)
    for value in (5, 7):
        assert client.post(API, {"readings": [row | {"value": value}]}).json() == {"saved": 1, "deleted": 0}
    assert [(own["asset"], own["value"]) for own in client.get(API, {"asset": "a"}).json()["results"]] == [
        ("A", 7)
    ]
    assert api(outsider).get(API).json()["count"] == 0
    assert client.post(API, {"readings": [row | {"value": None}]}).json() == {"saved": 0, "deleted": 1}
