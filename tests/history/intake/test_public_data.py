"""The public tables, through the API, against their recomputed answers."""

import json

import pytest
from django.urls import reverse

from apps.history.analysis.selectors import current_assessments, current_events
from tests.history.analysis.support import renew
from tests.history.intake.support import as_upload, page
from tests.runs.inline import drain
from tests.support import public_data


def _expected(name):
    return json.loads(public_data("expected.json").read_text())["files"][name]["recomputed"]


def _import(client, name, **said):
    file = as_upload(public_data(name).read_bytes(), name)
    url = client.post("/api/v1/imports/", {"file": file}, format="multipart")["Location"]
    assert client.post(f"{url}confirm/", said).status_code == 202
    drain()
    return url, client.get(url).json()["summary"]


@pytest.mark.parametrize(
    ("name", "said", "factor"),
    [
        ("air-conditioner.csv", {}, 1),
        ("ball-bearings.csv", {}, 1e6),
        ("bearing-cage.csv", {}, 1),
        ("diesel-fans.csv", {}, 1),
        ("nist-weibull-example.csv", {}, 1),
        ("electronics.csv", {"clock": "hours"}, 1),
        ("power-transformers.csv", {"clock": "years"}, 365.25),
    ],
)
def test_a_table_of_lifetimes_gives_its_known_fit(api, engineer, name, said, factor):
    client, known = api(engineer), _expected(name)["weibull"]
    assert _import(client, name, component="Part", **said)[1]["set_aside"] == 0
    (advice,) = client.get("/api/v1/advice/").json()["results"]
    assert advice["fits"]["weibull"]["shape"] == pytest.approx(known["shape"], abs=1e-5)
    assert advice["fits"]["weibull"]["scale"] == pytest.approx(known["scale"] * factor, rel=1e-5)


def test_the_drill_orders_lose_only_their_shifted_row(api, engineer):
    client, known = api(engineer), _expected("drill-work-orders.csv")
    url, summary = _import(client, "drill-work-orders.csv", create_assets=True, types={"PM01": "failure"})
    assert (summary["rows"], summary["added"]) == (500, 499)
    assert (summary["first_date"], summary["last_date"]) == (
        known["first_basic_start"],
        known["last_basic_start"],
    )
    assert [row["line"] for row in client.get(f"{url}set-aside/").json()["results"]] == [
        known["shifted_row_line"]
    ]


def _upload(browser, url, name, said):
    """Upload a file and confirm it with the form's own values, as a user who changes only `said` would."""
    url = browser.post(url, {"file": as_upload(public_data(name).read_bytes(), name)})["Location"]
    form = browser.get(url).context["form"]
    shown = {field.html_name: field.value() for field in form if field.value() is not None}
    assert browser.post(url, shown | said | {"confirm": "yes"}).status_code == 302
    drain()


def test_three_uploads_make_one_history_with_classes_from_the_machine_list(plant, sign_in, engineer):
    browser, orders = sign_in(engineer), page("upload", plant)
    _upload(browser, orders, "simulated-failures.csv", {"create_assets": "yes"})
    _upload(
        browser, orders, "simulated-maintenance.csv", {"create_assets": "yes", "default_type": "preventive"}
    )
    renew(plant)
    weibull = current_assessments(plant).get(component__name="comp1").result["fits"]["weibull"]
    assert (weibull["shape"], weibull["scale"]) == pytest.approx((1.73, 144), rel=0.015)

    _upload(browser, reverse("equipment:import_assets", args=[plant.slug]), "simulated-machines.csv", {})
    renew(plant)
    events = current_events(plant)
    assert (events.count(), events.filter(kind="failure").count()) == (3304, 761)
    fitted = current_assessments(plant).filter(component__name="comp1")
    assert sorted(fitted.values_list("component__asset_class__name", flat=True)) == [
        f"model{number}" for number in range(1, 5)
    ]
    assert sum(row.result["failures"] for row in fitted) == 192
