"""The tutorial by the API, on the maintsite installed beside this Python. Give a new data folder."""

import os
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import requests

SAMPLES = Path(__file__).resolve().parent.parent / "docs" / "samples"
COMMAND = Path(sys.executable).with_name("maintsite")
FIRST_USER = """
from apps.accounts import models, services, tokens
user = models.User.objects.create_superuser("first")
services.create_plant(user=user, name="Works", currency="EUR", time_zone="UTC")
print(tokens.create_token(member=user.memberships.get(), name="check", read_only=False))
"""
session = requests.Session()
session.trust_env = False  # No proxy.


def wait_for(condition: Callable[[], Any]) -> None:
    for _attempt in range(600):
        try:
            if condition():
                return
        except requests.ConnectionError:
            pass
        time.sleep(0.25)
    sys.exit("The installed server did not finish.")


def main_job(url: str) -> None:
    def call(method: str, route: str, **options: Any) -> Any:
        answer = session.request(method, f"{url}/api/v1/{route}/", timeout=60, **options)
        assert answer.ok, answer.text
        return answer.json()

    def sample(name: str) -> dict[str, Any]:
        return {"file": (f"{name}.csv", (SAMPLES / f"simulated-{name}.csv").read_bytes())}

    wait_for(lambda: session.get(f"{url}/health/").ok)
    assert "first administrator" in session.get(url).text
    assert 'dir="rtl"' in (persian := session.get(url, headers={"Accept-Language": "fa"}).text)
    assert "first administrator" not in persian
    assert "echarts" in session.get(f"{url}/static/vendor/echarts/echarts.min.js").text
    made = subprocess.check_output([COMMAND, "manage", "shell", "-c", FIRST_USER], text=True)
    session.headers["Authorization"] = f"Bearer {made.split()[-1]}"

    orders = f"imports/{call('POST', 'imports', files=sample('orders'))['id']}"
    types = {"PM01": "failure", "PM02": "preventive"}
    call("POST", f"{orders}/confirm", json={"create_assets": True, "types": types})
    wait_for(lambda: call("GET", orders)["summary"] and call("GET", "analysis")["fresh"])
    assert call("POST", "plans", files=sample("plan"))["matched"] == 3
    wait_for(lambda: call("GET", "plant-review")["fresh"])
    best = call("GET", "verdicts")["results"][0]
    change = call("POST", "changes", json={"source": "review", "source_id": best["component_id"]})
    new = call("POST", f"changes/{change['id']}/approve")["new"]
    assert (best["verdict"], new["frequency"], new["unit"]) == ("shorten", 6, "months"), new


if __name__ == "__main__":
    os.environ["MAINTSITE_DATA_DIR"] = sys.argv[1]
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = subprocess.Popen([COMMAND, "serve", "--port", str(port)])
    try:
        main_job(f"http://127.0.0.1:{port}")
    finally:
        server.terminate()
        server.wait()
