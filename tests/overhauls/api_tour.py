from tests.overhauls.support import SMALL
from tests.runs.inline import drain


def tour(call, engineer):
    one = "overhaul-scenarios/{id}"
    pk = call("post", "overhaul-scenarios", SMALL, status=201)["id"]
    cells = [{"table": "spare_orderable", "machine": "A", "period": 1, "value": False}]
    call("patch", one, {"cells": cells}, pk=pk)
    call("get", f"{one}/workbook", pk=pk, status=409)
    run = call("post", f"{one}/solve", pk=pk, status=202)["run_id"]
    drain()
    assert call("get", "runs/{id}", pk=run)["result"]["status"] == "optimal"
    assert call("get", "overhaul-scenarios")["results"]
    assert call("get", one, pk=pk)["cells"] == cells
    assert call("get", f"{one}/workbook", pk=pk).startswith(b"PK")
    assert b"Overhaul C" in call("get", f"{one}/calendar", pk=pk)
    call("delete", one, pk=pk, status=204)
