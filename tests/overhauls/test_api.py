import pytest

from tests.overhauls.support import SMALL
from tests.runs.inline import drain

ROUTE = "/api/v1/overhaul-scenarios/"


def test_a_scenario_reads_back_as_it_was_given_and_solves_to_the_reference(api, engineer):
    client = api(engineer)
    made = client.post(ROUTE, SMALL).json()
    assert {key: made[key] for key in SMALL} == SMALL | {"first_day": "2030-01-01"}
    run = client.post(f"{ROUTE}{made['id']}/solve/").json()["run_id"]
    drain()
    result = client.get(f"/api/v1/runs/{run}/").json()["result"]
    assert result["objectives"] == pytest.approx({"profit": 8328.25, "repair_time": 30, "reliability": 7.5})


CELL = {"table": "repair_time", "machine": "A", "period": 1, "value": 1}


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"price": [3, 2, 1]}, "price"),
        ({"machines": [{"name": "A", "capacity": "9"}]}, "machines/0/capacity"),
        ({"machines": [{"name": "A", "size": 9}]}, "machines/0/size"),
        ({"machines": [{"capacity": 9}]}, "machines/0/name"),
        ({"machines": [{"name": "A"}, {"name": " a"}]}, "machines"),
        ({"all_machines": {"deadline": 5}}, "all_machines/deadline"),
        ({"all_machines": {"order_periods": [[1]]}}, "all_machines/order_periods"),
        ({"periods": []}, "periods"),
        ({"periods": [{"crews": 0.5}]}, "periods/0/crews"),
        ({"cells": [CELL | {"machine": "Z"}]}, "cells/0/machine"),
        ({"cells": [CELL | {"period": 5}]}, "cells/0/period"),
        ({"cells": [CELL, CELL]}, "cells/1"),
        ({"cells": [{"table": "repair_time"}]}, "cells/0/machine"),
        ({"options": {"plan": [0, 0, 0]}}, "options/plan"),
        ({"options": {"weights": [1, -1, 1]}}, "options/weights/1"),
        ({"panel_id": 99}, "panel_id"),
        ({"first_day": "9999-12-01"}, "first_day"),
    ],
)
def test_a_bad_change_is_refused_at_its_place_and_changes_nothing(api, engineer, scenario, change, pointer):
    client, route = api(engineer), f"{ROUTE}{scenario.pk}/"
    before = client.get(route).json()
    response = client.patch(route, change | {"name": "Other"})
    assert (response.status_code, response.json()["errors"][0]["pointer"]) == (400, f"#/{pointer}")
    assert client.get(route).json() == before


def test_solving_an_incomplete_scenario_lists_what_is_missing(api, engineer, scenario):
    api(engineer).patch(f"{ROUTE}{scenario.pk}/", {"price": None, "every_period": {"crews": 1}})
    problem = api(engineer).post(f"{ROUTE}{scenario.pk}/solve/").json()
    assert [error["detail"] for error in problem["errors"]] == ["Price is missing.", "Demand is missing."]


def test_viewers_cannot_write_and_other_plants_see_nothing(api, viewer, outsider, scenario):
    assert api(viewer).post(f"{ROUTE}{scenario.pk}/solve/").status_code == 403
    for route in ("", "workbook/", "calendar/"):
        assert api(outsider).get(f"{ROUTE}{scenario.pk}/{route}").status_code == 404
