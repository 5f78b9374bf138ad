import jsonschema
import pytest
from django.urls import include, path
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema

from apps.kinds import KINDS
from apps.runs.api import router
from apps.runs.models import Run
from tests.kinds.examples import example_result
from tests.runs.inline import drain

RUNS = "/api/v1/runs/"


@pytest.fixture(scope="module")
def schema():
    GENERATOR_STATS.reset()
    found = SchemaGenerator(patterns=[path("api/v1/", include(router.urls))]).get_schema(public=True)
    assert not GENERATOR_STATS, "drf-spectacular warned"
    validate_schema(found)
    return found


def conforms(value, schema, component):
    jsonschema.validate(
        value, {"$ref": f"#/components/schemas/{component}", "components": schema["components"]}
    )


@pytest.mark.parametrize("name", KINDS)
def test_a_computation_gives_its_result_as_the_schema_describes_it(api, engineer, schema, name):
    client, body = api(engineer), {"kind": name, "input": KINDS[name].example()}
    conforms(body, schema, "NewRunRequest")
    answer = client.post(RUNS, body)
    assert (answer.status_code, answer.json()["state"], answer.json()["result"]) == (202, "queued", None)
    conforms(answer.json(), schema, "Run")
    drain()
    run = client.get(answer["Location"]).json()
    assert (run["state"], run["created_by"]) == ("done", "engineer")
    assert run["result"] == example_result(name)
    conforms(run, schema, "Run")
    conforms(run["result"], schema, f"{name.title()}Result")


def test_the_schema_ties_each_input_to_its_kind(schema):
    with pytest.raises(jsonschema.ValidationError):
        conforms({"kind": "interval", "input": KINDS["fit"].example()}, schema, "NewRunRequest")


@pytest.mark.parametrize(
    ("body", "pointers"),
    [
        ({"kind": "fit", "input": {"ages": [1, 2, -3, "x"]}}, ["#/input/ages/2", "#/input/ages/3"]),
        ({"kind": "fit", "input": {"ages": [1], "a/b": 1}}, ["#/input/a~1b"]),
        ({"kind": "fit", "input": {"ages": [1], "non_field_errors": 1}}, ["#/input"]),
        ({"kind": "fit", "input": [1]}, ["#/input"]),
        ({"kind": "fit"}, ["#/input"]),
        ({"kind": "fit", "input": {"ages": [1]}, "seed": 1}, ["#/seed"]),
        ({"kind": "trial", "input": {}}, ["#/kind"]),
        ([], ["#"]),
    ],
)
def test_bad_input_is_refused_at_its_place(api, engineer, submit, body, pointers):
    submit()  # Registers "trial", a job that only its own app may start.
    answer = api(engineer).post(RUNS, body)
    assert (answer.status_code, answer["Content-Type"]) == (400, "application/problem+json")
    assert [error["pointer"] for error in answer.json()["errors"]] == pointers
    assert Run.objects.count() == 1


def test_the_list_is_light_and_filters(api, viewer, fit, submit, schema):
    other, client = submit(), api(viewer)
    page = client.get(RUNS).json()
    assert [run["id"] for run in page["results"]] == [other.pk, fit.pk]
    assert not {"input", "result"} & set(page["results"][0])
    conforms(page["results"][0], schema, "RunSummary")
    assert [run["id"] for run in client.get(f"{RUNS}?kind=fit&state=queued").json()["results"]] == [fit.pk]
    assert client.get(f"{RUNS}?state=done").json()["results"] == []
    assert client.get(f"{RUNS}?state=sleeping").status_code == 400


def test_cancel_is_safe_to_send_twice(api, engineer, fit):
    for _ in range(2):
        answer = api(engineer).post(f"{RUNS}{fit.pk}/cancel/")
        assert (answer.status_code, answer.json()["state"]) == (202, "cancelled")


def test_a_late_cancel_is_a_conflict(api, engineer, fit):
    drain()
    assert api(engineer).post(f"{RUNS}{fit.pk}/cancel/").status_code == 409


def test_only_the_plants_engineers_start_or_cancel(api, viewer, outsider, fit):
    assert api(viewer).post(RUNS, {"kind": "fit", "input": fit.input}).status_code == 403
    assert api(viewer).post(f"{RUNS}{fit.pk}/cancel/").status_code == 403
    assert api(outsider).get(RUNS).json()["results"] == []
    assert api(outsider).get(f"{RUNS}{fit.pk}/").status_code == 404
    assert api(outsider).post(f"{RUNS}{fit.pk}/cancel/").status_code == 404
