"""Calls every operation of the API once or more, on real rows."""

import json
from importlib import import_module

from tests.history.intake.support import CODED, FIRST, LIVES, as_upload
from tests.runs.inline import drain
from tests.support import ROOT


def whole_tour(call, engineer):
    """An app's own routes are called by `tour(call, engineer)` in its `tests/<app>/api_tour.py`.

    `call(method, route, data=None, *, pk=None, status=200, **options)` gives the answer's JSON or bytes.
    """

    def upload(text):
        return call("post", "imports", {"file": as_upload(text)}, status=201, format="multipart")["id"]

    task = {"interval": 90, "clock": "days"}
    for route, body in (("assets", {"number": "P-1"}), ("components", {"name": "Seal", "task": task})):
        pk = call("post", route, body, status=201)["id"]
        for method in ("put", "patch"):
            call(method, f"{route}/{{id}}", body, pk=pk)
        call("delete", f"{route}/{{id}}", pk=pk, status=204)
    call("post", "assets", {}, status=400)
    call("get", "analysis")
    call("delete", "imports/{id}", pk=upload("asset,type\nK-1,failure\n"), status=204)
    for text, said in (
        (CODED + FIRST.partition("\n")[2], {"create_assets": True}),
        (LIVES, {"component": "Gasket"}),
    ):
        source = upload(text)
        call("patch", "imports/{id}", {"decimal_mark": "."}, pk=source)
        call("post", "imports/{id}/confirm", said, pk=source, status=202)
    order = {"asset": "K-1", "date": "2023-01-01T08:30", "type": "failure", "text": "replace bearing"}
    call("post", "orders", {"orders": [order], "create_assets": True})
    for kind in ("fit", "interval"):
        example = json.loads((ROOT / "apps" / "kinds" / "examples" / f"{kind}.json").read_text())
        call("post", "runs", {"kind": kind, "input": example}, status=202)
    unwanted = call("post", "runs", {"kind": kind, "input": example}, status=202)["id"]
    call("post", "runs/{id}/cancel", pk=unwanted, status=202)
    drain()

    for route in ("assets", "components", "orders", "imports", "runs"):
        for row in call("get", route)["results"]:
            call("get", f"{route}/{{id}}", pk=row["id"])
    assert all(call("get", route)["results"] for route in ("events", "lives", "advice"))
    assert call("get", "imports/{id}/set-aside", pk=source)["results"]
    call("get", "plant")
    call("post", "analysis")
    call("post", "imports/{id}/undo", pk=source)
    for file in sorted(ROOT.glob("tests/*/api_tour.py")):
        import_module(f"tests.{file.parent.name}.api_tour").tour(call, engineer)
