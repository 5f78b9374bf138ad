"""The API calls that are recorded. Tests never run this: they repeat the recording."""

from importlib import import_module

from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from tests.releases import samples
from tests.runs.inline import drain

_KNOWN_ASSET = "order,asset,date,type,text\n1,K-1,2022-01-10,failure,replace bearing\n"


def read_everything(call):
    """Each route that can be read, for up to three of its rows."""
    paths = Client().get("/api/v1/schema/").json()["paths"]
    routes = [path.removeprefix("/api/v1/").rstrip("/") for path in paths if "get" in paths[path]]
    # Runs first: in a later release, reading the analysis starts one more.
    routes.sort(key=lambda route: (not route.startswith("runs"), route))
    rows = {}
    for route in routes:
        parent, within, _ = route.partition("/{id}")
        for pk in rows.get(parent, ()) if within else [None]:
            answer = call("get", route, pk=pk, status=None)
            if not within and isinstance(answer, dict):
                # One run of each kind, as each has a result of its own.
                listed = [row for row in answer.get("results", ()) if "id" in row]
                chosen = {row["kind"]: row for row in listed}.values() if route == "runs" else listed[:3]
                rows[route] = [int(row["id"]) for row in chosen]


def work(call, tours):
    """From an empty plant through every app."""
    _main_job(call)
    for app in sorted(tours, key=lambda app: app == "changes"):  # Last: the review's tour counts the plans.
        # Two apps' own tours reach into the database, which a recording cannot repeat.
        if app == "changes":
            _changes(call)
        elif app == "policies":
            _due_list(call)
        else:
            import_module(f"tests.{app}.api_tour").tour(call, None)
    drain()


def _upload(call, text):
    file = SimpleUploadedFile("simulated.csv", text.encode())
    return call("post", "imports", {"file": file}, status=201, format="multipart")["id"]


def _component(call, name):
    return next(row["id"] for row in call("get", "components")["results"] if row["name"] == name)


def _analyse(call):
    call("post", "analysis", status=None)
    drain()


def _main_job(call):
    task = {"interval": 90, "clock": "days"}
    for route, body in (("assets", {"number": "P-1"}), ("components", {"name": "Seal", "task": task})):
        pk = call("post", route, body, status=201)["id"]
        for method in ("put", "patch"):
            call(method, f"{route}/{{id}}", body, pk=pk)
        call("delete", f"{route}/{{id}}", pk=pk, status=204)
    call("post", "assets", {}, status=400)
    call("get", "assets/{id}", pk=10**9, status=404)
    call("delete", "imports/{id}", pk=_upload(call, "asset,type\nK-1,failure\n"), status=204)

    types = {"ZB": "failure", "ZP": "preventive"}
    for text, said in (
        (samples.orders(), {"create_assets": True, "types": types}),
        (_KNOWN_ASSET, {"create_assets": True}),
        (samples.LIVES, {"component": "Gasket"}),
        (_KNOWN_ASSET.replace("1,K-1,2022", "2,K-1,2021"), {}),
    ):
        source = _upload(call, text)
        call("patch", "imports/{id}", {"decimal_mark": "."}, pk=source)
        call("post", "imports/{id}/confirm", said, pk=source, status=202)
        drain()
        assert call("get", "imports/{id}", pk=source)["state"] == "done"
    call("post", "imports/{id}/undo", pk=source)
    order = {"asset": "K-1", "date": "2023-01-01T08:30", "type": "failure", "text": "replace bearing"}
    call("post", "orders", {"orders": [order | {"cost": 12.34}]})
    _analyse(call)
    costs = {"cost_failure": 9000, "cost_preventive": 500, "task": task | {"interval": 365}}
    call("patch", "components/{id}", costs, pk=_component(call, "Impeller"))
    _analyse(call)
    call("get", "orders", {"page_size": 5})
    assert all(call("get", route)["results"] for route in ("events", "lives", "advice"))

    for kind in ("fit", "interval"):
        submission = {"kind": kind, "input": samples.examples()[kind]}
        run = call("post", "runs", submission, status=202)["id"]
        drain()
        assert call("get", "runs/{id}", pk=run)["result"]
    call("post", "runs/{id}/cancel", pk=call("post", "runs", submission, status=202)["id"], status=202)
    drain()


def _changes(call):
    row = {"class": "Water pump", "component": "Impeller", "interval": 12, "unit": "months"}
    rows = [row | {"asset": asset, "site": "SIM", "number": f"PM-{asset}"} for asset in samples.ASSETS]
    call("post", "plans", {"rows": rows}, status=201)
    call("post", "plant-review")
    while not call("get", "plant-review")["fresh"]:
        assert drain()
    proposal = {"source": "review", "source_id": _component(call, "Impeller")}
    for step in ("withdraw", "reject", "approve"):
        pk = call("post", "changes", proposal, status=201)["id"]
        call("post", f"changes/{{id}}/{step}", {"comment": "Simulated"}, pk=pk)
    assert call("get", "changes/approved")["results"]
    call("post", "changes/{id}/acknowledge", pk=pk)


def _due_list(call):
    task = {"interval": 180, "clock": "days", "basis": "calendar", "skip_window": 60}
    call("patch", "components/{id}", {"task": task}, pk=_component(call, "Gasket"))
    assert call("get", "due")["results"]
