import json
import re

import pytest
from django.core.management import call_command
from jsonschema import Draft202012Validator

from tests.support import ROOT
from tests.web.whole_tour import whole_tour

ASSETS = "/api/v1/assets/"


def refusal(response, status):
    assert response.status_code == status
    assert response["Content-Type"] == "application/problem+json"
    assert response.json()["status"] == status
    return response.json()


def test_no_token_is_a_problem_that_names_the_scheme(client, db):
    response = client.get(ASSETS)
    assert refusal(response, 401)["title"] == "Unauthorized"
    assert response["WWW-Authenticate"] == "Bearer"


def test_an_unknown_route_is_a_problem_too(api, engineer):
    assert "end with a slash" in refusal(api(engineer).post("/api/v1/assets"), 404)["detail"]


def test_an_unknown_key_is_refused_with_its_pointer(api, engineer):
    problem = refusal(api(engineer).post(ASSETS, {"number": "P-1", "a/b": 1}), 400)
    assert [error["pointer"] for error in problem["errors"]] == ["#/a~1b"]


def test_an_unknown_filter_is_refused_rather_than_ignored(api, viewer):
    assert "'colour'" in refusal(api(viewer).get(ASSETS, {"colour": "red"}), 400)["detail"]


@pytest.mark.parametrize("query", ["page_size=0", "page_size=1001", "page_size=all", "class=a&class=b"])
def test_a_parameter_that_cannot_be_obeyed_is_refused(api, viewer, query):
    (error,) = refusal(api(viewer).get(f"{ASSETS}?{query}"), 400)["errors"]
    assert error["pointer"] == "#/" + query.partition("=")[0]


@pytest.mark.parametrize(
    "body",
    [
        b"{",
        b'{"number": "a\\u0000"}',
        b'{"number": "\\ud800"}',
        b'{"number": 1e999}',
        b"[" * 100_000,
        b"\xff",
    ],
    ids=["cut off", "NUL", "surrogate", "huge number", "deep", "not UTF-8"],
)
def test_json_that_cannot_be_stored_is_refused(api, engineer, body):
    assert refusal(api(engineer).post(ASSETS, body, content_type="application/json"), 400)["detail"]


def test_a_body_past_the_limit_is_refused(api, engineer, settings):
    settings.DATA_UPLOAD_MAX_MEMORY_SIZE = 100
    assert "too large" in refusal(api(engineer).post(ASSETS, {"number": "P" * 200}), 413)["detail"]


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("value", "120"),
        ("value", True),
        ("reset", 1),
        ("asset", 7),
        ("date", "2023-1-5"),
        ("time", "08:00+02"),
    ],
)
def test_a_value_of_another_json_type_is_refused(api, engineer, key, value):
    reading = {"asset": "7", "clock": "hours", "date": "2023-01-05", "value": 120}
    answer = api(engineer).post("/api/v1/meter-readings/", {"readings": [reading | {key: value}]})
    (error,) = refusal(answer, 400)["errors"]
    assert (error["pointer"], error["detail"][:4]) == (f"#/readings/0/{key}", "Give")


def test_the_routes_of_the_first_release_still_take_numbers_as_text_and_text_as_numbers(api, engineer):
    client = api(engineer)
    order = {"number": 7001, "asset": 11, "date": "2023-01-05", "type": "failure", "cost": "820.50"}
    assert client.post("/api/v1/orders/", {"orders": [order], "create_assets": "yes"}).json()["added"] == 1
    (stored,) = client.get("/api/v1/orders/").json()["results"]
    assert (stored["number"], stored["asset"], stored["cost"]) == ("7001", "11", 820.5)
    part = {"name": "Seal", "cost_failure": "5000", "task": {"interval": "90", "clock": "days"}}
    assert client.post("/api/v1/components/", part).json()["task"]["interval"] == 90
    refusal(client.post("/api/v1/components/", {"name": "Belt", "cost_failure": True}), 400)


def test_the_manual_names_every_route_and_the_schema_every_wait(client, db):
    manual = (ROOT / "docs" / "api.md").read_text()
    for path, operations in client.get("/api/v1/schema/").json()["paths"].items():
        assert f"`{path.split('/')[3]}/" in manual
        assert all("Retry-After" in each["responses"]["429"]["headers"] for each in operations.values())


def test_a_nul_in_the_address_is_refused(api, viewer):
    assert refusal(api(viewer).get(f"{ASSETS}?search=%00"), 400)["detail"]


def test_the_schema_is_valid_and_covers_the_main_job(client, tmp_path, db):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    schema = client.get("/api/v1/schema/").json()
    for component in schema["components"]["schemas"].values():
        Draft202012Validator.check_schema(component)
    assert not re.search('"(ge|gt|le|lt)":', json.dumps(schema))  # Bounds that pydantic could not translate.
    paths = schema["paths"]
    assert {f"/api/v1/{name}/" for name in ("assets", "orders", "imports", "lives", "runs")} <= set(paths)


def _closed(schema):
    """The schema, with no key allowed that it does not name."""
    if isinstance(schema, list):
        return [_closed(inner) for inner in schema]
    if not isinstance(schema, dict):
        return schema
    closing = (
        {"additionalProperties": False} if schema.get("type") == "object" and "properties" in schema else {}
    )
    return closing | {key: _closed(inner) for key, inner in schema.items()}


def test_every_operation_answers_as_the_schema_says(api, engineer):
    client, called = api(engineer), set()
    schema = _closed(client.get("/api/v1/schema/").json())

    def call(method, route, data=None, *, pk=None, status=200, **options):
        path = f"/api/v1/{route}/"
        response = getattr(client, method)(path.format(id=pk), data, **options)
        assert response.status_code == status, response.text
        called.add((method, path))
        described = schema["paths"][path][method]["responses"]["4XX" if status >= 400 else str(status)]
        if status == 204:
            return None
        shape = described["content"][response["Content-Type"].partition(";")[0]]["schema"] | {
            "components": schema["components"]
        }
        if not response["Content-Type"].endswith("json"):
            return response.content
        Draft202012Validator(shape).validate(response.json())
        return response.json()

    whole_tour(call, engineer)
    assert called == {(method, path) for path, operations in schema["paths"].items() for method in operations}


def test_the_browsable_page_needs_no_other_host(client, db):
    addresses = re.findall(r'(?:src|href)="([^"]+)"', client.get("/api/v1/docs/").text)
    assert addresses
    for address in addresses:
        assert re.match("/[^/]", address)
        assert client.get(address).status_code == 200
