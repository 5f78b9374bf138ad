"""The round trip between a CMMS and maintsite, with only Python's own library. See changes.md.

python round_trip.py send ORDERS.json PLAN.json    then propose every advised change
python round_trip.py fetch CURSOR_FILE             print and acknowledge what has been approved since
"""

import json
import os
import sys
import time
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen


def call(route: str, body: Any = None) -> Any:
    headers = {"Authorization": f"Bearer {os.environ['TOKEN']}", "Content-Type": "application/json"}
    data = None if body is None else json.dumps(body).encode()
    with urlopen(Request(f"{os.environ['API']}/{route}", data, headers), timeout=60) as answer:
        return json.load(answer)


def send(orders: str, plan: str) -> None:
    call("orders/", {"orders": json.loads(Path(orders).read_text()), "create_assets": True})
    wait_for("analysis/")  # It adds the components that the plan names.
    for row in call("plans/", {"rows": json.loads(Path(plan).read_text())})["set_aside"]:
        print(f"Plan row {row['line']} is set aside: {row['reason']}")
    wait_for("plant-review/")
    for verdict in call("verdicts/?page_size=1000")["results"]:
        if verdict["verdict"] in ("extend", "shorten", "start", "stop"):
            proposal = {
                "source": "review",
                "source_id": verdict["component_id"],
                "option": str(verdict["group"]),
            }
            try:
                print("Proposed change", call("changes/", proposal)["id"])
            except HTTPError as error:  # Such as one that awaits approval already.
                print(json.load(error)["detail"])


def wait_for(route: str) -> None:
    for _second in range(1800):
        if call(route)["fresh"]:
            return
        time.sleep(1)
    sys.exit(f"{route} is still out of date. See the page Runs.")


def fetch(cursor_file: str) -> None:
    cursor = Path(cursor_file)
    while changes := call(f"changes/approved/?after={cursor.read_text() if cursor.exists() else 0}")[
        "results"
    ]:
        for change in changes:
            for record in change["records"]:  # Here, update the CMMS's PM record.
                new = change["new"]
                rule = f"{new['frequency']:.15g} {new['unit']}" if new["frequency"] else "run to failure"
                print(record["pm_number"], record["asset"], rule)
            if change["records"]:  # A sign-off has none.
                call(f"changes/{change['id']}/acknowledge/", {"reference": "round_trip.py"})
            cursor.write_text(str(change["cursor"]))  # Last, so that a crash repeats a change and skips none.


if __name__ == "__main__":
    {"send": send, "fetch": fetch}[sys.argv[1]](*sys.argv[2:])
