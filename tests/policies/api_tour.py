from apps.equipment.models import Component
from tests.runs.inline import drain


def tour(call, engineer):
    orders = [{"asset": "K-9", "date": "2023-03-01", "type": "failure", "text": "replace battery"}]
    call("post", "orders", {"orders": orders, "create_assets": True})
    call("post", "analysis")
    drain()
    task = {"interval": 180, "clock": "days", "basis": "calendar", "skip_window": 60}
    call("patch", "components/{id}", {"task": task}, pk=Component.objects.get(name="Battery").pk)
    rows = call("get", "due")["results"]
    assert {row["status"] for row in rows if row["component"] == "Battery"} == {"overdue", "unknown"}
    assert b"K-9" in call("get", "due/calendar")
