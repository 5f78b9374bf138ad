from tests.methods.schedule.systems import TINY
from tests.runs.inline import drain

SYSTEM = {
    "name": "Line",
    "unit": "hours",
    "starts_on": "2030-01-01",
    "input": TINY["tight_resources"]["inputs"],
}


def tour(call, engineer):
    pk = call("post", "systems", SYSTEM, status=201)["id"]
    call("put", "systems/{id}", SYSTEM | {"usage_per_day": 16}, pk=pk)
    run = call("post", "systems/{id}/search", {"seed": 3}, pk=pk, status=202)["id"]
    call("get", "systems/{id}/work-list", pk=pk, status=409)
    call("post", "runs/{id}/stop", pk=run, status=202)
    drain()
    assert call("get", "runs/{id}", pk=run)["result"]["stopped"]
    assert call("get", "systems/{id}/work-list", pk=pk)["run_id"] == run
    assert call("get", "systems")["results"] == [call("get", "systems/{id}", pk=pk)]
    call("delete", "systems/{id}", pk=pk, status=204)
