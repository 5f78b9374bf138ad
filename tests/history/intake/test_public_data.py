"""The public tables, through the API, against their recomputed answers."""

import json

import pytest

from tests.history.intake.support import as_upload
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
