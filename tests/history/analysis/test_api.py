import pytest

from apps.history.analysis.refresh import analysis_status
from apps.runs.services import cancel_run
from tests.history.analysis.support import assessed, order, part, price
from tests.history.intake.support import load
from tests.runs.inline import drain

LISTS = ("events", "lives", "advice")


@pytest.fixture
def get(api, viewer):
    client = api(viewer, read_only=True)
    return lambda name, **filters: client.get(f"/api/v1/{name}/", filters).json()


def test_a_life_leads_to_its_events_and_they_to_their_orders(plant, fleet, get):
    lives = get("lives", component="BATTERY", asset="a")["results"]
    assert [(life["age"], life["failed"], life["clock"]) for life in lives] == [
        (age, True, "days") for age in (80, 100, 120)
    ]
    events = {event["id"]: event["order_ids"] for event in get("events")["results"]}
    assert events[lives[0]["opened_by_id"]] == [order(plant, "A-0").pk]
    assert events[lives[0]["closed_by_id"]] == [order(plant, "A-1").pk]


def test_a_life_from_a_table_names_its_import_and_line(plant, get):
    table = "hours,status,asset\n120,F,Z-1\n300,S,Z-2\n"
    source = load(plant, table, component="Fan", clock="hours", asset_class="Cooler")
    [life] = get("lives", failed="false", clock="hours", **{"class": "cooler"})["results"]
    assert (life["import_id"], life["line"], life["asset"], life["class"]) == (source.pk, 3, "Z-2", "Cooler")
    assert [life["age"] for life in get("lives", asset="z-1")["results"]] == [120]


def test_filters_narrow_the_lists(plant, fleet, get):
    assert get("lives", failed="false")["count"] == 1
    assert get("lives", component_id=part(plant).pk)["count"] == 6
    assert get("events", order_id=order(plant, "A-1").pk)["count"] == 1
    assert get("events", date_from="2020-02-01", date_to="2020-03-21", kind="failure")["count"] == 2
    assert get("advice", verdict="replace")["count"] == 0


def test_a_bad_filter_is_a_problem(api, viewer):
    for query in ("lives/?failed=maybe", f"lives/?component_id={10**30}", "events/?date_from=x"):
        response = api(viewer).get(f"/api/v1/{query}")
        assert (response.status_code, response["Content-Type"]) == (400, "application/problem+json")


def test_lists_say_when_they_are_out_of_date_and_set_off_their_renewal(plant, fleet, get):
    price(plant)
    assert [get(name)["fresh"] for name in (*LISTS, "analysis")] == [False] * 4
    assert get("analysis")["run"]["state"] == "queued"
    drain()
    found = get("advice", verdict="replace")
    assert found["fresh"]
    assert [(row["name"], row["advice"]["age"]) for row in found["results"]] == [
        ("Battery", assessed(plant).age)
    ]
    state = get("analysis")
    assert (state["orders"], state["events"], state["unmatched"], state["run"]["state"]) == (10, 9, 1, "done")


def test_only_a_writer_restarts_a_cancelled_analysis(plant, fleet, api, viewer, engineer, get):
    price(plant)
    cancel_run(analysis_status(plant).run)
    for client in (api(viewer), api(engineer, read_only=True)):
        assert client.post("/api/v1/analysis/").status_code == 403
    assert get("analysis")["run"]["state"] == "cancelled"
    assert api(engineer).post("/api/v1/analysis/").json()["run"]["state"] == "queued"


def test_a_token_reads_only_its_own_plant(plant, fleet, api, outsider, engineer, client):
    for name in LISTS:
        url = f"/api/v1/{name}/"
        assert api(outsider).get(url, {"component_id": part(plant).pk}).json()["results"] == []
        assert client.get(url).status_code == 401
        assert api(engineer).post(url).status_code == 405
    assert api(outsider).get("/api/v1/analysis/").json()["orders"] == 0
