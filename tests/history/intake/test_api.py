import csv
import io

import pytest

from apps.equipment.models import Asset
from apps.history.intake import services
from apps.history.intake.mapping import MAX_BULK_ORDERS
from apps.history.intake.models import Import
from apps.history.intake.selectors import current_orders, type_meanings
from tests.history.intake.support import CODED, FIRST, HEADER, LIVES, SECOND, as_upload, costs, counts, load
from tests.runs.inline import drain
from tests.support import public_data

ORDERS, IMPORTS = "/api/v1/orders/", "/api/v1/imports/"
ORDER = {"number": "1", "asset": "K-1", "date": "2022-01-10", "type": "failure", "cost": 100}


@pytest.fixture
def client(engineer, api):
    return api(engineer)


def _upload(client, text):
    answer = client.post(IMPORTS, {"file": as_upload(text)}, format="multipart")
    assert answer.status_code == 201, answer.text
    return answer["Location"], answer.json()["draft"]


def _send(client, *orders, **more):
    return client.post(ORDERS, {"orders": orders, "create_assets": True, **more})


def _pointers(answer):
    assert (answer.status_code, answer["Content-Type"]) == (400, "application/problem+json")
    return [error["pointer"] for error in answer.json()["errors"]]


def test_the_excavator_file_reconciles_as_a_file_and_as_bulk(client):
    content = public_data("excavator-work-orders.csv").read_bytes()
    url, draft = _upload(client, content)
    assert draft["unknown_assets"] == list("ABCDE")
    types = {word["word"]: "other" for word in draft["types"]} | {"PM01": "failure", "PM02": "preventive"}
    assert client.post(f"{url}confirm/", {"types": types, "create_assets": True}).status_code == 202
    drain()
    summary = client.get(url).json()["summary"]
    assert [summary[name] for name in ("assets", "rows", "repeats", "cost_total")] == [
        5,
        5485,
        358,
        17506162.76,
    ]

    rows = list(csv.reader(io.StringIO(content.decode())))[1:]
    sent = [dict(zip(("date", "asset", "text", "type", "cost"), row, strict=True)) for row in rows]
    receipt = _send(client, *(order for order in sent if "\\" not in order["text"])).json()
    assert (receipt["added"], receipt["changed"]) == (0, 0)
    assert receipt["already_present"] > 5400


def test_a_draft_tells_what_was_guessed_and_what_is_open(client):
    url, draft = _upload(client, "Machine,When,Kind,x\nK-1,01/02/2022,ZB,9\n")
    assert [(q["field"], q["choices"]) for q in draft["questions"]] == [("date_order", ["dmy", "mdy"])]
    assert _pointers(client.post(f"{url}confirm/", {"create_assets": True})) == ["#/date_order"]
    draft = client.patch(url, {"date_order": "dmy", "columns": {"cost": "#4", "type": "Kind"}}).json()[
        "draft"
    ]
    assert draft["columns"] == {"date": "When", "asset": "Machine", "type": "Kind", "cost": "x"}
    assert [(word["word"], word["meaning"]) for word in draft["types"]] == [("ZB", None)]
    assert [question["field"] for question in draft["questions"]] == ["create_assets"]
    client.post(f"{url}confirm/", {"create_assets": True})
    drain()
    done = client.get(url).json()
    assert (done["state"], done["draft"], done["summary"]["first_date"]) == ("done", None, "2022-02-01")
    assert done["summary"]["unknown_types"][0]["word"] == "ZB"


@pytest.mark.parametrize(
    ("said", "pointer"),
    [
        ({"columns": {"cost": "Price"}}, "#/columns/cost"),
        ({"columns": {"price": "cost"}}, "#/columns/price"),
        ({"columns": {"date": None}}, "#/columns/date"),
        ({"types": {"ZB": "broken"}}, "#/types/ZB"),
        ({"types": {"Z.X": "failure"}}, "#/types/Z.X"),
        ({"default_type": "failure"}, "#/default_type"),
        ({"component": "Belt"}, "#/component"),
        ({"class": "x" * 201}, "#/class"),
        ({"createassets": True}, "#/createassets"),
    ],
)
def test_a_bad_confirmation_is_refused_at_its_key(client, said, pointer):
    url, _ = _upload(client, CODED)
    assert _pointers(client.post(f"{url}confirm/", {"create_assets": True} | said)) == [pointer]
    assert client.get(url).json()["state"] == "draft"


def test_lifetimes_import_list_their_bad_rows_and_undo(client):
    url, draft = _upload(client, LIVES)
    assert [question["field"] for question in draft["questions"]] == ["component"]
    client.post(f"{url}confirm/", {"component": "Seal"})
    assert client.post(f"{url}undo/").status_code == client.post(f"{url}confirm/", {}).status_code == 409
    drain()
    (row,) = client.get(f"{url}set-aside/").json()["results"]
    assert (row["line"], row["cells"]) == (5, ["-4", "F"])
    assert client.delete(url).status_code == 409
    assert client.post(f"{url}undo/").json()["summary"]["withdrawn"] == 3
    assert client.get(IMPORTS, {"state": "undone"}).json()["count"] == 1


def test_a_draft_can_be_deleted_and_a_large_file_is_refused(client, monkeypatch):
    assert client.delete(_upload(client, FIRST)[0]).status_code == 204
    monkeypatch.setattr(services, "MAX_FILE_BYTES", 10)
    assert client.post(IMPORTS, {"file": as_upload(FIRST)}, format="multipart").status_code == 413
    assert not Import.objects.exists()


def test_bulk_is_safe_to_send_twice_and_one_undo_takes_it_back(client, plant):
    unnumbered = ORDER | {"number": None}
    first, second = (_send(client, ORDER, unnumbered, unnumbered).json() for _ in range(2))
    assert (first["added"], second["added"], second["already_present"]) == (3, 0, 3)
    assert current_orders(plant).filter(repeat=True).count() == 1
    assert first["import_id"] == second["import_id"]
    client.post(f"{IMPORTS}{first['import_id']}/undo/")
    assert costs(plant) == {}


def test_bulk_changes_an_order_and_changes_it_back(client, plant):
    _send(client, ORDER)
    for cost in ("120.25", 100):
        assert _send(client, ORDER | {"cost": cost}).json()["changed"] == 1
        assert costs(plant) == {"1": float(cost)}


def test_bulk_and_files_know_each_others_orders(client, plant):
    _send(client, ORDER | {"text": "replace belt"})
    assert counts(load(plant, FIRST)) == (2, 0, 1, 0)


def test_like_orders_keep_their_keys_however_they_are_sorted_or_sent(client, plant):
    orders = [ORDER | {"number": None, "text": text} for text in ("fit belt", "FIT BELT", "fit belt")]
    load(plant, HEADER + "".join(f",K-1,2022-01-10,failure,{order['text']},100\n" for order in orders))
    for sent in (orders, orders[1:] + orders[:1]):
        assert _send(client, *sent).json()["already_present"] == 3
    assert current_orders(plant).filter(repeat=True).count() == 1


def test_a_new_asset_takes_the_class_that_is_sent(client):
    _send(client, ORDER | {"class": "Kiln"})
    assert client.get("/api/v1/assets/").json()["results"][0]["class"] == "Kiln"


def test_unknown_assets_and_types_are_errors_unless_the_request_settles_them(client, plant):
    coded = ORDER | {"type": "ZB"}
    assert _pointers(client.post(ORDERS, {"orders": [coded]})) == ["#/orders/0/asset", "#/orders/0/type"]
    assert _send(client, coded, types={"ZB": "failure"}).json()["assets_created"] == 1
    assert client.post(ORDERS, {"orders": [coded | {"number": "2"}]}).json()["added"] == 1
    assert type_meanings(plant) == {"ZB": "failure"}


@pytest.mark.parametrize(
    "fault",
    [
        *({"date": date} for date in ("2022-02-30", "01/02/2022", "0001-01-01T00:00+14:00", 5)),
        *({"cost": cost} for cost in ("lots", "NaN", "1e30", True)),
        {"text": "x" * 10_001},
        {"asset": " "},
        {"class": "x" * 201},
        {"text": "a\0b"},
        {"price": 1},
        {"number": "1"},
    ],
    ids=lambda fault: str(fault)[:30],
)
def test_one_bad_order_refuses_the_request_with_its_pointer(client, fault):
    answer = _send(client, ORDER, ORDER | {"number": "2", "text": "second"} | fault)
    assert _pointers(answer) == [f"#/orders/1/{name}" for name in fault]
    assert not Import.objects.exists() and not Asset.objects.exists()


def test_bulk_has_a_limit(client):
    assert _pointers(_send(client, *[{}] * (MAX_BULK_ORDERS + 1))) == ["#/orders"]


def test_orders_are_listed_and_filtered(client, plant, django_assert_max_num_queries):
    load(plant, FIRST)
    second = load(plant, SECOND)

    def numbers(**query):
        return "".join(order["number"] for order in client.get(ORDERS, query).json()["results"])

    assert (numbers(asset="k-1"), numbers(search="bearing"), numbers(import_id=second.pk)) == (
        "12",
        "3",
        "234",
    )
    assert (numbers(type="FAILURE", date_from="2022-07-01"), numbers(repeat="true")) == ("34", "")
    with django_assert_max_num_queries(4):
        assert numbers(repeat="false") == "1234"
    order = client.get(f"{ORDERS}{current_orders(plant).get(number='2').pk}/").json()
    assert (order["asset"], order["date"], order["cost"]) == ("K-1", "2022-06-20", 40.5)
    assert client.get(ORDERS, {"date_from": "soon"}).status_code == 400


@pytest.mark.parametrize("read_only", [False, True], ids=["viewer", "read-only token"])
def test_readers_only_read_and_outsiders_see_nothing(plant, viewer, engineer, outsider, api, read_only):
    url = f"{IMPORTS}{load(plant, FIRST).pk}/"
    reader, stranger = api(engineer if read_only else viewer, read_only), api(outsider)
    assert reader.get(url).status_code == 200
    assert {reader.post(at).status_code for at in (ORDERS, IMPORTS, f"{url}undo/", f"{url}confirm/")} == {403}
    assert stranger.get(ORDERS).json()["count"] == stranger.get(IMPORTS).json()["count"] == 0
    order = f"{ORDERS}{current_orders(plant).first().pk}/"
    assert {stranger.get(at).status_code for at in (url, f"{url}set-aside/", order)} == {404}
    assert reader.patch(url).status_code == reader.delete(url).status_code == 403
    assert stranger.post(f"{url}undo/").status_code == stranger.delete(url).status_code == 404
