import pytest

from apps.equipment import services
from apps.equipment.models import Asset, Component

ASSETS, COMPONENTS = "/api/v1/assets/", "/api/v1/components/"


@pytest.fixture
def client(api, engineer):
    return api(engineer)


def pointers(response):
    assert response.status_code == 400
    return [error["pointer"] for error in response.json()["errors"]]


def test_an_asset_is_created_changed_and_deleted(client, add_asset):
    line = add_asset("LINE")
    made = client.post(
        ASSETS, {"number": "P 1", "parent": "line", "class": "Pumps", "in_service_on": "2020-02-03"}
    )
    body, address = made.json(), f"{ASSETS}{made.json()['id']}/"
    assert made.status_code == 201
    assert body == {
        "id": body["id"],
        "number": "P 1",
        "name": "",
        "parent": "LINE",
        "class": "Pumps",
        "criticality": None,
        "in_service_on": "2020-02-03",
        "retired_on": None,
        "observed_from": None,
        "observed_until": None,
    }
    assert client.put(address, body).json() == body
    assert client.delete(f"{ASSETS}{line.pk}/").status_code == 409
    changes = {"class": None, "parent": None, "criticality": "high"}
    assert client.patch(address, changes).json() == client.get(address).json() == body | changes
    assert client.delete(address).status_code == 204
    assert Asset.objects.get() == line


@pytest.mark.parametrize(
    ("route", "body", "pointer"),
    [
        (ASSETS, {"number": "A", "klass": "x"}, "#/klass"),
        (ASSETS, {"number": "A", "parent": "nothing"}, "#/parent"),
        (ASSETS, {"number": "A", "class": "x" * 201}, "#/class"),
        (ASSETS, {"number": "A", "retired_on": "2023-02-30"}, "#/retired_on"),
        (ASSETS, {}, "#/number"),
        (COMPONENTS, {"name": "A", "class": "x" * 201}, "#/class"),
        (COMPONENTS, {"name": "A", "cost_failure": -1}, "#/cost_failure"),
        (COMPONENTS, {"name": "A", "cost_failure": "nan"}, "#/cost_failure"),
        (COMPONENTS, {"name": "A", "quantity": 10**400}, "#/quantity"),
        (COMPONENTS, {"name": "A", "task": {"interval": 0, "clock": "days"}}, "#/task/interval"),
        (COMPONENTS, {"name": "A", "task": {"interval": 5}}, "#/task/clock"),
        (COMPONENTS, {"name": "A", "task": {"interval": 5, "unit": "days"}}, "#/task/unit"),
    ],
)
def test_bad_input_is_pointed_at_and_stores_nothing(client, route, body, pointer):
    assert pointers(client.post(route, body)) == [pointer]
    assert client.get(route).json()["count"] == 0


def test_a_component_carries_todays_task(client):
    task = {"interval": 4000, "clock": "hours"}
    body = client.post(
        COMPONENTS, {"name": "Seal", "class": "Pumps", "cost_failure": 50.1, "task": task}
    ).json()
    address = f"{COMPONENTS}{body['id']}/"
    assert (body["class"], body["cost_failure"], body["cost_preventive"]) == ("Pumps", 50.1, None)
    assert client.put(address, body).json() == body
    assert client.patch(address, {"task": {"interval": 5000}}).json()["task"] == body["task"] | {
        "interval": 5000
    }
    assert client.patch(address, {"quantity": 2}).json()["task"]["interval"] == 5000
    assert client.patch(address, {"task": None}).json()["task"]["interval"] is None
    assert Component.objects.get().tasks.count() == 3
    assert client.delete(address).status_code == 204


def test_lists_are_filtered(client, add_asset, add_component):
    add_asset("LINE")
    add_asset("P 1", parent="LINE", asset_class="Pumps", criticality="high")
    add_asset("M 1", parent="P 1", name="Drive")
    add_component("Seal", asset_class="Pumps")
    add_component("Belt", cost_failure=2, cost_preventive=1)

    def found(route, query, key):
        return [row[key] for row in client.get(f"{route}?{query}").json()["results"]]

    for query in ("number=p1", "class=PUMPS", "parent=line", "criticality=high", "has_class=true"):
        assert found(ASSETS, query, "number") == ["P 1"]
    assert found(ASSETS, "under=line&status=in-service", "number") == ["M 1", "P 1"]
    assert found(ASSETS, "search=driv", "number") == ["M 1"]
    for query in ("class=pumps", "costs=missing", "search=sea", "name=SEAL"):
        assert found(COMPONENTS, query, "name") == ["Seal"]
    assert {client.get(f"{ASSETS}?{query}").status_code for query in ("colour=red", "status=odd")} == {400}


def test_viewers_only_read_and_outsiders_find_nothing(api, viewer, outsider, add_asset, add_component):
    reader, stranger = api(viewer), api(outsider)
    for route, row in ((ASSETS, add_asset("A")), (COMPONENTS, add_component("Seal"))):
        address = f"{route}{row.pk}/"
        assert reader.get(address).status_code == 200
        assert {call(address).status_code for call in (reader.patch, reader.delete)} == {403}
        assert {call(address).status_code for call in (stranger.get, stranger.patch, stranger.delete)} == {
            404
        }
        assert stranger.get(route).json()["count"] == 0


def test_query_counts_do_not_grow_with_the_rows(plant, client, queries, add_asset, add_component):
    def add(numbers):
        for n in numbers:
            add_asset(f"B{n}", parent="A", asset_class=f"C{n}")
            services.set_task(
                plant=plant, user=None, component=add_component("Seal", asset_class=f"C{n}"), interval=9
            )
        return [queries(client, route) for route in (ASSETS, COMPONENTS)]

    add_asset("A")
    client.get(ASSETS)  # A token's first use of a day is stored.
    assert add(range(1)) == add(range(1, 5))
