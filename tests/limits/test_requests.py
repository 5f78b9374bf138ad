"""A request past a limit is refused cheaply, by a message that names the limit."""

import json
from itertools import pairwise

import pytest
from django.test import Client
from django.urls import get_resolver

from apps.equipment.models import Asset
from apps.kinds.json_size import MOST_VALUES, has_too_many_values
from tests.history.intake.support import as_upload
from tests.limits.caps import capped
from tests.overhauls.support import SMALL
from tests.schedules.api_tour import SYSTEM

JSON = "application/json"
MANY = 200_000
ORDER = {"asset": "P-1", "date": "2023-01-01", "type": "failure"}


@pytest.fixture(autouse=True)
def _loaded():
    assert get_resolver().url_patterns  # Imports are no part of what is capped.


def refusal(client, route, body, status=400):
    text = body if isinstance(body, bytes) else json.dumps(body, default=str)
    with capped(megabytes=300, seconds=10):
        response = client.post(f"/api/v1/{route}/", text, content_type=JSON)
    assert (response.status_code, response["Content-Type"]) == (status, "application/problem+json")
    assert len(response.content) < 100_000
    return response.json()


def keys(count):
    return dict.fromkeys(map(str, range(count)))


BODIES = {
    "bytes": ("assets", lambda: b" " * (32 * 2**20 + 1), 413, "32 MiB"),
    "values": ("assets", lambda: b"[" + b"{}," * 11_000_000 + b"{}]", 413, "3,000,000 values"),
    "nesting": ("assets", lambda: b"[" * 34 + b"]" * 34, 400, "32 deep"),
    "endless nesting": ("assets", lambda: b"[" * 1_000_000, 400, "32 deep"),
    "unknown keys": ("assets", lambda: keys(MANY), 400, "200 keys"),
    "type words": ("orders", lambda: {"orders": [ORDER], "types": keys(201)}, 400, "200 keys"),
    "orders": ("orders", lambda: {"orders": [{}] * MANY}, 400, "10,000"),
    "readings": ("meter-readings", lambda: {"readings": [{}] * MANY}, 400, "5,000"),
    "plan rows": ("plans", lambda: {"rows": [{}] * MANY}, 400, "50,000"),
    "events": ("review-queue", lambda: {"event_ids": [0] * MANY}, 400, "200 fit"),
    "criteria": ("panels", lambda: {"name": "A", "criteria": [{}] * MANY}, 400, "15 fit"),
    "machines": ("overhaul-scenarios", lambda: SMALL | {"machines": [{}] * MANY}, 400, "1,000"),
    "periods": ("overhaul-scenarios", lambda: SMALL | {"periods": [{}] * 157}, 400, "156"),
    "cells": ("overhaul-scenarios", lambda: SMALL | {"cells": [0] * 270_001}, 400, "270,000"),
    "name": ("assets", lambda: {"number": "P" * 1_000_000}, 400, "200 characters"),
    "order text": ("orders", lambda: {"orders": [ORDER | {"text": "a" * 10_001}]}, 400, "10,000"),
    "title": ("runs", lambda: {"kind": "fit", "input": {}, "title": "a" * 201}, 400, "200 characters"),
    "comment": ("changes", lambda: {"source": "review", "source_id": 1, "note": "a" * 1001}, 400, "1000"),
    "quoted value": ("runs", lambda: {"kind": "a" * 1_000_000, "input": {}}, 400, "Must be one of"),
    "quoted key": ("assets", lambda: {"a" * 1_000_000: 1}, 400, "Unknown key"),
}


@pytest.mark.parametrize("case", BODIES)
def test_a_body_past_a_limit_is_refused(api, engineer, plant, case):
    route, body, status, named = BODIES[case]
    client = api(engineer)
    assert client.post("/api/v1/assets/", {"number": "P-1"}).status_code == 201
    assert named in refusal(client, route, body(), status)["detail"]
    assert Asset.objects.count() == 1


def test_reading_stops_once_there_are_more_faults_than_an_answer_lists(api, engineer):
    errors = refusal(api(engineer), "plans", {"rows": [{}] * 50_000})["errors"]
    assert [error["pointer"] for error in errors] == [f"#/rows/{row}/interval" for row in range(200)]


def test_the_tables_of_a_search_are_bounded(api, engineer):
    client = api(engineer)
    route = f"systems/{client.post('/api/v1/systems/', SYSTEM).json()['id']}/search"
    assert "1,000" in refusal(client, route, {"start": [[]] * MANY})["detail"]
    assert "366" in refusal(client, route, {"schedule": [[0] * MANY]})["detail"]
    assert "30,000" in refusal(client, route, {"locks": [{}] * MANY})["detail"]


def test_json_inside_a_form_is_bounded_too(api, engineer):
    form = {"file": as_upload("component,interval_days\nSeal,90\n"), "columns": "[" * 100_000}
    response = api(engineer).post("/api/v1/plans/", form, format="multipart")
    assert response.status_code == 400
    assert "32 deep" in response.json()["detail"]


def test_commas_in_text_are_not_counted_as_values():
    texts = ['\\",[{' * 1000 + "\\"] * 1001
    assert not has_too_many_values(json.dumps(texts).encode())
    assert not has_too_many_values(b"[" + b"0," * (MOST_VALUES - 1) + b'",,"]')
    assert has_too_many_values(b'["\\\\",' + b"0," * (MOST_VALUES - 1) + b"0]")


@pytest.mark.parametrize(
    ("body", "named"),
    [(lambda: "a=" + "1" * 32 * 2**20, "32 MiB"), (lambda: "a=1&" * 5001, "5,000 fields")],
    ids=["bytes", "fields"],
)
def test_a_form_past_a_limit_gets_a_page_that_names_it(engineer, body, named):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(engineer)
    browser.get("/p/north/assets/import/")
    with capped(megabytes=300, seconds=10):
        response = browser.post("/p/north/assets/import/", body(), "application/x-www-form-urlencoded")
    assert response.status_code == 413
    assert named in response.text


def test_a_query_with_too_many_fields_is_refused(api, viewer):
    response = api(viewer).get("/api/v1/assets/?" + "a=1&" * 5001)
    assert response.status_code == 413
    assert "5,000 fields" in response.json()["detail"]


def test_a_hierarchy_may_be_deeper_than_pythons_stack(api, sign_in, engineer, plant):
    assets = Asset.objects.bulk_create(Asset(plant=plant, number=n, key=n) for n in map(str, range(1200)))
    for above, asset in pairwise(assets):
        asset.parent = above
    Asset.objects.bulk_update(assets, ["parent"])
    client = api(engineer)
    with capped(megabytes=300, seconds=10):
        assert client.get("/api/v1/assets/?under=0&page_size=1").json()["count"] == 1199
        assert client.patch(f"/api/v1/assets/{assets[0].pk}/", {"parent": "1199"}).status_code == 400
        for page in ("", f"{assets[0].pk}/", f"{assets[-1].pk}/"):
            assert sign_in(engineer).get(f"/p/north/assets/{page}").status_code == 200
