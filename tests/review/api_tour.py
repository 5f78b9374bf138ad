from tests.runs.inline import drain


def tour(call, engineer):
    rows = [{"component": "Bearing", "asset": "K-1", "interval": 6, "unit": "months"}]
    rows.append({"component": "Unheard of", "interval": None})
    assert call("post", "plans", {"rows": rows, "dry_run": True})["id"] is None
    plan = call("post", "plans", {"rows": rows}, status=201)
    assert call("get", "plans")["results"][0] == call("get", "plans/{id}", pk=plan["id"])
    call("get", "plans/proposals")
    call("patch", "plant-review/settings", {"service_level": 0.9})
    call("get", "plant-review/settings")
    call("post", "plant-review")
    while not call("get", "plant-review")["fresh"]:
        assert drain()
    call("get", "verdicts/{id}", pk=call("get", "verdicts")["results"][0]["id"])
    call("get", "inspections/failure-finding", {"mean_life": 3650, "target": 0.99})
    call("get", "inspections/on-condition", {"pf_time": 90})
