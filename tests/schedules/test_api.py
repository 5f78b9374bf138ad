import pytest

from apps.kinds import KINDS
from tests.runs.inline import drain
from tests.schedules.api_tour import SYSTEM

SYSTEMS = "/api/v1/systems/"
INPUT = SYSTEM["input"]


def test_a_stored_system_gives_the_computations_result_and_a_work_list(api, engineer):
    client = api(engineer)
    system = client.post(SYSTEMS, SYSTEM).json()
    run = client.post(f"{SYSTEMS}{system['id']}/search/", {})
    drain()
    result = client.get(run["Location"]).json()["result"]
    assert result == KINDS["schedule"].compute(system["input"] | {"unit": "hours"})
    assert result["total_cost"] == pytest.approx(1254.41961794)
    work = client.get(f"{SYSTEMS}{system['id']}/work-list/").json()
    first = work["jobs"][0]
    assert (work["feasible"], first["date"], first["component"], first["action"]) == (
        True,
        "2030-02-03",
        "A",
        "repair",
    )


def test_a_put_replaces_the_components(api, engineer, tiny):
    changed = INPUT | {"components": [INPUT["components"][2] | {"age": 5}]}
    answer = api(engineer).put(f"{SYSTEMS}{tiny.pk}/", SYSTEM | {"input": changed}).json()
    assert answer["input"]["components"] == [changed["components"][0] | {"subsystem": "2"}]


@pytest.mark.parametrize(
    ("changes", "pointer"),
    [
        ({"unit": "weeks"}, "#/unit"),
        ({"usage_per_day": 30}, "#/usage_per_day"),
        ({"input": INPUT | {"seed": 1}}, "#/input/seed"),
        (
            {"input": INPUT | {"components": [INPUT["components"][0] | {"scale": 0}]}},
            "#/input/components/0/scale",
        ),
    ],
)
def test_a_bad_system_is_refused_with_its_pointer(api, engineer, changes, pointer):
    assert api(engineer).post(SYSTEMS, SYSTEM | changes).json()["errors"][0]["pointer"] == pointer


def test_a_bad_search_is_refused(api, engineer, viewer, outsider, tiny):
    url = f"{SYSTEMS}{tiny.pk}/search/"
    lock = {"component": "A", "period": 9, "action": 1}
    assert api(engineer).post(url, {"locks": [lock]}).json()["errors"][0]["pointer"] == "#/locks/0/period"
    assert [api(user).post(url, {}).status_code for user in (viewer, outsider)] == [403, 404]
    tiny.blocks.all().delete()
    assert api(engineer).post(url, {}).status_code == 409
