"""The tests' side of the rig."""

import json
import tempfile
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, Request, build_opener

from tests.servers import installation, wait_for


def rigged(setup, *, stale=3, start=True, **env):
    env |= {"DJANGO_SETTINGS_MODULE": "tests.runs.rig.settings", "MAINTSITE_RUN_STALE_SECONDS": str(stale)}
    return installation(setup, env=env, start=start)


def get(site, path, headers=None):
    with build_opener(ProxyHandler({})).open(
        Request(site.url + path, headers=headers or {}), timeout=30
    ) as answer:
        return json.load(answer)


def is_alive(pid):
    """A zombie is dead too: in a container, nobody may be there to reap an orphan."""
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


class Submitted:
    """A run, submitted by the installation's own web process."""

    def __init__(self, site, kind, input):
        self.site = site
        self.id = get(site, "/rig/start?" + urlencode({"run": json.dumps({"kind": kind, "input": input})}))[
            "id"
        ]

    def row(self):
        return get(self.site, f"/rig/{self.id}")

    def cancel(self):
        return get(self.site, f"/rig/{self.id}/cancel")

    def ended(self):
        return wait_for(lambda: (row := self.row())["finished_at"] and row, f"run {self.id} to end")


class Held(Submitted):
    """A run of the job that waits until it is let go."""

    def __init__(self, site, **options):
        self.folder = Path(tempfile.mkdtemp(dir=site.folder))
        super().__init__(site, "held", {"folder": str(self.folder), **options})

    def pid(self, attempt):
        """Wait for the attempt to start, and give the id of the process that does it."""
        marker = self.folder / f"attempt-{attempt}"
        wait_for(marker.exists, f"attempt {attempt} of run {self.id}")
        return int(marker.read_text())

    def finish(self):
        (self.folder / "go").touch()
        return self.ended()

    def stops(self):
        stops = self.folder / "stops"
        return stops.read_text().split() if stops.exists() else []
