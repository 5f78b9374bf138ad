"""The tests' side of the rig."""

import contextlib
import json
import os
import tempfile
import time
from http.client import HTTPConnection
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from tests.servers import installation, wait_for

EVERY_FAULT = os.environ.get("MAINTSITE_TEST_EVERY_FAULT") == "1"


def rigged(setup, *, stale=600, start=True, own_postgres=False, under=None, **env):
    """The stale time is beyond a test's patience, so a slow machine is never taken for a dead worker."""
    env |= {"DJANGO_SETTINGS_MODULE": "tests.runs.rig.settings", "MAINTSITE_RUN_STALE_SECONDS": str(stale)}
    return installation(setup, env=env, start=start, own_postgres=own_postgres, under=under)


def ask(site, method, path, body=None, headers=None):
    """The status and the text of the answer."""
    with contextlib.closing(HTTPConnection(urlsplit(site.url).netloc, timeout=120)) as connection:
        connection.request(method, path, body, headers or {})
        answer = connection.getresponse()
        return answer.status, answer.read().decode()


def get(site, path, headers=None):
    status, text = ask(site, "GET", path, headers=headers)
    assert status == 200, text
    return json.loads(text)


def not_ready(site):
    """The checks of /ready/ that fail, but for the disk's, which tells only of this machine."""
    checks = json.loads(ask(site, "GET", "/ready/")[1])["checks"]
    return {name: word for name, word in checks.items() if word not in ("ok", "not used") and name != "disk"}


def worker_of(site):
    return "worker" if "worker" in site.commands else "web"


@contextlib.contextmanager
def lever(site, name, text=""):
    """Pull one of `levers` for a while."""
    (site.folder / "draft").write_text(text)
    (site.folder / "draft").rename(site.folder / name)
    try:
        yield
    finally:
        (site.folder / name).unlink(missing_ok=True)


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


class Trap:
    """Holds the next run of a kind, once, at one of `levers.POINTS`."""

    def __init__(self, site, kind, point):
        self._folder = Path(tempfile.mkdtemp(dir=site.folder))
        self._link = site.folder / f"trap-{kind}-{point}"
        self._link.symlink_to(self._folder)

    def sprung(self):
        """Wait for it, and give the ids of the run and of its process."""
        wait_for((self._folder / "held").exists, "a run to reach its trap", seconds=300)
        run_id, pid = map(int, (self._folder / "held").read_text().split())
        return run_id, pid

    def release(self):
        self._link.unlink(missing_ok=True)
        (self._folder / "go").touch()


class Works:
    """A new plant of the installation, with an administrator's token."""

    def __init__(self, site, **options):
        self.site = site
        made = get(site, "/rig/plant?" + urlencode(options))
        self.slug, self.token, self.secret = made["slug"], made["token"], made["secret"]

    def do(self, step):
        return get(self.site, f"/rig/plant/{self.slug}/do/{step}")

    def runs(self):
        return get(self.site, f"/rig/plant/{self.slug}/runs")

    def census(self):
        return get(self.site, f"/rig/plant/{self.slug}/census")

    def settled(self):
        """Its runs, once all have ended."""

        def ended():
            time.sleep(0.1)  # Asking more often would slow the work.
            runs = self.runs()
            return all(run["finished_at"] for run in runs) and runs

        return wait_for(ended, f"the runs of {self.slug} to end", seconds=600)

    def api(self, method, path, data=None, *, body=None, media_type="application/json"):
        headers = {"Authorization": f"Bearer {self.token}", "Content-Type": media_type}
        body = body if data is None else json.dumps(data)
        status, text = ask(self.site, method, f"/api/v1/{path}", body, headers)
        return status, json.loads(text)

    def upload(self, text):
        part = 'Content-Disposition: form-data; name="file"; filename="orders.csv"'
        body = f"--cut\r\n{part}\r\n\r\n{text}\r\n--cut--\r\n"
        return self.api("POST", "imports/", body=body, media_type="multipart/form-data; boundary=cut")
